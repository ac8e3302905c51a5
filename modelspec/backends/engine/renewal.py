"""Follows states that people can come back to, where each one's entrants depend on the others' exits.

The cycles must be taken in turn. But a move from a tunnel state is still one dot product in each, of
those who have entered so far with a kernel, and no occupancy by slot is kept.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from modelspec.arrays import Array
from modelspec.program import ops
from modelspec.program.axes import SLOT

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
    outside, by_move = inputs[: op.states], inputs[op.states :]
    cycles, shape = len(outside[0]), np.broadcast_shapes(*(array.shape[2:] for array in inputs))

    def each_cycle(array: Array) -> Array:
        return np.broadcast_to(array[:, 0], (cycles, *shape))

    moves = []
    for i, (source, target) in enumerate(op.moves):
        chance, stay, kernel = by_move[3 * i : 3 * i + 3]
        is_tunnel = kernel.shape[SLOT.position] > 1
        people = _History(kernel, cycles, shape) if is_tunnel else _Running(kernel, shape)
        moves.append((source, target, people, each_cycle(chance), each_cycle(stay)))

    entering = np.stack(list(map(each_cycle, outside)), axis=1)
    moved = np.zeros_like(entering)
    for k in range(cycles):
        entrants, arriving = entering[k], moved[k]
        if k:
            entrants += moved[k - 1]
        for source, target, people, chance, stay in moves:
            arriving[target] += people.step(entrants[source], stay[k]) * chance[k]
    return moved


class _Running:
    """The people in a state, where it does not matter how long they have been there."""

    def __init__(self, weight: Array, shape: tuple[int, ...]) -> None:
        self.weight, self.people = weight[0, 0], np.zeros(shape)

    def step(self, entrants: Array, stay: Array) -> Array:
        """Runs one cycle, and gives the weighted people who were there as it began."""
        present = self.people + entrants
        self.people = present * stay
        return present * self.weight


class _History:
    """The same where it does. Each cycle's entrants are held along the last axis, and `scale` times
    them is what the factors by the cycle have left of them."""

    def __init__(self, kernel: Array, cycles: int, shape: tuple[int, ...]) -> None:
        self.backwards = np.moveaxis(kernel[0], 0, -1)[..., ::-1].copy()
        self.entrants, self.count, self.scale = np.empty((*shape, cycles)), 0, np.ones(shape)

    def step(self, entrants: Array, stay: Array) -> Array:
        self.count += 1
        so_far = self.entrants[..., : self.count]
        np.divide(entrants, self.scale, so_far[..., -1])
        present = np.vecdot(so_far, self.backwards[..., -self.count :]) * self.scale
        self.scale *= stay
        if self.scale.min() < _LEAST_SCALE:
            so_far *= self.scale[..., None]
            self.scale[:] = 1
        return present
