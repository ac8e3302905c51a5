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
        self.feedback, self.inputs, self.people, self.program = feedback, inputs, people, program

    def results(self, cycle: int) -> list[tuple[int, Array]]:
        """Each result's position, and its value in one cycle of the stretch."""
        values: list[Array] = []
        for instruction in self.feedback.instructions:
            operands = [values[i] for i in instruction.operands]
            values.append(self._compute(instruction.op, operands, cycle))
        return [(position, values[i][0]) for position, i in self.feedback.results]

    def _compute(self, op: ops.Op, operands: Sequence[Array], cycle: int) -> Array:
        if isinstance(op, ops.Input):
            given = self.inputs[op.position]
            return given[cycle : cycle + 1] if len(given) > 1 else given
        if isinstance(op, ops.Present):
            held = self.people[op.state][cycle : cycle + 1]
            return held.sum(SLOT.position, keepdims=True) if held.shape[1] > 1 else held
        if isinstance(op, ops.ZeroFaults) and math.isfinite(np.vdot(operands[0], operands[0])):
            return operands[0]
        return COMPUTE[type(op)](op, operands, self.program)
