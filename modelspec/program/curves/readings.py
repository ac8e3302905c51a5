"""The numbers that can be read from a curve. Times are in years, and may vary in any way."""

from modelspec.diagnostics import Code, Span
from modelspec.functions.primitives import Primitive
from modelspec.program import ops
from modelspec.program.builder import GraphBuilder
from modelspec.program.curves import summaries
from modelspec.program.curves.reader import CurveReader
from modelspec.program.faults import fault
from modelspec.program.kinds import YEARS, Kind
from modelspec.program.nodes import Node

_NEGATIVE_RISK = fault(Code.CROSSING, "negative_risk")
_KINDS = {"survival": Kind("probability"), "risk": Kind("probability"), "hazard": Kind("rate")}


def marked(graph: GraphBuilder, function: str, span: Span, value: Node, *written: Node) -> Node:
    """The value, with the curve and the times that it was read from."""
    kind = _KINDS.get(function, YEARS)
    return graph.node(ops.CurveReading(function), [value, *written], span, kind, axes=value.axes)


def survival(graph: GraphBuilder, span: Span, curve: Node, at: Node) -> Node:
    return marked(graph, "survival", span, CurveReader(graph).survival(curve, at), curve, at)


def hazard(graph: GraphBuilder, span: Span, curve: Node, at: Node) -> Node:
    return marked(graph, "hazard", span, CurveReader(graph).hazard(curve, at), curve, at)


def risk(graph: GraphBuilder, span: Span, curve: Node, at: Node, period: Node) -> Node:
    reader = CurveReader(graph)
    later, earlier = (reader.cumulative(curve, t) for t in (graph.total(at, period), at))
    fall = graph.apply(Primitive.NEGATIVE, graph.call("rise", later, earlier))
    chance = graph.apply(Primitive.NEGATIVE, graph.apply(Primitive.EXPM1, fall))
    checked = graph.between(chance, (0, 1), _NEGATIVE_RISK, span)
    return marked(graph, "risk", span, checked, curve, at, period)


def median(graph: GraphBuilder, span: Span, curve: Node) -> Node:
    time = summaries.median(CurveReader(graph), curve)
    return marked(graph, "median_survival", span, time, curve)


def restricted_mean(graph: GraphBuilder, span: Span, curve: Node, to: Node) -> Node:
    area = summaries.restricted_mean(CurveReader(graph), curve, to)
    return marked(graph, "restricted_mean", span, area, curve, to)
