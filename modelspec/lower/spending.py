"""What a budget's cohorts spend in each calendar year, from the flows of one person."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from modelspec.functions.primitives import Primitive
from modelspec.lower.accrual import Accruals, Window
from modelspec.lower.context import Lowering
from modelspec.lower.scope import ReadContext
from modelspec.program import Axis, Flow, Node, Occasion, Strategy, ops
from modelspec.program.axes import CYCLE, SLOT, STEP
from modelspec.program.curves import steps
from modelspec.program.flows import Timeline

Signed = tuple[Flow, int]  # a flow, and whether it is added or taken away


@dataclass(frozen=True)
class _Reading:
    """What a person has spent by the end of each year: `table` at `positions`, times `scale`."""

    table: Node
    positions: Node  # by cohort and year
    scale: Node


class Calendar:
    """The cohorts, which start at the times `starts`, against the `years` of the budget."""

    def __init__(self, ctx: Lowering, years: Axis, starts: Node) -> None:
        self.ctx, self.graph, self.years, self.starts = ctx, ctx.graph, years, starts
        self.span = starts.span
        self.year_end = self.graph.operate(self.graph.indices(years, self.span), "+", 1)
        self.followed = self.graph.call("difference", self.year_end, starts)  # by each year's end

    def starters(self, sizes: Node) -> Node:
        """The people who start in each year, from the size of each cohort."""
        return self._by_year(self._of_all(self._once(self.graph.one, self.graph.zero), sizes))

    def spending(
        self, strategy: Strategy, flows: Iterable[Signed], worlds: Sequence[Node]
    ) -> list[Node]:
        """What these flows cost in each year, for each of some sizes of the cohorts."""
        graph, paths = self.graph, {path.branches: path for path in strategy.paths}
        accruals = Accruals(self.ctx, strategy, ReadContext(discounted=False))

        # 1. Flows that fall alike are added up first. The few others are cut one by one.
        lumps: dict[int, tuple[Node, list[Node]]] = {}
        cyclic: dict[tuple[object, ...], tuple[Timeline, bool, list[tuple[Flow, Node]]]] = {}
        others = []
        for flow, sign in flows:
            factor = graph.number(sign, flow.span)
            is_once = flow.occasion in (Occasion.PATH, Occasion.START) and not flow.stream
            falls_alike = not flow.time.individual  # for everyone
            if is_once and falls_alike:
                amount = graph.product(graph.mean(flow.total), factor)
                lumps.setdefault(flow.time.id, (flow.time, []))[1].append(amount)
            elif (flow.is_spread or flow.occasion is Occasion.DOSE) and falls_alike:
                path = paths[flow.path]
                line = path.process_of(flow).timeline
                key = line.cycle.id, line.origin.id, line.cycle_length.id, flow.is_spread
                own = cyclic.setdefault(key, (line, flow.is_spread, []))[2]
                own.append((flow, graph.product(path.share, factor)))
            else:
                within = accruals.within(flow, Window(end=self.followed))
                others.append(graph.product(graph.mean(within), factor))
        readings = [self._once(graph.total(*amounts), time) for time, amounts in lumps.values()]
        readings += [self._in_cycles(*group) for group in cyclic.values()]

        # 2. The sum over the cohorts.
        def in_world(sizes: Node) -> Node:
            terms = [self._of_all(reading, sizes) for reading in readings]
            if others:
                terms.append(
                    graph.reduce("sum", graph.product(graph.total(*others), sizes), [STEP])
                )
            return self._by_year(graph.total(*terms))

        return list(map(in_world, worlds))

    def _once(self, amount: Node, time: Node) -> _Reading:
        graph = self.graph
        is_paid = graph.operate(graph.total(self.starts, time), "<", self.year_end)
        return _Reading(steps.up_to(graph, 1), graph.zero_faults(is_paid), amount)

    def _in_cycles(
        self, timeline: Timeline, is_spread: bool, flows: Sequence[tuple[Flow, Node]]
    ) -> _Reading:
        graph, length = self.graph, timeline.cycle_length
        whole_budget = graph.operate(graph.number(len(self.years.labels), self.span), "/", length)
        most = graph.zero_faults(graph.call("ceil", whole_budget))
        each = self._each_cycle(flows)
        if timeline.count.individual:
            each = graph.product(each, timeline.running)
        axes = each.axes - {CYCLE} | {STEP}
        table = graph.node(ops.RunningTotal(), [each, most], self.span, axes=axes)

        cycles = graph.operate(graph.operate(self.followed, "-", timeline.origin), "/", length)
        if not is_spread:
            # A dose at the very end of a year is the next year's. Adding `most` makes the tolerance
            # for that relative to the calendar, whose rounding these times carry.
            cycles = graph.operate(graph.call("ceil", graph.total(cycles, most)), "-", most)
        cycles = graph.apply(Primitive.MAXIMUM, graph.zero_faults(cycles), graph.zero)
        last = graph.apply(Primitive.MINIMUM, graph.greatest(timeline.count), most)
        return _Reading(table, graph.apply(Primitive.MINIMUM, cycles, last), graph.one)

    def _each_cycle(self, flows: Sequence[tuple[Flow, Node]]) -> Node:
        """What the flows pay in each cycle, each times its factor, with few products to work out."""
        graph, nodes = self.graph, dict[int, Node]()
        amounts = defaultdict[int, dict[int, list[Node]]](lambda: defaultdict(list))
        for flow, factor in flows:
            nodes |= {flow.weight.id: flow.weight, flow.people.id: flow.people}
            # The flow's own requirements have shown that no invalid value affects anyone.
            amount = graph.product(graph.zero_faults(flow.amount), factor)
            amounts[flow.weight.id][flow.people.id].append(amount)
        terms = []
        for weight, by_people in amounts.items():
            scale = graph.zero_faults(nodes[weight])
            paid = [graph.product(nodes[who], graph.total(*own)) for who, own in by_people.items()]
            if SLOT in scale.axes:  # a dose that is due at some times in a state
                paid, scale = [graph.product(one, scale) for one in paid], graph.one
            in_all_slots = (graph.reduce("sum", one, [SLOT]) for one in paid)
            terms.append(graph.product(graph.total(*in_all_slots), scale))
        return graph.total(*terms)

    def _of_all(self, reading: _Reading, sizes: Node) -> Node:
        inputs = reading.table, reading.positions, sizes
        axes = frozenset().union(*(node.axes for node in inputs)) - {STEP}
        summed = self.graph.node(ops.Convolve(), inputs, self.span, axes=axes)
        return self.graph.product(summed, reading.scale)

    def _by_year(self, so_far: Node) -> Node:
        """From an amount up to the end of each year."""
        graph, so_far = self.graph, self.graph.spread(so_far, [self.years])
        previous = graph.operate(self.year_end, "-", 2)
        index = graph.apply(Primitive.MAXIMUM, previous, graph.zero)
        earlier = graph.take(so_far, {self.years: index}, self.span)
        earlier = graph.choose(graph.operate(previous, "<", 0), graph.zero, earlier)
        return graph.call("difference", so_far, earlier)
