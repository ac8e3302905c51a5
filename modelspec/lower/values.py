"""Lowers a name that is declared at the top level: a value, a dimension, a result or a clock."""

from modelspec import ir
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, ModelError, Span, error, offering, phrase, quoted
from modelspec.functions import CONSTANTS
from modelspec.lower import bounds, labels
from modelspec.lower.budget import lower_budget
from modelspec.lower.context import Lowering
from modelspec.lower.decision import lower_decision
from modelspec.lower.dependence import HEADCOUNT
from modelspec.lower.models.strategies import lower_outcome
from modelspec.lower.parameters import lower_parameter
from modelspec.lower.persons import lower_person
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import Node, ops

_Key = tuple[str, ReadContext]  # a declared value, and the context that it is lowered in
_A_PARAMETER, _A_PERSON = phrase("a parameter"), phrase("a `person`")


def read_name(ctx: Lowering, name: str, span: Span, reading: ReadContext) -> Node:
    spec = ctx.spec
    if name in ir.CLOCKS:
        return reading.required_clock(name, span)
    if name in ctx.reads:
        return _declared(ctx, name, reading)
    if name in spec.dims:
        return labels.own_labels(ctx, ctx.axis(name, span), span)
    if name in spec.outcomes:
        reading.check_may_read_result(f"`{name}`", span)
        return lower_outcome(ctx, spec.outcomes[name], reading.discounted)
    _refuse_non_value(spec, name, span)
    if name in CONSTANTS:
        return ctx.graph.number(CONSTANTS[name], span)
    reading.check_may_read_result(f"`{name}`", span)
    if name in spec.budget_rows and (budget := lower_budget(ctx)):
        return budget.totals[name]
    if name not in (decision := lower_decision(ctx, reading.discounted)):
        hint = phrase("add `decision { cost: ...; effect: ...; threshold: ... }`")
        message = phrase("the spec's `decision` gives no `{name}`", name=name)
        raise error(Code.INCOMPLETE, span, message, hint)
    return decision[name]


def read_category(ctx: Lowering, formula: ir.Field, reading: ReadContext) -> Node:
    reading.check_may_read_result(f"`{ir.formula_text(formula)}`", formula.span)
    outcome = ctx.spec.outcomes[formula.owner.name]
    return lower_outcome(ctx, outcome, reading.discounted, formula.name)


def _refuse_non_value(spec: ir.Spec, name: str, span: Span) -> None:
    if name in spec.functions:
        message = phrase("`{name}` is a function", name=name)
        raise error(Code.MISUSED_NAME, span, message, phrase("call it: `{name}(...)`", name=name))
    if name in spec.tables:
        columns = [*spec.tables[name].numbers, *spec.tables[name].words]
        hint = phrase(
            "name a column: {columns}", columns=quoted((f"{name}.{c}" for c in columns), last="or")
        )
        hint = offering(hint, *(f"{name}.{c}" for c in columns[:10] if c.isidentifier()), old=name)
        message = phrase("`{name}` is a table, not a value", name=name)
        raise error(Code.MISUSED_NAME, span, message, hint)
    if name in spec.parts:
        hint = phrase(
            "go on into it with `-> {name}`, and read its results through the outcomes", name=name
        )
        message = phrase("`{name}` is a part of the model, not a value", name=name)
        raise error(Code.MISUSED_NAME, span, message, hint)


def _declared(ctx: Lowering, name: str, reader: ReadContext) -> Node:
    """A parameter, `person`, `let` or indicator. The values that it reads are lowered first, so that a long
    chain of them needs no recursion."""

    def inputs(key: _Key) -> list[_Key]:
        value, reading = key
        others = () if key in ctx.values else ctx.reads[value].values
        return [_key(ctx, other, reading) for other in others]

    wanted = _key(ctx, name, reader)
    for key in inputs_first([wanted], inputs, tuple):
        if key not in ctx.values:
            try:
                ctx.values[key] = _lowered(ctx, *key)
            except ModelError as failure:
                ctx.values[key] = failure.diagnostics
    if not isinstance(found := ctx.values[wanted], Node):
        raise ModelError(found)
    return found


def _key(ctx: Lowering, name: str, reader: ReadContext) -> _Key:
    """A value takes from its reader only what it depends on, so most are lowered just once."""
    spec, reads = ctx.spec, ctx.reads[name]
    within = (
        _A_PARAMETER
        if name in spec.params
        else _A_PERSON
        if name in spec.persons
        else reader.within
    )
    return name, ReadContext(
        clocks=reader.clocks if reads.clocks else (),
        discounted=reader.discounted,
        within=within if reads.results else "",
        census=reader.census if HEADCOUNT in reads.clocks else None,
        has_individual=name in spec.lets or name in spec.persons,
    )


def _lowered(ctx: Lowering, name: str, reading: ReadContext) -> Node:
    if name in ctx.spec.params:
        return lower_parameter(ctx, ctx.spec.params[name], reading)
    if name in ctx.spec.persons:
        return lower_person(ctx, ctx.spec.persons[name], reading)
    value = ctx.spec.lets.get(name) or ctx.spec.indicators[name]
    is_let = name in ctx.spec.lets
    node = (ctx.value if is_let else ctx.formula)(value.formula, Scope(), reading)
    named = ops.Named("let" if is_let else "indicator", name)
    node = ctx.graph.node(named, [node], value.span, node.kind)
    return bounds.as_declared(ctx, node, value, value.formula.span)
