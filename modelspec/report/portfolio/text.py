"""A portfolio as plain text."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from modelspec.report.noise import JOINT
from modelspec.report.portfolio.models import ModelNotes
from modelspec.report.portfolio.names import PortfolioNames
from modelspec.report.portfolio.tables import indicator_table, league_table, reading_notes
from modelspec.report.portfolio.warnings import portfolio_warning_lines
from modelspec.report.tables import Table, as_text

_GAP = "  "
_NARROWEST_TEXT, _NARROWEST_NUMBER = 18, 12


def portfolio_text(names: PortfolioNames, width: int, *, with_warnings: bool) -> str:
    portfolio, words, notes = names.portfolio, names.words, ModelNotes(names)
    pieces = []
    for league in portfolio.leagues:
        pieces.append(_wrapped_table(league_table(league, names), width))
        pieces.append(as_text([indicator_table(league, names)], width))
    said = [*reading_notes(names), *notes.adjustments(), *notes.alerts()]
    if differing := [notes.heading(key).lower() for key in notes.differing()]:
        said.append(words("portfolio.differing", facts=words.listed(differing)))
    tables = [Table("", notes=said)]
    for member in portfolio.present:
        lines = [f"{notes.heading(key)}: {text}" for key, text in notes.facts(member).items()]
        lines += [f"{words('portfolio.caution')}: {text}" for text in notes.plain_caution(member)]
        tables.append(Table(names.titles[member.name], lines=[(2, line) for line in lines]))
    if with_warnings and (lines := portfolio_warning_lines(portfolio, words)):
        tables.append(Table(words("heading.warnings"), lines=[(2, line) for line in lines]))
    return "\n".join(piece for piece in [*pieces, as_text(tables, width)] if piece.strip())


def _wrapped_table(table: Table, width: int) -> str:
    """A league table is read across, so its cells are wrapped and its columns stay together."""
    rows = [
        [_printable(x).replace(" ± ", JOINT) for x in row] for row in (table.columns, *table.rows)
    ]
    sizes = _column_sizes(table, rows, width)
    sides = [str.rjust if table.is_number(i) else str.ljust for i in range(len(sizes))]

    def lines(cells: Sequence[str]) -> Iterator[str]:
        for line in zip_longest(*map(textwrap.wrap, cells, sizes), fillvalue=""):
            padded = (side(x, size) for side, x, size in zip(sides, line, sizes, strict=True))
            yield (_GAP + _GAP.join(padded)).rstrip() + "\n"

    rows.insert(1, ["-" * size for size in sizes])
    body = "".join(line for row in rows for line in lines(row)).replace(JOINT, " ± ")
    notes = "\n" + as_text([Table("", notes=table.notes)], width) if table.notes else ""
    return as_text([Table(table.title)], width) + body + notes


def _column_sizes(table: Table, rows: Sequence[Sequence[str]], width: int) -> list[int]:
    """Columns of numbers give way first, since only their headings are long. No number is cut."""
    columns = list(zip(*rows, strict=True))
    sizes, room = [max(map(len, cells)) for cells in columns], width - len(_GAP) * len(columns)
    for i in filter(table.is_number, range(len(sizes))):
        if sum(sizes) > room:
            longest = max(map(len, " ".join(columns[i]).split(" ")))
            sizes[i] = min(sizes[i], max(longest, _NARROWEST_NUMBER))
    texts = [i for i in range(len(sizes)) if not table.is_number(i)]
    while (
        sum(sizes) > room and sizes[widest := max(texts, key=sizes.__getitem__)] > _NARROWEST_TEXT
    ):
        sizes[widest] -= 1
    return sizes


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)
