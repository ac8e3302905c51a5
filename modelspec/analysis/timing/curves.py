"""Warns where a survival curve is given numbers in another unit than its own, or is read wrongly."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from modelspec.analysis.timing import words
from modelspec.analysis.timing.accrual import Basis
from modelspec.analysis.timing.formulas import Formulas, is_duration, written_inputs
from modelspec.analysis.timing.keys import unit_of_dimension
from modelspec.analysis.timing.periods import Periods
from modelspec.analysis.timing.units import about, agree, length_text, length_words
from modelspec.arrays import UNIT_YEARS
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Diagnostic, figure, phrase
from modelspec.functions.hazards import FAMILIES
from modelspec.program import Node, ops
from modelspec.program.curves.reader import STEPPED
from modelspec.program.shapes import alternatives, follows_clock, operands, operation, unwrapped

SURVIVAL = ops.CurveReading("survival")
_POWERS = {"rate": -1, "scale": 1, "meanlog": 1, "mu": 1, "start": 1}  # of time, in each argument
_FLOORS = (ops.Curve("max_hazard"), ops.Curve("add_hazards"))
# Past so many years, a bare number in one of these operations was likelier meant as months.
_LATEST_BARE = {"stop": 5, "delay": 5, "join": 10}
_OLD_AGE, _LIKELY_RATES = 85, (0.02, 5)  # wide enough for any country, and for a raised mortality


def slips(periods: Periods) -> Iterator[Diagnostic]:
    formulas = periods.formulas
    other_units: dict[Node, float] = {}  # of a curve, or of one that it is made from
    for node in (
        n for n in formulas.nodes if n.kind.is_curve or isinstance(n.op, ops.CurveReading)
    ):
        if unit := _unit(formulas, node):
            yield from _risks_as_rates(node)
            yield from _wrong_unit(periods, node, unit)
        else:
            unit = next((other_units[n] for n in written_inputs(node) if n in other_units), None)
            if isinstance(node.op, ops.Curve | ops.CurveReading):
                yield from _bare_times(periods, node, unit)
        if unit and unit != 1:
            other_units[node] = unit
    yield from _jumps(formulas)
    yield from _unlikely_life_tables(formulas)


# A curve's own unit


def _unit(formulas: Formulas, curve: Node) -> float | None:
    """That of a family or a table, in years. Curves that are made from others have none."""
    if not isinstance(curve.op, ops.Curve) or curve.inputs[0].kind.is_curve:
        return None
    return formulas.constant(curve.inputs[1 if curve.op.over else 0])


def _arguments(curve: Node) -> dict[str, Node]:
    assert isinstance(curve.op, ops.Curve)
    if family := FAMILIES.get(curve.op.function):
        return dict(zip(family.arguments, curve.inputs[1:], strict=True))
    if curve.op.over:
        return {"rate": curve.inputs[0], "start": curve.inputs[2]} if curve.inputs[2:] else {}
    return {f"coefficient {i}": node for i, node in enumerate(curve.inputs[1:])}


def _column(node: Node) -> str:
    return node.op.column.name if isinstance(node.op, ops.Constant) and node.op.column else ""


def _units_said(formulas: Formulas, argument: Node) -> Iterator[tuple[Sequence[float], str]]:
    """Those in the words of the values that reach the argument unconverted, each with its words."""

    def passed_on(node: Node) -> Sequence[Node]:
        if operation(node) in ("exp", "ln"):
            return node.inputs
        return () if operation(node) in ("+", "-", "total") else alternatives(node)

    cycles = formulas.cycle_lengths
    for node in inputs_first([argument], passed_on, id):
        declared = formulas.declaration(node)
        if declared and (unit := declared.text("unit")):
            yield (
                words.period_stated(unit, cycles) or words.time_named(unit, cycles),
                phrase('its unit "{unit}"', unit=unit),
            )
        elif (name := declared.name if declared else _column(node)) and node.kind.name != "years":
            found = words.period_stated(name, cycles) or words.unit_in_name(name, cycles)
            yield found, phrase("the words `{name}`", name=name)


def _power_of_years(formulas: Formulas, argument: Node, unit: float) -> int:
    """1 for a value in years or its logarithm, -1 for one per year, and 0 once it is converted."""

    def parts(node: Node) -> Sequence[Node]:
        if node.kind.name == "years":
            return ()
        return node.inputs if operation(node) in ("ln", "exp") else operands(node)

    powers: dict[Node, int] = {}
    for node in inputs_first([argument], parts, id):
        own, number = [powers[part] for part in parts(node)], formulas.constant(node) or 0
        if node.kind.name == "years" or node.op == ops.CurveReading("hazard"):
            powers[node] = 1 if node.kind.name == "years" else -1
        elif not own:  # the 12 in `age * 12` converts to months
            powers[node] = about(number, unit) - about(number, 1 / unit)
        elif operation(node) in ("*", "/"):
            powers[node] = own[0] + own[1] if operation(node) == "*" else own[0] - own[1]
        else:
            powers[node] = max(own, key=abs)
    is_timed = any(n.kind.name == "years" or isinstance(n.op, ops.CurveReading) for n in powers)
    return powers[argument] if is_timed else 0


def _units_known(
    periods: Periods, curve: Node, unit: float
) -> Iterator[tuple[str, Sequence[float], str]]:
    """What each argument, and a table's dimension, shows of the curve's unit, and how."""
    assert isinstance(curve.op, ops.Curve)
    formulas, lengths = periods.formulas, periods.lengths.found
    for name, node in _arguments(curve).items():
        subject = (
            phrase("a coefficient")
            if name.startswith("coefficient")
            else phrase("the {argument}", argument=name)
        )
        yield from ((subject, *said) for said in _units_said(formulas, node))
        if unit != 1 and name in _POWERS and _power_of_years(formulas, node, unit) == _POWERS[name]:
            yield (
                subject,
                [1.0],
                phrase("the lengths of time in it, which are years however they are written"),
            )
        if name == "scale" and node in lengths:
            yield subject, lengths[node].units, phrase("its formula")
        for period in periods.of(node) if name == "rate" else ():
            # A rate counts as yearly until something says otherwise, and here `unit:` may.
            is_told = period.readings[0] != 1 or period.basis is Basis.UNIT
            if is_told and period.basis is not Basis.DIVISOR:
                yield subject, period.readings, phrase("its formula")
    if (axis := curve.op.over) and not any(map(words.has_letters, axis.labels)):
        yield (
            f"`{axis.name}`",
            unit_of_dimension(formulas, axis.dimension),
            phrase("its name or label"),
        )


def _wrong_unit(periods: Periods, curve: Node, unit: float) -> Iterator[Diagnostic]:
    for subject, units, evidence in _units_known(periods, curve, unit):
        if units and not agree(units, [unit]):
            message = phrase(
                "this curve's unit is {unit}, but {subject} is in units of {found}, going by {evidence}",
                unit=length_words(unit),
                subject=subject,
                found=length_words(units[0]),
                evidence=evidence,
            )
            if subject.startswith("`") and "start" in _arguments(curve) and unit != 1:
                hint = phrase(
                    "`unit:` is that of the bands; if only the rates are per {length}, "
                    "leave it out and divide them by `({unit})`",
                    length=length_words(unit),
                    unit=length_text(unit),
                )
            elif agree(units[:1], [1]):
                hint = phrase("leave `unit:` out, or convert what the curve is given")
            else:
                hint = phrase(
                    "write `unit: {unit}`, or convert what the curve is given",
                    unit=length_text(units[0]),
                )
            yield Diagnostic(Code.DOUBTFUL_TIME.value, curve.span, message, hint)
            return


def _risks_as_rates(curve: Node) -> Iterator[Diagnostic]:
    def factors(node: Node) -> Sequence[Node]:
        return () if operation(node) == "/" else operands(node)  # a quotient may convert

    rates = [node for name, node in _arguments(curve).items() if name == "rate"]
    for column in filter(words.is_life_table_risk, map(_column, inputs_first(rates, factors, id))):
        message = phrase(
            "`{column}` holds a life table's risks, but this curve takes rates", column=column
        )
        hint = phrase("use the table's `mx`, or convert the risks with `prob_to_rate(...)`")
        yield Diagnostic(Code.DOUBTFUL_TIME.value, curve.span, message, hint)


def _unlikely_life_tables(formulas: Formulas) -> Iterator[Diagnostic]:
    """Rates by age that are a floor under a hazard, or are added to one, are general mortality."""
    floors = (node for node in formulas.nodes if node.op in _FLOORS)
    for node in inputs_first(floors, lambda n: n.inputs if n.kind.is_curve else (), id):
        op = node.op
        if not (isinstance(op, ops.Curve) and op.function == "rates" and op.over):
            continue
        band = op.over.dimension.locate(np.array(_OLD_AGE))
        if np.isnan(band) or not words.is_age(op.over.name) or _unit(formulas, node) != 1:
            continue
        if node.inputs[2].op == ops.Number(0) and node.inputs[2].span == node.span:
            message = phrase("with no `from:`, this life table is read from birth")
            hint = phrase("give the patients' age, as in `from: 60`; or `from: 0` for newborns")
            yield Diagnostic(Code.DOUBTFUL_TIME.value, node.span, message, hint)
        if not follows_clock(rates := node.inputs[0]):
            low, high = (
                np.nan_to_num(x.take(int(band), op.over.position)).max()
                for x in formulas.ends(rates)
            )
            found = min(max(low, _LIKELY_RATES[0]), high)  # of individuals, the likeliest
            if found and not _LIKELY_RATES[0] <= found <= _LIKELY_RATES[1]:
                message = phrase(
                    "these rates are {found} a year at age {age}, where a life table's are about 0.1",
                    found=f"{found:.2g}",
                    age=_OLD_AGE,
                )
                hint = phrase(
                    "give them per person and year, as in `weekly / (1 week)` or `per_1000 / 1_000`"
                )
                yield Diagnostic(Code.DOUBTFUL_TIME.value, node.span, message, hint)


# The times at which it is read


def _bare_times(periods: Periods, node: Node, unit: float | None) -> Iterator[Diagnostic]:
    """Beside a curve that was fitted in months, `at: 24` is likelier to mean months than years."""

    def inputs(part: Node) -> Sequence[Node]:
        return () if is_duration(part) or part.kind.is_curve else written_inputs(part)

    times = list(written_inputs(node))
    if isinstance(node.op, ops.Curve) and node.op.function in STEPPED:
        del times[2]  # lowering warns of a bare `step:`
    for time in filter(is_duration, inputs_first(times, inputs, id)):
        written = time.inputs[0]
        is_bare = isinstance(unwrapped(written).op, ops.Number | ops.Take)
        number = periods.formulas.constant(written) if is_bare else None
        latest = 0 if unit else _LATEST_BARE.get(getattr(node.op, "function", ""), math.inf)
        if number and number > latest and written not in periods.lengths.found:
            n, own = figure(number), length_text(unit or UNIT_YEARS["month"])
            message = phrase("this bare `{number}` is read as years", number=n)
            if unit:
                message = phrase(
                    "the curve's unit is {unit}, but this bare `{number}` is read as years",
                    unit=length_words(unit),
                    number=n,
                )
            hint = phrase("write `{number} years` or `{number} * {unit}`", number=n, unit=own)
            yield Diagnostic(Code.DOUBTFUL_TIME.value, time.span, message, hint)


def _jumps(formulas: Formulas) -> Iterator[Diagnostic]:
    """In a ratio of two readings, which is a risk written out, the past cancels."""
    divisors = (unwrapped(node.inputs[1]) for node in formulas.nodes if operation(node) == "/")
    divided = {node.inputs[1].id for node in divisors if node.op == SURVIVAL}
    for node in (node for node in formulas.nodes if node.op == SURVIVAL):
        curve, at = node.inputs[1], node.inputs[-1]
        if follows_clock(curve) and follows_clock(at) and curve.id not in divided:
            message = phrase(
                "this curve's arguments follow a clock, "
                "and each new value is applied to all the time since 0, so its survival jumps"
            )
            hint = phrase(
                "change its hazard with `join(a, b, at:)` or `blend(a, b, from:, to:, step:)`"
            )
            yield Diagnostic(Code.DOUBTFUL_TIME.value, node.span, message, hint)
