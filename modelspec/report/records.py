"""Results as one long, unrounded table for other programs to read, in CSV or JSON."""

import csv
import io
import json
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, product
from typing import Any

from modelspec.arrays import LabelledArray, label_number

JSON_LAYOUT = 1


@dataclass(frozen=True)
class Records:
    """A table in long format, with each row a mapping from column to value.

    A row leaves out the dimensions that its value does not vary by. An undefined value is NaN.
    """

    columns: Sequence[str]
    rows: Collection[Mapping[str, Any]]

    def cells(self) -> list[list[Any]]:
        """The rows as lists, with None for a cell that is absent or not finite."""
        return list(self.lines())

    def lines(self) -> Iterator[list[Any]]:
        """The same, one row at a time."""
        return (_cells(row, self.columns) for row in self.rows)


def _cells(row: Mapping[str, Any], columns: Iterable[str]) -> list[Any]:
    return [
        None if isinstance(cell, float) and not math.isfinite(cell) else cell
        for cell in map(row.get, columns)
    ]


@dataclass(frozen=True)
class _ArrayRows:
    """A row for each element of each result. They are made as they are read, to save memory."""

    results: Mapping[str, Mapping[str, LabelledArray]]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for name, arrays in self.results.items():
            labels = _first(arrays).labels
            keys = ["name", *labels, *arrays]
            cells = zip(*(array.values.ravel().tolist() for array in arrays.values()), strict=True)
            for at, own in zip(product(*labels.values()), cells, strict=True):
                yield dict(zip(keys, (name, *at, *own), strict=True))

    def __len__(self) -> int:
        return sum(_first(arrays).values.size for arrays in self.results.values())

    def __contains__(self, row: object) -> bool:
        return any(row == own for own in self)


def _first(arrays: Mapping[str, LabelledArray]) -> LabelledArray:
    return next(iter(arrays.values()))


def long_table(
    results: Mapping[str, Mapping[str, LabelledArray]], order: Iterable[str], values: Sequence[str]
) -> Records:
    """Make records with a row for each element of each result.

    `results` holds, for each name, an array for each of the columns in `values`. `order` gives the
    order of the dimensions' columns.
    """
    used = {dim for arrays in results.values() for dim in _first(arrays).dims}
    return Records(["name", *(dim for dim in order if dim in used), *values], _ArrayRows(results))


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
    return csv_lines(map(escape_formula, row) for row in chain([records.columns], records.lines()))


def as_json(records: Records, provenance: Mapping[str, Any]) -> str:
    """Each level is indented by one space. With `indent`, `json` is several times slower and keeps
    every token in memory, so the rows get their line breaks from the separator."""
    head = {"layout": JSON_LAYOUT, **provenance, "columns": records.columns, "results": []}
    text = json.dumps(head, indent=1, ensure_ascii=False, allow_nan=False)
    if not records.rows:
        return text + "\n"
    encoder = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",\n   ", ": "))
    rows = (encoder.encode(dict(zip(row, _cells(row, row), strict=True))) for row in records.rows)
    body = ",\n".join(f"  {{\n   {row[1:-1]}\n  }}" for row in rows)
    return text.removesuffix("]\n}") + f"\n{body}\n ]\n}}\n"
