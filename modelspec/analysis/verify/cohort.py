"""Tests of where people go."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from modelspec import ir
from modelspec.analysis.verify.tested_model import TestedModel
from modelspec.analysis.verify.verdicts import judged, mismatch, skipped
from modelspec.arrays import Array, folded
from modelspec.diagnostics import Span
from modelspec.program import GraphBuilder, Node, Occasion, Path, groupings
from modelspec.program.flows import State
from modelspec.results.review import Note, Verdict

_MANY_ALIVE = 0.1
_DEATH = re.compile("die[sd]?(?![a-z])|dea(?:d|th)|fatal|muer[et]|mor[rt]|fall?ec|obito")


def is_dead(state: ir.State) -> bool:
    """Whether it is marked `death`, or else is a state that pays nothing and that nobody leaves."""
    jumps = (r for r in ir.descendants(state) if isinstance(r, ir.Jump) and r.target != state.name)
    return state.death or not (any(p.per for p in state.body.payoffs) or any(jumps))


def _at_end(graph: GraphBuilder, path: Path, states: Iterable[State]) -> Node:
    """The share of the strategy's people who take the path, and are in these states at its horizon."""
    assert path.process
    timeline = path.process.timeline
    shares = (groupings.occupancy_after(graph, timeline, state, timeline.count) for state in states)
    return groupings.of_strategy(graph, path, graph.total(*shares))


def conserved(model: TestedModel) -> Verdict:
    """Everyone who starts a strategy is somewhere at its end."""
    if not model.spec.strategies:
        return skipped("no_strategies")
    graph, totals = model.graph, {}
    for strategy in model.program.strategies:
        ends = (
            _at_end(graph, path, path.process.states) if path.process else path.share
            for path in strategy.paths
        )
        totals[strategy.name] = graph.total(*ends)
    found = model.run_with(totals.values())
    # Far looser than rounding in the longest model, and far tighter than any slip.
    gaps = {name: mismatch(found.value(node), np.ones(1), 1e-4) for name, node in totals.items()}
    return judged(
        [Note("not_conserved", {"strategy": name, **gap}) for name, gap in gaps.items() if gap]
    )


def paths_go_on(model: TestedModel) -> Verdict:
    """No path stops short of the Markov models: a forgotten `->` gives its people no life at all."""
    spec, notes = model.spec, []
    lived = {name for name, o in spec.outcomes.items() if o.kind.name in ("qaly", "life_years")}
    if not model.entries:
        return skipped("no_markov")
    for strategy in model.program.strategies:
        for path in (path for path in strategy.paths if not path.process):
            own = (f for f in strategy.flows_on(path) if f.stream or f.path == path.branches)
            lives = any(flow.outcome in lived for flow in own)
            dies = _DEATH.search(folded(" ".join(path.branches[-1:])))
            if not (lives or dies) and (share := float(model.base.value(path.share).max())):
                name = " > ".join(path.branches) or strategy.name
                values = {"strategy": strategy.name, "path": name}
                notes.append(Note("stops_short", {**values, "share": share}))
    return judged(warnings=notes)


def dead_stay_dead(model: TestedModel) -> Verdict:
    processes = [process for *_, process in model.entries]
    if not any(state.is_death for process in processes for state in process.states):
        return skipped("no_death")
    moved = []
    for process in processes:
        for move in process.moves:
            source, target = process.states[move.source], process.states[move.target]
            if source.is_death and not target.is_death:
                people = source.before, process.timeline.running, move.chance
                moved.append((source, target, model.graph.over_cycles(*people)))
    found = model.run_with(people for *_, people in moved)
    returns = {
        (a.name, b.name): a.span for a, b, people in moved if (found.value(people) > 0).any()
    }
    return judged(
        [Note("dead_return", {"state": a, "other": b}, span) for (a, b), span in returns.items()]
    )


def _paid_and_lived(model: TestedModel, outcome: str) -> Iterator[tuple[Span, Node, Node]]:
    """Each state or stream that pays the outcome, with what it pays and the life years that it holds."""
    graph = model.graph
    for strategy, path, process in model.entries:
        # A half-cycle correction gives two flows of each payoff, and one is enough here.
        amounts: dict[str | None, dict[Span, Node]] = defaultdict(dict)
        for flow in strategy.flows_on(path):
            if flow.outcome == outcome and flow.occasion in (Occasion.BEFORE, Occasion.AFTER):
                amounts[flow.state][flow.span] = graph.zero_faults(flow.amount)
        for state in (state for state in process.states if state.name in amounts):
            people = path.share, state.before, process.timeline.running
            life = graph.zero if state.is_death else process.timeline.cycle_length
            paid = graph.total(*amounts[state.name].values())
            yield state.span, graph.over_cycles(*people, paid), graph.over_cycles(*people, life)
    for strategy in model.program.strategies:
        for path in strategy.paths:
            for flow in strategy.flows_on(path):
                if flow.outcome == outcome and flow.stream and flow.occasion is Occasion.PATH:
                    yearly = graph.operate(flow.amount, "/", flow.stream.period)
                    yield flow.span, graph.choose(path.share, yearly, graph.zero), graph.one


def _against_life_years(model: TestedModel, outcome: ir.Outcome) -> Iterator[tuple[Array, Array]]:
    """The outcome's total beside each total of life years that is paid wherever the outcome is."""
    bodies = [r for b in model.bodies for r in ir.descendants(b) if isinstance(r, ir.Body)]
    paid_in = [
        names for body in bodies if outcome.name in (names := {p.outcome for p in body.payoffs})
    ]
    for lived in model.outcomes("life_years"):
        if all(lived.name in names for names in paid_in):
            yield model.undiscounted[outcome.name], model.undiscounted[lived.name]


def qalys_within_life(model: TestedModel) -> Verdict:
    outcomes = model.outcomes("qaly")
    paid_in = [(o, *found) for o in outcomes for found in _paid_and_lived(model, o.name)]
    run, fails = model.run_with(node for *_, paid, years in paid_in for node in (paid, years)), {}
    pairs = [(o, span, run.value(paid), run.value(years)) for o, span, paid, years in paid_in]
    pairs += [(o, o.span, *totals) for o in outcomes for totals in _against_life_years(model, o)]
    for outcome, span, paid, years in pairs:
        if gap := mismatch(np.maximum(paid, years), years):
            fails[span] = Note("too_many_qalys", {"name": outcome.name, **gap}, span)
    return (
        judged(list(fails.values()))
        if pairs
        else skipped("no_life_years" if outcomes else "no_qalys")
    )


def alive_at_horizon(model: TestedModel) -> Verdict:
    graph, shares = model.graph, defaultdict(list)
    for strategy, path, process in model.entries:
        written = zip(process.states, model.markovs[process.name].states, strict=True)
        living = [state for state, declared in written if not is_dead(declared)]
        if len(living) < len(process.states):
            shares[strategy.name].append(_at_end(graph, path, living))
    if not shares:
        return skipped("no_death")
    totals = {name: graph.total(*nodes) for name, nodes in shares.items()}
    found = model.run_with(totals.values())
    alive: dict[str, Array] = {name: found.by_draw(node) for name, node in totals.items()}
    facts = [
        Note(
            "alive" if a.size == 1 else "alive_at_most", {"strategy": name, "share": float(a.max())}
        )
        for name, a in alive.items()
    ]
    many = max(a.max() for a in alive.values()) > _MANY_ALIVE
    return judged(warnings=[Note("short_horizon")] if many else [], facts=facts)
