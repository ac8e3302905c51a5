"""A card's table of the studies that a spec proposes."""

from dataclasses import replace

from modelspec import ir
from modelspec.report.card import markdown
from modelspec.report.card.citations import Citations
from modelspec.report.card.inputs import source_text
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table, text_table
from modelspec.results.request import Request


def study_table(request: Request, labeller: Labeller, citations: Citations) -> Table:
    """It gives formulas and never their values, so that it holds nothing to redact."""
    words, rows = labeller.words, []

    def written(formula: ir.Formula | None) -> str:
        if isinstance(formula, ir.Number) and not formula.unit:
            return words.number(formula.value, 8)
        return markdown.formula(ir.formula_text(formula)) if formula else ""

    for study in request.spec.studies.values():
        data = (f"{one.name} ~ {ir.distribution_text(one.likelihood)}" for one in study.data)
        sizes = markdown.joined(map(written, study.sizes), "; ")
        is_cited = study.sources or study.assumed  # a proposal needs no source
        rows.append(
            [
                labeller.title(study),
                " ".join(filter(None, (labeller.text(study, key) for key in ("about", "note")))),
                markdown.joined(map(markdown.formula, data), "; "),
                markdown.joined([markdown.code(study.size.name), sizes], " = "),
                written(study.cost),
                written(study.population),
                source_text(study, request, words, citations) if is_cited else "",
            ]
        )
    keys = ["studies.study", "column.description", "studies.data", "studies.sizes", "studies.cost"]
    table = text_table([*map(words, [*keys, "studies.population", "column.source"])], rows)
    note = markdown.joined([words("studies.about"), markdown.Markdown("`modelspec evsi`.")])
    return replace(table, notes=[note]) if rows else table
