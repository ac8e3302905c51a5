"""Takes products apart, so that the engine does little work in each cycle.

A Program states a payoff as one product, summed over cycles. Here the factors that stay the same are
moved outside that sum, and those that no draw changes are multiplied once for all draws. Likewise a
transition probability from a tunnel state is split into the factors that vary only by cycle, and the rest.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from modelspec.backends.engine.tunnels import Tunnels
from modelspec.functions.primitives import Primitive
from modelspec.program import GraphBuilder, Node, Program, Requirement, ops
from modelspec.program.axes import CYCLE, SLOT
from modelspec.program.builder import is_valid_constant
from modelspec.program.individuals import updated
from modelspec.program.reach import upstream, uses_in_order

_MULTIPLY = ops.Apply(Primitive.MULTIPLY)
_MOST_FACTORS = 16


@dataclass(frozen=True)
class CycleSum(ops.Fold):
    """The product of its one or two inputs, summed over all cycles but not over slots."""


@dataclass(frozen=True)
class SplitCohort(ops.Op):
    """A cohort whose chances lack their factors by slot. Those are its last inputs."""

    cohort: ops.Cohort
    changing: tuple[int, ...]  # the positions of the inputs that change with the cycles
    # The ids of the nodes that repeat a value which its feedback looks at for faults. If that finds
    # none, they need not be computed only to be checked.
    vouches_for: frozenset[int]


class FactoredProgram:
    """The Program's nodes, rewritten. A node whose operation is kept also keeps its id.

    It serves for any draws, and for any values of the nodes that are `varied`. If it is `plain`,
    every slot of every tunnel state is stepped.
    """

    def __init__(
        self, program: Program, varied: Collection[int] = (), *, plain: bool = False
    ) -> None:
        self.program, self._graph = program, GraphBuilder.extending(program)
        self.tunnels = Tunnels(program, self._graph)
        if not plain and not program.individuals:
            self.tunnels.rewrite(varied)
        self._uses: dict[Node, Node] = {}
        for node in self.tunnels.every_node:
            self._uses[node] = self._rewritten(node, tuple(self._uses[n] for n in node.inputs))
        self._by_id = {node.id: self._uses[self.tunnels.node(node)] for node in program.nodes}
        # By the id of each `Carry`, the values that individuals take into the next cycle.
        self.updates: dict[int, list[Node]] = {}
        for carry in (node for node in program.nodes if isinstance(node.op, ops.Carry)):
            if carry.id not in self.updates:
                self.updates[carry.id] = self._added(updated(self._graph, carry))

    def _added(self, roots: Sequence[Node]) -> list[Node]:
        """These nodes rewritten, though the Program may lack them."""
        for node in (node for node in uses_in_order(roots) if node not in self._uses):
            self._uses[node] = self._rewritten(node, tuple(self._uses[n] for n in node.inputs))
        return [self._uses[root] for root in roots]

    def node(self, node: Node) -> Node:
        """The node that gives the same value as this one, which may be rewritten already."""
        return self._by_id.get(node.id, node)

    def requirements(
        self, asked: Iterable[Requirement], roots: Iterable[Node]
    ) -> list[Requirement]:
        """Each factor is checked by itself, so that their product need never be computed.

        Convolutions hold only if their timeline's requirements do, so those are always added.
        """
        requirements = dict.fromkeys(asked)
        if self.tunnels.convolved:
            read = self.tunnels.convolved & {node.timeline for node in upstream(roots)}
            requirements |= {r: None for r in self.program.requirements if r.timeline in read}
        return [
            replace(old, value=factor, shares=tuple(self._uses[share] for share in old.shares))
            for whole in requirements
            for old in self.tunnels.requirements(whole)
            for factor in self._factors(self._uses[old.value])
            if not is_valid_constant(factor)
        ]

    def _rewritten(self, node: Node, inputs: tuple[Node, ...]) -> Node:
        if isinstance(node.op, ops.Total):
            return self._total(node, inputs)
        if isinstance(node.op, ops.Cohort):
            return self._cohort(node, node.op, inputs)
        if isinstance(node.op, ops.CurveReading):
            return replace(node, inputs=inputs[:1])
        if isinstance(node.op, ops.ZeroFaults) and _is_changing_product(inputs[0]):
            return self._graph.product(*map(self._graph.zero_faults, self._factors(inputs[0])))
        return node if inputs == node.inputs else replace(node, inputs=inputs)

    def _factors(self, *nodes: Node) -> list[Node]:
        found, pending = list[Node](), list(nodes[::-1])
        while pending:
            node = pending.pop()
            if _is_changing_product(node) and len(found) + len(pending) < _MOST_FACTORS:
                pending += node.inputs[::-1]
            elif node.id != self._graph.one.id:
                found.append(node)
        return found

    def _total(self, node: Node, inputs: Sequence[Node]) -> Node:
        graph, factors = self._graph, self._factors(*inputs)
        if sum(SLOT in factor.axes for factor in factors) == 1:
            factors = [graph.reduce("sum", factor, [SLOT]) for factor in factors]
        changing = sorted((f for f in factors if f.by_cycle), key=lambda factor: len(factor.axes))
        is_costly = attrgetter("individual" if node.individual else "drawn")
        groups = ([f for f in changing if is_costly(f) == costly] for costly in (False, True))
        products = [graph.product(*group) for group in groups if group]
        axes = frozenset().union(*(product.axes for product in products)) - {CYCLE}
        summed = graph.node(CycleSum(), products, node.span, axes=axes)
        whole = graph.product(summed, *(factor for factor in factors if not factor.by_cycle))
        return graph.reduce("sum", whole, [SLOT])

    def _cohort(self, node: Node, op: ops.Cohort, inputs: Sequence[Node]) -> Node:
        first_move, others = 1 + len(op.tunnels), list(inputs)
        by_slot = [self._graph.one] * len(op.moves)
        for move, chance in enumerate(inputs[first_move : first_move + len(op.moves)]):
            if SLOT in chance.axes:
                factors = self._factors(chance)
                by_cycle = [f for f in factors if f.by_cycle and SLOT not in f.axes]
                others[first_move + move] = self._graph.product(*by_cycle)
                by_slot[move] = self._graph.product(*(f for f in factors if f not in by_cycle))
        vouched = [
            *self._looked_at(node, op, op.arrival_feedback, with_arrivals=False),
            *self._looked_at(node, op, op.move_feedback, with_arrivals=True),
        ]
        split = (*others, *by_slot)
        changing = tuple(position for position, source in enumerate(split) if source.by_cycle)
        return replace(node, op=SplitCohort(op, changing, frozenset(vouched)), inputs=split)

    def _looked_at(
        self, cohort: Node, op: ops.Cohort, feedback: ops.Feedback, *, with_arrivals: bool
    ) -> list[int]:
        """Builds the feedback on the finished cohort, where equal formulas get equal ids."""
        graph, twins = self._graph, list[Node]()
        for one in feedback.instructions:
            if isinstance(one.op, ops.Input):
                twins.append(cohort.inputs[one.op.position])
            elif isinstance(one.op, ops.Present):
                before = ops.Occupancy(one.op.state, False, with_arrivals)
                slots = [SLOT] * op.tunnels[one.op.state]
                held = graph.node(before, [cohort], cohort.span, axes=slots)
                twins.append(graph.reduce("sum", held, slots))
            else:
                operands = [twins[i] for i in one.operands]
                twins.append(graph.node(one.op, operands, cohort.span, axes=()))
        checks = (one for one in feedback.instructions if isinstance(one.op, ops.ZeroFaults))
        return [twins[one.operands[0]].id for one in checks]


def _is_changing_product(node: Node) -> bool:
    return node.op == _MULTIPLY and (node.by_cycle or SLOT in node.axes)
