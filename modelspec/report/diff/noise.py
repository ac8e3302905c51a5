"""What a diff says of chance, where a version simulates individuals."""

import math

from modelspec.report.diff.figures import Key
from modelspec.report.wording import Wording
from modelspec.results.diff import Diff, Noise

NOISE_COLUMNS = ("old_mc_se", "new_mc_se", "difference_mc_se")


def noise_of(key: Key, diff: Diff) -> Noise:
    return diff.noise.get(key, Noise(math.nan, math.nan, math.nan))


def simulation_notes(diff: Diff, words: Wording) -> list[str]:
    if not diff.noise:
        return []
    counts = {side: version.spec.individuals for side, version in diff.versions.items()}
    if counts["old"] == counts["new"]:
        said = [words("diff.both_simulated", count=words.number(counts["old"] or 0))]
    else:
        said = [
            words(f"diff.{side}_simulated", count=words.number(count))
            for side, count in counts.items()
            if count
        ]
    return [" ".join([*said, words("diff.chance")])]
