"""Tests that the states' utilities follow their order of severity, where that is clear."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from modelspec import ir
from modelspec.analysis.verify.deaths import risks_of_death
from modelspec.analysis.verify.tested_model import TestedModel, doses, links, named_links, stays
from modelspec.analysis.verify.verdicts import judged, skipped
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.depth import strongly_connected
from modelspec.diagnostics import Span
from modelspec.functions.kinds import is_currency
from modelspec.program import Node, Occasion, Path, Process, Strategy
from modelspec.program.axes import CYCLE, SLOT
from modelspec.program.flows import State
from modelspec.results.review import Note, Verdict

_CLEARLY = 1.01  # a ratio that rounding cannot explain

# Values whose product is summed over the cycles. Nobody is in two states at once, so for individuals
# they are the means in each cycle. A cohort needs only the sum itself.
_Weighted = tuple[Node, ...]


@dataclass(frozen=True)
class _Pair:
    """Two states with a move between them. Each measure is that of `state` and then that of `other`,
    weighted alike over the cycles, so that an older state is not thought worse for its age."""

    state: State
    other: State
    is_later: bool  # whether people move from `other` to `state`, and never back
    weight: _Weighted
    measures: Mapping[str, tuple[_Weighted, _Weighted]]

    @property
    def nodes(self) -> list[Node]:
        return [*self.weight, *(n for both in self.measures.values() for own in both for n in own)]


def _value(model: TestedModel, weighted: _Weighted, run: Run) -> Array:
    factors = [model.value(node, run) for node in weighted]
    return np.asarray(reduce(np.multiply, factors).sum(CYCLE.position, keepdims=True))


def _pairs(
    model: TestedModel, main: ir.Outcome, strategy: Strategy, path: Path, process: Process
) -> Iterator[_Pair]:
    graph, states = model.graph, process.states
    risks = risks_of_death(model, process, model.dead(strategy, path, process))
    if process.is_partition and risks:  # it says only which living state comes just before death
        risks[max(risks)] = graph.one
    amounts: dict[tuple[str, str | None], list[Node]] = defaultdict(list)
    for flow in stays(strategy, path, process):
        is_cost = is_currency(model.spec.outcomes[flow.outcome].kind.name)
        if is_cost or flow.outcome == main.name:
            amounts["cost" if is_cost else "utility", flow.state].append(flow.amount)
    for flow in doses(strategy, path, process):
        if is_currency(model.spec.outcomes[flow.outcome].kind.name):
            amounts["cost", flow.state].append(graph.product(flow.amount, flow.weight))
    moves = set(named_links(path.processes))
    groups = strongly_connected((source for source, _ in moves), moves)
    group_of = {name: number for number, group in enumerate(groups) for name in group}

    def measure(name: str, i: int) -> Node:
        own = map(graph.zero_faults, amounts[name, states[i].name])
        return risks[i] if name == "risk" else graph.total(*own)

    is_after = any(flow.occasion is Occasion.AFTER for flow in stays(strategy, path, process))

    def weighted(value: Node, i: int, j: int, name: str = "") -> _Weighted:
        if not model.program.individuals:
            others = graph.reduce("sum", states[j].before, [SLOT])
            return (graph.over_cycles(states[i].before, others, process.timeline.running, value),)
        held = [
            states[k].after if is_after and name != "risk" else states[k].before for k in (i, j)
        ]
        if name == "risk":
            value = graph.zero_faults(model.as_held(process, value))
        factors = graph.product(path.share, held[0], value), graph.product(path.share, held[1])
        return tuple(model.history(factor, process.timeline) for factor in factors)

    linked = {pair for link in links(process) for pair in (link, link[::-1])}
    # A state that lasts one cycle, such as an acute event, may be the worst of all and yet kill few.
    names = {state.name for state in process.lasting}
    lasting = {i for i in risks if states[i].name in names}
    for i, j in sorted(pair for pair in linked if lasting >= set(pair)):
        has_weights = main.kind.name == "daly" or all(
            amounts["utility", states[k].name] for k in (i, j)
        )
        if has_weights and measure("utility", i).id != measure("utility", j).id:
            own, other = states[i].name, states[j].name
            is_later = (own, other) not in moves and group_of[own] != group_of[other]
            measures = {
                name: (
                    weighted(measure(name, i), i, j, name),
                    weighted(measure(name, j), j, i, name),
                )
                for name in ("risk", "cost", "utility")
            }
            weight = weighted(process.timeline.cycle_length, i, j)
            yield _Pair(states[i], states[j], is_later, weight, measures)


def utilities_in_order(model: TestedModel) -> Verdict:
    """A state is clearly the worse on two of three counts: more die in it, it costs more, and it
    comes later. Fewer must not die in it. In a partition, more are taken to die in the last living
    state."""
    main = model.main("qaly") or model.main("daly")
    if not main or not any(flow.outcome == main.name and flow.state for flow in model.flows):
        return skipped("no_state_qalys" if model.outcomes("qaly") else "no_qalys")
    pairs = [pair for entry in model.entries for pair in _pairs(model, main, *entry)]
    run = model.run_with(node for pair in pairs for node in pair.nodes) if pairs else model.base
    notes: dict[tuple[Span, Span], Note] = {}
    for pair in pairs:
        both = {
            name: [_value(model, n, run) for n in nodes] for name, nodes in pair.measures.items()
        }
        (risk, other_risk), (cost, other_cost) = both["risk"], both["cost"]
        counts = (
            1 * (risk > _CLEARLY * other_risk) + (cost > _CLEARLY * abs(other_cost)) + pair.is_later
        )
        is_worse = (counts >= 2) & (_CLEARLY * risk >= other_risk)
        is_worse = is_worse & ((other_risk > 0) | pair.is_later)  # else `other` may lack its deaths
        better, worse = both["utility"][:: 1 if main.kind.name == "qaly" else -1]
        is_odd = is_worse & (better > _CLEARLY * abs(worse))
        if is_odd.any():
            is_odd, years, *paid = np.broadcast_arrays(
                is_odd, _value(model, pair.weight, run), *both["utility"]
            )
            found, wanted = (float(amount[is_odd][0] / years[is_odd][0]) for amount in paid)
            names = {"state": pair.state.name, "other": pair.other.name}
            note = Note(
                "worse_is_better", {**names, "found": found, "wanted": wanted}, pair.state.span
            )
            notes.setdefault((pair.state.span, pair.other.span), note)
    return judged(warnings=list(notes.values()))
