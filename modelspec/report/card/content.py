"""The variables that a card's template receives. Users rely on them: see docs/reference/templates.md."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from modelspec import ir
from modelspec.diagnostics import nearest, phrase
from modelspec.report import views
from modelspec.report.card import markdown
from modelspec.report.card.analyses import Analyses, Section
from modelspec.report.card.budget import BudgetSections, without_budget
from modelspec.report.card.calibration import calibration_section
from modelspec.report.card.checks import Checks
from modelspec.report.card.citations import Citations
from modelspec.report.card.conventions import conventions
from modelspec.report.card.crossings import crossing_tables
from modelspec.report.card.curves import Curves
from modelspec.report.card.disaggregation import split_tables
from modelspec.report.card.facts import Facts
from modelspec.report.card.findings import Findings
from modelspec.report.card.first_page import first_page
from modelspec.report.card.first_page.precision import simulation_notice
from modelspec.report.card.formats import Format
from modelspec.report.card.indicators import Indicators
from modelspec.report.card.individuals import individual_tables
from modelspec.report.card.inputs import Inputs
from modelspec.report.card.material import Material
from modelspec.report.card.placeholders import PageBreak, Placeholders
from modelspec.report.card.population import Population
from modelspec.report.card.provenance import file_table, rows_table
from modelspec.report.card.structure import Structure
from modelspec.report.card.studies import study_table
from modelspec.report.card.warnings import card_warnings, warning_table
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.noise import sample_tables
from modelspec.report.results import result_tables
from modelspec.report.verification import verification_tables
from modelspec.results.base_case import BaseCase


@dataclass(frozen=True)
class Options:
    """The user's choices for a card."""

    lang: str | None
    format: Format
    template: Path | None  # the user's own template, or None for the bundled one
    cheers: bool  # whether to add the CHEERS checklist
    redact: bool  # whether to blank out what is confidential
    pictures: str | None  # the folder that a card in Markdown links to for its pictures

    @property
    def has_pictures(self) -> bool:
        return self.format != "markdown" or bool(self.pictures)


def card_content(
    material: Material, options: Options, citations: Citations, placeholders: Placeholders
) -> dict[str, Any]:
    """Build the template's variables by name, but for those that need a draft of the card."""
    results, request, labeller = material.results, material.request, material.labeller
    provenance = material.provenance
    analyses = Analyses(request, labeller, placeholders if options.has_pictures else None)
    budget = BudgetSections(results, request, labeller, citations, analyses)
    results = without_budget(results)  # its tables and pictures have their own section
    spec, found, seed = request.spec, results.base_case, provenance["seed"]
    verdicts = results.verdicts
    inputs = Inputs(results, request, labeller, citations)
    findings = Findings(found, labeller)
    population = Population(results, request, labeller)
    facts = Facts(results, request, provenance, labeller, population)
    warnings = card_warnings(results, request, labeller)
    checks = Checks(results, request, labeller, citations)
    structure = Structure(labeller, citations, placeholders, population, results.node_values)
    curves = Curves(results, request, labeller, citations)
    split, split_in_annex = split_tables(results.disaggregation, labeller)
    scenario_tables = analyses.scenarios(results.scenarios) if results.scenarios else []
    scenario_tables += filter(None, [material.scenario_increments])
    content = {
        "lang": labeller.words.lang,
        "say": lambda key, /, **values: labeller.words(key, **values),
        "number": lambda value, digits=5: labeller.words.number(value, digits),
        "result": lambda name, /, **labels: _result(found, name, labels, labeller),
        "title": labeller.text(spec.header, "label"),
        "about": labeller.text(spec.header, "about"),
        "page_break": placeholders.add(PageBreak()),
        "facts": facts.key_facts(citations),
        "scope": [*filter(None, [material.secrecy]), *facts.scope()],
        "simulation": simulation_notice(spec, labeller.words),
        "notices": material.notices,
        "warnings": warnings,
        "warning_table": warning_table(warnings, labeller),
        "prose": _prose(found, labeller, citations),
        "conclusions": findings.conclusions(),
        "headlines": findings.headlines(),
        "budget_summary": budget.summary(),
        "assumed": inputs.without_evidence("assumed"),
        "unsourced": inputs.without_evidence("unsourced") + curves.unsourced(),
        "parts": structure.parts(request),
        "categories": structure.categories(),
        "conventions": conventions(found, request, labeller, population),
        "parameter_groups": inputs.groups,
        "parameter_tables": [inputs.parameter_table(group) for group in inputs.groups],
        "individual_tables": individual_tables(request, labeller, citations),
        "data_table": inputs.data_table(),
        "curve_tables": curves.in_use(),
        "curve_pictures": analyses.curve_pictures(results.curves_to_draw),
        "crossing_tables": crossing_tables(
            results.curves.repairs, labeller, has_draws=bool(results.psa)
        ),
        "alternative_curve_tables": curves.alternatives(),
        "calibration": calibration_section(material, warnings, citations, analyses.placeholders),
        "study_table": study_table(request, labeller, citations),
        "derived_table": inputs.derived_table(),
        "name_table": inputs.name_table(),
        "annex_tables": inputs.annex_tables(),
        "decision": findings.decision(),
        "result_tables": [
            *filter(None, [material.increments]),
            *result_tables(found.evaluation, labeller),
            *sample_tables(found.evaluation.sample, labeller.words),
        ],
        "result_pictures": analyses.pictures(
            views.of_base_case(found.evaluation, request), views.of_trace(results.traces, request)
        ),
        "disaggregated_tables": split,
        "disaggregated_annex_tables": split_in_annex,
        "indicator_groups": Indicators(results, request, labeller, citations).groups(),
        "budget_sections": budget.sections(),
        "scenario_tables": scenario_tables + facts.scenario_notes(),
        "sensitivity": analyses.one_way(results.one_way) if results.one_way else Section(),
        "uncertainty": analyses.probabilistic(results.psa) if results.psa else Section(),
        "about_checks": checks.about(),
        "check_table": checks.table(),
        "failed_checks": checks.failures(),
        "verification_tables": verification_tables(verdicts, labeller) if verdicts else [],
        "version": provenance["modelspec"],
        "numpy_version": provenance["numpy"],
        "seed": seed,
        "file_table": file_table(provenance["hashes"], labeller.words),
        "rows_table": rows_table(spec, labeller.words),
    }
    page = first_page(replace(material, results=results), content, analyses.placeholders)
    return content | {"first_page": page}


def _result(found: BaseCase, name: str, labels: Mapping[str, Any], labeller: Labeller) -> str:
    """Format an input or a result at these labels, for `result(...)` in a template."""
    known = found.inputs | found.evaluation.results
    if name not in known:
        message = phrase("the model has no `{name}`: {hint}", name=name, hint=nearest(name, known))
        raise LookupError(message)
    return ValueFormatter(labeller).summary(name, known[name].sel(**labels))


def _prose(
    found: BaseCase, labeller: Labeller, citations: Citations
) -> dict[str, markdown.Markdown]:
    """Each section of the author's text as Markdown, with quoted values and citations filled in."""

    def written(piece: str | ir.Quotation | ir.Citation) -> str:
        if isinstance(piece, ir.Quotation):
            return markdown.escaped(ValueFormatter(labeller).quotation(piece.formula, found.quoted))
        return piece if isinstance(piece, str) else citations.placeholder(piece.sources)

    sections = {}
    for section in ir.SECTIONS:
        chosen = labeller.translated(labeller.spec.card, section)
        sections[section] = markdown.prose("".join(map(written, chosen.pieces)) if chosen else "")
    return sections
