"""Lowers one entry into a Markov model, to a process and the flows that its cohort earns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from modelspec import ir
from modelspec.diagnostics import Code, phrase
from modelspec.lower.context import Lowering
from modelspec.lower.models import feedback
from modelspec.lower.models.transitions import StateBody, Transitions, moves_of
from modelspec.lower.models.tree import Route, on_branch
from modelspec.lower.people import refuse_branch
from modelspec.lower.scope import Scope
from modelspec.program import Node, Occasion, Process, cohorts, groupings, ops
from modelspec.program.axes import SLOT
from modelspec.program.flows import State


class MarkovEntry(Transitions):
    def __init__(
        self,
        ctx: Lowering,
        markov: ir.Markov,
        scope: Scope,
        entry: Route,
        where: str,
        earlier: "MarkovEntry | None" = None,
    ) -> None:
        """If it is the `next:` of an `earlier` model, it takes over that one's people."""
        self.earlier, self.outer_scope = earlier, scope
        self.stage: int = earlier.stage + 1 if earlier else 0
        super().__init__(ctx, markov, scope, entry, where, self.stage)
        self.handed_on: dict[str, Node] = {}  # the clocks that the arguments of `next:` may read
        self.process = self._moved()
        for i, (state, body) in enumerate(zip(self.process.states, self.bodies, strict=True)):
            self._warn_of_shrunk_payoffs(state, body)
            self.pay_for_time(body.rewards, state.name, state.before, state.after)
            self._pay_for_moves(state, body)
            self._pay_for_entries(i, state, body)
        self.warn_if_undiscounted()
        if ctx.spec_has_headcount:
            feedback.check_mixing(ctx, self.process, self.formulas)

    @property
    def formulas(self) -> list[Node]:
        """The chances, arrivals and amounts that the model's text gives."""
        found = [move.chance for move in self.process.moves]
        found += [state.arrivals for state in self.process.states]
        return found + [flow.written for flow in self.flows]

    # The process

    def _moved(self) -> Process:
        """It also lowers the states' `bodies`."""
        ctx, markov, entry, earlier = self.ctx, self.markov, self.entry, self.earlier
        if markov.arrivals:
            refuse_branch(
                phrase("`arrivals` need"), markov.name, entry.branches, markov.arrivals[0].span
            )

        # 1. Who starts. A cohort that nobody joins or counts runs in shares, and is scaled after.
        starts = self._taken_over(earlier.process) if earlier else self.starting_shares()
        self.scale = self.graph.one if earlier else entry.people
        if markov.arrivals or ctx.spec_has_headcount:
            starts, self.scale = list(map(self._scaled, starts)), self.graph.one

        # 2. The cohort, and the formulas that move it.
        if ctx.spec_has_headcount:
            trial = Transitions(
                ctx.for_trial(), markov, self.outer_scope, entry, self.where, self.stage
            )
            cohort = feedback.cohort_with_feedback(trial, starts)
            arrivals = self._count_heads(cohort, starts)
            self.bodies = self.state_bodies()
        else:
            arrivals, self.bodies = self.arrivals(self.clocks.on_arrival), self.state_bodies()
            moves, tunnels = moves_of(self.bodies), [body.is_tunnel for body in self.bodies]
            cycle = self.clocks.timeline.cycle
            cohort = cohorts.cohort(
                self.graph, cycle, starts, moves, tunnels, arrivals, markov.span
            )
        return self._process(cohort, starts, arrivals)

    def _scaled(self, people: Node) -> Node:
        is_nobody = people.id == self.graph.zero.id
        return people if is_nobody else self.graph.product(people, self.scale)

    def _taken_over(self, earlier: Process) -> list[Node]:
        graph, timeline = self.graph, earlier.timeline
        at_horizon = {
            state.name: groupings.occupancy_after(graph, timeline, state, timeline.count)
            for state in earlier.states
        }
        return [at_horizon.get(name, graph.zero) for name in self.index]

    def _occupancy(self, cohort: Node, op: ops.Occupancy) -> Node:
        assert isinstance(cohort.op, ops.Cohort)
        axes = cohort.axes | {SLOT} if cohort.op.tunnels[op.state] else cohort.axes - {SLOT}
        return self.graph.node(op, [cohort], self.markov.span, axes=axes)

    def _count_heads(self, cohort: Node, starts: Sequence[Node]) -> dict[int, Node]:
        """Lets the formulas read the finished cohort, and gives the arrivals. Those count the people
        who are there before anyone joins."""
        graph, clocks = self.graph, self.clocks

        def in_cycles(with_arrivals: bool) -> list[Node]:
            each = (ops.Occupancy(i, False, with_arrivals) for i in range(len(starts)))
            return [graph.reduce("sum", self._occupancy(cohort, op), [SLOT]) for op in each]

        at_start = [graph.spread(start, cohort.dimensions) for start in starts]
        first = self.arrivals(replace(clocks.on_starting, census=self.census(at_start)))
        at_start = [
            graph.spread(graph.total(start, first.get(i, graph.zero)), cohort.dimensions)
            for i, start in enumerate(starts)
        ]
        arrivals = self.arrivals(replace(clocks.on_arrival, census=self.census(in_cycles(False))))
        clocks.take_census(self.census(in_cycles(True)), self.census(at_start))
        return arrivals

    def _process(
        self, cohort: Node, starts: Sequence[Node], arrivals: Mapping[int, Node]
    ) -> Process:
        assert isinstance(cohort.op, ops.Cohort)
        graph, states = self.graph, []
        for i, (state, body) in enumerate(zip(self.markov.states, self.bodies, strict=True)):
            before, after = (self._occupancy(cohort, ops.Occupancy(i, x)) for x in (False, True))
            occupancy = graph.reduce("sum", after, [SLOT])
            people = (starts[i], arrivals.get(i, graph.zero), before, after, occupancy)
            start, joining, before, after, occupancy = map(self._scaled, people)
            people, chances = (start, joining, before, after, occupancy), tuple(body.walk.chances)
            states.append(State(state.name, state.death, *people, chances, state.span))
        return Process(
            self.markov.name,
            self.clocks.timeline,
            tuple(states),
            moves_of(self.bodies),
            self.markov.span,
            follows=self.earlier.markov.name if self.earlier else None,
            is_open=bool(arrivals),
            has_feedback=bool(cohort.op.instructions),
        )

    # The flows

    def _warn_of_shrunk_payoffs(self, state: State, body: StateBody) -> None:
        is_empty = state.start.id == state.arrivals.id == self.graph.zero.id
        if is_empty or self.markov.count == "start":
            return
        for reward in body.rewards:
            if SLOT in reward.amount.axes and not reward.is_due:
                self.ctx.problems.add(
                    Code.SHRUNK_PAYOFF,
                    reward.amount.span,
                    phrase(
                        "with `count: {count}`, those who start in `{state}` lose some of their "
                        "first cycle's payoff",
                        count=self.markov.count,
                        state=state.name,
                    ),
                    phrase("write a payoff that is due once, on arrival, with `on entry`"),
                )

    def _pay_for_moves(self, state: State, body: StateBody) -> None:
        for node, route in body.walk.required:
            share, running = self.as_held(route.share), self.clocks.timeline.running
            where = on_branch(self.place(state.name), route.branches)
            self.ctx.require(
                self.as_held(node), where, [self.entry.share, state.before, share, running]
            )
        for payment in body.walk.payments:
            time, discount = payment.discounted(self.ctx, self.clocks.moment(1))
            self.pay(
                payment.payoff,
                Occasion.MOVE,
                state.name,
                [state.before, self.as_held(payment.route.share)],
                payment.amount,
                time,
                discount=discount,
                via=payment.route.branches,
                stream=payment.stream,
            )

    def _pay_for_entries(self, index: int, state: State, body: StateBody) -> None:
        if not any(payoff.on_entry for payoff in body.declared.body.payoffs):
            return
        starters = None if self.earlier else state.start  # to go on in a state is no entry
        arrivals = None if state.arrivals.id == self.graph.zero.id else state.arrivals
        self.pay_on_entry(body.declared, body.scope, starters, self.movers(index), arrivals)

    def movers(self, target: int) -> dict[str, list[Node]]:
        """The other states that people come to this one from, with the factors of their number."""
        sources = enumerate(zip(self.process.states, self.bodies, strict=True))
        return {
            state.name: [state.before, body.moves[target]]
            for source, (state, body) in sources
            if source != target and target in body.moves
        }
