"""A table's rows of data, held by column."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from modelspec.arrays import Array
from modelspec.data.column import Cell, Column
from modelspec.data.grids import Grid, Row
from modelspec.diagnostics import Span

_BLOCK = 2_000  # rows


@dataclass(frozen=True)
class Sheet:
    """The rows of data from a grid, stored by column."""

    grid: Grid
    columns: dict[int, Column]  # by position in the grid
    lines: Array  # each row's line number in the file

    @classmethod
    def of(cls, grid: Grid, rows: Iterable[Row], positions: Collection[int]) -> "Sheet":
        """Build a sheet from rows, keeping only the columns at `positions`."""
        distinct = {at: defaultdict[Cell, int](count().__next__) for at in positions}
        empty, pending = np.zeros(0, dtype=int), iter(rows)
        codes, lines = {at: [empty] for at in positions}, [empty]
        while block := list(islice(pending, _BLOCK)):
            lines.append(np.array([line for line, _ in block]))
            cells = list(zip(*(row for _, row in block), strict=False))
            for at, known in distinct.items():
                codes[at].append(np.fromiter(map(known.__getitem__, cells[at]), int))
        every = np.concatenate(lines)
        columns = {
            at: Column(list(known), np.concatenate(codes[at]), np.broadcast_to(at, len(every)))
            for at, known in distinct.items()
        }
        return cls(grid, columns, every)

    def span(self, row: int, column: Column) -> Span:
        return self.grid.span(int(self.lines[row]), int(column.positions[row]))

    def take(self, rows: Array) -> "Sheet":
        columns = {position: column.take(rows) for position, column in self.columns.items()}
        return Sheet(self.grid, columns, self.lines[rows])
