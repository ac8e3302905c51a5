"""Dictionary-encoded columns, which keep long files small in memory and quick to process."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from modelspec.arrays import Array, as_label

Cell: TypeAlias = str | float  # only a workbook has cells that are known to be numbers
_KEPT_AS_TEXT = re.compile(r"""^="(.*)"$|^'(?=[\d<>=+@-])""")


def tidy(cell: Cell) -> str:
    """A cell's text as a label, without any `="..."` or `'` around it.

    Files use those marks to stop a spreadsheet from turning text into dates.
    """
    text = as_label(cell)
    return _KEPT_AS_TEXT.sub(r"\1", text) if text.startswith(("=", "'")) else text


@dataclass(frozen=True)
class Column:
    """A column stored as its distinct cells, and an index into them for each row."""

    cells: list[Any]  # the distinct cells
    codes: Array  # each row's index into `cells`
    positions: Array  # each row's column in the grid; it varies for a wide table's values

    @classmethod
    def constant(cls, cell: Cell, size: int) -> "Column":
        return cls([cell], np.broadcast_to(0, size), np.broadcast_to(0, size))

    def __getitem__(self, row: int) -> Any:
        return self.cells[self.codes[row]]

    def map(self, function: Callable[[Any], Any], dtype: type = bool) -> Array:
        """Apply `function` once to each distinct cell, and return the result for each row."""
        return np.array([function(cell) for cell in self.cells], dtype=dtype)[self.codes]

    def take(self, rows: Array) -> "Column":
        """A column of just these rows, with its distinct cells in order of first appearance."""
        kept, first, codes = np.unique(self.codes[rows], return_index=True, return_inverse=True)
        order = np.argsort(first)
        cells = [self.cells[code] for code in kept[order].tolist()]
        return Column(cells, np.argsort(order)[codes], self.positions[rows])

    def rewritten(self, function: Callable[[Any], Cell]) -> "Column":
        """A column with `function` applied to each cell. Cells that become equal are merged."""
        distinct: dict[Cell, int] = {}
        merged = [distinct.setdefault(function(cell), len(distinct)) for cell in self.cells]
        return Column(list(distinct), np.array(merged, dtype=int)[self.codes], self.positions)

    def first_rows(self) -> dict[Any, int]:
        """Map each distinct cell to the first row that holds it."""
        codes, rows = np.unique(self.codes, return_index=True)
        return {self.cells[code]: row for code, row in zip(codes, rows.tolist(), strict=True)}
