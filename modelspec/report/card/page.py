"""Converts a card's Markdown to a self-contained HTML page."""

from collections.abc import Collection
from html import escape
from typing import Any

import jinja2
from markdown_it.token import Token
from markupsafe import Markup

from modelspec.files import bundled
from modelspec.report.card.highlighting import highlighted
from modelspec.report.card.parsing import ParsedCard
from modelspec.report.card.placeholders import PageBreak, Placeholders, as_html
from modelspec.report.wording import Wording


def page(
    text: str, formulas: Collection[str], placeholders: Placeholders, title: str, words: Wording
) -> str:
    """Render a card's Markdown as HTML, with its diagrams and pictures embedded.

    Inline code is coloured if it is among `formulas`.
    """

    def inline_code(tokens: list[Token], index: int, *_: object) -> str:
        code = tokens[index].content
        return f"<code>{highlighted(code) if code in formulas else escape(code)}</code>"

    card = ParsedCard(text, placeholders)
    rules: dict[str, Any] = card.parser.renderer.rules  # type: ignore[attr-defined]
    rules["code_inline"] = inline_code
    rules["table_open"] = lambda *_: '<div class="wide" tabindex="0"><table>\n'
    rules["table_close"] = lambda *_: "</table></div>\n"
    pieces = card.split(card.parser.renderer.render(card.tokens, card.parser.options, {}))
    body = "".join(piece + ("" if item is None else as_html(item)) for piece, item in pieces)
    # The first page is set apart, so that it can be printed more closely.
    first, page_break, rest = body.partition(f"<p>{as_html(PageBreak())}</p>")
    if page_break:
        body = f'<section class="first-page">\n{first}</section>{rest}'
    frame = (bundled("templates") / "page.html.jinja").read_text(encoding="utf-8")
    return jinja2.Template(frame, autoescape=True, keep_trailing_newline=True).render(
        lang=words.lang,
        title=title,
        body=Markup(body),
        sections=card.sections,
        contents=words("heading.contents"),
    )
