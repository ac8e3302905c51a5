"""The formulas that the author wrote, as nodes, with what the base case shows of each."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from modelspec import ir
from modelspec.analysis.timing import doses
from modelspec.analysis.timing.units import is_ordinary
from modelspec.backends.engine import Run
from modelspec.depth import inputs_first
from modelspec.program import Node, ops
from modelspec.program.flows import Timeline
from modelspec.program.shapes import (
    alternatives,
    follows_clock,
    is_wrapper,
    operands,
    operation,
    written_arrivals,
)


class Formulas:
    """`nodes` holds every use that a chance, a payoff, a duration, a curve or a declared value needs,
    each after its inputs. It leaves out what lowering adds to count people and to discount them."""

    def __init__(self, spec: ir.Spec, run: Run) -> None:
        self.spec, self.run, self.program = spec, run, run.program
        self.nodes = inputs_first(self._roots(), written_inputs, id)
        self.behind_joining = set(inputs_first(self._joining(), _towards_people, id))
        timelines = [process.timeline for *_, process in self.program.entries]
        self._by_count = {timeline.cycle.inputs[0]: timeline for timeline in timelines}
        self._lengths = {(t.cycle_length.id, t.cycle_length.span) for t in timelines}
        self.cycle_lengths = sorted({length for t in timelines for length in self.lengths_of(t)})

    def _roots(self) -> Iterator[Node]:
        yield from (*self.program.inputs.values(), *self.program.outputs.values())
        yield from (*self.program.curves.values(), *self.program.follow_up.values())
        for strategy in self.program.strategies:
            for flow in strategy.flows:
                yield from (flow.written, flow.time, *([flow.stream.length] if flow.stream else []))
                yield from doses.durations(flow)
            for path in strategy.paths:
                yield from path.chances
                for process in path.processes:
                    yield from (process.timeline.origin, process.timeline.count)
                    yield from (boundary.curve for boundary in process.boundaries)
                    yield from (c.value for state in process.states for c in state.chances)
                    yield from (n for s in process.states for c in s.chances for n in c.outer)
        yield from self._joining()
        if budget := self.program.budget:
            yield from (budget.every, budget.starting, *budget.shares.values())

    def _joining(self) -> Iterator[Node]:
        """The people who join in each period: every `arrivals`, and a budget's `entering`."""
        for *_, process in self.program.entries:
            yield from written_arrivals(process).values()
        if budget := self.program.budget:
            yield budget.entering

    def counts_joiners(self, node: Node) -> bool:
        """Whether it is a number of people from which those who join are worked out."""
        if node not in self.behind_joining or node.kind.name not in ("", "count"):
            return False
        return bool(node.kind.name) or (
            not follows_clock(node) and max([0, *self.values(node)]) > 1
        )

    @cached_property
    def starters(self) -> set[int]:
        """What `people:` reads."""
        return names_of([self.program.people] if self.program.people else [])

    @cached_property
    def headcounts(self) -> set[Node]:
        """The model's numbers of people, and their sums and ratios. None of them converts a time."""
        found: set[Node] = set()
        for node in self.nodes:
            is_ratio = operation(node) == "/" and found.issuperset(node.inputs)
            is_sum = bool(found) and not found.isdisjoint(alternatives(node))
            if isinstance(node.op, ops.Headcount) or node.id in self.starters or is_ratio or is_sum:
                found.add(node)
        return found

    def constant(self, node: Node) -> float | None:
        """A node's value in the base case, if that is one number at all times and labels, and of a
        size that a time or a conversion could have."""
        if node.axes or node.individual or node.kind.is_curve:
            return None
        value = node.op.value if isinstance(node.op, ops.Number) else self.run.value(node).item()
        return value if value == 0 or is_ordinary(abs(value)) else None

    def values(self, node: Node) -> list[float]:
        """The different finite values of a node that follows no clock. None are known of individuals."""
        if node.individual:
            return []
        found = np.unique(self.run.value(node))
        return found[np.isfinite(found)].tolist()

    def lengths_of(self, timeline: Timeline) -> list[float]:
        """The length of its cycles in years: several, if they differ by label."""
        return self.values(timeline.cycle_length)

    def counted_length(self, node: Node) -> float | None:
        """If the node is `cycle` or `state_cycle`, the years in each of its cycles."""
        if isinstance(node.op, ops.Cycles | ops.Slots) and node.inputs[0] in self._by_count:
            return self.constant(self._by_count[node.inputs[0]].cycle_length)
        return None

    def is_cycle_length(self, node: Node) -> bool:
        # An equal number that is written elsewhere shares its id, but not its place.
        return (node.id, node.span) in self._lengths

    def declaration(self, node: Node) -> ir.Param | ir.Value | None:
        if not isinstance(node.op, ops.Named):
            return None
        return self.spec.params.get(node.op.name) or self.spec.lets.get(node.op.name)


def names_of(values: Sequence[Node]) -> set[int]:
    """The ids of the names and the columns that these values are. A number that only equals one is
    not among them."""
    chain = inputs_first(values, lambda node: node.inputs[:1] if is_wrapper(node) else (), id)
    return {n.id for n in chain if isinstance(n.op, ops.Named) or getattr(n.op, "column", None)}


def _towards_people(node: Node) -> Sequence[Node]:
    return node.inputs[:1] if operation(node) == "round" else operands(node)


def is_duration(node: Node) -> bool:
    """Whether it is the check on a value that is read as years."""
    return node.kind.name == "years" and operation(node) == "between"


def written_inputs(node: Node) -> Sequence[Node]:
    """Its inputs, without those that lowering adds to read a curve, a cohort or all the cycles."""
    if isinstance(node.op, ops.CurveReading):
        return node.inputs[1:]
    gathers = ops.Fold | ops.Headcount | ops.OfEveryone | ops.Carried | ops.Held
    return () if isinstance(node.op, gathers) else node.inputs
