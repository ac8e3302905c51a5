"""Warns where the people who join are a number for one period, and are taken for another's.

`arrivals` are the people in one cycle, and a budget's `entering` those in a year.
"""

from collections.abc import Iterator, Sequence

from modelspec.analysis.timing import words
from modelspec.analysis.timing.accrual import Basis, Period
from modelspec.analysis.timing.formulas import written_arrivals
from modelspec.analysis.timing.keys import unit_of_key
from modelspec.analysis.timing.periods import Periods
from modelspec.analysis.timing.units import about, agree, length_text
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Diagnostic
from modelspec.program import Node, Process, ops
from modelspec.program.budget import Budget
from modelspec.program.shapes import alternatives, follows_clock, operation, unwrapped


def of_arrivals(periods: Periods, process: Process) -> Iterator[Diagnostic]:
    for node in written_arrivals(process).values():
        for cycle in periods.formulas.lengths_of(process.timeline):
            if period := _misfit(periods, node, cycle):
                each = f"`arrivals` join in every cycle of {length_text(cycle)}"
                message = f"{_described(period)}, but {each}"
                yield Diagnostic(Code.DOUBTFUL_TIME.value, node.span, message, _per_cycle(period))


def of_entering(periods: Periods, budget: Budget) -> Iterator[Diagnostic]:
    if period := _misfit(periods, budget.entering, 1):
        message = f"{_described(period)}, but `entering` is people a year, whatever `every` is"
        hint = f"divide it by `({length_text(period.readings[0])})`"
        if period.basis not in (Basis.UNIT, Basis.NAME) or period.span:
            hint = "give the yearly number: the budget shares it among the cohorts by itself"
        yield Diagnostic(Code.DOUBTFUL_TIME.value, budget.entering.span, message, hint)


def _described(period: Period) -> str:
    return f"these are the people in {length_text(period.readings[0])}{period.evidence}"


def _per_cycle(period: Period) -> str:
    years = period.readings[0]
    if about(years, 1):
        hint = "multiply the yearly number by `cycle_length`"
    elif period.basis in (Basis.UNIT, Basis.NAME, Basis.LOOKUP) and not period.span:
        hint = f"multiply it by `cycle_length / ({length_text(years)})`"
    else:
        return "in place of any other conversion, multiply the yearly number by `cycle_length`"
    return hint + '; or if it is for one cycle, give it `unit: "per cycle"`' * period.is_guess


def _misfit(periods: Periods, node: Node, wanted: float) -> Period | None:
    found = periods.of(node) or [*_of_lookups(periods, node), *_of_named_rates(periods, node)]
    for period in found:
        is_fitting = agree(period.readings, [wanted]) or period.basis is Basis.AGE
        # A year's intake may all join in one cycle of that year.
        if not is_fitting and not (period.is_in_window and _recurs(node)):
            return period
    return None


def _recurs(root: Node) -> bool:
    """Whether it reads a clock through `mod`, and so picks some cycles of each period."""

    def inputs(node: Node) -> Sequence[Node]:
        return node.inputs if follows_clock(node) and not isinstance(node.op, ops.Headcount) else ()

    return any(operation(n) == "mod" and follows_clock(n) for n in inputs_first([root], inputs, id))


def _terms(node: Node) -> list[Node]:
    """What a value adds up or picks from, down to the first node that does more."""

    def inputs(term: Node) -> Sequence[Node]:
        return () if isinstance(term.op, ops.Take) and term.by_cycle else alternatives(term)

    return [term for term in inputs_first([node], inputs, id) if not inputs(term)]


def _of_lookups(periods: Periods, node: Node) -> Iterator[Period]:
    """People who are read straight from a table by year are presumed to be those of a year."""
    for term in (term for term in _terms(node) if isinstance(term.op, ops.Take)):
        for key in (key for key in term.inputs[1:] if key.by_cycle):
            if isinstance(key.op, ops.Locate) and not words.is_age(name := key.op.dimension.name):
                units = unit_of_key(periods.lengths, key)
                yield from [Period(units, Basis.LOOKUP, words=name)] if units else ()


def _of_named_rates(periods: Periods, node: Node) -> Iterator[Period]:
    """`birth_rate * headcount(alive)` is yearly, even if the rate is not declared to be one."""
    for term in (term for term in _terms(node) if operation(term) == "*"):
        for factor, people in (term.inputs, term.inputs[::-1]):
            declared = periods.formulas.declaration(factor)
            is_rate = declared and not declared.kind and words.is_rate(declared.name)
            if declared and is_rate and isinstance(unwrapped(people).op, ops.Headcount):
                yield Period((1.0,), Basis.NAME, words=declared.name)
