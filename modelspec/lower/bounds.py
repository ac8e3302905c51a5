"""Checks that a value has the kind, and lies in the range, that its use calls for."""

import math
from dataclasses import replace
from functools import cache

from modelspec import ir
from modelspec.arrays import UNIT_YEARS
from modelspec.diagnostics import Code, Span, error, figure, offering, phrase
from modelspec.functions.kinds import RANGES
from modelspec.lower import kinds
from modelspec.lower.context import Lowering
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import Kind, Node, ops
from modelspec.program.faults import Fault, fault
from modelspec.program.kinds import YEARS


@cache
def _rule(name: str) -> str:
    (low, high), kind = RANGES[name], Kind(name).described
    if math.isinf(high):
        return phrase("{kind} cannot be negative", kind=kind)
    if math.isinf(low):
        return phrase("{kind} is at most {most}", kind=kind, most=figure(high))
    return phrase("{kind} lies from 0 to 1", kind=kind)


def _in_range(ctx: Lowering, node: Node, name: str, span: Span, subject: str, code: Code) -> Node:
    low, high = RANGES.get(name, (-math.inf, math.inf))
    if math.isinf(low) and math.isinf(high):
        return node
    key = "share_out_of_range" if high == 1 else "out_of_range"
    outside = fault(code, key, subject=subject, rule=_rule(name))
    return ctx.graph.between(node, (low, high), outside, span)


def as_kind(
    ctx: Lowering, node: Node, name: str, span: Span, subject: str, code: Code = Code.OUT_OF_RANGE
) -> Node:
    """The value, checked for use as `subject`. `name` is a kind, `positive` or `not negative`."""
    if name in RANGES:
        kinds.require(node.kind, Kind(name), span, subject, ctx.problems)
        checked = _in_range(ctx, node, name, span, subject, code)
        # The checks of time find here each value that is read as years.
        return replace(checked, kind=YEARS) if name == "years" else checked
    if name == "positive":
        too_low = fault(code, "out_of_range", subject=subject, rule=phrase("must be above 0"))
        return ctx.graph.node(ops.Call("positive"), [node], span, node.kind, too_low)
    negative = fault(code, "out_of_range", subject=subject, rule=phrase("cannot be negative"))
    return ctx.graph.between(node, (0, math.inf), negative, span)


def as_declared(
    ctx: Lowering, node: Node, declaration: ir.Value | ir.Param | ir.Person, span: Span
) -> Node:
    """The value, checked against the kind that it is declared with, if any."""
    if declaration.kind is None:
        return node
    kinds.refuse_curve(node.kind, span)
    wanted, found, subject = kinds.declared(declaration.kind), node.kind, f"`{declaration.name}`"
    # Declaring a currency vouches for the unknown factor that converted to it.
    if found.certain or [power for _, power in found.currencies] != [1]:
        kinds.require(found, wanted, span, subject, ctx.problems)
    checked = _in_range(ctx, node, wanted.name, span, subject, Code.OUT_OF_RANGE)
    return replace(checked, kind=wanted)


def is_bare(formula: ir.Formula) -> bool:
    """Whether a formula is made of plain numbers alone."""
    parts = ir.descendants(formula)
    return all(isinstance(p, ir.Unary | ir.Binary) or getattr(p, "unit", None) == "" for p in parts)


def refuse_bare_duration(formula: ir.Formula, word: str) -> None:
    if isinstance(formula, ir.Text):
        unit = formula.value.rstrip("s") if formula.value.rstrip("s") in UNIT_YEARS else "month"
        message = phrase("`{word}` takes a length of time, and not text", word=word)
        hint = offering(phrase("write `1 {unit}`, without quotes", unit=unit), f"1 {unit}")
        raise error(Code.NOT_A_NUMBER, formula.span, message, hint)
    if is_bare(formula):
        text, is_one = ir.formula_text(formula), isinstance(formula, ir.Number)
        hint = offering(phrase("write `({text}) * 1 year`", text=text), f"({text}) * 1 year")
        if is_one:
            hint = phrase("write `{text} years` or `{text} months`", text=text)
            hint = offering(hint, f"{text} years", f"{text} months")
        message = phrase("`{word}` needs a unit of time", word=word)
        raise error(Code.BARE_DURATION, formula.span, message, hint)


def duration(
    ctx: Lowering, formula: ir.Formula, scope: Scope, reading: ReadContext, word: str
) -> Node:
    """A length of time: the formula that follows `cycle`, `horizon`, `every`, `for` or `after`."""
    refuse_bare_duration(formula, word)
    return as_kind(ctx, ctx.formula(formula, scope, reading), "years", formula.span, f"`{word}`")


def undrawn_duration(
    ctx: Lowering, formula: ir.Formula, scope: Scope, reading: ReadContext, word: str
) -> Node:
    """A `duration` that sets how many cycles or cohorts there are, and so is the same in all draws."""
    node = duration(ctx, formula, scope, reading, word)
    if node.drawn:
        hint = phrase("remove the distribution from the parameter that it depends on")
        message = phrase("`{word}` cannot be drawn", word=word)
        raise error(Code.DRAWN_TIME, formula.span, message, hint)
    return node


def period(ctx: Lowering, start: Node, end: Node, backward: Fault, span: Span) -> Node:
    """The time from `start` to `end`, which has this fault if it is negative."""
    return ctx.graph.between(ctx.graph.operate(end, "-", start), (0, math.inf), backward, span)
