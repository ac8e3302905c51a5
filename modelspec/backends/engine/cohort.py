"""Moves a cohort between its states, cycle by cycle, along only the moves that exist.

A tunnel state, which is one that reads `state_time`, keeps one occupancy for each cycle spent there.
Those who stay shift on by one slot in each cycle.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.factoring import SplitCohort


def followed(op: SplitCohort, read: Collection[int]) -> list[int]:
    """The states that must be computed: those that are read, and those that lead to them."""
    states = set(read)
    while more := {i for i, j in op.moves if j in states} - states:
        states |= more
    return sorted(states)


def advance(
    op: SplitCohort,
    inputs: Sequence[Array],
    states: Sequence[int],
    present: Mapping[int, Array] | None,
    done: int,
    slots: int,
) -> dict[int, Array]:
    """Each state's occupancy after `done` cycles, and after each of a further stretch of them.

    `present` is where the previous stretch ended, if there was one.
    """
    cycles, starts, chances = len(inputs[0]), inputs[1:], inputs[1 + len(op.tunnels) :]
    shape = np.broadcast_shapes(*{array.shape[2:] for array in inputs})
    traces = {
        i: np.zeros((cycles + 1, slots, *shape))
        if op.tunnels[i]
        else np.empty((cycles + 1, 1, *shape))
        for i in states
    }
    for i, trace in traces.items():
        given = present[i] if present else starts[i][0]
        trace[0, : len(given)] = given

    plain, shifting, written = [], [], set()
    for (i, j), by_slot, chance in zip(op.moves, chances[::2], chances[1::2], strict=True):
        if j in traces and op.tunnels[i]:
            by_cycle = _each(by_slot, cycles), _each(chance[:, 0], cycles)
            shifting.append((traces[i], traces[j], *by_cycle, i == j))
        elif j in traces:
            rows = list(traces[i][:, 0]), _each(chance[:, 0], cycles), list(traces[j][1:, 0])
            # The first move in overwrites, and the rest add.
            plain.append((*rows, j not in written))
            written.add(j)
    for j in traces.keys() - written:
        traces[j][1:, 0] = 0

    flow = np.empty(shape)
    for k in range(cycles):
        for source, chance_in, arrivals, first in plain:
            if first:
                np.multiply(source[k], chance_in[k], arrivals[k])
            else:
                np.add(arrivals[k], np.multiply(source[k], chance_in[k], flow), arrivals[k])
        held = done + k + 1  # nobody has been anywhere for longer
        for trace, target, slotted, chance_in, stays in shifting:
            people, part = trace[k, :held], slotted[k][:held]
            if stays:
                shifted = np.multiply(people, part, target[k + 1, 1 : held + 1])
                shifted *= chance_in[k]
            else:
                target[k + 1, 0] += np.einsum("s...,s...->...", people, part) * chance_in[k]
    return traces


def _each(array: Array, cycles: int) -> list[Array]:
    """Its value in each cycle."""
    return list(array) if len(array) == cycles else [array[0]] * cycles
