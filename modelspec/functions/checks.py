"""Checks on values. Each passes a valid value on, and turns any other into NaN."""

import numpy as np

from modelspec.arrays import Array
from modelspec.arrays.numeric import RELATIVE_TOLERANCE
from modelspec.functions.operators import divide, total

TOLERANCE = 1e-9
ROUNDING = 1e-15
SHARES_SLACK = 1e-6  # by which a Dirichlet's changed shares may miss 1, with no warning


def between(x: Array, low: float, high: float) -> Array:
    inside = (x >= low - TOLERANCE) & (x <= high + TOLERANCE)
    return np.where(inside, np.clip(x, low, high), np.nan)


def positive(x: Array) -> Array:
    return np.where(x > 0, x, np.nan)


def whole(time: Array, cycle_length: Array) -> Array:
    """The number of cycles in a time, if that is whole."""
    cycles = divide(time, cycle_length)
    nearest = np.rint(cycles)
    return np.where(np.abs(cycles - nearest) <= TOLERANCE * np.maximum(nearest, 1), nearest, np.nan)


def whole_up_to(time: Array, cycle_length: Array, most: Array) -> Array:
    count = whole(time, cycle_length)
    return np.where((count >= 0) & (count <= most), count, np.nan)


def rest(*chances: Array) -> Array:
    """The probability that these leave over."""
    left = 1 - total(*chances)
    # 0.7, 0.2 and 0.1 must leave exactly nobody, or an invalid value on that branch would count.
    return np.where(left > ROUNDING, left, np.where(left >= -TOLERANCE, 0.0, np.nan))


def sum_of_one(*chances: Array) -> Array:
    """1, if the probabilities sum to that."""
    return np.where(np.abs(total(*chances) - 1) <= TOLERANCE, 1.0, np.nan)


def one_if(holds: Array, *values: Array) -> Array:
    """1 where a test holds. It also takes the tested values, so that a message can quote them."""
    return np.where(holds != 0, 1.0, np.nan) + 0 * total(*values)


def within(found: Array, wanted: Array, tolerance: Array) -> Array:
    """Whether two values differ by no more than an absolute tolerance."""
    excess = np.abs(found - wanted) - tolerance
    return np.where(np.isnan(excess), np.nan, excess <= RELATIVE_TOLERANCE * np.abs(wanted))


def whole_count(x: Array) -> Array:
    nearest = np.rint(x)
    is_whole = np.abs(x - nearest) <= TOLERANCE * np.maximum(nearest, 1)
    return np.where(is_whole & (nearest >= 0), nearest, np.nan)


def at_most(x: Array, most: Array) -> Array:
    return np.where(x <= most, x, np.nan)
