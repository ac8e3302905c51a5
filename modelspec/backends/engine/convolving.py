"""Rewrites the nodes and requirements of a timeline, so that its cohorts are convolved."""

from collections.abc import Iterator
from dataclasses import replace

from modelspec.backends.engine.semi_markov import SemiMarkovCohort
from modelspec.backends.engine.sojourns import SumOfTerms
from modelspec.backends.engine.terms import NotSeparable, Term, is_mixed, terms_of
from modelspec.functions.primitives import Primitive
from modelspec.program import GraphBuilder, Node, Requirement, ops
from modelspec.program.axes import CYCLE, SLOT

_SUM_OVER_SLOTS = ops.Along("sum", SLOT.position)


class Convolving:
    """Its methods raise `NotSeparable` if that cannot be done.

    Nodes that vary both by slot and by cycle are left as they are, but nothing reads them afterwards.
    """

    def __init__(self, graph: GraphBuilder) -> None:
        self._graph, self._cohorts = graph, dict[int, SemiMarkovCohort]()
        self._known: dict[tuple[int, ...], Node] = {}  # sums over slots, by their factors' ids

    def node(self, node: Node) -> Node:
        """Its inputs are rewritten already."""
        graph = self._graph
        if isinstance(node.op, ops.Cohort) or is_mixed(node):
            return node
        if isinstance(node.op, ops.Occupancy):
            whole = self._people(Term((node,)))
        elif not any(map(is_mixed, node.inputs)):
            return node
        elif isinstance(node.op, ops.Total):
            terms = terms_of(graph, *node.inputs)
            totals = [graph.over_cycles(self._people(term), *term.others) for term in terms]
            whole = totals[0] if len(totals) == 1 else graph.node(SumOfTerms(), totals, node.span)
        elif node.op == _SUM_OVER_SLOTS:
            whole = self._over_slots(*node.inputs)
        else:
            raise NotSeparable
        # A state may vary along fewer dimensions than its cohort, and those may be summed over.
        return replace(graph.spread(whole, node.dimensions), kind=node.kind)

    def requirements(self, whole: Requirement) -> Iterator[Requirement]:
        """One for each factor of its value. They fail in all the draws in which it does, but only
        the plain stepper can say where, and whether it does at all."""
        graph = self._graph
        if not any(SLOT in node.axes for node in whole.nodes):
            yield whole
            return
        by_slot = [share for share in whole.shares if SLOT in share.axes]
        others = [share for share in whole.shares if SLOT not in share.axes]
        for value in (factor for term in terms_of(graph, whole.value) for factor in term.factors):
            if isinstance(value.op, ops.Occupancy):
                raise NotSeparable
            if SLOT in value.axes:
                is_invalid = graph.apply(Primitive.NOT, graph.apply(Primitive.IS_FINITE, value))
                affected = graph.product(self._over_slots(*by_slot, is_invalid), *others)
                shares = [graph.reduce("max", graph.apply(Primitive.ABSOLUTE, affected), [CYCLE])]
            else:
                shares = [self._over_slots(*by_slot), *others]
            yield replace(whole, value=value, shares=tuple(shares))

    def _over_slots(self, *factors: Node) -> Node:
        """Their product, summed over the slots."""
        graph, key = self._graph, tuple(factor.id for factor in factors)
        if key not in self._known:
            terms = terms_of(graph, *factors)
            sums = (graph.product(self._people(term), *term.others) for term in terms)
            self._known[key] = graph.total(*sums)
        return self._known[key]

    def _people(self, term: Term) -> Node:
        """A term's occupancy times its factors by slot, summed over the slots."""
        if len(term.people) != 1:
            raise NotSeparable
        (people,), key = term.people, tuple(node.id for node in (*term.people, *term.by_slot))
        if key not in self._known:
            assert isinstance(people.op, ops.Occupancy)
            if (cohort := people.inputs[0]).id not in self._cohorts:
                self._cohorts[cohort.id] = SemiMarkovCohort(self._graph, cohort)
            self._known[key] = self._cohorts[cohort.id].people(people.op, term.by_slot)
        return self._known[key]
