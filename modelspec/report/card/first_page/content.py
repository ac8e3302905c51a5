"""Puts the first page together."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.report.card import markdown
from modelspec.report.card.first_page import answer, room
from modelspec.report.card.first_page.certainty import Certainty
from modelspec.report.card.first_page.figures import some_of
from modelspec.report.card.first_page.focus import leading_comparisons, leading_rows
from modelspec.report.card.first_page.main_table import MainTable
from modelspec.report.card.first_page.one_at_a_time import OneAtATime
from modelspec.report.card.first_page.precision import caveats, precision
from modelspec.report.card.material import Material
from modelspec.report.card.placeholders import Placeholders
from modelspec.report.card.selection import labels_shown
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.tables import Table
from modelspec.report.wording import Wording
from modelspec.results.request import Request

_MOST_INPUTS = 5


@dataclass(frozen=True)
class FirstPage:
    """The first page as a template receives it."""

    setting: str  # the card's labels, and the population, perspective and horizon
    question: str
    proposals: list[str]
    conclusions: list[str]  # on what is preferred
    answers: list[str]
    caution: str
    table: Table
    picture: str  # its placeholder, if there is one
    certainty: list[str]
    failed_tests: int  # of `verify`
    assumed: str  # the first few such inputs
    unsourced: str
    assumptions: str = ""  # the start of the authors' own
    limitations: str = ""


def first_page(
    material: Material,
    content: Mapping[str, Any],
    placeholders: Placeholders | None,
) -> FirstPage:
    """`content` is the rest of the card. `placeholders` is None if it cannot show pictures."""
    results, request, labeller = material.results, material.request, material.labeller
    evaluation, words, prose = results.base_case.evaluation, labeller.words, content["prose"]
    comparisons = leading_comparisons(evaluation.comparisons, request.spec)
    varied = OneAtATime(results, comparisons, request, labeller)
    table = MainTable(results, comparisons, labeller)
    picture = _picture(varied, table) if placeholders else None
    decision, is_pair = varied.decision, bool(request.compare)
    conclusions, after = answer.verdicts(evaluation.comparisons, comparisons, is_pair, decision)
    answers = answer.decision_sentences(comparisons, decision) + after
    if not (request.spec.decision or prose["summary"]):
        answers = _examples(table.values, request.spec, content) or table.sentences()
    if material.increments:
        answers = [words("redact.answer")]
    answers += caveats(comparisons, results.warnings["results"], words)
    certainty = Certainty(varied, request).sentences()
    certainty = [words("redact.certainty")] if material.lacks_robustness else certainty
    if request.spec.individuals and content["failed_checks"]:  # which the page counts next
        certainty.append(words("microsimulation.checks_by_chance"))
    on_chance = " ".join(filter(None, precision(comparisons, decision)))
    page = FirstPage(
        setting=_setting(request, labeller),
        question=prose["question"] or answer.question(request, labeller),
        proposals=answer.proposals(request, labeller),
        conclusions=conclusions,
        answers=answers,
        caution=markdown.Markdown(prose["caution"].replace("\n", "\n> ")),
        table=table.table(material.increments),
        picture=placeholders.add(picture) if placeholders and picture else "",
        certainty=[*filter(None, [on_chance, content["calibration"].summary]), *certainty],
        failed_tests=sum(one.status == "fail" for one in (results.verdicts or {}).values()),
        assumed=some_of(content["assumed"], words, _MOST_INPUTS),
        unsourced=some_of(content["unsourced"], words, _MOST_INPUTS),
    )
    return _with_excerpts(page, content, words)


def _examples(
    values: Mapping[str, LabelledArray], spec: ir.Spec, content: Mapping[str, Any]
) -> list[str]:
    """The authors' own sentences on the main indicators. One speaks only of the first element, so
    it is no answer if there are others."""
    return [
        indicator.example
        for group in content["indicator_groups"]
        for indicator in group.members
        if indicator.name in values and values[indicator.name].values.size == 1
        if spec.indicators[indicator.name].text("example")
    ][:2]


def _setting(request: Request, labeller: Labeller) -> markdown.Markdown:
    spec, words, facts = request.spec, labeller.words, dict[str, str]()
    for dim in request.where:
        labels = [labeller.label(dim, x) for x in labels_shown(spec, request.where, dim)]
        facts[labeller.name(dim)] = some_of(labels, words)
    for key in ("population", "setting", "perspective", "horizon"):
        facts[words(f"fact.{key}")] = labeller.text(spec.header, key)
    if request.changes or request.replaced:  # which may have made the authors' horizon untrue
        del facts[words("fact.horizon")]
    lines = (
        markdown.Markdown(f"**{markdown.escaped(title)}:** {markdown.escaped(text.rstrip('.'))}.")
        for title, text in facts.items()
        if text
    )
    return markdown.joined(lines)


def _with_excerpts(page: FirstPage, content: Mapping[str, Any], words: Wording) -> FirstPage:
    prose = content["prose"]
    paragraphs = [
        *(content["about"], page.setting, page.question, " ".join(page.proposals)),
        " ".join([words("first.answer"), *page.conclusions, *page.answers]),
        *(prose["summary"], page.caution, *content["budget_summary"], *content["scope"]),
        *page.certainty,
        page.assumed and f"{words('card.assumed')} {page.assumed}",
        page.unsourced and f"{words('card.unsourced')} {page.unsourced}",
        words("card.warnings", count=0, codes="") * bool(content["warnings"]),
    ]
    lines = room.lines_left(paragraphs, page.table, has_picture=bool(page.picture))
    lines /= max(1, bool(prose["assumptions"]) + bool(prose["limitations"]))
    return replace(
        page,
        assumptions=room.opening(prose["assumptions"], words("first.more_assumptions"), lines),
        limitations=room.opening(prose["limitations"], words("first.more_limitations"), lines),
    )


def _picture(varied: OneAtATime, table: MainTable) -> Picture | None:
    """The answer with its range; or each population's; or else what the main result turns on."""
    from modelspec.report.plots import first_page as plots

    comparisons, decision = varied.comparisons, varied.decision
    if len(comparisons) == 1:
        spans = {p.strategy: varied.extents(p) for p in comparisons[0].pairs}
        return plots.answer_plane(comparisons[0], spans, decision)
    if comparisons:
        return plots.by_population(leading_rows(comparisons), decision)
    bars = (plots.by_label(name, array, decision) for name, array in table.values.items())
    if picture := next(filter(None, bars), None):
        return picture
    diagram = varied.lone_diagram()
    if not diagram:
        return None
    return plots.widest_swings(diagram, varied.title(diagram), decision.labeller)
