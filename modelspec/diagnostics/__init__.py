"""Errors and warnings: what went wrong, where, and how to fix it."""

from modelspec.diagnostics.codes import Code
from modelspec.diagnostics.messages import Diagnostic, ModelError, Problems, Span, error
from modelspec.diagnostics.phrases import edited, joined, offering, phrase, translated
from modelspec.diagnostics.wording import figure, grouped, listed, nearest, quoted

__all__ = [
    "Code",
    "Diagnostic",
    "ModelError",
    "Problems",
    "Span",
    "edited",
    "error",
    "figure",
    "grouped",
    "joined",
    "listed",
    "nearest",
    "offering",
    "phrase",
    "quoted",
    "translated",
]
