"""A file as numbered rows of cells, before anything is known of what they mean."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import TypeAlias

from modelspec.data.column import Cell, tidy
from modelspec.diagnostics import Code, ModelError, Span, error

Row: TypeAlias = tuple[int, Sequence[Cell]]  # its line, counted from 1, and its cells

_PACKED = re.compile(r"\w+(?:,\w+)*\\\w+")
_PACKED_WITHIN = 10  # rows from the top


@dataclass(frozen=True)
class Formatting:
    """What a spreadsheet shows beyond its cells' contents. Columns count from 0.

    A number that is merged down several rows stands in the first alone. `merged_numbers` gives it
    for the others, by line and column, since it holds for each of them if it is a label.
    """

    hidden_lines: Sequence[range] = ()
    hidden_columns: Sequence[range] = ()
    merged_numbers: Mapping[int, Mapping[int, Cell]] = field(default_factory=dict)
    unknown: bool = False  # the format does not let us see hidden cells or errors


@dataclass(frozen=True)
class Grid:
    """One way to cut a file: by one separator, or as one of its sheets.

    The first `unpacked` columns are the parts of a packed key, which the file holds as one.
    """

    file: str
    rows: Callable[[], Iterator[Row]]
    encoding: str = ""
    separator: str = ""
    sheet: str = ""
    formatting: Callable[[], Formatting] = Formatting
    unpacked: int = 0

    @property
    def is_spaced(self) -> bool:
        return self.separator.startswith(" ")

    def leading_rows(self, count: int) -> list[Row]:
        """The first rows. One that cannot be read ends them: this may be the wrong separator."""
        rows: list[Row] = []
        with suppress(ModelError) if self.separator else nullcontext():
            rows.extend(islice(self.rows(), count))
        return rows

    def place(self, position: int) -> int:
        """The file's own column, counted from 1."""
        return max(position - self.unpacked, 0) + 1

    def span(self, line: int, position: int = 0) -> Span:
        return Span(self.file, line, self.place(position))


def filled(row: Sequence[Cell]) -> list[str]:
    return [text for cell in row if (text := tidy(cell))]


def shown(row: Sequence[Cell]) -> str:
    """A row in few enough words for a message."""
    text = " | ".join(filled(row))
    return text if len(text) <= 70 else f"{text[:67]}..."


def no_rows(file: str, asked_at: Span | None) -> ModelError:
    hint = "a table needs a header and at least one row"
    return error(Code.TABLE_SHAPE, asked_at, f"{file} has no rows", hint)


def with_keys_unpacked(grid: Grid) -> Grid:
    r"""Eurostat heads its first column `unit,sex,geo\time`, and packs three labels in each cell."""
    for line, row in grid.leading_rows(_PACKED_WITHIN):
        if row and _PACKED.fullmatch(heading := tidy(row[0])):
            names = heading.partition("\\")[0].split(",")
            return replace(grid, rows=partial(_unpacked, grid, line, names), unpacked=len(names))
    return grid


def _unpacked(grid: Grid, header_line: int, names: list[str]) -> Iterator[Row]:
    for line, row in grid.rows():
        parts = tidy(row[0]).partition("\\")[0].split(",") if row else []
        if line < header_line or len(parts) != len(names):
            parts = [""] * len(names)
        yield line, [*parts, *row]
