"""A budget's means and intervals, as tables."""

from collections.abc import Iterator, Mapping, Sequence

from modelspec import ir
from modelspec.arrays import part
from modelspec.report.budget.layout import Labels, budget_places
from modelspec.report.budget.tables import MOST_ROWS, columns, placed_table, rounded, too_long
from modelspec.report.budget.words import BudgetWords
from modelspec.report.estimates import estimate_headings
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table
from modelspec.results.budget import CUMULATIVE, IMPACT, TOTAL_IMPACT, TOTALS
from modelspec.results.psa.budget import BudgetEstimates
from modelspec.results.psa.estimates import Estimate
from modelspec.results.psa.summary import PsaScenarios
from modelspec.results.request import Request

_Row = tuple[str, str, Estimate]  # its two titles, and its estimate at each set of labels


def budget_psa_tables(
    found: BudgetEstimates | None, request: Request, labeller: Labeller
) -> list[Table]:
    if not found:
        return []
    words, rows = BudgetWords(labeller, found.currency), list[_Row]()
    for name in (*ir.BUDGET_ROWS, CUMULATIVE):
        rows += [(words.result(name), *row) for row in _years(found.rows, name, words)]
    headings = [labeller.words("budget.spending"), labeller.words("by.year")]
    table = _table("budget.by_year", headings, rows, words)
    return [table, _notes(found, request, words)]


def budget_psa_scenario_tables(
    found: PsaScenarios, request: Request, labeller: Labeller
) -> list[Table]:
    """The impact in each year and in total, with the scenarios together."""
    if not (base := found[None].budget):
        return []
    words = BudgetWords(labeller, base.currency)
    each = [
        [(year, words.scenario(name), e) for year, e in _years(own.budget.rows, IMPACT, words)]
        for name, own in found.items()
        if own.budget
    ]
    rows = [row for same_year in zip(*each, strict=True) for row in same_year]
    headings = [labeller.words("by.year"), labeller.words("fact.scenario")]
    return [_table("budget.by_scenario", headings, rows, words), _notes(base, request, words)]


def _years(
    estimates: Mapping[str, Estimate], name: str, words: BudgetWords
) -> Iterator[tuple[str, Estimate]]:
    """A result in each year that is shown, and then its total if it has one."""
    whole = estimates[name]
    for year in (years := whole["mean"].labels[ir.BUDGET_YEAR]):
        at = {ir.BUDGET_YEAR: year}
        yield words.year(year), {column: part(array, at) for column, array in whole.items()}
    if name in TOTALS:
        yield words.total(years), estimates[TOTALS[name]]


def _table(key: str, headings: Sequence[str], rows: Sequence[_Row], words: BudgetWords) -> Table:
    title = words.money(words.words(key))
    places = budget_places(estimate["mean"] for *_, estimate in rows)
    if len(places) * len(rows) > MOST_ROWS:
        return too_long(title, words)
    if not places:
        return Table("")
    labels = [at for at in places for _ in rows]
    keys = columns(headings, [row[:2] for _ in places for row in rows])
    cells = [own for at in places for own in _cells([row[2] for row in rows], at, words)]
    return placed_table(
        title, labels, keys, columns(estimate_headings(words.labeller), cells), words
    )


def _cells(estimates: Sequence[Estimate], at: Labels, words: BudgetWords) -> list[list[str]]:
    keys = ("mean", "lower", "upper", "mc_se")
    texts = rounded([float(part(own[key], at)) for own in estimates for key in keys], words)
    return [
        [mean, words.words("value.range", low=low, high=high), error]
        for mean, low, high, error in zip(*(texts[i::4] for i in range(4)), strict=True)
    ]


def _notes(found: BudgetEstimates, request: Request, words: BudgetWords) -> Table:
    notes = words.notes(found.rows[TOTAL_IMPACT]["mean"].labels, request)
    return Table("", notes=[*notes, words.words("budget.interval_of_sum")])
