"""What the reports of the deterministic analyses share, where individuals are simulated."""

from collections.abc import Sequence

from modelspec.report.labeller import Labeller
from modelspec.report.noise import number, sample_size
from modelspec.report.tables import Table
from modelspec.report.wording import Wording
from modelspec.results.noise import Sample


def opening(labeller: Labeller) -> list[Table]:
    """How many individuals there are, and what ± means. A cohort has no such note."""
    spec, words = labeller.spec, labeller.words
    if not spec.individuals:
        return []
    size = sample_size(Sample(spec.individuals, spec.header.seed), words)
    return [Table("", notes=[f"{size} {words('dsa.individuals')}"])]


def cells(values: Sequence[float | str], errors: Sequence[float], words: Wording) -> list[str]:
    """Each value is rounded by itself, and not with its column."""
    return [number(value, error, words) for value, error in zip(values, errors, strict=True)]
