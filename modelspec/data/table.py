"""A table in its one shape: a row for each set of labels."""

from dataclasses import dataclass, field, replace

import numpy as np

from modelspec.arrays import Array
from modelspec.data.column import Column
from modelspec.data.header import Header
from modelspec.data.sheet import Sheet
from modelspec.ledger import Ledger, Reason


@dataclass(frozen=True)
class Table:
    header: Header
    sheet: Sheet
    keys: dict[str, Column]
    columns: dict[str, Column]  # that a formula can read
    read: frozenset[str]  # those that the spec does read
    aside: dict[str, Column] = field(default_factory=dict)  # others, which may still mark totals
    synonyms: dict[str, str] = field(default_factory=dict)
    tally: str | None = None  # the column that counts the rows, or adds up their weights
    melted: str | None = None  # the column that holds all of a wide table's values

    def take(self, rows: Array) -> "Table":
        def taken(columns: dict[str, Column]) -> dict[str, Column]:
            return {name: column.take(rows) for name, column in columns.items()}

        return replace(
            self,
            sheet=Sheet(self.sheet.grid, {}, self.sheet.lines[rows]),
            keys=taken(self.keys),
            columns=taken(self.columns),
            aside=taken(self.aside),
        )

    def heading(self, name: str, row: int) -> str:
        """The file's own name for the column in which this row has its cell."""
        return self.header.names[self.columns[name].positions[row]]

    def enter(self, ledger: Ledger, rows: Array, reason: Reason) -> None:
        """These rows are left out. In a wide table they may be a column of the file."""
        if not rows.any():
            return
        lines = self.sheet.lines
        ledger.enter(reason, np.setdiff1d(lines[rows], lines[~rows]))
        if self.melted:
            positions = self.columns[self.melted].positions
            for position in np.setdiff1d(positions[rows], positions[~rows]).tolist():
                ledger.columns[position].reason = reason
