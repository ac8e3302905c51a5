"""Tests of where people go."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from modelspec import ir
from modelspec.analysis.verify.tested_model import TestedModel, links, named_links
from modelspec.analysis.verify.verdicts import judged, mismatch, skipped
from modelspec.depth import inputs_first
from modelspec.program import GraphBuilder, Node, Path, Process, Strategy, groupings
from modelspec.program.flows import State
from modelspec.results.review import Note, Verdict

_MANY_ALIVE = 0.1
_ROUNDING = 1e-9


def _at_end(graph: GraphBuilder, path: Path, process: Process, states: Iterable[State]) -> Node:
    """Those of the strategy's people who take the path, and are in these states at the horizon."""
    timeline = process.timeline
    people = (groupings.occupancy_after(graph, timeline, state, timeline.count) for state in states)
    return groupings.of_strategy(graph, path, graph.total(*people))


def _at_last(graph: GraphBuilder, strategy: Strategy, path: Path) -> Node:
    """All who are on a path where it ends."""
    if not path.processes:
        return graph.product(path.share, strategy.people)
    return _at_end(graph, path, path.processes[-1], path.processes[-1].states)


def _handovers(graph: GraphBuilder, path: Path) -> Iterable[tuple[str, Node, Node]]:
    """For each state at each `next`, those who go on in it and those who ended in it."""
    for earlier, later in pairwise(path.processes):
        same = {state.name: [state] for state in earlier.states}
        for state in later.states:
            ended = _at_end(graph, path, earlier, same.get(state.name, []))
            yield (
                f"{later.name} > {state.name}",
                groupings.of_strategy(graph, path, state.start),
                ended,
            )


def conserved(model: TestedModel) -> Verdict:
    """Everyone who starts a strategy or joins it is somewhere at its end, and `next` moves nobody."""
    if not model.strategies:
        return skipped("no_strategies")
    graph, counts = model.graph, list[tuple[Strategy, str, Node, Node]]()
    for strategy in model.strategies:
        ends = graph.total(*(_at_last(graph, strategy, path) for path in strategy.paths))
        counts.append((strategy, "", ends, model.everyone(strategy)))
        counts += [(strategy, *one) for path in strategy.paths for one in _handovers(graph, path)]
    everyone = {strategy.name: model.everyone(strategy) for strategy in model.strategies}
    joined = {strategy.name: model.joined(strategy) for strategy in model.strategies}
    counted = (node for *_, found, wanted in counts for node in (found, wanted))
    run, fails = model.run_with([*counted, *everyone.values(), *joined.values()]), []
    for strategy, state, found, wanted in counts:
        # Far looser than rounding in the longest model, and far tighter than any slip.
        slack = 1e-4 * model.value(everyone[strategy.name], run)
        if gap := mismatch(model.value(found, run), model.value(wanted, run), slack):
            key = "people_lost" if model.program.people else "not_conserved"
            values = {"strategy": strategy.name, "state": state}
            fails.append(Note("lost_at_next" if state else key, {**values, **gap}))
    facts = []
    for name, node in joined.items():
        count, labels = model.greatest(node, run)
        if count:
            facts.append(Note("joined", {"strategy": name, "count": count}, labels=labels))
    return judged(fails, facts=facts)


def paths_go_on(model: TestedModel) -> Verdict:
    """No path stops short of the Markov models: a forgotten `->` gives its people no life at all."""
    spec, notes = model.spec, []
    lived = {name for name, o in spec.outcomes.items() if o.kind.name in ("qaly", "life_years")}
    if not model.program.entries:
        return skipped("no_markov")
    for strategy in model.strategies:
        for path in (path for path in strategy.paths if not path.processes):
            own = (f for f in strategy.flows_on(path) if f.stream or f.path == path.branches)
            lives = any(flow.outcome in lived for flow in own)
            share, labels = model.greatest(path.share)
            # A leaf has no mark for death, so only its name can tell it from a forgotten `->`.
            if share and not (lives or any(map(ir.speaks_of_death, path.branches))):
                name = " > ".join(path.branches) or strategy.name
                values = {"strategy": strategy.name, "path": name}
                notes.append(Note("stops_short", {**values, "share": share}, labels=labels))
    # Where only lost health is counted, the path of the healthy rightly ends.
    if notes and not lived and any(o.kind.name == "daly" for o in spec.outcomes.values()):
        return skipped("no_qalys")
    return judged(warnings=notes)


def _moving(model: TestedModel, process: Process, source: int, target: int) -> Node:
    """Those who ever make a move. In a partition it is the fall of the source's curve."""
    graph, running = model.graph, process.timeline.running
    if process.is_partition:
        falls = (graph.operate(s.before, "-", s.after) for s in process.states[:target])
        return graph.over_cycles(graph.total(*falls), running)
    chance = next(m.chance for m in process.moves if (m.source, m.target) == (source, target))
    chance = model.as_held(process, chance)
    return graph.over_cycles(process.states[source].before, running, graph.zero_faults(chance))


def dead_stay_dead(model: TestedModel) -> Verdict:
    processes = [process for *_, process in model.entries]
    if not any(state.is_death for process in processes for state in process.states):
        return skipped("no_death")
    moved = []
    for process in processes:
        for i, j in links(process):
            source, target = process.states[i], process.states[j]
            if source.is_death and not target.is_death:
                moved.append((source, target, _moving(model, process, i, j)))
    for strategy, path, process in model.entries:
        for earlier in (one for one in path.processes if one.name == process.follows):
            dead = model.dead(strategy, path, process)
            living = {s.name: s for i, s in enumerate(process.states) if i not in dead}
            for state in (s for s in earlier.states if s.is_death and s.name in living):
                moved.append((state, living[state.name], living[state.name].start))
    run = model.run_with(people for *_, people in moved) if moved else model.base
    notes = {
        (a.name, b.name): Note("dead_go_on", {"state": a.name}, b.span)
        if a.name == b.name
        else Note("dead_return", {"state": a.name, "other": b.name}, a.span)
        for a, b, people in moved
        if (model.value(people, run) > 0).any()
    }
    return judged(list(notes.values()))


def alive_at_horizon(model: TestedModel) -> Verdict:
    graph, alive = model.graph, defaultdict(list)
    for strategy, path, process in model.entries:
        if process is path.processes[-1] and (dead := model.dead(strategy, path, process)):
            living = (state for i, state in enumerate(process.states) if i not in dead)
            alive[strategy.name].append(_at_end(graph, path, process, living))
    if not alive:
        return skipped("no_death")
    strategies = [strategy for strategy in model.strategies if strategy.name in alive]
    shares = {s.name: model.as_share(s, graph.total(*alive[s.name])) for s in strategies}
    run, facts, most = model.run_with(shares.values()), [], 0.0
    for strategy in strategies:
        share, labels = model.greatest(shares[strategy.name], run)
        key, most = "alive_at_most" if labels else "alive", max(most, share)
        if len(alive[strategy.name]) < len(strategy.paths):
            is_partition = any(p.is_partition for path in strategy.paths for p in path.processes)
            key += "_in_model" if is_partition else "_in_markov"
        facts.append(Note(key, {"strategy": strategy.name, "share": share}, labels=labels))
    is_open = any(process.is_open for *_, process in model.entries)
    facts += [Note("of_all_who_join")] * is_open
    advice = Note("open_horizon" if is_open else "short_horizon")
    return judged(warnings=[advice] if most > _MANY_ALIVE else [], facts=facts)


def _reached(model: TestedModel, path: Path) -> set[str]:
    """The names of the states that people can get to in any of a path's models."""
    zero, reached = model.graph.zero.id, set[str]()
    for process in path.processes:
        targets = defaultdict(list)
        for source, target in named_links([process]):
            targets[source].append(target)
        reached |= {s.name for s in process.states if s.arrivals.id != zero}
        reached |= {s.name for s in process.states if s.start.id != zero and not process.follows}
        reached = set(inputs_first(reached, targets.__getitem__, str))
    return reached


def unreachable(model: TestedModel) -> Verdict:
    """States that no written move leads to, or that a partition's curves leave empty. A chance of 0
    counts as a move, since it may be changed."""
    if not model.program.entries:
        return skipped("no_markov")
    entries = [(path, one) for _, path, one in model.program.entries if not one.is_partition]
    states = {(process.name, s.name): s for _, process in entries for s in process.states}
    for path, process in entries:
        for name in _reached(model, path):
            states.pop((process.name, name), None)
    notes = [Note("unreachable", {"state": s.name}, s.span) for s in states.values()]
    return judged(warnings=notes + _always_empty(model))


def _always_empty(model: TestedModel) -> list[Note]:
    graph, held = model.graph, defaultdict(list)
    for strategy, _, process in model.program.entries:
        for state in process.states if process.is_partition else ():
            later = graph.over_cycles(state.after, process.timeline.running)
            held[state.name, state.span].append(
                model.as_share(strategy, graph.total(state.start, later))
            )
    run = model.run_with(n for nodes in held.values() for n in nodes) if held else model.base
    return [
        Note("always_empty", {"state": name}, span)
        for (name, span), nodes in held.items()
        if not any((run.value(graph.mean(node)) > _ROUNDING).any() for node in nodes)
    ]
