"""Tests of where people go."""

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from modelspec.analysis.verify.tested_model import TestedModel, links
from modelspec.analysis.verify.verdicts import judged, mismatch, skipped
from modelspec.arrays import folded
from modelspec.depth import inputs_first
from modelspec.program import GraphBuilder, Node, Path, Process, groupings
from modelspec.program.flows import State
from modelspec.results.review import Note, Verdict

_MANY_ALIVE = 0.1
_ROUNDING = 1e-9
# A leaf of a tree has no mark for death, so only its name can tell it from a forgotten `->`.
_DEATH = re.compile(
    r"\b(?:die[sd]?|dying|dead|deaths?|deceased|(?:fatal|mortal|lethal|letal|stillb)\w*"
    r"|muer[et]\w*|morir|mort[eoa]s?|morre\w*|fall?ec\w*|defunci\w+|obitos?)\b"
)
_DENIAL = re.compile(r"\b(?:no|not|non|nao|sin|sem|without|avoids?|averted|survives?)\b")


def _at_end(graph: GraphBuilder, path: Path, states: Iterable[State]) -> Node:
    """The share of the strategy's people who take the path, and are in these states at its horizon."""
    assert path.process
    timeline = path.process.timeline
    shares = (groupings.occupancy_after(graph, timeline, state, timeline.count) for state in states)
    return groupings.of_strategy(graph, path, graph.total(*shares))


def conserved(model: TestedModel) -> Verdict:
    """Everyone who starts a strategy is somewhere at its end."""
    if not model.strategies:
        return skipped("no_strategies")
    graph, totals = model.graph, {}
    for strategy in model.strategies:
        ends = (
            _at_end(graph, path, path.process.states) if path.process else path.share
            for path in strategy.paths
        )
        totals[strategy.name] = graph.total(*ends)
    run = model.run_with(totals.values())
    # Far looser than rounding in the longest model, and far tighter than any slip.
    gaps = {n: mismatch(model.value(node, run), np.ones(1), 1e-4) for n, node in totals.items()}
    return judged(
        [Note("not_conserved", {"strategy": name, **gap}) for name, gap in gaps.items() if gap]
    )


def _is_named_for_death(path: Path) -> bool:
    names = (folded(re.sub("(?<=[a-z])(?=[A-Z0-9])", " ", name)) for name in path.branches)
    return any(_DEATH.search(name) and not _DENIAL.search(name) for name in names)


def paths_go_on(model: TestedModel) -> Verdict:
    """No path stops short of the Markov models: a forgotten `->` gives its people no life at all."""
    spec, notes = model.spec, []
    lived = {name for name, o in spec.outcomes.items() if o.kind.name in ("qaly", "life_years")}
    if not model.program.entries:
        return skipped("no_markov")
    for strategy in model.strategies:
        for path in (path for path in strategy.paths if not path.process):
            own = (f for f in strategy.flows_on(path) if f.stream or f.path == path.branches)
            lives = any(flow.outcome in lived for flow in own)
            share, labels = model.greatest(path.share)
            if share and not (lives or _is_named_for_death(path)):
                name = " > ".join(path.branches) or strategy.name
                values = {"strategy": strategy.name, "path": name}
                notes.append(Note("stops_short", {**values, "share": share}, labels=labels))
    return judged(warnings=notes)


def _moving(graph: GraphBuilder, process: Process, source: int, target: int) -> Node:
    """The share who ever make a move. In a partition it is the fall of the source's curve."""
    running = process.timeline.running
    if process.is_partition:
        falls = (graph.operate(s.before, "-", s.after) for s in process.states[:target])
        return graph.over_cycles(graph.total(*falls), running)
    chance = next(m.chance for m in process.moves if (m.source, m.target) == (source, target))
    return graph.over_cycles(process.states[source].before, running, chance)


def dead_stay_dead(model: TestedModel) -> Verdict:
    processes = [process for *_, process in model.entries]
    if not any(state.is_death for process in processes for state in process.states):
        return skipped("no_death")
    moved = []
    for process in processes:
        for i, j in links(process):
            source, target = process.states[i], process.states[j]
            if source.is_death and not target.is_death:
                moved.append((source, target, _moving(model.graph, process, i, j)))
    run = model.run_with(people for *_, people in moved) if moved else model.base
    returns = {(a.name, b.name): a.span for a, b, n in moved if (model.value(n, run) > 0).any()}
    return judged(
        [Note("dead_return", {"state": a, "other": b}, span) for (a, b), span in returns.items()]
    )


def alive_at_horizon(model: TestedModel) -> Verdict:
    graph, shares = model.graph, defaultdict(list)
    for strategy, path, process in model.entries:
        if dead := model.dead(strategy, path, process):
            living = (state for i, state in enumerate(process.states) if i not in dead)
            shares[strategy.name].append(_at_end(graph, path, living))
    if not shares:
        return skipped("no_death")
    totals = {name: graph.total(*nodes) for name, nodes in shares.items()}
    run, facts, most = model.run_with(totals.values()), [], 0.0
    for strategy in (strategy for strategy in model.strategies if strategy.name in totals):
        share, labels = model.greatest(totals[strategy.name], run)
        key, most = "alive_at_most" if labels else "alive", max(most, share)
        if len(shares[strategy.name]) < len(strategy.paths):
            is_partition = any(
                path.process and path.process.is_partition for path in strategy.paths
            )
            key += "_in_model" if is_partition else "_in_markov"
        facts.append(Note(key, {"strategy": strategy.name, "share": share}, labels=labels))
    return judged(warnings=[Note("short_horizon")] if most > _MANY_ALIVE else [], facts=facts)


def unreachable(model: TestedModel) -> Verdict:
    """States that no written move leads to, or that a partition's curves leave empty. A chance of 0
    counts as a move, since it may be changed."""
    if not model.program.entries:
        return skipped("no_markov")
    processes = [process for *_, process in model.program.entries if not process.is_partition]
    states = {(process.name, s.name): s for process in processes for s in process.states}
    for process in processes:
        targets = defaultdict(list)
        for move in process.moves:
            targets[move.source].append(move.target)
        starts = [i for i, s in enumerate(process.states) if s.start.id != model.graph.zero.id]
        for i in inputs_first(starts, targets.__getitem__, int):
            states.pop((process.name, process.states[i].name), None)
    notes = [Note("unreachable", {"state": s.name}, s.span) for s in states.values()]
    return judged(warnings=notes + _always_empty(model))


def _always_empty(model: TestedModel) -> list[Note]:
    graph, held = model.graph, defaultdict(list)
    for *_, process in model.program.entries:
        for state in process.states if process.is_partition else ():
            later = graph.over_cycles(state.after, process.timeline.running)
            held[state.name, state.span].append(graph.total(state.start, later))
    run = model.run_with(n for nodes in held.values() for n in nodes) if held else model.base
    return [
        Note("always_empty", {"state": name}, span)
        for (name, span), nodes in held.items()
        if not any((run.value(node) > _ROUNDING).any() for node in nodes)
    ]
