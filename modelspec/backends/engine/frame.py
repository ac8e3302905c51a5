"""The one evaluator: computes each node once, after its inputs."""

import math
from collections.abc import Sequence

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.operations import COMPUTE
from modelspec.program import Node, Program, ops


class Frame:
    """Holds values by the id of their node. Subclasses say which nodes get theirs in another way."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.values: dict[int, Array] = {}
        self._finite: dict[int, bool] = {}

    def needs(self, node: Node) -> Sequence[Node]:
        """The nodes that must be computed before this one."""
        return node.inputs

    def source_of(self, node: Node) -> "Frame":
        """The frame that holds the inputs from which this node's value came."""
        return self

    def compute(self, node: Node) -> Array:
        op, inputs = node.op, [self.values[source.id] for source in node.inputs]
        if isinstance(op, ops.ZeroFaults) and self.is_finite(node.inputs[0]):
            return inputs[0]
        return COMPUTE[type(op)](op, inputs, self.program)

    def value(self, node: Node) -> Array:
        values, pending = self.values, [node]
        while pending:
            top = pending[-1]
            if top.id in values:
                pending.pop()
            elif missing := [source for source in self.needs(top) if source.id not in values]:
                pending += missing
            else:
                values[top.id] = self.compute(top)
        return values[node.id]

    def is_finite(self, node: Node) -> bool:
        """True only if all its values are finite. A dot product is the quickest way to look, though
        it also says no to very large values."""
        if node.id not in self._finite:
            array = self.value(node)
            # A name or a check may give back its input's own array, which need not be read again.
            source = node.inputs[0].id if node.inputs else node.id
            is_passed_on = self._finite.get(source) and self.values.get(source) is array
            self._finite[node.id] = bool(is_passed_on) or math.isfinite(np.vdot(array, array))
        return self._finite[node.id]
