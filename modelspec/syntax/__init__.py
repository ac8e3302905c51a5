"""Parses the text of a spec into syntax trees."""

from modelspec.syntax.parser import parse_file, parse_piece
from modelspec.syntax.tree import SourceText, Syntax

__all__ = ["SourceText", "Syntax", "parse_file", "parse_piece"]
