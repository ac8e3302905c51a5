"""Compiles parameters, their distributions, and the changes that scenarios and `--set` make."""

import re
from collections.abc import Mapping

from modelspec import ir
from modelspec.compiler.attributes import Attributes, compile_kind
from modelspec.compiler.formulas import Formulas
from modelspec.diagnostics import Code, listed, phrase
from modelspec.functions import DISTRIBUTIONS
from modelspec.functions.families import Family
from modelspec.functions.kinds import is_currency
from modelspec.syntax import Syntax


def compile_param(syntax: Syntax, formulas: Formulas) -> ir.Param:
    base, kind = (
        formulas.optional(syntax, "base"),
        compile_kind(syntax.find("kind"), formulas.problems),
    )
    # A spread may be stated relative to the base value: `se: 0.2 * price`.
    around = formulas.binding([syntax.name] if base else [])
    attributes = Attributes(syntax.inside("attributes"), around, "param")
    written = syntax.find("distribution")
    if not base and not written:
        message = phrase("`{name}` has no value", name=syntax.name)
        hint = phrase("add `= value`, or `~ distribution(...)`")
        formulas.problems.add(Code.INCOMPLETE, syntax.parts[0].span, message, hint)
    # Money and counts seldom have three decimals; for other kinds, only a last zero is suspect.
    if base and kind and not kind.per and (kind.name == "count" or is_currency(kind.name)):
        number = syntax.inside("base")[0]
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", number.written):
            formulas.warn_of_thousands_point(number)
    ends = [around.formula(end) for end in attributes.values("range", 2)]
    return ir.Param(
        **attributes.described(syntax),
        kind=kind,
        base=base,
        distribution=compile_distribution(written, base is not None, around) if written else None,
        range=(ends[0], ends[1]) if ends else None,
        user=attributes.flag("user"),
        dsa=attributes.choice("dsa") != "false",
        confidential=attributes.flag("confidential"),
    )


def compile_distribution(
    syntax: Syntax,
    has_base: bool,
    formulas: Formulas,
    families: Mapping[str, Family] = DISTRIBUTIONS,
) -> ir.Distribution | None:
    if syntax.name == "pick" and "pick" not in families:
        message = phrase("only a `person` can `pick` a label")
        hint = phrase("a parameter takes one of several values by `resample(x, over: dimension)`")
        formulas.problems.add(Code.MISUSED_NAME, syntax.parts[0].span, message, hint)
        return None
    name = formulas.undeclared.require(syntax.parts[0], phrase("distribution"), families)
    if name not in families:
        return None
    problems, family = formulas.problems, families[name]
    if "fit" in family.signature.names and not _has_valid_fit(syntax, formulas):
        return None
    reported = len(problems.found)
    arguments = formulas.arguments(syntax, family.signature, family.usage(name))
    form = family.form({argument.name for argument in arguments})
    if form is None and len(problems.found) == reported:
        message = phrase("these arguments do not make a `{name}`", name=name)
        hint = phrase("write {usage}", usage=family.usage(name))
        problems.add(Code.ARGUMENTS, syntax.span, message, hint)
    if form and form.is_around_base and not has_base:
        message = phrase(
            "a `{name}` given by {arguments} needs a base value",
            name=name,
            arguments=listed(form.arguments),
        )
        hint = phrase("put `= value` before the `~`")
        if form.states_interval:
            hint = phrase('put `= value` before the `~`, or add `fit: "interval"`')
        problems.add(Code.INCOMPLETE, syntax.span, message, hint)
    return ir.Distribution(span=syntax.span, name=name, arguments=arguments)


def _has_valid_fit(distribution: Syntax, formulas: Formulas) -> bool:
    """Report a `fit:` that is not "interval"."""
    for argument in distribution.inside("arguments"):
        value = argument.parts[-1]
        if argument.name == "fit" and (value.rule, value.name) != ("string", "interval"):
            message = phrase("`fit` cannot be `{written}`", written=value.written)
            hint = phrase('write `fit: "interval"`, with its quotes, or leave `fit` out')
            formulas.problems.add(Code.ARGUMENTS, value.span, message, hint)
            return False
    return True


def compile_param_change(syntax: Syntax, formulas: Formulas) -> ir.Change:
    """Compile a change to a parameter, from a scenario or from `--set`.

    In the change, the parameter's own name means its value so far.
    """
    name, token, names = syntax.name, syntax.parts[0], formulas.names
    if names.values.get(name, "param") != "param":
        message = phrase(
            "`{name}` is declared with `{keyword}`, and only a `param` can change",
            name=name,
            keyword=names.values[name],
        )
        hint = phrase("change what it depends on")
        if names.values[name] == "person":
            hint = phrase("change the parameters that its distribution reads")
        formulas.problems.add(Code.MISUSED_NAME, token.span, message, hint)
    else:
        formulas.undeclared.require(token, phrase("parameter"), names.of("param"))
    inner, written = formulas.binding([name]), syntax.find("distribution")
    if name in names.of("person"):  # its distribution would only add errors
        written = None
    return ir.Change(
        span=token.span,
        name=name,
        keys=formulas.keys(syntax),
        formula=inner.optional(syntax, "base"),
        distribution=compile_distribution(written, True, inner) if written else None,
    )


def compile_scenario(syntax: Syntax, formulas: Formulas) -> ir.Scenario:
    changes: dict[tuple[str, str], ir.Change] = {}
    for change in (compile_param_change(item, formulas) for item in syntax.all("change")):
        key = change.name, ir.keys_text(change.keys)
        if changes.setdefault(key, change) is not change:
            message = phrase("this scenario already changes `{name}`", name=change.name)
            hint = phrase("keep one of the changes")
            if change.distribution or not changes[key].formula:
                hint = phrase(
                    "give both in one change: `{name} = value ~ distribution(...)`",
                    name=change.name,
                )
            formulas.problems.add(Code.DUPLICATE, change.span, message, hint)
    described = Attributes(syntax.all("attribute"), formulas, "scenario").described(syntax)
    return ir.Scenario(**described, changes=tuple(changes.values()))
