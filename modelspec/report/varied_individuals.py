"""What the reports of the deterministic analyses share, where individuals are simulated."""

from collections.abc import Sequence

from modelspec.report.labeller import Labeller
from modelspec.report.noise import with_error
from modelspec.report.tables import Table
from modelspec.report.wording import Wording


def opening(labeller: Labeller) -> list[Table]:
    """How many individuals there are, and what ± means. A cohort has no such note."""
    spec, words = labeller.spec, labeller.words
    if not spec.individuals:
        return []
    note = words("dsa.individuals", count=words.number(spec.individuals), seed=spec.header.seed)
    return [Table("", notes=[note])]


def cells(values: Sequence[float | str], errors: Sequence[float], words: Wording) -> list[str]:
    """A ratio that is so unsure that it has no error gets only two digits."""
    return [
        value if isinstance(value, str) else with_error(value, error, words, 5 if error == 0 else 2)
        for value, error in zip(values, errors, strict=True)
    ]
