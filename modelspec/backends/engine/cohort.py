"""Moves a cohort between its states, cycle by cycle, along only the moves that exist.

A tunnel state, which is one that reads `state_time`, keeps one occupancy for each cycle spent there.
Those who stay shift on by one slot in each cycle.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.feedback import FeedbackRun
from modelspec.program import Program, ops


@dataclass(frozen=True)
class Trace:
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
    op: ops.Cohort, present: Mapping[int, Array], cycles: int, slots: int, shape: Sequence[int]
) -> dict[int, Trace]:
    """Room for the traces of the states whose people are `present` as a stretch begins."""
    traces = {}
    for i, people in present.items():
        make, width = (np.zeros, slots) if op.tunnels[i] else (np.empty, 1)
        ends = make((cycles + 1, width, *shape))
        ends[0, : len(people)] = people
        traces[i] = Trace(ends, np.empty_like(ends[1:]) if i in op.arrivals else ends[:-1])
    return traces


def advance(
    op: ops.Cohort,
    inputs: Sequence[Array],
    traces: Mapping[int, Trace],
    done: int,
    program: Program,
) -> bool:
    """Fills in the traces, for a stretch of cycles that comes after `done` of them. The inputs are
    those of a `SplitCohort`. It says whether all that its feedback looked at was valid."""
    if not traces:
        return False

    # 1. Each input's value in each cycle. A feedback writes its own into these lists as it goes.
    cycles, first_move = len(inputs[0]), 1 + len(op.tunnels)
    first_arrival = first_move + len(op.moves)
    chances = [_each(chance[:, 0], cycles) for chance in inputs[first_move:first_arrival]]
    arrivals = [_each(x[:, 0], cycles) for x in inputs[first_arrival:][: len(op.arrivals)]]
    by_slot = [_each(factor, cycles) for factor in inputs[len(inputs) - len(op.moves) :]]
    ends, before = ({i: getattr(t, name) for i, t in traces.items()} for name in ("ends", "before"))
    arrival_feedback = FeedbackRun(op.arrival_feedback, inputs, ends, program)
    move_feedback = FeedbackRun(op.move_feedback, inputs, before, program)

    # 2. The arrivals and the moves that concern the states that are followed.
    joining = [(traces[i], n) for i, n in zip(op.arrivals, arrivals, strict=True) if i in traces]
    plain, shifting, written = [], [], set()
    for (i, j), slotted, chance in zip(op.moves, by_slot, chances, strict=True):
        if j in traces and op.tunnels[i]:
            shifting.append((before[i], ends[j], slotted, chance, i == j))
        elif j in traces:
            # The first move in overwrites, and the rest add.
            plain.append((list(before[i][:, 0]), chance, list(ends[j][1:, 0]), j not in written))
            written.add(j)
    for j in traces.keys() - written:
        ends[j][1:, 0] = 0

    # 3. The cycles.
    flow = np.empty(next(iter(ends.values())).shape[2:])
    for k in range(cycles):
        if op.arrivals:
            for i, value in arrival_feedback.results(k):
                arrivals[i][k] = value[0]
            for trace, number in joining:
                np.add(trace.ends[k, 0], number[k], trace.before[k, 0])
                trace.before[k, 1:] = trace.ends[k, 1:]
        if op.move_feedback.results:
            for i, value in move_feedback.results(k):
                if len(value) > 1:
                    by_slot[i][k] = value
                else:
                    chances[i][k] = value[0]
        for source, chance_in, entering, first in plain:
            if first:
                np.multiply(source[k], chance_in[k], entering[k])
            else:
                np.add(entering[k], np.multiply(source[k], chance_in[k], flow), entering[k])
        held = done + k + 1  # nobody has been anywhere for longer
        for tunnel, target, slotted, chance_in, stays in shifting:
            people, part = tunnel[k, :held], slotted[k][:held]
            if stays:
                shifted = np.multiply(people, part, target[k + 1, 1 : held + 1])
                shifted *= chance_in[k]
            else:
                target[k + 1, 0] += np.einsum("s...,s...->...", people, part) * chance_in[k]
    return not (arrival_feedback.met_fault or move_feedback.met_fault)


def _each(array: Array, cycles: int) -> list[Array]:
    """Its value in each cycle."""
    return list(array) if len(array) == cycles else [array[0]] * cycles
