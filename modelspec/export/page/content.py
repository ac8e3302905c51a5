"""Everything that a page carries but its cards. `templates/app/data.d.ts` has the layout."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.analysis.interactive import InteractiveModel, Variant
from modelspec.analysis.portfolio.labels import SharedLabel
from modelspec.diagnostics import Code, Diagnostic
from modelspec.export.page.graph import Arrays, GraphWriter, Json
from modelspec.export.page.inputs import inputs_of
from modelspec.export.page.languages import Languages, for_readers
from modelspec.export.page.league import league_of
from modelspec.export.page.pickers import pickers_of
from modelspec.export.page.results import ResultsWriter
from modelspec.report.card.caution import plain_caution
from modelspec.report.labeller import Labeller
from modelspec.report.titles import with_names
from modelspec.report.wording import Wording
from modelspec.results.headlines import headline_names
from modelspec.results.portfolio import Portfolio
from modelspec.results.provenance import scenarios_applied
from modelspec.results.warnings import travelling, without_folders
from modelspec.version import __version__

_FACTS = ("population", "setting", "horizon", "perspective")
# The groups of phrases that the script reads.
_GROUPS = (
    *("number", "list", "value", "name", "decision", "ratio", "first", "dsa", "psa", "budget"),
    *("portfolio", "plot", "column", "heading", "trace", "fact", "app", "app_fault"),
)


@dataclass(frozen=True)
class PageModel:
    name: str  # its file's
    model: InteractiveModel
    languages: Languages
    provenance: Mapping[str, Any]
    cards: Sequence[str]  # as HTML, in each language; or none


@dataclass(frozen=True)
class PageSettings:
    langs: Sequence[str]  # each a code or a file of wording
    first: int  # the one that it opens in
    title: str | None
    where: Mapping[str, Sequence[SharedLabel]]  # the labels that it opens at
    draws: int
    seed: int


def page_content(
    models: Sequence[PageModel], portfolio: Portfolio | None, settings: PageSettings
) -> Json:
    arrays, wordings = Arrays(), list(map(Wording, settings.langs))
    picked = {own.name: own.model.variants[None].picked for own in models}
    pickers = pickers_of({own.name: own.languages for own in models}, picked, settings.where)
    titles = _titles(models)
    default = [words("portfolio.title") for words in wordings] if portfolio else titles[0]
    written = [_model(own, title, arrays) for own, title in zip(models, titles, strict=True)]
    return {
        "version": __version__,
        "languages": [{"code": words.lang, "words": _phrases(words)} for words in wordings],
        "language": settings.first,
        "title": [settings.title or text for text in default],
        "pickers": pickers,
        "models": written,
        "league": portfolio and league_of(portfolio, pickers, settings.langs),
        "draws": settings.draws,
        "seed": settings.seed,
        "arrays": arrays.encoded,
    }


def _phrases(words: Wording) -> dict[str, str]:
    own = {key: text for key, text in words.phrases.items() if key.partition(".")[0] in _GROUPS}
    is_unnamed = words.lang != "en" and own["app.language"] == Wording()("app.language")
    return own | ({"app.language": words.lang} if is_unnamed else {})


def _titles(models: Sequence[PageModel]) -> list[list[str]]:
    """Each model's in every language. Two with the same title are told apart by their files."""
    names = [own.name for own in models]
    written = [own.languages.text(own.languages.spec.header, "label") for own in models]
    by_language = (
        with_names([title or name for title, name in zip(titles, names, strict=True)], names)
        for titles in zip(*written, strict=True)
    )
    return list(map(list, zip(*by_language, strict=True)))


def _model(own: PageModel, title: list[str], arrays: Arrays) -> Json:
    languages, spec, quoted = own.languages, own.languages.spec, own.model.base_case.quoted
    facts = [(languages.phrase(f"fact.{key}"), languages.text(spec.header, key)) for key in _FACTS]
    currency = spec.header.currency
    facts += [(languages.phrase("fact.currency"), languages.each(lambda _: str(currency or "")))]
    authors = "; ".join(spec.header.authors)
    facts += [(languages.phrase("fact.authors"), languages.each(lambda _: authors))]
    return {
        "name": own.name,
        "title": title,
        "facts": [fact for fact in facts if any(fact[1])],
        "caution": languages.each(lambda labeller: plain_caution(labeller, quoted)),
        "alerts": languages.each(partial(_alerts, own)),
        "strategies": [
            {"name": n, "title": languages.title(x)} for n, x in spec.strategies.items()
        ],
        "variants": [_variant(own, name, arrays) for name in own.model.variants],
        "hasCard": bool(own.cards),
    }


def _alerts(own: PageModel, labeller: Labeller) -> list[str]:
    """On what is confidential, on checks that fail, and on changes that the page was written with."""
    spec, words, found = labeller.spec, labeller.words, []
    if secrets := [labeller.title(param) for param in spec.params.values() if param.confidential]:
        found.append(words("app.confidential", names="; ".join(secrets)))
    if count := own.model.failed_checks:
        found.append(words("app.failed_checks", count=count))
    overrides = own.provenance["overrides"]
    scenarios = (labeller.title(spec.scenarios[x]) for x in scenarios_applied(own.provenance))
    changes = [*(words("table.scenario", name=name) for name in scenarios), *overrides["set"]]
    changes += [f"{table}={file.rpartition('/')[2]}" for table, file in overrides["data"].items()]
    return [*found, words("app.written_with", changes="; ".join(changes))] if changes else found


def _variant(own: PageModel, name: str | None, arrays: Arrays) -> Json:
    languages, request, variant = own.languages, own.model.request, own.model.variants[name]
    scenario = request.spec.scenarios[name] if name else None
    graph = GraphWriter(variant, arrays, languages)
    headlines = headline_names(request.spec, own.model.base_case.evaluation)
    results = ResultsWriter(variant, graph, headlines)

    def warned(warning: Diagnostic) -> list[str]:
        return languages.each(partial(_warning, without_folders(warning, request.spec)))

    return {
        "scenario": name or "",
        "title": languages.title(scenario) if scenario else languages.phrase("dsa.base"),
        "about": languages.text(scenario or ir.Described(span=variant.program.span), "about"),
        "changes": [change.name for change in scenario.changes] if scenario else [],
        "inputs": list(inputs_of(request, variant, graph)),
        "results": results.results(),
        "decision": results.decision(),
        "budgets": results.budgets(),
        "traces": results.traces(),
        "hasPeople": variant.program.people is not None,
        "warnings": list(map(warned, travelling(variant.warnings))),
        "notices": [
            {
                "condition": graph.node(notice.condition),
                "text": warned(notice.warning),
                "isRepair": notice.warning.code == Code.CURVES_REPAIRED.value,
            }
            for notice in variant.notices
        ],
        "expected": _expected(variant, graph),
        "graph": graph.finished(),
    }


def _warning(warning: Diagnostic, labeller: Labeller) -> str:
    place = labeller.words.message(warning.where)
    text = for_readers(warning.message, labeller) + (f" ({place})" if place else "")
    return f"{warning.code}: {text}"


def _expected(variant: Variant, graph: GraphWriter) -> list[Json]:
    found, codes = [], {text: code for code, text in enumerate(variant.program.texts)}
    for name, expected in variant.expected.items():
        node, values = variant.program.outputs[name], expected.values
        if node.kind.is_text:  # the two Programs number their texts differently
            own = np.array([*(codes.get(text, -1) for text in expected.texts), np.nan])
            values = own[np.nan_to_num(values, nan=-1).astype(int)]
        slack = expected.slack if np.isfinite(expected.slack) else 0
        stored = graph.arrays.stored(values)
        found.append({"name": name, "node": graph.node(node), "values": stored, "slack": slack})
    return found
