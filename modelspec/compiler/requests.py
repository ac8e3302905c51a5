"""Compiles changes and formulas that come from the command line or from Python."""

import unicodedata

from modelspec import ir
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.names import Names
from modelspec.compiler.parameters import compile_param_change
from modelspec.diagnostics import Problems
from modelspec.files import readable
from modelspec.syntax import SourceText, Syntax, parse_piece


def _parsed(text: str, option: str, rule: str) -> Syntax:
    return parse_piece(SourceText(option, unicodedata.normalize("NFC", readable(text))), rule)


def compile_change(text: str, spec: ir.Spec, problems: Problems) -> ir.Change:
    """Compile the text of a `--set` option against a finished spec."""
    formulas = Formulas(Names.in_spec(spec), problems)
    change = compile_param_change(_parsed(text, "--set", "change"), formulas)
    formulas.undeclared.report(problems)
    return change


def compile_formula(text: str, spec: ir.Spec, problems: Problems, option: str) -> ir.Formula:
    """Compile a formula against a finished spec. Messages name `option` in place of a file."""
    formulas = Formulas(Names.in_spec(spec), problems)
    formula = formulas.formula(_parsed(text, option, "expr"))
    formulas.undeclared.report(problems)
    return formula
