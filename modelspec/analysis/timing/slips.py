"""Warns where a chance or a payoff has one period, and is used for another."""

from collections.abc import Iterator

from modelspec.analysis.timing.accrual import Accrual, Basis, Period
from modelspec.analysis.timing.periods import Periods
from modelspec.analysis.timing.units import about, agree, length_text
from modelspec.arrays import UNIT_YEARS
from modelspec.diagnostics import Code, Diagnostic
from modelspec.functions.kinds import HEALTH_DIRECTION
from modelspec.program import Flow, Process
from modelspec.program.flows import Chance

_EVIDENCE = {
    Basis.UNIT: ', going by its unit "{}"',
    Basis.NAME: ", going by the words `{}`",
    Basis.AGE: ", as a life table's by `{}` would be",
}


def _described(accrual: Accrual, period: Period) -> str:
    noun = {"rate": "a rate per", "amount": "an amount for", "survival": "a share left after"}
    length = length_text(period.readings[0])
    length = length.removeprefix("1 ") if accrual.sort == "rate" else length
    evidence = _EVIDENCE.get(period.basis, "").format(period.words)
    return f"{noun.get(accrual.sort, 'a risk over')} {length}{evidence}"


def is_conditional(periods: Periods, chance: Chance) -> bool:
    """Whether it is nested in an event, and not only among those who were spared one."""
    outer = (
        periods.found.get(node) for node in chance.outer if periods.formulas.constant(node) != 1
    )
    return any(found is None or found.sort != "survival" for found in outer)


def _may_differ(periods: Periods, chance: Chance, period: Period, is_brief: bool) -> bool:
    """Whether a chance could rightly have a period of its own, as a 30-day fatality has."""
    if period.basis is Basis.CYCLE:
        return False
    if period.basis is Basis.AGE and period.has_factor:
        return True
    events = [periods.found[node] for node in chance.outer if periods.of(node)]
    if any(event.sort != "survival" for event in events):
        return True
    if is_conditional(periods, chance):
        if period.basis is Basis.AGE:
            return True
        is_brief = True
    is_own = period.basis in (Basis.STATED, Basis.UNIT) and not about(period.readings[0], 1)
    return is_own and (is_brief or period.is_in_window or period.has_factor)


def _chance_hint(accrual: Accrual, period: Period, cycle: float) -> str:
    years = period.readings[0]
    if period.basis is Basis.DEFAULT and years == 1:
        return "move it into the `markov`, where the period is the cycle"
    if period.basis is Basis.CYCLE:
        return "`rate_to_prob` and `rescale_prob` scale to the cycle: give them the yearly value"
    if period.basis is Basis.DIVISOR:
        return "convert the yearly value with `rate_to_prob(...)` or `rescale_prob(...)`"
    if accrual.sort == "survival":
        return "give the chance of leaving, scaled to the cycle, and write `rest` for this one"
    if accrual.sort == "rate" or period.basis is Basis.RATE:
        return "write `rate_to_prob(...)` of the yearly rate, which gives the risk in one cycle"
    hint = f"write `rescale_prob(..., from: {length_text(years)})`"
    return hint + f", or `from: {length_text(cycle)}` if it is for one cycle" * period.is_guess


def of_chances(periods: Periods, process: Process) -> Iterator[Diagnostic]:
    lasting = {state.name for state in process.lasting}
    for cycle in periods.formulas.lengths_of(process.timeline):
        for state in process.states:
            for chance in state.chances:
                if found := _chance_slip(periods, chance, cycle, state.name not in lasting):
                    yield found


def _chance_slip(
    periods: Periods, chance: Chance, cycle: float, is_brief: bool
) -> Diagnostic | None:
    for period in periods.of(chance.value):
        if agree(period.readings, [cycle]) or _may_differ(periods, chance, period, is_brief):
            continue
        if cycle == 1 and period.basis is Basis.DIVISOR:
            continue
        accrual = periods.found[chance.value]
        is_yearly = accrual.sort != "rate" and about(period.readings[0], 1)
        what = "this is " + _described(accrual, period)
        if period.basis is Basis.CYCLE and period.readings[0] < cycle:
            what = f"this is scaled twice, to {_described(accrual, period)}"
        return Diagnostic(
            (Code.YEARLY_CHANCE if is_yearly else Code.DOUBTFUL_TIME).value,
            period.span or chance.span,
            f"{what}, but it is the chance in a cycle of {length_text(cycle)}",
            _chance_hint(accrual, period, cycle),
        )
    return None


def of_payoff(periods: Periods, flow: Flow, cycle: float | None) -> Iterator[Diagnostic]:
    """`cycle` is None outside a Markov model."""
    accrual = periods.found.get(flow.written)
    per = cycle if flow.per == "cycle" else UNIT_YEARS.get(flow.per or "")
    if not accrual or not per or accrual.sort in ("survival", "exposure"):
        return
    fitting, outcome = [per], periods.formulas.spec.outcomes[flow.outcome]
    if cycle and accrual.sort == "rate" and outcome.kind.name in HEALTH_DIRECTION:
        fitting.append(per * cycle)  # each event may cost a cycle of health
    for period in accrual.periods:
        if agree(period.readings, fitting) or not _is_sure(accrual, period, cycle):
            continue
        years, paid = period.readings[0], f"`per {flow.per}`"
        paid += f" of {length_text(per)}" * (flow.per == "cycle")
        hint = "`per` scales to the cycle by itself: give it the unscaled amount"
        if period.basis is Basis.CYCLE and cycle and about(years, cycle):
            hint = "write `per cycle`, or leave the scaling to `per year`"
        elif unit := next((u for u, size in UNIT_YEARS.items() if about(years, size)), None):
            hint = f"write `per {unit}`"
        what = _described(Accrual("amount", ()), period)
        yield Diagnostic(
            Code.DOUBTFUL_TIME.value, flow.span, f"this is {what}, but it is paid {paid}", hint
        )
        return


def _is_sure(accrual: Accrual, period: Period, cycle: float | None) -> bool:
    """A payoff has many factors, and one of no known kind may hold the period that it is paid for."""
    if period.is_guess or period.has_length:
        return False
    if period.basis is Basis.UNIT:
        return not period.has_factor
    if period.basis is Basis.DIVISOR:
        return cycle not in (None, 1)
    if period.basis is Basis.CYCLE:
        return cycle is not None
    return accrual.sort == "rate" or (cycle not in (None, 1) and about(period.readings[0], 1))
