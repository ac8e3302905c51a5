"""Tests of death: that the dead cost nothing, and that all the living can die."""

from collections import defaultdict

from modelspec.analysis.verify.tested_model import STAYS, TestedModel, links, stays
from modelspec.analysis.verify.verdicts import judged, skipped
from modelspec.functions.kinds import is_currency
from modelspec.program import Flow, Node, Occasion, Path, Process, Strategy, ops
from modelspec.program.flows import State
from modelspec.program.reach import upstream
from modelspec.results.review import Note, Verdict


def _dead_names(model: TestedModel, strategy: Strategy, path: Path, process: Process) -> set[str]:
    """With no mark, a state that nobody leaves and that gives no life is taken for death."""
    kinds, flows = {n: o.kind.name for n, o in model.spec.outcomes.items()}, stays(strategy, path)
    lived = {flow.state for flow in flows if kinds[flow.outcome] in ("qaly", "life_years")}
    left = {process.states[source].name for source, _ in links(process)}
    marked = {state.name for state in process.states if state.is_death}
    return marked or {s.name for s in process.states if lived and s.name not in lived | left}


def _paid_for_good(model: TestedModel, flow: Flow, process: Process) -> Node:
    """What a flow pays, but for what it pays only in the first half of the longest possible stay."""
    graph, timeline = model.graph, process.timeline
    paid = [flow.amount, *([flow.weight] if flow.occasion is Occasion.DOSE else [])]
    slots = [node for node in upstream(paid) if isinstance(node.op, ops.Slots)]
    late = [graph.operate(slot, ">", graph.operate(timeline.count, "/", 2)) for slot in slots]
    return graph.over_cycles(flow.people, timeline.running, *map(graph.zero_faults, paid), *late)


def dead_cost_nothing(model: TestedModel) -> Verdict:
    """A cost of dying that is written `per year` is paid until the horizon."""
    # An outcome that the decision leaves out may be one of lost production.
    read = upstream([model.program.decision["cost"]] if model.program.decision else [])
    outcomes = [*filter(None, map(model.outcome_at, read))] or model.spec.outcomes.values()
    costs = {outcome.name for outcome in outcomes if is_currency(outcome.kind.name)}
    paid, has_dead = {}, False
    for strategy, path, process in model.entries:
        dead = _dead_names(model, strategy, path, process)
        has_dead, for_good = has_dead or bool(dead), dead & {s.name for s in process.lasting}
        for flow in strategy.flows_on(path):
            is_repeated = flow.occasion in (*STAYS, Occasion.MOVE, Occasion.DOSE)
            if flow.state in for_good and flow.outcome in costs and is_repeated:
                paid[flow] = _paid_for_good(model, flow, process)
    run = model.run_with(paid.values()) if paid else model.base
    notes = {
        flow.span: Note("dead_pay", {"state": str(flow.state), "name": flow.outcome}, flow.span)
        for flow, total in paid.items()
        if model.value(total, run).any()
    }
    return judged(warnings=list(notes.values())) if has_dead else skipped("no_death")


def risks_of_death(model: TestedModel, process: Process, dead: set[int]) -> dict[int, Node]:
    """Each living state's chance of death in a cycle."""
    chances = defaultdict(list)
    for move in (move for move in process.moves if move.target in dead):
        chances[move.source].append(move.chance)
    return {i: model.graph.total(*chances[i]) for i in range(len(process.states)) if i not in dead}


def everyone_can_die(model: TestedModel) -> Verdict:
    """Background mortality is easily left out of one state. One that lasts a cycle may do without."""
    graph, counts = model.graph, list[tuple[int, State, Node, Node]]()
    for entry, (strategy, path, process) in enumerate(model.entries):
        dead = set() if process.is_partition else model.dead(strategy, path, process)
        lasting = {state.name for state in process.lasting}
        for i, risk in risks_of_death(model, process, dead).items() if dead else ():
            state = process.states[i]
            people = state.before, process.timeline.running
            present = graph.over_cycles(*people) if state.name in lasting else graph.zero
            counts.append((entry, state, present, graph.over_cycles(*people, risk)))
    if not counts:
        has_partition = any(process.is_partition for *_, process in model.entries)
        return skipped("deaths_not_by_state" if has_partition else "no_death")
    run = model.run_with(node for *_, present, deaths in counts for node in (present, deaths))
    mortal = {(i, s.name) for i, s, _, deaths in counts if model.value(deaths, run).any()}
    with_deaths = {entry for entry, _ in mortal}
    notes = {
        state.span: Note("cannot_die", {"state": state.name}, state.span)
        for i, state, present, _ in counts
        if i in with_deaths and (i, state.name) not in mortal and model.value(present, run).any()
    }
    return judged(warnings=list(notes.values()))
