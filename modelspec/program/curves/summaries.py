"""A curve's median and its restricted mean. Each reads it at many times along the axis of steps."""

import math
from collections.abc import Iterator

import numpy as np

from modelspec.depth import inputs_first
from modelspec.diagnostics import Code
from modelspec.functions.primitives import Primitive
from modelspec.program import ops
from modelspec.program.axes import STEP
from modelspec.program.builder import GraphBuilder
from modelspec.program.curves import steps, tables
from modelspec.program.curves.reader import STEPPED, CurveReader
from modelspec.program.faults import fault
from modelspec.program.nodes import Node

# The search for a median cuts an interval of log time into pieces, and goes on within one of them.
_PIECES, _ROUNDS = 32, 11
_EARLIEST, _LATEST, _LATEST_STEPPED = 1e-9, 1e6, 200.0  # years
_HALF = math.log(2) * (1 - 1e-14)

# The area is a Gauss-Legendre sum over panels. These shrink towards time 0, where a curve may be
# infinitely steep, and end wherever a curve jumps or turns sharply.
_POINTS, _PANEL_RATIO, _PANELS = 6, 1.15, 165
_NARROWEST = 1e-10  # of a panel, as a share of the time at which it ends
_CROSSING_ROUNDS = 4
_SPREADS = 24  # panels on each side of the middle of a family's fall


def parts(curve: Node) -> list[ops.Curve]:
    """The operations that a curve is made of."""
    nodes = inputs_first([curve], lambda n: n.inputs if n.kind.is_curve else (), lambda n: n.id)
    return [node.op for node in nodes if isinstance(node.op, ops.Curve)]


def median(reader: CurveReader, curve: Node) -> Node:
    graph, span = reader.graph, curve.span
    latest = _LATEST_STEPPED if any(op.function in STEPPED for op in parts(curve)) else _LATEST
    end, width = graph.number(math.log(latest), span), math.log(latest / _EARLIEST)
    back = steps.up_to(graph, _PIECES - 1)  # from the interval's end
    for _ in range(_ROUNDS):
        width /= _PIECES
        at = graph.apply(Primitive.EXP, graph.operate(end, "-", graph.operate(back, "*", width)))
        # An invalid value ends the search too, and is reported if it is the first.
        is_above = graph.apply(
            Primitive.LESS, reader.cumulative(curve, at), graph.number(_HALF, span)
        )
        furthest = graph.reduce("max", graph.choose(is_above, graph.zero, back), [STEP])
        end = graph.operate(end, "-", graph.operate(furthest, "*", width))
    time = graph.apply(Primitive.EXP, end)

    def survival_at(factor: float) -> Node:
        return reader.survival(curve, graph.operate(time, "*", factor))

    # Where the curve drops to a half, the median is exactly the time of the drop.
    breaks = _Breaks(reader).merged(curve, graph.operate(time, "*", 2))
    is_near = graph.call("within", breaks, time, graph.operate(time, "*", 1e-11))
    drop = graph.reduce("max", graph.choose(is_near, breaks, graph.zero), [STEP])
    is_sudden = graph.total(drop, graph.operate(time, "<=", _EARLIEST * 1.001))
    # Elsewhere it must go on falling: one that levels off at a half only gets there by rounding.
    has_dropped = graph.operate(survival_at(1 + 1e-14), "<=", 0.5)
    is_reached = graph.choose(
        is_sudden, has_dropped, graph.operate(survival_at(1 + 1e-6), "<", 0.5)
    )
    never = graph.array(
        [math.nan], [], span, fault=fault(Code.DIVISION, "no_median", latest=int(latest))
    )
    return graph.choose(is_reached, graph.choose(is_sudden, drop, time), never)


def restricted_mean(reader: CurveReader, curve: Node, to: Node) -> Node:
    graph = reader.graph
    ends = _Breaks(reader).merged(curve, to)
    widths, heights = steps.along(graph, "rises", ends), []
    for point, weight in zip(*np.polynomial.legendre.leggauss(_POINTS), strict=True):
        at = graph.operate(ends, "-", graph.operate(widths, "*", (1 + point) / 2))
        heights.append(graph.operate(reader.survival(curve, at), "*", weight / 2))
    counts = graph.operate(widths, ">", graph.operate(ends, "*", _NARROWEST))
    areas = graph.choose(counts, graph.product(widths, graph.total(*heights)), graph.zero)
    return graph.reduce("sum", areas, [STEP])


def _fall(graph: GraphBuilder, family: str, arguments: list[Node]) -> tuple[Node, Node] | None:
    """Around what log time a family falls, and how gradually. A steep fall needs its own panels."""

    def log(node: Node) -> Node:
        return graph.apply(Primitive.LOG, node)

    def inverse(node: Node) -> Node:
        return graph.operate(graph.one, "/", node)

    match family, arguments:
        case "weibull" | "loglogistic", (shape, scale):
            return log(scale), inverse(shape)
        case "weibull_ph", (shape, rate):
            return graph.operate(log(inverse(rate)), "/", shape), inverse(shape)
        case "lognormal" | "gengamma", (middle, spread, *_):
            return middle, spread
        case "gamma", (shape, rate):
            return log(graph.operate(shape, "/", rate)), inverse(graph.apply(Primitive.SQRT, shape))
    return None


class _Breaks:
    """Finds the times between which a curve is smooth. Too many do no harm."""

    def __init__(self, reader: CurveReader) -> None:
        self.reader, self.graph = reader, reader.graph
        self._found: dict[tuple[int, int], Node] = {}

    def merged(self, curve: Node, to: Node) -> Node:
        """The ends of the panels from time 0 up to `to`, in order."""
        if (key := (curve.id, to.id)) not in self._found:
            graph = self.graph
            powers = graph.operate(steps.up_to(graph, _PANELS), "*", -math.log(_PANEL_RATIO))
            times = [graph.product(to, graph.apply(Primitive.EXP, powers)), *self._all(curve, to)]
            ordered = steps.along(
                graph, "merged", *map(graph.zero_faults, {t.id: t for t in times}.values())
            )
            from_zero = graph.apply(Primitive.MAXIMUM, ordered, graph.zero)
            self._found[key] = graph.apply(Primitive.MINIMUM, from_zero, to)
        return self._found[key]

    def _all(self, curve: Node, to: Node) -> Iterator[Node]:
        def on_same_clock(node: Node) -> list[Node]:
            has_own = isinstance(node.op, ops.Curve) and node.op.function in _OWN_BREAKS
            return [] if has_own else [source for source in node.inputs if source.kind.is_curve]

        for node in inputs_first([curve], on_same_clock, lambda node: node.id):
            if isinstance(node.op, ops.Curve):
                yield from self._own(node, node.op.function, to)

    def _own(self, curve: Node, function: str, to: Node) -> Iterator[Node]:
        graph = self.graph
        match function, curve.inputs:
            case "steps" | "rates", (_, unit, *origin):
                axis = tables.axis_of(curve)
                each = steps.up_to(graph, len(axis.labels) - 1)
                starts = graph.take(tables.starts(graph, curve), {axis: each}, curve.span)
                yield graph.product(graph.operate(starts, "-", graph.total(*origin)), unit)
            case "join" | "stop", (*_, moment):
                yield moment
            case "accelerate", (inner, factor):
                yield graph.product(self.merged(inner, graph.operate(to, "/", factor)), factor)
            case "delay", (inner, after):
                left = graph.apply(Primitive.MAXIMUM, graph.operate(to, "-", after), graph.zero)
                yield from (after, graph.total(after, self.merged(inner, left)))
            case "max_hazard" | "blend", (_, _, length, *_):
                count = graph.call("floor", graph.operate(to, "/", length))
                whole = steps.reaching(graph, steps.within_limit(graph, count))
                yield steps.times(graph, whole, length)
            case "cap", (a, b):
                ends = steps.along(graph, "merged", self.merged(a, to), self.merged(b, to))
                yield from (ends, self._crossings(a, b, ends))
            case _, (unit, *coefficients) if function.startswith("spline"):
                for knot in coefficients[len(coefficients) // 2 :]:
                    yield graph.product(unit, graph.apply(Primitive.EXP, knot))
            case _, (unit, *arguments) if fall := _fall(graph, function, arguments):
                middle, spread = fall
                offsets = graph.operate(steps.up_to(graph, 2 * _SPREADS), "-", _SPREADS)
                log_time = graph.total(middle, graph.product(offsets, spread))
                yield graph.product(unit, graph.apply(Primitive.EXP, log_time))

    def _crossings(self, a: Node, b: Node, ends: Node) -> Node:
        """In each panel, where two curves cross, by false position; or else 0."""
        graph = self.graph

        def gap(at: Node) -> Node:
            return graph.operate(self.reader.survival(a, at), "-", self.reader.survival(b, at))

        def is_opposite(one: Node, other: Node) -> Node:
            return graph.operate(graph.product(one, other), "<", 0)

        # Just inside each end, since a curve may jump there.
        high, widths = graph.operate(ends, "*", 1 - 1e-11), steps.along(graph, "rises", ends)
        low = at = graph.operate(ends, "-", widths)
        low_gap, high_gap = gap(low), gap(high)
        crosses = is_opposite(low_gap, high_gap)
        for _ in range(_CROSSING_ROUNDS):
            share = graph.operate(low_gap, "/", graph.operate(low_gap, "-", high_gap))
            at = graph.call("blended", low, high, graph.choose(crosses, share, graph.zero))
            is_past = is_opposite(low_gap, found := gap(at))
            low, low_gap = graph.choose(is_past, low, at), graph.choose(is_past, low_gap, found)
            high, high_gap = graph.choose(is_past, at, high), graph.choose(is_past, found, high_gap)
        return graph.product(crosses, at)


# These curves' breaks are not simply those of the curves that they are made from.
_OWN_BREAKS = ("accelerate", "delay", "cap", *STEPPED)
