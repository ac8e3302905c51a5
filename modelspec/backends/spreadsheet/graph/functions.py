"""Every function and operator that a formula may hold, with what Excel makes of it.

All are in Excel 2007, none is volatile, and none needs a prefix in the file. An error is NaN here,
and TRUE is 1. Excel's TRUE is no number, so a test is only ever read as a condition.
"""

import math
from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from modelspec.arrays import Array
from modelspec.functions.maths import round_

OPERATORS = {
    "=": 1,
    "<>": 1,
    "<": 1,
    ">": 1,
    "<=": 1,
    ">=": 1,
    "+": 2,
    "-": 2,
    "*": 3,
    "/": 3,
    "^": 4,
}
_COMPARISONS = ("=", "<>", "<", ">", "<=", ">=", "EXACT")
TESTS = frozenset([*_COMPARISONS, "AND", "OR", "NOT", "ISERROR", "ISNUMBER", "ISTEXT", "ISBLANK"])
# These read `Op.RANGE` arguments, and give one value for each range.
OF_RANGES = frozenset(["SUMPRODUCT", "MIN", "MAX", "MATCH", "SMALL"])


def is_error(x: Array) -> Array:
    """Also for an array of texts, in which an error is NaN too."""
    return np.asarray(x != x, dtype=bool)


def _test(holds: Callable[..., Array]) -> Callable[..., Array]:
    def compute(*operands: Array) -> Array:
        failed = reduce(np.logical_or, map(is_error, operands))
        return np.where(failed, np.nan, np.asarray(holds(*operands), dtype=float))

    return compute


def _if(test: Array, then: Array, otherwise: Array) -> Array:
    return np.where(np.isnan(test), np.nan, np.where(test != 0, then, otherwise))


def _if_error(x: Array, otherwise: Array) -> Array:
    return np.where(is_error(x), otherwise, x)


def _power(base: Array, exponent: Array) -> Array:
    """Excel has no 0^0. It has odd roots of negative numbers, which the formulas never ask for."""
    is_valid = ~np.isnan(base + exponent) & ((base != 0) | (exponent > 0))
    return np.where(is_valid, base**exponent, np.nan)


def _from_scipy(name: str) -> Callable[..., Array]:
    def compute(*operands: Array) -> Array:
        from scipy import special  # only now, since importing it is slow

        return getattr(special, name)(*operands)

    return compute


def _gamma_distribution(x: Array, shape: Array, scale: Array, _: Array) -> Array:
    return _from_scipy("gammainc")(np.where(shape > 0, shape, np.nan), x / scale)


def _is_text(x: Array) -> Array:
    return np.vectorize(lambda element: isinstance(element, str), [float])(x)


ELEMENTWISE: dict[str, Callable[..., Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": _power,
    "NEGATIVE": np.negative,
    "=": _test(np.equal),
    "<>": _test(np.not_equal),
    "<": _test(np.less),
    ">": _test(np.greater),
    "<=": _test(np.less_equal),
    ">=": _test(np.greater_equal),
    "EXACT": _test(np.equal),
    "AND": _test(lambda *tests: reduce(np.logical_and, tests)),
    "OR": _test(lambda *tests: reduce(np.logical_or, tests)),
    "NOT": _test(np.logical_not),
    "ISERROR": lambda x: 1.0 * is_error(x),
    "ISNUMBER": lambda x: 1.0 * ~is_error(x),
    "ISBLANK": lambda x: np.zeros(x.shape),
    "ISTEXT": _is_text,
    "IF": _if,
    "IFERROR": _if_error,
    "NA": lambda: np.array(math.nan),
    "ABS": np.abs,
    "SIGN": np.sign,
    "INT": np.floor,
    "ROUND": round_,
    "MOD": lambda x, divisor: x - divisor * np.floor(x / divisor),
    "SQRT": np.sqrt,
    "EXP": np.exp,
    "SINH": np.sinh,
    "LN": np.log,
    "LOG10": np.log10,
    "MIN": lambda *values: reduce(np.minimum, values),
    "MAX": lambda *values: reduce(np.maximum, values),
    "SUM": lambda *values: reduce(np.add, values),
    "NORMSDIST": _from_scipy("ndtr"),
    "GAMMALN": lambda x: _from_scipy("gammaln")(np.where(x > 0, x, np.nan)),
    "GAMMADIST": _gamma_distribution,
}


def _match(key: Array, line: Array, sort: Array) -> Array:
    """From 1: the last entry that is not above the key, or with a `sort` of 0 the first equal one."""
    if sort.item():
        found = (line <= key).sum(-1)
        return np.where(found > 0, found, np.nan)
    equal = np.asarray(line == key, dtype=bool)
    return np.where(equal.any(-1), equal.argmax(-1) + 1, np.nan)


def _small(line: Array, rank: Array) -> Array:
    is_valid = (rank >= 1) & (rank <= line.shape[-1])
    found = np.take_along_axis(np.sort(line, -1), np.where(is_valid, rank - 1, 0).astype(int), -1)
    return np.where(np.isnan(line).any(-1) | ~is_valid[..., 0], np.nan, found[..., 0])


# Their arguments have the range last, and their results do not have it.
BY_RANGE: dict[str, Callable[..., Array]] = {
    "SUMPRODUCT": lambda *lines: reduce(np.multiply, lines).sum(-1),
    "MIN": partial(np.min, axis=-1, initial=np.inf),
    "MAX": partial(np.max, axis=-1, initial=-np.inf),
    "MATCH": _match,
    "SMALL": _small,
}
