"""Built-ins that sum, rank, regroup or repeat a value along its dimensions."""

import numpy as np

from modelspec.arrays import Array
from modelspec.arrays.numeric import RELATIVE_TOLERANCE
from modelspec.functions.registry import along, declare

_OVER = "Over dimensions"
_WHICH = ("over", "keep")

declare(
    _OVER,
    "sum(x, [over:], [keep:])",
    "The total over the dimensions named by `over:`, or over all but those named by `keep:`. "
    "Either may be repeated. With neither, over all.",
    _WHICH,
)
declare(
    _OVER,
    "mean(x, [over:], [keep:], [weights:])",
    "The mean, over dimensions chosen as for `sum`. Weights need not sum to 1.",
    _WHICH,
)
declare(
    _OVER,
    "min(x, [over:], [keep:])",
    "The least of one value over dimensions chosen as for `sum`, or of several values element "
    "by element.",
    ("x", *_WHICH),
)
declare(
    _OVER,
    "max(x, [over:], [keep:])",
    "The greatest of one value over dimensions chosen as for `sum`, or of several values element "
    "by element.",
    ("x", *_WHICH),
)


@along(_OVER, keeps=True, gives="x")
def cumsum(x: Array, *, axis: int) -> Array:
    """The running total, in the order of the labels."""
    return np.cumsum(x, axis)


@along(_OVER, keeps=True)
def cumprod(x: Array, *, axis: int) -> Array:
    """The running product, in the order of the labels."""
    return np.cumprod(x, axis)


@along(_OVER, keeps=True)
def rank(x: Array, *, axis: int) -> Array:
    """1 for the least value. Ties share their mean rank."""
    return weight_below(x, np.ones_like(x), axis) + 0.5


def weight_below(x: Array, weights: Array, axis: int) -> Array:
    """For each element, the weight of those below it plus half that of those tied with it."""
    order = np.argsort(x, axis)
    x, weights = (np.moveaxis(np.take_along_axis(a, order, axis), axis, 0) for a in (x, weights))
    through, apart = np.cumsum(weights, 0), np.diff(x, axis=0) > RELATIVE_TOLERANCE * np.abs(x[1:])
    edge = np.ones_like(x[:1], dtype=bool)
    starts = np.where(np.concatenate([edge, apart]), through - weights, -np.inf)
    ends = np.where(np.concatenate([apart, edge]), through, np.inf)
    middle = (np.maximum.accumulate(starts) + np.minimum.accumulate(ends[::-1])[::-1]) / 2
    middle = np.where(np.isfinite(x).all(0), middle, np.nan)
    return np.take_along_axis(np.moveaxis(middle, 0, axis), np.argsort(order, axis), axis)


declare(
    _OVER,
    "regroup(x, over:, into:, [through:])",
    "Sums the labels of one dimension into the groups of another: fine bands into the coarse bands "
    "that hold them, or labels `through:` a column that names each one's group.",
)
declare(
    _OVER,
    "interpolate(x, over:, at:)",
    "Takes x as the value at the start of each band, and reads it at a number on the straight line "
    "between two starts. Within the last band it is that band's value.",
)
declare(
    _OVER,
    "repeat(x, over:)",
    "x at every label, so that a parameter can be changed or drawn label by label.",
    ("over",),
)
