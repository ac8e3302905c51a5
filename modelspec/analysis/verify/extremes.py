"""Tests that set inputs to values at which the answer is known."""

from collections import defaultdict
from collections.abc import Callable, Collection
from itertools import pairwise
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.analysis.verify.health import is_plain_life
from modelspec.analysis.verify.tested_model import (
    STAYS,
    TestedModel,
    builtin,
    edited,
    number,
    stays,
    up_to,
)
from modelspec.analysis.verify.verdicts import judged, mismatch, skipped
from modelspec.arrays import UNIT_YEARS
from modelspec.diagnostics import Span
from modelspec.program import Flow, GraphBuilder, Node, Strategy
from modelspec.program.shapes import follows_clock, operation
from modelspec.results.review import Note, Verdict

_LIVED = "years lived"  # an outcome that the tests add; no spec can hold this name


def _states(model: TestedModel) -> list[ir.State]:
    return [state for part in model.cohort_models.values() for state in part.states]


def _dead(model: TestedModel) -> set[Span]:
    """The places of the states of death, since two models may each have a state of one name."""
    entries = model.program.entries
    return {entry[2].states[i].span for entry in entries for i in model.dead(*entry)}


def _for_time(body: ir.Body, outcome: ir.Outcome) -> list[ir.Payoff]:
    return [payoff for payoff in body.payoffs if payoff.outcome == outcome.name and payoff.per]


def _paying(
    outcome: ir.Outcome,
    unlived: Collection[Span],
    own: Callable[[ir.State, list[ir.Payoff]], list[ir.Payoff]],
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
        timed = _for_time(record.body, outcome)
        years = number(record, record.span not in unlived)
        lived = ir.Payoff(span=record.span, outcome=_LIVED, amount=years, per="year")
        payoffs = (*(p for p in record.body.payoffs if p not in timed), *own(record, timed), lived)
        return edited(record, body=edited(record.body, payoffs=payoffs))

    return edit


def _converts_itself(model: TestedModel, flow: Flow, cycle: float) -> bool:
    """Whether a payoff may be a utility that its author has already scaled to a month or a cycle."""
    period = UNIT_YEARS.get(flow.per or "", cycle)
    if flow.written.kind.name != "utility" or follows_clock(flow.written):
        return period != 1
    return period != 1 and bool((model.value(flow.written) <= period).all())


def _is_loss(model: TestedModel, flow: Flow) -> bool:
    is_weight = flow.written.kind.name == "disability" and operation(flow.written) != "-"
    total = flow.total
    if total.individual:  # nobody may be there at the moments which this one flow counts
        total = model.graph.total(*(own.total for own in model.flows if own.span == flow.span))
    return is_weight or bool((model.value(total) <= 0).all())


def _shared_payoffs(model: TestedModel, outcome: ir.Outcome) -> dict[Span, list[ir.Payoff]]:
    """What each state, by its place, is paid for time by the `while`s that list it."""
    found = defaultdict[Span, list[ir.Payoff]](list)
    for part in model.cohort_models.values():
        places = {state.name: state.span for state in part.states}
        for shared in part.whiles:
            for name in places.keys() & (shared.states or ()):
                found[places[name]] += _for_time(shared.body, outcome)
    return found


def _forgetful(model: TestedModel, outcome: ir.Outcome) -> set[str]:
    """The models that pay none of an outcome, though one before them in a chain does. A chain may
    rightly begin with a model that pays none, as a run-in."""
    paying = {flow.process for flow in model.flows if flow.outcome == outcome.name}
    return {
        process.name
        for _, path, process in model.entries
        if process.name not in paying and any(one.name in paying for one in up_to(path, process))
    }


def full_health(model: TestedModel) -> Verdict:
    """With every utility at 1, QALYs equal life years."""
    outcome = model.main("qaly")
    timed = [
        (flow, process)
        for strategy, path, process in model.program.entries
        for flow in stays(strategy, path, process)
        if outcome and flow.outcome == outcome.name
    ]
    if not outcome or not timed:
        return skipped("no_state_qalys" if model.outcomes("qaly") else "no_qalys")
    if all(_is_loss(model, flow) for flow, _ in timed):
        return skipped("only_losses")
    if any(flow.state is None and not _is_loss(model, flow) for flow, _ in timed):
        return skipped("utility_under_curve")
    # What a `while` takes away, such as a disutility of treatment, is left out at full health.
    utilities = [(f, p) for f, p in timed if not (f.shared_by and _is_loss(model, f))]
    if any(
        _converts_itself(model, f, model.value(p.timeline.cycle_length).max()) for f, p in utilities
    ):
        return skipped("own_conversion")
    # A model that pays no QALYs at all, such as one of a treatment's costs, holds no years to count.
    paying = {process.name for _, process in timed}
    paying |= _forgetful(model, outcome)
    unpaid = (part for name, part in model.cohort_models.items() if name not in paying)
    unlived = _dead(model) | {state.span for part in unpaid for state in part.states}
    shared, kept = _shared_payoffs(model, outcome), {flow.span for flow, _ in utilities}

    def own(state: ir.State, payoffs: list[ir.Payoff]) -> list[ir.Payoff]:
        payoffs = [*payoffs, *(payoff for payoff in shared[state.span] if payoff.span in kept)]
        if state.span in unlived or payoffs:
            return [] if state.span in unlived else [edited(payoffs[0], amount=number(state, 1))]
        on_moves = (p for p in ir.payoffs_in(state) if p.outcome == outcome.name)
        return [
            ir.Payoff(span=p.span, outcome=p.outcome, amount=number(p, 1), per="year")
            for p in on_moves
        ][:1]

    in_states = _paying(outcome, unlived, own)

    def edit(record: Any) -> Any:
        if not isinstance(record, ir.While):
            return in_states(record)
        others = (payoff for payoff in record.body.payoffs if payoff.outcome != outcome.name)
        return edited(record, body=edited(record.body, payoffs=tuple(others)))

    outcomes = {**model.spec.outcomes, _LIVED: edited(outcome, name=_LIVED)}
    run = model.variant(edit, outcomes=outcomes, **model.outcomes_only)
    gap = mismatch(*(model.value(run.program.outputs[n], run) for n in (outcome.name, _LIVED)))
    return judged(
        [Note("not_life_years", {"name": outcome.name, **gap}, outcome.span)] if gap else []
    )


def _in_partitions(model: TestedModel) -> list[tuple[ir.State, ir.State]]:
    """Each state of a partition, with the next."""
    partitions = (part for part in model.cohort_models.values() if isinstance(part, ir.Partition))
    return [pair for partition in partitions for pair in pairwise(partition.states)]


def _never_falling(record: ir.Record) -> ir.Call:
    return builtin(record, "exponential_curve", rate=number(record, 0))


def no_mortality(model: TestedModel) -> Verdict:
    """If nobody dies, life years equal the horizon."""
    states, spec, unlived = _states(model), model.spec, _dead(model)
    living = [state for state in states if state.span not in unlived]
    if not unlived or not living:
        return skipped("no_death")
    firsts = (process.name for *_, process in model.program.entries if not process.follows)
    first, *others = (model.cohort_models[name] for name in dict.fromkeys(firsts))
    are_markovs = [isinstance(part, ir.Markov) for part in (first, *others)]
    if others and any(are_markovs):
        return skipped("several_markovs" if all(are_markovs) else "several_models")
    if any(a.span in unlived and b.span not in unlived for a, b in _in_partitions(model)):
        return skipped("dead_not_last")
    last_living = {a.span for a, b in _in_partitions(model) if b.span in unlived}
    own = model.main("life_years")
    paid = {f.state for f in model.flows if own and f.outcome == own.name and f.occasion in STAYS}
    # The decision's own outcome must count all of life, so a state that lacks it is a finding.
    is_whole = (any if own in model.decisive else all)(state.name in paid for state in living)
    if own and not (is_whole and None not in paid and is_plain_life(model, own)):
        own = None  # it counts only some of life, such as the years free of disease
    kind = ir.Kind(span=spec.header.span, name="life_years")
    lived = ir.Outcome(span=spec.header.span, name=_LIVED, kind=kind, discount=number(kind, 0))
    outcomes = {**spec.outcomes, _LIVED: lived} | (
        {own.name: edited(own, discount=lived.discount)} if own else {}
    )
    paying = _paying(own or lived, unlived, lambda _, payoffs: payoffs)

    spared = _instead_of_death(model, unlived)

    def edit(record: Any) -> Any:
        if isinstance(record, ir.Jump) and record.span in spared:
            return edited(record, target=spared[record.span])
        if isinstance(record, ir.State) and record.span in last_living:
            record = edited(record, until=_never_falling(record))
        if isinstance(record, ir.State) and record.span in unlived:
            return edited(record, body=ir.Body(span=record.span))
        return paying(record)

    case, counted = (
        model.variant_case(edit, outcomes=outcomes, **model.outcomes_only),
        set(model.cohort_models),
    )
    if own and len(counted) > 1 and not others:  # a chain, whose run-in holds no years to count
        timed = (f for f in model.flows if f.outcome == own.name and f.occasion in STAYS)
        counted = {str(flow.process) for flow in timed} | _forgetful(model, own)
    graph, program = GraphBuilder.extending(case.program), case.program
    horizons = [graph.mean(_whole_lives(graph, s, counted, unlived)) for s in program.strategies]
    run, total = case.extended(graph, horizons).bare_run(), program.outputs[(own or lived).name]
    axis = total.axis("strategy")
    assert axis
    each = np.split(model.value(total, run), len(horizons), axis.position)
    gaps = [
        mismatch(found, model.value(node, run)) for found, node in zip(each, horizons, strict=True)
    ]
    key = "not_whole_lives" if program.people else "not_horizon"
    notes = [Note(key, gap, (own or first).span) for gap in gaps if gap][:1]
    if notes and any(part.weights for part in model.cohort_models.values()):
        return judged(warnings=[*notes, Note("by_weights")])
    return judged(notes)


def _instead_of_death(model: TestedModel, unlived: Collection[Span]) -> dict[Span, str]:
    """For each move to a state of death, by its place, a living state of the same model."""
    found = {}
    for part in model.cohort_models.values():
        living = dict.fromkeys(state.name for state in part.states if state.span not in unlived)
        for jump in ir.descendants(part) if living else ():
            if isinstance(jump, ir.Jump) and jump.to_state and jump.target not in living:
                found[jump.span] = next(iter(living))
    return found


def _whole_lives(
    graph: GraphBuilder, strategy: Strategy, counted: Collection[str], unlived: Collection[Span]
) -> Node:
    """The years that a strategy's people live in these models, if all who start or join alive stay
    so. It reads the changed model's arrivals, since births may follow the living."""
    years = []
    for path in strategy.paths:
        for process in (process for process in path.processes if process.name in counted):
            timeline = process.timeline
            living = [state for state in process.states if state.span not in unlived]
            cycles = graph.product(graph.total(*(state.start for state in living)), timeline.count)
            if process.is_open:
                left = graph.operate(graph.operate(timeline.count, "+", 1), "-", timeline.cycle)
                arrivals = graph.total(*(state.arrivals for state in living))
                cycles = graph.total(cycles, graph.over_cycles(arrivals, left))
            years.append(graph.product(path.share, cycles, timeline.cycle_length))
    return graph.total(*years)
