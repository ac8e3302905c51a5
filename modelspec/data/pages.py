"""A table printed in pages has its titles and its header on each."""

from collections import Counter
from collections.abc import Sequence

from modelspec.arrays import loosely
from modelspec.data.column import Cell, tidy
from modelspec.data.grids import filled, shown
from modelspec.data.header_rows import Top
from modelspec.data.row_facts import RowFacts
from modelspec.diagnostics import Code, error
from modelspec.ledger import Reason


class Pages:
    """`order` says where each column stands, if the present page has them in another order."""

    def __init__(self, top: Top) -> None:
        self.top, self.header = top, top.header
        self.order: list[int] | None = None
        self.other_header: RowFacts | None = None
        rows = [*top.header.rows, *(row for _, row in top.numbering)]
        self.headings = {loosely(text) for row in rows for text in filled(row)}

    def in_order(self, cells: Sequence[Cell]) -> Sequence[Cell]:
        if not self.order or len(cells) < len(self.order):
            return cells
        return [*(cells[j] for j in self.order), *cells[len(self.order) :]]

    def repeats(self, row: RowFacts, after_data: bool) -> Reason | None:
        """Which row of the first page's top this is, if any. It has the file's own order."""
        texts = _plain(row.cells)
        is_data = row.has_figures and row.could_be_data
        if not is_data and any(texts == _plain(title) for _, title in self.top.titles):
            return Reason.TITLE
        if any(texts == _plain(numbers) for _, numbers in self.top.numbering):
            return None if after_data and row.label.isdigit() else Reason.COLUMN_NUMBERS
        rows = list(map(_plain, self.header.rows))
        if texts in rows:
            self.order = None
            return Reason.REPEATED_HEADER
        shuffled = Counter(texts) in map(Counter, rows)
        if shuffled and len(rows) == 1 and len(set(texts)) == len(texts):
            self.order = [texts.index(text) for text in rows[0]]
            return Reason.REPEATED_HEADER
        if shuffled or self._names_the_keys(row, texts, rows[self.header.main]):
            self.other_header = self.other_header or row
            return Reason.NOTE  # unless data follow
        return None

    def _names_the_keys(self, row: RowFacts, texts: list[str], own: list[str]) -> bool:
        names = {j: own[j] for j in row.keys if j < len(own) and own[j]}
        in_place = all(texts[j : j + 1] == [name] for j, name in names.items())
        elsewhere = (
            set(names.values()) <= set(texts) and len(set(own) & set(filter(None, texts))) > 1
        )
        return (
            bool(names) and (in_place or elsewhere) and len(row.texts) > 1 and not row.has_figures
        )

    def refuse_another_table(self, last_line: int) -> None:
        """Called at each row of data that follows other rows."""
        if row := self.other_header:
            message = f'this row seems to be the header of another table: "{shown(row.cells)}"'
            hint = (
                f"end this table above it with `{{ last_row: {last_line} }}`, and read the other as "
                f"a table of its own, with `{{ header_row: {row.line} }}`"
            )
            raise error(Code.TABLE_SHAPE, self.header.grid.span(row.line), message, hint)


def _plain(cells: Sequence[Cell]) -> list[str]:
    texts = [tidy(cell).casefold() for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return texts
