"""Lowers a formula to a node."""

from dataclasses import replace
from functools import partial

from modelspec import ir
from modelspec.arrays import UNIT_YEARS
from modelspec.depth import any_depth
from modelspec.diagnostics import Code, Span, error, phrase
from modelspec.functions.operators import COMPARISONS
from modelspec.functions.primitives import Primitive
from modelspec.lower import bounds, kinds, labels
from modelspec.lower.calls.dispatch import lower_call
from modelspec.lower.context import Lowering
from modelspec.lower.scope import ReadContext, Scope, Tracked
from modelspec.lower.values import read_category, read_name
from modelspec.program import Kind, Node, ops
from modelspec.program.curves import selection
from modelspec.program.kinds import UNKNOWN, YEARS


@any_depth
def lower_formula(ctx: Lowering, formula: ir.Formula, scope: Scope, reading: ReadContext) -> Node:
    graph, span = ctx.graph, formula.span
    graph.count_step(span)
    match formula:
        case ir.Number():
            return _literal(ctx, formula, reading)
        case ir.Text(value=text):
            return graph.number(graph.code(text), span, Kind("text"))
        case ir.Name(local=True):
            node = _for_individual(_local(ctx, formula, scope, reading), formula, reading)
        case ir.Name(name=name):
            node = _for_individual(read_name(ctx, name, span, reading), formula, reading)
        case ir.Field() if ctx.spec.names_category(formula):
            node = read_category(ctx, formula, reading)
        case ir.Field():
            node = labels.field(ctx, formula, scope)
        case ir.Unary(operator=operator):
            node = ctx.number(formula.operand, scope, reading)
            if operator == "not":
                node = graph.operate(node, "==", 0)
            elif operator == "-":
                node = replace(graph.apply(Primitive.NEGATIVE, node), kind=node.kind)
        case ir.Binary():
            node = _binary(ctx, formula, scope, reading)
        case ir.Conditional():
            test = ctx.number(formula.test, scope, reading)
            then = ctx.value(formula.then, scope, reading)
            otherwise = ctx.value(formula.otherwise, scope, reading)
            kind = kinds.alike(then.kind, otherwise.kind, span, ctx.problems)
            choose = partial(selection.choose, graph) if kind.is_curve else graph.choose
            node = replace(choose(test, then, otherwise), kind=kind)
        case ir.Call(builtin=True):
            node = lower_call(ctx, formula, scope, reading)
        case ir.Call(function=name):
            function = ctx.spec.functions[name]
            inner = scope.calling(function.formals, formula.arguments)
            node = ctx.value(_body(function, span), inner, reading)
        case ir.Select():
            node = labels.select(ctx, formula, scope, reading)
        case ir.ByLabel():
            node = labels.by_label(ctx, formula, scope, reading)
    return ctx.for_strategy(node, reading)


def _body(function: ir.Function, call: Span) -> ir.Formula:
    """Messages on a library's function point to the call, since that is what the user can change."""
    if not function.library:
        return function.formula
    return ir.rewritten(function.formula, lambda part: part.model_copy(update={"span": call}))


def _literal(ctx: Lowering, number: ir.Number, reading: ReadContext) -> Node:
    graph, value, span = ctx.graph, number.value, number.span
    if number.unit in ("", "%"):
        return graph.number(value / 100 if number.unit else value, span)
    if number.unit != "cycle":
        return graph.number(value * UNIT_YEARS[number.unit], span, YEARS)
    length = reading.required_clock("cycle_length", span)
    if value == 1:
        return length
    return replace(graph.operate(length, "*", value, span), kind=YEARS)


def _for_individual(node: Node, written: ir.Name, reading: ReadContext) -> Node:
    if node.individual and not reading.has_individual:
        message = phrase(
            "`{name}` differs between individuals, and here one value is needed for all",
            name=written.name,
        )
        hint = phrase("read it in a strategy or a model; to report its mean, add it to an outcome")
        raise error(Code.NO_INDIVIDUAL, written.span, message, hint)
    return node


def _local(ctx: Lowering, written: ir.Name, scope: Scope, reading: ReadContext) -> Node:
    name, local = written.name, scope.names[written.name]
    if isinstance(local, Node):
        return local
    if isinstance(local, Tracked):
        if held := reading.clock(local.clock):
            return held
        if not reading.clock("cycle"):
            message = phrase(
                "the track `{name}` changes in the cycles, and this is settled before they begin",
                name=name,
            )
            hint = phrase("use the `person` or the parameter that gives its first value")
            raise error(Code.NO_INDIVIDUAL, written.span, message, hint)
    if reading not in local.lowered:
        node = ctx.value(local.formula, local.scope, reading)
        if local.let and ctx.graph.editable:
            node = ctx.graph.node(ops.Named("local", name), [node], local.let.span, node.kind)
        if local.let:
            node = bounds.as_declared(ctx, node, local.let, local.formula.span)
        local.lowered[reading] = node
    return local.lowered[reading]


def _binary(ctx: Lowering, formula: ir.Binary, scope: Scope, reading: ReadContext) -> Node:
    graph, operator, span = ctx.graph, formula.operator, formula.span
    lower = ctx.formula if operator in ("==", "!=") else ctx.number
    a, b = lower(formula.left, scope, reading), lower(formula.right, scope, reading)
    if operator in ("and", "or"):
        # As an `if`, so that `n > 0 and x / n > 1` is safe.
        second = graph.operate(b, "!=", 0)
        sides = (second, graph.zero) if operator == "and" else (graph.one, second)
        return graph.choose(a, *sides)
    kind = UNKNOWN
    if operator in COMPARISONS:
        labels.check_comparison(ctx, a, b)
        labels.check_comparison(ctx, b, a)
        kinds.alike(a.kind, b.kind, span, ctx.problems)
    elif operator in "+-":
        kind = kinds.alike(a.kind, b.kind, span, ctx.problems)
    elif operator in "*/":
        kind = kinds.product(a.kind, b.kind, 1 if operator == "*" else -1)
    return replace(graph.operate(a, operator, b, span), kind=kind)
