"""The test of curves that cross: within a partition, and between the strategies."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from modelspec.analysis.crossings import repairs
from modelspec.analysis.verify.tested_model import TestedModel
from modelspec.analysis.verify.verdicts import ERRORS, judged, skipped, years
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.diagnostics import Span
from modelspec.program import Node, Strategy, groupings
from modelspec.program.axes import CYCLE
from modelspec.results.review import Note, Slots, Verdict

_SLIGHT = 0.001  # of the cohort: a repair that is no greater is only mentioned
_NEARLY_EMPTY = 0.01  # of the time alive, over all the strategies
_APART = 0.005  # of the cohort, by which each strategy must lead at some time


def _repairs(model: TestedModel) -> Iterator[tuple[float, Note]]:
    """For each curve that a rule lowers in a strategy, the most that it is lowered by on any one
    path, as a share of the whole cohort."""
    found = repairs(model.spec, model.base, model.request.where)
    for (pair, uses), strategy in product(found.items(), model.strategies):
        if own := [repair for repair in uses if repair.strategy == strategy.name]:
            most = max(own, key=lambda repair: repair.size * repair.taken)
            alike = (repair for repair in own if repair.labels == most.labels)
            first = min(alike, key=lambda repair: repair.first_cycle * repair.cycle_length)
            values: Slots = {
                "strategy": strategy.name,
                "curve": pair.curve,
                "cycle": first.first_cycle,
                "year": years(first.first_cycle * first.cycle_length),
                "share": most.size * most.taken,
                "worst": years(most.largest_cycle * most.cycle_length),
            }
            key = "repaired_for_some" if most.is_individual else "repaired"
            values |= {"share": most.size} if most.is_individual else {}
            yield most.size * most.taken, Note(key, values, pair.span, most.labels)


@dataclass(frozen=True)
class _Survival:
    """The share of a strategy's people who are alive after each cycle."""

    stages: list[list[Node]]  # for each model of a chain, a history for each path
    times: Array  # at which the cycles end

    @property
    def terms(self) -> list[Node]:
        return [node for stage in self.stages for node in stage]


def _survival(model: TestedModel, strategy: Strategy) -> _Survival | None:
    """Only if everyone enters a model at time 0, and all on one timeline."""
    graph, terms, timelines = model.graph, defaultdict(list), set()
    for path in strategy.paths:
        if not path.processes or model.value(path.processes[0].timeline.origin).any():
            return None
        cycles = []
        for stage, process in enumerate(path.processes):
            timeline, dead = process.timeline, model.dead(strategy, path, process)
            length, count = map(
                model.timing.formulas.constant, (timeline.cycle_length, timeline.count)
            )
            if process.is_open or not (dead and length and count):
                return None
            cycles += [length] * round(count)
            living = graph.total(
                *(s.occupancy for i, s in enumerate(process.states) if i not in dead)
            )
            share = model.as_share(strategy, groupings.of_strategy(graph, path, living))
            terms[stage].append(model.history(share, timeline))
        timelines.add((len(path.processes), *cycles))
    if len(timelines) > 1:
        return None
    return _Survival(list(terms.values()), np.cumsum(timelines.pop()[1:]))


def _joined_up(model: TestedModel, survival: _Survival, run: Run) -> Array:
    parts = [sum((model.value(n, run) for n in stage), np.zeros(1)) for stage in survival.stages]
    shape = np.broadcast_shapes(*(part.shape[1:] for part in parts))
    return np.concatenate([np.broadcast_to(part, (len(part), *shape)) for part in parts])


def _comparisons(model: TestedModel) -> Iterator[list[Note]]:
    """For each strategy that can be set against the comparator, where their survival curves cross."""
    curves = {one.name: _survival(model, one) for one in model.program.strategies}
    if not (usual := curves.pop(comparator := model.spec.comparator, None)):
        return
    run = model.run_with(n for one in (usual, *curves.values()) if one for n in one.terms)
    # The error of a difference between two shares is at most that of two halves that share no chance.
    count = model.spec.individuals
    apart = max(_APART, ERRORS * (0.5 / count) ** 0.5) if count else _APART
    for name in (strategy.name for strategy in model.strategies):
        own = curves.get(name)
        if not own or not np.allclose(own.times[: len(usual.times)], usual.times[: len(own.times)]):
            continue
        a, b = (_joined_up(model, one, run) for one in (own, usual))
        lead = a[: len(b)] - b[: len(a)]
        is_both = (lead > apart).any(CYCLE.position) & (lead < -apart).any(CYCLE.position)
        if not is_both.any():
            yield []
            continue
        at, labels = model.peak(np.expand_dims(is_both, CYCLE.position), *own.terms, *usual.terms)
        line = np.moveaxis(lead, CYCLE.position, -1)[at[1:]]
        earlier, later = sorted(int(np.argmax(side * line > apart)) for side in (1, -1))
        last_ahead = np.flatnonzero(line[:later] * line[earlier] > 0)[-1]
        first, second = (name, comparator)[:: 1 if line[earlier] > 0 else -1]
        values: Slots = {"year": years(own.times[last_ahead + 1]), "first": first}
        yield [Note("survival_crosses", {**values, "second": second}, labels=labels)]


def _nearly_empty(model: TestedModel) -> Iterator[Note]:
    """A `cap` in a curve's own formula hides curves that are the wrong way round, but leaves the
    state between them with almost nobody."""
    graph, times = model.graph, defaultdict[tuple[str, Span], list[tuple[Node, Node]]](list)
    for _, path, process in model.entries:
        if process.is_partition and (living := [s for s in process.states if not s.is_death]):
            spent = [graph.over_cycles(s.before, process.timeline.running) for s in living]
            for state, own in list(zip(living, spent, strict=True))[1:]:
                alive = graph.product(path.share, graph.total(*spent))
                times[state.name, state.span].append((graph.product(path.share, own), alive))
    run = model.run_with(node for pairs in times.values() for pair in pairs for node in pair)
    for (name, span), pairs in times.items():
        own_time, whole = (
            sum(model.value(n, run).sum() for n in side) for side in zip(*pairs, strict=True)
        )
        if own_time < _NEARLY_EMPTY * whole:
            yield Note("nearly_empty", {"name": name, "share": float(own_time / whole)}, span)


def curves_in_order(model: TestedModel) -> Verdict:
    """A partition with no rule does not run if its curves cross. Strategies' curves may rightly cross."""
    lowered, comparisons = list(_repairs(model)), list(_comparisons(model))
    if not comparisons and not any(process.is_partition for *_, process in model.entries):
        return skipped("nothing_to_cross")
    warnings = [note for most, note in lowered if most > _SLIGHT] + list(_nearly_empty(model))
    facts = [note for most, note in lowered if most <= _SLIGHT]
    return judged(warnings=warnings, facts=facts + [note for one in comparisons for note in one])
