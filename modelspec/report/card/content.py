"""All that a card's template receives. Users' templates rely on it: see docs/cards.md."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from modelspec import ir
from modelspec.analysis.case import Request
from modelspec.analysis.expectations import check
from modelspec.analysis.survey import Survey, survey
from modelspec.analysis.verify import verify
from modelspec.diagnostics import nearest
from modelspec.report import views
from modelspec.report.card import markdown
from modelspec.report.card.analyses import Analyses, Section
from modelspec.report.card.cheers import checklist
from modelspec.report.card.citations import Citations
from modelspec.report.card.conventions import conventions
from modelspec.report.card.findings import Findings
from modelspec.report.card.inputs import Inputs
from modelspec.report.card.inserts import Inserts
from modelspec.report.card.structure import Structure
from modelspec.report.figures import Figures
from modelspec.report.results import result_tables
from modelspec.report.tables import Table
from modelspec.report.verification import verification_tables
from modelspec.report.voice import Voice


@dataclass(frozen=True)
class Options:
    """`draws` asks for the probabilistic analysis. Markdown links to `pictures`, if that is given."""

    lang: str | None
    html: bool
    template: Path | None
    dsa: bool
    draws: int
    verify: bool
    cheers: bool
    pictures: str | None


def card_content(
    request: Request,
    provenance: Mapping[str, Any],
    options: Options,
    voice: Voice,
    citations: Citations,
    inserts: Inserts,
) -> dict[str, Any]:
    spec, found, seed = request.spec, survey(request), provenance["seed"]
    checks = check(replace(request, changes=(), shown={}))
    inputs, findings = Inputs(found, request, voice, citations), Findings(found, voice, citations)
    analyses = Analyses(request, voice, inserts if options.html or options.pictures else None)
    content = {
        "lang": voice.words.lang,
        "say": lambda key, /, **values: voice.words(key, **values),
        "number": lambda value, digits=5: voice.words.number(value, digits),
        "result": lambda name, /, **labels: _result(found, name, labels, voice),
        "title": voice.text(spec.header, "label"),
        "about": voice.text(spec.header, "about"),
        "facts": _facts(request, provenance, voice, citations),
        "prose": _prose(found, voice, citations),
        "conclusions": findings.conclusions(),
        "headlines": findings.headlines(),
        "assumed": inputs.without_evidence("assumed"),
        "unsourced": inputs.without_evidence("unsourced"),
        "parts": Structure(voice, citations, inserts).parts(),
        "conventions": conventions(found, voice),
        "parameter_groups": inputs.groups,
        "parameter_tables": [inputs.parameter_table(group) for group in inputs.groups],
        "data_table": inputs.data_table(),
        "derived_table": inputs.derived_table(),
        "annex_tables": inputs.annex_tables(),
        "decision": findings.decision(),
        "result_tables": result_tables(found.evaluation, voice),
        "result_pictures": analyses.pictures(views.of_base_case(found.evaluation, request)),
        "indicator_groups": findings.indicator_groups(),
        "scenario_tables": [] if provenance["overrides"]["scenario"] else analyses.scenarios(),
        "sensitivity": analyses.one_way() if options.dsa else Section(),
        "uncertainty": analyses.probabilistic(options.draws, seed) if options.draws else Section(),
        "check_table": findings.check_table(checks),
        "failed_checks": sum(not check.passed for check in checks),
        "verification_tables": verification_tables(verify(request), voice)
        if options.verify
        else [],
        "version": provenance["modelspec"],
        "numpy_version": provenance["numpy"],
        "seed": seed,
        "file_table": _files(provenance["hashes"], voice),
        "rows_table": _rows_read(spec, voice),
    }
    subgroups = any(set(array.dims) - {"strategy"} for array in found.evaluation.results.values())
    return content | {
        "cheers_table": checklist(content, subgroups, voice) if options.cheers else None
    }


def _result(found: Survey, name: str, labels: Mapping[str, Any], voice: Voice) -> str:
    known = found.inputs | found.evaluation.results
    if name not in known:
        raise LookupError(f"the model has no `{name}`: {nearest(name, known)}")
    return Figures(voice).brief(name, known[name].sel(**labels))


def _facts(
    request: Request, provenance: Mapping[str, Any], voice: Voice, citations: Citations
) -> list[tuple[str, str]]:
    spec, header, made = request.spec, request.spec.header, provenance["overrides"]
    only = (
        f"{voice.name(dim)}: {voice.words.listed(voice.label(dim, x) for x in sorted(labels))}"
        for dim, labels in request.where.items()
    )
    files = (f"{table}={file.rpartition('/')[2]}" for table, file in made["data"].items())
    scenarios = [made["scenario"]] if isinstance(made["scenario"], str) else made["scenario"] or ()
    facts = {
        "population": voice.text(header, "population"),
        "setting": voice.text(header, "setting"),
        "horizon": voice.text(header, "horizon"),
        "perspective": voice.text(header, "perspective"),
        "strategies": "; ".join(map(voice.strategy, spec.strategies)),
        "currency": str(header.currency or ""),
        "authors": voice.words.listed(header.authors),
        "version": header.text("version"),
        "based_on": citations.mark(header.sources),
        "note": voice.text(header, "note"),
        "only": "; ".join(only),
        "scenario": "; ".join(voice.title(spec.scenarios[name]) for name in scenarios),
        "changes": markdown.joined(map(markdown.code, [*made["set"], *files]), "; "),
    }
    return [(voice.words(f"fact.{key}"), value) for key, value in facts.items() if value]


def _prose(found: Survey, voice: Voice, citations: Citations) -> dict[str, markdown.Markdown]:
    def written(piece: str | ir.Quotation | ir.Citation) -> str:
        if isinstance(piece, ir.Quotation):
            owner = piece.formula.base if isinstance(piece.formula, ir.Select) else piece.formula
            value = found.quoted[ir.formula_text(piece.formula)]
            return markdown.escaped(Figures(voice).brief(ir.formula_text(owner), value))
        return piece if isinstance(piece, str) else citations.mark(piece.sources)

    sections = {}
    for section in ir.SECTIONS:
        chosen = voice.choose(voice.spec.card, section)
        sections[section] = markdown.prose("".join(map(written, chosen.pieces)) if chosen else "")
    return sections


def _files(hashes: Mapping[str, str], voice: Voice) -> Table:
    rows = [[name.rpartition("/")[2], markdown.code(digest)] for name, digest in hashes.items()]
    return Table("", [voice.words("column.file"), "SHA-256"], rows, 2)


def _rows_read(spec: ir.Spec, voice: Voice) -> Table:
    words = voice.words
    rows = [
        [
            markdown.code(name),
            table.file.rpartition("/")[2],
            *map(words.number, (table.rows_read, table.rows_left_out)),
        ]
        for name, table in spec.tables.items()
    ]
    columns = [words(f"column.{key}") for key in ("table", "file", "rows_read", "rows_left_out")]
    some_left_out = any(table.rows_left_out for table in spec.tables.values())
    return Table("", columns, rows, 2, notes=[words("card.rows_left_out")] if some_left_out else [])
