"""Works out the chances and arrivals that read a cohort, one cycle at a time."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.operations import COMPUTE
from modelspec.program import Program, ops
from modelspec.program.axes import SLOT


class FeedbackRun:
    """`inputs` are the cohort's, and `people` has each state's occupancy as it is being filled in."""

    def __init__(
        self,
        feedback: ops.Feedback,
        inputs: Sequence[Array],
        people: Mapping[int, Array],
        program: Program,
    ) -> None:
        self.feedback, self.program, self.met_fault = feedback, program, False
        # The instructions are sorted out once, since each cycle's arrays may be small.
        self.values: dict[int, Array] = {}
        self.by_cycle, self.by_slot = list[tuple[int, Array]](), list[tuple[int, Array]]()
        self.computed = []
        for i, instruction in enumerate(feedback.instructions):
            op = instruction.op
            if isinstance(op, ops.Present):
                is_tunnel = people[op.state].shape[SLOT.position] > 1
                (self.by_slot if is_tunnel else self.by_cycle).append((i, people[op.state]))
            elif isinstance(op, ops.Input) and len(inputs[op.position]) > 1:
                self.by_cycle.append((i, inputs[op.position]))
            elif isinstance(op, ops.Input):
                self.values[i] = inputs[op.position]
            else:
                self.computed.append((i, op, isinstance(op, ops.ZeroFaults), instruction.operands))

    def results(self, cycle: int) -> list[tuple[int, Array]]:
        """Each result's position, and its value in one cycle of the stretch."""
        values, now = self.values, slice(cycle, cycle + 1)
        for i, array in self.by_cycle:
            values[i] = array[now]
        for i, array in self.by_slot:
            values[i] = array[now].sum(SLOT.position, keepdims=True)
        for i, op, is_check, operands in self.computed:
            given = [values[j] for j in operands]
            if is_check and math.isfinite(np.vdot(given[0], given[0])):
                values[i] = given[0]
            else:
                values[i] = COMPUTE[type(op)](op, given, self.program)
                self.met_fault |= is_check
        return [(position, values[i][0]) for position, i in self.feedback.results]
