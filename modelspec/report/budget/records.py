"""A budget's sums and breakdowns for other programs: as arrays, and as a sheet of a workbook."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TypeVar

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.report.budget import layout
from modelspec.report.budget.tables import budget_notes
from modelspec.report.budget.words import BudgetWords
from modelspec.report.labeller import Labeller
from modelspec.report.records import Records, free_column
from modelspec.results.budget import CUMULATIVE, TOTALS, BudgetImpact, summed_name
from modelspec.results.request import Request

_Row = TypeVar("_Row")


def _by_strategy(name: str) -> str:
    return f"by_strategy({name})"


def _starters(name: str) -> str:
    return f"starters({name})"


def _category(name: str, outcome: str, category: str | None, spec: ir.Spec) -> str:
    has_categories = spec.outcomes[outcome].categories
    return f"{name}({outcome}.{category or ir.OTHER})" if has_categories else f"{name}({outcome})"


def _over_years(found: BudgetImpact) -> dict[str, LabelledArray]:
    totals = {TOTALS[name]: series.total for name, series in found.spending.items()}
    return {CUMULATIVE: found.cumulative, **totals}


def _overall(found: BudgetImpact) -> dict[str, LabelledArray]:
    if not (overall := found.overall):
        return {}
    rows = {name: series.by_year for name, series in overall.spending.items()}
    rows |= _over_years(overall)
    return {summed_name(name, overall.summed_over): row for name, row in rows.items()}


def budget_arrays(found: BudgetImpact, spec: ir.Spec) -> dict[str, LabelledArray]:
    """All but the three results. Each has a name of its own, so the rows of one name add up."""
    arrays = _over_years(found) | _overall(found)
    for name in ir.BUDGET_ROWS:
        arrays |= {_category(name, *k, spec): c[name].by_year for k, c in found.by_category.items()}
    arrays |= {_by_strategy(name): series.by_year for name, series in found.by_strategy.items()}
    return arrays | {_starters(name): series.by_year for name, series in found.starters.items()}


def beside(rows: Mapping[str, _Row], taken: Collection[str]) -> dict[str, _Row]:
    """These rows of ours give way to a formula of the same text that `--show` names."""
    return {free_column(name, taken): row for name, row in rows.items()}


def without_budget_rows(rows: Mapping[str, _Row], spec: ir.Spec) -> dict[str, _Row]:
    """For the general tables, since the budget has its own."""
    return {name: row for name, row in rows.items() if not (spec.budget and name in ir.BUDGET_ROWS)}


def row_descriptions(found: BudgetImpact, labeller: Labeller) -> dict[str, tuple[str, str]]:
    """The label and the unit of each of the budget's rows, by its name."""
    words, say = BudgetWords(labeller, found.currency), labeller.words
    outcomes = [outcome for outcome, _ in found.by_category]
    labels = {name: words.result(name) for name in (*TOTALS, *_over_years(found), *_overall(found))}
    people = {}
    for name in ir.BUDGET_ROWS:
        title = words.result(name)
        labels[_by_strategy(name)] = title
        for key in found.by_category:
            row = _category(name, *key, labeller.spec)
            labels[row] = f"{title}: {words.category(*key, outcomes)}"
        people[_starters(name)] = (f"{title}: {say('budget.who_start')}", say("budget.people"))
    return {name: (label, found.currency) for name, label in labels.items()} | people


def budget_sheets(
    found: BudgetImpact | None, request: Request, labeller: Labeller
) -> dict[str, Records]:
    """The tables that `eval` prints, as numbers on one sheet, and their notes on another."""
    if not found:
        return {}
    words, say = BudgetWords(labeller, found.currency), labeller.words
    blocks, dims = layout.blocks(found, words), found.spending[ir.BUDGET_ROWS[0]].total.dims
    columns, amounts = list[str](), layout.amount_headings(blocks[0].rows[0], words)
    for heading in (
        say("column.table"),
        *map(labeller.name, dims),
        say("budget.mix"),
        say("budget.part"),
        *amounts,
        *(say("noise.error_of", name=name) for name in amounts if request.spec.individuals),
    ):
        columns.append(free_column(heading, columns))
    rows = [
        dict(zip(columns, cells, strict=True))
        for b in blocks
        for cells in _sheet_rows(b, dims, labeller)
    ]
    notes = [{say("sheet.notes"): note} for note in budget_notes(found, request, words)]
    return {"budget": Records(columns, rows), "notes": Records([say("sheet.notes")], notes)}


def _sheet_rows(
    block: layout.Block, dims: Sequence[str], labeller: Labeller
) -> Iterator[list[object]]:
    whole = labeller.words("by.total")  # in place of a part or a label, in a row that adds them up
    for at in layout.budget_places(row.by_year for row in block.rows):
        labels = [labeller.label(dim, at[dim]) if dim in at else whole for dim in dims]
        for row in block.rows:
            errors = row.errors(at) if labeller.spec.individuals else []
            yield [block.title, *labels, row.title, row.part or whole, *row.amounts(at), *errors]
