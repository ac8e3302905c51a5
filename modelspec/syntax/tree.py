"""Syntax trees, and the text that their spans point into."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate

from modelspec.diagnostics import Span


class SourceText:
    """The text of one file, which converts character offsets to lines and columns."""

    def __init__(self, file: str, text: str) -> None:
        self.file, self.text = file, text
        self._lines = text.split("\n")
        self._starts = [0, *accumulate(len(line) + 1 for line in self._lines[:-1])]

    def span(self, start: int, end: int) -> Span:
        """The span from offset `start` to `end`, cut off at the end of its first line."""
        row = bisect_right(self._starts, start) - 1
        line, before = self._lines[row], start - self._starts[row]
        length = max(1, min(end - start, len(line) - before))
        return Span(self.file, row + 1, before + 1, length, line)

    def offset(self, span: Span) -> int:
        """The offset at which a span starts."""
        return self._starts[span.line - 1] + span.column - 1


@dataclass(frozen=True, slots=True)
class Syntax:
    """A node of a syntax tree: a rule of the grammar with its parts, or a token with its text."""

    rule: str  # the rule's name, or the token's type in capitals
    source: SourceText
    start: int  # `start` and `end` are offsets into the source
    end: int
    parts: tuple["Syntax", ...] = ()  # the child nodes
    text: str = ""  # a token's text; a string's is without its quotes

    @property
    def span(self) -> Span:
        return self.source.span(self.start, self.end)

    @property
    def written(self) -> str:
        """This node's source text, exactly as the user wrote it."""
        return self.source.text[self.start : self.end]

    @property
    def plainly_spaced(self) -> str:
        """Its source text, with a plain space for each run of tabs, hard spaces and the like."""
        return re.sub(r"(?:[^\S\n]|[\u200b\ufeff])+", " ", self.written)

    @property
    def name(self) -> str:
        """The text of the first part, which is where every rule keeps its name; or a token's own."""
        return self.parts[0].text if self.parts else self.text

    def all(self, *rules: str) -> list["Syntax"]:
        """The direct children that have any of these rules."""
        return [part for part in self.parts if part.rule in rules]

    def find(self, rule: str) -> "Syntax | None":
        """The first direct child that has this rule, or None."""
        return next(iter(self.all(rule)), None)

    def inside(self, rule: str) -> tuple["Syntax", ...]:
        """The children of the first child that has this rule. Empty if there is no such child."""
        found = self.find(rule)
        return found.parts if found else ()


def descendants(nodes: Iterable[Syntax]) -> Iterator[Syntax]:
    """These nodes and all that they hold, in the order of the text."""
    pending = list(nodes)[::-1]
    while pending:
        yield (syntax := pending.pop())
        pending += syntax.parts[::-1]
