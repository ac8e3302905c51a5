"""From a request to a finished card."""

import hashlib
import re
from collections.abc import Mapping
from typing import Any

from modelspec.analysis.case import Request
from modelspec.diagnostics import Code, quoted
from modelspec.files import read_bytes, readable
from modelspec.report.card.citations import Citations
from modelspec.report.card.content import Options, card_content
from modelspec.report.card.inserts import Inserts
from modelspec.report.card.templates import Templates
from modelspec.report.voice import Voice


def render_card(
    request: Request, provenance: Mapping[str, Any], options: Options
) -> tuple[str, dict[str, bytes]]:
    """The card, and the pictures that it links to."""
    spec, inserts, template = request.spec, Inserts(), options.template
    voice, citations = Voice.for_readers(spec, options.lang), Citations(spec, inserts)
    hashes = dict(provenance["hashes"])
    if template:
        hashes[readable(template.name)] = hashlib.sha256(read_bytes(template, None)).hexdigest()
    content = card_content(
        request, {**provenance, "hashes": hashes}, options, voice, citations, inserts
    )
    templates = Templates(template)
    draft = templates.render(content | {"references": []})
    text = templates.render(content | {"references": citations.references(draft)})
    if options.html:
        from modelspec.report.card.page import page

        text = citations.numbered(text, "[{n}](#reference-{n})")
        text, pictures = page(text, inserts, content["title"], voice.words), dict[str, bytes]()
    else:
        text, pictures = inserts.in_markdown(
            citations.numbered(text, "{n}"), options.pictures or ""
        )
        text = re.sub(r"\n{3,}", "\n\n", re.sub(r" +\n", "\n", text)).strip() + "\n"
    if missing := list(voice.untranslated):
        message = (
            f"with no `{voice.words.lang}` translation, these stand as written: {quoted(missing)}"
        )
        hint = f'add them, as in `label.{voice.words.lang}: "..."`'
        request.problems.add(Code.UNTRANSLATED, None, message, hint)
    return text, pictures
