"""The period of a product, a quotient or a power, from those of its two sides."""

import math
from collections.abc import Mapping
from dataclasses import replace

from modelspec.analysis.timing.accrual import Accrual, Basis, Period
from modelspec.analysis.timing.gates import Gates
from modelspec.analysis.timing.lengths import MOST_READINGS, Lengths
from modelspec.analysis.timing.units import ROUNDED, agree
from modelspec.diagnostics import Code, phrase
from modelspec.program import Node, ops
from modelspec.program.shapes import operation, unwrapped

_CALENDAR = (12, 52)


class Products:
    """`found` holds what is known of the nodes so far."""

    def __init__(self, lengths: Lengths, gates: Gates, found: Mapping[Node, Accrual]) -> None:
        self.lengths, self.formulas, self.clocks = lengths, lengths.formulas, lengths.clocks
        self.gates, self.found = gates, found

    def _timed(self, node: Node) -> Accrual | None:
        found = self.found.get(node)
        return found if found and found.periods else None

    def product(self, node: Node) -> Accrual | None:
        (a, b), sign = node.inputs, operation(node)
        if b in self.formulas.headcounts and not self._timed(b):
            return self._timed(a)
        if sign == "*":
            if a in self.formulas.headcounts and not self._timed(a):
                return self._timed(b)
            if (first := self._timed(a)) and (second := self._timed(b)):
                return _both(first, second, node)
            if self._timed(b) or (not first and self._conversion(b, "*", a)):
                a, b = b, a
        if b in self.gates.signs:
            return self.gates.confined(self.found.get(a), b)
        if b in self.clocks.computed and self._is_growth(node, b):
            return self._timed(a)
        if b in self.clocks.computed:
            return self._exposure(a, b) if sign == "*" else None
        if not (found := self._timed(a)):
            return self._from_factor(node, a, sign, b)
        if sign == "/" and self._timed(b) and not self.lengths.in_years(b):
            return None
        return self._scaled(found, node, a, sign, b)

    def _is_growth(self, product: Node, factor: Node) -> bool:
        """Whether it is such as `1.01 ^ time`, by which the number who join changes."""
        length = self.lengths.found.get(factor)
        is_trend = operation(unwrapped(factor)) in ("^", "exp", "+", "MINIMUM")
        is_time = length is not None and not length.is_stretched
        return product in self.formulas.behind_joining and is_trend and not is_time

    def _conversion(self, value: Node, sign: str, by: Node) -> float | None:
        """The part of a year that a plain factor stands for, if it can hardly be anything else."""
        number = self.formulas.constant(by)
        if not number or by.kind.name or by.drawn or by in self.lengths.found:
            return None
        parts, is_timed = abs(number if sign == "/" else 1 / number), self._timed(value) is not None
        if sign == "/" and _is_numerator(value, parts):
            return None
        # A parameter that happens to be 12 is taken for months only beside a known period.
        numbers = by.inputs if operation(by) == "/" else [by]
        is_literal = all(isinstance(n.op, ops.Number) for n in numbers)
        if not (is_literal or is_timed):
            return None
        fewest = 4 if is_timed and sign == "/" else 12  # a half or a quarter is often just that
        counts = [1 / length for length in self.formulas.cycle_lengths if length * fewest < 1.001]
        counts += _CALENDAR if is_literal else ()
        slack = ROUNDED if is_literal else 1e-9
        return 1 / parts if any(math.isclose(parts, n, rel_tol=slack) for n in counts) else None

    def _from_factor(self, node: Node, value: Node, sign: str, by: Node) -> Accrual | None:
        """A value of no known period gets one from what it is divided by."""
        if value in self.lengths.found or value in self.clocks.computed:
            return None
        length = self.lengths.found.get(by)
        if sign == "/" and length and len(length.units) == 1:
            if self.formulas.constant(by) in (None, 1):
                return None
            return Accrual.of(
                "rate", [Period(length.units, Basis.RATE).times(self._readings(value))]
            )
        years = self._conversion(value, sign, by)
        return Accrual("amount", (Period((years,), Basis.DIVISOR, node.span),)) if years else None

    def _scaled(
        self, found: Accrual, node: Node, value: Node, sign: str, by: Node
    ) -> Accrual | None:
        """A value whose period is known, times or over a factor that has none."""
        if years := self._conversion(value, sign, by):
            return found.each(lambda p: replace(p.times([years]), span=node.span))
        number = self.formulas.constant(by)
        factor = number and abs(number if sign == "*" else 1 / number)
        if factor and self.lengths.in_years(by):
            if sign == "*" and found.sort == "rate":
                found = found.each(lambda p: replace(p.times([factor]), basis=Basis.STATED))
                return found.each(lambda p: replace(p, span=node.span, has_length=True))
            is_cycle = sign == "/" and self._timed(by)
            return found.each(lambda p: p.times([factor] if is_cycle else [1, factor]))
        if (kind := self.formulas.kind_of(by)) not in ("", "count", "years"):
            is_share = kind == "probability"
            return found.each(lambda p: replace(p, has_factor=p.has_factor or is_share))
        if number is None and (sign == "/" or by in self.lengths.found or self._is_season(by)):
            return None
        readings = [x if sign == "*" else 1 / x for x in self._readings(by)]
        return found.each(lambda p: replace(p.times(readings), has_factor=True))

    def _readings(self, factor: Node, depth: int = 4) -> list[float]:
        """1, and each product of the plain numbers in a factor, since any of them may convert."""
        if depth and (sign := operation(factor)) in ("*", "/"):
            first, second = (self._readings(side, depth - 1) for side in factor.inputs)
            products = (a * b if sign == "*" else a / b for b in second for a in first)
            return [x for x in dict.fromkeys(products) if 0 < x < math.inf][:MOST_READINGS]
        is_plain = factor.kind.name in ("", "count", "years") and not factor.drawn
        number = self.formulas.constant(factor) if is_plain else None
        return [1, abs(number)] if number else [1]

    def _is_season(self, node: Node) -> bool:
        """Whether it looks up, by a clock, shares that add up to the whole year."""
        if not (isinstance(node.op, ops.Take) and node.by_cycle) or node.inputs[0].by_cycle:
            return False
        sums = self.formulas.ends(node.inputs[0])[0].sum(node.op.positions)
        return bool((abs(sums - 1) < 0.02).all())

    def _exposure(self, rate: Node, clock: Node) -> Accrual | None:
        found, length = self.found.get(rate), self.lengths.found.get(clock)
        if not found or found.sort != "rate" or not length or length.is_stretched:
            return None
        return found.each(lambda p: p.times(1 / unit for unit in length.units), "exposure")

    def exponential(self, node: Node) -> Accrual | None:
        found = self.found.get(node.inputs[0])
        if found and found.sort == "exposure":
            self._check_exposure(node, found)
        return (
            replace(found, sort="survival") if found and found.sort in ("rate", "amount") else None
        )

    def power(self, node: Node) -> Accrual | None:
        """A survival to a power is the exponential of its rate times that power."""
        base, exponent = node.inputs
        found = self.found.get(base)
        if not found and 0 < (self.formulas.constant(base) or 0) < 1:
            found = Accrual("survival", ())
        if not found or found.sort != "survival":
            return None
        if exponent in self.clocks.computed:
            if (length := self.lengths.found.get(exponent)) and not length.is_stretched:
                self._check_exposure(
                    node, found.each(lambda p: p.times(1 / u for u in length.units))
                )
            return None
        rate, own = replace(found, sort="rate"), self._timed(exponent)
        if not rate.periods:
            own = own or self._from_factor(node, base, "*", exponent)
        elif own:
            own = _both(rate, own, node)
        else:
            own = self._scaled(rate, node, base, "*", exponent)
        return own and replace(own, sort="survival")

    def _check_exposure(self, node: Node, exposure: Accrual) -> None:
        for period in exposure.periods:
            if not (period.is_guess or period.has_length or agree(period.readings, [1])):
                ratio = period.readings[0]
                if ratio > 1:
                    message = phrase(
                        "the rate and the clock differ in unit, so this runs {factor} times too fast",
                        factor=f"{ratio:.3g}",
                    )
                else:
                    message = phrase(
                        "the rate and the clock differ in unit, so this runs {factor} times too slowly",
                        factor=f"{1 / ratio:.3g}",
                    )
                hint = phrase("use a yearly rate with `time`, which is in years")
                self.lengths.problems.add(Code.DOUBTFUL_TIME, node.span, message, hint)


def _is_numerator(node: Node, divisor: float) -> bool:
    """Whether a quotient is a fraction such as `x * 3 / 12` or `ln(2) / 12`, and no conversion."""
    if operation(node) == "ln":
        return isinstance(node.inputs[0].inputs[0].op, ops.Number)
    last = node.inputs[1] if operation(node) == "*" else node
    return (
        isinstance(last.op, ops.Number) and last.op.value.is_integer() and last.op.value < divisor
    )


def _both(a: Accrual, b: Accrual, node: Node) -> Accrual:
    """The product of two values that each have a period."""
    order = ("exposure", "rate", "risk", "amount", "survival")
    a, b = sorted((a, b), key=lambda accrual: order.index(accrual.sort))
    other = b.periods[0]
    if a.sort == "survival":  # of two causes in one period, or of two periods in turn
        in_turn = a.periods[0].readings[0] + other.readings[0]
        both = (*a.periods, *b.periods)
        return Accrual.of("survival", (replace(p, readings=(*p.readings, in_turn)) for p in both))

    def product(own: Period) -> Period:
        if b.sort == "amount":  # which is for a part of a year, and so converts the other
            said = own if own.basis is Basis.CYCLE else other
            has_length = own.has_length or a.sort not in ("rate", "exposure")
            scaled = replace(own.times(other.readings), basis=said.basis, words=said.words)
            return replace(scaled, span=node.span, has_length=has_length)
        if b.sort == "survival" or other.is_guess:
            return own
        if own.is_guess:
            return other
        # The second risk may be among those who have the first event, and over any period.
        return own if a.sort == "rate" else replace(own, readings=(*own.readings, *other.readings))

    return a.each(product)
