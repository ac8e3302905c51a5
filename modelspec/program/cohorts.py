"""Builds the node of a cohort, with any feedback as part of its operation.

A chance that reads the cohort would make a circle in the graph. So it is first built on `Present`
nodes, which stand for the people in each state, and all that depends on those becomes a list of
instructions inside the `Cohort`. No `Present` node is left in a Program.
"""

from collections.abc import Mapping, Sequence
from operator import attrgetter

from modelspec.depth import inputs_first
from modelspec.diagnostics import Span
from modelspec.program import ops
from modelspec.program.builder import GraphBuilder
from modelspec.program.flows import Move
from modelspec.program.nodes import Node
from modelspec.program.reach import computed_from, downstream


def cohort(
    graph: GraphBuilder,
    cycle: Node,
    starts: Sequence[Node],
    moves: Sequence[Move],
    tunnels: Sequence[bool],
    arrivals: Mapping[int, Node],
    span: Span,
) -> Node:
    """`arrivals` has the number who join in each cycle, by the index of their state."""
    given = [cycle, *starts, *(move.chance for move in moves), *arrivals.values()]
    inputs, first_move = list(given), 1 + len(starts)
    first_arrival = first_move + len(moves)
    op = ops.Cohort(
        tuple((move.source, move.target) for move in moves),
        tuple(tunnels),
        tuple(arrivals),
        _feedback(graph, inputs, range(first_arrival, len(given))),
        _feedback(graph, inputs, range(first_move, first_arrival)),
    )
    return graph.node(op, inputs, span, axes=frozenset().union(*(node.axes for node in given)))


def _feedback(graph: GraphBuilder, inputs: list[Node], positions: range) -> ops.Feedback:
    """Takes those of the inputs at these positions that read the cohort, and adds to the list what
    else they read."""
    roots = [inputs[position] for position in positions]
    nodes = inputs_first(roots, _operands, attrgetter("id"))
    present = [node.id for node in nodes if isinstance(node.op, ops.Present)]
    if not present:
        return ops.Feedback()
    inside = downstream(nodes, present)
    instructions, index = list[ops.Instruction](), dict[int, int]()

    def add(node: Node, instruction: ops.Instruction) -> None:
        index[node.id] = len(instructions)
        instructions.append(instruction)

    for node in (node for node in nodes if node.id in inside):
        for source in (source for source in _operands(node) if source.id not in index):
            add(source, ops.Instruction(ops.Input(len(inputs))))
            inputs.append(source)
        add(node, ops.Instruction(node.op, tuple(index[source.id] for source in _operands(node))))
    results = tuple((i, index[root.id]) for i, root in enumerate(roots) if root.id in inside)
    for i, _ in results:
        inputs[positions[i]] = graph.one
    return ops.Feedback(tuple(instructions), results)


def _operands(node: Node) -> Sequence[Node]:
    if not node.by_cycle or isinstance(node.op, ops.Present):
        return ()
    return computed_from(node)
