"""Lowers a name that is declared at the top level: a value, a dimension, a result or a clock."""

from modelspec import ir
from modelspec.diagnostics import Code, ModelError, Span, error, quoted
from modelspec.functions import CONSTANTS
from modelspec.lower import bounds, labels
from modelspec.lower.context import Lowering
from modelspec.lower.decision import lower_decision
from modelspec.lower.dependence import RESULT
from modelspec.lower.models.strategies import lower_outcome
from modelspec.lower.parameters import lower_parameter
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import Node, ops


def read_name(ctx: Lowering, name: str, span: Span, reading: ReadContext) -> Node:
    spec = ctx.spec
    if name in ir.CLOCKS:
        return reading.required_clock(name, span)
    if declaration := spec.params.get(name) or spec.lets.get(name) or spec.indicators.get(name):
        return _declared(ctx, declaration, reading)
    if name in spec.dims:
        return labels.own_labels(ctx, ctx.axis(name, span), span)
    if name in spec.outcomes:
        reading.allow_result(f"`{name}`", span)
        return lower_outcome(ctx, spec.outcomes[name], reading.discounted)
    _refuse_non_value(spec, name, span)
    if name in CONSTANTS:
        return ctx.graph.number(CONSTANTS[name], span)
    reading.allow_result(f"`{name}`", span)
    if name not in (decision := lower_decision(ctx, reading.discounted)):
        hint = "add `decision { cost: ...; effect: ...; threshold: ... }`"
        raise error(Code.INCOMPLETE, span, f"the spec's `decision` gives no `{name}`", hint)
    return decision[name]


def _refuse_non_value(spec: ir.Spec, name: str, span: Span) -> None:
    if name in spec.functions:
        raise error(Code.MISUSED_NAME, span, f"`{name}` is a function", f"call it: `{name}(...)`")
    if name in spec.tables:
        columns = [*spec.tables[name].numbers, *spec.tables[name].words]
        hint = f"name a column: {quoted((f'{name}.{c}' for c in columns), last='or')}"
        raise error(Code.MISUSED_NAME, span, f"`{name}` is a table, not a value", hint)
    if name in spec.parts:
        hint = f"go on into it with `-> {name}`, and read its results through the outcomes"
        raise error(Code.MISUSED_NAME, span, f"`{name}` is a part of the model, not a value", hint)


def _declared(ctx: Lowering, declaration: ir.Param | ir.Value, reader: ReadContext) -> Node:
    """A value takes from its reader only what it depends on, so most are lowered just once."""
    reads = ctx.reads[declaration.name]
    within = "a parameter" if isinstance(declaration, ir.Param) else reader.within
    reading = ReadContext(
        clocks=reader.clocks if reads - {RESULT} else (),
        discounted=reader.discounted,
        within=within if RESULT in reads else "",
    )
    if (key := (declaration.name, reading)) not in ctx.values:
        try:
            if isinstance(declaration, ir.Param):
                ctx.values[key] = lower_parameter(ctx, declaration, reading)
            else:
                ctx.values[key] = _derived(ctx, declaration, reading)
        except ModelError as failure:
            ctx.values[key] = failure.diagnostics
    if not isinstance(found := ctx.values[key], Node):
        raise ModelError(found)
    return found


def _derived(ctx: Lowering, value: ir.Value, reading: ReadContext) -> Node:
    node = ctx.formula(value.formula, Scope(), reading)
    name = ops.Named("indicator" if value.name in ctx.spec.indicators else "let", value.name)
    node = ctx.graph.node(name, [node], value.span, node.kind)
    return bounds.as_declared(ctx, node, value, value.formula.span)
