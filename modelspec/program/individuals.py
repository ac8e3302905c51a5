"""What a Program needs to follow individuals, and to go from them to the population.

A value that differs between individuals is `individual`. Whether someone is in a state, or takes a
branch, is then 0 or 1, and the same flows give what that one person is paid. A result is a `Mean`.

What people carry from cycle to cycle depends on itself, which would make a circle in the graph. So a
model's formulas are first built on `Held` stand-ins, and a `Carry` takes them as its inputs. Then
a `Rebuilder` builds them again, on the finished `Carry`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Span, error, phrase
from modelspec.functions.primitives import Primitive
from modelspec.program import ops
from modelspec.program.axes import SLOT
from modelspec.program.builder import GraphBuilder
from modelspec.program.nodes import Node
from modelspec.program.reach import positions_read, upstream


def reads_individuals(*roots: Node) -> bool:
    """Whether anyone must be simulated to give these values."""
    return any(node.individual for node in upstream(roots))


# Tests, which are 0 or 1


def all_of(graph: GraphBuilder, *tests: Node) -> Node:
    return graph.zero if any(test.id == graph.zero.id for test in tests) else graph.product(*tests)


def any_of(graph: GraphBuilder, tests: Iterable[Node]) -> Node:
    found, *others = [test for test in tests if test.id != graph.zero.id] or [graph.zero]
    for test in others:
        found = graph.apply(Primitive.OR, found, test)
    return found


def none_of(graph: GraphBuilder, *tests: Node) -> Node:
    either = any_of(graph, tests)
    return graph.one if either.id == graph.zero.id else graph.apply(Primitive.NOT, either)


# Chance


def random_number(graph: GraphBuilder, key: str, span: Span, cycle: Node | None = None) -> Node:
    """Each individual's own: for life, or a new one in each `cycle`."""
    return graph.node(ops.Random(key), [cycle] if cycle else [], span)


def branches_taken(
    graph: GraphBuilder,
    number: Node,
    chances: Sequence[Node],
    rest: int | None,
    deaths: Sequence[int] = (),
) -> list[Node]:
    """For each branch, 1 if the random `number` falls in its part of the line from 0 to 1.

    Strategies differ least by chance if a change to one probability leaves the other branches' parts
    where they are. So deaths start from 0, one other branch ends at 1, and the `rest` lies between.
    """
    if len(chances) == 1:
        return [graph.one]
    middle = len(chances) - 1 if rest is None else rest
    others = [i for i in range(len(chances)) if i != middle and i not in deaths]
    taken, below, edge = dict[int, Node](), graph.zero, graph.zero
    for i in (*(i for i in deaths if i != middle), *others[1:]):
        edge, earlier = graph.total(edge, chances[i]), below
        below = graph.apply(Primitive.LESS, number, edge)
        taken[i] = all_of(graph, below, none_of(graph, earlier))
    above = graph.zero
    for i in others[:1]:
        edge = graph.operate(graph.one, "-", chances[i])
        above = graph.apply(Primitive.LESS_EQUAL, edge, number)
        taken[i] = all_of(graph, above, none_of(graph, below))
    taken[middle] = none_of(graph, below, above)
    return [taken[i] for i in range(len(chances))]


# What is carried from cycle to cycle


def carried(graph: GraphBuilder, carry: Node) -> list[Node]:
    """Each of its values at the start of a cycle."""
    count = len(carry.inputs) // 2
    return [graph.node(ops.Carried(i), [carry], carry.span) for i in range(count)]


def updated(graph: GraphBuilder, carry: Node) -> list[Node]:
    """Each of its values at the end of a cycle."""
    before = carried(graph, carry)
    reader = Rebuilder(graph, dict(enumerate(before)))
    return list(map(reader.rebuilt, carry.inputs[1 + len(before) :]))


@dataclass
class Rebuilder:
    """Builds formulas again, with these values for the stand-ins at each position.

    Given the `slot` that each individual is in, it also reads every value by slot there.
    """

    graph: GraphBuilder
    held: Mapping[int, Node]
    slot: Node | None = None

    def __post_init__(self) -> None:
        self._done: dict[Node, Node] = {}

    def rebuilt(self, root: Node) -> Node:
        for node in inputs_first([root], self._inputs, id):
            if node not in self._done:
                self._done[node] = self._rebuilt(node)
        return self._done[root]

    def _inputs(self, node: Node) -> Sequence[Node]:
        return node.inputs if node not in self._done and _may_change(node) else ()

    def _rebuilt(self, node: Node) -> Node:
        graph, op = self.graph, node.op
        if isinstance(op, ops.Held):
            return replace(self.held.get(op.position, node), kind=node.kind)
        if not _may_change(node):
            is_by_slot = SLOT in node.axes and not node.kind.is_curve
            return (
                graph.take(node, {SLOT: self.slot}, node.span) if self.slot and is_by_slot else node
            )
        inputs = [self._done[source] for source in node.inputs]
        gained = frozenset().union(
            *(new.axes - old.axes for new, old in zip(inputs, node.inputs, strict=True))
        )
        if isinstance(op, ops.Stack):
            axis = next(axis for axis in node.axes if axis.position == op.position)
            return graph.stack(axis, inputs, node.span, node.kind)
        self._refuse_mixing(node, inputs)
        axes = (node.axes | gained) - ({SLOT} if self.slot else set())
        return graph.node(op, inputs, node.span, node.kind, node.fault, axes)

    def _refuse_mixing(self, node: Node, inputs: Sequence[Node]) -> None:
        """An individual lives one life for each label, and those lives know nothing of each other."""
        if not (positions := positions_read(node.op)):
            return
        read = inputs[:1] if isinstance(node.op, ops.Take) else inputs
        sources = inputs_first(read, lambda n: n.inputs if _may_change(n) else (), attrgetter("id"))
        for source in (source for source in sources if isinstance(source.op, ops.Carried)):
            for axis in (axis for axis in source.dimensions if axis.position in positions):
                message = phrase(
                    "the model runs apart for each `{dimension}`, "
                    "and this reads an individual's history across them",
                    dimension=axis.name,
                )
                hint = phrase(
                    "select or sum first, and use the `track` or `state_time` on the result"
                )
                raise error(Code.INDIVIDUALS, node.span, message, hint)


def _may_change(node: Node) -> bool:
    """Whether a stand-in or a slot may be among its inputs."""
    is_changing = node.individual and (node.by_cycle or SLOT in node.axes)
    return is_changing and not isinstance(node.op, ops.Carried | ops.Held)
