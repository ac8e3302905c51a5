"""Lowers a `person`: a quantile of its distribution, at a random number that is the individual's own."""

from collections.abc import Sequence

import numpy as np

from modelspec import ir
from modelspec.diagnostics import Code, error, phrase
from modelspec.lower import bounds, labels
from modelspec.lower.calls.call import BuiltinCall
from modelspec.lower.context import Lowering
from modelspec.lower.distributions import lower_distribution
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import Axis, Node, Strategy, ops
from modelspec.program.individuals import random_number


def lower_person(ctx: Lowering, person: ir.Person, reading: ReadContext) -> Node:
    written, graph = person.distribution, ctx.graph
    if written.name == "pick":
        node = _picked_label(ctx, person, reading)
    else:
        found = lower_distribution(ctx, written, None, Scope(), reading)
        assert found.valid
        if found.over:  # all that resample one dimension take the same label
            index = _index(
                ctx, graph.spread(graph.one, [found.over]), found.over, f"over {found.over.name}"
            )
            value = graph.take(found.arguments[0], {found.over: index}, written.span)
            node = graph.choose(found.valid, value, value)  # a gap at any label is a fault
        else:
            number = _numbers(ctx, f"person {person.name}", found.base.dimensions)
            op = ops.Quantile(written.name, found.argument_names)
            quantile = graph.node(op, [number, found.base, *found.arguments], written.span)
            value = node = graph.product(found.valid, quantile)
    kind = node.kind if written.name == "pick" else value.kind
    named = graph.node(ops.Named("person", person.name), [node], person.span, kind)
    return bounds.as_declared(ctx, named, person, written.span)


def warn_of_unpicked(ctx: Lowering, strategies: Sequence[Strategy]) -> None:
    """A column that is not read at an individual's own label gives them each other label's values."""
    flows = [flow for strategy in strategies for flow in strategy.flows]
    for dimension, person in ctx.spec.picked.items():
        for flow in [flow for flow in flows if flow.total.axis(dimension)][:1]:
            message = phrase(
                "`{person}` takes one label of `{dimension}` for each individual, "
                "but `{outcome}` still varies by it",
                person=person.name,
                dimension=dimension,
                outcome=flow.outcome,
            )
            hint = phrase(
                "read every such value at the label that a `pick` gives, as in `x[{dimension}: {person}]`",
                dimension=dimension,
                person=person.name if person.distribution.name == "pick" else "who",
            )
            span = flow.span if flow.written.axis(dimension) else person.span
            ctx.problems.add(Code.DOUBTFUL_INDIVIDUALS, span, message, hint)


def _numbers(ctx: Lowering, key: str, axes: Sequence[Axis]) -> Node:
    """A random number for each element. All the strategies have the same."""
    axes, span = [axis for axis in axes if axis.name != "strategy"], ctx.spec.header.span
    if not axes:
        return random_number(ctx.graph, key, span)
    axis, *others = sorted(axes, key=lambda axis: axis.position)
    each = [_numbers(ctx, f"{key} {label!r}", others) for label in axis.labels]
    return ctx.graph.stack(axis, each, span, each[0].kind)


def _index(ctx: Lowering, weights: Node, over: Axis, key: str) -> Node:
    """The labels are laid out in the order of their spelling, so a table's own order changes nothing."""
    number = _numbers(ctx, key, [axis for axis in weights.dimensions if axis is not over])
    op = ops.Pick(over.position, tuple(np.argsort(over.labels).tolist()))
    return ctx.graph.node(op, [weights, number], weights.span, axes=weights.axes - {over})


def _are_percentages(weights: ir.Formula) -> bool:
    entries = weights.entries if isinstance(weights, ir.ByLabel) else ()
    return bool(entries) and all(getattr(entry.value, "unit", "") == "%" for entry in entries)


def _picked_label(ctx: Lowering, person: ir.Person, reading: ReadContext) -> Node:
    written, graph, span = person.distribution, ctx.graph, person.distribution.span
    as_call = ir.Call(span=span, function="pick", arguments=written.arguments, builtin=True)
    call = BuiltinCall(ctx, as_call, Scope(), reading)
    weights, (dimension,) = call.number("weights", "not negative"), call.given("over")
    if not weights.dimensions:  # the same weight for each
        weights = graph.spread(weights, [ctx.axis(call.dimension(dimension), dimension.span)])
    (over,) = call.axes(weights, "over")
    # A weight that equals the sum of the others may be a total, but among patients it is chance.
    for table in (table for table in ctx.spec.tables.values() if len(table.numbers) == 1):
        ctx.problems.extend(table.sum_warnings.get(over.name, ()))
    if over.name == "strategy":
        message = phrase("everyone follows every strategy, so nobody picks one")
        raise error(Code.INDIVIDUALS, dimension.span, message, phrase("name another dimension"))
    whole = graph.reduce("sum", weights, [over])
    whole = bounds.as_kind(ctx, whole, "positive", span, phrase("the sum of the weights"))
    if _are_percentages(call.given("weights")[0]):
        message = phrase("these percentages do not add up to 100%, and are scaled so that they do")
        hint = phrase("correct them, or write them as plain weights")
        ctx.notice(graph.operate(whole, "!=", 1), Code.DOUBTFUL_INDIVIDUALS, span, message, hint)
    index = _index(ctx, graph.zero_faults(weights), over, f"person {person.name}")
    index = graph.choose(whole, index, index)  # which has the weights' faults
    return graph.take(labels.own_labels(ctx, over, span), {over: index}, span)
