"""Parses the text of a spec into syntax trees."""

from modelspec.syntax.parser import parse_file, parse_piece
from modelspec.syntax.tree import SourceText, Syntax, descendants

__all__ = ["SourceText", "Syntax", "descendants", "parse_file", "parse_piece"]
