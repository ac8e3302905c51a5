"""Compiles changes and formulas that come from the command line or from Python."""

import unicodedata
from dataclasses import replace

from modelspec import ir
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.names import Names
from modelspec.compiler.parameters import compile_param_change
from modelspec.diagnostics import Problems
from modelspec.files import readable
from modelspec.syntax import SourceText, Syntax, parse_piece


def _parsed(text: str, option: str, rule: str) -> Syntax:
    return parse_piece(SourceText(option, unicodedata.normalize("NFC", readable(text))), rule)


def _as_text(change: Syntax, spec: ir.Spec, formulas: Formulas) -> Syntax:
    """A shell takes the quotes off `--set family="weibull"`, so a bare word will do for text."""
    param = spec.params.get(change.name)
    if not (param and isinstance(param.base, ir.Text)):
        return change

    def quoted(part: Syntax) -> Syntax:
        if part.rule != "base" or not formulas.is_bare_word(word := part.parts[0]):
            return part
        return replace(part, parts=(replace(word, rule="string"),))

    return replace(change, parts=tuple(map(quoted, change.parts)))


def compile_change(text: str, spec: ir.Spec, problems: Problems) -> ir.Change:
    """Compile the text of a `--set` option against a finished spec."""
    formulas = Formulas(Names.in_spec(spec), problems)
    change = compile_param_change(
        _as_text(_parsed(text, "--set", "change"), spec, formulas), formulas
    )
    formulas.undeclared.report(problems)
    return change


def compile_formula(text: str, spec: ir.Spec, problems: Problems, option: str) -> ir.Formula:
    """Compile a formula against a finished spec. Messages name `option` in place of a file."""
    formulas = Formulas(Names.in_spec(spec), problems)
    formula = formulas.formula(_parsed(text, option, "expr"))
    formulas.undeclared.report(problems)
    return formula
