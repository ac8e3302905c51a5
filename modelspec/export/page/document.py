"""Writes the page: its script, its style, and what it carries, under a strict security policy."""

import base64
import gzip
import hashlib
import json
import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup

from modelspec.export.page.content import PageModel, PageSettings, page_content
from modelspec.export.page.script import script, source
from modelspec.report.wording import Wording
from modelspec.results.portfolio import Portfolio

_PICTURE = re.compile(r'(?<=src="data:image/svg\+xml);base64,([^"]*)')
_PLAIN = " <>/=:;,.()'-_"  # which an address in an attribute may hold as they are


def web_page(
    models: Sequence[PageModel], portfolio: Portfolio | None, settings: PageSettings
) -> bytes:
    content = page_content(models, portfolio, settings)
    words = Wording(settings.langs[settings.first])
    code, style = script("main.js"), source("page.css")
    policy = [
        "default-src 'none'",
        f"script-src {_digest(code)}",
        "worker-src blob:",
        f"style-src {_digest(style)}",
        "style-src-attr 'unsafe-inline'",  # a card's tables and diagrams have style attributes
        "img-src data:",
        "base-uri 'none'",
        "form-action 'none'",
    ]
    carried = {"content": _packed(content), "worker": _packed(script("worker.js"))}
    for i, model in enumerate(models):
        carried |= {f"card-{i}-{j}": _packed(_card(card)) for j, card in enumerate(model.cards)}
    template = jinja2.Template(
        source("page.html.jinja"), autoescape=True, keep_trailing_newline=True
    )
    page = template.render(
        lang=words.lang,
        title=content["title"][settings.first],
        unable=words("app.unable"),
        policy="; ".join(policy),
        style=Markup(style),
        script=Markup(code),
        carried=carried,
    )
    return page.encode()


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _packed(value: Any) -> str:
    """JSON, compressed, in base 64. No text of a user's can end the element that holds it."""
    text = json.dumps(value, allow_nan=False, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), mtime=0)).decode()


def _card(html: str) -> dict[str, str]:
    """A card's style and its body. Its pictures compress better when they are not in base 64."""

    def as_text(picture: re.Match[str]) -> str:
        drawing = base64.b64decode(picture[1]).decode()
        return "," + quote(re.sub(r"\s*\n\s*", " ", drawing), _PLAIN)

    style = html.partition("<style>")[2].partition("</style>")[0]
    body = html[html.index("<main>") : html.rindex("</main>")].removeprefix("<main>")
    return {"style": style, "body": _PICTURE.sub(as_text, body)}
