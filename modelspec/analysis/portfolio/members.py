"""Runs one model for a portfolio."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.analysis.base_case import evaluation, quoted_formulas, stated_rates
from modelspec.analysis.case import Case
from modelspec.analysis.expectations import failed_checks
from modelspec.analysis.portfolio.measures import (
    HEALTH_KINDS,
    as_effect,
    cost_measure,
    discount_rates,
    is_quotient,
    league_scale,
    may_hide_money,
    measure_of,
)
from modelspec.analysis.ratios import reported
from modelspec.analysis.sampling import LOT, Sampling
from modelspec.arrays import LabelledArray, aligned, narrowed
from modelspec.backends.engine import Run
from modelspec.diagnostics import Code, error, phrase
from modelspec.functions.frontier import POOLED
from modelspec.lower import Extras
from modelspec.program import Node
from modelspec.program.reach import upstream
from modelspec.results.evidence import evidence
from modelspec.results.portfolio import Indicator, Member
from modelspec.results.ratios import Ratios
from modelspec.results.request import Request
from modelspec.results.scale import COST, EFFECT


def member(
    name: str,
    request: Request,
    named: tuple[str, str] | None,
    scenarios: Sequence[str],
    changes: Sequence[str],
) -> Member:
    """`named` are the indicators that are its net cost and its gain, in place of a decision."""
    spec, decision = request.spec, request.spec.decision
    subgroups = decision.subgroups if decision else ()
    pooled = [dim for dim in subgroups if POOLED in request.where.get(dim, [POOLED])]
    # Only the decision has a pooled label, and it rests on the inputs of every subgroup.
    request = replace(request, where={d: x for d, x in request.where.items() if d not in pooled})
    quoted, rates = quoted_formulas(spec), stated_rates(spec)
    case = Case.of(request, Extras(formulas=quoted, optional=rates))
    program, run = case.program, case.run(check_intervals=False)
    scales = case.units.scales

    if named:
        cost_node, gain_node = (program.outputs[indicator] for indicator in named)
        net_cost, gain = _together(run.labelled(cost_node), run.labelled(gain_node))
        cost, effect = (spec.indicators[indicator] for indicator in named)
        _require_increment(cost, narrowed(net_cost, request.where), spec)
        _require_increment(effect, narrowed(gain, request.where), spec)
        _require_kinds(cost, cost_node, effect, gain_node, case.currency_of(cost_node))
        formulas = cost.formula, effect.formula
        money = cost_measure(cost_node, league_scale(cost.name, scales), spec)
        health = measure_of(gain_node, effect, league_scale(effect.name, scales), spec)
    else:
        assert decision
        nodes = program.decision
        net_cost, gain = _together(run.labelled(nodes["extra_cost"]), run.labelled(nodes["gain"]))
        cost_node, gain_node = nodes["extra_cost"], nodes["gain"]
        formulas = decision.cost, decision.effect
        money = cost_measure(nodes["cost"], league_scale(COST, scales, pooled), spec)
        health = measure_of(nodes["effect"], decision, league_scale(EFFECT, scales, pooled), spec)
        health = replace(health, kind=case.units.effect)

    texts = map(ir.formula_text, [*quoted, *rates])
    values = reported(case, run, {t: program.formulas[t] for t in texts if t in program.formulas})
    assumed = [p.name for p in spec.params.values() if evidence(p, request)[0] == "assumed"]
    outputs = reported(case, run, {key: program.outputs[key] for key in spec.indicators})
    return Member(
        name=name,
        request=request,
        scenarios=scenarios,
        changes=changes,
        net_cost=net_cost,
        gain=gain,
        cost=money,
        effect=as_effect(health),
        people=scales.get(named[0] if named else COST),
        named=named,
        indicators={key: _indicator(key, array, case) for key, array in outputs.items()},
        rates=(
            discount_rates(formulas[0], spec, values),
            discount_rates(formulas[1], spec, values),
        ),
        quoted=values,
        inputs=reported(case, run, {p: program.inputs[p] for p in assumed if p in program.inputs}),
        failed_checks=failed_checks(spec),
        deviations=_deviations(case, run, cost_node, gain_node) if program.individuals else None,
    )


def _deviations(
    case: Case, run: Run, cost: Node, gain: Node
) -> tuple[LabelledArray, LabelledArray]:
    evaluation(case, run)  # for its warnings of what chance could change
    sampling = Sampling(run)
    labels = {**cost.labels, **gain.labels}
    lots = {LOT: sampling.lots[LOT][1:]}
    replicates = (
        aligned(sampling.replicates(node), labels | sampling.lots) for node in (cost, gain)
    )
    of_cost, of_gain = (LabelledArray(sampling.deviations(x), labels | lots) for x in replicates)
    return of_cost, of_gain


def _together(cost: LabelledArray, gain: LabelledArray) -> tuple[LabelledArray, LabelledArray]:
    """The two arrays with the same labels."""
    labels = {**cost.labels, **gain.labels}
    cost, gain = (LabelledArray(aligned(array, labels), labels) for array in (cost, gain))
    return cost, gain


def _indicator(name: str, values: LabelledArray, case: Case) -> Indicator:
    node, declared = case.program.outputs[name], case.spec.indicators[name]
    measure = measure_of(node, declared, league_scale(name, case.units.scales), case.spec)
    read = {axis.name for source in upstream([node]) for axis in source.dimensions}
    has_no_scale = isinstance(values, Ratios) or "%" in measure.units or is_quotient(node)
    # Where a model gives no value a currency, any plain number may be money.
    is_untyped = not any(source.kind.currencies for source in case.program.nodes)
    is_unclear = may_hide_money(node) or (
        is_untyped and not measure.kind and "%" not in measure.units
    )
    return Indicator(values, measure, has_no_scale, is_unclear, frozenset(read - {*values.dims}))


def _require_increment(indicator: ir.Value, values: LabelledArray, spec: ir.Spec) -> None:
    name, span = indicator.name, indicator.span
    if values.values.dtype.kind != "f" or not np.isfinite(values.values).all():
        message = phrase("`{name}` is not always a number, so it cannot be ranked", name=name)
        raise error(Code.REQUEST, span, message, phrase("choose some labels with `--where`"))
    if "strategy" in values.dims and values.sel(strategy=spec.comparator).values.any():
        message = phrase(
            "`{name}` is not 0 for the comparator, `{comparator}`, so it is no difference from it",
            name=name,
            comparator=spec.comparator,
        )
        hint = phrase("name an indicator that is written with `incremental` or `averted`")
        raise error(Code.REQUEST, span, message, hint)


def _require_kinds(
    cost: ir.Value, cost_node: Node, gain: ir.Value, gain_node: Node, currency: str
) -> None:
    if gain_node.kind.currencies or cost_node.kind.name in HEALTH_KINDS:
        message = phrase(
            "`{cost}` must be money and `{gain}` must be health", cost=cost.name, gain=gain.name
        )
        hint = phrase("check what `--cost` and `--gain` name")
        raise error(Code.REQUEST, gain.span, message, hint)
    if (unit := cost.text("unit")) and unit != currency:
        message = phrase(
            '`{cost}` is in "{unit}", and a net cost must be in plain money',
            cost=cost.name,
            unit=unit,
        )
        raise error(
            Code.REQUEST, cost.span, message, phrase("name an indicator that has no `unit`")
        )
