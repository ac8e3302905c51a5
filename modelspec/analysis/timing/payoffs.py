"""Warns where a payoff is for one period, and is paid for another."""

import math
from collections.abc import Iterator

from modelspec.analysis.timing import doses, words
from modelspec.analysis.timing.accrual import Accrual, Basis, Period
from modelspec.analysis.timing.periods import Periods
from modelspec.analysis.timing.units import about, agree, length_text, length_words, period_words
from modelspec.arrays import UNIT_YEARS
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Diagnostic, offering, phrase
from modelspec.functions.kinds import HEALTH_DIRECTION
from modelspec.program import Flow, Node, Occasion
from modelspec.program.shapes import follows_clock, operands, operation, unwrapped

_LOOSELY = 0.1  # a price that is called monthly is often for four weeks


def slips(periods: Periods, flow: Flow, cycle: float | None) -> Iterator[Diagnostic]:
    """`cycle` is None outside a Markov model."""
    per = cycle if flow.per == "cycle" else UNIT_YEARS.get(flow.per or "")
    found = _wrong_period(periods, flow, per, cycle) if per else _no_years(periods, flow)
    if not per and (per := _between_doses(periods, flow, cycle)):
        found = found or _wrong_interval(periods, flow, per)
    if found := found or (per and _utility_too_often(periods, flow, per)) or _twice(periods, flow):
        yield Diagnostic(Code.DOUBTFUL_TIME.value, flow.span, *found)


def _between_doses(periods: Periods, flow: Flow, cycle: float | None) -> float | None:
    """In a tree or on a move, doses are a stream that has no `per`."""
    if interval := flow.stream.period if flow.stream else doses.interval(flow):
        return periods.formulas.constant(interval)
    return cycle if flow.occasion is Occasion.DOSE else None


def _wrong_interval(periods: Periods, flow: Flow, interval: float) -> tuple[str, str] | None:
    """A price "per cycle" may be for a cycle of treatment, which need not be the model's."""
    for period in periods.of(flow.written):
        is_said = period.basis in (Basis.UNIT, Basis.NAME) and not words.names_cycle(period.words)
        is_sure = is_said and _is_sure(periods.found[flow.written], period, interval, None)
        if is_sure and not agree(period.readings, [interval]):
            message = phrase(
                "this is {found}, but it is paid every {interval}",
                found=period.described("amount"),
                interval=length_words(interval),
            )
            return message, phrase(
                "give the amount of one dose, or in place of `every`, {hint}",
                hint=_hint(period, None),
            )
    return None


def _is_health(periods: Periods, flow: Flow) -> bool:
    return periods.formulas.spec.outcomes[flow.outcome].kind.name in HEALTH_DIRECTION


def _has_utility(periods: Periods, node: Node) -> bool:
    kinds = map(periods.formulas.kind_of, inputs_first([node], operands, id))
    return any(kind in ("utility", "disability") for kind in kinds)


def _wrong_period(
    periods: Periods, flow: Flow, per: float, cycle: float | None
) -> tuple[str, str] | None:
    accrual, fitting = periods.found.get(flow.written), [per]
    if not accrual or accrual.sort in ("survival", "exposure"):
        return None
    # Each event may cost a cycle of health.
    if cycle and accrual.sort != "amount" and _is_health(periods, flow):
        fitting += (
            [per * cycle] if accrual.sort == "rate" or _has_utility(periods, flow.written) else []
        )
    for period in accrual.periods:
        if not agree(period.readings, fitting) and _is_sure(accrual, period, per, cycle):
            found, paid, hint = (
                period.described("amount"),
                f"`per {flow.per}`",
                _hint(period, cycle),
            )
            if flow.per == "cycle":
                paid = phrase("`per cycle` of {length}", length=length_words(per))
            if len(accrual.periods) == 1:
                return phrase("this is {found}, but it is paid {per}", found=found, per=paid), hint
            return (
                phrase("a term of this is {found}, but it is paid {per}", found=found, per=paid),
                phrase("give that term a line of its own, and {hint}", hint=hint),
            )
    return None


def _is_sure(accrual: Accrual, period: Period, per: float, cycle: float | None) -> bool:
    """A payoff has many factors, and one of no known kind may hold the period that it is paid for."""
    years = period.readings[0]
    if period.has_length or period.basis is Basis.AGE:
        return False
    if period.basis is Basis.NAME:
        is_near = math.isclose(years, per, rel_tol=_LOOSELY)
        return not (period.has_factor or is_near or accrual.sort == "rate")
    if period.basis is Basis.UNIT:
        return not period.has_factor
    if period.basis is Basis.DIVISOR:  # `dose / 12 per cycle` may be a dose every 12 cycles
        return not period.has_factor and per == 1 and cycle is not None and about(years, cycle)
    if period.basis is Basis.CYCLE:
        return cycle is not None
    return accrual.sort == "rate" or (cycle not in (None, 1) and about(years, 1))


def _hint(period: Period, cycle: float | None) -> str:
    years = period.readings[0]
    if period.basis is Basis.CYCLE and cycle and about(years, cycle):
        return phrase("write `per cycle`, or leave the scaling to `per year`")
    if unit := next((unit for unit, size in UNIT_YEARS.items() if about(years, size)), None):
        return _paying_per(unit, phrase("write `per {unit}`", unit=unit))
    if period.basis in (Basis.UNIT, Basis.NAME):
        return phrase("divide it by `({length})`, and write `per year`", length=length_text(years))
    return phrase("`per` scales to the cycle by itself: give it the unscaled amount")


def _paying_per(unit: str, hint: str) -> str:
    """The hint, with an offer to put this unit in place of the one that the payoff has."""
    for written in (other for other in (*UNIT_YEARS, "cycle") if other != unit):
        hint = offering(hint, f"per {unit}", old=f"per {written}")
    return hint


def _utility_too_often(periods: Periods, flow: Flow, per: float) -> tuple[str, str] | None:
    """A utility is what a year gives, unless it is so small that it may have been scaled."""
    node, formulas = flow.written, periods.formulas
    if formulas.kind_of(node) != "utility" or per >= 1 or periods.of(node):
        return None
    if track := formulas.tracks.read_by(node):
        node = track.track.first
    if follows_clock(node):
        return None
    if max(formulas.values(node), default=0) <= per:
        return None
    message = phrase(
        "this utility is paid for each {period}, which gives more than one QALY a year",
        period=period_words(per),
    )
    return message, _paying_per("year", phrase("write `per year`"))


def _no_years(periods: Periods, flow: Flow) -> tuple[str, str] | None:
    length = periods.lengths.found.get(flow.written)
    if not length or agree(length.units, [1]) or not _is_health(periods, flow):
        return None
    if not _has_utility(periods, flow.written):  # it may be the loss in a day, times the days
        return None
    message = phrase(
        "this is a utility times {unit}, and not times years",
        unit=periods.lengths.unit_text(length),
    )
    return message, phrase("multiply it by `{length}`", length=length_text(length.units[0]))


def _twice(periods: Periods, flow: Flow) -> tuple[str, str] | None:
    """`x * n per year for n`, or `x * annuity(n)` likewise, adds up the same years twice."""
    if not flow.stream or periods.formulas.constant(flow.stream.length) == 1:
        return None
    length = unwrapped(flow.stream.length).id

    def factors(node: Node) -> tuple[Node, ...]:
        return node.inputs[:1] if operation(node) == "/" else tuple(operands(node))

    for node in inputs_first([flow.written], factors, id):
        years = node.inputs[0] if operation(node) == "stream_value" else node
        if years.kind.name == "years" and unwrapped(years).id == length:
            message = phrase(
                "this is already for the whole time, and `for` adds the years up again"
            )
            return message, phrase(
                "write the amount for one period; the model adds up and discounts them"
            )
    return None
