"""A portfolio as a workbook: the league tables, notes on them, and the long table."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from modelspec.report import ratios
from modelspec.report.portfolio.models import ModelNotes
from modelspec.report.portfolio.names import PortfolioNames, marks_of, with_unit
from modelspec.report.portfolio.records import portfolio_provenance, portfolio_records
from modelspec.report.portfolio.tables import (
    absence_notes,
    indicator_at,
    indicator_table,
    reading_notes,
)
from modelspec.report.portfolio.warnings import portfolio_warning_records
from modelspec.report.records import Records, free_column
from modelspec.report.workbook import workbook_of
from modelspec.results.portfolio import League, Row

_LINE = 70  # characters, which is as wide as a column gets


def portfolio_workbook(names: PortfolioNames) -> bytes:
    portfolio, words = names.portfolio, names.words
    rows = [_cells(league, row, names) for league in portfolio.leagues for row in league.rows]
    sheets = {
        "league": _records(rows),
        "notes": _records(list(_notes(names))),
        "results": _with_years_as_text(portfolio_records(portfolio)),
    }
    warnings = portfolio_warning_records(portfolio, words)
    return workbook_of(sheets, portfolio_provenance(names), warnings, words)


def _with_years_as_text(records: Records) -> Records:
    """A sheet would show the number 2025 as 2,025."""
    years = ("price_year", "inflated_from")
    rows = [{**row, **{key: str(row[key] or "") for key in years}} for row in records.rows]
    return Records(records.columns, rows)


def _records(rows: Sequence[Sequence[tuple[str, Any]]]) -> Records:
    """From rows of headings and cells, without the columns that are empty."""
    columns: dict[int, str] = {}
    for i, (heading, _) in enumerate(rows[0]):
        if any(row[i][1] not in (None, "") for row in rows):
            columns[i] = free_column(heading, columns.values())
    return Records(
        [*columns.values()], [{c: row[i][1] for i, c in columns.items()} for row in rows]
    )


def _cells(league: League, row: Row, names: PortfolioNames) -> list[tuple[str, Any]]:
    portfolio, words, marks = names.portfolio, names.words, marks_of(league)
    member, labeller = portfolio.members[row.member], names.labellers[row.member]
    scale = portfolio.cost.scale and words(f"portfolio.{portfolio.cost.scale}")
    gains, cost = names.effect("gains"), names.money(words("portfolio.net_cost"))
    is_doubted = "caution" in labeller.spec.card or member.failed_checks or member.confidential
    is_adjusted = member.cost.year in portfolio.inflation or member.request.changes
    remarks = [
        names.standing(row, marks),
        (is_doubted or is_adjusted) and words("portfolio.see_notes"),
    ]
    comparator = labeller.spec.comparator
    cells: list[tuple[str, Any]] = [
        *((names.dimension(dim), names.label(league, dim)) for dim in league.labels),
        (words("portfolio.rank"), row.rank or marks[row.member, row.strategy]),
        (words("portfolio.intervention"), names.intervention(row)),
        (with_unit(gains, scale), row.whole.gain),
        (", ".join(filter(None, [cost, scale])), row.whole.cost),
        (names.ratio_heading, names.ratio(row.whole)),
        (words("fact.people"), names.people(league, row)),
        (words("fact.note"), ". ".join(str(remark) for remark in remarks if remark)),
        (words("portfolio.running", heading=gains), row.running and row.running.gain),
        (words("portfolio.running", heading=cost), row.running and row.running.cost),
        (words("portfolio.fact_comparator"), comparator and labeller.strategy(comparator)),
    ]
    for name, shared in portfolio.indicators.items():
        value = indicator_at(shared, league, row)
        cells.append((names.indicator(name), value and ratios.cells(value, words)[0]))
    for heading, error in ((gains, row.whole.gain_error), (cost, row.whole.cost_error)):
        cells.append((words("noise.error_of", name=heading), error or None))
    return cells


def _notes(names: PortfolioNames) -> Iterator[list[tuple[str, str]]]:
    """A sheet does not wrap its cells, so a long note takes several rows."""
    portfolio, words, notes = names.portfolio, names.words, ModelNotes(names)
    said = [*notes.alerts(), *notes.adjustments(), *reading_notes(names)]
    said += dict.fromkeys(x for one in portfolio.leagues for x in indicator_table(one, names).notes)
    found = [("", words("fact.note"), text) for text in said]
    for league in portfolio.leagues:
        found += [("", names.place(league), text) for text in absence_notes(league, names)]
    for member in portfolio.present:
        title = names.titles[member.name]
        found += [(title, words("portfolio.caution"), x) for x in notes.plain_caution(member)]
        found += [(title, notes.heading(key), text) for key, text in notes.facts(member).items()]
    headings = [
        words(key) for key in ("portfolio.model", "portfolio.subject", "column.description")
    ]
    for title, subject, text in found:
        for i, line in enumerate(textwrap.wrap(text, _LINE)):
            yield list(zip(headings, ("", "", line) if i else (title, subject, line), strict=True))
