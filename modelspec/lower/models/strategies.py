"""Follows each strategy through its trees and into its cohort models, and totals the outcomes."""

from dataclasses import replace

from modelspec import ir
from modelspec.diagnostics import Code, error, phrase
from modelspec.lower import kinds
from modelspec.lower.context import Lowering
from modelspec.lower.models.chance_nodes import Dice, warn_if_nobody_takes
from modelspec.lower.models.cohort import CohortEntry
from modelspec.lower.models.handover import next_entry
from modelspec.lower.models.individuals import IndividualEntry
from modelspec.lower.models.markov import MarkovEntry
from modelspec.lower.models.partition import PartitionEntry
from modelspec.lower.models.tree import End, Payment, Route, Walk, on_branch
from modelspec.lower.people import lower_people
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import Flow, Node, Occasion, Path, Strategy, groupings
from modelspec.program.kinds import YEARS


def lower_strategies(ctx: Lowering, discounted: bool = True) -> tuple[Strategy, ...]:
    if discounted not in ctx.strategies:
        within = phrase("a tree or a Markov model")
        ctx.strategies[discounted] = tuple(
            _strategy(ctx, strategy, ReadContext(i, (), discounted, within, has_individual=True))
            for i, strategy in enumerate(ctx.spec.strategies.values())
        )
    return ctx.strategies[discounted]


def lower_outcome(
    ctx: Lowering, outcome: ir.Outcome, discounted: bool, category: str | None = None
) -> Node:
    """The sum of an outcome's flows, or of those in one category, by strategy."""
    if not ctx.spec.strategies:
        hint = phrase("add a `strategy`, or use an `indicator` for a plain formula")
        message = phrase("no strategy adds to `{outcome}`", outcome=outcome.name)
        raise error(Code.INCOMPLETE, outcome.span, message, hint)
    totals = [
        groupings.strategy_total(
            ctx.graph, (f for f in strategy.flows if category in (None, f.category)), outcome.name
        )
        for strategy in lower_strategies(ctx, discounted)
    ]
    axis = ctx.axis("strategy", outcome.span)
    return ctx.graph.stack(axis, totals, outcome.span, kinds.declared(outcome.kind))


def _strategy(ctx: Lowering, strategy: ir.Strategy, reading: ReadContext) -> Strategy:
    walk, paths, flows = Walk(ctx, dice=Dice("tree") if ctx.spec.individuals else None), [], []
    where = phrase("strategy `{strategy}`", strategy=strategy.name)
    start = reading.at(elapsed=replace(ctx.graph.zero, kind=YEARS))
    people = ctx.for_strategy(lower_people(ctx) or ctx.graph.one, reading)
    walk.body(strategy.body, Scope(), walk.start(start, people))
    for node, route in walk.required:
        ctx.require(node, on_branch(where, route.branches), [route.share, people])
    for way in walk.ways_taken:
        warn_if_nobody_takes(ctx, way)
    for payment in walk.payments:
        with ctx.problems.catching():
            flows.append(_tree_flow(ctx, payment, where))
    for end in walk.ends:
        with ctx.problems.catching():
            route, entries = end.route, _entries(ctx, end, where)
            processes = tuple(entry.process for entry in entries)
            paths.append(Path(route.branches, route.chances, route.share, processes))
            flows += (flow for entry in entries for flow in entry.flows)
    return Strategy(strategy.name, people, tuple(paths), tuple(flows))


def _tree_flow(ctx: Lowering, payment: Payment, where: str) -> Flow:
    graph, route = ctx.graph, payment.route
    time, discount = payment.discounted(ctx, graph.zero)
    each = graph.product(payment.amount, discount, route.people)
    checked = ctx.checked(each, on_branch(where, route.branches), [route.share, route.people])
    return Flow(
        outcome=payment.payoff.outcome,
        category=payment.payoff.category,
        occasion=Occasion.PATH,
        path=route.branches,
        process=None,
        state=None,
        via=(),
        shared_by=None,
        people=route.people,
        weight=graph.one,
        amount=payment.amount,
        time=time,
        is_spread=False,
        stream=payment.stream,
        discount=discount,
        each=each,
        total=graph.product(route.share, checked),
        written=payment.amount,
        per=payment.payoff.per,
        text=ir.payoff_text(payment.payoff),
        span=payment.payoff.span,
    )


def _entries(ctx: Lowering, end: End, where: str) -> list[CohortEntry]:
    """The models that a path goes on into."""
    if end.jump is None:
        return []
    model = ctx.spec.parts.get(end.jump.target)
    if not isinstance(model, ir.CohortModel):
        message = phrase(
            "`{name}` is a state, and this path is in no Markov model", name=end.jump.target
        )
        hint = phrase("go on into the `markov` that holds it")
        raise error(Code.BRANCHING, end.span, message, hint)
    scope = end.scope.calling(model.formals, end.jump.arguments)
    return enter(ctx, model, scope, end.route, on_branch(where, end.route.branches))


def enter(
    ctx: Lowering, model: ir.Markov | ir.Partition, scope: Scope, route: Route, where: str
) -> list[CohortEntry]:
    """The entry into a model, and into each that comes `next`."""
    if isinstance(model, ir.Partition):
        return [PartitionEntry(ctx, model, scope, route, where)]
    entry = IndividualEntry if ctx.spec.individuals else MarkovEntry
    entries = [entry(ctx, model, scope, route, where)]
    while jump := entries[-1].markov.next:
        entries.append(next_entry(ctx, entries[-1], jump, where))
    return list(entries)
