"""The language's operators. Where numpy would turn an invalid value into a number, these give NaN.

Comparisons forgive binary rounding.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np

from modelspec.arrays import Array, close


def divide(a: Array, b: Array) -> Array:
    return a / np.where(b == 0, np.nan, b)


def power(base: Array, exponent: Array) -> Array:
    invalid = np.isnan(base) | np.isnan(exponent) | ((base == 0) & (exponent < 0))
    return np.where(invalid, np.nan, base**exponent)


def total(*terms: Array) -> Array:
    return reduce(np.add, terms)


def _comparison(holds: Callable[[Array, Array], Array]) -> Callable[[Array, Array], Array]:
    def compare(a: Array, b: Array) -> Array:
        return np.where(np.isfinite(a) & np.isfinite(b), holds(a, b), np.nan)

    return compare


COMPARISONS = {
    "==": _comparison(close),
    "!=": _comparison(lambda a, b: ~close(a, b)),
    "<": _comparison(lambda a, b: (a < b) & ~close(a, b)),
    ">": _comparison(lambda a, b: (a > b) & ~close(a, b)),
    "<=": _comparison(lambda a, b: (a < b) | close(a, b)),
    ">=": _comparison(lambda a, b: (a > b) | close(a, b)),
}
