"""The built-in `accrued`."""

from dataclasses import replace

from modelspec import ir
from modelspec.diagnostics import Code, error, phrase
from modelspec.functions.primitives import Primitive
from modelspec.lower import bounds
from modelspec.lower.accrual import Accruals, Window, terms_of
from modelspec.lower.calls.call import BuiltinCall
from modelspec.lower.calls.results import state_index
from modelspec.lower.models.strategies import lower_strategies
from modelspec.lower.scope import ReadContext
from modelspec.program import Node, ops
from modelspec.program.faults import fault
from modelspec.program.groupings import mean_of_sum

_BACKWARD = fault(Code.OUT_OF_RANGE, "backward_period", function="accrued")


def accrued(call: BuiltinCall) -> Node:
    ctx, graph, span = call.ctx, call.ctx.graph, call.written.span
    call.reading.check_may_read_result("`accrued`", span)
    kind = call.number("x").kind
    terms = list(
        terms_of(ctx, call.given("x")[0], call.scope, call.reading.discounted, "`accrued`")
    )
    totals = []
    for i in range(len(ctx.spec.strategies)):
        own = replace(call, reading=replace(call.reading, strategy=i, within="`accrued`"))
        (window, checks), in_state = _window(own), _states(own)
        parts = [graph.operate(check, "*", 0) for check in checks]  # these add only their faults
        for term in terms:
            strategy = lower_strategies(ctx, term.is_discounted)[i]
            accruals = Accruals(ctx, strategy, ReadContext(i, discounted=term.is_discounted))
            for flow in strategy.flows:
                if term.takes_in(flow):
                    part = accruals.within(flow, window)
                    part = graph.product(part, in_state[flow.state]) if in_state else part
                    parts.append(part if term.sign > 0 else graph.operate(part, "*", -1))
        totals.append(mean_of_sum(graph, [*parts, *([in_state[None]] if in_state else [])]))
    return graph.stack(ctx.axis("strategy", span), totals, span, kind)


def _window(call: BuiltinCall) -> tuple[Window, list[Node]]:
    """The window, and the values that must be valid for it to hold."""
    start, end = (_moment(call, name) if call.given(name) else None for name in ("from", "to"))
    checks = [node for node in (start, end) if node]
    if start and end:
        checks.append(bounds.period(call.ctx, start, end, _BACKWARD, call.given("to")[0].span))
    return Window(*(node and call.ctx.graph.zero_faults(node) for node in (start, end))), checks


def _moment(call: BuiltinCall, name: str) -> Node:
    """Nothing falls before time 0, so a cohort that starts late can be asked about earlier years."""
    graph, node, span = call.ctx.graph, call.number(name), call.given(name)[0].span
    node = graph.node(ops.Apply(Primitive.MAXIMUM), [node, graph.zero], span, node.kind)
    return bounds.as_kind(
        call.ctx,
        node,
        "years",
        span,
        phrase("`{name}` in `{function}`", name=name, function="accrued"),
    )


def _states(call: BuiltinCall) -> dict[str | None, Node]:
    """For each name of a state, and for no state, 1 where the call asks for it and else 0."""
    if not call.given("state"):
        return {}
    graph, parts = call.ctx.graph, call.ctx.spec.parts.values()
    models = (part for part in parts if isinstance(part, ir.CohortModel))
    if not (names := list(dict.fromkeys(state.name for model in models for state in model.states))):
        message, hint = phrase("this spec has no states"), phrase("leave `state:` out")
        raise error(Code.ARGUMENTS, call.given("state")[0].span, message, hint)
    index = state_index(call, names, phrase("any model"))
    return {name: graph.operate(index, "==", i) for i, name in enumerate([*names, None])}
