"""Writes a formula as a sum of products, none of whose factors varies both by slot and by cycle."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from modelspec.program import GraphBuilder, Node, ops
from modelspec.program.axes import SLOT
from modelspec.program.shapes import operation

_MOST_FACTORS, _DEEPEST = 200, 50


class NotSeparable(Exception):
    """A formula joins the time in a state and the cycle in some other way."""


@dataclass(frozen=True)
class Term:
    """One of the products."""

    factors: tuple[Node, ...]

    @property
    def people(self) -> list[Node]:
        """The occupancies, which are the only factors that may vary by both."""
        return [node for node in self.factors if isinstance(node.op, ops.Occupancy)]

    @property
    def by_slot(self) -> list[Node]:
        return [node for node in self.factors if SLOT in node.axes and not node.by_cycle]

    @property
    def others(self) -> list[Node]:
        found = (node for node in self.factors if SLOT not in node.axes)
        return [node for node in found if not isinstance(node.op, ops.Occupancy)]


def terms_of(graph: GraphBuilder, *factors: Node, depth: int = 0) -> list[Term]:
    """Of the product of some factors. Raises `NotSeparable` if there are none, or too many."""
    found = [Term(())]
    for factor in factors:
        pairs = product(found, _terms(graph, factor, depth))
        found = _few(Term(a.factors + b.factors) for a, b in pairs)
    return found


def _terms(graph: GraphBuilder, node: Node, depth: int) -> list[Term]:
    if not (node.by_cycle and SLOT in node.axes) or isinstance(node.op, ops.Occupancy):
        return [Term((node,))]
    if depth == _DEEPEST:
        raise NotSeparable

    def of(*factors: Node) -> list[Term]:
        return terms_of(graph, *factors, depth=depth + 1)

    def cleared(factor: Node) -> Node:
        return factor if isinstance(factor.op, ops.Occupancy) else graph.zero_faults(factor)

    inputs, minus_one = node.inputs, graph.number(-1, node.span)
    if isinstance(node.op, ops.Named | ops.CurveReading):
        return of(inputs[0])
    if isinstance(node.op, ops.ZeroFaults):
        return [Term(tuple(map(cleared, term.factors))) for term in of(inputs[0])]
    match operation(node):
        case "*":
            return of(*inputs)
        case "/" if not (inputs[1].by_cycle and SLOT in inputs[1].axes):
            return of(inputs[0], graph.operate(graph.one, "/", inputs[1], node.span))
        case "+" | "total":
            return _few(term for source in inputs for term in of(source))
        case "-":
            return _few([*of(inputs[0]), *of(minus_one, inputs[1])])
        case "NEGATIVE":
            return of(minus_one, inputs[0])
    raise NotSeparable


def _few(terms: Iterable[Term]) -> list[Term]:
    found, factors = list[Term](), 0
    for term in terms:
        found.append(term)
        if (factors := factors + len(term.factors)) > _MOST_FACTORS:
            raise NotSeparable
    return found


def as_one_term(graph: GraphBuilder, terms: Sequence[Term]) -> Term:
    """Adds up terms that differ only in their factors by slot, or only in those by cycle."""
    if len(terms) == 1:
        return terms[0]
    for is_common in (lambda node: node.by_cycle, lambda node: SLOT in node.axes):
        common = [list(filter(is_common, term.factors)) for term in terms]
        if len({tuple(sorted(node.id for node in nodes)) for nodes in common}) == 1:
            rest = (graph.product(*(f for f in t.factors if not is_common(f))) for t in terms)
            return Term((*common[0], graph.total(*rest)))
    raise NotSeparable
