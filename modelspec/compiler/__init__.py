"""Compiles syntax trees and data files to the IR.

It checks names and structure, and evaluates nothing.
"""

from modelspec.compiler.circles import check_circles
from modelspec.compiler.imports import Reader
from modelspec.compiler.requests import compile_change, compile_formula
from modelspec.compiler.spec import compile_declarations, compile_spec

__all__ = [
    "Reader",
    "check_circles",
    "compile_change",
    "compile_declarations",
    "compile_formula",
    "compile_spec",
]
