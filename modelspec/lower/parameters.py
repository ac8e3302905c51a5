"""Lowers a parameter: its base value, the changes made to it, its distribution and its range."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from modelspec import ir
from modelspec.diagnostics import Code, Span, error, phrase, quoted
from modelspec.functions.primitives import Primitive
from modelspec.lower import bounds, doubtful_changes, kinds, labels
from modelspec.lower.context import Lowering
from modelspec.lower.distributions import form_of, lower_distribution
from modelspec.lower.posterior import Calibrated, calibrated, changes_in_prior
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import AllowedFaults, Distribution, Node, Requirement, ops
from modelspec.program.faults import fault
from modelspec.program.reach import parameters_behind

_BACKWARD_RANGE = fault(Code.OUT_OF_RANGE, "backward_range")


@dataclass(frozen=True)
class _Stated:
    """A distribution that a parameter is given, by its declaration, a calibration or a change."""

    given: ir.Distribution | Calibrated
    change: ir.Change | None
    later: Sequence[ir.Change]  # the parameter's changes that follow it
    # If its mean became the base value: the value before that, which the parameter's name means.
    before: Node | None = None
    elements: Node | None = None  # 1 at those that it is for, if a calibration has only some


def lower_parameter(ctx: Lowering, param: ir.Param, reading: ReadContext) -> Node:
    # 1. The value as it is declared.
    name, span, node, stated = param.name, param.span, None, list[_Stated]()
    changes = [change for change in ctx.changes if change.name == name]
    if param.base:
        span, node = param.base.span, ctx.value(param.base, Scope(), reading)
        _refuse_curve(param, node)
    if param.distribution:
        scope = Scope({name: node} if node else {})
        node = lower_distribution(ctx, param.distribution, node, scope, reading).base
        stated.append(_Stated(param.distribution, None, changes))
    assert node

    # 2. The changes. A calibration comes after those that it was made with, and before any others.
    declared, in_prior = node, changes_in_prior(ctx, name, changes)
    for done, change in enumerate([None, *changes]):
        if change:
            node, before = _after_change(ctx, param, node, changes[:done], reading)
            written = change.distribution
            if change.formula:
                span = change.formula.span
            elif written and before:
                span = written.span
            if written:
                kept = stated if change.keys else []
                stated = [*kept, _Stated(written, change, changes[done:], before)]
        if done == in_prior and stated and (posterior := calibrated(ctx, param, node)):
            later = changes[done:]
            prior = [replace(one, later=one.later[: len(one.later) - len(later)]) for one in stated]
            ctx.priors.setdefault(name, _whole(ctx, param, node, prior, reading))
            _warn_of_refitted(ctx, node, posterior, changes[:done], reading)
            node, stated = posterior.best_fit, _with_posterior(ctx, stated, posterior, later)

    # 3. What the changes leave of its distributions.
    if stated and reading.discounted:
        ctx.distributions[name] = _whole(ctx, param, node, stated, reading)
        doubtful_changes.warn_of_shares(ctx, ctx.distributions[name], declared, changes)

    # 4. The node that a draw replaces, and the check of its kind, which draws must pass too.
    node = ctx.graph.node(ops.Named("param", name), [node], param.span, node.kind)
    node = replace(node, drawn=node.drawn or bool(stated))
    ctx.parameters[name][node.id] = node
    node = _under_scenarios(ctx, param, node, changes, reading)
    node = bounds.as_declared(ctx, node, param, span)
    if node.fault and not reading.clocks:
        ctx.require(node, allowed=AllowedFaults.INHERITED)
    return node


def _with_posterior(
    ctx: Lowering, prior: Sequence[_Stated], posterior: Calibrated, later: Sequence[ir.Change]
) -> list[_Stated]:
    """The prior stays at the elements that the targets do not read."""
    own = _Stated(posterior, None, later, elements=posterior.elements)
    if not posterior.elements:
        return [own]
    others = ctx.graph.operate(posterior.elements, "==", 0)
    return [*(replace(one, elements=others) for one in prior), own]


def _warn_of_refitted(
    ctx: Lowering,
    value: Node,
    posterior: Calibrated,
    changes: Sequence[ir.Change],
    reading: ReadContext,
) -> None:
    """A value that the calibration was made with only moved an `se:` prior, and so does not hold."""
    graph, redrawn = ctx.graph, {ir.keys_text(c.keys) for c in changes if c.distribution}
    if any(change.distribution and not change.keys for change in changes):
        return  # the whole parameter was given a new prior on purpose
    for change in (c for c in changes if ir.keys_text(c.keys) not in redrawn):
        message = phrase(
            "this change only moved the prior of `{name}`, which takes its best fit, not this value",
            name=change.name,
        )
        hint = phrase("to hold it at this value, add `~ normal(se: 0)`, and `calibrate` again")
        chosen = selection(ctx, value, change.keys, reading)
        fitted = graph.product(chosen, posterior.elements or graph.one)
        ctx.notice(fitted, Code.DOUBTFUL_CALIBRATION, change.span, message, hint)


def _whole(
    ctx: Lowering, param: ir.Param, value: Node, stated: Sequence[_Stated], reading: ReadContext
) -> Distribution:
    first, *later = (_distribution_after(ctx, param, value, one, reading) for one in stated)
    return replace(first, later=tuple(later))


def _after_change(
    ctx: Lowering, param: ir.Param, node: Node, so_far: Sequence[ir.Change], reading: ReadContext
) -> tuple[Node, Node | None]:
    """The value after the last of these changes, and the one before if a mean has replaced it.

    A distribution gives the base value only while no value has been written.
    """
    change, scope = so_far[-1], Scope({param.name: node})
    if change.formula:
        new = ctx.formula(change.formula, scope, reading)
        doubtful_changes.warn_of_percentage(ctx, param, node, change)
        return _changed(ctx, node, new, change, change.formula.span, reading), None
    is_written = param.base is not None or any(earlier.formula for earlier in so_far)
    if is_written or not (written := change.distribution) or form_of(written).is_around_base:
        return node, None
    mean = lower_distribution(ctx, written, None, scope, reading).base
    return _changed(ctx, node, mean, change, written.span, reading), node


def _under_scenarios(
    ctx: Lowering, param: ir.Param, node: Node, changes: Sequence[ir.Change], reading: ReadContext
) -> Node:
    """The value under whichever of `ctx.scenarios` is chosen. They are numbered from 1."""
    graph, found = ctx.graph, node
    for number, scenario in reversed(list(enumerate(ctx.scenarios, 1))):
        value, so_far = node, list(changes)
        for change in (change for change in scenario.changes if change.name == param.name):
            so_far.append(change)
            value, _ = _after_change(ctx, param, value, so_far, reading)
            if changes_in_prior(ctx, param.name, so_far) == len(so_far):
                value = (
                    posterior.best_fit if (posterior := calibrated(ctx, param, value)) else value
                )
        if value is not node:
            chosen = graph.node(ops.Named("scenario", ""), [graph.zero], param.span)
            found = graph.choose(graph.operate(chosen, "==", number), value, found)
    if found is node:
        return node
    return graph.node(ops.Named("in_use", param.name), [found], param.span, node.kind)


def _refuse_curve(param: ir.Param, node: Node) -> None:
    if node.kind.is_curve:
        hint = phrase(
            "declare it with `let`; for a scenario to change it, choose by a parameter that holds "
            'text: `by families ("weibull": a, "gamma": b)[families: family]`'
        )
        message = phrase("a `param` cannot be a survival curve")
        raise error(Code.WRONG_KIND, param.span, message, hint)


def _changed(
    ctx: Lowering, old: Node, new: Node, change: ir.Change, span: Span, reading: ReadContext
) -> Node:
    graph = ctx.graph
    if old.kind.is_text or new.kind.is_text:
        kinds.alike(old.kind, new.kind, span, ctx.problems)
    _refuse_new_dimensions(change.name, old, new, span)
    chosen = selection(ctx, old, change.keys, reading)
    node = graph.choose(chosen, new, old) if change.keys else new
    return replace(graph.spread(node, old.axes), kind=new.kind if new.kind.name else old.kind)


def _refuse_new_dimensions(name: str, old: Node, new: Node, span: Span) -> None:
    if extra := [axis.name for axis in new.dimensions if axis not in old.axes]:
        message = phrase(
            "a changed parameter keeps its dimensions, and this adds {extra}", extra=quoted(extra)
        )
        hint = phrase(
            "{varies_by}; declare `{name}` by {extra} first",
            varies_by=labels.varies_by(old),
            name=name,
            extra=quoted(extra),
        )
        raise error(Code.DIMENSIONS, span, message, hint)


def selection(
    ctx: Lowering, value: Node, keys: tuple[ir.Argument, ...], reading: ReadContext
) -> Node:
    """1 at the elements of a value that the keys choose, and 0 at the others."""
    graph, chosen = ctx.graph, []
    for axis, index in labels.indices(ctx, value, keys, Scope(), reading).items():
        if index.axes:
            message = phrase("this must be one label")
            raise error(Code.DIMENSIONS, index.span, message, labels.varies_by(index))
        ctx.require(index)
        chosen.append(graph.operate(graph.indices(axis, index.span), "==", index))
    return graph.product(*chosen)


def _distribution_after(
    ctx: Lowering, param: ir.Param, value: Node, stated: _Stated, reading: ReadContext
) -> Distribution:
    """A spread given by `se:` moves with a change. Any other is dropped where the value changes."""
    graph, scope = ctx.graph, Scope({param.name: stated.before or value})
    if isinstance(given := stated.given, Calibrated):
        found = Distribution("posterior", (), "posterior", param.span, value, draws=given.draws)
    else:
        found = lower_distribution(ctx, given, value, scope, reading)
    joint = ctx.priors[param.name] if found.is_posterior else found  # which says if it has shares
    taken = [change for change in stated.later if change.distribution]
    redrawn = {ir.keys_text(change.keys) for change in taken}
    moves = [change for change in stated.later if ir.keys_text(change.keys) not in redrawn]

    def any_of(changes: Sequence[ir.Change]) -> Node:
        return graph.total(*(selection(ctx, value, change.keys, reading) for change in changes))

    # 1. The elements that it is for: its change's, but for any that get another distribution later.
    own = [stated.change] if stated.change and stated.change.keys else []
    if stated.change:
        _refuse_new_dimensions(param.name, value, found.base, found.span)
        found = replace(found, is_brought=not moves)
    if own or taken or stated.elements:
        _refuse_single_shares(joint, [*own, *taken])
        mine = graph.product(any_of(own) if own else graph.one, stated.elements or graph.one)
        chosen = graph.choose(any_of(taken), graph.zero, mine)
        valid = found.valid and graph.choose(chosen, found.valid, graph.one)
        found = replace(found, chosen=chosen, valid=valid)

    # 2. Those of them that a new value leaves with no distribution.
    dropped = replace(found, is_dropped=True, valid=None)
    if not stated.change and _is_left_behind(ctx, param, value, found):
        return dropped
    if not moves or found.argument_names == ("se",):
        return found
    if not all(change.keys for change in moves):
        return dropped
    fixed = graph.reduce("max", any_of(moves), [joint.over] if joint.over else [])
    fixed = graph.product(fixed, stated.elements or graph.one)
    valid = found.valid and graph.choose(fixed, graph.one, found.valid)
    return replace(found, fixed=fixed, valid=valid)


def _is_left_behind(ctx: Lowering, param: ir.Param, value: Node, found: Distribution) -> bool:
    """Whether the base value follows a changed parameter, and the distribution's arguments do not."""
    if found.is_posterior or found.form.is_around_base or not param.base or not ctx.changes:
        return False
    behind = parameters_behind(value) - parameters_behind(*found.arguments)
    return any(
        c.name in behind and (c.formula or not ctx.spec.params[c.name].base) for c in ctx.changes
    )


def _refuse_single_shares(found: Distribution, changes: Sequence[ir.Change]) -> None:
    for key in (key for change in changes for key in change.keys):
        if found.shares and key.name == found.shares.name:
            message = phrase(
                "the shares of a `dirichlet` are drawn together, so one cannot have its own distribution"
            )
            hint = phrase(
                "give a new `dirichlet` for all the labels of `{dimension}`", dimension=key.name
            )
            raise error(Code.DIMENSIONS, key.span, message, hint)


def lower_range(ctx: Lowering, param: ir.Param, value: Node) -> tuple[Node, Node]:
    """The ends of a parameter's one-way range."""
    assert param.range
    scope, reading = Scope({param.name: value}), ReadContext(within=phrase("a parameter"))
    low, high = (
        bounds.as_declared(ctx, ctx.number(end, scope, reading), param, end.span)
        for end in param.range
    )
    if extra := [a.name for end in (low, high) for a in end.dimensions if a not in value.axes]:
        message = phrase(
            "this range varies by `{extra}`, and `{name}` does not", extra=extra[0], name=param.name
        )
        hint = phrase(
            "give the parameter that dimension, with `repeat(..., over: {extra})`", extra=extra[0]
        )
        raise error(Code.DIMENSIONS, param.range[0].span, message, hint)
    return low, high


def distribution_requirements(ctx: Lowering, distribution: Distribution) -> list[Requirement]:
    """That a distribution with these arguments exists, wherever the parameter has a value."""
    found = []
    for valid in (part.valid for part in distribution.parts if part.valid):
        own_fault = Requirement(valid, allowed=AllowedFaults.INHERITED)
        found += [own_fault, _wherever_given(ctx, valid, distribution.base)]
    return found


def range_requirements(ctx: Lowering, value: Node, low: Node, high: Node) -> list[Requirement]:
    """That a range has valid ends, in order, wherever the parameter has a value."""
    width = ctx.graph.operate(high, "-", low)
    rises = ctx.graph.between(width, (0, math.inf), _BACKWARD_RANGE, low.span)
    return [_wherever_given(ctx, node, value) for node in (low, high, rises)]


def _wherever_given(ctx: Lowering, node: Node, value: Node) -> Requirement:
    return Requirement(node, shares=(ctx.graph.apply(Primitive.IS_FINITE, value),))
