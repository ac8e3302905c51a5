"""Keeps users' text from acting as Markdown or HTML. Only `Markdown` strings pass as they are."""

import re
from collections.abc import Iterable
from urllib.parse import quote

from modelspec.report.tables import Table

_SPECIAL = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|(?<=\{)[{%]|(?<!\w)#(?=#*(?: |$))")
_OPENS_BLOCK = re.compile(r"^(?:\d+(?=[.)](?: |$))|(?=[-+=](?:[ =-]|$)))")
_TAG = re.compile(r"<(?!https?://[^\s<>\"'`]+>)(?=[A-Za-z/!?])")
_SCRIPTED_LINK = re.compile(r"(\][(:]\s*<?)(?!https?://|mailto:|#)(?=[^\s)]*[:&])", re.IGNORECASE)


class Markdown(str):
    """Text that is already Markdown."""

    def __html__(self) -> str:
        """Jinja's sign of text that it must leave alone."""
        return self


def escaped(value: object) -> Markdown:
    if isinstance(value, str) and hasattr(value, "__html__"):
        return Markdown(value)
    text = _SPECIAL.sub(r"\\\g<0>", re.sub(r"[ \x01-\x1f\x7f\x85\u2028\u2029]+", " ", str(value)))
    text = re.sub(r"&(?=#?\w+;)", "&amp;", text).replace("<", "&lt;").replace(">", "&gt;")
    return Markdown(_OPENS_BLOCK.sub(r"\g<0>\\", text))


def joined(pieces: Iterable[object], between: str = " ") -> Markdown:
    return Markdown(between.join(escaped(piece) for piece in pieces if piece))


def prose(text: str) -> Markdown:
    """An author's own Markdown, without raw HTML or links that run anything."""
    return Markdown(_SCRIPTED_LINK.sub(r"\1#", _TAG.sub("&lt;", text)))


def code(text: str) -> Markdown:
    text = " ".join(text.split())
    if re.search(r"[`|<][A-Za-z/!?]|[`|]", text):  # viewers differ on these inside backticks
        return escaped(text)
    return Markdown(f"`{text}`" if text else "")


def link(address: str) -> Markdown:
    if not re.match(r"https?://", address):
        return escaped(address)
    return Markdown(f"<{quote(address, safe='%/:?&=#+,;@~()')}>")


def table(content: Table) -> Markdown:
    """With its title above it and its notes below."""
    rule = ["--:" if content.is_number(i) else "---" for i in range(len(content.columns))]
    rows = [map(escaped, content.columns), rule, *(map(escaped, row) for row in content.rows)]
    paragraphs = [f"**{escaped(content.title)}**"] if content.title else []
    if content.rows:
        paragraphs.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
    return Markdown("\n\n".join([*paragraphs, *map(escaped, content.notes)]))
