"""Turns a card's Markdown into a file of the format that was asked for."""

import re
from pathlib import Path
from typing import Literal, TypeAlias

from modelspec.diagnostics import Code, error, phrase
from modelspec.report.card import markdown
from modelspec.report.card.placeholders import Placeholders
from modelspec.report.wording import Wording

Format: TypeAlias = Literal["markdown", "html", "word"]

FORMATS: dict[str, Format] = {
    ".md": "markdown",
    ".markdown": "markdown",
    ".txt": "markdown",
    ".html": "html",
    ".htm": "html",
    ".docx": "word",
}


def format_of(path: Path) -> Format:
    if found := FORMATS.get(path.suffix.lower()):
        return found
    message = phrase("a card cannot be {file}", file=path.name)
    raise error(Code.REQUEST, None, message, phrase("end its name with `.md`, `.html` or `.docx`"))


def finished(
    text: str, placeholders: Placeholders, title: str, words: Wording, format: Format, folder: str
) -> tuple[bytes, dict[str, bytes]]:
    """The file, and by name the pictures that it links to in `folder`. Only Markdown has links."""
    formulas, text = markdown.formulas_in(text), markdown.unmarked(text)
    if format == "html":
        from modelspec.report.card.page import page

        return page(text, formulas, placeholders, title, words).encode(), {}
    if format == "word":
        from modelspec.report.card.word import document

        return document(text, placeholders, title, words), {}
    text, pictures = placeholders.in_markdown(text, folder)
    text = re.sub(r"\n{3,}", "\n\n", re.sub(r" +\n", "\n", text)).strip() + "\n"
    return text.encode(), pictures
