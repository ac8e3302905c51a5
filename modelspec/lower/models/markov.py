"""Lowers one entry into a Markov model, to a process and the flows that its cohort earns."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from modelspec import ir
from modelspec.diagnostics import Code, error
from modelspec.lower.context import Lowering
from modelspec.lower.models.cohort import CohortEntry, Reward
from modelspec.lower.models.tree import (
    End,
    Route,
    Walk,
    node_chances,
    on_branch,
)
from modelspec.lower.scope import Scope
from modelspec.program import Node, Occasion, Process, ops
from modelspec.program.axes import SLOT
from modelspec.program.flows import Move, State


@dataclass(frozen=True)
class _Body:
    """What a state's body says, before the cohort is known."""

    declared: ir.State
    scope: Scope
    walk: Walk
    moves: dict[int, Node]  # the transition probability to each target
    rewards: list[Reward]

    @property
    def is_tunnel(self) -> bool:
        """Whether anything in it depends on the time spent in the state."""
        used = [node for node, _ in self.walk.required]
        used += [node for reward in self.rewards for node in (reward.amount, reward.is_due) if node]
        used += [node for payment in self.walk.payments for node in (payment.amount, payment.delay)]
        return any(SLOT in node.axes for node in used)


class MarkovEntry(CohortEntry):
    def __init__(
        self, ctx: Lowering, markov: ir.Markov, scope: Scope, entry: Route, where: str
    ) -> None:
        super().__init__(ctx, markov, scope, entry, where)
        self.markov, self.index = markov, {state.name: i for i, state in enumerate(markov.states)}
        starts = self._starts(self.scope)
        self.bodies = [self._body(state, self.scope) for state in markov.states]
        self.process = self._process(starts)
        for state, body in zip(self.process.states, self.bodies, strict=True):
            self._warn_of_shrunk_payoffs(state, body)
            self.pay_for_time(body.rewards, state.name, state.before, state.after)
            self._pay_for_moves(state, body)
            self._pay_for_entries(state, body)
        self.warn_if_undiscounted()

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
        shares = defaultdict(list)
        for end in walk.ends:
            with ctx.problems.catching():
                shares[self._target(state, end)].append(end.route.share)
        rewards = self.rewards_in(state, scope)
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

    def _warn_of_shrunk_payoffs(self, state: State, body: _Body) -> None:
        if state.start.id == self.graph.zero.id or self.markov.count == "start":
            return
        for reward in body.rewards:
            if SLOT in reward.amount.axes and not reward.is_due:
                self.ctx.problems.add(
                    Code.SHRUNK_PAYOFF,
                    reward.amount.span,
                    f"with `count: {self.markov.count}`, those who start in "
                    f"`{state.name}` lose some of their first cycle's payoff",
                    "write a payoff that is due once, on arrival, with `on entry`",
                )

    def _pay_for_moves(self, state: State, body: _Body) -> None:
        for node, route in body.walk.required:
            shares = [self.entry.share, state.before, route.share, self.clocks.timeline.running]
            self.ctx.require(node, on_branch(self.place(state.name), route.branches), shares)
        for payment in body.walk.payments:
            time, discount = payment.discounted(self.ctx, self.clocks.moment(1))
            self.pay(
                payment.payoff,
                Occasion.MOVE,
                state.name,
                [state.before, payment.route.share],
                payment.amount,
                time,
                discount=discount,
                via=payment.route.branches,
                stream=payment.stream,
            )

    def _pay_for_entries(self, state: State, body: _Body) -> None:
        states, i = self.process.states, self.index[state.name]
        arrivals = {
            states[move.source].name: [states[move.source].before, move.chance]
            for move in self.process.moves
            if move.target == i != move.source
        }
        self.pay_on_entry(body.declared, body.scope, state.start, arrivals)
