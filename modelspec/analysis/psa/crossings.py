"""In what share of the draws the partitions' rules on crossing act, and by how much."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from modelspec.analysis.case import Case
from modelspec.analysis.crossings import RuledCurve, ruled_curves, what_is_done
from modelspec.arrays import Dimension, LabelledArray, narrowed
from modelspec.diagnostics import Code, phrase
from modelspec.functions.curves import CROSSING_TOLERANCE
from modelspec.functions.primitives import Primitive
from modelspec.program import Axis, GraphBuilder, Node
from modelspec.program.axes import STEP
from modelspec.program.curves import steps
from modelspec.program.frozen import FrozenMap
from modelspec.program.kinds import UNKNOWN
from modelspec.results.crossings import CurvePair
from modelspec.results.psa.crossings import RepairsInDraws
from modelspec.results.psa.estimates import labelled
from modelspec.results.psa.tails import chance_error
from modelspec.results.request import Request


def with_repairs(case: Case) -> tuple[Case, dict[CurvePair, str]]:
    """The case with one more output for each pair of curves that has a rule: the most by which the
    rule lowers survival. Also gives their names."""
    program = case.program
    if not (ruled := ruled_curves(case.spec, program)):
        return case, {}
    graph = GraphBuilder.extending(program)
    known = (axis for node in program.nodes if (axis := node.axis("strategy")))
    axis = next(known, None) or graph.axis(Dimension("strategy", tuple(case.spec.strategies)))
    names = {pair: f"{pair.name} #repair" for pair in ruled}
    added = {names[pair]: _by_strategy(graph, axis, uses) for pair, uses in ruled.items()}
    extended = case.extended(graph, added.values()).program
    outputs = FrozenMap({**program.outputs, **added})
    return replace(case, program=replace(extended, outputs=outputs)), names


def _by_strategy(graph: GraphBuilder, axis: Axis, uses: Sequence[RuledCurve]) -> Node:
    sizes = dict.fromkeys(axis.labels, graph.zero)
    for use in uses:
        sizes[use.strategy] = graph.apply(Primitive.MAXIMUM, sizes[use.strategy], _size(graph, use))
    return graph.stack(axis, list(sizes.values()), uses[0].boundary.span, UNKNOWN)


def _size(graph: GraphBuilder, use: RuledCurve) -> Node:
    gaps, count = graph.operate(use.boundary.given, "-", use.boundary.used), use.timeline.count
    if count.dimensions:  # the tables reach the longest horizon
        gaps = graph.product(gaps, graph.operate(steps.up_to(graph, count), "<=", count))
    size = graph.choose(use.path.share, graph.reduce("max", gaps, [STEP]), graph.zero)
    return graph.greatest(size)


def summarised_repairs(pair: CurvePair, sizes: LabelledArray, request: Request) -> RepairsInDraws:
    """From the repair in each draw. Every strategy bears on the increments, so none is left out."""
    sizes = narrowed(sizes, {dim: own for dim, own in request.where.items() if dim != "strategy"})
    acts, count = sizes.values > CROSSING_TOLERANCE, sizes.values.shape[-1]
    share, repaired = acts.mean(-1), np.where(acts, sizes.values, 0.0)
    return RepairsInDraws(
        pair,
        float(acts.reshape(-1, count).any(0).mean()),
        labelled(sizes.labels, mean=share, mc_se=chance_error(share, count)),
        labelled(sizes.labels, mean=repaired.mean(-1) / np.where(share == 0, np.nan, share)),
        labelled(sizes.labels, mean=repaired.max(-1)),
    )


def warn_of_repairs(found: Iterable[RepairsInDraws], request: Request) -> None:
    """Of those that the base case has no warning for."""
    warned = {w.span for w in request.problems.found if w.code == Code.CURVES_REPAIRED.value}
    for one in (one for one in found if one.anywhere and one.pair.span not in warned):
        message = phrase(
            "in {percent}% of the draws, but not in the base case, {repair} by as much as {size}",
            percent=f"{100 * one.anywhere:.3g}",
            repair=what_is_done(one.pair),
            size=f"{one.largest['mean'].values.max():.3g}",
        )
        hint = phrase("the means include those draws; curves that are drawn apart cross more often")
        request.problems.add(Code.CURVES_REPAIRED, one.pair.span, message, hint)
