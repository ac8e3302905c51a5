"""Parses text that is still being written, and keeps all of it that can be read.

A statement with a mistake is left out of its block, and the declaration is parsed again. What comes
of that serves to find names and further mistakes. It is not the model that the author meant.
"""

import re
from dataclasses import dataclass, field
from functools import lru_cache

import lark

from modelspec.diagnostics import ModelError, Problems
from modelspec.syntax.parse_errors import explain, failed_at
from modelspec.syntax.parser import converted, lark_tree
from modelspec.syntax.scanner import Piece, scan
from modelspec.syntax.tree import SourceText, Syntax

_MOST_GAPS = 10  # in one declaration
_BOUNDARY = re.compile(r"[{};\n]")
# An edit changes one declaration, so the others need no parsing.
_cached_tree = lru_cache(maxsize=2_000)(lark_tree)


@dataclass(frozen=True)
class Gap:
    """Text that could not be read, with its comments and the insides of its strings blanked."""

    source: SourceText
    start: int
    text: str
    within: Syntax | None  # the declaration that it was left out of; None if it is a whole one


@dataclass
class Recovered:
    declarations: list[Syntax] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)


def parse_recovering(source: SourceText, problems: Problems) -> Recovered:
    """It reports all that `parse_file` does, and any further mistakes in the same declarations."""
    found = Recovered()
    try:
        pieces = scan(source, 0, len(source.text), problems)
    except ModelError as failure:
        problems.extend(failure.diagnostics)
        return Recovered([], [Gap(source, 0, "", None)])
    for piece in pieces:
        declaration, left_out = None, list[tuple[int, int]]()
        with problems.catching():
            declaration, left_out = _declaration(source, piece, problems)
        if declaration:
            found.declarations.append(declaration)
        for start, end in left_out if declaration else [(0, len(piece.text))]:
            found.gaps.append(Gap(source, piece.start + start, piece.text[start:end], declaration))
    return found


def _declaration(
    source: SourceText, piece: Piece, problems: Problems
) -> tuple[Syntax | None, list[tuple[int, int]]]:
    """What can be read of a piece, and the start and end of each statement that is left out."""
    text, left_out = piece.text, list[tuple[int, int]]()
    mistakes = [at - piece.start for at in piece.mistakes]
    for at in (at for at in mistakes if text[at] == ";"):  # inside brackets, so it ends nothing
        text = f"{text[:at]},{text[at + 1 :]}"
    while len(left_out) <= _MOST_GAPS:
        if mistakes:
            at = mistakes.pop(0)
        else:
            try:
                return converted(_cached_tree(text, "declaration"), source, piece), left_out
            except lark.UnexpectedInput as failure:
                rest = Piece(piece.start, text)
                problems.extend(explain(failure, source, rest, "declaration").diagnostics)
                at = failed_at(failure, rest)
        if not (statement := _statement_around(text, at)):
            break
        start, end = statement
        mistakes = [other for other in mistakes if not start <= other < end]
        text = text[:start] + " " * (end - start) + text[end:]
        left_out.append(statement)
    return None, []


def _statement_around(text: str, at: int) -> tuple[int, int] | None:
    """The innermost statement at an offset, with any block of its own. None outside all blocks."""
    starts = [0]  # of the statement in progress, in each open block
    for mark in _BOUNDARY.finditer(text, 0, at):
        if mark[0] == "{":
            starts.append(mark.end())
        elif mark[0] != "}":
            starts[-1] = mark.end()
        elif len(starts) > 1:
            starts.pop()
    depth = 0
    for mark in _BOUNDARY.finditer(text, at) if len(starts) > 1 else ():
        if not depth and mark[0] != "{":
            return starts[-1], mark.start()
        depth += {"{": 1, "}": -1}.get(mark[0], 0)
    return None
