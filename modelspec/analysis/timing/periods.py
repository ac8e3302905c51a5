"""Carries the period of each rate, risk and amount through the formulas.

A rate is per year, so `r * cycle_length` is per cycle and `1 - exp(-r)` is a risk over a year. It does
not matter which `let`s, arguments or columns lie in between, since lowering has expanded them.
"""

from dataclasses import replace

from modelspec.analysis.timing import sources
from modelspec.analysis.timing.accrual import Accrual, Basis, Period, either
from modelspec.analysis.timing.gates import Gates
from modelspec.analysis.timing.lengths import Lengths
from modelspec.analysis.timing.products import Products
from modelspec.program import Node, ops
from modelspec.program.shapes import alternatives, follows_clock, is_wrapper, operation

_NO_PERIOD = ("ratio", "utility", "disability")  # kinds whose declaration ends any period
_SAME_PERIOD = (
    "apply_rr",
    "apply_or",
    "apply_hr",
    "prob_to_odds",
    "odds_to_prob",
    "logit",
    "inv_logit",
)


class Periods:
    def __init__(self, lengths: Lengths) -> None:
        self.lengths, self.formulas, self.clocks = lengths, lengths.formulas, lengths.clocks
        self.found: dict[Node, Accrual] = {}
        self._gates = Gates(self.formulas)
        self._products = Products(lengths, self._gates, self.found)
        for node in self.formulas.nodes:
            if accrual := self._as_cycle(node) or self._of(node):
                self.found[node] = accrual

    def of(self, node: Node) -> tuple[Period, ...]:
        return self.found[node].periods if node in self.found else ()

    def _as_cycle(self, node: Node) -> Accrual | None:
        """Anything times `cycle_length`, or times the same length written out, is for one cycle."""
        is_own = self.formulas.is_cycle_length(node)
        if is_own or (node.kind.name == "years" and not alternatives(node)):
            years = self.lengths.in_years(node)
            if years and (is_own or (years != 1 and years in self.formulas.cycle_lengths)):
                return Accrual("amount", (Period((years,), Basis.CYCLE),))
        return None

    def _of(self, node: Node) -> Accrual | None:
        if not node.inputs:
            column = node.op.column if isinstance(node.op, ops.Constant) else None
            return sources.of_column(self.formulas, node, column.name) if column else None
        if given := self.formulas.sources(node):
            is_time = node in self.clocks.computed and node in self.lengths.found
            return None if is_time else self._declared(node, either(map(self.found.get, given)))
        if isinstance(node.op, ops.CurveReading):
            return sources.of_reading(self.lengths, node, node.op.function)
        if node.kind.is_curve:
            return None
        name, first = operation(node), self.found.get(node.inputs[0])
        if isinstance(node.op, ops.Take):
            return first or sources.by_age(self.lengths, node)
        if isinstance(node.op, ops.Choose):
            test, *sides = node.inputs
            confined = (
                self._gates.confined(self.found.get(n), test, holds=n is sides[0]) for n in sides
            )
            return either(confined)
        if is_wrapper(node):
            return self._declared(node, first)
        if name in _SAME_PERIOD:
            return first
        if name == "prob_to_rate":
            return sources.of_rate(self.lengths, node, first)
        if name.endswith("_prob"):
            return sources.of_risk(self.lengths, node, first)
        return self._arithmetic(node, name, first)

    def _arithmetic(self, node: Node, name: str, first: Accrual | None) -> Accrual | None:
        if name in ("*", "/"):
            return None if node.kind.name == "years" else self._products.product(node)
        if name == "^":
            return self._products.power(node)
        if name == "exp":
            return self._products.exponential(node)
        if name == "ln":
            return replace(first, sort="rate") if first and first.sort == "survival" else None
        if name == "rest":
            return Accrual("survival", ())
        if name in ("+", "-") and self.formulas.constant(node.inputs[0]) == 1:
            other = self.found.get(node.inputs[1], Accrual("risk", ()))
            return replace(other, sort="risk" if other.sort == "survival" else "survival")
        terms = alternatives(node)
        if node in self.formulas.behind_joining:
            if name == "round":
                return first
            if (length := self.lengths.found.get(node)) and length.is_stretched:
                return either(map(self.found.get, terms))  # a trend, as in `births + 10 * time`
        if any(term in self.clocks.computed and term in self.lengths.found for term in terms):
            return None  # `time + cycle_length` is a time, and no amount for a cycle
        return either(map(self.found.get, terms))

    def _declared(self, node: Node, found: Accrual | None) -> Accrual | None:
        """Of a node that names or checks a value."""
        stated = sources.of_declaration(self.formulas, node)
        # What the author says of a value outweighs a guess from its formula.
        periods = found.periods if found else ()
        if stated and all(p.is_guess or p.basis is Basis.DIVISOR for p in periods):
            return stated
        is_checked = operation(node) == "between" or isinstance(node.op, ops.Held)
        kind = node.kind.name if is_checked else ""
        if kind in _NO_PERIOD:
            return None
        if kind == "rate":
            periods = found.periods if found and found.sort != "exposure" else ()
            known = [period for period in periods if period.basis is not Basis.AGE]
            return Accrual.of("rate", known) if known else sources.YEARLY_RATE
        if kind == "probability" and found and found.sort == "rate" and not follows_clock(node):
            # A column called "response rate" holds no rates, if it is declared to be a probability.
            return found.each(lambda period: None if period.is_guess else period, "risk")
        return found
