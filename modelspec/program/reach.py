"""Which nodes depend on which."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

from modelspec.depth import inputs_first
from modelspec.program import ops
from modelspec.program.axes import Axis
from modelspec.program.nodes import Node


def computed_from(node: Node) -> Sequence[Node]:
    """The inputs that its value needs. A `CurveReading` has others, which only describe it."""
    return node.inputs[:1] if isinstance(node.op, ops.CurveReading) else node.inputs


def uses_in_order(roots: Iterable[Node]) -> list[Node]:
    """The roots and all the nodes that they need, each after its inputs."""
    return inputs_first(roots, attrgetter("inputs"), id)


def upstream(roots: Iterable[Node]) -> list[Node]:
    """Like `uses_in_order`, but with only one of the uses that share an id."""
    return inputs_first(roots, attrgetter("inputs"), attrgetter("id"))


def downstream(nodes: Sequence[Node], sources: Iterable[int]) -> set[int]:
    """The ids of the sources, and of those of the nodes that depend on them. The nodes must each
    come after their inputs."""
    found = set(sources)
    for node in nodes:
        if any(source.id in found for source in node.inputs):
            found.add(node.id)
    return found


def parameters_behind(*roots: Node) -> set[str]:
    names = (node.op for node in upstream(roots))
    return {op.name for op in names if isinstance(op, ops.Named) and op.role == "param"}


def reads_headcount(root: Node) -> bool:
    return any(isinstance(node.op, ops.Headcount) for node in upstream([root]))


def positions_read(op: ops.Op) -> tuple[int, ...]:
    """The axes along which an operation reads elements at other labels than its own."""
    if isinstance(op, ops.Cohort):  # its feedback carries a change to the other groups
        return tuple(p for one in op.instructions for p in positions_read(one.op))
    if isinstance(op, ops.Along | ops.Pick):
        return (op.position,)
    return op.positions if isinstance(op, ops.Take) else ()


def parallel_axes(source: Node, root: Node) -> set[Axis]:
    """The axes along which each element of the root reads only the source's element at the same
    label. All the source's elements along them can be varied in one run."""
    if not source.dimensions:
        return set()
    nodes, mixed = upstream([root]), set[int]()
    between = downstream(nodes, [source.id])
    for node in (node for node in nodes if node.id in between and node.id != source.id):
        if not isinstance(node.op, ops.Take) or node.inputs[0].id in between:
            mixed.update(positions_read(node.op))
    return {
        a
        for a in source.dimensions
        if a in root.axes and a.position not in mixed and a.name != "strategy"
    }
