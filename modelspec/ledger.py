"""The record of how a table's file was read: what became of each row and each column.

A cell has the role of its row, unless that row is data: then it has the role of its column.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from modelspec.arrays import Array
from modelspec.diagnostics import Diagnostic


class Reason(Enum):
    """Why a row or a column has its role. Each has a phrase under `[reason]` in the wording."""

    TITLE = auto()
    HEADER = auto()
    REPEATED_HEADER = auto()
    COLUMN_NUMBERS = auto()  # a row such as "(1) (2) (3)" under the header
    DATA = auto()
    LABELS = auto()  # a column that holds a dimension's labels
    TESTED = auto()  # a column that only `where` reads
    CHECKED_TOTAL = auto()  # a total that its parts confirm
    UNCHECKED_TOTAL = auto()
    NOTE = auto()
    WHERE = auto()
    SKIP_ROWS = auto()
    FIRST_ROW = auto()
    LAST_ROW = auto()
    HIDDEN = auto()
    UNKNOWN = auto()  # a row whose band is unknown, such as "age not stated"
    IGNORE = auto()
    UNREAD = auto()  # a column that the spec does not use

    @property
    def role(self) -> str:
        """The broad class that this reason belongs to, such as "data", "total" or "filtered"."""
        return next(role for role, reasons in _ROLES.items() if self in reasons)


_ROLES = {
    "title": {Reason.TITLE},
    "header": {Reason.HEADER, Reason.REPEATED_HEADER, Reason.COLUMN_NUMBERS},
    "data": {Reason.DATA, Reason.LABELS, Reason.TESTED},
    "total": {Reason.CHECKED_TOTAL, Reason.UNCHECKED_TOTAL},
    "note": {Reason.NOTE},
    "filtered": {
        *(Reason.WHERE, Reason.SKIP_ROWS, Reason.FIRST_ROW, Reason.LAST_ROW),
        *(Reason.HIDDEN, Reason.UNKNOWN, Reason.IGNORE),
    },
    "unread": {Reason.UNREAD},
}


@dataclass
class ColumnEntry:
    """What became of one column of the file."""

    place: int  # the column's number in the file, counted from 1
    name: str
    reason: Reason
    decimal: str = ""  # the decimal mark, if any of the column's cells shows one


@dataclass
class Ledger:
    """The record of how one table's file was read.

    It is filled in as the reading goes, so it also tells how far a failed reading got.
    """

    file: str
    encoding: str = ""
    separator: str = ""
    sheet: str = ""
    lines: dict[Reason, Array] = field(default_factory=dict)  # the rows' line numbers, sorted
    columns: dict[int, ColumnEntry] = field(default_factory=dict)  # by position in the grid
    # A function that yields each row's line number and the texts of its cells.
    cells: Callable[[], Iterable[tuple[int, list[str]]]] = tuple
    # Warnings that are shown only if the model reads a column, by the column's name.
    column_warnings: dict[str, list[Diagnostic]] = field(default_factory=lambda: defaultdict(list))
    # Warnings that are shown only if the model sums over a dimension, by the dimension's name.
    sum_warnings: dict[str, list[Diagnostic]] = field(default_factory=lambda: defaultdict(list))

    def enter(self, reason: Reason, lines: Array | list[int]) -> None:
        """Record `reason` for the rows on these lines, in place of any reason that they had."""
        new = np.asarray(lines, dtype=int)
        if not len(new):
            return
        others = {had: old[~np.isin(old, new)] for had, old in self.lines.items()}
        others[reason] = np.sort(np.concatenate([others.get(reason, new[:0]), new]))
        self.lines = {had: old for had, old in others.items() if len(old)}

    def count(self, *roles: str) -> int:
        """The number of rows that have any of these roles."""
        return sum(len(lines) for reason, lines in self.lines.items() if reason.role in roles)

    @property
    def rows_read(self) -> int:
        return self.count("data")

    @property
    def rows_left_out(self) -> int:
        """The number of totals, notes and filtered rows.

        Titles and headers are not counted, since they are no part of the table's body.
        """
        return self.count("total", "note", "filtered")
