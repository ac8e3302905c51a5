"""Tests that set inputs to values at which the answer is known."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.analysis.verify.cohort import is_dead
from modelspec.analysis.verify.tested_model import TestedModel, edited, number
from modelspec.analysis.verify.verdicts import judged, mismatch, skipped
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.results.review import Note, Verdict
from modelspec.results.sensitivity import preferred

_LIVED = "years lived"  # an outcome that the tests add; no spec can hold this name
_COUNTS = ("start", "half_cycle", "end")
_BIG_MOVE = 0.1


def _states(model: TestedModel) -> list[ir.State]:
    return [state for markov in model.markovs.values() for state in markov.states]


def _paying(
    outcome: ir.Outcome, own: Callable[[ir.State, list[ir.Payoff]], list[ir.Payoff]]
) -> Callable[[Any], Any]:
    """An edit that counts the years lived, and pays the outcome only for time in states, by `own`."""

    def edit(record: Any) -> Any:
        if (
            isinstance(record, ir.Payoff)
            and record.outcome == outcome.name
            and (record.lasting or not record.per)
        ):
            return edited(record, amount=number(record, 0))
        if not isinstance(record, ir.State):
            return record
        timed = [p for p in record.body.payoffs if p.outcome == outcome.name and p.per]
        lived = ir.Payoff(
            span=record.span, outcome=_LIVED, amount=number(record, not is_dead(record)), per="year"
        )
        payoffs = (*(p for p in record.body.payoffs if p not in timed), *own(record, timed), lived)
        return edited(record, body=edited(record.body, payoffs=payoffs))

    return edit


def _is_utility(model: TestedModel, formula: ir.Formula) -> bool:
    """Whether it only passes on values that are declared as utilities."""
    values: dict[str, ir.Param | ir.Value] = {**model.spec.params, **model.spec.lets}
    utilities = {name for name, v in values.items() if v.kind and v.kind.name == "utility"}
    parts = model.behind(formula, stop=utilities)
    return all(isinstance(p, ir.Name) and (p.local or p.name in utilities) for p in parts)


def full_health(model: TestedModel) -> Verdict:
    """With every utility at 1, QALYs equal life years."""
    outcome, states = model.main("qaly"), _states(model)
    timed = [
        p for s in states for p in s.body.payoffs if outcome and p.outcome == outcome.name and p.per
    ]
    if not outcome or not timed:
        return skipped("no_state_qalys" if model.outcomes("qaly") else "no_qalys")
    if any(p.per != "year" and not _is_utility(model, p.amount) for p in timed):
        return skipped("own_conversion")

    def own(state: ir.State, payoffs: list[ir.Payoff]) -> list[ir.Payoff]:
        if state.death or payoffs:
            return payoffs if state.death else [edited(payoffs[0], amount=number(state, 1))]
        on_moves = (
            p for p in ir.payoffs_in(state) if p.outcome == outcome.name and not is_dead(state)
        )
        return [
            ir.Payoff(span=p.span, outcome=p.outcome, amount=number(p, 1), per="year")
            for p in on_moves
        ][:1]

    outcomes = {**model.spec.outcomes, _LIVED: edited(outcome, name=_LIVED)}
    run = model.variant(_paying(outcome, own), outcomes=outcomes, **model.outcomes_only)
    gap = mismatch(*(run.value(run.program.outputs[name]) for name in (outcome.name, _LIVED)))
    return judged(
        [Note("not_life_years", {"name": outcome.name, **gap}, outcome.span)] if gap else []
    )


def no_mortality(model: TestedModel) -> Verdict:
    """If nobody dies, life years equal the horizon."""
    states, spec = _states(model), model.spec
    dead, living = {s.name for s in states if is_dead(s)}, [s for s in states if not is_dead(s)]
    if not dead or not living or len(model.markovs) > 1:
        return skipped("several_markovs" if dead and living else "no_death")
    own = model.main("life_years")
    decisive = own and spec.decision and own.name in model.names_behind(spec.decision.effect)
    if own and not (any if decisive else all)(
        any(p.outcome == own.name and p.per for p in s.body.payoffs) for s in living
    ):
        own = None  # it counts only some of life, such as the years free of disease
    kind = ir.Kind(span=spec.header.span, name="life_years")
    lived = ir.Outcome(span=spec.header.span, name=_LIVED, kind=kind, discount=number(kind, 0))
    outcomes = {**spec.outcomes, _LIVED: lived} | (
        {own.name: edited(own, discount=lived.discount)} if own else {}
    )
    paying = _paying(own or lived, lambda _, payoffs: payoffs)

    def edit(record: Any) -> Any:
        if isinstance(record, ir.Jump) and record.to_state and record.target in dead:
            return edited(record, target=living[0].name)
        if isinstance(record, ir.State) and record.name in dead:
            return edited(record, body=ir.Body(span=record.span))
        return paying(record)

    run = model.variant(edit, outcomes=outcomes, **model.outcomes_only)
    total, horizons = run.program.outputs[(own or lived).name], _whole_horizons(run, dead)
    first, axis = next(iter(model.markovs.values())), total.axis("strategy")
    assert axis
    each = np.split(run.value(total), len(horizons), axis.position)
    gaps = [mismatch(found, wanted) for found, wanted in zip(each, horizons, strict=True)]
    notes = [Note("not_horizon", gap, (own or first).span) for gap in gaps if gap][:1]
    if notes and first.weights:
        return judged(warnings=[*notes, Note("by_weights")])
    return judged(notes)


def _whole_horizons(run: Run, dead: Collection[str]) -> list[Array]:
    """For each strategy, the years that its people would live if all who start alive stayed so."""
    years = {strategy.name: np.zeros(1) for strategy in run.program.strategies}
    for strategy, path, process in run.program.entries:
        horizon = run.value(process.timeline.count) * run.value(process.timeline.cycle_length)
        alive = sum(run.value(state.start) for state in process.states if state.name not in dead)
        years[strategy.name] = years[strategy.name] + run.value(path.share) * alive * horizon
    return list(years.values())


def zero_discount(model: TestedModel) -> Verdict:
    """With the discount rates at 0, each outcome equals its undiscounted total."""
    spec, header = model.spec, model.spec.header
    rates = [
        rate for rate in (header.discount, *(o.discount for o in spec.outcomes.values())) if rate
    ]
    if not rates or not spec.outcomes:
        return skipped("no_discount" if spec.outcomes else "no_strategies")
    names = {r.name for r in rates if isinstance(r, ir.Name) and r.name in spec.params}
    zero = number(header, 0)
    run = model.variant(
        changes=[ir.Change(span=header.span, name=name, formula=zero) for name in sorted(names)],
        header=edited(header, discount=zero),
        outcomes={name: edited(outcome, discount=None) for name, outcome in spec.outcomes.items()},
        **model.outcomes_only,
    )
    fails, warnings = list[Note](), list[Note]()
    for name, plain in model.undiscounted.items():
        if gap := mismatch(run.value(run.program.outputs[name]), plain):
            # A rate may also spread the cost of equipment; beside a clock, it discounts again.
            read = ((p, model.names_behind(p.amount)) for p in model.payoffs if p.outcome == name)
            again = [
                p.span for p, used in read if used & names and used & {"time", "elapsed", "cycle"}
            ]
            note = Note(
                "discounted_twice" if again else "rate_in_formulas",
                {"name": name, **gap},
                *again[:1],
            )
            (fails if again else warnings).append(note)
    return judged(fails, warnings)


def _answers(run: Run, outcomes: Iterable[str]) -> tuple[Array, list[int]]:
    """Each ratio against the comparator, or else the outcomes; and which strategies are preferred."""
    outputs, decision = run.program.outputs, run.program.decision
    if not decision:
        return np.concatenate([run.value(outputs[name]).ravel() for name in outcomes]), []
    extra, gain = (run.value(decision[name]) for name in ("extra_cost", "gain"))
    best = []
    if (benefit := decision.get("net_benefit")) and (axis := benefit.axis("strategy")):
        best = preferred(run.value(benefit), axis.position).ravel().tolist()
    return (extra / np.where(gain == 0, np.nan, gain)).ravel(), best


def _counted(count: str, record: Any) -> Any:
    return edited(record, count=count, weights=None) if isinstance(record, ir.Markov) else record


def counting(model: TestedModel) -> Verdict:
    """How much the answer depends on the counting method, such as a half-cycle correction."""
    if not model.entries or not model.spec.outcomes:
        return skipped("no_markov")
    (usual, best), moves, switches = _answers(model.base, model.spec.outcomes), {}, []
    for count in _COUNTS:
        other, now_best = _answers(model.variant(partial(_counted, count)), model.spec.outcomes)
        shares = (other - usual) / np.where(usual == 0, np.nan, np.abs(usual))
        moves[count] = round(max(shares[np.isfinite(shares)].tolist(), key=abs, default=0), 9)
        switches += [Note("count_switches", {"count": count})] if now_best != best else []
    key = "count_moves_icer" if model.program.decision else "count_moves"
    notes = [Note(key, {"count": count, "share": share}) for count, share in moves.items() if share]
    big = max(map(abs, moves.values())) > _BIG_MOVE
    return judged(warnings=switches + notes) if switches or big else judged(facts=notes)
