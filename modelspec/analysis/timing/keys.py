"""Warns where a clock meets a dimension or a bare number that may be in another unit."""

from collections.abc import Iterator

from modelspec.analysis.timing import words
from modelspec.analysis.timing.formulas import Formulas
from modelspec.analysis.timing.lengths import Length, Lengths
from modelspec.analysis.timing.units import agree, length_text
from modelspec.arrays import Dimension
from modelspec.diagnostics import Code, Diagnostic, figure, offering, phrase
from modelspec.functions.operators import COMPARISONS
from modelspec.program import Node, ops
from modelspec.program.shapes import operation, unwrapped

# Bands of age that start no later than this may be an infant's months, or weeks of gestation.
_LAST_WEEK, _LAST_MONTH = 45, 60


def unit_of_dimension(
    formulas: Formulas, dimension: Dimension, *, is_from_birth: bool = True
) -> tuple[float, ...]:
    """The years in one unit of it, where that can be told."""
    declared = formulas.spec.dims.get(dimension.name)
    label = declared.text("label") if declared else ""
    if named := words.time_named(f"{dimension.name} {label}", formulas.cycle_lengths):
        return named
    if not words.is_age(dimension.name):
        return ()
    last = max([band.lower for band in dimension.bands or ()] or dimension.numbers or [0])
    return (1.0,) if last > (_LAST_MONTH if is_from_birth else _LAST_WEEK) else ()


def unit_of_key(lengths: Lengths, key: Node) -> tuple[float, ...]:
    """That of the dimension that a lookup searches."""
    assert isinstance(key.op, ops.Locate)
    line = lengths.clocks.lines.get(key.inputs[0])
    is_from_birth = line is not None and line.first <= line.step
    return unit_of_dimension(lengths.formulas, key.op.dimension, is_from_birth=is_from_birth)


def of_lookups(lengths: Lengths) -> Iterator[Diagnostic]:
    for node in lengths.formulas.nodes:
        if isinstance(node.op, ops.Locate) and (length := lengths.found.get(node.inputs[0])):
            wanted, name = unit_of_key(lengths, node), node.op.dimension.name
            if wanted and not agree(length.units, wanted):
                found, unit = lengths.unit_text(length), lengths.unit_text(Length(wanted))
                clock = "time" if wanted == (1,) else f"time / ({length_text(wanted[0])})"
                yield Diagnostic(
                    Code.DOUBTFUL_TIME.value,
                    node.span,
                    phrase(
                        "this is in {found}, but `{name}` is taken to be in {unit}",
                        found=found,
                        name=name,
                        unit=unit,
                    ),
                    phrase(
                        "if it is, use `{clock}`; if not, name its unit in the dimension's label",
                        clock=clock,
                    ),
                )


def of_bare_numbers(lengths: Lengths) -> Iterator[Diagnostic]:
    """In a monthly model, `time < 6` is as likely to mean six cycles as six years."""
    for node in (node for node in lengths.formulas.nodes if operation(node) in COMPARISONS):
        for clock, other in (node.inputs, node.inputs[::-1]):
            line = lengths.clocks.lines.get(clock)
            if not line or line.first or line.cycle_length == 1 or other in lengths.found:
                continue
            is_bare = isinstance(other.op, ops.Number) or other.kind.name == "count"
            number = lengths.formulas.constant(other) if is_bare else None
            if number and number.is_integer() and unwrapped(clock).kind.name == "years":
                n = figure(number)
                message = phrase(
                    "the clock is in years, so this `{number}` is read as years, not as cycles",
                    number=n,
                )
                hint = phrase("write `{number} years` or `{number} cycles`", number=n)
                hint = offering(hint, f"{n} years", f"{n} cycles", old=n)
                yield Diagnostic(Code.DOUBTFUL_TIME.value, node.span, message, hint)
