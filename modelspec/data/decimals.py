"""Settles each column's decimal mark, and that it is all in one unit."""

from collections.abc import Callable, Mapping

import numpy as np

from modelspec.arrays import as_label
from modelspec.data.numbers import MARKS, Readings, evident_mark
from modelspec.data.reading import Reading
from modelspec.data.table import Table
from modelspec.diagnostics import Code, Diagnostic, ModelError, figure, quoted

Marks = dict[str, str | None]  # None leaves a column's doubtful cells unread


def decimal_marks(
    table: Table,
    columns: Mapping[str, Readings],
    agreeing_totals: Callable[[Marks], int],
    reading: Reading,
) -> Marks:
    """As stated; or as the column's cells show, or the totals, or the other columns that are read."""
    if reading.layout.decimal:
        return dict.fromkeys(columns, reading.layout.decimal)
    marks: Marks = {}
    for name, column in columns.items():
        likelier = None if column.doubtful.any() else max(MARKS, key=column.votes)
        marks[name] = evident_mark([column]) or likelier
    if unsettled := [name for name, mark in marks.items() if mark is None]:
        point, comma = (agreeing_totals(marks | dict.fromkeys(unsettled, mark)) for mark in MARKS)
        shown = None if point == comma else MARKS[comma > point]
        marks |= {name: shown or _presumed(name, table, columns, reading) for name in unsettled}
    return marks


def _presumed(
    name: str, table: Table, columns: Mapping[str, Readings], reading: Reading
) -> str | None:
    """With no evidence in the column itself."""
    readings = columns[name]
    row = int(readings.doubtful[readings.column.codes].argmax())
    cell = as_label(readings.column[row])
    # A column that nothing reads may hold codes such as 41.9, so it suggests and never settles.
    settled = evident_mark(column for other, column in columns.items() if other in table.read)
    suggested = settled or evident_mark(columns.values())
    mark = suggested or ("." if table.sheet.grid.separator == "," else None)
    # 1.052 among 367 and 908 is more likely a thousand than a fraction.
    plain = readings.under["."][~readings.doubtful]
    among_counts = bool(mark and mark in cell and (np.abs(plain) > 0).any())
    if settled and not among_counts:
        return settled
    mark = None if among_counts and not suggested else mark
    small, large = sorted(abs(readings.values(m)[row]) for m in MARKS)
    heading = table.heading(name, row)
    message = f'"{cell}" in the column `{heading}` is ambiguous: {figure(small)} or {figure(large)}'
    found = Diagnostic(
        (Code.ASSUMED_READING if mark else Code.AMBIGUOUS).value,
        table.sheet.span(row, readings.column),
        f"{message}. It is read as {figure(readings.values(mark)[row])}" if mark else message,
        'say which mark comes before decimals: `{ decimal: "." }` or `{ decimal: "," }`',
    )
    if not mark and name in table.read:
        raise ModelError([found])
    reading.report(name, name in table.read, found)
    return mark


def refuse_mixed_units(name: str, table: Table, readings: Readings, reading: Reading) -> None:
    column = readings.column
    sizes = np.fmax(*(np.abs(values) for values in readings.under.values())).tolist()
    units = (
        [
            # Among pounds or dollars, 50p and 50c are not flagged numbers.
            sign or ("cents" if str(cell).rstrip().endswith(("p", "c")) else "")
            for cell, sign in zip(column.cells, readings.signs, strict=True)
        ]
        if any(sign not in ("", "%") for sign in readings.signs)
        else readings.signs
    )
    found = {unit: code for code, unit in enumerate(units) if sizes[code] > 0}
    # A bare number may stand among amounts of money, or as a share among percentages.
    if "%" not in found or all(
        s <= 1 for s, unit in zip(sizes, units, strict=True) if s > 0 and not unit
    ):
        found.pop("", None)
    if len(found) > 1:
        rows = sorted(int((column.codes == code).argmax()) for code in found.values())[:2]
        cells = quoted((as_label(column[row]) for row in rows), '"')
        message = f"the column `{table.heading(name, rows[1])}` mixes units: {cells}"
        span, hint = table.sheet.span(rows[1], column), "write all of a column in one unit"
        reading.report(
            name, name in table.read, Diagnostic(Code.BAD_CELL.value, span, message, hint)
        )
