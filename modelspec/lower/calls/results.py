"""Built-ins that read the model's results: differences, the base case, and occupancy."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from modelspec import ir
from modelspec.arrays import Dimension
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, error, nearest, phrase
from modelspec.functions.primitives import Primitive
from modelspec.lower.calls.call import BuiltinCall
from modelspec.lower.calls.icer import icer_of
from modelspec.lower.labels import varies_by
from modelspec.lower.models.strategies import lower_strategies
from modelspec.program import Kind, Node, Path, Process, groupings, ops
from modelspec.program.faults import fault
from modelspec.program.reach import reads_headcount

_OFF_CYCLE = fault(Code.CYCLES, "off_cycle")


def _against_comparator(call: BuiltinCall) -> Node:
    graph, function = call.ctx.graph, call.written.function
    node = replace(call, reading=replace(call.reading, strategy=None)).number("x")
    if (axis := node.axis("strategy")) is None:
        message = phrase(
            "the value given to `{function}` does not vary by strategy", function=function
        )
        raise error(Code.DIMENSIONS, call.given("x")[0].span, message, varies_by(node))
    if function == "averted" and _is_averted(node):
        message = phrase(
            "this is already an amount averted, so averting it again turns its sign round"
        )
        hint = phrase("give it the outcome itself, as in `averted(deaths)`")
        call.ctx.problems.add(Code.DOUBTFUL_KIND, call.given("x")[0].span, message, hint)
    first = graph.element(node, axis, 0)
    a, b = (node, first) if function == "incremental" else (first, node)
    return replace(graph.call("difference", a, b, span=call.written.span), kind=node.kind)


def _is_averted(node: Node) -> bool:
    """Whether it is the comparator's value less each strategy's, under a name or times a factor."""
    while isinstance(node.op, ops.Named) or node.op == ops.Apply(Primitive.MULTIPLY):
        if len(varying := [x for x in node.inputs if x.axis("strategy")]) != 1:
            return False
        node = varying[0]
    if node.op != ops.Call("difference"):
        return False
    first, each = node.inputs
    return isinstance(first.op, ops.Take) and first.inputs[0].id == each.id


def _undiscounted(call: BuiltinCall) -> Node:
    return replace(call, reading=replace(call.reading, discounted=False)).number("x")


def _base_case(call: BuiltinCall) -> Node:
    """A value that changes with the cycles is built again, from its inputs that do not."""
    graph, root = call.ctx.graph, call.ctx.formula(call.given("x")[0], call.scope, call.reading)

    def inputs(node: Node) -> tuple[Node, ...]:
        return node.inputs if node.drawn and node.by_cycle else ()

    if root.individual:
        message = phrase("`base_case` cannot read a value that differs between individuals")
        raise error(
            Code.NO_INDIVIDUAL, call.written.span, message, phrase("use it on the parameters")
        )
    if call.reading.census and reads_headcount(root):
        message = phrase(
            "`base_case` cannot read a `headcount`, which follows the model as it runs"
        )
        raise error(Code.POPULATION, call.written.span, message, phrase("use it on the parameters"))
    undrawn: dict[Node, Node] = {}
    for node in inputs_first([root], inputs, id):
        if not node.drawn:
            undrawn[node] = node
        elif node.by_cycle:
            sources = [undrawn[source] for source in node.inputs]
            undrawn[node] = graph.node(
                node.op, sources, node.span, node.kind, node.fault, node.axes
            )
        else:
            undrawn[node] = graph.node(ops.Undrawn(), [node], node.span, node.kind)
    return undrawn[root]


def _occupancy(call: BuiltinCall) -> Node:
    ctx, graph, model = call.ctx, call.ctx.graph, call.given("model")[0]
    name, span = call.name(model, phrase("a Markov model")), model.span
    hint = phrase("while a Markov model runs, `headcount(state)` gives the people in a state")
    call.reading.check_may_read_result("`occupancy`", span, hint)
    models = {n: part for n, part in ctx.spec.parts.items() if isinstance(part, ir.CohortModel)}
    if name not in models:
        message = phrase("there is no Markov model or partition `{name}`", name=name)
        raise error(Code.UNKNOWN_NAME, span, message, nearest(name, models))
    entries = [
        [(path, one) for path in strategy.paths for one in path.processes if one.name == name]
        for strategy in lower_strategies(ctx, call.reading.discounted)
    ]
    if not any(entries):
        ctx.problems.stop_on_errors()
        message = phrase("no strategy enters `{name}`", name=name)
        raise error(Code.INCOMPLETE, span, message, phrase("add `-> {name}` to one", name=name))
    call = replace(call, reading=replace(call.reading, within="`occupancy`"))
    state, totals = state_index(call, [s.name for s in models[name].states], f"`{name}`"), []
    for i, paths in enumerate(entries):
        own = replace(call, reading=replace(call.reading, strategy=i))
        own_state = ctx.for_strategy(state, own.reading)
        totals.append(graph.total(*(_in_state(own, *entry, own_state) for entry in paths)))
    kind = Kind("count" if ctx.spec.header.people else "probability")
    return graph.stack(ctx.axis("strategy", span), totals, span, kind)


def state_index(call: BuiltinCall, names: Iterable[str], owner: str) -> Node:
    """The position among these names of the call's `state`."""
    written, states = call.given("state")[0], tuple(names)
    key = call.ctx.formula(written, call.scope, call.reading)
    if not key.kind.is_text:
        message = phrase("this is not a state of {owner}", owner=owner)
        hint = phrase('name one: "{state}"', state=states[0])
        raise error(Code.NOT_A_NUMBER, written.span, message, hint)
    unknown = fault(Code.LOOKUP, "unknown_state", model=owner, states=states)
    op = ops.Locate(Dimension("", states), by_text=True)
    return call.ctx.graph.node(op, [key], written.span, fault=unknown)


def _in_state(call: BuiltinCall, path: Path, process: Process, index: Node) -> Node:
    """Those of a strategy's people who have come along this path, and are in the state."""
    graph, timeline, at = call.ctx.graph, process.timeline, call.given("at")[0]
    time = call.ctx.number(at, call.scope, call.reading.at(cycle_length=timeline.cycle_length))
    given = time, timeline.cycle_length, timeline.count
    cycles = graph.call("whole_up_to", *given, span=at.span, fault=_OFF_CYCLE)
    terms = (
        graph.product(
            graph.operate(index, "==", i),
            groupings.occupancy_at(graph, timeline, state, cycles),
        )
        for i, state in enumerate(process.states)
        if _may_be(index, i, graph.texts)
    )
    held = groupings.of_strategy(graph, path, graph.total(*terms))
    if not held.individual:
        return held
    # A fault cannot be traced through a mean, so these are checked by themselves.
    if cycles.individual:
        call.ctx.require(cycles, shares=[path.share])
    checks = (graph.operate(node, "*", 0) for node in (index, cycles) if not node.individual)
    return graph.total(*checks, graph.mean(graph.zero_faults(held)))


def _may_be(index: Node, position: int, texts: Sequence[str]) -> bool:
    """A state that is named outright spares the sums of all the others."""
    if not (isinstance(index.op, ops.Locate) and isinstance(key := index.inputs[0].op, ops.Number)):
        return True
    names, written = index.op.dimension.labels, texts[int(key.value)]
    return written not in names or written == names[position]


LOWERED: dict[str, Callable[[BuiltinCall], Node]] = {
    "incremental": _against_comparator,
    "averted": _against_comparator,
    "undiscounted": _undiscounted,
    "base_case": _base_case,
    "occupancy": _occupancy,
    "icer_of": icer_of,
}
