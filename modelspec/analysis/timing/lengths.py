"""Carries the unit of each length of time through the formulas, and warns where two units meet.

`time` is in years, `cycle` in cycles, and `time * 12` in months. A factor such as 2 may convert a
length or only stretch it, so a value keeps every reading, and is doubted only if none of them fits.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from modelspec.analysis.timing import words
from modelspec.analysis.timing.clocks import ROUNDINGS, Clocks
from modelspec.analysis.timing.formulas import Formulas
from modelspec.analysis.timing.units import about, agree, is_periods_in_year, length_text
from modelspec.arrays import UNIT_YEARS
from modelspec.diagnostics import Code, Problems, figure
from modelspec.functions import BUILTINS
from modelspec.functions.operators import COMPARISONS
from modelspec.program import Node, ops
from modelspec.program.shapes import alternatives, follows_clock, operation, unwrapped

MOST_READINGS = 64
_TO_YEARS = (
    "keep to years, as in `time < 2 years`; a count of cycles times `cycle_length` is in years, "
    "and so is a number of months times `1 month`"
)


@dataclass(frozen=True)
class Length:
    units: tuple[float, ...]  # the years in one of it, under each reading; the likeliest is first
    is_stretched: bool = False  # by a factor that may have made it something else, such as a cost


IN_YEARS = Length((1.0,))


class Lengths:
    def __init__(self, formulas: Formulas, clocks: Clocks, problems: Problems) -> None:
        self.formulas, self.clocks, self.problems = formulas, clocks, problems
        self.found: dict[Node, Length] = {}
        # A curve may be fitted in months, so the times of a risk need only agree with one another.
        self._of_risks = {
            argument
            for node in formulas.nodes
            if operation(node).endswith("_prob") or operation(node) == "prob_to_rate"
            for argument in node.inputs
        }
        for node in formulas.nodes:
            if length := self._of(node):
                self.found[node] = length

    def in_years(self, node: Node) -> float | None:
        """The value of a node that is plainly one length of time, in years."""
        return self.formulas.constant(node) if self.found.get(node) == IN_YEARS else None

    def unit_text(self, length: Length) -> str:
        unit = length.units[0]
        if unit != 1 and unit in self.formulas.cycle_lengths:
            return f"cycles of {length_text(unit)}"
        named = (f"{name}s" for name, years in UNIT_YEARS.items() if about(unit, years))
        return next(named, f"units of {length_text(unit)}")

    def _of(self, node: Node) -> Length | None:
        name, is_years = operation(node), node.kind.name == "years"
        if length := self.formulas.counted_length(node):
            return Length((length,))
        if is_years and name == "between":
            return self._read_as_years(node)
        if is_years and not alternatives(node) and name not in ROUNDINGS:
            return IN_YEARS  # a duration as it is written, a clock, or what a built-in gives
        if isinstance(node.op, ops.Locate):
            self._check_key(node, node.op.dimension.name)
        elif name in COMPARISONS:
            self._shared(node, node.inputs, is_compared=True)
            self._check_bare_number(node)
        elif name in ("*", "/"):
            return self._scaled(node.inputs[0], node.inputs[1], name)
        elif name in (*ROUNDINGS, "mod"):
            return self._shared(node, node.inputs, is_compared=False)
        elif length_found := self._shared(node, alternatives(node), is_compared=False):
            return length_found
        elif self.formulas.is_cycle_length(node):
            return IN_YEARS
        elif declared := self.formulas.declaration(node):
            units = words.unit_of_time(declared.text("unit"), self.formulas.cycle_lengths)
            return Length(units) if units else None
        return None

    def _scaled(self, a: Node, b: Node, sign: str) -> Length | None:
        # Of two lengths, the factor is the one that is plainly so many years.
        is_factor = a not in self.found or (self.in_years(a) and not self.in_years(b))
        if sign == "*" and b in self.found and is_factor:
            a, b = b, a
        length = self.found.get(a)
        if not length or not (value := self.formulas.constant(b)):
            return None
        factor = abs(value) if sign == "*" else 1 / abs(value)
        converted = tuple(unit / factor for unit in length.units)
        cycles = self.formulas.cycle_lengths
        is_unit = agree(converted, (*UNIT_YEARS.values(), *cycles))
        if b in self.found:
            if not self.in_years(b) or (sign == "/" and not is_unit):
                return None  # a share of one length in another
            return Length(converted, length.is_stretched or not is_unit)
        # `time * 12` and `duration * 12` are in months, but `12 * 1 month` is a year.
        converts = follows_clock(a) or (sign == "*" and self._is_named_years(a))
        if converts and is_periods_in_year(max(factor, 1 / factor), cycles):
            return Length(converted, length.is_stretched)
        units = tuple(dict.fromkeys((*length.units, *converted)))
        return Length(units, is_stretched=True) if len(units) <= MOST_READINGS else None

    def _is_named_years(self, node: Node) -> bool:
        is_named = any(map(self.formulas.declaration, (node, *node.inputs[:1])))
        return is_named and (self.in_years(node) or 0) > 1

    def _shared(self, node: Node, sides: Sequence[Node], *, is_compared: bool) -> Length | None:
        """The unit of values that are added, compared, or alternatives to one another."""
        timed = [side for side in sides if side in self.found]
        if len(timed) > 1:  # no time at all is the same in any unit
            timed = [side for side in timed if self.formulas.constant(side) != 0] or timed[:1]
        if not timed:
            return None
        shared, *others = (self.found[side] for side in timed)
        for other in others:
            is_stretched = shared.is_stretched or other.is_stretched
            if units := tuple(u for u in shared.units if agree([u], other.units)):
                shared = Length(units, shared.is_stretched and other.is_stretched)
            elif is_stretched and not is_compared:
                # They may be the terms of a regression. If the sum is used as a time, that says.
                shared = Length((other if agree(shared.units, [1]) else shared).units, True)
            else:
                first, second = self.unit_text(shared), self.unit_text(other)
                message = f"one side is in {first}, and the other is in {second}"
                self._warn(node, message)
                return None
        return shared

    def _read_as_years(self, node: Node) -> Length | None:
        length = self.found.get(node.inputs[0])
        if node in self._of_risks:
            return length
        if length and not agree(length.units, [1]) and node.fault:
            subject = node.fault.arguments["subject"]
            self._warn(node, f"this is in {self.unit_text(length)}, but {subject} is in years")
        return IN_YEARS

    def _check_key(self, node: Node, dimension: str) -> None:
        if not (length := self.found.get(node.inputs[0])):
            return
        named = words.time_named(dimension, self.formulas.cycle_lengths)
        if (wanted := named or (1.0,) * words.is_age(dimension)) and not agree(
            length.units, wanted
        ):
            found, unit = self.unit_text(length), self.unit_text(Length(wanted))
            message = f"this is in {found}, but `{dimension}` is taken to be in {unit}"
            hint = f"for {unit}, divide `time` by `{length_text(wanted[0])}`"
            if wanted == (1,):
                hint = "use `time`, which is in years; or name the dimension for its unit"
            self._warn(node, message, hint)

    def _check_bare_number(self, node: Node) -> None:
        """In a monthly model, `time < 6` is as likely to mean six cycles as six years."""
        for clock, other in (node.inputs, node.inputs[::-1]):
            line = self.clocks.lines.get(clock)
            if not line or line.first or line.cycle_length == 1 or other in self.found:
                continue
            is_bare = isinstance(other.op, ops.Number) or other.kind.name == "count"
            number = self.formulas.constant(other) if is_bare else None
            if number and number.is_integer() and unwrapped(clock).kind.name == "years":
                n = figure(number)
                message = f"the clock is in years, so this `{n}` is read as years, not as cycles"
                self._warn(node, message, f"write `{n} years` or `{n} cycles`")

    def _warn(self, node: Node, message: str, hint: str = _TO_YEARS) -> None:
        self.problems.add(Code.DOUBTFUL_TIME, node.span, message, hint)


def arguments(node: Node) -> dict[str, Node]:
    """The inputs of a call of a built-in, by name."""
    return dict(zip(BUILTINS[operation(node)].signature.names, node.inputs, strict=True))
