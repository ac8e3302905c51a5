"""Writes a formula as a sum of products, none of whose factors varies both by slot and by cycle."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from modelspec.program import GraphBuilder, Node, ops
from modelspec.program.axes import SLOT
from modelspec.program.faults import OVERFLOW
from modelspec.program.shapes import follows_clock, operation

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


def is_mixed(node: Node) -> bool:
    """Whether it varies both by slot and by cycle."""
    return node.by_cycle and SLOT in node.axes


def terms_of(graph: GraphBuilder, *factors: Node, depth: int = 0) -> list[Term]:
    """Of the product of some factors. Raises `NotSeparable` if there are none, or too many.

    Wherever the product is invalid, so is a factor of a term. A factor may be invalid elsewhere too.
    """
    found = [Term(())]
    for factor in factors:
        pairs = product(found, _terms(graph, factor, depth))
        found = _few(Term(a.factors + b.factors) for a, b in pairs)
    return found


def _terms(graph: GraphBuilder, node: Node, depth: int) -> list[Term]:
    if not is_mixed(node) or isinstance(node.op, ops.Occupancy):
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
    if isinstance(node.op, ops.Choose) and not is_mixed(test := inputs[0]):
        sides = zip((test, graph.operate(test, "==", 0)), inputs[1:], strict=True)
        ways = ((holds, value) for holds, value in sides if value.id != graph.zero.id)
        return _few(_where(graph, holds, term) for holds, value in ways for term in of(value))
    match operation(node):
        case "*":
            return of(*inputs)
        case "/" if not is_mixed(inputs[1]):
            return of(inputs[0], graph.operate(graph.one, "/", inputs[1]))
        case "+" | "total":
            return _few(term for source in inputs for term in of(source))
        case "-":
            return _few([*of(inputs[0]), *of(minus_one, inputs[1])])
        case "NEGATIVE":
            return of(minus_one, inputs[0])
        case "rest" if len(inputs) == 1:
            return [Term(tuple(graph.call("rest", risk) for risk in _two_risks(graph, *inputs)))]
    by_slot, by_cycle = _two_risks(graph, node)
    return [Term((by_cycle,)), Term((graph.call("rest", by_cycle), by_slot))]


def _where(graph: GraphBuilder, holds: Node, term: Term) -> Term:
    """The term where a test holds, and else 0, even if a factor of the test's own clock is invalid."""

    def guarded(factor: Node) -> Node:
        either = graph.choose(holds, factor, graph.zero)
        return factor if is_mixed(either) else either

    return Term(tuple(map(guarded, (graph.one, *term.factors))))


def _two_risks(graph: GraphBuilder, risk: Node) -> tuple[Node, Node]:
    """From the risk at a sum of hazards, as in relative survival: the risk at those by slot, and at
    the others. They are invalid if either hazard is negative."""
    risk = _unchecked(risk, 0, 1)
    if operation(risk) != "rate_to_prob":
        raise NotSeparable
    rate, period = _unchecked(risk.inputs[0], 0, math.inf), risk.inputs[1]
    parts, pending = list[Node](), [rate]
    while pending and len(pending) + len(parts) < _MOST_FACTORS:
        part = _unchecked(pending.pop(), 0, math.inf)
        if is_mixed(part) and operation(part) in ("+", "total"):
            pending += part.inputs
        else:
            parts.append(part)
    if pending or follows_clock(period) or any(map(is_mixed, parts)):
        raise NotSeparable

    def risk_at(by_slot: bool) -> Node:
        own = (part for part in parts if (SLOT in part.axes) == by_slot)
        checked = (graph.between(part, (0, math.inf), OVERFLOW, part.span) for part in own)
        return graph.call("rate_to_prob", graph.total(*checked), period)

    return risk_at(True), risk_at(False)


def _unchecked(node: Node, low: float, high: float) -> Node:
    """Without the names around a formula of both clocks, and its checks for these bounds."""
    check = ops.Call("between", (low, high))
    while is_mixed(node) and (isinstance(node.op, ops.Named) or node.op == check):
        node = node.inputs[0]
    return node


def _few(terms: Iterable[Term]) -> list[Term]:
    found, factors = list[Term](), 0
    for term in terms:
        found.append(term)
        if (factors := factors + len(term.factors)) > _MOST_FACTORS:
            raise NotSeparable
    return found


def as_one_term(graph: GraphBuilder, terms: Sequence[Term]) -> Term:
    """Adds up the chances of some routes that differ only in their factors by slot, or only in those
    by cycle. They must share the others' very branches, so that what is added up is a chance too."""
    if len(terms) == 1:
        return terms[0]
    for is_common in (lambda node: node.by_cycle, lambda node: SLOT in node.axes):
        common = [list(filter(is_common, term.factors)) for term in terms]
        if len(set(map(frozenset, common))) == 1:
            rest = (graph.product(*(f for f in t.factors if not is_common(f))) for t in terms)
            return Term((*common[0], graph.total(*rest)))
    raise NotSeparable
