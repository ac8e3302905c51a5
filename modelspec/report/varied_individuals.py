"""What the reports of the deterministic analyses share, where individuals are simulated."""

import math
from collections.abc import Sequence

from modelspec.report.labeller import Labeller
from modelspec.report.noise import sample_size, with_error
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
    """A ratio whose gain could be 0 has no error, and must not look exact for that."""

    def written(value: float | str, error: float) -> str:
        if isinstance(value, str):
            return value
        if math.isnan(error) and math.isfinite(value):
            return f"{words.number(float(f'{value:.2g}'))}\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}?"
        return with_error(value, error, words)

    return list(map(written, values, errors))
