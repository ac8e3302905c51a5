"""A budget's means and intervals, as tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from modelspec import ir
from modelspec.arrays import part
from modelspec.report import noise
from modelspec.report.budget.layout import Labels, budget_places
from modelspec.report.budget.tables import MOST_ROWS, columns, placed_table, rounded, too_long
from modelspec.report.budget.words import BudgetWords
from modelspec.report.estimates import estimate_headings
from modelspec.report.labeller import Labeller
from modelspec.report.sections import of_analysis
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
    words = BudgetWords(labeller, found.currency)
    tables = [_by_year(own, words) for own in found.with_overall]
    return [*of_analysis("table.in_draws", tables, labeller), _notes(found, request, words)]


def _by_year(found: BudgetEstimates, words: BudgetWords) -> Table:
    rows = list[_Row]()
    for name in (*ir.BUDGET_ROWS, CUMULATIVE):
        rows += [(words.result(name), *row) for row in _years(found.rows, name, words)]
    headings = [words.words("budget.spending"), words.words("by.year")]
    return _table(words.title("budget.by_year", found.summed_over), headings, rows, words)


def budget_psa_scenario_tables(
    found: PsaScenarios, request: Request, labeller: Labeller
) -> list[Table]:
    """The impact in each year and in total, with the scenarios together."""
    if not (base := found[None].budget):
        return []
    words = BudgetWords(labeller, base.currency)
    each = defaultdict(list)  # by what is added up
    for name, summary in found.items():
        for own in summary.budget.with_overall if summary.budget else ():
            years = _years(own.rows, IMPACT, words)
            each[own.summed_over].append([(year, words.scenario(name), e) for year, e in years])
    headings = [labeller.words("by.year"), labeller.words("fact.scenario")]
    tables = []
    for dims in sorted(each, reverse=True):
        rows = [row for same_year in zip(*each[dims], strict=True) for row in same_year]
        tables.append(_table(words.title("budget.by_scenario", dims), headings, rows, words))
    return [*tables, _notes(base, request, words)]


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


def _table(title: str, headings: Sequence[str], rows: Sequence[_Row], words: BudgetWords) -> Table:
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
    values = [float(part(own[key], at)) for own in estimates for key in keys]
    texts = rounded(values, words)
    if words.labeller.spec.individuals:
        errors = [error for error in values[3::4] for _ in keys]
        texts = [
            noise.rounded(value, error, words.words) if error else text
            for value, error, text in zip(values, errors, texts, strict=True)
        ]
    return [
        [mean, words.words("value.range", low=low, high=high), error]
        for mean, low, high, error in zip(*(texts[i::4] for i in range(4)), strict=True)
    ]


def _notes(found: BudgetEstimates, request: Request, words: BudgetWords) -> Table:
    notes = words.notes(found.rows[TOTAL_IMPACT]["mean"].labels, found.groups, request)
    key = "budget.interval_of_sums" if found.groups else "budget.interval_of_sum"
    return Table("", notes=[*notes, words.words(key)])
