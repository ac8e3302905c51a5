"""One long table with every digit, for programs: as CSV and as JSON."""

import csv
import io
import json
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from modelspec.arrays import LabelledArray, label_number

JSON_LAYOUT = 1


@dataclass(frozen=True)
class Records:
    """A row leaves out the dimensions that its value lacks. An undefined value is NaN."""

    columns: Sequence[str]
    rows: Sequence[Mapping[str, Any]]

    def cells(self) -> list[list[Any]]:
        return [[_or_none(row.get(column)) for column in self.columns] for row in self.rows]


def _or_none(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def long_table(
    results: Mapping[str, Mapping[str, LabelledArray]], order: Iterable[str], values: Sequence[str]
) -> Records:
    """`results` holds, for each name, its arrays by column. `order` is that of the dimensions."""
    rows, used = [], set[str]()
    for name, arrays in results.items():
        first = next(iter(arrays.values()))
        used.update(first.dims)
        columns = {column: array.values.ravel().tolist() for column, array in arrays.items()}
        for i, (labels, _) in enumerate(first.items()):
            row = {"name": name, **dict(zip(first.dims, labels, strict=True))}
            rows.append(row | {column: cells[i] for column, cells in columns.items()})
    return Records(["name", *(dim for dim in order if dim in used), *values], rows)


def free_column(word: str, taken: Collection[str]) -> str:
    """A column of our own gives way to a dimension of the same name."""
    return free_column(f"{word}_", taken) if word in taken else word


def from_rows(
    rows: Sequence[tuple[str, Mapping[str, str], Sequence[Any]]],
    order: Collection[str],
    values: Sequence[str],
) -> Records:
    """Each row is a name, its labels, and a cell for each of `values`."""
    columns, used = [free_column(v, order) for v in values], {d for row in rows for d in row[1]}
    return Records(
        ["name", *(dim for dim in order if dim in used), *columns],
        [{"name": n, **at, **dict(zip(columns, cells, strict=True))} for n, at, cells in rows],
    )


def escape_formula(cell: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe stands first."""
    looks_like_formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@"))
    return f"'{cell}" if looks_like_formula and label_number(cell) is None else cell


def csv_lines(rows: Iterable[Iterable[object]]) -> str:
    """Any text in the rows must already be `inert`."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_csv(records: Records) -> str:
    return csv_lines(map(escape_formula, row) for row in (records.columns, *records.cells()))


def as_json(records: Records, provenance: Mapping[str, Any]) -> str:
    rows = [{key: _or_none(value) for key, value in row.items()} for row in records.rows]
    whole = {"layout": JSON_LAYOUT, **provenance, "columns": records.columns, "results": rows}
    return json.dumps(whole, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
