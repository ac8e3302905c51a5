"""Lowers one entry into a partitioned survival model, to a process and the flows that it earns.

Each curve is first made into a table of its survival after 0, 1, ... cycles. Crossings are found and
repaired in those tables, and the states are the differences between them.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, product

from modelspec import ir
from modelspec.diagnostics import Code, ModelError, Span, error, phrase
from modelspec.functions.primitives import Primitive
from modelspec.lower import kinds
from modelspec.lower.context import Lowering
from modelspec.lower.models.cohort import CohortEntry
from modelspec.lower.models.tree import Route
from modelspec.lower.scope import Scope
from modelspec.program import Node, Process, ops
from modelspec.program.curves import readings, steps, summaries
from modelspec.program.curves.reader import CurveReader
from modelspec.program.faults import fault
from modelspec.program.flows import Boundary, State
from modelspec.program.individuals import random_number
from modelspec.program.reach import uses_in_order
from modelspec.program.shapes import unwrapped

_RISING = fault(Code.CROSSING, "rising_curve")


@dataclass(frozen=True)
class _Limit:
    """What a curve must stay under."""

    name: str  # for a message
    survival: Node
    rises: Node | None = None  # of its cumulative hazard in each cycle, if the rule needs them


class PartitionEntry(CohortEntry):
    def __init__(
        self, ctx: Lowering, partition: ir.Partition, scope: Scope, entry: Route, where: str
    ) -> None:
        super().__init__(ctx, partition, scope, entry, where)
        self.partition, self.reader, graph = partition, CurveReader(ctx.graph), ctx.graph
        timeline = self.clocks.timeline
        self.steps = steps.up_to(graph, timeline.count)
        self.times = steps.times(graph, self.steps, timeline.cycle_length)
        scopes = [self.scope.with_lets(state.body.lets) for state in partition.states]
        self._check_names()
        self._limits_hold = graph.one  # 0 where a state's curve so far has a fault of its own

        # 1. The states. `so_far` is the share in each state or an earlier one.
        boundaries = self._state_boundaries(scopes)
        everyone = graph.total(graph.one, graph.operate(self.steps, "*", 0))
        so_far = [*(boundary.used for boundary in boundaries), everyone]
        shares = [so_far[0], *(graph.operate(b, "-", a) for a, b in pairwise(so_far))]
        states = tuple(map(self._state, partition.states, shares, so_far, [None, *so_far]))

        # 2. What they pay. An entry is the fall of the previous state's curve.
        for i, (declared, state) in enumerate(zip(partition.states, states, strict=True)):
            rewards = self.rewards_in(declared, scopes[i])
            self.pay_for_time(rewards, state.name, state.before, state.after)
            starters, movers = entry.people, {}
            if i:
                start, before, after = self._by_cycle(so_far[i - 1])
                starters = graph.operate(entry.people, "-", start)
                movers = {states[i - 1].name: [graph.operate(before, "-", after)]}
            self.pay_on_entry(declared, scopes[i], starters, movers)

        # 3. What is paid under a curve.
        living = _Limit(phrase("the living"), self._living(so_far, shares))
        for shared in (shared for shared in partition.whiles if shared.states is None):
            boundary, _ = self._boundary(None, shared.among[0], self.scope, living)
            _, before, after = self._by_cycle(boundary.used)
            self.pay_for_time(self.rewards_while(shared), None, before, after)
            self._warn_of_stop_in_cycles(shared, boundary.curve)
            boundaries.append(boundary)

        self.process = Process(
            partition.name, timeline, states, (), partition.span, tuple(boundaries)
        )
        self.warn_if_undiscounted()

    def _check_names(self) -> None:
        problems, states = self.ctx.problems, self.partition.states
        for state, following in pairwise(states):
            if state.death and not following.death:
                message = phrase(
                    "`{state}` is marked `death`, but people leave it for `{target}`",
                    state=state.name,
                    target=following.name,
                )
                problems.add(Code.DEAD_RETURN, following.span, message, phrase("put the dead last"))
        listed = (name for w in self.partition.whiles if w.states is not None for name in w.among)
        for name in (name for name in listed if isinstance(name, ir.Name)):
            if self._is_curve(name):
                message = phrase("`{name}` is both all the living and a curve", name=name.name)
                if any(s.name == name.name for s in states):
                    message = phrase("`{name}` is both a state and a curve", name=name.name)
                problems.add(Code.PARTITION, name.span, message, phrase("rename one of them"))

    def _is_curve(self, name: ir.Name) -> bool:
        is_local = name.name in self.scope.names
        with suppress(ModelError):  # such as a value that reads a clock
            if is_local or name.name in self.ctx.spec.lets:
                value = name.model_copy(update={"local": is_local})
                return self.ctx.value(value, self.scope, self.clocks.fixed).kind.is_curve
        return False

    def _warn_of_stop_in_cycles(self, shared: ir.While, curve: Node) -> None:
        """`stop(c, at: 6 cycles)` under doses that are further apart than the model's cycles."""
        length = self.clocks.timeline.cycle_length
        stops = (node for node in uses_in_order([curve]) if node.op == ops.Curve("stop"))
        ends = (unwrapped(stop.inputs[1]) for stop in stops)
        in_cycles = [end for end in ends if any(source is length for source in end.inputs)]
        for end, dose in product(in_cycles, shared.body.payoffs):
            if dose.every:
                self.warn_of_courses(dose.every, self.scope.with_lets(shared.body.lets), end.span)

    # The curves

    def _state_boundaries(self, scopes: list[Scope]) -> list[Boundary]:
        """Repairs go from the last state to the first."""
        found, limit = list[Boundary](), None
        for state, scope in reversed(list(zip(self.partition.states, scopes, strict=True))):
            if state.until:
                boundary, limit = self._boundary(state.name, state.until, scope, limit)
                found.insert(0, boundary)
        return found

    def _boundary(
        self, state: str | None, formula: ir.Formula, scope: Scope, limit: _Limit | None
    ) -> tuple[Boundary, _Limit]:
        """A curve under its limit, and the limit that it sets for the one before."""
        ctx, graph, rule = self.ctx, self.graph, self.partition.crossing
        text, span = ir.formula_text(formula), formula.span
        where = self.place(state) if state else self.where + f", `while {text}`"
        if isinstance(formula, ir.Call) and formula.builtin and formula.function == "survival":
            hint = phrase(
                "give the curve itself: `{curve}`",
                curve=ir.formula_text(formula.arguments[0].value),
            )
            message = phrase("this is a number, and a curve is needed")
            raise error(Code.WRONG_KIND, span, message, hint)
        curve = ctx.value(formula, scope, self.clocks.fixed)
        kinds.require_curve(
            curve.kind, span, "`until`" if state else phrase("a `while` that lists no states")
        )
        name = (
            f"`{text}`"
            if len(text) < 30
            else phrase("the curve of `{state}`", state=state or "while")
        )
        table = self._survival(curve, span)
        given = used = self._checked(table, where)

        rises = None
        if rule == "cap_hazard" and state:
            rises = steps.along(graph, "rises", self.reader.cumulative(curve, self.times))
        if limit and limit.rises and rises:
            rises = graph.apply(Primitive.MAXIMUM, rises, limit.rises)
            repaired = graph.call("survival_of", steps.along(graph, "cumsum", rises))
            used = graph.apply(Primitive.MINIMUM, graph.zero_faults(repaired), limit.survival)
        elif limit and rule:
            used = graph.apply(Primitive.MINIMUM, given, limit.survival)
        elif limit:
            crosses = fault(Code.CROSSING, "crossing", curve=name, limit=limit.name)
            under = graph.call("at_most", given, limit.survival, span=span, fault=crosses)
            used, table = self._checked(under, where, self._limits_hold), under
        if state:
            is_valid = graph.apply(Primitive.IS_FINITE, table)
            self._limits_hold = graph.product(self._limits_hold, is_valid)
        return Boundary(state, text, curve, given, used, span), _Limit(name, used, rises)

    def _survival(self, curve: Node, span: Span) -> Node:
        graph, table = self.graph, self.reader.survival(curve, self.times)
        # Only a spline can rise: a table of steps has been checked by itself.
        if any(op.function.startswith("spline") for op in summaries.parts(curve)):
            earlier = graph.apply(Primitive.MAXIMUM, graph.operate(self.steps, "-", 1), graph.zero)
            before = steps.entry(graph, table, earlier)
            table = graph.call("at_most", table, before, span=span, fault=_RISING)
        return readings.marked(graph, "survival", span, table, curve)

    def _checked(self, table: Node, where: str, *also: Node) -> Node:
        within_horizon = self.graph.operate(self.steps, "<=", self.clocks.timeline.count)
        return self.ctx.checked(table, where, [*self.present, within_horizon, *also])

    # The states

    def _by_cycle(self, table: Node) -> tuple[Node, Node, Node]:
        """The people whose share is in a table: at the start, and before and after each cycle."""
        graph, cycle = self.graph, self.clocks.timeline.cycle
        indices = graph.zero, graph.operate(cycle, "-", 1), cycle
        shares = [steps.entry(graph, table, index) for index in indices]
        if (
            self.ctx.spec.individuals
        ):  # each keeps one place, and leaves a curve when it falls past that
            place = random_number(graph, "partition", self.partition.span)
            shares = [graph.apply(Primitive.LESS, place, share) for share in shares]
        start, before, after = (graph.product(share, self.entry.people) for share in shares)
        return start, before, after

    def _state(self, declared: ir.State, share: Node, upper: Node, lower: Node | None) -> State:
        """Its `share` is what lies between two tables."""
        if self.ctx.spec.individuals and lower:
            pairs = zip(self._by_cycle(upper), self._by_cycle(lower), strict=True)
            start, before, after = (self.graph.operate(a, "-", b) for a, b in pairs)
        else:
            start, before, after = self._by_cycle(share)
        people = start, self.graph.zero, before, after, after
        return State(declared.name, declared.death, *people, (), declared.span)

    def _living(self, so_far: list[Node], shares: list[Node]) -> Node:
        is_living = [not state.death for state in self.partition.states]
        if is_living[0] and is_living == sorted(is_living, reverse=True):
            return so_far[sum(is_living) - 1]
        return self.graph.total(*(s for s, lives in zip(shares, is_living, strict=True) if lives))
