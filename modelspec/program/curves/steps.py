"""Tables along the axis of steps, which hold a curve's values at 0, 1, 2, ... steps."""

from collections.abc import Callable

from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, error, phrase
from modelspec.functions.primitives import Primitive
from modelspec.program import ops
from modelspec.program.axes import CYCLE, STEP, Axis
from modelspec.program.builder import GraphBuilder
from modelspec.program.faults import fault
from modelspec.program.nodes import Node
from modelspec.program.shapes import is_same

MAX_STEPS = 100_000

_TOO_FAR = fault(Code.LIMIT, "too_many_steps", most=MAX_STEPS)


def up_to(graph: GraphBuilder, last: Node | int, axis: Axis = STEP) -> Node:
    """0, 1, ... up to the greatest of these whole numbers."""
    last = graph.greatest(last) if isinstance(last, Node) else graph.number(last, graph.zero.span)
    return graph.node(ops.Steps(axis.position), [last], last.span, axes=[axis])


def along(graph: GraphBuilder, function: str, *tables: Node) -> Node:
    """A function of whole tables that gives another."""
    axes = frozenset([STEP]).union(*(table.axes for table in tables))
    return graph.node(ops.Along(function, STEP.position), tables, tables[0].span, axes=axes)


def without_round_trip(rises: Node) -> Node:
    """The rises of a running sum are the terms of that sum, up to the first that is infinite."""
    (table,) = rises.inputs
    return table.inputs[0] if table.op == ops.Along("cumsum", STEP.position) else rises


def entry(graph: GraphBuilder, table: Node, index: Node) -> Node:
    return graph.take(table, {STEP: index}, table.span)


def times(graph: GraphBuilder, steps: Node, length: Node) -> Node:
    """The time after each of the steps, in the form that `steps_of` and `only_until` recognise."""
    return graph.operate(steps, "*", length)


def _is_table(at: Node) -> bool:
    return at.op == ops.Apply(Primitive.MULTIPLY) and at.inputs[0].op == ops.Steps(STEP.position)


def steps_of(at: Node, length: Node) -> Node | None:
    """If these times are those of a whole table with steps of this length, its steps."""
    return at.inputs[0] if _is_table(at) and is_same(at.inputs[1], length) else None


def only_until(graph: GraphBuilder, read: Callable[[Node], Node], at: Node, end: Node) -> Node:
    """What `read` gives at these times. A table is computed only to its first step past `end`.

    That entry is repeated for all later steps, so the caller must either ignore them or know that
    the value has stopped changing.
    """
    if not _is_table(at) or end.by_cycle or graph.editable:
        return read(at)
    whole, length = at.inputs
    past_end = graph.total(graph.call("floor", graph.operate(end, "/", length)), graph.one)
    last = graph.apply(Primitive.MINIMUM, graph.zero_faults(past_end), whole.inputs[0])
    table = read(times(graph, up_to(graph, last), length))
    return entry(graph, table, graph.apply(Primitive.MINIMUM, whole, last))


def within_limit(graph: GraphBuilder, index: Node) -> Node:
    return graph.between(index, (0, MAX_STEPS), _TOO_FAR, index.span)


def reaching(graph: GraphBuilder, index: Node) -> Node:
    """The steps of a table that holds every valid index that is asked for, in any cycle.

    A table is made before the cycles run, so an index that follows them is first worked out for
    all of them at once.
    """

    def inputs(node: Node) -> tuple[Node, ...]:
        return node.inputs if node.by_cycle else ()

    whole: dict[int, Node] = {}
    for node in inputs_first([index], inputs, lambda node: node.id):
        if isinstance(node.op, ops.Present | ops.Cohort):
            message = phrase("the time at which this curve is read cannot depend on a `headcount`")
            hint = phrase("let the `headcount` change its hazard instead, with `apply_hr`")
            raise error(Code.POPULATION, index.span, message, hint)
        if isinstance(node.op, ops.Held):
            message = phrase("the time at which this curve is read cannot depend on a `track`")
            hint = phrase("read it at `time` or `state_time`, or tabulate it over bands")
            raise error(Code.INDIVIDUALS, index.span, message, hint)
        if isinstance(node.op, ops.Cycles):
            cycles = up_to(graph, node.inputs[0], CYCLE)
            whole[node.id] = graph.apply(Primitive.MAXIMUM, cycles, graph.one)
        elif node.by_cycle:
            sources = [whole[source.id] for source in node.inputs]
            whole[node.id] = graph.node(node.op, sources, node.span, axes=node.axes)
        else:
            whole[node.id] = node
    valid = graph.zero_faults(whole[index.id])
    return up_to(graph, graph.reduce("max", valid, valid.axes))
