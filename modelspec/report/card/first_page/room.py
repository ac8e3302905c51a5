"""Fits the start of the authors' assumptions and limitations into the room that the page has left.

Heights are estimates, in lines of a Word card on A4. A printed HTML card is set to about the same.
"""

import math
import re
from collections.abc import Iterable
from itertools import accumulate, takewhile

from modelspec.report.card import markdown
from modelspec.report.tables import Table

_LINES, _WIDTH = 57, 110  # of a page, and the characters in one line
_HEADINGS, _PICTURE, _GAP, _ROW = 7.2, 10.3, 0.35, 1.13
_MOST_LINES, _BOLD_HEADING = 4, 25  # of each excerpt; the second is in characters
_ITEM = re.compile(r"(?m)^(?:[-*+]|\d+\.) +|\n\n")
_SENTENCE_END = re.compile(r"(?:(?<=\w{3}\.)|(?<=[\0)]\.)|(?<=\.\*\*)) (?=[A-ZÁÉÍÓÚ¿])")
_BLOCK = re.compile(r"^[#>]|[|]|```")  # a heading, a quotation, a table or code


def lines_left(paragraphs: Iterable[str], table: Table, *, has_picture: bool) -> float:
    texts = map(markdown.unmarked, filter(None, [*paragraphs, table.title, *table.notes]))
    used = sum(math.ceil(len(text) / _WIDTH) + _GAP for text in texts)
    rows = (math.ceil(sum(map(len, row)) / (0.9 * _WIDTH)) for row in (table.columns, *table.rows))
    return _LINES - _HEADINGS - _PICTURE * has_picture - used - _ROW * sum(rows)


def opening(prose: str, more: str, lines: float) -> markdown.Markdown:
    """The first sentences of some prose, as one paragraph, with `more` if there are others."""
    items = [sentence for item in _ITEM.split(prose) for sentence in _sentences(item)]
    # Word makes up for a line or two with smaller type. Beyond that, there is room only for `more`.
    fewest = 2 if lines > -1 else 1
    room = min(max(math.floor(lines), fewest), _MOST_LINES) * _WIDTH - _BOLD_HEADING
    lengths = [*accumulate(map(len, items))]
    if lengths and lengths[-1] > room:
        room -= len(more)
    kept = (item for item, length in zip(items, lengths, strict=True) if length <= room)
    plain = list(takewhile(lambda item: not _BLOCK.search(item), kept))
    sentences = [item if item.rstrip("*_")[-1:] in ".!?" else f"{item}." for item in plain]
    return markdown.joined([*map(markdown.Markdown, sentences), len(plain) < len(items) and more])


def _sentences(item: str) -> list[str]:
    """An item is kept whole if cutting it would part a pair of Markdown's marks."""
    text = " ".join(item.split())
    pieces = _SENTENCE_END.split(text) if text else []
    marks = (
        (piece.count("**"), piece.replace("**", "").count("*"), piece.count("`"))
        for piece in pieces
    )
    is_safe = not any(count % 2 for own in marks for count in own) and "](" not in text
    return pieces if is_safe else [text]
