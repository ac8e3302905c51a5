"""Compiles the `budget`, and the dimension of its years."""

import re

from modelspec import ir
from modelspec.arrays import Dimension
from modelspec.compiler.attributes import Attributes
from modelspec.compiler.formulas import Formulas
from modelspec.diagnostics import Code, Problems, error, phrase
from modelspec.syntax import Syntax

MAX_YEARS = 200

_REQUIRED = {
    "cost": "cost",
    "years": "5",
    "without": 'by strategy ("usual": 100%, "new": 0%)',
    "with": 'by strategy ("usual": rest, "new": 30%)',
}


def _attributes(syntax: Syntax, formulas: Formulas) -> Attributes:
    return Attributes(syntax.inside("attributes"), formulas, "budget")


def budget_years(syntax: Syntax, formulas: Formulas) -> Dimension:
    """Dimensions are needed first. A mistake in the years is reported, and leaves one label."""
    years, first = _years(_attributes(syntax, formulas))
    first = 1 if first is None else first
    return Dimension(ir.BUDGET_YEAR, tuple(map(str, range(first, first + (years or 1)))))


def _years(attributes: Attributes) -> tuple[int | None, int | None]:
    def whole(key: str, least: int, most: int, example: int) -> int | None:
        if (value := attributes.one(key)) is None:
            return None
        text = re.sub(" *years?$", "", value.plainly_spaced)
        if re.fullmatch("[0-9]{1,4}", text) and least <= int(text) <= most:
            return int(text)
        message = phrase(
            "`{key}` is a whole number from {least} to {most}, written out",
            key=key,
            least=least,
            most=most,
        )
        hint = phrase("for example `{key}: {example}`", key=key, example=example)
        attributes.refuse(value, message, hint)
        return None

    return whole("years", 1, MAX_YEARS, 5), whole("first_year", 0, 9999, 2027)


def compile_budget(syntax: Syntax, formulas: Formulas) -> ir.Budget | None:
    attributes = _attributes(syntax, formulas)
    if "strategy" not in formulas.names.values:
        hint = phrase("add one for each treatment: `strategy usual { ... }`")
        raise error(Code.INCOMPLETE, syntax.span, phrase("a budget needs strategies"), hint)
    attributes.require(syntax, _REQUIRED)
    if "starting" not in attributes.given or attributes.given.keys() & {"entering", "every"}:
        attributes.require(syntax, {"entering": "900", "every": "1 month"})
    years, first_year = _years(attributes)
    cost, without, with_ = (
        attributes.formula("cost"),
        _shares(attributes, "without"),
        _shares(attributes, "with"),
    )
    if not (cost and years and without and with_):
        return None
    return ir.Budget(
        **attributes.described(syntax),
        cost=cost,
        years=years,
        first_year=first_year,
        starting=attributes.formula("starting"),
        entering=attributes.formula("entering"),
        every=attributes.formula("every"),
        without=without,
        with_=with_,
    )


def _shares(attributes: Attributes, key: str) -> tuple[ir.MarketShare, ...] | ir.Formula | None:
    syntax, formulas = attributes.one(key), attributes.formulas
    if syntax is None:
        return None
    known = formulas.names.strategies
    if syntax.rule == "string" or (formulas.is_bare_word(syntax) and syntax.name in known):
        name = formulas.undeclared.require(syntax, phrase("strategy"), known)
        return (ir.MarketShare(span=syntax.span, strategy=name, value=None),)
    if syntax.rule != "by_label" or syntax.name != "strategy":
        return formulas.formula(syntax)
    return tuple(
        ir.MarketShare(span=span, strategy=name, value=value)
        for name, value, span in formulas.shares(syntax, "strategy", known)
    )


def check_budget_stands_alone(spec: ir.Spec, problems: Problems) -> None:
    """A budget multiplies what one person costs, so the strategies must follow one person."""
    if spec.budget and spec.header.people:
        message = phrase("a spec with a `budget` has no `people:`, since the budget counts its own")
        hint = phrase(
            "give them as `starting:` or `entering:`; or keep `people:`, and read each year's "
            "spending with `undiscounted(accrued(cost, from: 0 years, to: 1 year))`"
        )
        problems.add(Code.POPULATION, spec.header.people.span, message, hint)
