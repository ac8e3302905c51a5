"""Compiles calibration targets and proposed studies."""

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
        data=tuple(
            ir.Datum(span=datum.parts[0].span, name=name, likelihood=_likelihood(datum, inner))
            for name, datum in data.items()
        ),
        cost=attributes.formula("cost"),
        population=attributes.formula("population"),
    )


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
