"""Tests that scale every price."""

from collections.abc import Callable, Collection
from typing import Any

from modelspec import ir
from modelspec.analysis.verify.tested_model import TestedModel, edited, number
from modelspec.analysis.verify.verdicts import TOLERANCE, judged, mismatch, skipped
from modelspec.functions.kinds import is_currency
from modelspec.results.review import Note, Verdict


def _prices(model: TestedModel) -> tuple[list[ir.Param], set[str]]:
    """The parameters that are prices and follow from no other price; and the names of all the
    parameters that have a kind and follow from no price."""
    params = model.spec.params
    money = {n for n, p in params.items() if p.kind and is_currency(p.kind.name) and not p.kind.per}
    derived = {
        n for n in money if model.names_behind(ir.Name(span=params[n].span, name=n)) & money - {n}
    }
    prices = [params[name] for name in params if name in money - derived]
    return prices, {name for name, param in params.items() if param.kind} - derived


def _is_clear(model: TestedModel, formula: ir.Formula, known: Collection[str]) -> bool:
    """Whether no price can hide in a formula as a bare number, a cell or a parameter of no kind."""
    spec, hidden = model.spec, set[int]()
    for part in model.behind(formula, stop=known):
        if isinstance(part, ir.Select | ir.Conditional):  # what chooses is no price
            choosers = part.keys if isinstance(part, ir.Select) else [part.test]
            hidden |= {id(r) for chooser in choosers for r in ir.descendants(chooser)}
        bare = isinstance(part, ir.Number) and part.value and not part.unit
        unknown = (
            isinstance(part, ir.Name)
            and not part.local
            and part.name in spec.params
            and not spec.params[part.name].kind
        )
        if id(part) not in hidden and (bare or unknown or isinstance(part, ir.Field)):
            return False
    return True


def _scaled_costs(model: TestedModel, factor: int) -> Verdict:
    """Costs must scale with the prices. If the whole model fails that, only the formulas that can hold
    no hidden price are held to it."""
    prices, known = _prices(model)
    if prices and (whole := _scaled(model, prices, factor, lambda _: True)).status == "pass":
        return whole
    return _scaled(model, prices, factor, lambda formula: _is_clear(model, formula, known))


def _scaled(
    model: TestedModel, prices: list[ir.Param], factor: int, tested: Callable[[ir.Formula], bool]
) -> Verdict:
    spec = model.spec
    money = {name for name, outcome in spec.outcomes.items() if is_currency(outcome.kind.name)}
    paid = [payoff for payoff in model.payoffs if payoff.outcome in money]
    unclear = {p.span for p in paid if not tested(p.amount)}
    indicators = {
        name: value
        for name, value in spec.indicators.items()
        if value.kind and is_currency(value.kind.name) and not value.kind.per
        if tested(value.formula)
    }
    if len(unclear) == len(paid) and not indicators:
        return skipped(
            "bare_costs" if paid or any(i.kind for i in spec.indicators.values()) else "no_costs"
        )

    def edit(record: Any) -> Any:
        left_out = isinstance(record, ir.Payoff) and record.span in unclear
        return edited(record, amount=number(record, 0)) if left_out else record

    def times(param: ir.Param) -> ir.Change:
        old = ir.Name(span=param.span, name=param.name, local=True)
        formula = ir.Binary(span=param.span, operator="*", left=old, right=number(param, factor))
        return ir.Change(span=param.span, name=param.name, formula=formula)

    first, second = (model.variant(edit, changes) for changes in ([], [*map(times, prices)]))
    before, after = first.program, second.program
    pairs = {
        name: (before.outputs[name], after.outputs[name], factor) for name in (*money, *indicators)
    }
    if spec.decision and tested(spec.decision.cost):
        pairs["decision.cost"] = before.decision["cost"], after.decision["cost"], factor
        if factor:
            pairs["decision.effect"] = before.decision["effect"], after.decision["effect"], 1
    gaps = {
        n: mismatch(second.value(b), k * first.value(a), TOLERANCE * abs(first.value(a)))
        for n, (a, b, k) in sorted(pairs.items())
    }
    fails = [Note("not_scaled", {"name": name, **gap}) for name, gap in gaps.items() if gap]
    return judged(fails, facts=[Note("left_out", {"count": len(unclear)})] if unclear else [])


def zero_costs(model: TestedModel) -> Verdict:
    return _scaled_costs(model, 0)


def doubled_costs(model: TestedModel) -> Verdict:
    return _scaled_costs(model, 2)
