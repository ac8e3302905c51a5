"""Some consecutive cycles of a timeline, in which every formula is computed for all of them at once."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.cohort import Stepper
from modelspec.backends.engine.estimates import Estimates
from modelspec.backends.engine.factoring import SplitCohort
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.stacks import StackedOccupancy
from modelspec.program import Node, ops
from modelspec.program.axes import SLOT
from modelspec.program.builder import shape


@dataclass(frozen=True)
class Common:
    """What all the windows of a timeline are given, in every batch."""

    followed: Mapping[int, Sequence[int]]  # the states to step, by the id of their cohort
    slots: int
    pools: Sequence[int] | None
    shared: Mapping[int, Array] = field(default_factory=dict)  # in all cycles, from the base run
    finite: Collection[int] = ()  # the ids of those of them that are


class Window(Frame):
    """The cycles after `done`, up to `until`. What does not change with them comes from `outer`.

    The `steppers` are those of the window before, and it adds any that are missing.
    """

    def __init__(
        self,
        common: Common,
        outer: Frame,
        cycles: range,
        steppers: dict[int, Stepper],
        estimates: Estimates | None = None,
    ) -> None:
        super().__init__(outer.program)
        self.common, self.outer, self.done, self.until = common, outer, cycles.start, cycles.stop
        self._steppers, self._estimates = steppers, estimates

    @property
    def exact(self) -> "Window":
        """The same cycles, with nothing estimated."""
        return self._without_estimates if self._estimates else self

    @cached_property
    def _without_estimates(self) -> "Window":
        """It computes only what it is asked for."""
        window = Window(self.common, self.outer, range(self.done, self.until), {})
        window._finite = self._finite
        return window

    def needs(self, node: Node) -> Sequence[Node]:
        return node.inputs if node.by_cycle and node.id not in self.common.shared else ()

    def source_of(self, node: Node) -> Frame:
        return self.outer.source_of(node) if isinstance(node.op, ops.Undrawn) else self

    def compute(self, node: Node) -> Array:
        if node.timeline is None:
            return self.outer.value(node)
        if node.id in self.common.shared:
            return self.common.shared[node.id][self.done : self.until]
        op, values = node.op, self.values
        if isinstance(op, ops.Occupancy | StackedOccupancy):
            return self._steppers[node.inputs[0].id].read(op)
        if isinstance(op, SplitCohort):
            return self._advance(node, op, [values[source.id] for source in node.inputs])
        if isinstance(op, ops.Cycles):
            rank = self.program.rank
            return np.arange(self.done + 1.0, self.until + 1).reshape(-1, *[1] * (rank - 1))
        if self._estimates and node.id in self._estimates.nodes:
            return self._estimates.compute(node, [values[source.id] for source in node.inputs])
        return super().compute(node)

    def _advance(self, node: Node, op: SplitCohort, inputs: Sequence[Array]) -> Array:
        if node.id not in self._steppers:
            *lengths, _ = shape(node.axes - {SLOT}, self.program.rank)[SLOT.position + 1 :]
            whole, common = (*lengths, max(array.shape[-1] for array in inputs)), self.common
            states = common.followed[node.id]
            stepper = Stepper(op, inputs, states, whole, common.slots, common.pools)
            self._steppers[node.id] = stepper
        if self._steppers[node.id].advance(inputs, self.program):
            self._finite |= dict.fromkeys(op.vouches_for, True)
        return inputs[0]

    def is_finite(self, node: Node) -> bool:
        if node.timeline is None:
            return self.outer.is_finite(node)
        return node.id in self.common.finite or super().is_finite(node)

    def total(self, node: Node) -> Array | None:
        """The window's part of a `CycleSum`, or None if it has no weight in it."""
        inputs = [self.values[source.id] for source in node.inputs]
        found = _cycle_sum(*inputs)
        if found is None or not self._estimates or self._estimates.is_accurate(node, inputs, found):
            return found
        return _cycle_sum(*map(self.exact.value, node.inputs))


def _cycle_sum(weights: Array, values: Array | None = None) -> Array | None:
    if values is None:
        return weights.sum(axis=0, keepdims=True)
    if weights.size > len(weights):
        return np.einsum("k...,k...->...", weights, values)[None]
    if not np.count_nonzero(weights):
        return None
    return np.dot(weights.ravel(), values.reshape(len(weights), -1)).reshape(1, *values.shape[1:])
