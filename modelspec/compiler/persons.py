"""Compiles a `person`: a value that is drawn once for each individual."""

from dataclasses import replace

from modelspec import ir
from modelspec.compiler.attributes import Attributes, compile_kind
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.parameters import compile_distribution
from modelspec.diagnostics import Code, Problems, phrase
from modelspec.functions import DISTRIBUTIONS
from modelspec.functions.families import Family
from modelspec.syntax import Syntax

_JOINT = {
    "multinormal": phrase(
        "give each value its own `person`, and let one read another: "
        "`person y ~ normal(mean: a + b * x, sd: s)`"
    ),
    "dirichlet": phrase(
        "for one label by its share, write `pick(shares, over: dimension)`; "
        "for a share of each individual's own, `beta(alpha:, beta:)`"
    ),
}
# The families that take no mean and standard deviation, with the arguments that give them those.
_BY_MOMENTS = {
    "beta": "beta(alpha: m * (m * (1 - m) / s^2 - 1), beta: (1 - m) * (m * (1 - m) / s^2 - 1))",
    "gamma": "gamma(shape: (m / s)^2, scale: s^2 / m)",
    "lognormal": "lognormal(meanlog: ln(m^2 / sqrt(m^2 + s^2)), sdlog: sqrt(ln(1 + (s / m)^2)))",
}


def _families() -> dict[str, Family]:
    families = {
        name: replace(family, forms=tuple(f for f in family.forms if not f.is_around_base))
        for name, family in DISTRIBUTIONS.items()
        if name not in _JOINT
    }
    # Like `resample`, it draws a place along a dimension. The compiler reads only its arguments.
    (form,) = families["resample"].forms
    pick = replace(families["resample"], forms=(replace(form, arguments=("weights", "over")),))
    return {**families, "pick": pick}


PERSON_DISTRIBUTIONS = _families()


def compile_person(syntax: Syntax, formulas: Formulas) -> ir.Person | None:
    described = Attributes(syntax.inside("attributes"), formulas, "person").described(syntax)
    kind = compile_kind(syntax.find("kind"), formulas.problems)
    (written,) = syntax.all("distribution")
    if found := _unsuited(written):
        formulas.problems.add(Code.ARGUMENTS, written.span, *found)
        return None
    distribution = compile_distribution(written, False, formulas, PERSON_DISTRIBUTIONS)
    return ir.Person(**described, kind=kind, distribution=distribution) if distribution else None


def warn_of_unread_persons(spec: ir.Spec, problems: Problems) -> None:
    if not spec.persons:
        return
    read = {r.name for r in spec.records() if isinstance(r, ir.Name) and not r.local}
    for person in (person for person in spec.persons.values() if person.name not in read):
        message = phrase("nothing reads `{name}`, so no result differs by it", name=person.name)
        hint = phrase("use it or remove it: a spec with any `person` simulates individuals")
        problems.add(Code.DOUBTFUL_INDIVIDUALS, person.span, message, hint)


def warn_of_separate_labels(spec: ir.Spec, problems: Problems) -> None:
    """A `pick` and a `resample` of one table would give someone two patients' values."""
    picks = [person for person in spec.persons.values() if person.distribution.name == "pick"]
    for person in (one for one in spec.persons.values() if one.distribution.name == "resample"):
        over = person.distribution.over
        for pick in [pick for pick in picks if pick.distribution.over == over][:1]:
            names = {"name": person.name, "dimension": over[0], "pick": pick.name}
            message = phrase(
                "`{name}` takes another label of `{dimension}` than `{pick}` does", **names
            )
            hint = phrase("for the same row, write `let {name} = x[{dimension}: {pick}]`", **names)
            problems.add(Code.DOUBTFUL_INDIVIDUALS, person.span, message, hint)


def _unsuited(distribution: Syntax) -> tuple[str, str] | None:
    """The message and the hint, for the likely ways to write what a `person` cannot take."""
    name = distribution.name
    if name in _JOINT:
        return phrase("a `person` cannot be drawn from a `{name}`", name=name), _JOINT[name]
    if name not in DISTRIBUTIONS:
        return None
    named = {a.name for a in distribution.inside("arguments") if len(a.parts) == 2}
    hint = phrase("write {usage}", usage=PERSON_DISTRIBUTIONS[name].usage(name))
    if name in _BY_MOMENTS and named & {"mean", "sd", "se"}:
        hint = phrase(
            "for a mean m and a standard deviation s, write `{usage}`", usage=_BY_MOMENTS[name]
        )
        if named & {"mean", "sd"}:
            return phrase("a `{name}` takes no `mean:` or `sd:`", name=name), hint
    form = DISTRIBUTIONS[name].form(named)
    if form and form.is_around_base:
        message = phrase(
            "`{usage}` spreads around a base value, and a `person` has none", usage=form.usage(name)
        )
        return message, hint
    return None
