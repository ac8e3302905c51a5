"""Follows states that people can come back to, where each one's entrants depend on the others' exits.

The cycles must be taken in turn. But a move from a tunnel state is still one dot product in each, of
those who have entered so far with a kernel, and no occupancy by slot is kept.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from modelspec.arrays import Array
from modelspec.program import ops
from modelspec.program.axes import CYCLE, SLOT

_BLOCK = 64  # cycles
_LEAST_SCALE = 1e-100


@dataclass(frozen=True)
class Renewal(ops.Op):
    """Those who move to each of some states from another of them, in each cycle.

    Its first inputs are those who enter each state from outside, as each cycle begins. Then each move
    has three: its chance's factor by the cycle, and the other two inputs of `Stayers`.
    """

    states: int
    moves: tuple[tuple[int, int], ...]  # each one's source and target


@dataclass(frozen=True)
class MovedTo(ops.Op):
    """One state's part of a `Renewal`, which holds them along the axis of slots."""

    state: int


def renewal(op: Renewal, inputs: Sequence[Array]) -> Array:
    """The moves from tunnel states are computed together, and so are the others."""
    outside, by_move = inputs[: op.states], inputs[op.states :]
    chances, stays, kernels = by_move[::3], by_move[1::3], by_move[2::3]
    cycles, shape = len(outside[0]), np.broadcast_shapes(*(array.shape[2:] for array in inputs))

    def rows(arrays: Iterable[Array], length: int = cycles) -> Array:
        """By cycle, then by array, and last by all the labels and draws."""
        each = [np.broadcast_to(array[:, 0], (len(array), *shape)) for array in arrays]
        stacked = np.stack(np.broadcast_arrays(*each), axis=1)
        stacked = stacked.reshape(*stacked.shape[:2], -1)
        return np.broadcast_to(stacked, (length, *stacked.shape[1:]))

    groups = []
    for is_tunnel in (True, False):
        own = [i for i, k in enumerate(kernels) if (k.shape[SLOT.position] > 1) == is_tunnel]
        if own:
            sources, targets = np.array([op.moves[i] for i in own]).T
            by_slot = [kernels[i].swapaxes(CYCLE.position, SLOT.position) for i in own]
            people = (_History if is_tunnel else _Running)(rows(by_slot, len(by_slot[0])))
            into = np.equal.outer(range(op.states), targets).astype(float)
            chance, stay = (rows(factors[i] for i in own) for factors in (chances, stays))
            groups.append((people, sources, into, chance, stay))

    entering = rows(outside)
    moved = np.zeros((cycles + 1, *entering.shape[1:]))
    for k in range(cycles):
        entrants = entering[k] + moved[k]
        for people, sources, into, chance, stay in groups:
            moved[k + 1] += np.dot(
                into, people.step(entrants.take(sources, 0), stay[k]) * chance[k]
            )
    return moved[1:].reshape(cycles, op.states, *shape)


class _Running:
    """The people whom some moves start from, where it does not matter how long they have been there."""

    def __init__(self, kernels: Array) -> None:
        self.weights, self.people = kernels[0], np.zeros(kernels.shape[1:])

    def step(self, entrants: Array, stay: Array) -> Array:
        """Runs one cycle, and gives the weighted people who were there as it began."""
        present = self.people + entrants
        self.people = present * stay
        return present * self.weights


class _History:
    """The same where it does. Each cycle's entrants are held along the last axis, and `scale` times
    them is what the factors by cycle have left of them.

    To read them all in every cycle would be slow. So what the `earlier` ones add to each cycle of a
    block is worked out as it begins.
    """

    def __init__(self, kernels: Array) -> None:
        self.backwards = np.moveaxis(kernels[::-1], 0, -1).copy()
        self.entrants, self.scale = np.empty_like(self.backwards), np.ones(kernels.shape[1:])
        self.count, self.earlier = 0, np.zeros((_BLOCK, *self.scale.shape))

    def step(self, entrants: Array, stay: Array) -> Array:
        turn = self.count % _BLOCK
        if self.count and not turn:
            self._begin_block()
        np.divide(entrants, self.scale, self.entrants[..., self.count])
        self.count += 1
        recent = self.entrants[..., self.count - turn - 1 : self.count]
        present = np.vecdot(recent, self.backwards[..., -turn - 1 :]) + self.earlier[turn]
        present *= self.scale
        self.scale *= stay
        if self.scale.min() < _LEAST_SCALE:
            self.entrants[..., : self.count] *= self.scale[..., None]
            self.earlier *= self.scale
            self.scale[:] = 1
        return present

    def _begin_block(self) -> None:
        reached = self.backwards[..., -self.count - _BLOCK : -1]
        kernels = sliding_window_view(reached, self.count, axis=-1)
        found = np.vecdot(self.entrants[..., None, : self.count], kernels)
        self.earlier = np.moveaxis(found[..., ::-1], -1, 0).copy()
