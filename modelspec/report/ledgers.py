"""The output of `modelspec data`: how each table's file was read, as tables and as records."""

from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np

from modelspec.ledger import Ledger, Reason
from modelspec.report.records import Records
from modelspec.report.tables import Table
from modelspec.report.wording import Wording

_SEPARATORS = {
    ",": "comma",
    ";": "semicolon",
    "\t": "tab",
    "|": "bar",
    " ": "spaces",
    "  ": "spaces",
}
_DECIMALS = {".": "point", ",": "comma"}
_MOST_LINES = 60  # in the table of rows not read; CSV and JSON have them all
_LONGEST_RUN = 6  # a longer run of rows or columns with one reason is shown on one line


def _reason(reason: Reason, words: Wording) -> str:
    return words(f"reason.{reason.name.lower()}")


def _rows_not_read(ledger: Ledger) -> Iterator[tuple[int, Reason, str]]:
    """Yield the line, reason and text of each row that was not read as data, in file order."""
    reasons = {
        line: reason
        for reason, lines in ledger.lines.items()
        if reason is not Reason.DATA
        for line in lines.tolist()
    }
    for line, cells in ledger.cells() if reasons else ():
        if line in reasons:
            yield line, reasons.pop(line), " | ".join(filter(None, cells))
        if not reasons:
            break


def _ranges(numbers: list[int]) -> str:
    """Write rising numbers as ranges, such as "2-14, 16". A long list is shortened with "..."."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    texts = [f"{run[0]}-{run[-1]}" if run[-1] > run[0] else str(run[0]) for run in runs]
    return ", ".join(texts if len(texts) <= 5 else [*texts[:3], "...", texts[-1]])


def _short(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def ledger_tables(ledgers: Mapping[str, Ledger], words: Wording, width: int) -> list[Table]:
    tables = []
    for name, ledger in ledgers.items():
        title = words("data.title", table=name, file=ledger.file)
        tables.append(Table(title, lines=[(2, line) for line in _facts(ledger, words)]))
        tables += [_columns(ledger, words, width), _rows(ledger, words, width)]
    return [table for table in tables if table.rows or table.lines]


def _facts(ledger: Ledger, words: Wording) -> Iterator[str]:
    """Yield the lines that describe a file: its encoding, separators, header and counts of rows."""
    if ledger.sheet:
        yield words("data.sheet", sheet=ledger.sheet)
    if ledger.encoding:
        yield words("data.encoding", encoding=ledger.encoding)
        mark = _SEPARATORS.get(ledger.separator)
        yield words("data.separator", mark=words(f"mark.{mark}") if mark else ledger.separator)
    if Reason.HEADER not in ledger.lines:
        yield words("data.no_header")
        return
    marks = sorted({_DECIMALS[c.decimal] for c in ledger.columns.values() if c.decimal})
    named = [words(f"mark.{mark}") for mark in marks or ["none"]]
    yield words("data.decimal", mark=words.listed(named))
    yield words("data.header", lines=_ranges(ledger.lines[Reason.HEADER].tolist()))
    if Reason.DATA in ledger.lines:
        lines = _ranges(ledger.lines[Reason.DATA].tolist())
        yield words("data.rows_read", count=words.number(ledger.rows_read), lines=lines)
    yield words("data.rows_left_out", count=words.number(ledger.rows_left_out))


def _columns(ledger: Ledger, words: Wording, width: int) -> Table:
    """The table of a file's columns, and how each was used."""
    rows = []
    for reason, same in groupby(ledger.columns.values(), lambda column: column.reason):
        run = list(same)
        if reason is Reason.DATA and len(run) > _LONGEST_RUN:
            named = [(f"{run[0].place}-{run[-1].place}", f"{run[0].name} ... {run[-1].name}")]
        else:
            named = [(str(column.place), column.name) for column in run]
        rows += [[place, _short(name, width // 2), _reason(reason, words)] for place, name in named]
    columns = [words(f"data.{key}") for key in ("column", "name", "role")]
    return Table(words("data.columns"), columns, rows, keys=3)


def _rows(ledger: Ledger, words: Wording, width: int) -> Table:
    """The table of the rows that were not read as data, and why."""
    rows = []
    for reason, same in groupby(_rows_not_read(ledger), lambda row: row[1]):
        run = list(same)
        # Rows that an option names need no second look, and notes can run to pages.
        if len(run) > _LONGEST_RUN and reason.role != "total":
            first = words(
                "data.and_more", text=_short(run[0][2], 24), count=words.number(len(run) - 1)
            )
            rows.append([_ranges([line for line, _, _ in run]), _reason(reason, words), first])
        else:
            rows += [[str(line), _reason(reason, words), text] for line, _, text in run]
    notes = [words("data.more_rows")] if len(rows) > _MOST_LINES else []
    rows = rows[:_MOST_LINES]
    room = width - 6 - sum(max((len(row[i]) for row in rows), default=0) for i in (0, 1)) - 4
    rows = [[lines, reason, _short(text, max(room, 20))] for lines, reason, text in rows]
    columns = [words(f"data.{key}") for key in ("row", "role", "holds")]
    return Table(words("data.other_rows"), columns, rows, keys=3, notes=notes)


def ledger_records(ledgers: Mapping[str, Ledger]) -> Records:
    """Records with a row for each fact about a file, each column, and each row that is not read."""
    rows = []
    for table, ledger in ledgers.items():
        marks = sorted({column.decimal for column in ledger.columns.values() if column.decimal})
        facts = {
            "file": ledger.file,
            "sheet": ledger.sheet,
            "encoding": ledger.encoding,
            "separator": _SEPARATORS.get(ledger.separator, ledger.separator),
            "decimal": " ".join(_DECIMALS[mark] for mark in marks),
            "rows_read": ledger.rows_read,
            "rows_left_out": ledger.rows_left_out,
        }
        rows += [{"name": name, "table": table, "value": v} for name, v in facts.items() if v != ""]
        columns = (("column", c.place, c.reason, c.name) for c in ledger.columns.values())
        others = (("row", *row) for row in _rows_not_read(ledger))
        for name, number, reason, text in (*columns, *others):
            about = {"role": reason.role, "reason": reason.name.lower(), "value": text}
            rows.append({"name": name, "table": table, "number": number, **about})
    return Records(["name", "table", "number", "role", "reason", "value"], rows)
