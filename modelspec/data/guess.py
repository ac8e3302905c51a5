"""Guesses a table's dimensions from the file alone, for `modelspec data FILE`.

No result rests on this. The guess is shown as a declaration, for the user to check and to copy.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from modelspec.arrays import label_number
from modelspec.arrays.bands import is_band
from modelspec.data.column import tidy
from modelspec.data.grids import Grid, filled, no_rows
from modelspec.data.header import by_number
from modelspec.data.header_search import MOST_TITLE_ROWS
from modelspec.data.labels import bare_label
from modelspec.data.numbers import is_number, is_value, is_year
from modelspec.data.text_patterns import is_rule, total_name

_SAMPLE = 5_000  # rows


@dataclass(frozen=True)
class Guess:
    """The options that are guessed for a `table` declaration."""

    sheet: str  # empty unless the workbook has several
    keys: dict[str, bool]  # the header of each column of labels, and whether it holds bands
    across: str  # the dimension in a wide table's header: "year", "age" or ""
    is_register: bool  # whether labels repeat, so that each row seems to be one event
    filled: list[str]  # the keys that are written only in the first of their rows


def guess_table(grids: Sequence[Grid]) -> Guess:
    """Guess how to declare a file as a table.

    The guess uses the grid with the most rows of one width, or the sheet with the most numbers.
    """
    grid = max(grids, key=_score)
    rows = [list(map(tidy, row)) for _, row in grid.leading_rows(_SAMPLE) if filled(row)]
    if not (rows := [row for row in rows if not is_rule("".join(row))]):
        raise no_rows(grid.file, None)
    width = _usual_width(rows)
    rows = [[*row, *[""] * width][:width] for row in rows if len(row) >= width]
    first = _first_row_of_data(rows)
    names = [
        next((row[j] for row in rows[:first][::-1][:2] if row[j]), by_number(j))
        for j in range(width)
    ]
    body = [row for row in rows[first:] if len(filled(row)) > min(1, width - 1)]
    has_values = any(map(_holds_data, body))
    body = [
        row
        for row in body
        if row != rows[first - 1] and (not has_values or any(map(is_value, row)))
    ]
    columns = {j: [row[j] for row in body] for j in range(width) if not 0 < j == grid.unpacked}
    across, described = _across(names)
    sparse = [j for j in described if j in columns and _is_written_once(columns[j])]
    columns |= {j: _filled_down(columns[j]) for j in sparse}
    keys, are_enough = _keys({j: cells for j, cells in columns.items() if j in described})
    return Guess(
        grid.sheet if len(grids) > 1 else "",
        {names[j]: _are_bands(columns[j]) for j in keys},
        across,
        not (are_enough or across),
        [names[j] for j in keys if j in sparse],
    )


def _usual_width(rows: Sequence[Sequence[object]]) -> int:
    """The most common length of row. Rows of one or two cells count for less."""
    widths = Counter(len(row) for row in rows)
    return max(widths, key=lambda width: (widths[width] * min(width, 3) ** 2, width), default=0)


def _score(grid: Grid) -> tuple[int, int]:
    """How much a grid looks like a table. The grid with the highest score is used."""
    rows = [row for _, row in grid.leading_rows(2 * MOST_TITLE_ROWS) if filled(row)]
    width = _usual_width(rows)
    rows = [row for row in rows if len(row) == width > 1]
    numbers = sum(is_number(cell) for row in rows for cell in row)
    if grid.sheet:
        return numbers, 0
    # Any words split at their spaces, so those must also set numbers apart.
    if grid.is_spaced:
        return (len(rows) // 2 if numbers >= len(rows) - 1 > 0 else 0), -1
    return len(rows), 0


def _holds_data(row: Sequence[str]) -> bool:
    cells = filled(row)
    brackets = all(cell.startswith("(") for cell in cells)  # a row that numbers the columns
    return len(cells) > 1 and not brackets and any(is_number(x) and not is_year(x) for x in cells)


def _first_row_of_data(rows: Sequence[Sequence[str]]) -> int:
    """The index of the first row with numbers that follows a row of names.

    If there is none, it is the index of the row after the first of the fullest rows.
    """
    if len(rows[0]) == 2 and not rows[0][0] and not is_number(rows[0][1]):
        return 1  # R leaves the heading over the rows' names empty
    fullest = max(len(filled(row)) for row in rows[:MOST_TITLE_ROWS])
    for i, row in enumerate(rows[:MOST_TITLE_ROWS]):
        above = [cells for cells in map(filled, rows[max(i - 2, 0) : i]) if len(cells) > 1]
        if above and _holds_data(row) and 2 * len(filled(row)) >= min(fullest, 6):
            return i - all(cell.startswith("(") and is_number(cell) for cell in above[-1])
    return next(i for i, row in enumerate(rows, 1) if len(filled(row)) == fullest)


def _across(names: Sequence[str]) -> tuple[str, range]:
    """Detect a wide table with years or ages in its header.

    Return "year" or "age", and the positions of the columns before those. For any other table,
    return "" and all the positions.
    """
    labels = list(map(bare_label, names))
    for name, test in (("year", is_year), ("age", is_band)):
        found = [j for j, label in enumerate(labels) if j and test(label)]
        if len(found) > 1 and 2 * len(found) >= len(names) - found[0]:
            return name, range(found[0])
    return "", range(len(names))


def _is_written_once(cells: Sequence[str]) -> bool:
    """Whether each label is written only in the first of its rows, as in a pivot table."""
    written = filled(cells)
    is_sparse = len(cells) > 1 and bool(cells[0]) and not cells[1]
    return is_sparse and len(set(written)) == len(written) > 1 and not any(map(is_number, written))


def _filled_down(cells: list[str]) -> list[str]:
    found = cells[:1]
    for cell in cells[1:]:
        found.append(cell or found[-1])
    return found


def _keys(columns: dict[int, list[str]]) -> tuple[list[int], bool]:
    """Choose the columns of labels: from the left, each one that tells more rows apart.

    Also return whether together they tell all the rows apart.
    """
    keys: list[int] = []
    distinct, size = 1, len(next(iter(columns.values())))
    for j, cells in columns.items():
        numbers = [cell for cell in cells if is_number(cell)]
        whole = all(cell.isdigit() for cell in numbers)
        # A column of counts differs in nearly every row, and stands to the right of the labels.
        counts = bool(keys) and 2 * len(set(numbers)) > size and not all(map(is_year, numbers))
        if 2 * len(filled(cells)) <= size or not whole or counts:
            continue
        more = len(set(zip(*(columns[k] for k in (*keys, j)), strict=True)))
        if more > distinct:
            keys, distinct = [*keys, j], more
    return keys or [next(iter(columns))], distinct >= size


def _are_bands(cells: Sequence[str]) -> bool:
    labels = {bare_label(cell) for cell in cells if cell and not total_name(cell)}
    return all(map(is_band, labels)) and any(label_number(label) is None for label in labels)
