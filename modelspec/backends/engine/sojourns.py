"""The operations that follow a state over the whole horizon at once, from those who enter it.

Someone's chance of staying for a cycle is a factor of the time that they have been there, times a
factor of the cycle. Those who are left are then the entrants convolved with the state's survival.
Nothing here subtracts, so even the smallest share keeps its digits, and an empty state is exactly 0.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from modelspec.arrays import Array
from modelspec.functions.operators import total
from modelspec.program import ops
from modelspec.program.axes import CYCLE, SLOT

_BLOCK = 32  # cycles
_LEAST_KEPT = 1e-3  # the chance of staying through a stretch whose entrants are convolved together
_LEAST_LEFT = 1e-4  # the share of its terms' size that a total must have, to keep enough digits


@dataclass(frozen=True)
class Previous(ops.Op):
    """Its input in the cycle before, and 0 in the first."""


@dataclass(frozen=True)
class Survival(ops.Op):
    """The chance of reaching each slot, from that of staying in each. The second input is `Slots`."""


@dataclass(frozen=True)
class Stayers(ops.Op):
    """Those who are in a state as each cycle begins, and stay through it.

    Its inputs are those who enter as each cycle begins, the factor of the chance of staying that
    goes by the cycle, and a kernel. That is the `Survival` by the other factor, times any weight
    that each person counts with, by the slot that they have reached.
    """


@dataclass(frozen=True)
class SumOfTerms(ops.Op):
    """The total of one payoff, from those of its terms. It is NaN where they all but cancel."""


def sum_of_terms(*terms: Array) -> Array:
    found = total(*terms)
    return np.where(np.abs(found) < _LEAST_LEFT * total(*map(np.abs, terms)), np.nan, found)


def previous(values: Array) -> Array:
    return np.concatenate([np.zeros_like(values[:1]), values[:-1]])


def survival(stay: Array, slots: Array) -> Array:
    found = np.ones(np.broadcast_shapes(stay.shape, slots.shape))
    np.cumprod(np.broadcast_to(stay, found.shape)[:, :-1], SLOT.position, out=found[:, 1:])
    return found


def stayers(
    entrants: Array,
    stay: Array,
    kernel: Array,
    *,
    convolve: Callable[[Array, Array, int], Array] | None = None,
) -> Array:
    """See `Stayers`. `convolve` stands in for `convolved`."""
    cycles, convolve = len(entrants), convolve or convolved
    if kernel.shape[SLOT.position] == 1:
        return _without_slots(entrants, stay) * kernel
    kernel = kernel.swapaxes(CYCLE.position, SLOT.position)[1:]
    if len(stay) == 1 and (stay == 1).all():
        return convolve(_trimmed(entrants), _trimmed(kernel), cycles)

    # Entrants are scaled up by the chance of having stayed so far, and the result is scaled down
    # again. That chance may reach 0, so they are taken in stretches over which it falls little.
    stay = np.broadcast_to(stay, (cycles, *stay.shape[1:]))
    shape = np.broadcast_shapes(entrants.shape[1:], stay.shape[1:], kernel.shape[1:])
    found, end = np.zeros((cycles, *shape)), 0
    for first in np.flatnonzero(_rows(entrants).any(axis=1)):
        if first >= end:
            kept = np.cumprod(stay[first:], axis=0)
            end = min(first + 1 + (_rows(kept).min(axis=1) > _LEAST_KEPT).sum(), cycles)
            so_far = np.concatenate([np.ones_like(kept[:1]), kept[: end - first - 1]])
            kept = _trimmed(kept)
            scaled = _trimmed((entrants[first:end] / so_far)[: len(kept)])
            part = convolve(scaled, _trimmed(kernel[: len(kept)]), len(kept))
            found[first : first + len(kept)] += part * kept
    return found


def _without_slots(entrants: Array, stay: Array) -> Array:
    """Steps through all the blocks of cycles at once, and then adds what is left of the block before."""
    found = entrants * stay
    kept = np.broadcast_to(stay, (len(found), *stay.shape[1:])).copy()
    for cycle in range(1, min(_BLOCK, len(found))):
        later, chance = found[cycle::_BLOCK], kept[cycle::_BLOCK]
        later += found[cycle - 1 :: _BLOCK][: len(later)] * chance
        chance *= kept[cycle - 1 :: _BLOCK][: len(later)]
    for first in range(_BLOCK, len(found), _BLOCK):
        found[first : first + _BLOCK] += found[first - 1] * kept[first : first + _BLOCK]
    return found


def _rows(array: Array) -> Array:
    return array.reshape(len(array), -1)


def _trimmed(array: Array) -> Array:
    """Without the zeros at its end, but with at least one row."""
    if array[-1].any():
        return array
    return array[: np.flatnonzero(_rows(array).any(axis=1)).max(initial=0) + 1]


def convolved(a: Array, b: Array, length: int) -> Array:
    """The first `length` rows of a convolution along the first axis. Neither series is longer."""
    short, long = sorted((a, b), key=len)
    if len(short) == 1:
        return short * padded(long, 0, length)

    # It is a sum of products of matrices: the blocks of one series, times shifts of the other.
    blocks = -(-length // _BLOCK)
    rows = np.moveaxis(padded(long, 0, blocks * _BLOCK), 0, -1)
    rows = rows.reshape(*rows.shape[:-1], blocks, _BLOCK)[..., ::-1].copy()
    series = np.moveaxis(padded(short, _BLOCK - 1, (blocks + 1) * _BLOCK), 0, -1).copy()
    shifts = sliding_window_view(series, _BLOCK, axis=-1)
    found = np.zeros((*np.broadcast_shapes(a.shape[1:], b.shape[1:]), blocks, _BLOCK))
    for lag in range(min(blocks, (len(short) - 2) // _BLOCK + 2)):
        square = shifts[..., lag * _BLOCK : (lag + 1) * _BLOCK, :].copy()
        found[..., lag:, :] += rows[..., : blocks - lag, :] @ square
    return np.moveaxis(found.reshape(*found.shape[:-2], -1)[..., :length], -1, 0).copy()


def padded(array: Array, before: int, length: int) -> Array:
    """With zeros before and after it, to this length."""
    if len(array) == length:
        return array
    found = np.zeros((length, *array.shape[1:]))
    found[before : before + len(array)] = array
    return found
