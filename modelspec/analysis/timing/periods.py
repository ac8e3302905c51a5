"""Carries the period of each rate, risk and amount through the formulas.

A rate is per year, so `r * cycle_length` is per cycle and `1 - exp(-r)` is a risk over a year. It does
not matter which `let`s, arguments or columns lie in between, since lowering has expanded them.
"""

from dataclasses import replace

from modelspec import ir
from modelspec.analysis.timing import sources
from modelspec.analysis.timing.accrual import Accrual, Basis, Period, Sort, either
from modelspec.analysis.timing.lengths import Lengths
from modelspec.analysis.timing.units import agree, is_periods_in_year
from modelspec.diagnostics import Code
from modelspec.functions.operators import COMPARISONS
from modelspec.program import Node, ops
from modelspec.program.shapes import alternatives, follows_clock, is_wrapper, operation

_NO_PERIOD = ("ratio", "utility", "disability")  # kinds whose declaration ends any period
_COMPLEMENT: dict[Sort, Sort] = {"survival": "risk"}


class Periods:
    def __init__(self, lengths: Lengths) -> None:
        self.lengths, self.formulas, self.clocks = lengths, lengths.formulas, lengths.clocks
        self.found: dict[Node, Accrual] = {}
        self._tests: dict[Node, str] = {}  # of a clock, each with its sign of comparison
        for node in self.formulas.nodes:
            if follows_clock(node):
                self._note_test(node)
            if accrual := self._of(node):
                self.found[node] = accrual

    def of(self, node: Node) -> tuple[Period, ...]:
        return self.found[node].periods if node in self.found else ()

    def _note_test(self, node: Node) -> None:
        signs = [self._tests[source] for source in node.inputs if source in self._tests]
        if operation(node) in COMPARISONS and not signs:
            self._tests[node] = operation(node)
        elif signs and (is_wrapper(node) or operation(node) == "!=" or self._is_logic(node)):
            self._tests[node] = "==" if "==" in signs else signs[0]

    def _is_logic(self, node: Node) -> bool:
        """Whether it is an `and` or an `or`, which lowering writes as a choice."""
        return isinstance(node.op, ops.Choose) and any(
            operation(n) == "!=" for n in node.inputs[1:]
        )

    def _of(self, node: Node) -> Accrual | None:
        name, first = operation(node), self.found.get(node.inputs[0]) if node.inputs else None
        if cycle := self._as_cycle(node):
            return cycle
        if isinstance(node.op, ops.Constant) and node.op.column:
            return sources.of_column(self.formulas, node, node.op.column.name)
        if isinstance(node.op, ops.Take):
            return first or sources.by_age(self.formulas, node)
        if isinstance(node.op, ops.Choose):
            return self._chosen(*node.inputs)
        if is_wrapper(node):
            return self._declared(node, first)
        if name.startswith("apply_"):
            return first
        if name == "prob_to_rate":
            return sources.of_rate(self.lengths, node, first)
        if name.endswith("_prob") and name != "odds_to_prob":
            return sources.of_risk(self.lengths, node, first)
        if name == "rest":
            return Accrual("survival", ())
        if name in ("*", "/"):
            return None if node.kind.name == "years" else self._product(node, name)
        if name in ("^", "exp", "ln"):
            return self._power(node, first)
        if name in ("+", "-") and self.formulas.constant(node.inputs[0]) == 1:
            other = self.found.get(node.inputs[1], Accrual("risk", ()))
            return replace(other, sort=_COMPLEMENT.get(other.sort, "survival"))
        return either(map(self.found.get, alternatives(node)))

    def _as_cycle(self, node: Node) -> Accrual | None:
        """Anything times `cycle_length`, or times the same length written out, is for one cycle."""
        is_own = self.formulas.is_cycle_length(node)
        if is_own or (node.kind.name == "years" and not alternatives(node)):
            years = self.lengths.in_years(node)
            if years and (is_own or (years != 1 and years in self.formulas.cycle_lengths)):
                return Accrual("amount", (Period((years,), Basis.CYCLE),))
        return None

    def _declared(self, node: Node, found: Accrual | None) -> Accrual | None:
        declared = self.formulas.declaration(node)
        if declared and (stated := sources.of_declaration(self.formulas, declared)):
            # What the author says of a value outweighs a guess from its formula.
            firm = (p for p in self.of(node.inputs[0]) if not p.is_guess)
            if not any(p.basis is not Basis.DIVISOR for p in firm):
                return stated
        if isinstance(declared, ir.Param) and declared.kind and found:
            # `param r: rate = 3 / 12` may be three events in twelve years.
            found = found.each(lambda p: None if p.basis is Basis.DIVISOR else p)
        kind = node.kind.name if operation(node) == "between" else ""
        if kind in _NO_PERIOD:
            return None
        if kind == "rate":
            found = found and found.each(lambda p: None if p.basis is Basis.AGE else p, "rate")
            return found if found and found.periods else sources.YEARLY_RATE
        if kind == "probability" and found and found.sort == "rate":
            # A column called "response rate" holds no rates, if it is declared to be a probability.
            return found.each(
                lambda p: p if follows_clock(node) or not p.is_guess else None, "risk"
            )
        return found

    def _chosen(self, test: Node, then: Node, otherwise: Node) -> Accrual | None:
        sign = self._tests.get(test)
        sides = [
            self._gated(then, sign),
            self._gated(otherwise, sign and {"!=": "=="}.get(sign, "<")),
        ]
        return either(sides)

    def _gated(self, node: Node, sign: str | None) -> Accrual | None:
        """What happens in single cycles, such as a yearly screening, may be for any period."""
        if not (found := self.found.get(node)) or not sign:
            return found
        return None if sign == "==" else found.each(lambda p: replace(p, is_in_window=True))

    def _product(self, node: Node, sign: str) -> Accrual | None:
        a, b = node.inputs
        if sign == "*" and self.of(a) and self.of(b):
            return _both(self.found[a], self.found[b], node)
        if sign == "*" and (self.of(b) or (not self.of(a) and self._converts(a))):
            a, b = b, a
        if b in self._tests:
            return self._gated(a, self._tests[b])
        if b in self.clocks.computed:
            return self._exposure(a, b) if sign == "*" else None
        if not self.of(a):
            return self._from_factor(node, a, b, sign)
        if sign == "/" and self.of(b) and not self.lengths.in_years(b):
            return None
        return self._scaled(self.found[a], node, b, sign)

    def _converts(self, node: Node, sign: str = "*") -> bool:
        """Whether multiplying or dividing by this plain number turns a year into a part of one."""
        if node.kind.name not in ("", "count") or node.drawn or node in self.lengths.found:
            return False
        if not (value := self.formulas.constant(node)):
            return False
        parts, cycles = abs(value if sign == "/" else 1 / value), self.formulas.cycle_lengths
        in_cycles = sign == "/" and parts >= 4 and 1 / parts in cycles
        return in_cycles or is_periods_in_year(parts, cycles)

    def _from_factor(self, node: Node, a: Node, b: Node, sign: str) -> Accrual | None:
        """A value of no known period gets one from what it is divided by."""
        if a in self.lengths.found or a in self.clocks.computed:
            return None
        if sign == "/" and self.lengths.in_years(b) not in (None, 1):
            return sources.YEARLY_RATE
        if not self._converts(b, sign) or not (value := self.formulas.constant(b)):
            return None
        if sign == "/" and isinstance(a.op, ops.Number) and a.op.value in range(int(value)):
            return None  # such as 5 of 52 patients
        years = abs(value if sign == "*" else 1 / value)
        return Accrual("amount", (Period((years,), Basis.DIVISOR, node.span),))

    def _scaled(self, found: Accrual, node: Node, by: Node, sign: str) -> Accrual | None:
        """A value whose period is known, times or over a factor that has none."""
        value = self.formulas.constant(by)
        factor = value and abs(value if sign == "*" else 1 / value)
        if factor and self._converts(by, sign):
            return found.each(lambda p: replace(p.times([factor]), span=node.span))
        if factor and self.lengths.in_years(by):
            if sign == "*" and found.sort == "rate":
                found = found.each(lambda p: replace(p.times([factor]), basis=Basis.STATED))
                return found.each(lambda p: replace(p, span=node.span, has_length=True))
            is_cycle = sign == "/" and bool(self.of(by))
            return found.each(lambda p: p.times([factor] if is_cycle else [1, factor]))
        if by.kind.name not in ("", "count", "years"):
            return found.each(lambda p: replace(p, has_factor=by.kind.name == "probability"))
        if value is None and (sign == "/" or by in self.lengths.found):
            return None
        readings = [1, factor] if factor and not by.drawn else [1]
        return found.each(lambda p: replace(p.times(readings), has_factor=True))

    def _exposure(self, rate: Node, clock: Node) -> Accrual | None:
        found, length = self.found.get(rate), self.lengths.found.get(clock)
        if not found or found.sort != "rate" or not length:
            return None
        return found.each(lambda p: p.times(1 / unit for unit in length.units), "exposure")

    def _power(self, node: Node, base: Accrual | None) -> Accrual | None:
        name, exponent = operation(node), node.inputs[-1]
        if not base:
            return None
        if name == "ln":
            return replace(base, sort="rate") if base.sort == "survival" else None
        if name == "exp":
            if base.sort == "exposure":
                self._check_exposure(node, base)
            return replace(base, sort="survival") if base.sort in ("rate", "amount") else None
        if base.sort != "survival":
            return None
        if exponent in self.clocks.computed:
            if length := self.lengths.found.get(exponent):
                self._check_exposure(
                    node, base.each(lambda p: p.times(1 / u for u in length.units))
                )
            return None
        # A survival to a power is the exponential of its rate times that power.
        rate = replace(base, sort="rate")
        found: Accrual | None
        if self.of(exponent):
            found = _both(rate, self.found[exponent], node)
        elif base.periods:
            found = self._scaled(rate, node, exponent, "*")
        else:
            found = self._from_factor(node, node.inputs[0], exponent, "*")
        return found and replace(found, sort="survival")

    def _check_exposure(self, node: Node, exposure: Accrual) -> None:
        for period in exposure.periods:
            if not (period.is_guess or period.has_length or agree(period.readings, [1])):
                times = max(period.readings[0], 1 / period.readings[0])
                speed = "fast" if period.readings[0] > 1 else "slowly"
                message = f"the rate and the clock differ in unit, so this runs {times:.3g} times too {speed}"
                hint = "use a yearly rate with `time`, which is in years"
                self.lengths.problems.add(Code.DOUBTFUL_TIME, node.span, message, hint)


def _both(a: Accrual, b: Accrual, node: Node) -> Accrual:
    """The product of two values that each have a period."""
    if not a.periods:
        return b
    if a.sort == b.sort == "survival":
        return Accrual.of("survival", (*a.periods, *b.periods))
    order = ("exposure", "rate", "risk", "amount", "survival")
    a, b = sorted((a, b), key=lambda accrual: order.index(accrual.sort))
    other = b.periods[0]

    def product(own: Period) -> Period:
        if b.sort == "amount":  # which is for a part of a year, and so converts the other
            basis = own.basis if own.basis is Basis.CYCLE else other.basis
            has_length = own.has_length or a.sort not in ("rate", "exposure")
            return replace(
                own.times(other.readings), basis=basis, span=node.span, has_length=has_length
            )
        if b.sort == "survival" or other.is_guess:
            return own
        if own.is_guess:
            return other
        # The second risk may be among those who have the first event, and over any period.
        return own if a.sort == "rate" else replace(own, readings=(*own.readings, *other.readings))

    return a.each(product)
