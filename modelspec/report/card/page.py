"""Converts a card's Markdown to a self-contained HTML page."""

import hashlib
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import jinja2
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup

from modelspec.files import bundled
from modelspec.report.card.placeholders import Embedded, Placeholders, as_html
from modelspec.report.wording import Wording


def _sections(tokens: Sequence[Token]) -> list[tuple[str, str]]:
    """Give each second-level heading an anchor, and return the anchors with their headings."""
    found: list[tuple[str, str]] = []
    for token, inline in pairwise(tokens):
        if token.type == "heading_open" and token.tag == "h2":
            token.attrSet("id", anchor := f"section-{len(found) + 1}")
            found.append((anchor, "".join(child.content for child in inline.children or ())))
    return found


def page(text: str, placeholders: Placeholders, title: str, words: Wording) -> str:
    """Render a card's Markdown as HTML, with its diagrams and pictures embedded."""
    # No raw HTML, and no images from elsewhere.
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    rules: dict[str, Any] = parser.renderer.rules  # type: ignore[attr-defined]
    rules["table_open"] = lambda *_: '<div class="wide" tabindex="0"><table>\n'
    rules["table_close"] = lambda *_: "</table></div>\n"
    # The parser does not keep NUL characters, so each placeholder is swapped for a word made from
    # the text's own hash, which the text cannot contain.
    digest, items = hashlib.sha256(text.encode()).hexdigest(), list[Embedded]()

    def stand_in(item: Embedded) -> str:
        items.append(item)
        return f"{digest}x{len(items) - 1}x"

    tokens = parser.parse(placeholders.replaced(text, stand_in))
    sections = _sections(tokens)
    body = parser.renderer.render(tokens, parser.options, {})
    body = re.sub(rf"{digest}x(\d+)x", lambda mark: as_html(items[int(mark[1])]), body)
    frame = (bundled("templates") / "page.html.jinja").read_text(encoding="utf-8")
    return jinja2.Template(frame, autoescape=True, keep_trailing_newline=True).render(
        lang=words.lang,
        title=title,
        body=Markup(body),
        sections=sections,
        contents=words("heading.contents"),
    )
