"""Tests that scale every price."""

from collections.abc import Collection

import numpy as np

from modelspec import ir
from modelspec.analysis.verify.tested_model import TestedModel
from modelspec.analysis.verify.verdicts import TOLERANCE, judged, mismatch, skipped
from modelspec.backends.engine import BatchFunction
from modelspec.diagnostics import Span
from modelspec.functions.kinds import is_currency
from modelspec.functions.operators import COMPARISONS
from modelspec.program import Node, ops
from modelspec.program.reach import downstream
from modelspec.program.shapes import operands, operation
from modelspec.results.review import Note, Verdict


def _is_money(kind: ir.Kind | None) -> bool:
    return bool(kind and is_currency(kind.name) and not kind.per)


def _prices(model: TestedModel) -> dict[str, Node]:
    """The parameters in money that follow from no other such parameter."""
    variables, params = model.program.variables, model.spec.params
    money = {name: node for name, node in variables.items() if _is_money(params[name].kind)}
    priced = downstream(model.program.nodes, [node.id for node in money.values()])
    return {name: node for name, node in money.items() if node.inputs[0].id not in priced}


def _unclear(model: TestedModel, priced: Collection[int], outcomes: Collection[str]) -> set[int]:
    """The ids of the values that need not scale with the prices: a price could hide in them as a
    bare number, a cell or a parameter of no kind, or they test or round one. `outcomes` are such."""
    found, params = set[int](), model.spec.params
    for node in model.program.nodes:
        op, is_priced = node.op, node.id in priced
        if outcome := model.outcome_at(node):
            is_unclear = outcome.name in outcomes or not _is_money(outcome.kind)
        elif isinstance(op, ops.Named) and op.role == "param":
            is_derived = node.inputs[0].id in priced
            is_unclear = node.inputs[0].id in found if is_derived else not params[op.name].kind
        elif isinstance(op, ops.Held):  # a track may start from a bare price, or be set to one
            is_unclear = True
        elif isinstance(op, ops.Number | ops.Constant):
            is_unclear = node.kind.name != "years" and bool(model.base.value(node).any())
        elif operation(node) in COMPARISONS or node.kind.name == "years":
            is_unclear = is_priced
        elif parts := operands(node):
            choosers = (source for source in node.inputs if source not in parts)
            is_unclear = any(n.id in found for n in parts) or any(n.id in priced for n in choosers)
        else:
            is_unclear = is_priced or any(source.id in found for source in node.inputs)
        found |= {node.id} if is_unclear else set()
    return found


def _scaled_costs(model: TestedModel, factor: int) -> Verdict:
    """Every payoff and result in money must scale with the prices, unless it is unclear."""
    spec, program, prices = model.spec, model.program, _prices(model)
    flows = [flow for flow in model.flows if _is_money(spec.outcomes[flow.outcome].kind)]
    totals = {n: program.outputs[n] for n, one in spec.indicators.items() if _is_money(one.kind)}
    if not flows and not totals:
        return skipped("no_costs")
    totals |= {"decision.cost": program.decision["cost"]} if program.decision else {}
    # An effect that is more than a bare outcome may rightly count money, as a net benefit does.
    effect = program.decision.get("effect")
    outcome = model.outcome_at(effect) if effect and factor else None
    effects = [effect] if effect and outcome and not _is_money(outcome.kind) else []

    # 1. Run the model with the prices scaled.
    paid = {flow: model.graph.mean(flow.total) for flow in flows}
    base = model.run_with(paid.values()) if program.individuals else model.base
    function = BatchFunction(base, prices, [*paid.values(), *totals.values(), *effects])
    run = function.run(lambda name, _: factor * model.base.value(prices[name]), 1)

    def note(name: str, node: Node, times: int, span: Span | None = None) -> list[Note]:
        usual = model.value(node, base)
        gap = mismatch(model.value(node, run), times * usual, TOLERANCE * np.abs(usual))
        return [Note("not_scaled", {"name": name, **gap}, span)] if gap else []

    # 2. Judge the payoffs. If a price moves people, as through uptake, nothing need scale.
    priced = downstream(program.nodes, [node.id for node in prices.values()])
    paths = [path for strategy in program.strategies for path in strategy.paths]
    shares = [p.share for p in paths] + [strategy.people for strategy in program.strategies]
    shares += [state.after for *_, process in program.entries for state in process.states]
    shares += [node for f in flows if f.in_process for node in (f.people, f.weight)]
    if any(share.id in priced for share in shares):
        return skipped("prices_move_people")
    unscaled = {f: found for f in flows if (found := note(f.outcome, paid[f], factor, f.span))}
    unclear = _unclear(model, priced, {flow.outcome for flow in unscaled})
    left_out = {flow.span for flow in unscaled if flow.written.id in unclear}
    fails = list(
        {f.span: found[0] for f, found in unscaled.items() if f.span not in left_out}.values()
    )

    # 3. Judge the results.
    tested = {flow.span for flow in flows} - left_out
    for name, node in totals.items():
        found = note(name, node, factor)
        if not (found and node.id in unclear):
            tested.add(node.span)
            fails += found
    if not tested:
        return skipped("bare_costs")
    fails += [found for effect in effects for found in note("decision.effect", effect, 1)]
    return judged(fails, facts=[Note("left_out", {"count": len(left_out)})] if left_out else [])


def zero_costs(model: TestedModel) -> Verdict:
    return _scaled_costs(model, 0)


def doubled_costs(model: TestedModel) -> Verdict:
    return _scaled_costs(model, 2)
