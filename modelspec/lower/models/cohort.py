"""What a Markov model and a partition share: their cycles, and how their states are paid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from modelspec import ir
from modelspec.diagnostics import Code, Span, phrase
from modelspec.lower import bounds, discounting
from modelspec.lower.context import Lowering
from modelspec.lower.models.clocks import Clocks
from modelspec.lower.models.tree import Route, dose_interval, on_branch, payoff_amount, period
from modelspec.lower.scope import Scope
from modelspec.program import Flow, Node, Occasion, Process
from modelspec.program.faults import fault
from modelspec.program.flows import Stream
from modelspec.program.shapes import is_same

_PART_DOSE = fault(Code.CYCLES, "part_dose")
_AT_A_MOMENT = (Occasion.START, Occasion.ARRIVAL, Occasion.DOSE)


@dataclass(frozen=True)
class Reward:
    """A payoff for time in a state, or a dose."""

    payoff: ir.Payoff
    written: Node
    amount: Node  # for one cycle, or for one dose
    is_due: Node | None  # for a dose: 1 at the start of the cycles in which it is given, and else 0
    shared_by: str | None  # what follows `while`, if it stands in one


def _is_in_cycles(formula: ir.Formula) -> bool:
    return any(getattr(part, "unit", "") == "cycle" for part in ir.descendants(formula))


class CohortEntry:
    """Makes the `process` and the `flows` of the people who enter a model by one route."""

    process: Process

    def __init__(
        self,
        ctx: Lowering,
        model: ir.CohortModel,
        scope: Scope,
        entry: Route,
        where: str,
        stage: int = 0,
    ) -> None:
        """`stage` is the number of models that come before it, each by `next:`."""
        self.ctx, self.graph, self.model = ctx, ctx.graph, model
        self.entry, self.where, self.scope = entry, where, scope.inside(model)
        self.clocks = Clocks(ctx, model, self.scope, entry, where, stage)
        self.countings = self.clocks.countings()
        self.flows: list[Flow] = []
        self.present = [entry.share, entry.people]  # nobody enters where either is 0

    # What the payoffs say

    def rewards_in(self, state: ir.State, scope: Scope) -> list[Reward]:
        """A state's own, and then those of each `while` that lists it."""
        found = self._rewards(state.body, scope, None)
        for shared in self.model.whiles:
            found += self.rewards_while(shared) if state.name in (shared.states or ()) else ()
        return found

    def rewards_while(self, shared: ir.While) -> list[Reward]:
        scope = self.scope.with_lets(shared.body.lets)
        return self._rewards(shared.body, scope, ir.while_text(shared))

    def _rewards(self, body: ir.Body, scope: Scope, shared_by: str | None) -> list[Reward]:
        ctx, graph, reading, found = self.ctx, self.graph, self.clocks.in_state, []
        for payoff in (payoff for payoff in body.payoffs if not payoff.on_entry):
            with ctx.problems.catching():
                written = payoff_amount(ctx, payoff, scope, reading)
                if payoff.every:
                    in_state = not shared_by and isinstance(self.model, ir.Markov)
                    amount, is_due = written, self._is_due(payoff, scope, "state_" * in_state)
                else:
                    length = self.clocks.timeline.cycle_length
                    periods = graph.operate(length, "/", period(ctx, payoff, reading))
                    amount, is_due = graph.product(written, periods), None
                found.append(Reward(payoff, written, amount, is_due, shared_by))
        return found

    def _is_due(self, dose: ir.Payoff, scope: Scope, clock_prefix: str) -> Node:
        assert dose.every
        ctx, graph, clocks = self.ctx, self.graph, self.clocks
        cycle, time = (
            clocks.in_state.required_clock(clock_prefix + name, dose.span)
            for name in ("cycle", "time")
        )
        tests, length = [], clocks.timeline.cycle_length
        interval = dose_interval(ctx, dose.every, scope, clocks.fixed)
        if not is_same(interval, length):  # a dose in every cycle needs no tunnel
            cycles = graph.call("whole", interval, length, span=dose.every.span, fault=_PART_DOSE)
            since_last = graph.call("mod", graph.operate(cycle, "-", 1), cycles)
            tests.append(graph.operate(since_last, "==", 0))
        if dose.lasting:
            end = bounds.duration(ctx, dose.lasting, scope, clocks.fixed, "for")
            tests.append(graph.operate(time, "<", end))
            if _is_in_cycles(dose.lasting):
                self.warn_of_courses(dose.every, scope, dose.lasting.span)
        return graph.product(*tests)

    def warn_of_courses(self, every: ir.Formula, scope: Scope, end: Span) -> None:
        """The `end` of some doses is written in cycles. In oncology, each dose is a "cycle" too."""
        if _is_in_cycles(every):
            return
        interval = dose_interval(self.ctx, every, scope, self.clocks.fixed)
        self.ctx.notice(
            self.graph.operate(interval, "!=", self.clocks.timeline.cycle_length),
            Code.DOUBTFUL_TIME,
            end,
            phrase("this counts the model's cycles, and not the doses"),
            phrase("write the whole time: six doses `every 3 weeks` last `18 weeks`"),
        )

    # The flows

    def as_held(self, node: Node, occasion: Occasion = Occasion.BEFORE) -> Node:
        """A formula as it is read by those who are paid on this occasion. Only individuals, who
        carry values of their own, change it."""
        return node

    def pay_for_time(
        self, rewards: Sequence[Reward], state: str | None, before: Node, after: Node
    ) -> None:
        """Pays those who are present `before` and `after` each cycle."""
        for reward in rewards:
            if reward.is_due:
                ways = [(Occasion.DOSE, reward.is_due, self.clocks.cycle_start)]
            else:
                ways = [(way.occasion, way.weight, way.time) for way in self.countings]
            for occasion, weight, time in ways:
                self.pay(
                    reward.payoff,
                    occasion,
                    state,
                    [after if occasion is Occasion.AFTER else before],
                    reward.amount,
                    time,
                    weight=weight,
                    written=reward.written,
                    shared_by=reward.shared_by,
                )

    def pay_on_entry(
        self,
        state: ir.State,
        scope: Scope,
        starters: Node | None,
        movers: Mapping[str, Sequence[Node]],
        arrivals: Node | None = None,
    ) -> None:
        """`movers` has, for each state that people come from, the factors of their number."""
        ctx, clocks = self.ctx, self.clocks
        for payoff in (payoff for payoff in state.body.payoffs if payoff.on_entry):
            if starters:
                amount = payoff_amount(ctx, payoff, scope, clocks.on_starting)
                time = clocks.timeline.origin
                self.pay(payoff, Occasion.START, state.name, [starters], amount, time)
            amount, time = payoff_amount(ctx, payoff, scope, clocks.on_arrival), clocks.moment(1)
            for source, people in movers.items():
                self.pay(payoff, Occasion.ENTRY, state.name, people, amount, time, via=(source,))
            if arrivals:
                time = clocks.cycle_start
                self.pay(payoff, Occasion.ARRIVAL, state.name, [arrivals], amount, time)

    def pay(
        self,
        payoff: ir.Payoff,
        occasion: Occasion,
        state: str | None,
        people: Sequence[Node],
        amount: Node,
        time: Node,
        *,
        discount: Node | None = None,
        weight: Node | None = None,
        written: Node | None = None,
        via: tuple[str, ...] = (),
        shared_by: str | None = None,
        stream: Stream | None = None,
    ) -> None:
        """Adds a flow. An invalid amount is an error only where the `people` are not zero."""
        ctx, graph, weight = self.ctx, self.graph, weight or self.graph.one
        discount = discount or self._discount(payoff.outcome).factor(time)
        written, held = written or amount, partial(self.as_held, occasion=occasion)
        amount, weight, time, discount = map(held, (amount, weight, time, discount))
        stream = stream and Stream(held(stream.length), held(stream.period))
        where = self.place(state) if state else self.where + f", `while {shared_by}`"
        where = on_branch(where, via if occasion is Occasion.MOVE else ())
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
        at_a_moment = occasion in _AT_A_MOMENT or payoff.after or stream
        flow = Flow(
            outcome=payoff.outcome,
            category=payoff.category,
            occasion=occasion,
            path=self.entry.branches,
            process=self.model.name,
            state=state,
            via=via,
            shared_by=shared_by,
            people=graph.product(*people),
            weight=weight,
            amount=amount,
            time=time,
            is_spread=not at_a_moment,
            stream=stream,
            discount=discount,
            each=each,
            total=graph.product(self.entry.share, each),
            written=written,
            per=payoff.per,
            text=ir.payoff_text(payoff),
            span=payoff.span,
        )
        self.flows.append(flow)

    def warn_if_undiscounted(self) -> None:
        for outcome in dict.fromkeys(flow.outcome for flow in self.flows):
            self._discount(outcome).warn_if_missing(self.clocks.end)

    def _discount(self, outcome: str) -> discounting.Discount:
        return discounting.of_outcome(self.ctx, self.ctx.spec.outcomes[outcome], self.entry.reading)

    def place(self, state: str) -> str:
        """For a message: the strategy, its branch and the state."""
        return phrase("{where}, state `{state}`", where=self.where, state=state)
