"""A wide table, with labels in its header, as a long one."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from modelspec.arrays import folded, label_number
from modelspec.arrays.bands import is_band
from modelspec.data.column import Column, tidy
from modelspec.data.header import Header
from modelspec.data.labels import bare_label, is_quoted
from modelspec.data.layout import Key
from modelspec.data.numbers import Readings, is_number, is_value, is_year
from modelspec.data.reading import Reading
from modelspec.data.sheet import Sheet
from modelspec.data.signs import TotalName, is_note_word, total_name
from modelspec.data.table import Table
from modelspec.diagnostics import Code, error, quoted
from modelspec.ledger import Reason

_REMARKS = re.compile(r"(?:flag|comment|comentario|remark|unit|unidade?)e?s?")
_CODES = re.compile(r"(?:.* )?(?:code|codigo|cod|id)|(?:codigo|cod) .*|year|ano|anio")


def melted(
    table: Table,
    others: list[int],
    read: Collection[int],
    tested: Collection[int],
    across: list[str],
    reading: Reading,
) -> Table:
    """`others` are the named columns that hold no labels. The spec reads or tests some by name."""
    header, sheet, layout = table.header, table.sheet, reading.layout
    with_values = [j for j in others if _holds_values(sheet.columns[j], header.names[j])]
    levels = _levels_of_labels(header, with_values, len(across))
    labels = {
        name: _labels(header, level, layout.keys[name], len(across) == 1, reading)
        for name, level in zip(across, levels, strict=False)
    }
    wanted = []
    if len(levels) == len(across):
        choice = _Choice(table, layout.keys[across[-1]], labels[across[-1]], with_values, reading)
        wanted = choice.value_columns(others, read, tested)
    if not wanted:
        key = layout.keys[across[0]]
        message = f"{header.grid.file} has no column `{key.header}`, and none for its labels"
        hint = f"its columns are {quoted(header.names[: header.width])}"
        raise error(Code.UNKNOWN_COLUMN, key.span, message, hint)
    for j in wanted:
        reading.ledger.columns[j].reason = Reason.DATA

    rows = np.repeat(np.arange(len(sheet.lines)), len(wanted))
    positions = np.tile(wanted, len(sheet.lines))

    def from_header(texts: list[str]) -> Column:
        return Column(texts, positions, positions).take(np.arange(len(rows))).rewritten(str)

    described = {header.names[j]: sheet.columns[j] for j in others if j not in wanted}
    long = replace(table, columns=described).take(rows)
    offsets = np.cumsum([0, *(len(sheet.columns[j].cells) for j in wanted)])
    codes = np.column_stack([sheet.columns[j].codes for j in wanted]) + offsets[:-1]
    cells = [cell for j in wanted for cell in sheet.columns[j].cells]
    unused = (i for i in range(len(header.levels)) if i not in levels)
    return replace(
        long,
        sheet=Sheet(header.grid, {}, sheet.lines[rows]),
        keys=long.keys | {name: from_header(texts) for name, texts in labels.items()},
        columns=long.columns | {layout.values: Column(cells, codes.ravel(), positions)},
        aside=long.aside | {f"header {i + 1}": from_header(header.levels[i]) for i in unused},
        melted=layout.values,
    )


def _is_for_remarks(name: str) -> bool:
    return is_note_word(name) or bool(_REMARKS.fullmatch(folded(name)))


def _holds_values(column: Column, name: str) -> bool:
    if _is_for_remarks(name) and not any(map(is_number, column.cells)):
        return False
    if Readings.of(column).is_numeric or any(re.match(r"\W*\d", str(c)) for c in column.cells):
        return True
    return all(is_value(cell) or not tidy(cell) for cell in column.cells)


def _levels_of_labels(header: Header, positions: list[int], count: int) -> list[int]:
    """The lowest rows of the header that differ between the columns. A row of units is not one."""
    every = [
        i
        for i, level in enumerate(header.levels)
        if i == header.main or not all(re.fullmatch(r"|[\[(].*[\])]", level[j]) for j in positions)
    ]
    varying = [i for i in every if len({header.levels[i][j] for j in positions}) > 1]
    return (varying if len(varying) >= count else every)[-count:]


def _labels(header: Header, level: int, key: Key, alone: bool, reading: Reading) -> list[str]:
    """For every column. "Total" may stand in a higher row than the labels beside it."""
    texts = [
        next(filter(None, stack[level::-1]), "") if alone else stack[level]
        for stack in header.stacks
    ]
    sharing = Counter(map(bare_label, set(texts)))
    return [
        text
        if sharing[bare_label(text)] > 1 or is_quoted(text, key, reading.layout)
        else bare_label(text)
        for text in texts
    ]


class _Choice:
    """Which columns hold the values. The others describe the rows, as a country's code does."""

    def __init__(
        self, table: Table, key: Key, labels: list[str], with_values: list[int], reading: Reading
    ) -> None:
        self.table, self.key, self.labels = table, key, labels
        self.with_values, self.reading = with_values, reading
        numbers = [labels[j] for j in with_values if label_number(labels[j]) is not None]
        enough = len(with_values) + (not any(map(is_year, numbers)))
        self.numbered = not key.banded and 2 * len(numbers) >= max(enough, 1)

    def value_columns(
        self, others: list[int], read: Collection[int], tested: Collection[int]
    ) -> list[int]:
        wanted: list[int] = []
        for j in others:
            label, column = self.labels[j], self.table.sheet.columns[j]
            is_total = j in self.with_values and total_name(label) >= TotalName.SURE
            if self.key.recognises(label) or is_total or (self.numbered and is_number(label)):
                wanted.append(j)
                if self.numbered and not is_total and label_number(label) is None:
                    self._warn(j, Code.ASSUMED_READING, "is read, under a label of its own")
            elif j in read:
                continue
            elif j in tested:
                if len(column.cells) > 1 and any(
                    is_number(c) and not is_year(c) for c in column.cells
                ):
                    self._warn(j, Code.LEFT_OUT, "is left out, since `where` tests it")
            elif j not in self.with_values:
                if wanted and not self.numbered and not _is_for_remarks(label):
                    self._warn(j, Code.LEFT_OUT, "is left out, since it holds words")
            elif not self.numbered:
                wanted.append(j)
                if _CODES.fullmatch(folded(label)):
                    self._warn(j, Code.ASSUMED_READING, f"is read as one `{self.key.name}`")
            elif re.match(r"[<>≤≥]? ?\d", label):
                wanted.append(j)
                if is_year(label[:4]) or not is_band(label):
                    self._warn(j, Code.ASSUMED_READING, "is read, under a label of its own")
            elif any(map(is_number, column.cells)):
                self._warn(j, Code.LEFT_OUT, "is left out, since the others are named by numbers")
        return wanted

    def _warn(self, position: int, code: Code, what: str) -> None:
        sheet, name = self.table.sheet, self.table.header.names[position]
        column = sheet.columns[position]
        row = int(column.map(lambda cell: bool(tidy(cell))).argmax())
        message = f'the column `{name}`, which holds "{tidy(column[row])}", {what}'
        hint = (
            f'say `{{ ignore: "{name}" }}` to leave it out; or to read it, '
            f"list it among the labels of `dim {self.key.name}`"
        )
        self.reading.problems.add(code, sheet.span(row, column), message, hint)
