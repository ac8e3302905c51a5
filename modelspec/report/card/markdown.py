"""Escapes users' text so that it cannot act as Markdown or HTML.

Only strings that are marked as `Markdown` pass unchanged.
"""

import re
from collections.abc import Iterable
from urllib.parse import quote

from modelspec.report.tables import Table

_SPECIAL = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|(?<=\{)[{%]|(?<!\w)#(?=#*(?: |$))")
_OPENS_BLOCK = re.compile(r"^(?:\d+(?=[.)](?: |$))|(?=[-+=](?:[ =-]|$)))")
# Words and numbers that need no escaping, as most cells of a large table are.
_PLAIN = re.compile(r"-?[^\W_]+(?:[,;:]? [^\W_]+|[,.]\d+)*")
_TAG = re.compile(r"<(?!https?://[^\s<>\"'`]+>)(?=[A-Za-z/!?])")
_SCRIPTED_LINK = re.compile(r"(\][(:]\s*<?)(?!https?://|mailto:|#)(?=[^\s)]*[:&])", re.IGNORECASE)
# It opens the inline code of a formula. No user's text can contain it, because of its NULs.
_FORMULA_MARK = "\0=\0"
_FORMULA = re.compile(f"`{_FORMULA_MARK}([^`]*)`")


class Markdown(str):
    """Text that is already Markdown."""

    def __html__(self) -> str:
        """Tell Jinja not to escape this text."""
        return self


def escaped(value: object) -> Markdown:
    """Escape a value as one line of Markdown, unless it is already marked as safe."""
    if isinstance(value, str) and hasattr(value, "__html__"):
        return Markdown(value)
    if isinstance(value, str) and _PLAIN.fullmatch(value):
        return Markdown(value)
    text = _SPECIAL.sub(r"\\\g<0>", re.sub(r"[ \x01-\x1f\x7f\x85\u2028\u2029]+", " ", str(value)))
    text = re.sub(r"&(?=#?\w+;)", "&amp;", text).replace("<", "&lt;").replace(">", "&gt;")
    return Markdown(_OPENS_BLOCK.sub(r"\g<0>\\", text))


def joined(pieces: Iterable[object], between: str = " ") -> Markdown:
    """Escape the pieces that are not empty, and join them."""
    return Markdown(between.join(escaped(piece) for piece in pieces if piece))


def prose(text: str) -> Markdown:
    """Keep an author's own Markdown, but disable raw HTML and links that could run a script."""
    return Markdown(_SCRIPTED_LINK.sub(r"\1#", _TAG.sub("&lt;", text)))


def code(text: str) -> Markdown:
    """Write text as inline code, or as escaped text if it is not safe within backticks."""
    text = " ".join(text.split())
    if re.search(r"[`|<][A-Za-z/!?]|[`|]", text):  # viewers differ on these inside backticks
        return escaped(text)
    return Markdown(f"`{text}`" if text else "")


def formula(text: str) -> Markdown:
    """Write a formula as `code` does, with a mark by which an HTML card knows to colour it."""
    written = code(text)
    return Markdown(f"`{_FORMULA_MARK}{written[1:]}") if written.startswith("`") else written


def formulas_in(text: str) -> set[str]:
    """The formulas that are marked in a text."""
    return set(_FORMULA.findall(text))


def unmarked(text: str) -> str:
    """A text in which formulas are ordinary inline code."""
    return text.replace(_FORMULA_MARK, "")


def message(text: str) -> Markdown:
    """Write a diagnostic's text, in which backticks mark code and all else is plain."""
    pieces = re.split(r"(?<!`)`([^`]+)`(?!`)", text.replace("\0", " "))
    return Markdown("".join(code(x) if i % 2 else escaped(x) for i, x in enumerate(pieces)))


def link(address: str) -> Markdown:
    """Write an HTTP or HTTPS address as a link, and any other address as escaped text."""
    if not re.match(r"https?://", address):
        return escaped(address)
    return Markdown(f"<{quote(address, safe='%/:?&=#+,;@~()')}>")


def table(content: Table) -> Markdown:
    """Write a table as Markdown, with its title above it and its notes below."""
    rule = ["--:" if content.is_number(i) else "---" for i in range(len(content.columns))]
    rows = [map(escaped, content.columns), rule, *(map(escaped, row) for row in content.rows)]
    paragraphs = [f"**{escaped(content.title)}**"] if content.title else []
    if content.rows:
        paragraphs.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
    return Markdown("\n\n".join([*paragraphs, *map(escaped, content.notes)]))
