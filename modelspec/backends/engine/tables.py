"""Quick forms of two operations on a curve's tables, which lie along the axis of steps."""

import numpy as np

from modelspec.arrays import Array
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
