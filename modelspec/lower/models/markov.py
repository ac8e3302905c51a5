"""Lowers one entry into a Markov model, to a process and the flows that its cohort earns."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from modelspec import ir
from modelspec.diagnostics import Code, error
from modelspec.lower import discounting
from modelspec.lower.context import Lowering
from modelspec.lower.models.clocks import Clocks
from modelspec.lower.models.tree import (
    End,
    Route,
    Walk,
    node_chances,
    on_branch,
    payoff_amount,
    period,
)
from modelspec.lower.scope import Scope
from modelspec.program import Flow, Node, Occasion, Process, ops
from modelspec.program.flows import Move, State, Stream
from modelspec.program.nodes import SLOT


@dataclass(frozen=True)
class _Body:
    """What a state's body says, before the cohort is known."""

    declared: ir.State
    scope: Scope
    walk: Walk
    moves: dict[int, Node]  # the transition probability to each target
    # Each payoff for time in the state, with its amount as written, and that for one cycle.
    rewards: list[tuple[ir.Payoff, Node, Node]]

    @property
    def is_tunnel(self) -> bool:
        """Whether anything in it depends on the time spent in the state."""
        used = [node for node, _ in self.walk.required] + [node for *_, node in self.rewards]
        used += [node for payment in self.walk.payments for node in (payment.amount, payment.delay)]
        return any(SLOT in node.axes for node in used)


class MarkovEntry:
    """Makes the `process` and the `flows` of the people who enter a Markov model by one route."""

    def __init__(
        self, ctx: Lowering, markov: ir.Markov, scope: Scope, entry: Route, where: str
    ) -> None:
        self.ctx, self.graph, self.markov = ctx, ctx.graph, markov
        self.entry, self.where = entry, where
        self.index = {state.name: i for i, state in enumerate(markov.states)}
        scope = scope.with_lets(markov.lets)
        self.clocks = Clocks(ctx, markov, scope, entry, where)
        starts = self._starts(scope)
        self.bodies = [self._body(state, scope) for state in markov.states]
        self.process = self._process(starts)
        self.countings = self.clocks.countings()
        self.flows: list[Flow] = []
        for state, body in zip(self.process.states, self.bodies, strict=True):
            for flows in (self._stay_flows, self._move_flows, self._entry_flows):
                self.flows += flows(state, body)
        for outcome in dict.fromkeys(flow.outcome for flow in self.flows):
            self._discount(outcome).warn_if_missing(self.clocks.end)

    # The process

    def _starts(self, scope: Scope) -> list[Node]:
        ctx, reading = self.ctx, self.clocks.on_starting
        ways = [
            (s.state, ctx.formula(s.value, scope, reading) if s.value else None, s.span)
            for s in self.markov.start
        ]
        shares, required = node_chances(ctx, ways, "starting share")
        for node in required:
            ctx.require(node, self.where, [self.entry.share])
        given = {way[0]: self.graph.zero_faults(s) for way, s in zip(ways, shares, strict=True)}
        return [given.get(name, self.graph.zero) for name in self.index]

    def _body(self, state: ir.State, scope: Scope) -> _Body:
        ctx, graph, reading = self.ctx, self.graph, self.clocks.in_state
        scope, walk = scope.with_lets(state.body.lets), Walk(ctx, in_state=True)
        walk.ways(state.body, scope, walk.start(reading))
        shares, rewards = defaultdict(list), []
        for end in walk.ends:
            with ctx.problems.catching():
                shares[self._target(state, end)].append(end.route.share)
        for payoff in (payoff for payoff in state.body.payoffs if payoff.per):
            with ctx.problems.catching():
                length = self.clocks.timeline.cycle_length
                periods = graph.operate(length, "/", period(ctx, payoff, reading))
                amount = payoff_amount(ctx, payoff, scope, reading)
                rewards.append((payoff, amount, graph.product(amount, periods)))
        moves = {target: graph.total(*routes) for target, routes in shares.items()}
        return _Body(state, scope, walk, moves, rewards)

    def _target(self, state: ir.State, end: End) -> int:
        if end.jump is None and not end.route.branches and not state.body.jump:
            return self.index[state.name]
        if end.jump is None or not end.jump.to_state or end.jump.target not in self.index:
            message = (
                f"this path from the state `{state.name}` leads to no state of `{self.markov.name}`"
            )
            raise error(Code.BRANCHING, end.span, message, "end every path with `-> state`")
        if state.death and not self.markov.states[self.index[end.jump.target]].death:
            message = (
                f"`{state.name}` is marked `death`, but people leave it for `{end.jump.target}`"
            )
            self.ctx.problems.add(
                Code.DEAD_RETURN, end.span, message, "remove the move, or the mark"
            )
        return self.index[end.jump.target]

    def _process(self, starts: Sequence[Node]) -> Process:
        graph, span, timeline = self.graph, self.markov.span, self.clocks.timeline
        moves = tuple(
            Move(source, target, chance)
            for source, body in enumerate(self.bodies)
            for target, chance in body.moves.items()
        )
        tunnels = tuple(body.is_tunnel for body in self.bodies)
        op = ops.Cohort(tuple((move.source, move.target) for move in moves), tunnels)
        cohort = graph.node(op, [timeline.cycle, *starts, *(move.chance for move in moves)], span)
        states = []
        for i, state in enumerate(self.markov.states):
            axes = cohort.axes | {SLOT} if tunnels[i] else cohort.axes - {SLOT}
            before, after = (
                graph.node(ops.Occupancy(i, after), [cohort], span, axes=axes)
                for after in (False, True)
            )
            occupancy = graph.reduce("sum", after, [SLOT])
            shares, chances = (starts[i], before, after, occupancy), self.bodies[i].walk.chances
            states.append(State(state.name, state.death, *shares, tuple(chances), state.span))
        return Process(self.markov.name, timeline, tuple(states), moves, span)

    # The flows

    def _stay_flows(self, state: State, body: _Body) -> Iterator[Flow]:
        for payoff, written, amount in body.rewards:
            for counting in self.countings:
                occasion, time = counting.occasion, counting.time
                present = state.before if occasion is Occasion.BEFORE else state.after
                discount = self._discount(payoff.outcome).factor(time)
                yield self._flow(
                    payoff,
                    occasion,
                    state,
                    [present],
                    amount,
                    time,
                    discount,
                    weight=counting.weight,
                    written=written,
                )
            starts_here = state.start.id != self.graph.zero.id
            if SLOT in amount.axes and starts_here and self.markov.count != "start":
                self.ctx.problems.add(
                    Code.SHRUNK_PAYOFF,
                    amount.span,
                    f"with `count: {self.markov.count}`, those who start in "
                    f"`{state.name}` lose some of their first cycle's payoff",
                    "write a payoff that is due once, on arrival, with `on entry`",
                )

    def _move_flows(self, state: State, body: _Body) -> Iterator[Flow]:
        for node, route in body.walk.required:
            shares = [self.entry.share, state.before, route.share, self.clocks.timeline.running]
            self.ctx.require(node, on_branch(self._where(state), route.branches), shares)
        for payment in body.walk.payments:
            time, discount = payment.discounted(self.ctx, self.clocks.moment(1))
            yield self._flow(
                payment.payoff,
                Occasion.MOVE,
                state,
                [state.before, payment.route.share],
                payment.amount,
                time,
                discount,
                via=payment.route.branches,
                stream=payment.stream,
            )

    def _entry_flows(self, state: State, body: _Body) -> Iterator[Flow]:
        ctx, clocks, process, i = self.ctx, self.clocks, self.process, self.index[state.name]
        for payoff in (payoff for payoff in body.declared.body.payoffs if payoff.on_entry):
            discount, origin = self._discount(payoff.outcome), clocks.timeline.origin
            amount = payoff_amount(ctx, payoff, body.scope, clocks.on_starting)
            yield self._flow(
                payoff,
                Occasion.START,
                state,
                [state.start],
                amount,
                origin,
                discount.factor(origin),
            )
            amount, time = (
                payoff_amount(ctx, payoff, body.scope, clocks.on_arrival),
                clocks.moment(1),
            )
            factor = discount.factor(time)
            for move in (move for move in process.moves if move.target == i != move.source):
                source = process.states[move.source]
                people = [source.before, move.chance]
                yield self._flow(
                    payoff, Occasion.ENTRY, state, people, amount, time, factor, via=(source.name,)
                )

    def _discount(self, outcome: str) -> discounting.Discount:
        return discounting.of_outcome(self.ctx, self.ctx.spec.outcomes[outcome], self.entry.reading)

    def _where(self, state: State) -> str:
        return f"{self.where}, state `{state.name}`"

    def _flow(
        self,
        payoff: ir.Payoff,
        occasion: Occasion,
        state: State,
        people: Sequence[Node],
        amount: Node,
        time: Node,
        discount: Node,
        *,
        weight: Node | None = None,
        written: Node | None = None,
        via: tuple[str, ...] = (),
        stream: Stream | None = None,
    ) -> Flow:
        """Values a payoff. An invalid amount is an error only where the `people` are not zero."""
        ctx, graph, weight = self.ctx, self.graph, weight or self.graph.one
        where = on_branch(self._where(state), via if occasion is Occasion.MOVE else ())
        shares = [self.entry.share, *people]
        if occasion is Occasion.START:
            each = graph.product(
                *people, ctx.checked(graph.product(amount, discount), where, shares)
            )
        else:
            # Each element stops at its own horizon.
            discount = graph.choose(self.clocks.timeline.running, discount, graph.zero)
            scale = graph.product(
                *(ctx.checked(node, where, shares) for node in (weight, discount))
            )
            each = graph.over_cycles(*people, scale, ctx.checked(amount, where, [*shares, scale]))
        return Flow(
            outcome=payoff.outcome,
            occasion=occasion,
            path=self.entry.branches,
            state=state.name,
            via=via,
            people=graph.product(*people),
            weight=weight,
            amount=amount,
            time=time,
            stream=stream,
            discount=discount,
            each=each,
            total=graph.product(self.entry.share, each),
            written=written or amount,
            per=payoff.per,
            text=ir.payoff_text(payoff),
            span=payoff.span,
        )
