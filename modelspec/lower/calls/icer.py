"""The built-in `icer_of`."""

from modelspec.functions.frontier import ICER_OF
from modelspec.lower.calls.call import BuiltinCall
from modelspec.program import Node, ops


def icer_of(call: BuiltinCall) -> Node:
    """A division, under a name by which analyses find it. As in an indicator, it is undefined where
    there is no gain, and that is no error."""
    graph, span = call.ctx.graph, call.written.span
    ratio = graph.operate(call.number("cost"), "/", call.number("gain"), span)
    return graph.node(ops.Named("indicator", ICER_OF), [ratio], span)
