"""The account of how a table's file was read: what became of each row and each column.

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
    COLUMN_NUMBERS = auto()
    DATA = auto()
    LABELS = auto()
    TESTED = auto()
    CHECKED_TOTAL = auto()
    UNCHECKED_TOTAL = auto()
    NOTE = auto()
    WHERE = auto()
    SKIP_ROWS = auto()
    FIRST_ROW = auto()
    LAST_ROW = auto()
    HIDDEN = auto()
    UNKNOWN = auto()
    IGNORE = auto()
    UNREAD = auto()

    @property
    def role(self) -> str:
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
    """`place` counts the file's columns from 1. `decimal` is the mark, where a cell shows one."""

    place: int
    name: str
    reason: Reason
    decimal: str = ""


@dataclass
class Ledger:
    """It is filled in as the reading goes, so it also tells how far a failed reading got.

    Some doubts matter only if the model reads a column, or sums over a dimension. They wait in
    `column_warnings` and `sum_warnings`, under that name.
    """

    file: str
    encoding: str = ""
    separator: str = ""
    sheet: str = ""
    lines: dict[Reason, Array] = field(default_factory=dict)
    columns: dict[int, ColumnEntry] = field(default_factory=dict)  # by position
    cells: Callable[[], Iterable[tuple[int, list[str]]]] = tuple  # each row's line and its texts
    column_warnings: dict[str, list[Diagnostic]] = field(default_factory=lambda: defaultdict(list))
    sum_warnings: dict[str, list[Diagnostic]] = field(default_factory=lambda: defaultdict(list))

    def enter(self, reason: Reason, lines: Array | list[int]) -> None:
        """Give these rows their reason, in place of any that they had."""
        new = np.asarray(lines, dtype=int)
        if not len(new):
            return
        others = {had: old[~np.isin(old, new)] for had, old in self.lines.items()}
        others[reason] = np.sort(np.concatenate([others.get(reason, new[:0]), new]))
        self.lines = {had: old for had, old in others.items() if len(old)}

    def count(self, *roles: str) -> int:
        return sum(len(lines) for reason, lines in self.lines.items() if reason.role in roles)

    @property
    def rows_read(self) -> int:
        return self.count("data")

    @property
    def rows_left_out(self) -> int:
        """Titles and headers are not counted: they are no part of the table's body."""
        return self.count("total", "note", "filtered")
