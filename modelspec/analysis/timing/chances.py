"""Warns where a risk over one period is the chance in a cycle of another length."""

from collections.abc import Iterator, Sequence

from modelspec.analysis.timing.accrual import Accrual, Basis, Period
from modelspec.analysis.timing.curves import SURVIVAL
from modelspec.analysis.timing.periods import Periods
from modelspec.analysis.timing.units import about, agree, length_text, length_words
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Diagnostic, phrase
from modelspec.program import Node, Process
from modelspec.program.flows import Chance
from modelspec.program.shapes import alternatives, follows_clock, is_wrapper, operation, unwrapped

_USE_RISK = phrase(
    "write `risk(curve, at: time)` for the chance of leaving, and `rest` for staying"
)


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
    if period.basis is Basis.DIVISOR or (period.basis is Basis.AGE and period.has_factor):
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


def _hint(accrual: Accrual, period: Period, cycle: float) -> str:
    years = period.readings[0]
    if period.basis is Basis.DEFAULT and period.readings == (1,):
        return phrase("move it into the `markov`, where the period is the cycle")
    if period.reading == "risk" and period.basis is not Basis.DEFAULT:
        return phrase(
            "`risk` is already for one cycle: write it with no `period:`, and do not scale it"
        )
    if period.reading == "survival":
        return _USE_RISK
    if period.basis is Basis.CYCLE:
        return phrase(
            "`rate_to_prob` and `rescale_prob` scale to the cycle: give them the yearly value, "
            "or state a risk's own period with `from:`"
        )
    if accrual.sort == "survival":
        return phrase(
            "give the chance of leaving, scaled to the cycle, and write `rest` for this one"
        )
    if accrual.sort == "rate" or period.basis is Basis.RATE:
        return phrase(
            "write `rate_to_prob(...)` of the yearly rate, which gives the risk in one cycle"
        )
    if period.has_factor or period.span:
        return phrase(
            "in place of any conversion, write `rescale_prob(p, from: ...)` with p's own period"
        )
    hint = phrase("write `rescale_prob(..., from: {length})`", length=length_text(years))
    if period.is_guess:
        hint += phrase(", or `from: {length}` if it is for one cycle", length=length_text(cycle))
    return hint


def slips(periods: Periods, process: Process) -> Iterator[Diagnostic]:
    lasting = {state.name for state in process.lasting}
    for state in process.states:
        for chance in state.chances:
            if state.name in lasting and _is_cumulative(periods, chance):
                message = phrase(
                    "this is the risk since the clock began, and not that in one cycle"
                )
                hint = phrase("write `rate_to_prob(...)` of the yearly rate, with no `period:`")
                yield Diagnostic(Code.DOUBTFUL_TIME.value, chance.span, message, hint)
            if state.name in lasting and _is_share_of_starters(periods, chance):
                message = phrase(
                    "`survival` is a share of all who started, and not a chance in one cycle"
                )
                yield Diagnostic(Code.DOUBTFUL_TIME.value, chance.span, message, _USE_RISK)
            for cycle in periods.formulas.lengths_of(process.timeline):
                yield from _wrong_period(periods, chance, cycle, state.name not in lasting)


def _is_cumulative(periods: Periods, chance: Chance) -> bool:
    """Whether it is `rate_to_prob(r, time)` or `1 - exp(-r * time)`, and is run in every cycle."""
    node, lines = unwrapped(chance.value), periods.clocks.lines
    if is_conditional(periods, chance):
        return False
    if operation(node) == "rate_to_prob":
        return node.inputs[1] in lines
    left = unwrapped(node.inputs[1]) if operation(node) == "-" else node
    exponent = periods.found.get(left.inputs[0]) if operation(left) == "exp" else None
    return (
        left is not node
        and bool(exponent and exponent.sort == "exposure")
        and _rises_in_line(periods, left.inputs[0])
    )


def _rises_in_line(periods: Periods, node: Node) -> bool:
    """Each individual may have a slope of their own."""
    while node.individual and (is_wrapper(node) or operation(node) in ("*", "NEGATIVE")):
        timed = [source for source in node.inputs if source in periods.formulas.clocked]
        if len(timed) != 1:
            return False
        (node,) = timed
    return node in periods.clocks.lines


def _is_share_of_starters(periods: Periods, chance: Chance) -> bool:
    """Whether it is S(t), 1 - S(t) or S(t) - S(u). A share that only weights a risk is neither."""

    def terms(node: Node) -> Sequence[Node]:
        if operation(node) == "*" and "ratio" in map(periods.formulas.kind_of, node.inputs):
            return node.inputs
        return alternatives(node)

    found = (node for node in inputs_first([chance.value], terms, id) if node.op == SURVIVAL)
    return any(follows_clock(n.inputs[-1]) for n in found) and not is_conditional(periods, chance)


def _wrong_period(
    periods: Periods, chance: Chance, cycle: float, is_brief: bool
) -> Iterator[Diagnostic]:
    for period in periods.of(chance.value):
        if agree(period.readings, [cycle]) or _may_differ(periods, chance, period, is_brief):
            continue
        accrual, length = periods.found[chance.value], length_words(cycle)
        found = period.described(accrual.sort)
        if period.basis is Basis.CYCLE and period.readings[0] < cycle:
            message = phrase(
                "this is scaled twice, to {found}, but it is the chance in a cycle of {cycle}",
                found=found,
                cycle=length,
            )
        elif period.has_factor:
            message = phrase(
                "this starts from {found}, and no factor scales it to a cycle of {cycle}",
                found=found,
                cycle=length,
            )
        else:
            message = phrase(
                "this is {found}, but it is the chance in a cycle of {cycle}",
                found=found,
                cycle=length,
            )
        is_yearly = accrual.sort != "rate" and about(period.readings[0], 1)
        code = Code.YEARLY_CHANCE if is_yearly else Code.DOUBTFUL_TIME
        yield Diagnostic(
            code.value, period.span or chance.span, message, _hint(accrual, period, cycle)
        )
        return
