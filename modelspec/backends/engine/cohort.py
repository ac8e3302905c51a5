"""Moves a cohort between its states, cycle by cycle, along only the moves that exist.

A tunnel state, which is one that reads `state_time`, keeps one occupancy for each cycle spent there.
Those who stay shift on by one slot in each cycle, unless its slots are pooled.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.factoring import SplitCohort
from modelspec.backends.engine.feedback import FeedbackRun
from modelspec.backends.engine.pools import PooledState
from modelspec.backends.engine.stacks import StackedOccupancy, diagonals, stack_rows
from modelspec.depth import inputs_first
from modelspec.program import Program, ops


class Trace(NamedTuple):
    """One state's occupancy over a window of cycles."""

    ends: Array  # where the window begins, and after each of its cycles
    before: Array  # each cycle, with its arrivals. If it has none, this is a view of `ends`


class _Moves(NamedTuple):
    """Some moves from states with no slots. Each list has an array for every cycle of a window."""

    people: list[Array]
    chances: list[Array]
    entering: list[Array]
    flow: Array | None  # room for those who move, if they must be added to others


def followed(op: ops.Cohort, read: Collection[int]) -> list[int]:
    """The states that must be computed: those that are read, and those that lead to them."""
    sources = defaultdict(list)
    for source, target in op.moves:
        sources[target].append(source)
    counted = (one.op.state for one in op.instructions if isinstance(one.op, ops.Present))
    return sorted(inputs_first([*read, *counted], sources.__getitem__, int))


class Stepper:
    """Runs some `states` of a cohort through its cycles, a window at a time. No later window is
    longer than the first.

    Each window overwrites the traces of the one before, which keeps them in the processor's cache.
    """

    def __init__(
        self,
        split: SplitCohort,
        inputs: Sequence[Array],
        states: Sequence[int],
        shape: tuple[int, ...],
        slots: int,
        pools: Sequence[int] | None,
    ) -> None:
        """`shape` is that of one slot of one state, in one cycle."""
        self._op = op = split.cohort
        self._changing, self._done, self._cycles, room = split.changing, 0, 0, len(inputs[0])
        self._first_move = 1 + len(op.tunnels)
        self._first_arrival = self._first_move + len(op.moves)
        self._first_by_slot = len(inputs) - len(op.moves)

        # 1. The traces.
        rows, self._traces = stack_rows(op, states), dict[int, Trace]()
        self._stack = np.empty((room + 1, len(rows), *shape))
        self._arrays = [self._stack]
        for i in states:
            if i in rows:
                ends = self._stack[:, rows[i] : rows[i] + 1]
            else:
                ends = np.zeros((room + 1, slots if op.tunnels[i] else 1, *shape))
                self._arrays.append(ends)
            ends[0, 0] = inputs[1 + i][0, 0]
            before = np.empty_like(ends[1:]) if i in op.arrivals else ends[:-1]
            self._traces[i] = Trace(ends, before)

        # 2. The moves into those states. Those whose chances never change may go together.
        self._plain: list[_Moves] = []
        self._written, self._emptied = set[int](), set[int]()
        moves = {move for move, (_, target) in enumerate(op.moves) if target in self._traces}
        changing = {position - self._first_move for position in split.changing}
        steady = moves - changing - {move for move, _ in op.move_feedback.results}
        together = diagonals(op, rows, steady)
        self._flow = np.empty((max((len(one.moves) for one in together), default=1), *shape))
        for own, sources, targets in together:
            each = np.broadcast_arrays(*(inputs[self._first_move + move][0] for move in own))
            source, target = self._stack[:-1, sources], self._stack[1:, targets]
            self._add_moves(own, source, target, [np.concatenate(each)] * room)
            moves.difference_update(own)

        # 3. Each other move has a list of its chance in every cycle, and from a tunnel state another
        # of its factor by slot. So have the arrivals. They are kept by the position of their input.
        self._lists, self._shifting = defaultdict[int, list[Array]](list), []
        for move in sorted(moves):
            i, j = op.moves[move]
            source, target = self._traces[i].before, self._traces[j].ends[1:]
            chances = self._lists[self._first_move + move]
            if op.tunnels[i]:
                by_slot = self._lists[self._first_by_slot + move]
                pooled = PooledState(pools, shape) if pools and i == j else None
                self._shifting.append((source, target, by_slot, chances, i == j, pooled))
            else:
                self._add_moves([move], source, target[:, :1], chances)
        self._emptied |= self._traces.keys() - self._written
        self._arrivals = [
            (self._traces[state], self._lists[position])
            for position, state in enumerate(op.arrivals, self._first_arrival)
            if state in self._traces
        ]

    def _add_moves(
        self, moves: Sequence[int], source: Array, target: Array, chances: list[Array]
    ) -> None:
        """The first move into a state overwrites its trace, and the rest add to it."""
        targets = {self._op.moves[move][1] for move in moves}
        flow = self._flow[: len(moves)] if targets & self._written else None
        if flow is not None:
            self._emptied |= targets - self._written
        self._written |= targets
        self._plain.append(_Moves(list(source), chances, list(target), flow))

    def read(self, op: ops.Occupancy | StackedOccupancy) -> Array:
        """In the latest window. The next overwrites it."""
        if isinstance(op, StackedOccupancy):
            before = ends = self._stack
        else:
            ends, joined = self._traces[op.state]
            before = joined if op.with_arrivals else ends
        return ends[1 : self._cycles + 1] if op.after else before[: self._cycles]

    def advance(self, inputs: Sequence[Array], program: Program) -> bool:
        """Runs the next window. It says whether all that its feedback looked at was valid."""
        if not self._traces:
            return False
        self._begin(inputs)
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
                np.add(joined.ends[k, :1], numbers[k], joined.before[k, :1])
                joined.before[k, 1:] = joined.ends[k, 1:]
            if move_feedback:
                self._feed_back(move_feedback, k, self._first_move)
            self._move(k)
        self._done += self._cycles
        for position in self._lists.keys() & self._changing:
            self._lists[position].clear()  # so that the next can take their place in the cache
        return not any(run and run.met_fault for run in (arrival_feedback, move_feedback))

    def _begin(self, inputs: Sequence[Array]) -> None:
        if self._done:
            for ends in self._arrays:
                held = None if ends is self._stack else self._done + 1
                ends[0, :held] = ends[self._cycles, :held]
        for state in self._emptied:
            self._traces[state].ends[1:, 0] = 0
        self._cycles = len(inputs[0])
        for position, each in self._lists.items():
            if not each:
                each += _each(inputs[position], self._cycles)

    def _feed_back(self, feedback: FeedbackRun, k: int, first: int) -> None:
        """Puts in this cycle's chances or arrivals, whose inputs begin at `first`."""
        for number, value in feedback.results(k):
            position = (self._first_by_slot if len(value) > 1 else first) + number
            if position in self._lists:
                self._lists[position][k] = value

    def _move(self, k: int) -> None:
        multiply, add = np.multiply, np.add
        for people, chances, entering, flow in self._plain:
            if flow is None:
                multiply(people[k], chances[k], entering[k])
            else:
                add(entering[k], multiply(people[k], chances[k], flow), entering[k])
        held = self._done + k + 1  # nobody has been anywhere for longer
        for source, target, by_slot, chances, stays, pooled in self._shifting:
            present, part = source[k, :held], by_slot[k][:held]
            if pooled:
                whole = by_slot[k] if _is_one(chances[k]) else by_slot[k] * chances[k]
                pooled.stay(source[k], whole, target[k])
            elif stays:
                shifted = multiply(present, part, target[k, 1 : held + 1])
                if not _is_one(chances[k]):
                    shifted *= chances[k]
            else:
                target[k, :1] += np.einsum("s...,s...->...", present, part) * chances[k]


def _is_one(chance: Array) -> bool:
    return chance.size == 1 and chance.item() == 1


def _each(array: Array, cycles: int) -> list[Array]:
    """Its value in each cycle."""
    return list(array) if len(array) == cycles else [array[0]] * cycles
