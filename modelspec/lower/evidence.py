"""Lowers the targets and the studies: their data, and the distributions by which those arise."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from modelspec import ir
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Span, error, phrase
from modelspec.functions.likelihoods import LIKELIHOODS
from modelspec.lower import bounds, kinds, labels
from modelspec.lower.context import Lowering
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import Node, Requirement
from modelspec.program.evidence import Design, Likelihood, Target
from modelspec.program.faults import fault
from modelspec.program.frozen import FrozenMap
from modelspec.program.kinds import UNKNOWN

_RANGES = {
    ("binomial", "p"): "probability",
    ("poisson", "mean"): "not negative",
    ("normal", "sd"): "positive",
}


def lower_targets(ctx: Lowering) -> dict[str, Target]:
    found = {}
    for name, target in ctx.spec.targets.items():
        with ctx.problems.catching():
            found[name] = _target(ctx, target)
    return found


def lower_studies(ctx: Lowering) -> dict[str, tuple[Design, ...]]:
    found = {}
    for name, study in ctx.spec.studies.items():
        with ctx.problems.catching():
            found[name] = tuple(_design(ctx, study, size) for size in study.sizes)
    return found


@contextmanager
def _requirements_apart(ctx: Lowering) -> Iterator[list[Requirement]]:
    """Gathers those that the block adds, and keeps them out of the model's own."""
    start, own = len(ctx.requirements), list[Requirement]()
    yield own
    own += ctx.requirements[start:]
    del ctx.requirements[start:]


def _target(ctx: Lowering, target: ir.Target) -> Target:
    span, where = target.observed.span, phrase("target `{name}`", name=target.name)
    observed = _fixed(ctx, target.observed, phrase("a target's data"))
    with _requirements_apart(ctx) as requirements:
        likelihood = _likelihood(ctx, target.likelihood, Scope(), where)
        _warn_of_discounting(ctx, target)
    for argument in likelihood.arguments:
        _refuse_other_dimensions(ctx, argument, observed, target.likelihood.span)
    if likelihood.name == "normal":
        kinds.alike(observed.kind, likelihood.arguments[0].kind, span, ctx.problems)
    if likelihood.family.is_count:
        observed = _count(ctx, observed, span, phrase("the observed count"))
    if likelihood.name == "binomial" and not (n := likelihood.arguments[0]).drawn:
        too_many = fault(Code.OUT_OF_RANGE, "count_above_size")
        observed = ctx.graph.call("at_most", observed, n, span=span, fault=too_many)
    ctx.require(observed, where)
    return Target(observed, likelihood, tuple(requirements))


def _warn_of_discounting(ctx: Lowering, target: ir.Target) -> None:
    """Nobody observes a discounted amount, and an outcome is one unless the formula says not."""
    message = phrase("this reads a discounted outcome, but what was observed is not discounted")
    hint = phrase("wrap it in `undiscounted(...)`")
    for formula in (argument.value for argument in target.likelihood.arguments):
        if _may_read_outcome(ctx.spec, formula):
            written, plain = (
                ctx.number(formula, Scope(), ReadContext(discounted=own)) for own in (True, False)
            )
            differs = ctx.graph.operate(written, "!=", plain)
            ctx.notice(differs, Code.DOUBTFUL_CALIBRATION, formula.span, message, hint)


def _may_read_outcome(spec: ir.Spec, formula: ir.Formula) -> bool:
    """It spares the other targets a second lowering of the strategies."""
    values: dict[str, ir.Record] = {**spec.lets, **spec.indicators, **spec.functions}

    def read(record: ir.Record) -> list[ir.Record]:
        return [values[name] for name in ir.names_used([record]) if name in values]

    start: list[ir.Record] = [formula]
    parts = (part for record in inputs_first(start, read, id) for part in ir.descendants(record))
    return any(isinstance(part, ir.Name) and part.name in spec.outcomes for part in parts)


def _refuse_other_dimensions(ctx: Lowering, argument: Node, observed: Node, span: Span) -> None:
    """The same data would be counted once for each label."""
    ctx.graph.check_size(argument.axes | observed.axes, span)
    for axis in (axis for axis in argument.dimensions if axis not in observed.axes):
        message = phrase(
            "this distribution varies by `{dimension}`, and the target's data do not",
            dimension=axis.name,
        )
        hint = phrase(
            "select the label that was observed, as in `x[{dimension}: {label}]`",
            dimension=axis.name,
            label=ir.label_text(axis.labels[0]),
        )
        if axis.name != "strategy":
            hint += phrase(", or sum over them")
        raise error(Code.DIMENSIONS, span, message, hint)


def _design(ctx: Lowering, study: ir.Study, written: ir.Formula) -> Design:
    what, where = phrase("a study's size"), phrase("study `{name}`", name=study.name)
    size = bounds.as_kind(ctx, _fixed(ctx, written, what), "positive", written.span, what)
    if size.axes:
        message = phrase("a study's size is one number")
        raise error(Code.DIMENSIONS, written.span, message, labels.varies_by(size))
    scope = Scope({study.size.name: size})

    def amount(formula: ir.Formula | None, key: str) -> Node | None:
        if formula is None:
            return None
        node = ctx.number(formula, scope, ReadContext())
        node = bounds.as_kind(ctx, node, "not negative", formula.span, f"`{key}`")
        ctx.require(node, where)
        return node

    with _requirements_apart(ctx) as requirements:
        ctx.require(size, where)
        data = FrozenMap((d.name, _likelihood(ctx, d.likelihood, scope, where)) for d in study.data)
        cost, population = amount(study.cost, "cost"), amount(study.population, "population")
    return Design(size, data, cost, population, tuple(requirements))


def _fixed(ctx: Lowering, formula: ir.Formula, what: str) -> Node:
    """A value that is known before the model runs, and is the same in every draw."""
    node = ctx.number(formula, Scope(), ReadContext(within=what))
    if node.drawn:
        message = phrase("{what} cannot depend on a parameter with a distribution", what=what)
        hint = phrase("give plain numbers or a table's column; the model's values go after the `~`")
        raise error(Code.DRAWN_DATA, formula.span, message, hint)
    return node


def _likelihood(ctx: Lowering, written: ir.Likelihood, scope: Scope, where: str) -> Likelihood:
    given, arguments = {argument.name: argument.value for argument in written.arguments}, []
    for name in LIKELIHOODS[written.name].arguments:
        node, span = ctx.number(given[name], scope, ReadContext()), given[name].span
        subject = phrase("`{name}` of `{family}`", name=name, family=written.name)
        if name == "n":
            node = _count(ctx, node, span, subject)
        elif kind := _RANGES.get((written.name, name)):
            # An outcome that counts one person's events is their chance, if it is no more than 1.
            node = replace(node, kind=UNKNOWN) if node.kind.name == "count" else node
            node = bounds.as_kind(ctx, node, kind, span, subject)
        ctx.require(node, where)
        arguments.append(node)
    ctx.graph.check_size(frozenset().union(*(node.axes for node in arguments)), written.span)
    return Likelihood(written.name, tuple(arguments))


def _count(ctx: Lowering, node: Node, span: Span, subject: str) -> Node:
    not_whole = fault(Code.OUT_OF_RANGE, "not_a_count", subject=subject)
    return ctx.graph.call("whole_count", node, span=span, fault=not_whole)
