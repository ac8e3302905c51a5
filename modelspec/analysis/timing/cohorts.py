"""Warns where a budget's test of `elapsed` picks other cohorts than those that it seems to name."""

from collections.abc import Iterator

from modelspec.analysis.timing.lengths import Lengths
from modelspec.analysis.timing.switches import MIRRORED, MOST_OFF, is_whole, other_sign_hint
from modelspec.analysis.timing.units import is_ordinary, length_words
from modelspec.diagnostics import Code, Diagnostic, figure, offering, phrase
from modelspec.program import Node
from modelspec.program.budget import Budget
from modelspec.program.shapes import operation, unwrapped


def slips(lengths: Lengths, budget: Budget) -> Iterator[Diagnostic]:
    formulas = lengths.formulas
    if not (every := formulas.constant(budget.every)):
        return
    for node in (node for node in formulas.nodes if operation(node) in MIRRORED):
        sign, (clock, limit) = operation(node), node.inputs
        if unwrapped(limit) is budget.starts:
            clock, limit, sign = limit, clock, MIRRORED[sign]
        if unwrapped(clock) is budget.starts and (years := formulas.constant(limit)):
            found = _wrong_unit(lengths, limit, years) or _wrong_cohorts(sign, years, every)
            yield from [Diagnostic(Code.DOUBTFUL_TIME.value, node.span, *found)] if found else ()


def _wrong_unit(lengths: Lengths, limit: Node, years: float) -> tuple[str, str] | None:
    """A budget is by year, so a bare number is doubted only if no cohort comes near it."""
    budget = lengths.formulas.spec.budget
    if not budget or limit in lengths.found or years <= budget.years:
        return None
    message = phrase(
        "`elapsed` is the years since the budget began, so it never reaches {years}",
        years=figure(years),
    )
    if years > 1900:
        return message, phrase(
            "write the calendar year as `{first_year} + floor(elapsed)`",
            first_year=budget.first_year or 2030,
        )
    number = figure(years)
    hint = phrase("write `{number} months` or `{number} years`", number=number)
    return message, offering(hint, f"{number} months", f"{number} years", old=number)


def _wrong_cohorts(sign: str, years: float, every: float) -> tuple[str, str] | None:
    if not is_ordinary(cohorts := years / every):
        return None
    named, apart = length_words(years), length_words(every)
    if sign in ("==", "!="):
        if is_whole(cohorts) and every >= 1:
            return None
        if is_whole(cohorts):
            message = phrase(
                "cohorts start every {every}, and only one starts at {named}",
                every=apart,
                named=named,
            )
        else:
            message = phrase(
                "cohorts start every {every}, and none starts at {named}", every=apart, named=named
            )
        return message, phrase(
            "for all those of one year, test `floor(elapsed)`, which is 0 in the first"
        )
    if is_whole(cohorts):
        if sign in ("<", ">=") or 1 / cohorts <= MOST_OFF:
            return None
        message = phrase(
            "cohorts start every {every}, from 0, so this switches at {actual}",
            every=apart,
            actual=length_words(years + every),
        )
        return message, other_sign_hint(sign, named)
    if (before := int(cohorts) + 1) - cohorts <= MOST_OFF * cohorts:
        return None
    message = phrase(
        "cohorts start every {every}, so this switches at {actual}, and not at {named}",
        every=apart,
        actual=length_words(before * every),
        named=named,
    )
    return message, phrase("give the budget a shorter `every`")
