"""Finds the dimensions whose labels stand alone, so that a reader can choose one from a list."""

from collections.abc import Iterable, Iterator, Sequence

from modelspec.depth import inputs_first
from modelspec.program import ops
from modelspec.program.axes import Axis
from modelspec.program.nodes import Node
from modelspec.program.program import Expectation, Program
from modelspec.program.reach import computed_from, positions_read


def is_parameter(node: Node, program: Program) -> bool:
    """Whether it is a parameter that has one value wherever it is read, or that value in use."""
    op = node.op
    is_named = isinstance(op, ops.Named) and op.role in ("param", "in_use")
    return is_named and getattr(op, "name", "") in program.variables


def is_input(node: Node, program: Program) -> bool:
    """Whether it has a cell for every label, whichever is chosen."""
    while getattr(node.op, "function", "") == "between":
        node = node.inputs[0]
    return isinstance(node.op, ops.Constant) or is_parameter(node, program)


def _calculations(roots: Iterable[Node], program: Program) -> list[Node]:
    def inputs(node: Node) -> Sequence[Node]:
        return () if is_parameter(node, program) else computed_from(node)

    return inputs_first(roots, inputs, lambda node: node.id)


def _readings(nodes: Iterable[Node], program: Program) -> Iterator[tuple[int, float | None]]:
    """Each axis along which some node reads another label than its own, by position; with that
    label, if it is written out."""
    for node in nodes:
        if not isinstance(node.op, ops.Take):
            yield from ((position, None) for position in positions_read(node.op))
        elif not is_input(node.inputs[0], program):
            for position, index in zip(node.op.positions, node.inputs[1:], strict=True):
                yield position, index.op.value if isinstance(index.op, ops.Number) else None


def labels_needed(expectation: Expectation, program: Program) -> dict[int, set[float | None]]:
    """The labels that an `expect` line selects, by the position of their axis."""
    found: dict[int, set[float | None]] = {}
    for position, label in _readings(_calculations([expectation.holds], program), program):
        found.setdefault(position, set()).add(label)
    return found


def chosen_axes(program: Program) -> list[Axis]:
    """Those that the results have from the inputs, and that nothing sums or reads across."""
    results = [*program.outputs.values(), *program.decision.values()]
    required = (node for requirement in program.requirements for node in requirement.shares)
    nodes = _calculations([*results, *required], program)
    mixed = {position for position, _ in _readings(nodes, program)}
    for expectation in program.expectations:
        needed = labels_needed(expectation, program)
        mixed |= {position for position, own in needed.items() if len(own) > 1 or None in own}
    inputs = (n for n in nodes if is_parameter(n, program) or getattr(n.op, "column", None))
    of_inputs = {axis for node in inputs for axis in node.dimensions}
    shown = {axis for node in results for axis in node.dimensions}
    # Tables may have different bands of one dimension, and no one list would serve them all.
    names = [axis.name for axis in {axis for node in nodes for axis in node.dimensions}]
    return [
        axis
        for axis in sorted(shown & of_inputs, key=lambda axis: axis.order)
        if axis.position not in mixed and len(axis.labels) > 1
        if axis.name not in ("strategy", "budget_year") and names.count(axis.name) == 1
    ]
