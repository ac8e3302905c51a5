"""Units of time, and comparisons that allow for floating-point rounding."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

UNIT_YEARS = {"year": 1.0, "month": 1 / 12, "week": 7 / 365.25, "day": 1 / 365.25}

# Five cycles of three weeks must equal fifteen weeks.
RELATIVE_TOLERANCE = 1e-12
# The most that rounding to a whole number forgives. In a national budget in pesos, the relative
# tolerance alone would be a whole peso.
MOST_SLACK = 0.0004


def close(a: Array | float, b: Array | float) -> Array:
    """Whether `a` and `b` are equal to within `RELATIVE_TOLERANCE`."""
    return np.abs(a - b) <= RELATIVE_TOLERANCE * np.minimum(np.abs(a), np.abs(b))


def whole_units(years: float) -> tuple[str, float]:
    """A length of time in the longest unit that gives a whole number, or else in years."""
    counts = {unit: years / size for unit, size in UNIT_YEARS.items()}
    whole = ((unit, float(round(n))) for unit, n in counts.items() if close(n, round(n)))
    return next(whole, ("year", years))


def slack(x: Array, most: Array | float = MOST_SLACK) -> Array:
    """How far x may be from a whole number, or a multiple, and still be taken for it."""
    return np.minimum(RELATIVE_TOLERANCE * np.abs(x), most)


def floor(x: Array) -> Array:
    """Round down, except that a number within rounding error of a whole number becomes that one."""
    return np.floor(x + slack(x))
