"""Warns of changes to a parameter that run, but seem not to do what was meant."""

from collections.abc import Iterator, Sequence

from modelspec import ir
from modelspec.diagnostics import Code, figure, offering, phrase
from modelspec.functions.checks import SHARES_SLACK
from modelspec.functions.primitives import Primitive
from modelspec.lower import kinds
from modelspec.lower.context import Lowering
from modelspec.program import Distribution, Node

_AMOUNTS = ("money", "count", "years")
# A value of no stated kind is taken to be no share above 1, and no ratio either above 10.
_MOST_SHARE, _MOST_RATIO = 1, 10
_ROUNDED_SUM = 0.011


def warn_of_percentage(ctx: Lowering, param: ir.Param, old: Node, change: ir.Change) -> None:
    """`price + 20%` adds 0.2, and `price = -20%` gives -0.2."""
    assert change.formula
    graph, name = ctx.graph, param.name
    kind = kinds.declared(param.kind) if param.kind else old.kind
    may_be_amount = kind.name in _AMOUNTS or not (kind.name or old.by_cycle)
    if not may_be_amount or _percentage(ctx.spec, param.base):
        return
    changed = name + (ir.keys_text(change.keys) if change.keys else "")
    for sign, term in _terms(change.formula, "+"):
        if not (number := _percentage(ctx.spec, term)):
            continue
        text, value, is_whole = ir.formula_text(term), figure(number / 100), term is change.formula
        message = phrase(
            "`{text}` here is the plain number {value}, and not a share of `{name}`",
            text=text,
            value=value,
            name=name,
        )
        hint = phrase(
            "to change it by that share, write `{changed} = {name} * (1 {sign} {text})`",
            changed=changed,
            name=name,
            sign=sign,
            text=text,
        )
        # Only where the change is just that sum, or that percentage, is it plain what to replace.
        if ir.formula_text(change.formula) == (summed := f"{name} {sign} {text}"):
            hint = offering(hint, f"{name} * (1 {sign} {text})", old=summed)
        if is_whole:
            hint = offering(hint, f"{name} * (1 + {text})", f"{name} * {text}")
            hint += phrase(
                "; to take that share of it, `{changed} = {name} * {text}`",
                changed=changed,
                name=name,
                text=text,
            )
        size, most = graph.apply(Primitive.ABSOLUTE, old), _MOST_RATIO if is_whole else _MOST_SHARE
        is_amount = graph.one if kind.name else graph.operate(size, ">", most)
        ctx.notice(is_amount, Code.DOUBTFUL_CHANGE, term.span, message, hint)


def _terms(formula: ir.Formula, sign: str) -> Iterator[tuple[str, ir.Formula]]:
    """What a formula adds up, or chooses among, each with its sign."""
    opposite = "-" if sign == "+" else "+"
    match formula:
        case ir.Unary(operator="+" | "-" as operator, operand=operand):
            yield from _terms(operand, sign if operator == "+" else opposite)
        case ir.Binary(operator="+" | "-" as operator, left=left, right=right):
            yield from _terms(left, sign)
            yield from _terms(right, sign if operator == "+" else opposite)
        case ir.Conditional(then=then, otherwise=otherwise):
            yield from _terms(then, sign)
            yield from _terms(otherwise, sign)
        case ir.ByLabel(entries=entries):
            yield from (term for entry in entries for term in _terms(entry.value, sign))
        case _:
            yield sign, formula


def _percentage(spec: ir.Spec, formula: ir.Formula | None) -> float:
    """The number before the `%`, if this is a percentage or is declared as one. Otherwise 0."""
    if isinstance(formula, ir.Name) and not formula.local:
        param, let = spec.params.get(formula.name), spec.lets.get(formula.name)
        formula = param.base if param else let.formula if let else None
    if isinstance(formula, ir.Unary) and formula.operator == "-":
        return -_percentage(spec, formula.operand)
    return formula.value if isinstance(formula, ir.Number) and formula.unit == "%" else 0


def warn_of_shares(
    ctx: Lowering, distribution: Distribution, declared: Node, changes: Sequence[ir.Change]
) -> None:
    """The other shares of a `dirichlet` make no room for a changed one, since a model may leave that
    to a `rest`."""
    graph, axis = ctx.graph, distribution.shares
    moves = [change for change in changes if change.formula]
    if not axis or distribution.base.by_cycle:
        return
    if not moves:
        # From a table, they may have been rounded.
        gap = graph.operate(graph.reduce("sum", distribution.base, [axis]), "-", 1)
        is_off = graph.operate(graph.apply(Primitive.ABSOLUTE, gap), ">", _ROUNDED_SUM)
        message = phrase(
            "the draws sum to 1 over `{dimension}`, and the base values do not", dimension=axis.name
        )
        hint = phrase("correct them, or leave them out to take the means")
        ctx.notice(is_off, Code.DISTANT_BASE, distribution.span, message, hint)
        return
    name, span = moves[-1].name, moves[-1].span
    before, after = (graph.reduce("sum", node, [axis]) for node in (declared, distribution.base))
    slack = graph.number(SHARES_SLACK, span)
    is_kept = graph.total(*(graph.call("within", after, x, slack) for x in (before, graph.one)))
    message = phrase(
        "after this change the shares of `{name}` do not sum to 1 over `{dimension}`",
        name=name,
        dimension=axis.name,
    )
    hint = phrase(
        "change the others too, or rescale them all: `{name} = {name} / sum({name}, over: {dimension})`",
        name=name,
        dimension=axis.name,
    )
    if len(moves) == 1 and (room := _making_room(moves[0], axis.name)):
        hint = phrase(
            "change the others too, or have them make room in proportion: `{change}`", change=room
        )
    ctx.notice(graph.operate(is_kept, "==", 0), Code.DOUBTFUL_CHANGE, span, message, hint)


def _making_room(change: ir.Change, over: str) -> str:
    """A change that sets the same share and scales the others, if this one sets one to a number."""
    key = next((key for key in change.keys if key.name == over), None)
    if not (key and isinstance(change.formula, ir.Number)):
        return ""
    name, label, share = change.name, ir.formula_text(key.value), ir.formula_text(change.formula)
    line = tuple(other for other in change.keys if other is not key)
    others = f"{name} * (1 - {share}) / (1 - {name}[{over}: {label}])"
    changed = name + (ir.keys_text(line) if line else "")
    return f"{changed} = if {over} == {label} then {share} else {others}"
