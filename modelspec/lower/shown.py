"""Lowers what is only looked at: the formulas of `--show`, and those that an analysis quotes."""

from collections.abc import Iterable

from modelspec import ir
from modelspec.depth import inputs_first
from modelspec.lower.context import Lowering
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import AllowedFaults, Node, Program, curves, ops

_MEDIAN = "median_survival({name})"
_LANDMARKS = {"1 year": 1, "2 years": 2, "5 years": 5, "10 years": 10}


def with_gaps(ctx: Lowering, node: Node) -> Node:
    """A value that is only looked at, so it may have gaps where its table has."""
    ctx.require(node, allowed=AllowedFaults.UNDEFINED_OR_ABSENT)
    return node


def shown_outputs(ctx: Lowering, name: str, formula: ir.Formula) -> dict[str, Node]:
    """The value under its name, or for a survival curve, its median and its survival at landmarks.

    Nobody chose those times, so a curve that does not reach one has a gap there, and no error.
    """
    node, graph, span = ctx.value(formula, Scope(), ReadContext()), ctx.graph, formula.span
    if not node.kind.is_curve:
        return {name: with_gaps(ctx, node)}
    for argument in _arguments(node):
        with_gaps(ctx, argument)
    found = {_MEDIAN.format(name=name): curves.median(graph, span, node)}
    for text, years in _LANDMARKS.items():
        at = graph.number(years, span)
        found[f"survival({name}, at: {text})"] = curves.survival(graph, span, node, at)
    return found


def _arguments(curve: Node) -> list[Node]:
    """The numbers that a curve is made from, but for those on a side of `if`, which may be unread."""

    def inputs(node: Node) -> tuple[Node, ...]:
        if isinstance(node.op, ops.Choose) and node.kind.is_curve:
            return node.inputs[:1]
        if isinstance(node.op, ops.Curve) and node.op.function == "rates":
            return node.inputs[1:]  # a life table may end in a risk of 1, which is no finite rate
        return node.inputs if node.kind.is_curve else ()

    return [
        node for node in inputs_first([curve], inputs, lambda n: n.id) if not node.kind.is_curve
    ]


def shown_curves(program: Program, shown: Iterable[str]) -> dict[str, Node]:
    """Those of the shown formulas that are curves. Each is the second input of its median."""
    names = (name for name in shown if name not in program.outputs)
    return {name: program.outputs[_MEDIAN.format(name=name)].inputs[1] for name in names}
