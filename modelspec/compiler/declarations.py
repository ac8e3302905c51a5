"""Compiles the short declarations: the model, sources, values, outcomes, the decision and checks."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from modelspec import ir
from modelspec.compiler.attributes import Attributes, compile_kind, tidied
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.libraries import library_of
from modelspec.compiler.names import Names, unique
from modelspec.diagnostics import Code, Span, error, grouped, nearest, phrase
from modelspec.files import readable, shown_path
from modelspec.functions.kinds import HEALTH_DIRECTION, OUTCOME_KINDS
from modelspec.syntax import Syntax


def compile_header(syntax: Syntax | None, path: Path, formulas: Formulas) -> ir.Header:
    """Compile the `model` declaration. A spec without one is labelled with its file's name."""
    if syntax is None:
        return ir.Header(
            span=Span(shown_path(path), 1), texts={"label": readable(path.stem)}, named=False
        )
    attributes = Attributes(syntax.inside("attributes"), formulas, "model")
    currency = attributes.one("currency")
    if currency and currency.rule not in ("name", "price_year"):
        message = phrase("this is not a currency")
        attributes.refuse(currency, message, phrase("write it as `USD` or `USD 2023`"))
        currency = None
    language = next(iter(attributes.strings("language", 1)), None)
    if language and not re.fullmatch("[a-z]{2}", language.name):
        message = phrase("this is not a language's code")
        attributes.refuse(language, message, phrase('write two letters, such as "es"'))
    for text in (value for value in attributes.values("people") if value.rule == "string"):
        hint = phrase('write `people: 10_000`; say who they are with `population: "..."`')
        attributes.refuse(text, phrase("`people` takes a number"), hint)
    calibration = next(iter(attributes.strings("calibration", 1)), None)
    return ir.Header(
        language=language.name if language else "en",
        **attributes.described(syntax),
        currency=compile_kind(currency, formulas.problems, ()),
        discount=attributes.formula("discount"),
        authors=tuple(author.name for author in attributes.strings("authors")),
        people=attributes.formula("people"),
        calibration=ir.Text(span=calibration.span, value=calibration.name) if calibration else None,
        individuals=_individuals(attributes),
    )


def _individuals(attributes: Attributes) -> int | None:
    if not (value := attributes.one("individuals")):
        return None
    if value.rule == "number" and len(value.parts) == 1:
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", value.name):
            attributes.formulas.warn_of_thousands_point(value)
        if (count := float(value.name)).is_integer() and 2 <= count <= ir.MOST_INDIVIDUALS:
            return int(count)
    message = phrase(
        "`individuals` takes a whole number from 2 to {most}", most=grouped(ir.MOST_INDIVIDUALS)
    )
    attributes.refuse(value, message, phrase("write it out, as in `individuals: 100_000`"))
    return None


def compile_source(syntax: Syntax, formulas: Formulas) -> ir.Source:
    attributes = Attributes(syntax.inside("attributes"), formulas, "source")
    citation = tidied(syntax.inside("title")[0].text)
    return ir.Source(**attributes.described(syntax), citation=citation)


def compile_value(syntax: Syntax, formulas: Formulas) -> ir.Value:
    """Compile a `let`, an `indicator` or a `track`."""
    attributes = Attributes(syntax.inside("attributes"), formulas, syntax.rule)
    known = ["value", *formulas.names.of("dim")]
    for text in (
        s for key in attributes.given if key.startswith("example") for s in attributes.strings(key)
    ):
        slots = re.findall(r"\{(\w+)\}", text.name)
        for slot in (slot for slot in slots if slot not in known):
            message = phrase("`{slot}` is neither `value` nor a dimension", slot=f"{{{slot}}}")
            attributes.refuse(text, message, nearest(slot, known))
        if "value" not in slots:
            message = phrase("an example must hold the result")
            hint = phrase("write `{slot}` where it goes", slot="{value}")
            attributes.refuse(text, message, hint)
    return ir.Value(
        **attributes.described(syntax),
        kind=compile_kind(syntax.find("kind"), formulas.problems),
        formula=formulas.formula(syntax.inside("base")[0]),
        follow_up=attributes.formula("follow_up"),
        headline=attributes.flag("headline"),
        scale=attributes.choice("scale"),
    )


def compile_function(syntax: Syntax, formulas: Formulas) -> ir.Function:
    if library := library_of(syntax):  # its built-ins stay so, whatever the spec declares
        formulas = replace(formulas, names=Names())
    formals, inner = formulas.formals(syntax)
    return ir.Function(
        **Attributes(syntax.inside("attributes"), formulas, "fn").described(syntax),
        formals=formals,
        formula=inner.formula(syntax.inside("base")[0]),
        library=library,
    )


def compile_outcome(syntax: Syntax, formulas: Formulas) -> ir.Outcome:
    attributes = Attributes(syntax.inside("attributes"), formulas, "outcome")
    kind = compile_kind(syntax.find("kind"), formulas.problems, OUTCOME_KINDS)
    if kind and kind.per:
        message = phrase("an outcome is not a quotient")
        raise error(Code.UNKNOWN_KIND, kind.span, message, phrase("use one currency"))
    return ir.Outcome(
        **attributes.described(syntax),
        kind=kind or ir.Kind(span=syntax.span, name="qaly"),
        discount=attributes.formula("discount"),
        categories=_categories(syntax.name, attributes),
    )


def _categories(outcome: str, attributes: Attributes) -> tuple[ir.Described, ...]:
    """Compile `categories: drug = "Drug", care`, and translations such as `categories.es`."""
    problems, titles = attributes.problems, defaultdict[str, dict[str, str]](dict)
    lists = {
        key: attributes.values(key) for key in attributes.given if key.startswith("categories")
    }
    for key, items in lists.items():
        for item in (item for item in items if item.rule not in ("alias", "name")):
            hint = phrase(
                'give each a name and a title: `categories: drug = "Drug", care = "Care"`'
            )
            attributes.refuse(item, phrase("this is not a category"), hint)
        lists[key] = [item for item in items if item.rule in ("alias", "name")]
        for name, item in unique(lists[key], problems).items():
            attributes.formulas.category(outcome, item.parts[0])
            if item.rule == "alias":
                titles[name][key.replace("categories", "label")] = tidied(item.parts[1].text)
    own = lists.get("categories", [])
    for item in (item for item in own if item.name == ir.OTHER):
        message = phrase(
            "`{name}` is what reports call the payoffs that name no category", name=ir.OTHER
        )
        problems.add(Code.RESERVED, item.parts[0].span, message, phrase("leave it out of the list"))
    return tuple(
        ir.Described(span=item.span, name=item.name, texts=titles[item.name]) for item in own
    )


def compile_decision(
    syntax: Syntax, outcomes: dict[str, ir.Outcome], formulas: Formulas
) -> ir.Decision | None:
    """Compile the `decision`, and work out whether more or less of its effect is better."""
    attributes = Attributes(syntax.inside("attributes"), formulas, "decision")
    attributes.require(syntax, {"cost": "cost", "effect": "qalys"})
    if attributes.given.keys() & {"subgroups", "weights"}:
        weights = {} if formulas.names.has_people else {"weights": "share"}
        attributes.require(syntax, {"subgroups": "risk_group", **weights})
    dims = [*formulas.names.of("dim"), *formulas.names.of("column")]
    cost, effect = attributes.formula("cost"), attributes.formula("effect")
    threshold, better = attributes.formula("threshold"), attributes.choice("better")
    if "strategy" not in formulas.names.values:
        hint = phrase("add one for each option: `strategy usual { ... }`")
        raise error(Code.INCOMPLETE, syntax.span, phrase("a decision needs strategies"), hint)
    if cost is None or effect is None:
        return None
    outcome = outcomes.get(effect.name) if isinstance(effect, ir.Name) else None
    if isinstance(effect, ir.Name) and not outcome:
        has_error = effect.name in formulas.undeclared or effect.name in formulas.names.of(
            "outcome"
        )
        if has_error:  # so there is no knowing whether it needs `better`
            return None
    natural = HEALTH_DIRECTION.get(outcome.kind.name) if outcome else None
    if outcome and natural and better and better != natural:
        message = (
            phrase("more of a `{kind}` outcome is better, not less", kind=outcome.kind)
            if natural == "more"
            else phrase("less of a `{kind}` outcome is better, not more", kind=outcome.kind)
        )
        hint = phrase(
            "remove `better`; or if `{name}` counts the opposite, such as losses, "
            "write `effect: -{name}; better: {natural}`",
            name=outcome.name,
            natural=natural,
        )
        attributes.refuse(attributes.given["better"], message, hint)
    if not natural and "better" not in attributes.given:
        message = phrase("say which way this effect is better")
        hint = phrase("add `better: more` or `better: less`")
        raise error(Code.INCOMPLETE, effect.span, message, hint)
    return ir.Decision(
        **attributes.described(syntax),
        cost=cost,
        effect=effect,
        threshold=threshold,
        better="less" if (better or natural) == "less" else "more",
        subgroups=attributes.names("subgroups", dims, sort="dim"),
        weights=attributes.formula("weights"),
        scale=attributes.choice("scale"),
    )


def compile_equity(syntax: Syntax, formulas: Formulas) -> ir.Equity:
    attributes = Attributes(syntax.inside("attributes"), formulas, "equity")

    def named(key: str, count: int | None = 1) -> tuple[str, ...]:
        return attributes.names(key, formulas.names.of("indicator"), count, "indicator")

    def pair(first: str, second: str) -> tuple[str, str] | None:
        if first in attributes.given or second in attributes.given:
            attributes.require(syntax, dict.fromkeys((first, second), "an_indicator"))
        found = named(first) + named(second)
        return (found[0], found[1]) if len(found) == 2 else None

    groups, impacts = pair("baseline", "net_benefit"), pair("health_impact", "equity_impact")
    return ir.Equity(
        span=syntax.span, groups=groups, impacts=impacts, ede_gains=named("ede_gain", None)
    )


def compile_expectation(syntax: Syntax, formulas: Formulas) -> ir.Expectation:
    attributes = Attributes(syntax.inside("attributes"), formulas, "expect")
    test, tolerance = formulas.formula(syntax.parts[0]), formulas.optional(syntax, "tolerance")
    if tolerance and not (isinstance(test, ir.Binary) and test.operator == "=="):
        hint = phrase("write `expect a == b +- tolerance`")
        raise error(Code.SYNTAX, tolerance.span, phrase("a tolerance goes with `==`"), hint)
    scenarios = attributes.names("scenario", formulas.names.scenarios, 1)
    described = attributes.described(syntax)
    described.update(name="", span=test.span)
    return ir.Expectation(
        **described,
        test=test,
        tolerance=tolerance,
        scenario=next(iter(scenarios), None),
    )
