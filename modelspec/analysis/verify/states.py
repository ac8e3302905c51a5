"""Tests that each state's payoffs and risks suit one another."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from modelspec.analysis.verify.tested_model import TestedModel, stays
from modelspec.analysis.verify.verdicts import judged, skipped
from modelspec.depth import inputs_first
from modelspec.diagnostics import Span
from modelspec.functions.kinds import is_currency
from modelspec.program import Node, Path, Process, Strategy
from modelspec.program.flows import State
from modelspec.program.nodes import SLOT
from modelspec.results.review import Note, Verdict

_CLEARLY = 1.01  # a ratio that rounding cannot explain


def dead_cost_nothing(model: TestedModel) -> Verdict:
    """A cost of dying that is written `per year` is paid until the horizon."""
    notes, has_dead = {}, False
    kinds = {name: outcome.kind.name for name, outcome in model.spec.outcomes.items()}
    for strategy, path, process in model.entries:
        flows = list(stays(strategy, path))
        lived = {flow.state for flow in flows if kinds[flow.outcome] in ("qaly", "life_years")}
        left = {process.states[m.source].name for m in process.moves if m.source != m.target}
        dead = {s.name for s in process.states if s.is_death}
        # With no mark, a state that nobody leaves and that gives no life is taken for death.
        dead = dead or {s.name for s in process.states if lived and s.name not in lived | left}
        has_dead |= bool(dead)
        for flow in (flow for flow in flows if flow.state in dead):
            is_lasting = SLOT not in flow.amount.axes and model.value(flow.total).any()
            if flow.state and is_currency(kinds[flow.outcome]) and is_lasting:
                values = {"state": flow.state, "name": flow.outcome}
                notes[flow.span] = Note("dead_pay", values, flow.span)
    return judged(warnings=list(notes.values())) if has_dead else skipped("no_death")


def _risks_of_death(model: TestedModel, process: Process, dead: set[int]) -> dict[int, Node]:
    """Each living state's chance of death in a cycle."""
    chances = defaultdict(list)
    for move in (move for move in process.moves if move.target in dead):
        chances[move.source].append(move.chance)
    return {i: model.graph.total(*chances[i]) for i in range(len(process.states)) if i not in dead}


def everyone_can_die(model: TestedModel) -> Verdict:
    """Background mortality is easily left out of one state. One that lasts a cycle may do without."""
    graph, counts = model.graph, list[tuple[str, State, Node, Node]]()
    for strategy, path, process in model.entries:
        dead = model.dead(strategy, path, process)
        lasting = {state.name for state in process.lasting}
        for i, risk in _risks_of_death(model, process, dead).items() if dead else ():
            state = process.states[i]
            people = state.before, process.timeline.running
            present = graph.over_cycles(*people) if state.name in lasting else graph.zero
            counts.append((process.name, state, present, graph.over_cycles(*people, risk)))
    if not counts:
        return skipped("no_death")
    run = model.run_with(node for *_, present, deaths in counts for node in (present, deaths))
    mortal = {(name, s.name) for name, s, _, deaths in counts if model.value(deaths, run).any()}
    models = {name for name, _ in mortal}
    notes = {
        state.span: Note("cannot_die", {"state": state.name}, state.span)
        for name, state, present, _ in counts
        if name in models and (name, state.name) not in mortal and model.value(present, run).any()
    }
    return judged(warnings=list(notes.values()))


@dataclass(frozen=True)
class _Pair:
    """Two states with a move between them. Each measure is that of `state` and then that of `other`,
    weighted alike over the cycles, so that an older state is not thought worse for its age."""

    state: State
    other: State
    is_later: bool  # whether people move from `other` to `state`, and never back
    weight: Node
    measures: Mapping[str, tuple[Node, Node]]

    @property
    def nodes(self) -> list[Node]:
        return [self.weight, *(node for both in self.measures.values() for node in both)]


def _pairs(model: TestedModel, strategy: Strategy, path: Path, process: Process) -> Iterator[_Pair]:
    graph, main, states = model.graph, model.main("qaly"), process.states
    risks = _risks_of_death(model, process, model.dead(strategy, path, process))
    amounts: dict[tuple[str, str | None], list[Node]] = defaultdict(list)
    for flow in stays(strategy, path):
        is_cost = is_currency(model.spec.outcomes[flow.outcome].kind.name)
        if is_cost or (main and flow.outcome == main.name):
            amounts["cost" if is_cost else "utility", flow.state].append(flow.amount)
    targets = defaultdict(list)
    for move in process.moves:
        targets[move.source].append(move.target)

    def measure(name: str, i: int) -> Node:
        own = map(graph.zero_faults, amounts[name, states[i].name])
        return risks[i] if name == "risk" else graph.total(*own)

    def weighted(value: Node, i: int, j: int) -> Node:
        others = graph.reduce("sum", states[j].before, [SLOT])
        return graph.over_cycles(states[i].before, others, process.timeline.running, value)

    linked = {pair for m in process.moves for pair in ((m.source, m.target), (m.target, m.source))}
    for i, j in sorted(pair for pair in linked if risks.keys() >= set(pair)):
        has_utilities = all(amounts["utility", states[k].name] for k in (i, j))
        if has_utilities and all(measure(n, i).id != measure(n, j).id for n in ("utility", "risk")):
            is_later = j not in inputs_first([i], targets.__getitem__, int)
            measures = {
                name: (weighted(measure(name, i), i, j), weighted(measure(name, j), j, i))
                for name in ("risk", "cost", "utility")
            }
            weight = weighted(process.timeline.cycle_length, i, j)
            yield _Pair(states[i], states[j], is_later, weight, measures)


def utilities_in_order(model: TestedModel) -> Verdict:
    """A state is clearly the worse if more die in it, and it comes later or costs more too."""
    main = model.main("qaly")
    if not main or not any(flow.outcome == main.name and flow.state for flow in model.flows):
        return skipped("no_state_qalys" if model.outcomes("qaly") else "no_qalys")
    pairs = [pair for entry in model.entries for pair in _pairs(model, *entry)]
    run = model.run_with(node for pair in pairs for node in pair.nodes) if pairs else model.base
    notes: dict[tuple[Span, Span], Note] = {}
    for pair in pairs:
        both = {name: [model.value(n, run) for n in nodes] for name, nodes in pair.measures.items()}
        more = {
            name: (own > _CLEARLY * other) & (other >= 0) for name, (own, other) in both.items()
        }
        is_odd = more["risk"] & more["utility"] & (more["cost"] | pair.is_later)
        if is_odd.any():
            is_odd, years, *paid = np.broadcast_arrays(
                is_odd, model.value(pair.weight, run), *both["utility"]
            )
            found, wanted = (float(amount[is_odd][0] / years[is_odd][0]) for amount in paid)
            names = {"state": pair.state.name, "other": pair.other.name}
            note = Note(
                "worse_is_better", {**names, "found": found, "wanted": wanted}, pair.state.span
            )
            notes.setdefault((pair.state.span, pair.other.span), note)
    return judged(warnings=list(notes.values()))
