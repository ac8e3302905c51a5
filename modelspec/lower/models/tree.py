"""Flattens a tree into its routes. A strategy's tree and a state's moves are walked alike."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from modelspec import ir
from modelspec.arrays import UNIT_YEARS
from modelspec.depth import any_depth
from modelspec.diagnostics import Code, Span, error, grouped, phrase
from modelspec.lower import bounds, discounting, kinds
from modelspec.lower.context import Lowering
from modelspec.lower.models.assignments import assigning
from modelspec.lower.models.chance_nodes import Dice, Way
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import Kind, Node
from modelspec.program.builder import TooLarge
from modelspec.program.faults import fault
from modelspec.program.flows import Chance, Stream
from modelspec.program.kinds import YEARS

MAX_BRANCHES = 2_000  # on one route


@dataclass(frozen=True)
class Route:
    """The way from the start of a walk to one of the tree's nodes."""

    branches: tuple[str, ...]
    chances: tuple[Node, ...]  # of each of the branches
    chance: Node  # their product
    share: Node  # of the walk's people who take it: its chance, or for an individual 0 or 1
    delay: Node  # the years that pass along it
    reading: ReadContext
    people: Node  # who start the walk
    nodes: tuple[str, ...] = ()  # the chance nodes on it, by the names that `Dice` gives them
    assigned: Mapping[str, Node] = field(default_factory=dict)  # by the last `set` of each track


@dataclass(frozen=True)
class Payment:
    """A payoff on a branch of a tree, or on a move from a state."""

    payoff: ir.Payoff
    route: Route
    amount: Node
    delay: Node  # from the start of the walk
    stream: Stream | None

    def discounted(self, ctx: Lowering, origin: Node) -> tuple[Node, Node]:
        """Its time, and the value at time 0 of each unit of it, if the walk starts at `origin`."""
        outcome, time = ctx.spec.outcomes[self.payoff.outcome], ctx.graph.total(origin, self.delay)
        discount = discounting.of_outcome(ctx, outcome, self.route.reading)
        if self.stream is None:
            discount.warn_if_missing(time)
            return time, discount.factor(time)
        discount.warn_if_missing(ctx.graph.total(time, self.stream.length))
        return time, discount.stream(time, self.stream.length, self.stream.period)


@dataclass(frozen=True)
class End:
    """Where a route ends: at a leaf, or at a jump to a state or into a cohort model."""

    route: Route
    jump: ir.Jump | None
    scope: Scope
    span: Span


def on_branch(where: str, branches: Sequence[str]) -> str:
    """For a message: a branch of the strategy or the state that `where` names."""
    if not branches:
        return where
    return phrase("{where}, branch `{branches}`", where=where, branches=" > ".join(branches))


def payoff_amount(ctx: Lowering, payoff: ir.Payoff, scope: Scope, reading: ReadContext) -> Node:
    node, outcome = ctx.formula(payoff.amount, scope, reading), ctx.spec.outcomes[payoff.outcome]
    kinds.require(
        node.kind,
        kinds.declared(outcome.kind),
        payoff.amount.span,
        f"`{outcome.name}`",
        ctx.problems,
    )
    return node


def period(ctx: Lowering, payoff: ir.Payoff, reading: ReadContext) -> Node:
    """The length, in years, of the period that follows `per`."""
    if payoff.per in UNIT_YEARS:
        return ctx.graph.number(UNIT_YEARS[payoff.per], payoff.span)
    return reading.required_clock("cycle_length", payoff.span)


def dose_interval(ctx: Lowering, every: ir.Formula, scope: Scope, reading: ReadContext) -> Node:
    interval = bounds.duration(ctx, every, scope, reading, "every")
    return bounds.as_kind(ctx, interval, "positive", every.span, "`every`")


def _subject(what: str, name: str) -> str:
    """For a message: one of the numbers that must sum to 1."""
    if what == "share":
        return phrase("the share of `{name}`", name=name)
    if what == "starting share":
        return phrase("the starting share of `{name}`", name=name)
    return phrase("the chance of `{name}`", name=name)


def node_chances(
    ctx: Lowering, ways: Sequence[tuple[str, Node | None, Span]], what: str
) -> tuple[list[Node], list[Node]]:
    """The probabilities of the ways out of a node, and the values that must be valid for them to hold.

    They must sum to 1. A way that has no probability takes the `rest`.
    """
    graph = ctx.graph
    stated = {
        i: bounds.as_kind(ctx, node, "probability", span, _subject(what, name), Code.CHANCE_RANGE)
        for i, (name, node, span) in enumerate(ways)
        if node
    }
    rest = next((span for _, node, span in ways if node is None), None)

    left = graph.one
    if stated:
        names = tuple(ways[i][0] for i in stated)
        wrong_sum = fault(
            Code.CHANCE_SUM, "chance_sum", what=what, names=names, has_rest=bool(rest)
        )
        check = "rest" if rest else "sum_of_one"
        left = graph.call(check, *stated.values(), span=rest or ways[-1][2], fault=wrong_sum)
    return [stated.get(i, left) for i in range(len(ways))], [*stated.values(), left]


@dataclass
class Walk:
    """Follows every route through a body, and gathers its payments and its ends."""

    ctx: Lowering
    in_state: bool = False
    markov: ir.Markov | None = None  # whose state it starts from
    dice: Dice | None = None  # if individuals walk it
    payments: list[Payment] = field(default_factory=list)
    ends: list[End] = field(default_factory=list)
    chances: list[Chance] = field(default_factory=list)
    # The chances and durations that must be valid for anyone who takes a route.
    required: list[tuple[Node, Route]] = field(default_factory=list)
    ways_taken: list[Way] = field(default_factory=list)  # the branches, if individuals walk it

    def start(self, reading: ReadContext, people: Node | None = None) -> Route:
        graph = self.ctx.graph
        return Route((), (), graph.one, graph.one, graph.zero, reading, people or graph.one)

    @any_depth
    def body(self, body: ir.Body, scope: Scope, route: Route) -> None:
        if len(route.branches) > MAX_BRANCHES:
            message = phrase(
                "a path to here takes more than {most} branches", most=grouped(MAX_BRANCHES)
            )
            raise TooLarge(
                error(Code.LIMIT, body.span, message, phrase("to repeat a choice, use a `markov`"))
            )
        scope = scope.with_lets(body.lets)
        for payoff in body.payoffs:
            with self.ctx.problems.catching():
                self.payments.append(self._payment(payoff, scope, route))
        self.ways(body, scope, route)

    def ways(self, body: ir.Body, scope: Scope, route: Route) -> None:
        """Follow what comes after a body's own payoffs."""
        for assignment in body.assignments:
            with self.ctx.problems.catching():
                held = scope, route.reading, route.assigned
                route = replace(route, assigned=assigning(self.ctx, assignment, self.markov, *held))
        with self.ctx.problems.catching():
            if body.branches:
                self._branches(body.branches, scope, route)
            elif body.jump:
                self._jump(body.jump, scope, route)
            else:
                self._end(End(route, None, scope, body.span))

    def _end(self, end: End) -> None:
        self.ends.append(end)
        self.required += [(node, end.route) for node in end.route.assigned.values()]

    def _branches(self, branches: Sequence[ir.Branch], scope: Scope, route: Route) -> None:
        ctx, graph = self.ctx, self.ctx.graph
        ways = []
        for branch in branches:
            node: Node | None = graph.zero  # to go on to the errors further down
            with ctx.problems.catching():
                node = self._chance(branch.chance, scope, route.reading) if branch.chance else None
            ways.append((branch.name, node, branch.span))
        chances, required = node_chances(ctx, ways, "chance")
        self.required += [(node, route) for node in required]
        met = Counter[str]()  # moves are named for their targets, which several may share
        shares = valid = list(map(graph.zero_faults, chances))
        if self.dice:
            shares, nodes = self.dice.taken(ctx, branches, valid, route.nodes)
            route = replace(route, nodes=nodes)
        for i, (branch, (_, written, _)) in enumerate(zip(branches, ways, strict=True)):
            met[branch.name] += 1
            name = branch.name + f" ({met[branch.name]})" * (met[branch.name] > 1)
            chance = graph.product(route.chance, valid[i])
            share = graph.product(route.share, shares[i]) if self.dice else chance
            names, taken = (*route.branches, name), (*route.chances, chances[i])
            if shares[i].individual:
                self.ways_taken.append(Way(branch.name, route.share, valid[i], share, branch.span))
            if written and branch.chance:
                self.chances.append(Chance(names, written, route.chances, branch.chance.span))
            onward = replace(route, branches=names, chances=taken, chance=chance, share=share)
            self.body(branch.body, scope, onward)

    def _chance(self, formula: ir.Formula, scope: Scope, reading: ReadContext) -> Node:
        node = self.ctx.formula(formula, scope, reading)
        kinds.require(
            node.kind, Kind("probability"), formula.span, phrase("a chance"), self.ctx.problems
        )
        return node

    def _delayed(self, route: Route, after: ir.Formula | None, scope: Scope) -> Route:
        if after is None:
            return route
        graph, wait = (
            self.ctx.graph,
            bounds.duration(self.ctx, after, scope, route.reading, "after"),
        )
        self.required.append((wait, route))
        delay = replace(graph.total(route.delay, graph.zero_faults(wait)), kind=YEARS)
        return replace(
            route,
            delay=delay,
            reading=route.reading if self.in_state else route.reading.at(elapsed=delay),
        )

    def _jump(self, jump: ir.Jump, scope: Scope, route: Route) -> None:
        if jump.after and self.in_state:
            hint = phrase("to keep people waiting, make the chance depend on `state_time`")
            message = phrase("a move from a state cannot be delayed")
            raise error(Code.PAYOFF_TIMING, jump.after.span, message, hint)
        route, part = self._delayed(route, jump.after, scope), self.ctx.spec.parts.get(jump.target)
        if jump.to_state or not isinstance(part, ir.Tree):
            self._end(End(route, jump, scope, jump.span))
        else:
            self.body(part.body, scope.calling(part.formals, jump.arguments), route)

    def _payment(self, payoff: ir.Payoff, scope: Scope, route: Route) -> Payment:
        ctx, due, stream = self.ctx, self._delayed(route, payoff.after, scope), None
        if payoff.lasting:
            length = bounds.duration(ctx, payoff.lasting, scope, due.reading, "for")
            if payoff.every:  # each dose that falls within the time is paid whole
                interval = dose_interval(ctx, payoff.every, scope, due.reading)
                doses = ctx.graph.call("ceil", ctx.graph.operate(length, "/", interval))
                stream = Stream(ctx.graph.product(doses, interval), interval)
            else:
                stream = Stream(length, period(ctx, payoff, due.reading))
            self.required.append((stream.length, route))
        reading = due.reading
        if stream and not self.in_state:
            # The amount is read once, so `elapsed` in it would not follow the payments.
            reading = replace(reading, clocks=())
        amount = payoff_amount(ctx, payoff, scope, reading)
        return Payment(payoff, route, amount, due.delay, stream)
