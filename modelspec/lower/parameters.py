"""Lowers a parameter: its base value, the changes made to it, its distribution and its range."""

import math
from collections.abc import Sequence
from dataclasses import replace

from modelspec import ir
from modelspec.diagnostics import Code, error, quoted
from modelspec.functions.primitives import Primitive
from modelspec.lower import bounds, kinds, labels
from modelspec.lower.context import Lowering
from modelspec.lower.distributions import lower_distribution
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import AllowedFaults, Distribution, Node, Requirement, ops
from modelspec.program.faults import fault
from modelspec.program.reach import parameters_behind

_BACKWARD_RANGE = fault(Code.OUT_OF_RANGE, "backward_range")


def lower_parameter(ctx: Lowering, param: ir.Param, reading: ReadContext) -> Node:
    # 1. The value as it is declared.
    name, span, node = param.name, param.span, None
    if param.base:
        span, node = param.base.span, ctx.formula(param.base, Scope(), reading)
    if param.distribution:
        node = lower_distribution(ctx, param, node, reading).base
    assert node

    # 2. The changes, and what they leave of its distribution.
    changes = [change for change in ctx.changes if change.name == name]
    for change in changes:
        span, node = change.formula.span, _changed(ctx, param, node, change, reading)
    if param.distribution and reading.discounted:
        ctx.distributions[name] = _distribution_after(ctx, param, node, changes, reading)

    # 3. The node that a draw replaces, and the check of its kind, which draws must pass too.
    node = ctx.graph.node(ops.Named("param", name), [node], param.span, node.kind)
    node = replace(node, drawn=node.drawn or bool(param.distribution))
    ctx.parameters[name][node.id] = node
    node = bounds.as_declared(ctx, node, param, span)
    if node.fault and not reading.clocks:
        ctx.require(node, allowed=AllowedFaults.INHERITED)
    return node


def _changed(
    ctx: Lowering, param: ir.Param, old: Node, change: ir.Change, reading: ReadContext
) -> Node:
    graph, span = ctx.graph, change.formula.span
    new = ctx.formula(change.formula, Scope({param.name: old}), reading)
    if old.kind.is_text or new.kind.is_text:
        kinds.alike(old.kind, new.kind, span, ctx.problems)
    if extra := [axis.name for axis in new.dimensions if axis not in old.axes]:
        message = f"a changed parameter keeps its dimensions, and this adds {quoted(extra)}"
        hint = f"{labels.varies_by(old)}; declare `{param.name}` by {quoted(extra)} first"
        raise error(Code.DIMENSIONS, span, message, hint)
    chosen = selection(ctx, old, change.keys, reading)
    node = graph.choose(chosen, new, old) if change.keys else new
    return replace(graph.spread(node, old.axes), kind=new.kind if new.kind.name else old.kind)


def selection(
    ctx: Lowering, value: Node, keys: tuple[ir.Argument, ...], reading: ReadContext
) -> Node:
    """1 at the elements of a value that the keys choose, and 0 at the others."""
    graph, chosen = ctx.graph, []
    for axis, index in labels.indices(ctx, value, keys, Scope(), reading).items():
        if index.axes:
            raise error(
                Code.DIMENSIONS, index.span, "this must be one label", labels.varies_by(index)
            )
        ctx.require(index)
        chosen.append(graph.operate(graph.indices(axis, index.span), "==", index))
    return graph.product(*chosen)


def _distribution_after(
    ctx: Lowering, param: ir.Param, value: Node, changes: Sequence[ir.Change], reading: ReadContext
) -> Distribution:
    """A spread given by `se:` moves with a change. Any other is dropped where the value changes."""
    graph, found = ctx.graph, lower_distribution(ctx, param, value, reading)
    dropped = replace(found, is_dropped=True, valid=None)
    if found.form.mean and param.base and ctx.changes:
        # Its own arguments may not have followed a change that its base value has.
        behind = parameters_behind(value) - parameters_behind(*found.arguments)
        if any(change.name in behind for change in ctx.changes):
            return dropped
    if not changes or found.argument_names == ("se",):
        return found
    if not all(change.keys for change in changes):
        return dropped
    fixed = graph.total(*(selection(ctx, value, change.keys, reading) for change in changes))
    fixed = graph.reduce("max", fixed, [found.over] if found.over else [])
    valid = found.valid and graph.choose(fixed, graph.one, found.valid)
    return replace(found, fixed=fixed, valid=valid)


def lower_range(ctx: Lowering, param: ir.Param, value: Node) -> tuple[Node, Node]:
    """The ends of a parameter's one-way range."""
    assert param.range
    scope, reading = Scope({param.name: value}), ReadContext(within="a parameter")
    low, high = (
        bounds.as_declared(ctx, ctx.number(end, scope, reading), param, end.span)
        for end in param.range
    )
    if extra := [a.name for end in (low, high) for a in end.dimensions if a not in value.axes]:
        message = f"this range varies by `{extra[0]}`, and `{param.name}` does not"
        hint = f"give the parameter that dimension, with `repeat(..., over: {extra[0]})`"
        raise error(Code.DIMENSIONS, param.range[0].span, message, hint)
    return low, high


def distribution_requirements(ctx: Lowering, distribution: Distribution) -> list[Requirement]:
    """That a distribution with these arguments exists, wherever the parameter has a value."""
    if (valid := distribution.valid) is None:
        return []
    own_fault = Requirement(valid, allowed=AllowedFaults.INHERITED)
    return [own_fault, _wherever_given(ctx, valid, distribution.base)]


def range_requirements(ctx: Lowering, value: Node, low: Node, high: Node) -> list[Requirement]:
    """That a range has valid ends, in order, wherever the parameter has a value."""
    width = ctx.graph.operate(high, "-", low)
    rises = ctx.graph.between(width, (0, math.inf), _BACKWARD_RANGE, low.span)
    return [_wherever_given(ctx, node, value) for node in (low, high, rises)]


def _wherever_given(ctx: Lowering, node: Node, value: Node) -> Requirement:
    return Requirement(node, shares=(ctx.graph.apply(Primitive.IS_FINITE, value),))
