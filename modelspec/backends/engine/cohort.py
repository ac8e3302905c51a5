"""Moves a cohort between its states, cycle by cycle, along only the moves that exist.

A tunnel state, which is one that reads `state_time`, keeps one occupancy for each cycle spent there.
Those who stay shift on by one slot in each cycle, unless its slots are pooled.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.feedback import FeedbackRun
from modelspec.backends.engine.pools import PooledState
from modelspec.depth import inputs_first
from modelspec.program import Program, ops


class Trace(NamedTuple):
    """One state's occupancy over a stretch of cycles."""

    ends: Array  # where the stretch begins, and after each of its cycles
    before: Array  # each cycle, with its arrivals. If it has none, this is a view of `ends`


def followed(op: ops.Cohort, read: Collection[int]) -> list[int]:
    """The states that must be computed: those that are read, and those that lead to them."""
    sources = defaultdict(list)
    for source, target in op.moves:
        sources[target].append(source)
    counted = (one.op.state for one in op.instructions if isinstance(one.op, ops.Present))
    return sorted(inputs_first([*read, *counted], sources.__getitem__, int))


class Stepper:
    """Runs one cohort through its cycles, a stretch at a time. The inputs are those of a
    `SplitCohort`, and no later stretch is longer than the first.

    Each stretch overwrites the traces of the one before, which keeps them in the processor's cache.
    """

    def __init__(
        self,
        op: ops.Cohort,
        inputs: Sequence[Array],
        states: Sequence[int],
        shape: tuple[int, ...],
        slots: int,
        pools: Sequence[int] | None,
    ) -> None:
        """`shape` is that of one slot of one state, in one cycle."""
        self._op, self._done, self._cycles, room = op, 0, 0, len(inputs[0])

        # 1. The traces.
        self._traces: dict[int, Trace] = {}
        for i in states:
            make, width = (np.zeros, slots) if op.tunnels[i] else (np.empty, 1)
            ends = make((room + 1, width, *shape))
            ends[0, 0] = inputs[1 + i][0, 0]
            before = np.empty_like(ends[1:]) if i in op.arrivals else ends[:-1]
            self._traces[i] = Trace(ends, before)
        self._flow = np.empty(shape)

        # 2. The moves into those states. Each has a list of its chance in every cycle, and from a
        # tunnel state another of its factor by slot. They are kept by the position of their input.
        self._chances, self._by_slot = dict[int, list[Array]](), dict[int, list[Array]]()
        self._plain, self._shifting, self._unwritten = [], [], set(states)
        self._first_move = 1 + len(op.tunnels)
        self._first_arrival = self._first_move + len(op.moves)
        self._first_by_slot = len(inputs) - len(op.moves)
        for move, (i, j) in enumerate(op.moves):
            if j not in self._traces:
                continue
            source, target = self._traces[i].before, self._traces[j].ends
            chances = self._chances[self._first_move + move] = []
            if op.tunnels[i]:
                by_slot = self._by_slot[self._first_by_slot + move] = []
                pooled = PooledState(pools, shape) if pools and i == j else None
                self._shifting.append((source, target, by_slot, chances, i == j, pooled))
            else:
                # The first move in overwrites, and the rest add.
                is_first = j in self._unwritten
                self._plain.append((list(source[:, 0]), chances, list(target[1:, 0]), is_first))
                self._unwritten.discard(j)

        # 3. Likewise the arrivals.
        self._arrivals = []
        for position, state in enumerate(op.arrivals, self._first_arrival):
            if state in self._traces:
                self._arrivals.append((self._traces[state], self._chances.setdefault(position, [])))

    def read(self, op: ops.Occupancy) -> Array:
        """In the latest stretch. The next overwrites it."""
        trace = self._traces[op.state]
        if op.after:
            return trace.ends[1 : self._cycles + 1]
        return (trace.before if op.with_arrivals else trace.ends)[: self._cycles]

    def advance(self, inputs: Sequence[Array], changed: Collection[int], program: Program) -> bool:
        """Runs the next stretch. `changed` has the positions of the inputs that change with the
        cycles. It says whether all that its feedback looked at was valid."""
        if not self._traces:
            return False
        self._begin(inputs, changed if self._done else range(len(inputs)))
        op, arrival_feedback, move_feedback = self._op, None, None
        if op.arrival_feedback.results:
            ends = {i: trace.ends for i, trace in self._traces.items()}
            arrival_feedback = FeedbackRun(op.arrival_feedback, inputs, ends, program)
        if op.move_feedback.results:
            before = {i: trace.before for i, trace in self._traces.items()}
            move_feedback = FeedbackRun(op.move_feedback, inputs, before, program)
        for k in range(self._cycles):
            if arrival_feedback:
                self._feed_back(arrival_feedback, k, self._first_arrival)
            for joined, numbers in self._arrivals:
                np.add(joined.ends[k, 0], numbers[k], joined.before[k, 0])
                joined.before[k, 1:] = joined.ends[k, 1:]
            if move_feedback:
                self._feed_back(move_feedback, k, self._first_move)
            self._move(k)
        self._done += self._cycles
        for position in changed:  # so that the next stretch's can take their place in the cache
            (self._chances.get(position) or self._by_slot.get(position, [])).clear()
        return not any(run and run.met_fault for run in (arrival_feedback, move_feedback))

    def _begin(self, inputs: Sequence[Array], changed: Collection[int]) -> None:
        if self._done:
            held = self._done + 1
            for trace in self._traces.values():
                trace.ends[0, :held] = trace.ends[self._cycles, :held]
        for state in self._unwritten:
            self._traces[state].ends[1:, 0] = 0
        self._cycles = len(inputs[0])
        for position in changed:
            if position in self._chances:
                self._chances[position][:] = _each(inputs[position][:, 0], self._cycles)
            elif position in self._by_slot:
                self._by_slot[position][:] = _each(inputs[position], self._cycles)

    def _feed_back(self, feedback: FeedbackRun, k: int, first: int) -> None:
        """Puts in this cycle's chances or arrivals, whose inputs begin at `first`."""
        for number, value in feedback.results(k):
            if len(value) > 1 and self._first_by_slot + number in self._by_slot:
                self._by_slot[self._first_by_slot + number][k] = value
            elif first + number in self._chances:
                self._chances[first + number][k] = value[0]

    def _move(self, k: int) -> None:
        multiply, add, flow = np.multiply, np.add, self._flow
        for rows, chances, entering, is_first in self._plain:
            if is_first:
                multiply(rows[k], chances[k], entering[k])
            else:
                add(entering[k], multiply(rows[k], chances[k], flow), entering[k])
        held = self._done + k + 1  # nobody has been anywhere for longer
        for source, target, by_slot, chances, stays, pooled in self._shifting:
            people, part = source[k, :held], by_slot[k][:held]
            if pooled:
                whole = by_slot[k] if _is_one(chances[k]) else by_slot[k] * chances[k]
                pooled.stay(source[k], whole, target[k + 1])
            elif stays:
                shifted = multiply(people, part, target[k + 1, 1 : held + 1])
                if not _is_one(chances[k]):
                    shifted *= chances[k]
            else:
                target[k + 1, 0] += np.einsum("s...,s...->...", people, part) * chances[k]


def _is_one(chance: Array) -> bool:
    return chance.size == 1 and chance.item() == 1


def _each(array: Array, cycles: int) -> list[Array]:
    """Its value in each cycle."""
    return list(array) if len(array) == cycles else [array[0]] * cycles
