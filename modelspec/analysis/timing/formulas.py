"""The formulas that the author wrote, as nodes, with what the base case shows of each."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from modelspec import ir
from modelspec.analysis import spread
from modelspec.analysis.timing import doses
from modelspec.analysis.timing.carried import DeclaredTrack, Tracks, person_sources
from modelspec.analysis.timing.units import is_ordinary
from modelspec.arrays import Array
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
        self.tracks, self._ends = Tracks(spec, self.program), dict[int, tuple[Array, Array]]()
        self._sources = {id(track): self._values_of(track) for track in self.tracks}
        self.read = inputs_first(self._roots(), self._inputs, id)  # by more than a `set`
        setting = [n for track in self.tracks for n in (track.track.first, *track.track.assigned)]
        self.nodes = (
            inputs_first([*self.read, *setting], self._inputs, id) if setting else self.read
        )
        self.behind_joining = set(inputs_first(self._joining(), _towards_people, id))
        timelines = [process.timeline for *_, process in self.program.entries]
        self._by_count = {timeline.cycle.inputs[0]: timeline for timeline in timelines}
        self._lengths = {(t.cycle_length.id, t.cycle_length.span) for t in timelines}
        self.cycle_lengths = sorted({length for t in timelines for length in self.lengths_of(t)})

    def _values_of(self, track: DeclaredTrack) -> list[Node]:
        """Those that it is given afresh, and not from the value of a track."""

        def is_fresh(value: Node) -> bool:
            return not any(map(self.tracks.read_by, inputs_first([value], written_inputs, id)))

        return [track.track.first, *filter(is_fresh, track.track.assigned)]

    def sources(self, node: Node) -> Sequence[Node]:
        """For a person or a track, the values from which it has its unit and its period."""
        track = self.tracks.read_by(node)
        return self._sources[id(track)] if track else person_sources(node)

    def kind_of(self, node: Node) -> str:
        """A track that declares no kind has that of its first value."""
        if node.kind.name or not (track := self.tracks.read_by(node)):
            return node.kind.name
        first = track.track.first
        return (first.inputs[0] if isinstance(first.op, ops.ZeroFaults) else first).kind.name

    def _inputs(self, node: Node) -> Sequence[Node]:
        return self.sources(node) if isinstance(node.op, ops.Held) else written_inputs(node)

    @cached_property
    def clocked(self) -> set[Node]:
        """The nodes that read a clock or a headcount, or a track that counts time."""
        found: set[Node] = set()
        for node in filter(follows_clock, self.nodes):
            track, inputs = self.tracks.read_by(node), written_inputs(node)
            if (
                track.is_clock
                if track
                else not (node.individual and inputs and found.isdisjoint(inputs))
            ):
                found.add(node)
        return found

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
        """The different finite values of a node that follows no clock. Where individuals differ,
        they are those of its `ends`."""
        found = np.unique(self.ends(node) if node.individual else self.run.value(node))
        return found[np.isfinite(found)].tolist()

    def ends(self, node: Node) -> tuple[Array, Array]:
        """A low and a high value among individuals, at each label. A cohort has only one."""
        if not node.individual:
            return self.run.value(node), self.run.value(node)
        if node.id not in self._ends:
            self._ends[node.id] = spread.ends(self.program, node)
        return self._ends[node.id]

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

    def declaration(self, node: Node) -> ir.Param | ir.Value | ir.Person | None:
        if track := self.tracks.read_by(node):
            return track.declared
        if not isinstance(node.op, ops.Named):
            return None
        if node.op.role == "person":
            return self.spec.persons[node.op.name]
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
