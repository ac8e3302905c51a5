"""Renders a model card from a model's results."""

import hashlib
from collections.abc import Mapping
from typing import Any

from modelspec.files import read_bytes, readable
from modelspec.report.card import markdown
from modelspec.report.card.cheers import Checklist
from modelspec.report.card.citations import Citations
from modelspec.report.card.confidential import with_secrets_handled
from modelspec.report.card.content import Options, card_content
from modelspec.report.card.formats import finished
from modelspec.report.card.material import Material
from modelspec.report.card.placeholders import Placeholders
from modelspec.report.card.templates import Templates
from modelspec.report.card.warnings import with_notice, with_warnings
from modelspec.report.labeller import Labeller
from modelspec.results.card import CardResults
from modelspec.results.request import Request
from modelspec.results.secrets import Secrets


class CardWriter:
    """Writes a model card as Markdown, HTML or Word."""

    def __init__(self, request: Request, provenance: Mapping[str, Any], options: Options) -> None:
        self.request, self.options = request, options
        self.labeller = Labeller.for_readers(request.spec, options.lang)
        hashes = dict(provenance["hashes"])
        if template := options.template:
            hashes[readable(template.name)] = hashlib.sha256(read_bytes(template, None)).hexdigest()
        self.provenance = {**provenance, "hashes": hashes}

    def write(
        self, results: CardResults, secrets: Secrets | None
    ) -> tuple[bytes, dict[str, bytes]]:
        """Return the card's file, and the pictures that it links to, by name."""
        options, placeholders = self.options, Placeholders()
        material = Material(results, self.request, self.provenance, self.labeller)
        material = with_secrets_handled(material, secrets, redact=options.redact)
        results, request, labeller = material.results, material.request, material.labeller
        citations, templates = Citations(request.spec, placeholders), Templates(options.template)
        content = card_content(material, options, citations, placeholders)
        # References are numbered in order of first citation, so render a draft to find that order.
        # The draft also shows the checklist which sections a user's template keeps.
        checklist = Checklist(results, request, content, labeller) if options.cheers else None
        content |= {"references": [], "cheers_table": checklist and checklist.table(content)}
        draft = templates.render(content)
        content |= {
            "references": citations.references(draft),
            "cheers_table": checklist and checklist.table(templates.sandbox.names_read, draft),
        }
        text = with_warnings(
            templates.render(content),
            content["warnings"],
            labeller.words("heading.summary"),
            lambda name: templates.bundled_block(name, content),
        )
        if (notice := markdown.escaped(content["simulation"])) not in text:
            summary = labeller.words("heading.summary")
            text = with_notice(text, f"> {notice}", summary) or f"{text}\n\n> {notice}\n"
        if options.redact and markdown.escaped(material.secrecy) not in text:
            text += f"\n\n> {markdown.escaped(material.secrecy)}\n"  # a user's template left it out
        form = "{n}" if options.format == "markdown" else "[{n}](#reference-{n})"
        files = finished(
            citations.numbered(text, form),
            placeholders,
            content["title"],
            labeller.words,
            options.format,
            options.pictures or "",
        )
        request.problems.extend(labeller.translation_warnings())
        return files
