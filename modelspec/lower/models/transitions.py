"""Lowers what a Markov model's text says: who starts, who joins, and how they move."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from modelspec import ir
from modelspec.diagnostics import Code, error, phrase
from modelspec.lower import bounds
from modelspec.lower.context import Lowering
from modelspec.lower.models.cohort import CohortEntry, Reward
from modelspec.lower.models.tree import End, Route, Walk, node_chances
from modelspec.lower.scope import Census, ReadContext, Scope
from modelspec.program import Node
from modelspec.program.axes import SLOT
from modelspec.program.flows import Move


@dataclass(frozen=True)
class StateBody:
    """What a state's body says."""

    declared: ir.State
    scope: Scope
    walk: Walk
    routes: dict[int, list[Route]]  # to each target
    moves: dict[int, Node]  # the transition probability to each target
    rewards: list[Reward]

    @property
    def is_tunnel(self) -> bool:
        """Whether anything in it depends on the time spent in the state."""
        used = [node for node, _ in self.walk.required]
        used += [node for reward in self.rewards for node in (reward.amount, reward.is_due) if node]
        used += [node for payment in self.walk.payments for node in (payment.amount, payment.delay)]
        return any(SLOT in node.axes for node in used)


def moves_of(bodies: Sequence[StateBody]) -> tuple[Move, ...]:
    return tuple(
        Move(source, target, chance)
        for source, body in enumerate(bodies)
        for target, chance in body.moves.items()
    )


class Transitions(CohortEntry):
    """The part of an entry into a Markov model that needs no cohort, but for its `headcount`."""

    def __init__(
        self, ctx: Lowering, markov: ir.Markov, scope: Scope, entry: Route, where: str, stage: int
    ) -> None:
        super().__init__(ctx, markov, scope, entry, where, stage)
        self.markov, self.index = markov, {state.name: i for i, state in enumerate(markov.states)}

    def census(self, people: Sequence[Node]) -> Census:
        """From the people in each state."""
        return Census(self.markov, self.entry.branches, dict(zip(self.index, people, strict=True)))

    def starting_shares(self) -> list[Node]:
        ctx, reading = self.ctx, self.clocks.on_starting
        if not self.markov.start:
            message = phrase(
                "`{model}` is entered directly here, so it needs `start`", model=self.markov.name
            )
            hint = phrase("add, for example, `start: {state}`", state=self.markov.states[0].name)
            raise error(Code.INCOMPLETE, self.markov.span, message, hint)
        ways = [
            (s.state, ctx.formula(s.value, self.scope, reading) if s.value else None, s.span)
            for s in self.markov.start
        ]
        shares, required = node_chances(ctx, ways, "starting share")
        for node in required:
            ctx.require(node, self.where, self.present)
        given = {way[0]: self.graph.zero_faults(s) for way, s in zip(ways, shares, strict=True)}
        return [given.get(name, self.graph.zero) for name in self.index]

    def arrivals(self, reading: ReadContext) -> dict[int, Node]:
        """The people who join in a cycle, by the index of their state."""
        ctx, graph, found = self.ctx, self.graph, {}
        cycle = reading.required_clock("cycle", self.markov.span)
        running = graph.operate(cycle, "<=", self.clocks.timeline.count)
        for joining in self.markov.arrivals:
            assert joining.value
            with ctx.problems.catching():
                number = ctx.number(joining.value, self.scope, reading)
                subject = phrase("the number who join `{state}`", state=joining.state)
                number = bounds.as_kind(ctx, number, "count", joining.span, subject)
                number = ctx.checked(number, self.where, [running])
                found[self.index[joining.state]] = graph.product(number, running)
        return found

    def state_bodies(self) -> list[StateBody]:
        return [self._body(state) for state in self.markov.states]

    def _body(self, state: ir.State) -> StateBody:
        ctx, graph, reading = self.ctx, self.graph, self.clocks.in_state
        scope, walk = self.scope.with_lets(state.body.lets), self._walk()
        walk.ways(state.body, scope, walk.start(reading))
        routes = defaultdict(list)
        for end in walk.ends:
            with ctx.problems.catching():
                routes[self._target(state, end)].append(end.route)
        rewards = self.rewards_in(state, scope)
        moves = {target: graph.total(*(r.chance for r in own)) for target, own in routes.items()}
        return StateBody(state, scope, walk, routes, moves, rewards)

    def _walk(self) -> Walk:
        return Walk(self.ctx, in_state=True, markov=self.markov)

    def _target(self, state: ir.State, end: End) -> int:
        if end.jump is None and not end.route.branches and not state.body.jump:
            return self.index[state.name]
        if end.jump is None or not end.jump.to_state or end.jump.target not in self.index:
            message = phrase(
                "this path from the state `{state}` leads to no state of `{model}`",
                state=state.name,
                model=self.markov.name,
            )
            raise error(Code.BRANCHING, end.span, message, phrase("end every path with `-> state`"))
        if state.death and not self.markov.states[self.index[end.jump.target]].death:
            message = phrase(
                "`{state}` is marked `death`, but people leave it for `{target}`",
                state=state.name,
                target=end.jump.target,
            )
            self.ctx.problems.add(
                Code.DEAD_RETURN, end.span, message, phrase("remove the move, or the mark")
            )
        return self.index[end.jump.target]
