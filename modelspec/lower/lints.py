"""Warnings for what is well formed but usually a mistake, such as a spreadsheet's habits with time."""

import re

from modelspec import ir
from modelspec.arrays import folded
from modelspec.diagnostics import Code, Span
from modelspec.lower.context import Lowering
from modelspec.lower.scope import ReadContext
from modelspec.program import Node, ops

_AGES = ("age", "edad", "idade")
_RATE = re.compile(r"(?:^|[\W_])(?:rate|tasa|taxa)(?:$|[\W_])")


def _named(formulas: tuple[ir.Formula, ...], *names: str) -> str | None:
    return next((f.name for f in formulas if isinstance(f, ir.Name) and f.name in names), None)


def _unless_yearly(
    ctx: Lowering, reading: ReadContext, span: Span, message: str, hint: str
) -> None:
    """Warn if this is read in a Markov model whose cycle is not a year."""
    if length := reading.clock("cycle_length"):
        ctx.notice(ctx.graph.operate(length, "!=", 1), Code.DOUBTFUL_TIME, span, message, hint)


def comparison(ctx: Lowering, formula: ir.Binary, reading: ReadContext) -> None:
    sides = (formula.left, formula.right)
    numbers = [side for side in sides if isinstance(side, ir.Number) and side.value]
    if (count := _named(sides, "cycle", "state_cycle")) and any(
        n.unit not in ("", "%") for n in numbers
    ):
        message = f"`{count}` counts cycles, and the other side is in years"
        hint = f"compare it with a plain number, or use `{count.replace('cycle', 'time')}`"
        ctx.problems.add(Code.DOUBTFUL_KIND, formula.span, message, hint)
    elif (
        (clock := _named(sides, "time", "state_time", "elapsed"))
        and numbers
        and not numbers[0].unit
    ):
        number = ir.formula_text(numbers[0])
        message = f"`{clock}` is in years, so this `{number}` is read as years, not as cycles"
        _unless_yearly(
            ctx, reading, formula.span, message, f"write `{number} years` or `{number} cycles`"
        )


def lookup(ctx: Lowering, key: ir.Argument, reading: ReadContext) -> None:
    value = key.value
    while isinstance(value, ir.Binary) and value.operator in "+-" and folded(key.name) in _AGES:
        if _named((value.left, value.right), "cycle"):
            message = "this makes people a year older in each cycle, and a cycle is not a year"
            _unless_yearly(ctx, reading, key.value.span, message, "add `time`, which is in years")
        value = value.left


def chance(ctx: Lowering, node: Node, span: Span, reading: ReadContext) -> None:
    while isinstance(node.op, ops.Take | ops.Named) and not node.kind.name:
        node = node.inputs[0]
    column = node.op.column if isinstance(node.op, ops.Constant) and not node.kind.name else None
    if column and _RATE.search(folded(column.name)):
        message = f"the column `{column.name}` seems to hold rates, and is the chance in a cycle"
        hint = "convert it with `rate_to_prob(...)`, or declare its kind on a `let`"
        _unless_yearly(ctx, reading, span, message, hint)


def call(ctx: Lowering, formula: ir.Call, reading: ReadContext) -> None:
    if formula.function not in ("inflate", "rate_to_prob"):
        return
    given = {argument.name: ir.formula_text(argument.value) for argument in formula.arguments}
    if all(re.fullmatch(r"(?:19|20)\d\d|year", given.get(name, "")) for name in ("from", "to")):
        message = "`from:` and `to:` are values of a price index, and these look like years"
        hint = "look the index up, as in `from: prices.cpi[year: 2019]`"
        ctx.problems.add(Code.DOUBTFUL_KIND, formula.span, message, hint)
    if given.get("rate", "").endswith((" / 12", " / 52")) and "period" not in given:
        message = "`rate_to_prob` scales a yearly rate to the cycle, so this scales it twice"
        _unless_yearly(ctx, reading, formula.span, message, "pass the yearly rate as it is")
