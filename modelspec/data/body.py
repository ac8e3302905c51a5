"""Gives each row under the header its role. A row that could be data is data."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import dropwhile

from modelspec.arrays import loosely
from modelspec.arrays.bands import is_band
from modelspec.data.column import Cell, tidy
from modelspec.data.grids import Row
from modelspec.data.header_rows import Top
from modelspec.data.pages import Pages
from modelspec.data.reading import Reading
from modelspec.data.row_facts import RowFacts
from modelspec.data.signs import TotalName, is_prose, is_simple_label, starts_as_note, total_name
from modelspec.diagnostics import Code, error
from modelspec.ledger import Reason

_MAY_BE_A_NOTE = "read as data, though it may be a note"
_IF_NOT_DATA = "if it is not data, say `{ skip_rows: {rows} }`"


@dataclass
class _Surroundings:
    """Of a row in a run of doubtful ones."""

    page_break: bool  # the run has a repeated title or header
    at_the_end: bool  # of the table or of a page, which is where notes stand
    apart: bool = False  # an empty row lies between it and the data
    after_note: bool = False
    in_notes: bool = False  # under "Notes:", or under a rule


class Body:
    """`rows` yields the data, and `close` enters every other row in the ledger.

    A row with a label and a value is data at once. The others wait in a run until the next row of
    data, or the end, since only their surroundings show whether they are notes.
    """

    def __init__(self, top: Top, reading: Reading) -> None:
        self.top, self.reading, self.layout = top, reading, reading.layout
        self.grid, self.pages = top.header.grid, Pages(top)
        keys = {found[0]: self.layout.keys[name] for name, found in top.keys.items() if found}
        self.facts = partial(RowFacts, header=top.header, keys=keys)
        self.label_at, self.key = next(iter(keys), 0), next(iter(keys.values()), None)
        self.seen: set[Cell] = set()  # the labels of the data so far, less any that are headings
        self.first: RowFacts | None = None  # row of data
        self.last: Row = (top.end, ())
        self.ruled = False  # whether rules are drawn within the table, and so end nothing
        self.left_out = defaultdict[Reason, list[int]](list)
        self.doubts = defaultdict[tuple[Code, str], list[Row]](list)

    def rows(self, source: Iterator[Row]) -> Iterator[Row]:
        run: list[tuple[RowFacts, Reason | None]] = []
        length, at, seen, pages = len(self.top.header.names), self.label_at, self.seen, self.pages
        for entry in dropwhile(lambda row: row[0] <= self.top.end, source):
            line, cells = entry
            # The usual row must be quick, since there may be millions: it has a label that was seen
            # before, or a simple one next after the data, and something beside it.
            fits = len(cells) >= length and not any(cells[length:]) and not (run or pages.order)
            filled = fits and cells.count("") < max(len(cells) - 1, 1)
            if filled and (cells[at] in seen or (line == self.last[0] + 1 and self._learn(cells))):
                self.last = entry
                yield entry
                continue
            row = self.facts(line, pages.in_order(cells))
            if not (plain := self._is_plain(row)):
                if not row.texts:
                    continue
                reason = pages.repeats(self.facts(line, cells), self.last[0] == line - 1)
                if reason or not self._is_data(row):
                    run.append((row, reason))
                    continue
            if run:
                pages.refuse_another_table(self.last[0])
                yield from self._settled(run, row)
                run = []
            yield self._accepted(row, plain)
        yield from self._settled(run, None)
        if self._ends_in_a_date():
            self._doubt(self.facts(*self.last), Code.ASSUMED_READING, _MAY_BE_A_NOTE)

    def close(self) -> None:
        for reason, lines in self.left_out.items():
            self.reading.ledger.enter(reason, lines)
        for (code, what), rows in self.doubts.items():
            hint = f"{_IF_NOT_DATA}; if it is, give the table's `last_row`"
            self.reading.warn_of_rows(code, self.grid, rows, what, hint)

    def _doubt(self, row: RowFacts, code: Code, what: str) -> None:
        self.doubts[code, what].append((row.line, row.cells))

    def _learn(self, cells: Sequence[Cell]) -> bool:
        """Whether its label is a word or two that no note or heading could be. It is then seen."""
        label, first = tidy(cells[self.label_at]), tidy(cells[0])
        is_simple = is_simple_label(label) and (first in (label, "") or is_simple_label(first))
        if learnt := bool(self.first) and is_simple and loosely(label) not in self.pages.headings:
            self.seen.add(cells[self.label_at])
        return learnt

    def _is_plain(self, row: RowFacts) -> bool:
        """Whether it has the table's shape, a value, and a label that nothing marks out."""
        label = row.label
        if not label or not row.fits or loosely(label) in self.pages.headings:
            return False
        first = row.texts[0] if self.label_at else label
        if starts_as_note(first):
            return False
        return row.has_figures or (row.has_values and not is_prose(first) and not is_prose(label))

    def _is_known(self, row: RowFacts) -> bool:
        """Whether its label is of a piece with the table's, and no sentence stands beside it."""
        label = row.label
        if not label or any(is_prose(text) for text in row.texts if text not in row.labels):
            return False
        return (
            row.cells[self.label_at] in self.seen
            or _pattern(label) == _pattern(self.facts(*self.last).label)
            or (is_prose(label) and is_band(label))  # "10 to 14"
            or bool(self.key and self.key.recognises(label))
        )

    def _is_data(self, row: RowFacts) -> bool:
        """Whatever stands around it."""
        if row.is_rule or row.is_beside:
            return False
        if not row.fits:  # and so an error, unless it is a note
            return self._is_known(row) or (
                row.has_values and not row.is_marked and not row.is_prose
            )
        if self.layout.rows == "count" and not any(row.labels):
            return row.has_values and not self._is_register_total(row) and not row.is_marked
        if row.is_headed and not (row.has_values and self.layout.last_row):
            return False
        if row.has_figures or (row.has_values and not row.is_marked and not row.is_prose):
            return True
        if not self.first:
            return (
                row.could_be_data and not row.is_marked and len(row.texts) == self.top.header.width
            )
        # A register may hold words alone.
        is_as_full = len(row.texts) >= max(len(self.first.texts), 2)
        return (is_as_full and not self.first.has_values) or self._is_known(row)

    def _is_register_total(self, row: RowFacts) -> bool:
        """A register's other columns are not kept, so a total with no label is told here."""
        layout, named = self.layout, any(total_name(text) >= TotalName.SURE for text in row.texts)
        return named and not any(row.labels) and layout.rows == "count" and layout.totals != "none"

    def _settled(
        self, run: list[tuple[RowFacts, Reason | None]], following: RowFacts | None
    ) -> Iterator[Row]:
        """The rows of data in a run."""
        ends = not (following or self.layout.last_row)
        # What follows the last repeated row belongs to the new page.
        turn = max((i for i, (_, reason) in enumerate(run) if reason), default=-1)
        around = _Surroundings(page_break=turn >= 0, at_the_end=turn >= 0 or ends)
        previous, ended = self.last[0], False
        for i, (row, reason) in enumerate(run):
            around.apart, previous = around.apart or row.line > previous + 1, row.line
            self.ruled |= row.is_rule and not self.first
            if reason := reason or self._reason(row, around):
                self.left_out[reason].append(row.line)
                closes = row.is_rule and not self.ruled
                around.after_note, ended = True, ended or closes or row.is_headed
                around.in_notes |= closes or (
                    row.is_headed and len(" ".join(row.texts).split()) < 3
                )
            else:
                around.apart = False
                yield self._accepted(row, plain=False)
            if i == turn and reason is not Reason.NOTE:
                around, ended = _Surroundings(page_break=False, at_the_end=ends), False
        resumes = ended and not self.layout.last_row
        is_expected = following and (
            self._is_known(following) or any(map(total_name, following.texts))
        )
        if following and resumes and not is_expected:
            self._doubt(
                following, Code.ASSUMED_READING, "read as data, though it follows the notes"
            )

    def _reason(self, row: RowFacts, around: _Surroundings) -> Reason | None:
        """Why a row of a run is left out, or None if it is data after all."""
        if self._is_register_total(row):
            if not (self.layout.totals or self.layout.subtotals):
                self._doubt(row, Code.LEFT_OUT, "left out as a total, which is not checked")
            return Reason.UNCHECKED_TOTAL
        if (is_sure := self._is_note(row, around)) is None:
            return None
        if not is_sure or row.has_numbers:
            self._doubt(row, Code.LEFT_OUT, "left out as a note, though it could be data")
        return Reason.NOTE

    def _is_note(self, row: RowFacts, around: _Surroundings) -> bool | None:
        """True if it surely is one, False if it seems to be, and None if it is data."""
        # No one of these makes a note, but any two do.
        signs = row.is_prose + around.apart + around.after_note + (not row.could_be_data)
        if row.is_rule or row.is_beside:
            return True
        if row.is_headed:
            return None if row.has_figures and row.could_be_data and not around.at_the_end else True
        if row.has_values and row.could_be_data:
            return False if around.at_the_end and (around.after_note or around.apart) else None
        if (
            row.is_marked
            or (around.after_note and signs > 1)
            or (around.in_notes and around.at_the_end)
        ):
            return True
        if not around.at_the_end or (row.has_values and not (around.apart and row.is_prose)):
            return None
        if around.page_break and signs:
            # A page's title may say whose rows follow, which matters if they are added up.
            return not self.layout.rows and (signs > 1 or not row.could_be_data)
        if row.could_be_data and not around.after_note and not row.is_sentence:
            return False if signs else None  # a long label is prose too
        return signs > 1 if row.is_prose or around.apart or around.after_note else None

    def _accepted(self, row: RowFacts, plain: bool) -> Row:
        """As a row of data, which must have a cell for every column."""
        if not row.fits:
            raise self._misfit(row)
        if not plain and self._reads_like_a_note(row):
            self._doubt(row, Code.ASSUMED_READING, _MAY_BE_A_NOTE)
        if plain or (row.label and loosely(row.label) not in self.pages.headings):
            self.seen.add(row.cells[self.label_at])
        self.first, self.last = self.first or row, (row.line, row.cells)
        return self.last

    def _reads_like_a_note(self, row: RowFacts) -> bool:
        layout, before = self.layout, self.facts(*self.last)
        if layout.last_row or self._is_known(row):
            return False
        if not row.has_values:
            # Without `missing`, a heading among the rows is an error once its cells are needed.
            is_heading = len(row.texts) == 1 and (self.top.header.width > 2 or layout.rows == "sum")
            return is_heading and layout.missing is not None
        starts = row.label.startswith(("*", "#", "©", "†")) and not (
            before.texts and before.is_marked
        )
        return bool(self.first) and (starts or row.is_headed)

    def _ends_in_a_date(self) -> bool:
        """As "Revised in March, 2020" does, which has the shape of a row with two columns."""
        last, first = self.facts(*self.last), self.first
        if self.layout.last_row or not (first and first.has_figures):
            return False
        wordy = last.label.count(" ") > 1 and not is_band(last.label)
        return (
            wordy
            and last.has_values
            and not last.has_figures
            and _pattern(last.label) != _pattern(first.label)
        )

    def _misfit(self, row: RowFacts) -> Exception:
        width, separator = self.top.header.width, self.grid.separator
        hint = f"the cells are separated by {separator!r}, so one that holds it needs quotes"
        if len(row.cells) < width:
            hint = f"fill it in; or {_IF_NOT_DATA.replace('{rows}', str(row.line))}"
            hint += f", or `{{ last_row: {row.line - 1} }}` if the table ends above it"
        cells = "1 cell" if len(row.cells) == 1 else f"{len(row.cells)} cells"
        message = f"this row has {cells}, and the header has {width}"
        return error(Code.TABLE_SHAPE, self.grid.span(row.line), message, hint)


def _pattern(label: str) -> str:
    return re.sub(r"\d+", "0", label)
