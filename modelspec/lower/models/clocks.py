"""A cohort model's cycles: its timeline, its clocks, and the weights of its counting method."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from modelspec import ir
from modelspec.diagnostics import Code
from modelspec.lower import bounds
from modelspec.lower.context import Lowering
from modelspec.lower.models.tree import Route
from modelspec.lower.scope import Census, ReadContext, Scope
from modelspec.program import Node, Occasion, ops
from modelspec.program.axes import CYCLE, SLOT
from modelspec.program.faults import fault
from modelspec.program.flows import Timeline
from modelspec.program.kinds import YEARS

MAX_CYCLES = 100_000

_PART_CYCLE = fault(Code.CYCLES, "part_cycle", most=MAX_CYCLES)
_TOO_MANY = fault(Code.LIMIT, "too_many_cycles", most=MAX_CYCLES)


@dataclass(frozen=True)
class Counting:
    """Each cycle pays those who are in a state BEFORE or AFTER it, times `weight`, at `time`."""

    occasion: Occasion
    weight: Node
    time: Node


class Clocks:
    """Makes the `timeline`, and the contexts in which the model's formulas read the clocks."""

    def __init__(
        self,
        ctx: Lowering,
        model: ir.CohortModel,
        scope: Scope,
        entry: Route,
        where: str,
        stage: int,
    ) -> None:
        self.ctx, self.model, self.scope = ctx, model, scope
        graph, span = ctx.graph, model.horizon.span
        origin = entry.reading.clock("elapsed") or graph.zero

        for_all = replace(entry.reading, has_individual=False)
        length = bounds.undrawn_duration(ctx, model.cycle, scope, for_all, "cycle")
        length = bounds.as_kind(ctx, length, "positive", model.cycle.span, "`cycle`")
        length = replace(length, kind=YEARS)
        self.before_cycles = entry.reading.at(cycle_length=length)
        horizon = bounds.undrawn_duration(ctx, model.horizon, scope, self.before_cycles, "horizon")
        self.end = graph.total(origin, horizon)

        count = graph.call("whole", horizon, length, span=span, fault=_PART_CYCLE)
        count = graph.between(count, (0, MAX_CYCLES), _TOO_MANY, span)
        count = ctx.checked(count, where, [entry.share, entry.people])
        most = graph.greatest(count)
        cycle = graph.node(ops.Cycles(stage), [most], span, axes=[CYCLE])
        self.timeline = Timeline(origin, length, count, cycle, graph.operate(cycle, "<=", count))

        self.cycle_start = graph.total(origin, self._years_before(cycle))
        self.fixed = self.before_cycles.without("elapsed")  # for what must not seem to follow it
        self.in_state = self._at(cycle, graph.node(ops.Slots(), [most], span, axes=[SLOT]))
        self.on_arrival = self._at(cycle, graph.one)
        self.on_starting = self._at(graph.one, graph.one)

    def take_census(self, in_cycles: Census, at_start: Census | None = None) -> None:
        """From now on, the model's formulas can read `headcount`."""
        self.in_state = replace(self.in_state, census=in_cycles)
        self.on_arrival = replace(self.on_arrival, census=in_cycles)
        self.on_starting = replace(self.on_starting, census=at_start)

    def take_tracks(self, tracks: Mapping[str, Node]) -> None:
        """From now on, the formulas in the cycles read these, and not their first values."""
        self.in_state, self.on_arrival = self.in_state.at(**tracks), self.on_arrival.at(**tracks)

    def _years_before(self, cycle: Node) -> Node:
        graph = self.ctx.graph
        years = graph.product(graph.operate(cycle, "-", 1), self.timeline.cycle_length)
        return replace(years, kind=YEARS)

    def _at(self, cycle: Node, state_cycle: Node) -> ReadContext:
        time = self._named("time", self._years_before(cycle))
        reading = self.before_cycles.at(
            cycle=cycle,
            time=time,
            elapsed=replace(self.ctx.graph.total(self.timeline.origin, time), kind=YEARS),
        )
        if isinstance(self.model, ir.Partition):
            return reading
        state_time = self._named("state_time", self._years_before(state_cycle))
        return reading.at(state_cycle=state_cycle, state_time=state_time)

    def _named(self, name: str, clock: Node) -> Node:
        graph = self.ctx.graph
        if not (graph.editable and clock.axes & {CYCLE, SLOT}):
            return clock
        return graph.node(ops.Named("local", name), [clock], clock.span, YEARS)

    def moment(self, usual: float) -> Node:
        """When a cycle's payoffs fall: `usual` of the way through it, or at `discount_at`."""
        graph, timeline = self.ctx.graph, self.timeline
        through = {"start": 0, "middle": 0.5, "end": 1, None: usual}[self.model.discount_at]
        cycles = graph.operate(timeline.cycle, "-", 1 - through)
        return graph.total(timeline.origin, graph.product(cycles, timeline.cycle_length))

    def countings(self) -> list[Counting]:
        graph, timeline, before, after = (
            self.ctx.graph,
            self.timeline,
            Occasion.BEFORE,
            Occasion.AFTER,
        )
        if isinstance(weights := self.model.weights, ir.Name):
            cycle, is_last = timeline.cycle, graph.operate(timeline.cycle, "==", timeline.count)
            by_occasion = {
                before: self._weight(weights, graph.operate(cycle, "-", 1), timeline.running),
                after: self._weight(weights, cycle, is_last),
            }
        else:
            sides = {"start": [before], "end": [after]}.get(self.model.count, [before, after])
            by_occasion = dict.fromkeys(sides, graph.operate(timeline.running, "/", len(sides)))
        return [
            Counting(occasion, weight, self.moment(1.0 if occasion is after else 0.0))
            for occasion, weight in by_occasion.items()
        ]

    def _weight(self, name: ir.Name, cycles_done: Node, applies: Node) -> Node:
        """The value of the spec's own function of weights."""
        ctx, function = self.ctx, self.ctx.spec.functions[name.name]
        inner = self.scope.calling(function.formals, [])
        inner.names[function.formals[0].name] = cycles_done
        weight = ctx.number(function.formula, inner, self.before_cycles)
        return ctx.graph.choose(applies, weight, ctx.graph.zero)
