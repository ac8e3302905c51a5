"""Rewrites a cohort with tunnel states, so that no occupancy by slot is ever computed.

Each state gets a node for those who enter it in each cycle. Whatever sums over a state's slots then
becomes a convolution of those, from `sojourns.py`. They are ordinary nodes, so strategies that begin
alike share their first states, and a state that no draw reaches is computed once.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from modelspec.backends.engine.renewal import MovedTo, Renewal
from modelspec.backends.engine.sojourns import Previous, Stayers, Survival
from modelspec.backends.engine.terms import NotSeparable, Term, as_one_term, terms_of
from modelspec.depth import strongly_connected
from modelspec.program import GraphBuilder, Node, ops
from modelspec.program.axes import SLOT

_MOST_RENEWED = 100  # moves among states that people come back to, past which stepping is quicker


@dataclass
class _State:
    stay: Term  # the chance of staying for a cycle
    start: Node
    arrivals: Node
    moved_in: list[Node]  # from other states, in each cycle


class SemiMarkovCohort:
    """Raises `NotSeparable` if a chance of staying is not a factor by slot times one by cycle."""

    def __init__(self, graph: GraphBuilder, cohort: Node) -> None:
        op = cohort.op
        assert isinstance(op, ops.Cohort)
        if op.instructions:
            raise NotSeparable
        self.graph, self.span, given = graph, cohort.span, iter(cohort.inputs)
        self.cycle = next(given)
        self.slots = graph.node(ops.Slots(), self.cycle.inputs, self.span, axes=[SLOT])
        never = Term((graph.zero,))
        self.states = [_State(never, next(given), graph.zero, []) for _ in op.tunnels]
        self.ways_in = defaultdict[int, list[tuple[int, Term]]](list)
        for source, target in op.moves:
            terms = terms_of(graph, next(given))
            if source == target:
                self.states[source].stay = as_one_term(graph, terms)
            else:
                self.ways_in[target] += [(source, term) for term in terms]
        for state in op.arrivals:
            self.states[state].arrivals = next(given)
        for group in strongly_connected(range(len(self.states)), op.moves):
            self._move_into(group)

    def people(self, op: ops.Occupancy, by_slot: Sequence[Node] = ()) -> Node:
        """An occupancy times some factors by slot, and summed over the slots."""
        graph, state = self.graph, self.states[op.state]
        stay, kernel = self._stay_and_kernel(state, by_slot)
        stayers = self._node(Stayers(), self._entrants(state), stay, kernel)
        if op.after:
            new = graph.total(*state.moved_in)
        else:
            stayers, new = self._node(Previous(), stayers), self._entrants(state, op.with_arrivals)
        if new.id == graph.zero.id:
            return stayers
        return graph.total(stayers, graph.product(new, graph.element(kernel, SLOT, 0)))

    def _stay_and_kernel(self, state: _State, by_slot: Sequence[Node]) -> tuple[Node, Node]:
        graph, factors = self.graph, state.stay.factors
        if not by_slot and not state.stay.by_slot:
            return graph.product(*factors), graph.one
        fixed = graph.product(*(factor for factor in factors if not factor.by_cycle))
        survival = graph.node(Survival(), [fixed, self.slots], self.span)
        by_cycle = graph.product(*(factor for factor in factors if factor.by_cycle))
        return by_cycle, graph.product(survival, *by_slot)

    def _entrants(self, state: _State, with_arrivals: bool = True) -> Node:
        """Those who are new to a state as each cycle begins."""
        graph, parts = self.graph, [state.arrivals] * with_arrivals
        if state.moved_in:
            parts.append(self._node(Previous(), graph.total(*state.moved_in)))
        if state.start.id != graph.zero.id or not state.moved_in:
            parts.append(graph.product(state.start, graph.operate(self.cycle, "==", 1)))
        return graph.total(*parts)

    def _move_into(self, group: Sequence[int]) -> None:
        graph, index = self.graph, {state: i for i, state in enumerate(group)}
        within, by_move = [], []
        for target in group:
            for source, term in self.ways_in[target]:
                if source in index:
                    within.append((index[source], index[target]))
                    stay, kernel = self._stay_and_kernel(self.states[source], term.by_slot)
                    by_move += [graph.product(*term.others), stay, kernel]
                else:
                    people = self.people(ops.Occupancy(source, False), term.by_slot)
                    self.states[target].moved_in.append(graph.product(people, *term.others))
        if len(within) > _MOST_RENEWED:
            raise NotSeparable
        if within:
            outside = [self._entrants(self.states[state]) for state in group]
            renewal = self._node(Renewal(len(group), tuple(within)), *outside, *by_move)
            for i, state in enumerate(group):
                self.states[state].moved_in.append(self._node(MovedTo(i), renewal))

    def _node(self, op: ops.Op, *inputs: Node) -> Node:
        axes = frozenset().union(*(node.axes for node in inputs)) - {SLOT}
        return self.graph.node(op, inputs, self.span, axes=axes)
