"""What Markdown and HTML show in different ways: diagrams, pictures and anchors.

A template gets a mark for each, which no user's text can hold, and prints it where it belongs.
"""

import base64
import re
from collections.abc import Callable
from html import escape
from urllib.parse import quote

from modelspec.outputs import file_names
from modelspec.report.card import markdown
from modelspec.report.card.diagrams import StateDiagram, TreeDiagram
from modelspec.report.card.mermaid import mermaid
from modelspec.report.card.svg import svg
from modelspec.report.picture import Picture

Insert = TreeDiagram | StateDiagram | Picture | str  # the text is an anchor's name

_MARK = re.compile(r"\0#(\d+)\0")


def _drawn(picture: Picture) -> bytes:
    from modelspec.report.plots.style import rendered

    return rendered(picture, "svg")


class Inserts:
    def __init__(self) -> None:
        self._known: dict[str, Insert] = {}

    def mark(self, insert: Insert) -> markdown.Markdown:
        self._known[key := str(len(self._known))] = insert
        return markdown.Markdown(f"\0#{key}\0")

    def replaced(self, text: str, written: Callable[[Insert], str]) -> str:
        return _MARK.sub(lambda m: written(self._known[m[1]]) if m[1] in self._known else "", text)

    def in_markdown(self, text: str, folder: str) -> tuple[str, dict[str, bytes]]:
        """The text, and the pictures that it expects in `folder`."""
        pictures: list[Picture] = []

        def written(insert: Insert) -> str:
            if isinstance(insert, Picture):
                pictures.append(insert)
                name = file_names(picture.name for picture in pictures)[-1]
                return f"![{markdown.escaped(insert.title)}]({quote(f'{folder}/{name}.svg')})"
            return "" if isinstance(insert, str) else mermaid(insert)

        text = self.replaced(text, written)
        names = file_names(picture.name for picture in pictures)
        return text, {f"{name}.svg": _drawn(p) for name, p in zip(names, pictures, strict=True)}


def as_html(insert: Insert) -> str:
    if isinstance(insert, str):
        return f'<span id="{insert}"></span>'
    if isinstance(insert, Picture):
        data = base64.b64encode(_drawn(insert)).decode()
        image = f'<img alt="{escape(insert.title)}" src="data:image/svg+xml;base64,{data}">'
        return f'<span class="figure">{image}</span>'
    return f'<span class="figure">{svg(insert)}</span>'
