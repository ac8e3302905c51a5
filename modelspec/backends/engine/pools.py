"""Pools the slots of tunnel states, where no formula changes from one slot to the next.

A hazard that changes once, after a year of weekly cycles, needs three pools and not a slot for every
week of the horizon: the first week, the rest of that year, and all later weeks. Formulas are computed
once for each pool. The pools are given by their `starts`, which count slots from 0.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from modelspec.arrays import Array
from modelspec.program.axes import SLOT

# A queue takes about as long as this many single slots, so fewer are not pooled.
_QUEUE_COST = 4


def pool_starts(tables: Sequence[Array], slots: int) -> tuple[int, ...]:
    """The pools within which none of these values changes. The first slot stands alone, since people
    enter there in several ways."""
    changes = np.arange(1, slots) == 1
    for table in tables:
        rows = table.reshape(table.shape[SLOT.position], -1)
        earlier, later = rows[:-1], rows[1:]
        changes |= ((earlier != later) & ~(np.isnan(earlier) & np.isnan(later))).any(axis=1)
    firsts, starts = [0, *(np.flatnonzero(changes) + 1).tolist()], list[int]()
    for first, end in pairwise(firsts):
        starts += [first] if end - first > _QUEUE_COST else range(first, end)
    return (*starts, firsts[-1])


def queued(starts: Sequence[int]) -> dict[int, int]:
    """The number of slots in each pool that needs a queue. Nobody outgrows the last."""
    return {i: end - first for i, (first, end) in enumerate(pairwise(starts)) if end - first > 1}


def cost(starts: Sequence[int]) -> int:
    """The work of one cycle, as a number of single slots."""
    return len(starts) + (_QUEUE_COST - 1) * len(queued(starts))


def held(starts: Sequence[int]) -> int:
    """The number of values that one state's queues hold, for each of its labels and draws."""
    return 3 * sum(queued(starts).values())


class Queue:
    """The people in one pool, who go on to the next after `width` cycles.

    To subtract those who go on from a running total would leave rounding errors where nobody is left.
    So the cycles go in rounds of `width`, and the total is a sum of two parts: those who joined in this
    round, and those of the round before who have yet to go on.
    """

    def __init__(self, width: int, shape: tuple[int, ...]) -> None:
        self.turn = 0
        # For turns that have passed: who joined then, and the chance of staying then. For those to
        # come: who joined at that turn of the round before, and was still there at its end.
        self.joined, self.chances = np.zeros((width, *shape)), np.empty((width, *shape))
        self.joined_later = np.zeros((width, *shape))  # the latter, summed over all later turns
        self.recent = np.zeros(shape)  # who joined in this round, and is still there
        self.kept = np.ones(shape)  # the chance of having stayed since it began

    def step(self, chance: Array, pool: Array, next_pool: Array) -> None:
        """Runs one cycle. `pool` has those who join, and is given all who are then in it."""
        turn = self.turn
        self.chances[turn] = chance
        self.kept *= chance
        np.multiply(self.joined[turn], self.kept, next_pool)
        self.joined[turn] = pool
        self.recent *= chance
        self.recent += pool
        np.multiply(self.joined_later[turn], self.kept, pool)
        pool += self.recent
        self.turn += 1
        if self.turn == len(self.joined):
            self._begin_round()

    def _begin_round(self) -> None:
        since = np.ones_like(self.kept)
        for turn in range(len(self.joined) - 1, 0, -1):
            np.add(self.joined_later[turn], self.joined[turn], self.joined_later[turn - 1])
            since *= self.chances[turn]
            self.joined[turn - 1] *= since
        self.turn, self.recent[:], self.kept[:] = 0, 0, 1


class PooledState:
    """Moves on those who stay in one tunnel state. `shape` is that of one of its pools."""

    def __init__(self, starts: Sequence[int], shape: tuple[int, ...]) -> None:
        self.queues = {i: Queue(width, shape) for i, width in queued(starts).items()}
        ends = pairwise([-1, *self.queues, len(starts) - 1])
        self.single_slots = [(a + 1, b) for a, b in ends if a + 1 < b]

    def stay(self, before: Array, chances: Array, after: Array) -> None:
        """Fills in all but the first pool `after` a cycle. Each array has a row for each pool."""
        if len(chances) == 1:
            chances = np.broadcast_to(chances, before.shape)
        for first, end in self.single_slots:
            np.multiply(before[first:end], chances[first:end], after[first + 1 : end + 1])
        for i, queue in self.queues.items():
            queue.step(chances[i], after[i], after[i + 1])
        after[-1] += before[-1] * chances[-1]
