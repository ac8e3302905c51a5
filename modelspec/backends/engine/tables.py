"""Quick forms of the operations on a curve's tables, which lie along the axis of steps.

Each gives an element the same value whatever else is in its batch.
"""

import numpy as np

from modelspec.arrays import Array
from modelspec.functions import curves
from modelspec.program.axes import CYCLE, STEP

_BLOCK = 32


def running_sum(table: Array) -> Array:
    """numpy sums one draw at a time, which is slow. This sums within all the blocks of steps at
    once, and then adds to each block the total of those before it."""
    found = np.moveaxis(table, STEP.position, 0).copy()
    for step in range(1, min(_BLOCK, len(found))):
        later = found[step::_BLOCK]
        later += found[step - 1 :: _BLOCK][: len(later)]
    for first in range(_BLOCK, len(found), _BLOCK):
        found[first : first + _BLOCK] += found[first - 1]
    return np.moveaxis(found, 0, STEP.position)


def running_total(windows: list[Array], lengths: list[int]) -> Array:
    """The table of a `RunningTotal`, from its input in each window of cycles."""
    none = np.zeros((1, *windows[0].shape[1:]) if windows else lengths)
    return running_sum(np.concatenate([none, *windows]).swapaxes(CYCLE.position, STEP.position))


def entries(table: Array, indices: Array) -> Array | None:
    """The table at valid indices that vary only by step, or only by cycle. None for any others."""
    if np.isnan(indices).any():
        return None
    flat = indices.ravel().astype(np.intp)
    if len(flat) == indices.shape[STEP.position]:
        return table.take(flat, STEP.position)
    if len(flat) != len(indices) or len(table) > 1:
        return None
    if (np.diff(flat) == 1).all():  # a step for each cycle, which needs no copy
        return table[:, :, flat[0] : flat[-1] + 1].swapaxes(CYCLE.position, STEP.position)
    return table.take(flat, STEP.position).swapaxes(CYCLE.position, STEP.position)


def at_most(survival: Array, limit: Array) -> Array:
    is_under = survival <= limit
    if is_under.shape == survival.shape and is_under.all():
        return survival
    return curves.at_most(survival, limit)


def survival_of(cumulative: Array) -> Array:
    found = np.asarray(-cumulative)
    return np.exp(found, out=found)


def rise(later: Array, earlier: Array) -> Array:
    return curves.rise(later, earlier) if np.isinf(earlier).any() else later - earlier


def blended(a: Array, b: Array, weight: Array) -> Array:
    """Mixes only the steps up to the end of the waning, and copies `b` for the rest."""
    steps = np.shape(weight)[STEP.position : STEP.position + 1]
    if not steps or not 1 < steps[0] == weight.size or a.shape != b.shape:
        return curves.blended(a, b, weight)
    last = np.flatnonzero(weight.ravel() != 1).max(initial=-1) + 1
    found = np.broadcast_to(b, np.broadcast_shapes(b.shape, weight.shape)).copy()
    found[:, :, :last] = curves.blended(a[:, :, :last], b[:, :, :last], weight[:, :, :last])
    return found


def lognormal_cumulative(t: Array, meanlog: Array, sdlog: Array) -> Array:
    """`log_ndtr` takes twice as long as `log(ndtr(z))`, so it is used only where that would lose
    digits: where the integral is near 1, or tiny."""
    from scipy.special import log_ndtr, ndtr

    z = np.asarray((meanlog - np.log(t)) / sdlog)
    found = np.asarray(ndtr(z))
    np.log(found, out=found)
    if (is_extreme := (z > 3) | (z < -30)).any():
        found[is_extreme] = log_ndtr(z[is_extreme])
    return np.negative(found, out=found)


def loglogistic_cumulative(t: Array, shape: Array, scale: Array) -> Array:
    """Likewise `log1p` is slow, and is needed only where the odds are small."""
    odds = np.asarray(shape * (np.log(t) - np.log(scale)))
    np.exp(odds, out=odds)
    found = np.asarray(odds + 1)
    np.log(found, out=found)
    if (is_small := odds < 1e-3).any():
        found[is_small] = np.log1p(odds[is_small])
    return found
