"""The values of some individuals: those that last for life, and those of one cycle."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.individuals.operations import code_of, is_finite
from modelspec.backends.engine.individuals.random_numbers import RandomNumbers
from modelspec.program import Node, Program, ops


def with_individuals_axis(program: Program) -> Program:
    """Operations read from a Program how many axes their arrays have."""
    return replace(program, dimensions=(*program.dimensions, "individual"))


class Group(Frame):
    """Some individuals, who are simulated together. What is the same for all comes from `outer`."""

    def __init__(
        self, program: Program, outer: Frame, numbers: RandomNumbers, individuals: range
    ) -> None:
        super().__init__(program)
        self.outer, self.numbers, self.individuals = outer, numbers, individuals

    def needs(self, node: Node) -> Sequence[Node]:
        return node.inputs if node.individual and not isinstance(node.op, ops.Fold) else ()

    def source_of(self, node: Node) -> Frame:
        return self.outer.source_of(node) if isinstance(node.op, ops.Undrawn) else self

    def compute(self, node: Node) -> Array:
        if not node.individual:
            return self.outer.value(node)[..., None]
        if isinstance(node.op, ops.Random):
            return self.random(node.op.key, 0)
        return code_of(node, self.program)(*(self.values[source.id] for source in node.inputs))

    def random(self, key: str, cycle: int) -> Array:
        found = self.numbers.uniform(key, cycle, self.individuals)
        return found.reshape(*[1] * (self.program.rank - 1), -1)

    def is_finite(self, node: Node) -> bool:
        return is_finite(self.value(node))


class Cycle(Frame):
    """One cycle of a group. It is given all that the group carries into it.

    Values are dropped as soon as the work has no more use for them. To trace a fault, this computes
    them again, and asks `common` for any that are the same for all.
    """

    def __init__(
        self, group: Group, done: int, given: Mapping[int, Array], common: Callable[[Node], Array]
    ) -> None:
        super().__init__(group.program)
        self.group, self.done, self._common = group, done, common
        self.values.update(given)

    def needs(self, node: Node) -> Sequence[Node]:
        return self.group.needs(node) if node.by_cycle else ()

    def source_of(self, node: Node) -> Frame:
        return self if node.by_cycle else self.group.source_of(node)

    def compute(self, node: Node) -> Array:
        if not node.by_cycle:
            return self.group.value(node)
        if not node.individual:
            return self._common(node)
        if isinstance(node.op, ops.Random):
            return self.group.random(node.op.key, self.done + 1)
        return code_of(node, self.program)(*(self.values[source.id] for source in node.inputs))

    def is_finite(self, node: Node) -> bool:
        return is_finite(self.value(node))


def whole(array: Array, node: Node, last: Sequence[int] = ()) -> Array:
    """With all the labels of the node's dimensions, and these lengths for its last axes."""
    lengths = list(array.shape)
    for axis in node.dimensions:
        lengths[axis.position] = len(axis.labels)
    lengths[len(lengths) - len(last) :] = last
    return array if array.shape == tuple(lengths) else np.broadcast_to(array, lengths)
