"""The common form to which long tables, wide tables and registers are all converted."""

from dataclasses import dataclass, field, replace

import numpy as np

from modelspec.arrays import Array
from modelspec.data.column import Column
from modelspec.data.header import Header
from modelspec.data.sheet import Sheet
from modelspec.ledger import Ledger, Reason


@dataclass(frozen=True)
class Table:
    """A table in long form: each row has one label for each dimension, and its values."""

    header: Header
    sheet: Sheet
    keys: dict[str, Column]  # the columns of labels, by dimension
    columns: dict[str, Column]  # the columns that a formula can read
    read: frozenset[str]  # the names of those that the spec does read
    aside: dict[str, Column] = field(default_factory=dict)  # not readable, but may mark totals
    synonyms: dict[str, str] = field(default_factory=dict)  # other names, to names in `columns`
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
        """Record in the ledger that the rows in the mask `rows` are left out.

        A line of the file is recorded only if all the rows from it are left out. In a wide table,
        the same goes for a column of the file.
        """
        if not rows.any():
            return
        lines = self.sheet.lines
        ledger.enter(reason, np.setdiff1d(lines[rows], lines[~rows]))
        if self.melted:
            positions = self.columns[self.melted].positions
            for position in np.setdiff1d(positions[rows], positions[~rows]).tolist():
                ledger.columns[position].reason = reason
