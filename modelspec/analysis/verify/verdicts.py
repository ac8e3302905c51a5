"""How a test comes to its verdict."""

from collections.abc import Sequence

import numpy as np

from modelspec.arrays import Array
from modelspec.results.review import Note, Verdict

TOLERANCE = 1e-7  # relative; chances may be a billionth out in every cycle
ERRORS = 4  # Monte Carlo errors; chance alone gives so many once in 16,000 times
_MOST_LISTED = 30


def judged(
    fails: Sequence[Note] = (), warnings: Sequence[Note] = (), facts: Sequence[Note] = ()
) -> Verdict:
    return Verdict(
        "fail" if fails else "warning" if warnings else "pass", [*fails, *warnings, *facts]
    )


def skipped(reason: str) -> Verdict:
    return Verdict("not_applicable", [Note(reason)])


def listed(notes: Sequence[Note]) -> list[Note]:
    """Each note once, as far as there is room."""
    firsts: dict[tuple[object, ...], Note] = {}
    for note in notes:
        firsts.setdefault((note.key, note.span, *map(str, note.values.values())), note)
    different = list(firsts.values())
    more = len(different) - _MOST_LISTED
    return different[:_MOST_LISTED] + [Note("and_more", {"count": more})] * (more > 0)


def years(time: float) -> float:
    """A time, rounded for a note."""
    return round(float(time), 1 if time >= 1 else 2)


def mismatch(found: Array, wanted: Array, slack: Array | float = 0) -> dict[str, float]:
    """The first pair that differs, as a note's values, or nothing. Undefined values do not count."""
    found, wanted = np.broadcast_arrays(found, wanted)
    apart = np.abs(found - wanted) > TOLERANCE * np.abs(wanted) + slack
    return (
        {"found": float(found[apart][0]), "wanted": float(wanted[apart][0])} if apart.any() else {}
    )
