"""Finds where the partitions' rules on crossing act in the base case, and warns of it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from modelspec import ir
from modelspec.analysis.shown import to_warn_of
from modelspec.arrays import Array
from modelspec.backends.engine import Run, run_base_case
from modelspec.diagnostics import Code, Diagnostic, grouped, joined, phrase
from modelspec.functions.curves import CROSSING_TOLERANCE
from modelspec.program import Axis, GraphBuilder, Node, Path, Program
from modelspec.program.axes import STEP
from modelspec.program.curves import steps
from modelspec.program.flows import Boundary, Timeline
from modelspec.results.crossings import CurvePair, Repair
from modelspec.results.request import Where

_HINT = phrase(
    "look at the curves with `eval --plots`; a large or early repair calls for other fits"
)
_MOST_PLACES = 3


@dataclass(frozen=True)
class RuledCurve:
    """One use of a pair of curves: on one path of one strategy."""

    strategy: str
    people: Node  # who start the strategy
    path: Path
    timeline: Timeline
    boundary: Boundary


def ruled_curves(spec: ir.Spec, program: Program) -> dict[CurvePair, list[RuledCurve]]:
    """Every curve that a rule may lower."""
    found: dict[CurvePair, list[RuledCurve]] = {}
    pairs: dict[object, CurvePair] = {}  # several `while`s may name one curve
    for strategy, path, process in program.entries:
        model = spec.parts[process.name]
        if not isinstance(model, ir.Partition) or not model.crossing:
            continue
        of_states = [boundary for boundary in process.boundaries if boundary.state]
        limits = {a.state: b.text for a, b in pairwise(of_states)}
        own = {(b.state, b.text): b for b in process.boundaries if not b.state or b.state in limits}
        for (state, text), boundary in own.items():
            pair = CurvePair(
                model.name, model.crossing, state, text, limits.get(state), boundary.span
            )
            pair = pairs.setdefault(pair.name, pair)
            found.setdefault(pair, []).append(
                RuledCurve(strategy.name, strategy.people, path, process.timeline, boundary)
            )
    return found


def repairs(spec: ir.Spec, run: Run, where: Where) -> dict[CurvePair, list[Repair]]:
    """For each pair of curves that has a rule, where it acts on anything that is shown."""
    return {
        pair: [repair for use in uses for repair in _repairs(pair, use, run, where)]
        for pair, uses in ruled_curves(spec, run.program).items()
    }


def _has_anyone(people: Node, axes: Collection[Axis], run: Run) -> Array:
    """Whether anyone starts at each label of these axes, whatever their other labels."""
    others = tuple(axis.position for axis in people.dimensions if axis not in axes)
    return np.asarray((run.value(people) != 0).any(others, keepdims=True))


def _gaps(use: RuledCurve, run: Run) -> tuple[Array, Array]:
    """By how much the rule lowers the curve at each step, and the share who take the path. Where
    individuals differ, the gap is the largest that any of those on the path has."""
    boundary, share, count = use.boundary, use.path.share, use.timeline.count
    if not any(node.individual for node in (boundary.given, boundary.used, share, count)):
        gaps, taken = run.value(boundary.given) - run.value(boundary.used), run.value(share)
        done: Array = np.indices(gaps.shape, sparse=True)[STEP.position]
        return np.where((done <= run.value(count)) & (taken != 0), gaps, 0.0), taken
    graph = GraphBuilder.extending(run.program)
    gap = graph.operate(boundary.given, "-", boundary.used)
    gap = graph.choose(graph.operate(steps.up_to(graph, count), "<=", count), gap, graph.zero)
    if gap.individual:
        gap = graph.greatest(graph.choose(share, gap, graph.zero))
    share = graph.mean(share)
    own = run_base_case(run.program.with_only([gap, share], graph.texts), ())
    return np.where(own.value(share) != 0, own.value(gap), 0.0), own.value(share)


def _repairs(pair: CurvePair, use: RuledCurve, run: Run, where: Where) -> Iterator[Repair]:
    timeline, boundary = use.timeline, use.boundary
    nodes = boundary.given, boundary.used, use.path.share, timeline.count, timeline.cycle_length
    whole = replace(boundary.used, axes=frozenset().union(*(node.axes for node in nodes)))
    gaps, share = _gaps(use, run)
    gaps = np.where(_has_anyone(use.people, whole.axes, run), gaps, 0.0)
    gaps, length, share = np.broadcast_arrays(gaps, run.value(timeline.cycle_length), share)
    acts = gaps > CROSSING_TOLERANCE
    anytime = np.asarray(acts.any(STEP.position, keepdims=True))
    for index in np.argwhere(to_warn_of(anytime, whole, run.program, where)):
        line = (*index[: STEP.position], slice(None), *index[STEP.position + 1 :])
        yield Repair(
            pair,
            use.strategy,
            use.path.branches,
            {axis.name: axis.labels[index[axis.position]] for axis in whole.dimensions},
            first_cycle=int(acts[line].argmax()),
            largest_cycle=int(gaps[line].argmax()),
            cycle_length=float(length[*index]),
            size=float(gaps[line].max()),
            taken=float(share[*index]),
            is_individual=boundary.used.individual,
        )


def warnings(spec: ir.Spec, run: Run, where: Where) -> list[Diagnostic]:
    """One for each pair of curves, however many strategies and labels it is repaired for."""
    return [_warning(pair, own) for pair, own in repairs(spec, run, where).items() if own]


def what_is_done(pair: CurvePair) -> str:
    """The start of a warning."""
    curve = _short(pair.curve, phrase("this curve"))
    limit = (
        _short(pair.limit, phrase("the next state's curve")) if pair.limit else phrase("the living")
    )
    if pair.rule == "cap_hazard" and pair.state:
        return phrase(
            "{curve} has less risk than {limit}, and `crossing: cap_hazard` lowers it",
            curve=curve,
            limit=limit,
        )
    return phrase(
        "{curve} is above {limit}, and `crossing: {rule}` lowers it",
        curve=curve,
        limit=limit,
        rule=pair.rule,
    )


def _short(formula: str, otherwise: str) -> str:
    return f"`{formula}`" if len(formula) < 30 else otherwise


def _warning(pair: CurvePair, found: Sequence[Repair]) -> Diagnostic:
    first = min(found, key=lambda repair: repair.first_cycle * repair.cycle_length)
    by_size = sorted(found, key=lambda repair: -repair.size)
    largest = by_size[0]
    message = phrase(
        "{repair}: first at {first}, and by as much as {size} at {largest}",
        repair=what_is_done(pair),
        first=_moment(first.first_cycle, first),
        size=f"{largest.size:.3g}",
        largest=_moment(largest.largest_cycle, largest),
    )
    if largest.is_individual:
        message += phrase(", in the individual for whom it is largest")
    named = [largest, *([first] if first is not largest else [])]
    named += [repair for repair in by_size if repair not in named][: _MOST_PLACES - len(named)]
    places = [_place(repair, with_numbers=len(found) > 1) for repair in named]
    more = (
        phrase(" (and {count} more)", count=grouped(len(found) - len(named)))
        if len(found) > len(named)
        else ""
    )
    return Diagnostic(
        Code.CURVES_REPAIRED.value, pair.span, message, _HINT, joined("; ", places) + more
    )


def _moment(cycle: int, repair: Repair) -> str:
    if not cycle:
        return phrase("time 0")
    years = f"{cycle * repair.cycle_length:.4g}"
    if years == "1":
        return phrase("the end of cycle {cycle} (1 year)", cycle=cycle)
    return phrase("the end of cycle {cycle} ({years} years)", cycle=cycle, years=years)


def _place(repair: Repair, *, with_numbers: bool) -> str:
    words = [phrase("strategy `{strategy}`", strategy=repair.strategy)]
    words += (
        [phrase("branch `{branches}`", branches=" > ".join(repair.branches))]
        if repair.branches
        else []
    )
    words += [f'{dim} "{label}"' for dim, label in repair.labels.items()]
    words += (
        [
            phrase(
                "from cycle {cycle} by up to {size}",
                cycle=repair.first_cycle,
                size=f"{repair.size:.3g}",
            )
        ]
        if with_numbers
        else []
    )
    return joined(", ", words)
