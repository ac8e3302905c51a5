"""Hints for a name that a formula uses, and that is not declared as what it is used for."""

from collections.abc import Collection, Iterable
from itertools import chain

from modelspec.arrays import UNIT_YEARS
from modelspec.compiler.libraries import library_with
from modelspec.compiler.names import Names
from modelspec.diagnostics import nearest, offering, phrase
from modelspec.functions import BUILTINS

_ADVICE = {
    "log": offering(phrase("use `ln` for natural logarithms, or `log10`"), "ln", "log10"),
    "average": offering(phrase("use `mean`"), "mean"),
    "ifelse": phrase("write `if test then a else b`"),
    "pow": phrase("write powers with `^`"),
    "rest": phrase("`rest` stands alone, as the whole chance of a branch"),
    "resto": offering(phrase("write `rest` for the chance that is left"), "rest"),
    **{
        unit + s: offering(
            phrase("a length of time has a number too: `1 {unit}`", unit=unit), f"1 {unit}"
        )
        for unit in UNIT_YEARS
        for s in ("", "s")
    },
}


def value_hint(name: str, sorts: Iterable[Collection[str]], names: Names) -> str:
    if name in names.tracks:
        return phrase(
            "it is a track, which only its own model reads: pass it to a tree or to `next:` "
            "as an argument, or add it to an outcome"
        )
    if name in names.states:
        return phrase(
            "it is a state: inside its model, `headcount({name})` gives the people in it", name=name
        )
    if name in BUILTINS:
        return phrase("it is a function: `{usage}`", usage=BUILTINS[name].signature.usage(name))
    otherwise = phrase(
        'declare it with `param` or `let`; a label goes in quotes: "{name}"', name=name
    )
    return _ADVICE.get(name) or nearest(name, sorted(chain(*sorts)), otherwise)


def function_hint(name: str, names: Names, local: Collection[str]) -> str:
    if name in names.parts:
        return phrase("go on into it with `-> {name}(...)`", name=name)
    if name in names.values or name in local:
        return phrase(
            "it is a value: multiply with `*`, or select with `{name}[dimension: label]`",
            name=name,
        )
    if library := library_with(name):
        hint = phrase("it is in a library: add the line `import {library}`", library=library)
        return offering(hint, f"import {library}", old="")
    usual = phrase("define it with `fn {name}(x) = ...`", name=name)
    return _ADVICE.get(name.lower()) or nearest(name, [*names.functions, *BUILTINS], usual)
