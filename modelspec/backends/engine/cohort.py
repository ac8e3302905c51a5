"""Moves a cohort between its states, cycle by cycle, along only the moves that exist.

A tunnel state, which is one that reads `state_time`, keeps one occupancy for each cycle spent there.
Those who stay shift on by one slot in each cycle, unless its slots are pooled.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.feedback import FeedbackRun
from modelspec.backends.engine.pools import PooledState
from modelspec.program import Program, ops


class Trace(NamedTuple):
    """One state's occupancy over a stretch of cycles."""

    ends: Array  # where the stretch begins, and after each of its cycles
    before: Array  # each cycle, with its arrivals. If it has none, this is a view of `ends`

    def read(self, op: ops.Occupancy) -> Array:
        if op.after:
            return self.ends[1:]
        return self.before if op.with_arrivals else self.ends[:-1]


def followed(op: ops.Cohort, read: Collection[int]) -> list[int]:
    """The states that must be computed: those that are read, and those that lead to them."""
    states = {*read, *(one.op.state for one in op.instructions if isinstance(one.op, ops.Present))}
    while more := {i for i, j in op.moves if j in states} - states:
        states |= more
    return sorted(states)


def starting(
    op: ops.Cohort, present: Mapping[int, Array], cycles: int, slots: int
) -> dict[int, Trace]:
    """Room for the traces of the states whose people are `present` as a stretch begins."""
    traces = {}
    for i, people in present.items():
        make, width = (np.zeros, slots) if op.tunnels[i] else (np.empty, 1)
        ends = make((cycles + 1, width, *people.shape[1:]))
        ends[0, : len(people)] = people
        traces[i] = Trace(ends, np.empty_like(ends[1:]) if i in op.arrivals else ends[:-1])
    return traces


def advance(
    op: ops.Cohort,
    inputs: Sequence[Array],
    traces: Mapping[int, Trace],
    pooled: Mapping[int, PooledState],
    done: int,
    program: Program,
) -> bool:
    """Fills in the traces, for a stretch of cycles that comes after `done` of them. The inputs are
    those of a `SplitCohort`. It says whether all that its feedback looked at was valid."""
    if not traces:
        return False

    # 1. The moves into the states that are followed, each with its chance in every cycle. A
    # feedback writes its own into these lists as it goes.
    cycles, first_move = len(inputs[0]), 1 + len(op.tunnels)
    chances, by_slot = dict[int, list[Array]](), dict[int, list[Array]]()
    plain, shifting, written = [], [], set()
    for move, (i, j) in enumerate(op.moves):
        if j not in traces:
            continue
        source, target = traces[i].before, traces[j].ends
        chances[move] = _each(inputs[first_move + move][:, 0], cycles)
        if op.tunnels[i]:
            by_slot[move] = _each(inputs[move - len(op.moves)], cycles)
            shifting.append((source, target, by_slot[move], chances[move], i == j, pooled.get(i)))
        else:
            # The first move in overwrites, and the rest add.
            plain.append((list(source[:, 0]), chances[move], list(target[1:, 0]), j not in written))
            written.add(j)
    for j in traces.keys() - written:
        traces[j].ends[1:, 0] = 0

    # 2. Likewise the arrivals.
    first_arrival, arrivals = first_move + len(op.moves), dict[int, list[Array]]()
    for position, state in enumerate(op.arrivals):
        if state in traces:
            arrivals[position] = _each(inputs[first_arrival + position][:, 0], cycles)
    arrival_feedback = move_feedback = None
    if op.arrival_feedback.results:
        ends = {i: trace.ends for i, trace in traces.items()}
        arrival_feedback = FeedbackRun(op.arrival_feedback, inputs, ends, program)
    if op.move_feedback.results:
        before = {i: trace.before for i, trace in traces.items()}
        move_feedback = FeedbackRun(op.move_feedback, inputs, before, program)

    # 3. The cycles.
    flow = np.empty(next(iter(traces.values())).ends.shape[2:])
    for k in range(cycles):
        if arrival_feedback:
            for position, value in arrival_feedback.results(k):
                if position in arrivals:
                    arrivals[position][k] = value[0]
        for position, number in arrivals.items():
            joined = traces[op.arrivals[position]]
            np.add(joined.ends[k, 0], number[k], joined.before[k, 0])
            joined.before[k, 1:] = joined.ends[k, 1:]
        if move_feedback:
            for move, value in move_feedback.results(k):
                if move in by_slot and len(value) > 1:
                    by_slot[move][k] = value
                elif move in chances:
                    chances[move][k] = value[0]
        for rows, chance_in, entering, first in plain:
            if first:
                np.multiply(rows[k], chance_in[k], entering[k])
            else:
                np.add(entering[k], np.multiply(rows[k], chance_in[k], flow), entering[k])
        held = done + k + 1  # nobody has been anywhere for longer
        for source, target, slotted, chance_in, stays, pools in shifting:
            people, part = source[k, :held], slotted[k][:held]
            if stays and pools:
                pools.stay(source[k], slotted[k] * chance_in[k], target[k + 1])
            elif stays:
                shifted = np.multiply(people, part, target[k + 1, 1 : held + 1])
                shifted *= chance_in[k]
            else:
                target[k + 1, 0] += np.einsum("s...,s...->...", people, part) * chance_in[k]
    return not any(run and run.met_fault for run in (arrival_feedback, move_feedback))


def _each(array: Array, cycles: int) -> list[Array]:
    """Its value in each cycle."""
    return list(array) if len(array) == cycles else [array[0]] * cycles
