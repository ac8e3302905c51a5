"""Pools a decision's subgroups, so that the whole population is one more label beside theirs."""

from collections.abc import Sequence

from modelspec import ir
from modelspec.arrays import Dimension
from modelspec.diagnostics import Code, error
from modelspec.functions.frontier import POOLED
from modelspec.lower import bounds
from modelspec.lower.context import Lowering
from modelspec.lower.labels import varies_by
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import Axis, Node


def with_pooled(ctx: Lowering, decision: ir.Decision, cost: Node, effect: Node) -> list[Node]:
    """The cost and the effect, with their weighted means after the labels of each subgroup."""
    assert decision.weights
    graph, span = ctx.graph, decision.weights.span
    weights = ctx.number(decision.weights, Scope(), ReadContext())
    if weights.axis("strategy"):
        message = "the weights of the subgroups must be the same for all strategies"
        raise error(Code.DIMENSIONS, span, message, varies_by(weights))
    weights = bounds.as_kind(ctx, weights, "not negative", span, "the weight of a subgroup")
    ctx.require(weights, "the decision's weights")
    _warn_of_totals(ctx, decision)
    values = [cost, effect]
    for name in dict.fromkeys(decision.subgroups):
        axis = _subgroup_axis(decision, name, [*values, weights])
        weights = graph.spread(weights, [axis])
        whole = graph.reduce("sum", weights, [axis])
        whole = bounds.as_kind(ctx, whole, "positive", span, "the sum of the weights")
        sums = (graph.reduce("sum", graph.product(x, weights), [axis]) for x in values)
        values = [
            _extended(ctx, x, axis, graph.operate(total, "/", whole, span))
            for x, total in zip(values, sums, strict=True)
        ]
        weights = _extended(ctx, weights, axis, whole)
    for node in values:
        ctx.require(node, "the pooled decision")
    return values


def _subgroup_axis(decision: ir.Decision, name: str, nodes: Sequence[Node]) -> Axis:
    axis = next(filter(None, (node.axis(name) for node in nodes)), None)
    if axis is None or name == "strategy":
        message = f"the decision has no subgroups of `{name}` to pool"
        hint = "name a dimension, other than `strategy`, that its cost or its effect varies by"
        raise error(Code.DIMENSIONS, decision.span, message, hint)
    if axis.dimension.find(POOLED) is not None:
        message = f'`{name}` has a label "{POOLED}", which stands for all the subgroups together'
        raise error(Code.RESERVED, decision.span, message, "rename the label, or leave it out")
    return axis


def _extended(ctx: Lowering, node: Node, axis: Axis, pooled: Node) -> Node:
    graph = ctx.graph
    longer = graph.axis(Dimension(axis.name, (*axis.labels, POOLED)))
    each = [graph.element(node, axis, i) for i in range(len(axis.labels))]
    return graph.stack(longer, [*each, pooled], node.span, node.kind)


def _warn_of_totals(ctx: Lowering, decision: ir.Decision) -> None:
    assert decision.weights
    weights = ir.formula_text(decision.weights)
    for formula in (decision.cost, decision.effect):
        products = (p for p in ir.descendants(formula) if isinstance(p, ir.Binary))
        factors = (side for p in products if p.operator == "*" for side in (p.left, p.right))
        if weights in map(ir.formula_text, factors):
            message = f"this is multiplied by `{weights}`, and pooling weighs it by that again"
            hint = "give the cost and the effect per person"
            ctx.problems.add(Code.DOUBTFUL_KIND, formula.span, message, hint)
