"""Carries the unit of each length of time through the formulas, and warns where two units meet.

`time` is in years, `cycle` in cycles, and `time * 12` in months. A factor such as 2 may convert a
length or only stretch it, so a value keeps every reading, and is doubted only if none of them fits.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from modelspec import ir
from modelspec.analysis.timing import words
from modelspec.analysis.timing.clocks import ROUNDINGS, Clocks
from modelspec.analysis.timing.formulas import Formulas
from modelspec.analysis.timing.units import (
    UNIT_PLURALS,
    about,
    agree,
    is_ordinary,
    is_periods_in_year,
    length_words,
)
from modelspec.arrays import UNIT_YEARS
from modelspec.diagnostics import Code, Problems, phrase
from modelspec.functions import BUILTINS
from modelspec.functions.operators import COMPARISONS
from modelspec.program import Node
from modelspec.program.shapes import alternatives, follows_clock, operation

MOST_READINGS = 64
_CONVERT_NOTHING = ("utility", "disability", "probability")
_TO_YEARS = phrase(
    "keep to years, as in `time < 2 years`; a count of cycles times `cycle_length` is in years, "
    "and so is a number of months times `1 month`"
)


@dataclass(frozen=True)
class Length:
    units: tuple[float, ...]  # the years in one of it, under each reading; the likeliest is first
    is_stretched: bool = False  # by a factor that may have made it something else, such as a cost
    is_count: bool = field(default=False, compare=False)  # of cycles, for a message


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
        named = [UNIT_PLURALS[name] for name, years in UNIT_YEARS.items() if about(unit, years)]
        if unit in self.formulas.cycle_lengths and (length.is_count or not named):
            return phrase("cycles of {length}", length=length_words(unit))
        if named:
            return named[0]
        if unit > 1:
            return phrase("years divided by {factor}", factor=f"{unit:.3g}")
        return phrase("years times {factor}", factor=f"{1 / unit:.3g}")

    def _of(self, node: Node) -> Length | None:
        name, is_years = operation(node), node.kind.name == "years"
        if length := self.formulas.counted_length(node):
            return Length((length,), is_count=True)
        if is_years and name == "between":
            return self._read_as_years(node)
        if is_years and not alternatives(node) and name not in ROUNDINGS:
            return IN_YEARS  # a duration as it is written, a clock, or what a built-in gives
        if sources := self.formulas.sources(node):
            own, declared = (
                self._shared(node, sources, is_compared=False),
                self.formulas.declaration(node),
            )
            return self._stated(declared) if declared and not own else own
        if name in COMPARISONS:
            self._shared(node, node.inputs, is_compared=True)
        elif name in ("*", "/"):
            return self._scaled(node.inputs[0], node.inputs[1], name)
        elif name in (*ROUNDINGS, "mod"):
            return self._shared(node, node.inputs, is_compared=False)
        elif length_found := self._shared(node, alternatives(node), is_compared=False):
            return length_found
        elif self.formulas.is_cycle_length(node):
            return IN_YEARS
        elif declared := self.formulas.declaration(node):
            return self._stated(declared)
        return None

    def _stated(self, declared: ir.Param | ir.Value | ir.Person) -> Length | None:
        """What a value's `unit:` says, or else a name such as `stay_days`."""
        cycles, kind = self.formulas.cycle_lengths, declared.kind.name if declared.kind else ""
        if units := words.unit_of_time(declared.text("unit"), cycles):
            return Length(units)
        units = words.unit_in_name(declared.name, cycles) if kind in ("", "count") else ()
        return Length(units, is_stretched=True) if units else None

    def _scaled(self, a: Node, b: Node, sign: str) -> Length | None:
        # Of two lengths, the factor is the one that is plainly so many years.
        is_factor = a not in self.found or (self.in_years(a) and not self.in_years(b))
        if sign == "*" and b in self.found and is_factor:
            a, b = b, a
        length = self.found.get(a)
        if length and b.individual and self.formulas.kind_of(b) in _CONVERT_NOTHING:
            return replace(length, is_stretched=True)
        if not length or not (value := self.formulas.constant(b)):
            return None
        factor = abs(value) if sign == "*" else 1 / abs(value)
        converted = tuple(unit / factor for unit in length.units)
        if not all(map(is_ordinary, converted)):
            return None
        cycles = self.formulas.cycle_lengths
        is_unit = agree(converted, (*UNIT_YEARS.values(), *cycles))
        if b in self.found:
            if not self.in_years(b) or (sign == "/" and not is_unit):
                return None  # a share of one length in another
            is_count = sign == "/" and self.formulas.is_cycle_length(b)
            return Length(converted, length.is_stretched or not is_unit, is_count)
        # `time * 12` and `duration * 12` are in months, but `12 * 1 month` is a year.
        converts = follows_clock(a) or (sign == "*" and self._is_named_years(a))
        if converts and is_periods_in_year(max(factor, 1 / factor), cycles):
            return Length(converted, length.is_stretched)
        units = tuple(dict.fromkeys((*length.units, *converted)))
        return Length(units, True, length.is_count) if len(units) <= MOST_READINGS else None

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
                shared = replace(
                    shared, units=units, is_stretched=shared.is_stretched and other.is_stretched
                )
            elif is_stretched and not is_compared:
                # They may be the terms of a regression. If the sum is used as a time, that says.
                shared = replace(other if agree(shared.units, [1]) else shared, is_stretched=True)
            else:
                first, second = self.unit_text(shared), self.unit_text(other)
                message = phrase(
                    "one side is in {first}, and the other is in {second}",
                    first=first,
                    second=second,
                )
                self._warn(node, message)
                return None
        return shared

    def _read_as_years(self, node: Node) -> Length | None:
        length = self.found.get(node.inputs[0])
        if node in self._of_risks:
            return length
        if length and not agree(length.units, [1]) and node.fault:
            subject = node.fault.arguments["subject"]
            self._warn(
                node,
                phrase(
                    "this is in {unit}, but {subject} is in years",
                    unit=self.unit_text(length),
                    subject=subject,
                ),
            )
        return IN_YEARS

    def _warn(self, node: Node, message: str) -> None:
        self.problems.add(Code.DOUBTFUL_TIME, node.span, message, _TO_YEARS)


def arguments(node: Node) -> dict[str, Node]:
    """The inputs of a call of a built-in, by name."""
    return dict(zip(BUILTINS[operation(node)].signature.names, node.inputs, strict=True))
