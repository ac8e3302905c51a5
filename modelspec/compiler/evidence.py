"""Compiles calibration targets and proposed studies."""

from collections.abc import Set

from modelspec import ir
from modelspec.compiler.attributes import Attributes
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.names import unique
from modelspec.diagnostics import Code, error, nearest, phrase, quoted
from modelspec.functions.likelihoods import LIKELIHOODS
from modelspec.syntax import Syntax


def compile_target(syntax: Syntax, formulas: Formulas) -> ir.Target:
    return ir.Target(
        **Attributes(syntax.inside("attributes"), formulas, "target").described(syntax),
        observed=formulas.formula(syntax.inside("base")[0]),
        likelihood=_likelihood(syntax, formulas),
    )


def compile_study(syntax: Syntax, formulas: Formulas) -> ir.Study | None:
    formals, inner = formulas.formals(syntax)
    if len(formals) != 1 or formals[0].default:
        message = phrase("a study has one argument, its size, with no default")
        hint = phrase("write `study {name}(n) { sizes: 50, 100, 200; ... }`", name=syntax.name)
        raise error(Code.ARGUMENTS, syntax.parts[0].span, message, hint)
    attributes = Attributes(syntax.all("attribute"), inner, "study")
    attributes.require(syntax, {"sizes": "50, 100, 200"})
    if "cost" in attributes.given:
        attributes.require(syntax, {"population": "1_000 * annuity(10, rate: 3.5%)"})
    data = unique(syntax.all("datum"), formulas.problems)
    if not data:
        hint = phrase(
            "add a line such as `events ~ binomial(n: {size}, p: p_event)`", size=formals[0].name
        )
        message = phrase("this study measures nothing")
        raise error(Code.INCOMPLETE, syntax.parts[0].span, message, hint)
    return ir.Study(
        **attributes.described(syntax),
        size=formals[0],
        sizes=tuple(map(formulas.formula, attributes.values("sizes"))),
        data=tuple(_datum(datum, data.keys() - {name}, inner) for name, datum in data.items()),
        cost=attributes.formula("cost"),
        population=attributes.formula("population"),
    )


def _datum(syntax: Syntax, others: Set[str], formulas: Formulas) -> ir.Datum:
    """It may not read the study's `others`. A name that the model also has means the model's value,
    but as a binomial's `n` it would be taken for the earlier count, so there it is refused too."""
    only_data = others - {*formulas.names.values, *formulas.names.tables, *formulas.local}
    likelihood = _likelihood(syntax, formulas.binding(only_data))
    for argument in likelihood.arguments:
        refused = others - formulas.local if argument.name == "n" else only_data
        for part in ir.descendants(argument.value):
            if isinstance(part, ir.Name) and part.name in refused:
                message = phrase(
                    "`{name}` is another of this study's data, and one cannot depend on another",
                    name=part.name,
                )
                hint = phrase(
                    "split the people into groups that do not overlap, and count each "
                    "as `poisson(mean: n * its_share)`"
                )
                if part.name not in only_data:
                    hint += phrase("; if the model's value is meant, rename the study's")
                formulas.problems.add(Code.ARGUMENTS, part.span, message, hint)
    return ir.Datum(span=syntax.parts[0].span, name=syntax.name, likelihood=likelihood)


def _likelihood(owner: Syntax, formulas: Formulas) -> ir.Likelihood:
    (syntax,) = owner.all("distribution")
    if (name := syntax.name) not in LIKELIHOODS:
        usages = quoted((family.usage(own) for own, family in LIKELIHOODS.items()), last="or")
        hint = nearest(name, LIKELIHOODS, phrase("write {usage}", usage=usages))
        message = phrase("data cannot arise by a `{name}`", name=name)
        raise error(Code.UNKNOWN_NAME, syntax.parts[0].span, message, hint)
    family = LIKELIHOODS[name]
    arguments = formulas.arguments(syntax, family.signature, f"`{family.usage(name)}`")
    return ir.Likelihood(span=syntax.span, name=name, arguments=arguments)
