"""Results as one long, unrounded table for other programs to read, in CSV or JSON."""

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
    """A table in long format, with each row a mapping from column to value.

    A row leaves out the dimensions that its value does not vary by. An undefined value is NaN.
    """

    columns: Sequence[str]
    rows: Sequence[Mapping[str, Any]]

    def cells(self) -> list[list[Any]]:
        """The rows as lists, with None for a cell that is absent or not finite."""
        return [[_or_none(row.get(column)) for column in self.columns] for row in self.rows]


def _or_none(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def long_table(
    results: Mapping[str, Mapping[str, LabelledArray]], order: Iterable[str], values: Sequence[str]
) -> Records:
    """Make records with a row for each element of each result.

    `results` holds, for each name, an array for each of the columns in `values`. `order` gives the
    order of the dimensions' columns.
    """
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
    """A name for a column that we add: `word`, with underscores appended until it is not taken."""
    return free_column(f"{word}_", taken) if word in taken else word


def from_rows(
    rows: Sequence[tuple[str, Mapping[str, str], Sequence[Any]]],
    order: Collection[str],
    values: Sequence[str],
) -> Records:
    """Make records from rows that each have a name, labels, and a cell for each of `values`.

    `order` gives the order of the dimensions' columns.
    """
    columns, used = [free_column(v, order) for v in values], {d for row in rows for d in row[1]}
    return Records(
        ["name", *(dim for dim in order if dim in used), *columns],
        [{"name": n, **at, **dict(zip(columns, cells, strict=True))} for n, at, cells in rows],
    )


def escape_formula(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    looks_like_formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@"))
    return f"'{cell}" if looks_like_formula and label_number(cell) is None else cell


def csv_lines(rows: Iterable[Iterable[object]]) -> str:
    """Write rows as CSV. The caller must already have passed any text through `escape_formula`."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_csv(records: Records) -> str:
    return csv_lines(map(escape_formula, row) for row in (records.columns, *records.cells()))


def as_json(records: Records, provenance: Mapping[str, Any]) -> str:
    rows = [{key: _or_none(value) for key, value in row.items()} for row in records.rows]
    whole = {"layout": JSON_LAYOUT, **provenance, "columns": records.columns, "results": rows}
    return json.dumps(whole, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
