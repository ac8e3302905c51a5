"""Decides the space between two tokens on one line."""

import re
from collections.abc import Iterator

from modelspec.syntax.formatting.document import Document, Token
from modelspec.syntax.tree import Syntax, descendants

_NO_SPACE_BEFORE = (")", "[", "]", ",", ";", ":", ".", "%", "^")
_NO_SPACE_AFTER = ("(", "[", ".", "^")
_SIGNS = ("+", "-", "−")
_TIGHT_SUBTRACTION = re.compile(r"[\d.]+[-−] ?[\d.]+")


class Spacing:
    """One space separates two tokens, with the exceptions that are found here."""

    def __init__(self, document: Document) -> None:
        self._text = document.source.text
        self._joined_to_left: set[int] = set()  # the offsets of tokens
        self._joined_to_right: set[int] = set()
        for node in document.nodes:
            if node.rule in ("arguments", "signature"):
                self._joined_to_left.add(node.start)
            elif node.rule == "unary" and node.parts[0].rule == "ADD":
                self._joined_to_right.add(node.parts[0].start)
            elif node.rule == "kind" and len(node.all("NAME")) == 2:  # as in `BRL/USD`
                self._joined_to_right.add(node.parts[0].start)
                self._joined_to_left.add(node.parts[1].start)
        self._kept = {
            offset
            for node in kept_as_written(document)
            for offset in range(node.start + 1, node.end)
        }

    def between(self, left: Token, right: Token) -> str:
        if right.start in self._kept:
            return self._text[left.end : right.start]
        if left.text in _SIGNS and right.text in _SIGNS:  # `+-` is another mark
            return " "
        is_joined = (
            left.text in _NO_SPACE_AFTER
            or right.text in _NO_SPACE_BEFORE
            or left.start in self._joined_to_right
            or right.start in self._joined_to_left
            or (left.text, right.text) == ("{", "}")
        )
        return "" if is_joined else " "


def kept_as_written(document: Document) -> list[Syntax]:
    """The formulas whose spaces stay, since the compiler judges them by their text.

    With other spaces an error could become a number, or a number an error. A formula with a line
    break in it needs no care, since the break stays and settles the matter.
    """
    found = (formula for node in document.nodes for formula in _judged_by_text(node))
    return [formula for formula in found if "\n" not in formula.written]


def _judged_by_text(node: Syntax) -> Iterator[Syntax]:
    if node.rule == "selector":
        # `x[age: 14-10]` is refused as a band without quotes, and `x[age: 14 - 10]` is 4.
        key = node.parts[1]
        if _TIGHT_SUBTRACTION.fullmatch(key.plainly_spaced):
            yield key
    elif node.rule == "labels" or (node.rule == "attribute" and node.name == "where"):
        # `-5` is a plain number there, and `- 5` is refused.
        for part in descendants(node.parts):
            if part.rule == "unary" and [inner.rule for inner in part.parts] == ["ADD", "number"]:
                yield part
