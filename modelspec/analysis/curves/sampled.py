"""Curves at enough times to draw them: the named ones, and those that partitions use."""

from collections.abc import Iterator, Mapping

import numpy as np

from modelspec.analysis.case import Case
from modelspec.analysis.curves import usage
from modelspec.analysis.unsimulated import run_for_inputs
from modelspec.arrays import Array, LabelledArray, narrowed, part, places
from modelspec.arrays.numeric import UNIT_YEARS
from modelspec.backends.engine import Run, run_base_case
from modelspec.depth import inputs_first
from modelspec.diagnostics import Span
from modelspec.lower.shown import shown_curves
from modelspec.program import GraphBuilder, Node, Path, Process, Strategy, curves, ops
from modelspec.program.axes import STEP
from modelspec.program.builder import shape
from modelspec.program.curves.reader import STEPPED
from modelspec.program.kinds import CURVE
from modelspec.results.curves import CurvesToDraw, PartitionCurves, SampledCurve, UsedCurve
from modelspec.results.request import Request, Where

_MOST_BY_DEFAULT = 6
_WITHOUT_HORIZON = 50.0  # years
_POINTS = 600


def curves_to_draw(request: Request) -> CurvesToDraw:
    """The curves that the request shows, or else the model's main ones; and its partitions'."""
    if not (request.shown or usage.has_curves(request.spec)):
        return CurvesToDraw()
    case = Case.of(request)
    program, run, where = case.program, run_for_inputs(case), request.where
    asked = shown_curves(program, request.shown)
    wanted = asked or {name: program.curves[name] for name in usage.main_names(case, run)}
    names = [name for name, curve in wanted.items() if usage.is_small(curve)]
    names = names if asked else names[:_MOST_BY_DEFAULT]
    partitions = [
        found
        for strategy, path, process in program.entries
        if process.boundaries and strategy.name in where.get("strategy", [strategy.name])
        for found in _partition_curves(strategy, path, process, run, where)
    ]
    sampled = _sampled({name: wanted[name] for name in names}, case, run)
    empty = [curve.name for curve in sampled if np.isnan(curve.survival.values[..., 1:]).all()]
    return CurvesToDraw(
        named=[curve for curve in sampled if curve.name not in empty],
        without_values=empty,
        were_asked_for=bool(asked),
        partitions=partitions,
        left_out=[name for name in wanted if name not in names],
    )


def _by_step(node: Node, run: Run) -> LabelledArray:
    """A table along the axis of steps, which comes last."""
    values = run.value(node)
    kept = [*(axis.position for axis in node.dimensions), STEP.position]
    moved = np.moveaxis(values, kept, range(len(kept)))
    lengths = [*map(len, node.labels.values()), values.shape[STEP.position]]
    table = np.broadcast_to(moved.reshape(moved.shape[: len(kept)]), lengths)
    return LabelledArray(table, node.labels)


# The named curves


def _sampled(named: Mapping[str, Node], case: Case, run: Run) -> list[SampledCurve]:
    if not named:
        return []
    graph, where = GraphBuilder.extending(case.program), case.request.where
    times = {name: _times(curve, run) for name, curve in named.items()}
    readings = {}
    for name, curve in named.items():
        lengths = shape((), graph.rank)
        lengths[STEP.position] = -1
        at = graph.node(ops.Constant(times[name].reshape(lengths)), (), curve.span, axes=[STEP])
        readings[name] = [
            graph.spread(read(graph, curve.span, curve, at), [*curve.dimensions])
            for read in (curves.survival, _smooth_hazard)
        ]
    nodes = (node for pair in readings.values() for node in pair)
    read = run_base_case(case.extended(graph, nodes).program, ())
    return [
        SampledCurve(
            name,
            times[name],
            narrowed(_by_step(survival, read), where),
            narrowed(_by_step(hazard, read), where),
            [narrowed(run.labelled(end), where) for end in usage.follow_up_of(named[name], run)],
        )
        for name, (survival, hazard) in readings.items()
    ]


def _smooth_hazard(graph: GraphBuilder, span: Span, curve: Node, at: Node) -> Node:
    """The hazard, but not where it is built up from a table's steps, which give a comb of spikes.

    Those times are found from a like curve, made of operations that pass on a missing hazard.
    """
    like: dict[Node, Node] = {}
    for node in inputs_first([curve], lambda n: n.inputs if n.kind.is_curve else (), id):
        if not node.kind.is_curve:
            like[node] = node
            continue
        inputs = [like[source] for source in node.inputs]
        function = node.op.function if isinstance(node.op, ops.Curve) else ""
        if function not in (*STEPPED, "cap"):
            like[node] = graph.node(node.op, inputs, span, CURVE, axes=node.axes)
            continue
        like[node] = both = graph.node(ops.Curve("add_hazards"), inputs[:2], span, CURVE)
        if function == "blend":
            _, later, _, start, duration = inputs
            parts = [both, later, graph.total(start, duration)]
            like[node] = graph.node(ops.Curve("join"), parts, span, CURVE)
    missing = graph.operate(curves.hazard(graph, span, like[curve], at), "*", 0)
    return graph.total(curves.hazard(graph, span, curve, at), missing)


def _times(curve: Node, run: Run) -> Array:
    """Times that crowd towards 0, since a curve may end in days or in decades. There is one on each
    side of every drop, so that a step is drawn upright and in its place."""
    followed = [float(run.value(node).max()) for node in usage.follow_up_of(curve, run)]
    end = max([usage.horizon(run) or _WITHOUT_HORIZON, *followed])
    drops = np.concatenate([[], *_drops(curve, run)])
    drops = drops[(drops > 0) & (drops <= end)]
    early = np.geomspace(min(UNIT_YEARS["day"], end) / 10, end, _POINTS)
    return np.unique([*np.linspace(0, end, _POINTS), *early, *drops, *(drops * (1 - 1e-9))])


def _drops(curve: Node, run: Run) -> Iterator[Array]:
    """The times at which a curve may jump, or its table ends."""
    for node in usage.curves_within([curve], run):
        match node.op:
            case ops.Curve(function="steps", over=axis) if axis:
                edges = [edge for band in axis.dimension.bands or () for edge in band.interval]
                yield np.outer(np.unique(run.value(node.inputs[1])), edges).ravel()
            case ops.Curve(function="join" | "stop"):
                yield run.value(node.inputs[-1]).ravel()


# The partitions


def _partition_curves(
    strategy: Strategy, path: Path, process: Process, run: Run, where: Where
) -> Iterator[PartitionCurves]:
    """One for each set of labels that the curves vary by, and at which anyone takes the path."""
    timeline, boundaries = process.timeline, process.boundaries
    nodes = [timeline.count, timeline.cycle_length, *(b.used for b in boundaries)]
    if any(node.individual for node in nodes):  # everyone has curves of their own
        return
    # Whether a simulated individual takes the path is left to chance, unless some chance is 0.
    shares = (
        [n for n in path.chances if not n.individual] if path.share.individual else [path.share]
    )
    axes = sorted({a for n in (*shares, *nodes) for a in n.dimensions}, key=lambda axis: axis.order)
    count, length, *taken = map(run.labelled, [*nodes[:2], *shares])
    tables = [(_by_step(b.given, run), _by_step(b.used, run)) for b in boundaries]
    ends = [run.labelled(end) for b in boundaries for end in usage.follow_up_of(b.curve, run)]
    people = run.labelled(strategy.people)
    for at, _ in places({axis.name: axis.labels for axis in axes}, where).values():
        if not (all(float(part(share, at)) for share in taken) and part(people, at).values.any()):
            continue
        points = int(float(part(count, at))) + 1
        used_curves = [
            UsedCurve(
                boundary.state,
                boundary.text,
                usage.name_of(boundary.curve) == boundary.text,
                part(given, at).values[:points],
                part(used, at).values[:points],
            )
            for boundary, (given, used) in zip(boundaries, tables, strict=True)
        ]
        own = {**at, "strategy": strategy.name}
        yield PartitionCurves(
            strategy.name,
            path.branches,
            process.name,
            at,
            np.arange(points) * float(part(length, at)),
            used_curves,
            {float(x) for end in ends for x in part(end, own).values.ravel()},
        )
