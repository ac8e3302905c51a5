"""Reads the curves that come from a table of bands: Kaplan-Meier steps, and piecewise rates."""

import numpy as np

from modelspec.diagnostics import Code
from modelspec.functions.primitives import Primitive
from modelspec.program import ops
from modelspec.program.axes import Axis
from modelspec.program.builder import GraphBuilder
from modelspec.program.faults import fault
from modelspec.program.nodes import Node

# Times that differ by a relative 1e-12 are equal, so this is just short of a time.
_JUST_SHORT = 1 - 3e-12


def axis_of(curve: Node) -> Axis:
    assert isinstance(curve.op, ops.Curve) and curve.op.over
    return curve.op.over


def starts(graph: GraphBuilder, curve: Node) -> Node:
    """Where each band starts."""
    axis = axis_of(curve)
    return graph.array([band.lower for band in axis.dimension.bands or ()], [axis], curve.span)


def _band(graph: GraphBuilder, curve: Node, key: Node) -> Node:
    assert isinstance(curve.op, ops.Curve)
    outside = fault(Code.LOOKUP, "past_curve_table", function=f"{curve.op.function}_curve")
    return graph.node(ops.Locate(axis_of(curve).dimension, False), [key], curve.span, fault=outside)


def _in(graph: GraphBuilder, curve: Node, values: Node, band: Node) -> Node:
    return graph.take(values, {axis_of(curve): band}, curve.span)


def steps_survival(graph: GraphBuilder, curve: Node, at: Node) -> Node:
    survival, unit = curve.inputs
    return _in(graph, curve, survival, _band(graph, curve, graph.operate(at, "/", unit)))


def _key(graph: GraphBuilder, curve: Node, at: Node) -> Node:
    """The place among a table's bands, such as the age, at a time."""
    _, unit, origin = curve.inputs
    return graph.total(origin, graph.operate(at, "/", unit))


def rates_hazard(graph: GraphBuilder, curve: Node, at: Node) -> Node:
    rates, unit, _ = curve.inputs
    rate = _in(graph, curve, rates, _band(graph, curve, _key(graph, curve, at)))
    return graph.operate(rate, "/", unit)


def rates_cumulative(graph: GraphBuilder, curve: Node, at: Node) -> Node:
    (rates, _, origin), axis, key = curve.inputs, axis_of(curve), _key(graph, curve, at)
    widths = [band.end - band.lower for band in axis.dimension.bands or ()]
    in_band = graph.product(rates, graph.array(np.nan_to_num(widths, posinf=0), [axis], curve.span))

    def before(values: Node, band: Node) -> Node:
        running = graph.node(ops.Along("sum_before", axis.position), [values], curve.span)
        return _in(graph, curve, running, band)

    def since_first_band(place: Node, band: Node) -> Node:
        within = graph.operate(place, "-", _in(graph, curve, starts(graph, curve), band))
        part = graph.product(_in(graph, curve, rates, band), within)
        return graph.total(before(graph.zero_faults(in_band), band), part)

    # The end of a band needs no rate from the next, so a horizon may end where the table does.
    just_short = graph.apply(Primitive.MAXIMUM, graph.operate(key, "*", _JUST_SHORT), origin)
    first, last = _band(graph, curve, origin), _band(graph, curve, just_short)
    found = graph.operate(since_first_band(key, last), "-", since_first_band(origin, first))
    # A rate that is missing or infinite matters only in the bands that lie between.
    is_missing = graph.apply(Primitive.NOT, graph.apply(Primitive.IS_FINITE, rates))
    gaps = graph.operate(before(is_missing, last), "-", before(is_missing, first))
    return graph.choose(gaps, before(in_band, last), found)
