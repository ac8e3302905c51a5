"""Colours a formula for an HTML card. `templates/page.html.jinja` has a style for each class."""

import re
from collections.abc import Iterator
from html import escape

_TOKEN = re.compile(
    r"""(?P<string>"(?:\\.|[^"\\])*")
      |(?P<number>\.?\d[\d_.]*(?:[eE][-+]?\d+)?(?:\ ?%|\ (?:year|month|week|day|cycle)s?\b)?)
      |(?P<name>\w+)
      |(?P<space>\s+)
      |(?P<sign>.)""",
    re.VERBOSE,
)
_BEFORE_A_VALUE = re.compile(r"(?:if|not|by)\b|set(?= \w+ = )")
_AFTER_A_VALUE = re.compile(r"(?:then|else|and|or|every|for|after|per \w+|on entry)\b")
_DELAY = re.compile(r"after [\w(]")  # a jump's delay may stand alone, with no value before it


def highlighted(formula: str) -> str:
    """A formula as HTML, with all its text escaped."""
    return "".join(
        f'<span class="{style}">{escape(text)}</span>' if style else escape(text)
        for text, style in _pieces(formula)
    )


def _pieces(formula: str) -> Iterator[tuple[str, str]]:
    """Yield each piece of a formula with its CSS class, or with "" if it stays plain.

    Words such as `per` and `after` may also be names. They are keywords only after a value.
    """
    at, follows_value = 0, bool(_DELAY.match(formula))
    while token := _TOKEN.match(formula, at):
        text, kind, style = token[0], token.lastgroup, ""
        keywords = _AFTER_A_VALUE if follows_value else _BEFORE_A_VALUE
        if keyword := keywords.match(formula, at):
            text, style = keyword[0], "keyword"
            follows_value = text.startswith(("per", "on"))  # these two need no value after them
        elif kind == "sign":
            follows_value = text in ")]"
        elif kind in ("string", "number"):
            style, follows_value = kind, True
        elif kind == "name":
            style, follows_value = "function" if formula.startswith("(", token.end()) else "", True
        yield text, style
        at += len(text)
