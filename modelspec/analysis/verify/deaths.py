"""Tests of death: that the dead cost nothing, and that all the living can die."""

from collections import defaultdict
from collections.abc import Hashable

from modelspec import ir
from modelspec.analysis.timing.formulas import written_inputs
from modelspec.analysis.verify.tested_model import (
    STAYS,
    TestedModel,
    flows_in,
    named_links,
    stays,
    up_to,
)
from modelspec.analysis.verify.verdicts import judged, skipped
from modelspec.depth import inputs_first
from modelspec.functions.kinds import is_currency
from modelspec.program import Flow, Node, Occasion, Path, Process, Strategy, ops
from modelspec.program.axes import SLOT
from modelspec.program.flows import State
from modelspec.program.reach import upstream
from modelspec.results.review import Note, Verdict

_AT_SLOT = ops.Take((SLOT.position,))


def _dead_names(model: TestedModel, strategy: Strategy, path: Path, process: Process) -> set[str]:
    """With no mark, a state that nobody leaves and that gives no life is taken for death."""
    kinds = {name: outcome.kind.name for name, outcome in model.spec.outcomes.items()}
    flows = (flow for one in path.processes for flow in stays(strategy, path, one))
    lived = {flow.state for flow in flows if kinds[flow.outcome] in ("qaly", "life_years")}
    left = {source for source, _ in named_links(path.processes)}
    marked = {state.name for state in process.states if state.is_death}
    return marked or {s.name for s in process.states if lived and s.name not in lived | left}


def _paid_for_good(model: TestedModel, flow: Flow, process: Process) -> Node:
    """What a flow pays, but for what it pays only in the first half of the longest possible stay."""
    graph, timeline = model.graph, process.timeline
    paid = [flow.amount, *([flow.weight] if flow.occasion is Occasion.DOSE else [])]
    slots = [node for node in upstream(paid) if isinstance(node.op, ops.Slots)]
    if flow.people.individual:  # who reads each value by slot at a slot of their own, from 0
        takes = (n for n in inputs_first(paid, written_inputs, id) if n.op == _AT_SLOT)
        slots = [graph.operate(take.inputs[1], "+", 1) for take in takes][:1]
    late = [graph.operate(slot, ">", graph.operate(timeline.count, "/", 2)) for slot in slots]
    return graph.over_cycles(flow.people, timeline.running, *map(graph.zero_faults, paid), *late)


def _may_end(model: TestedModel, flow: Flow) -> bool:
    """Whether it reads a track that its own state sets, which may count the time since death."""
    states = (s for s in model.cohort_models[str(flow.process)].states if s.name == flow.state)
    changed = {r.name for s in states for r in ir.descendants(s) if isinstance(r, ir.Assignment)}
    read = (node.op for node in inputs_first([flow.written], written_inputs, id))
    return any(isinstance(op, ops.Held) and op.name in changed for op in read)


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
        for flow in flows_in(strategy, path, process):
            is_repeated = flow.occasion in (*STAYS, Occasion.MOVE, Occasion.DOSE)
            is_lasting = flow.state in for_good and is_repeated and not _may_end(model, flow)
            if is_lasting and flow.outcome in costs:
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
    """Background mortality is easily left out of one state. One that lasts a cycle may do without,
    and so may one whose people can die in the model that comes `next`."""
    graph, counts = model.graph, list[tuple[Hashable, int, State, Node, Node]]()
    for strategy, path, process in model.entries:
        dead = set() if process.is_partition else model.dead(strategy, path, process)
        lasting, stage = {state.name for state in process.lasting}, len(up_to(path, process))
        for i, risk in risks_of_death(model, process, dead).items() if dead else ():
            state, way = process.states[i], (strategy.name, path.branches)
            people = state.before, process.timeline.running
            present = graph.over_cycles(*people) if state.name in lasting else graph.zero
            # The deaths that are expected, since those that happen may be none by chance.
            deaths = graph.over_cycles(*people, graph.zero_faults(model.as_held(process, risk)))
            counts.append((way, stage, state, present, deaths))
    if not counts:
        has_partition = any(process.is_partition for *_, process in model.entries)
        return skipped("deaths_not_by_state" if has_partition else "no_death")
    run = model.run_with(node for *_, present, deaths in counts for node in (present, deaths))
    # On each path, the last model in which anyone dies in each state.
    last = {(way, s.name): stage for way, stage, s, _, n in counts if model.value(n, run).any()}
    with_deaths = {way for way, _ in last}
    notes = {
        state.span: Note("cannot_die", {"state": state.name}, state.span)
        for way, stage, state, present, _ in counts
        if way in with_deaths
        and last.get((way, state.name), 0) < stage
        and model.value(present, run).any()
    }
    return judged(warnings=list(notes.values()))
