"""What calamine, which reads the cells' values, does not tell of a sheet.

It gives an error or an uncalculated formula as an empty cell, and says nothing of hidden rows. So
each format has a small reader of its own for these. Rows and columns count from 0 here.
"""

from dataclasses import dataclass, field

MAX_SHEET = 50_000_000  # cells


class TooLarge(Exception):
    """Its text follows the file's name in the message."""


@dataclass
class Details:
    """`faults` are blocks of rows and columns with the text to stand there: an error or a formula."""

    error_cells: list[tuple[range, range, str]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[range, int]] = field(default_factory=list)  # the rows, and the first column
    height: int = 0
    width: int = 0

    def extend_to(self, rows: int, columns: int) -> None:
        """Note a cell that holds something. Calamine takes memory for all the space up to it."""
        self.height, self.width = max(self.height, rows), max(self.width, columns)
        if self.height * self.width > MAX_SHEET:
            raise TooLarge(f"has a sheet that spans more than {MAX_SHEET:,} cells")
