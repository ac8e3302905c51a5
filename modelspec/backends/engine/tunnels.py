"""Chooses how the tunnel states of each timeline are run, and rewrites their nodes to suit.

To step every slot through every cycle takes time with the square of the horizon. Slots in which no
formula changes are pooled. If many are left, and the chances of staying allow it, entrants are
convolved with survival. Every other model is stepped as it stands.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from modelspec.backends.engine import pools
from modelspec.backends.engine.convolving import Convolving
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.sizes import cells
from modelspec.backends.engine.terms import NotSeparable
from modelspec.depth import any_depth, inputs_first
from modelspec.program import GraphBuilder, Node, Program, Requirement, ops
from modelspec.program.axes import SLOT, STEP
from modelspec.program.reach import computed_from, downstream, uses_in_order

MOST_STEPPED = 50  # slots. Convolving a state takes about as long as stepping so many.
_MOST_COMPARED = 1_000_000  # elements of one value by slot
_MOST_CONVOLVED = 5_000_000  # elements of one value, in all the cycles of one draw


class Tunnels:
    """What stands for each of a Program's nodes and requirements. At first they stand for themselves."""

    def __init__(self, program: Program, graph: GraphBuilder) -> None:
        self._program, self._graph = program, graph
        self._nodes: dict[Node, Node] = {}
        self._requirements: dict[Requirement, list[Requirement]] = {}
        self.every_node: Sequence[Node] = program.nodes  # that those need, each after its inputs
        self.pooled: dict[int, tuple[int, ...]] = {}  # the starts of the pools, by timeline
        self.convolved: set[int] = set()  # timelines
        self.relied_on: set[int] = set()  # the ids of the nodes whose values gave the pools

    def node(self, node: Node) -> Node:
        return self._nodes.get(node, node)

    def requirements(self, whole: Requirement) -> list[Requirement]:
        if whole in self._requirements:
            return self._requirements[whole]
        return [_with_nodes(whole, self.node)]

    def rewrite(self, varied: Collection[int]) -> None:
        """The choices hold for any draws, and for any values of the nodes that are `varied`."""
        nodes = self._program.nodes
        every = {node.id: node for node in nodes if isinstance(node.op, ops.Slots)}
        if not every:
            return
        results = downstream(nodes, (node.id for node in nodes if isinstance(node.op, ops.Fold)))
        unknown = results | downstream(nodes, varied) | {node.id for node in nodes if node.drawn}
        for slots in (node for node in every.values() if node.id not in results):
            with np.errstate(all="ignore"):
                self._choose(slots, unknown)

    def _choose(self, slots: Node, unknown: Collection[int]) -> None:
        """For the timelines that have these slots."""
        nodes, frame = self.every_node, Frame(self._program)
        cycles = (node for node in nodes if isinstance(node.op, ops.Cycles))
        alike = {node.id for node in cycles if node.inputs[0].id == slots.inputs[0].id}
        timelines = alike & {node.timeline for node in nodes if SLOT in node.axes}
        members = [node for node in nodes if _timeline_of(node) in timelines]
        if _tables(members):
            return  # a trace by slot

        # 1. The pools, from the values by slot that are known now and are small enough to compare.
        count = frame.value(slots).size
        large = (node.id for node in _tables(nodes) if cells(node, count) > _MOST_COMPARED)
        unknown = {*unknown, *downstream(nodes, large)}
        known, starts = self._known_tables(members, timelines, unknown), tuple(range(count))
        if slots.id not in unknown:
            starts = pools.pool_starts(list(map(frame.value, known)), count)

        # 2. The quickest way that the formulas allow.
        changing = (node for node in members if node.by_cycle)
        fits = all(STEP not in n.axes and count * cells(n, 1) <= _MOST_CONVOLVED for n in changing)
        if fits and pools.cost(starts) > MOST_STEPPED:
            with suppress(NotSeparable):
                convolving = Convolving(self._graph)
                self._replace(timelines, convolving.node, convolving.requirements)
                self.convolved |= timelines
                return
        if len(starts) < count:
            pooling = _Pooling(self._graph, starts, slots, unknown)
            self._replace(timelines, pooling.node, pooling.requirements)
            self.pooled |= dict.fromkeys(timelines, starts)
            self.relied_on |= {node.id for node in known}

    def _known_tables(
        self, members: Sequence[Node], timelines: Collection[int], unknown: Collection[int]
    ) -> list[Node]:
        """The values by slot that the cycles read, each followed back until it is a known one."""
        required = chain.from_iterable(map(self.requirements, self._program.requirements))
        read = [node for one in required if one.timeline in timelines for node in one.nodes]
        read += [source for node in members for source in computed_from(node)]

        def behind(table: Node) -> list[Node]:
            return _tables(computed_from(table)) if table.id in unknown else []

        return [node for node in inputs_first(_tables(read), behind, id) if node.id not in unknown]

    def _replace(
        self,
        timelines: Collection[int],
        of_node: Callable[[Node], Node],
        of_requirement: Callable[[Requirement], Iterable[Requirement]],
    ) -> None:
        """Changes nothing if one of the two functions raises an exception."""
        new: dict[Node, Node] = {}
        for node in self.every_node:
            inputs = tuple(new[source] for source in node.inputs)
            same = node if inputs == node.inputs else replace(node, inputs=inputs)
            new[node] = of_node(same) if _timeline_of(node) in timelines else same

        def rewritten(old: Requirement) -> Iterable[Requirement]:
            same = _with_nodes(old, new.__getitem__)
            return of_requirement(same) if old.timeline in timelines else [same]

        self._requirements = {
            whole: [one for old in self.requirements(whole) for one in rewritten(old)]
            for whole in self._program.requirements
        }
        self._nodes = {node: new[self.node(node)] for node in self._program.nodes}
        checked = (n for own in self._requirements.values() for one in own for n in one.nodes)
        self.every_node = uses_in_order([*self._nodes.values(), *checked])


class _Pooling:
    """Makes a timeline read one slot of each pool. The values by slot keep their own nodes too, for
    any analysis that reads them whole."""

    def __init__(
        self, graph: GraphBuilder, starts: Sequence[int], slots: Node, unknown: Collection[int]
    ) -> None:
        self._graph, self._unknown, self._pooled = graph, unknown, dict[Node, Node]()
        firsts = np.array(starts, dtype=float).reshape(1, -1, *[1] * (graph.rank - 2))
        self._firsts = graph.node(ops.Constant(firsts), (), slots.span, axes=[SLOT])

    def node(self, node: Node) -> Node:
        return replace(node, inputs=self._inputs(node))

    def requirements(self, whole: Requirement) -> list[Requirement]:
        return [_with_nodes(whole, self._table)]

    def _inputs(self, node: Node) -> tuple[Node, ...]:
        read = computed_from(node)
        return *map(self._table, read), *node.inputs[len(read) :]

    @any_depth
    def _table(self, node: Node) -> Node:
        if not _tables([node]):
            return node
        if node not in self._pooled:
            if node.id in self._unknown:
                details = node.span, node.kind, node.fault, node.axes
                self._pooled[node] = self._graph.node(node.op, self._inputs(node), *details)
            else:
                self._pooled[node] = self._graph.take(node, {SLOT: self._firsts}, node.span)
        return self._pooled[node]


def _with_nodes(old: Requirement, new: Callable[[Node], Node]) -> Requirement:
    return replace(old, value=new(old.value), shares=tuple(map(new, old.shares)))


def _timeline_of(node: Node) -> int | None:
    """The one that it changes with, or that it gathers."""
    if isinstance(node.op, ops.Fold):
        return next(source.timeline for source in node.inputs if source.by_cycle)
    return node.timeline


def _tables(nodes: Iterable[Node]) -> list[Node]:
    """Those that vary by slot, but not by cycle."""
    return [node for node in nodes if SLOT in node.axes and not node.by_cycle]
