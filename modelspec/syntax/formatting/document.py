"""A spec as the formatter sees it: its syntax trees, and its tokens with the comments among them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from modelspec.diagnostics import Problems
from modelspec.files import normalised
from modelspec.syntax.parser import parse_file
from modelspec.syntax.scanner import TOKEN
from modelspec.syntax.tree import SourceText, descendants

OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")
_LINE_END = re.compile(r"\r\n?|\n")
# The grammar's marks of two characters that leave no token in a tree.
_LONG_MARK = re.compile(r"[-−]>|\+[-−=]")


@dataclass(frozen=True, slots=True)
class Token:
    """A word, number, string, mark or comment."""

    text: str  # normalised, as the parser reads it
    saved: str  # as the file has it
    start: int  # the offset in the normalised text
    breaks: tuple[str, ...]  # the line ends between the token before and this one, as saved

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def is_comment(self) -> bool:
        return self.text.startswith("#")


class Document:
    """Parses a text as it was saved. Syntax errors go to `problems`."""

    def __init__(self, saved: str, file: str, problems: Problems) -> None:
        self.source = SourceText(file, normalised(saved))
        self.declarations = parse_file(self.source, problems)
        self.nodes = list(descendants(self.declarations))
        # A line that the formatter adds ends as most others do.
        counts = Counter(_LINE_END.findall(saved))
        self.usual_line_end: str = max(counts, key=counts.__getitem__, default="\n")

        self.tokens: list[Token] = []
        breaks: list[str] = []
        saved, saved_start = saved.removeprefix("\ufeff"), 0
        for start, text in self._pieces():
            saved_end = _saved_end(saved, saved_start, text)
            piece, saved_start = saved[saved_start:saved_end], saved_end
            if text == "\n":
                breaks.append(piece)
            elif text.strip().strip("\u200b\ufeff"):
                self.tokens.append(Token(text.rstrip(), piece.rstrip(), start, tuple(breaks)))
                breaks = []
        self.last_line_end = breaks[0] if breaks else self.usual_line_end

    def _pieces(self) -> Iterator[tuple[int, str]]:
        """The normalised text, cut into tokens and white space, each with its offset."""
        text, start = self.source.text, 0
        # The trees know best, since the scanner sees `<=` as two marks.
        ends = {node.start: node.end for node in self.nodes if node.rule.isupper()}
        while found := _LONG_MARK.match(text, start) or TOKEN.match(text, start):
            end = ends.get(start, found.end())
            yield start, text[start:end]
            start = end


def _saved_end(saved: str, start: int, piece: str) -> int:
    """Where a piece of normalised text ends in the saved text, given where it starts there."""
    if saved.startswith(piece, start):
        return start + len(piece)
    # Both have the same length once every accent is a character of its own.
    end, left = start, len(unicodedata.normalize("NFD", piece))
    while left > 0 and end < len(saved):
        left -= len(unicodedata.normalize("NFD", saved[end]))
        end += 2 if saved.startswith("\r\n", end) else 1
    return end
