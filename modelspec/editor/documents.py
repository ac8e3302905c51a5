"""A text as an editor holds it, and places in it as the editor counts them.

The compiler counts characters in normalised text. An editor counts UTF-16 units, or bytes, in the
text as it was typed, where an accent may be a character of its own.
"""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from itertools import accumulate

from lsprotocol import types

from modelspec.editor.project import encodable
from modelspec.files import normalised

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Document:
    """Converts between offsets into the normalised text and an editor's positions."""

    def __init__(self, text: str, encoding: str = "utf-16") -> None:
        self.text, self.normal = text, normalised(encodable(text))
        self._codec, self._unit = _CODECS[encoding]
        self._lines = re.split("\r\n|\r|\n", encodable(text))
        self._starts = [0, *accumulate(len(line) + 1 for line in self.normal.split("\n")[:-1])]

    def position(self, offset: int) -> types.Position:
        row = bisect_right(self._starts, offset) - 1
        line, column = self._lines[row], offset - self._starts[row]
        # The longest start of the line with that many characters, so that accents keep their letters.
        ends = range(len(line) + 1)
        end = bisect_right(ends, column, key=lambda end: self._normal_length(row, end)) - 1
        return types.Position(row, self._units(line[:end]))

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def offset(self, position: types.Position) -> int:
        """A position past the end of its line, or of the text, means that end."""
        if (row := position.line) >= len(self._lines):
            return len(self.normal)
        line = self._lines[row]
        end = bisect_left(range(len(line)), position.character, key=lambda n: self._units(line[:n]))
        return self._starts[row] + self._normal_length(row, end)

    def whole(self) -> types.Range:
        end = types.Position(len(self._lines) - 1, self._units(self._lines[-1]))
        return types.Range(types.Position(0, 0), end)

    @property
    def line_end(self) -> str:
        return "\r\n" if "\r\n" in self.text else "\n"

    def _units(self, text: str) -> int:
        return len(text.encode(self._codec)) // self._unit

    def _normal_length(self, row: int, end: int) -> int:
        start = self._lines[row][:end]
        return len(unicodedata.normalize("NFC", start) if row else normalised(start))
