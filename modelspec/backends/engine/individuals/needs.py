"""Which nodes a simulation must compute."""

from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter

from modelspec.depth import inputs_first
from modelspec.program import Node, ops

Updates = Mapping[int, Sequence[Node]]  # by the id of a `Carry`, its values at the end of a cycle


def first_and_next(carried: Node, updates: Updates) -> tuple[Node, Node]:
    """What gives a `Carried` its value in the first cycle, and in each later one."""
    assert isinstance(carried.op, ops.Carried)
    (carry,), position = carried.inputs, carried.op.position
    return carry.inputs[1 + position], updates[carry.id][position]


def carried_among(nodes: Iterable[Node]) -> list[Node]:
    return [node for node in nodes if isinstance(node.op, ops.Carried)]


def needed(roots: Iterable[Node], updates: Updates, *, within_cycle: bool = False) -> list[Node]:
    """The roots, what they read, and whatever keeps that up to date, each after its inputs.

    It goes no further than a value that is the same for everyone, or `within_cycle`, for life.
    """

    def inputs(node: Node) -> Sequence[Node]:
        is_given = not node.individual or (within_cycle and not node.by_cycle)
        return () if is_given or isinstance(node.op, ops.Carried) else node.inputs

    wanted, count = list(roots), -1
    while len(nodes := inputs_first(wanted, inputs, attrgetter("id"))) > count:
        count = len(nodes)
        wanted += (own for node in carried_among(nodes) for own in first_and_next(node, updates))
    return nodes
