"""Gives each row under the header its role. A row that could be data is data."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import dropwhile

from modelspec.arrays import loosely
from modelspec.arrays.bands import is_band
from modelspec.data.column import Cell, tidy
from modelspec.data.grids import Row, filled, shown
from modelspec.data.header_rows import Top
from modelspec.data.numbers import is_number, is_value, is_year
from modelspec.data.reading import Reading
from modelspec.data.signs import (
    TotalName,
    is_footnote,
    is_headed_note,
    is_page_mark,
    is_prose,
    is_rule,
    total_name,
)
from modelspec.diagnostics import Code, ModelError, error
from modelspec.ledger import Reason

_SETTLE = "if it is not data, say `{ skip_rows: {rows} }`; if it is, give the table's `last_row`"


class Body:
    """`rows` yields the data, and enters every other row in the ledger.

    A row with a plain label and a value is data at once. The others wait in a run until the next row
    of data, or the end, since only what stands around them shows whether they are notes.
    """

    def __init__(self, top: Top, reading: Reading) -> None:
        self.top, self.reading, self.layout = top, reading, reading.layout
        self.grid, self.width = top.header.grid, top.header.width
        self.keys = {found[0]: self.layout.keys[name] for name, found in top.keys.items() if found}
        self.label_at = next(iter(self.keys), 0)
        self.headings = {loosely(text) for row in top.header.rows for text in row if text}
        self.headings |= {loosely(text) for _, row in top.numbering for text in filled(row)}
        self.seen: set[Cell] = set()  # the labels of the data so far, less any that are headings
        self.order: list[int] | None = None  # of the columns, if a later page changes it
        self.first: Sequence[Cell] = ()  # row of data
        self.last: Row = (top.end, ())
        self.ruled = False  # whether rules are drawn within the table, and so end nothing
        self.left_out = defaultdict[Reason, list[int]](list)
        self.doubts = defaultdict[tuple[Code, str], list[Row]](list)

    def rows(self, source: Iterator[Row]) -> Iterator[Row]:
        run: list[tuple[Row, Reason | None]] = []
        length, at, seen = len(self.top.header.names), self.label_at, self.seen
        for entry in dropwhile(lambda row: row[0] <= self.top.end, source):
            line, row = entry
            if self.order:
                entry = line, self._reordered(row, self.order)
            elif not run and len(row) >= length and not any(row[length:]):
                # The usual row must be quick: there may be millions.
                if row[at] in seen and (row.count("") < len(row) - 1 or length == 1):
                    self.last = entry
                    yield entry
                    continue
            if not filled(row):
                continue
            plain = self._is_plain(entry[1])
            reason = None if plain else self._repeats_the_top(line, row)
            if not plain and (reason or not self._is_data(entry[1])):
                run.append((entry, reason))
                continue
            yield from self._settled(run, entry)
            yield self._checked(entry, plain)
            run = []
        yield from self._settled(run, None)

    def close(self) -> None:
        for reason, lines in self.left_out.items():
            self.reading.ledger.enter(reason, lines)
        for (code, what), rows in self.doubts.items():
            self.reading.warn_of_rows(code, self.grid, rows, what, _SETTLE)

    # What one row shows by itself

    def _label(self, row: Sequence[Cell]) -> str:
        return tidy(row[self.label_at]) if self.label_at < len(row) else ""

    def _fits(self, row: Sequence[Cell]) -> bool:
        return len(row) >= self.width and not (self.grid.separator and filled(row[self.width :]))

    def _values(self, row: Sequence[Cell]) -> list[Cell]:
        cells = row if self.grid.separator else row[: self.width]
        return [cell for j, cell in enumerate(cells) if j not in self.keys and is_value(cell)]

    def _reordered(self, row: Sequence[Cell], order: list[int]) -> Sequence[Cell]:
        return [*(row[j] for j in order), *row[len(order) :]] if len(row) >= len(order) else row

    def _is_plain(self, row: Sequence[Cell]) -> bool:
        """Whether it has the table's shape, a value, and a label that nothing marks out."""
        label = self._label(row)
        if not label or not self._fits(row) or loosely(label) in self.headings:
            return False
        values = (is_value(row[j]) for j in range(self.width) if j not in self.keys)
        return not (_is_marked(label) or _is_marked(tidy(row[0])) or is_prose(label)) and any(
            values
        )

    def _is_known(self, row: Sequence[Cell]) -> bool:
        """Whether its label is of a piece with the table's, and no note stands beside it."""
        label, key = self._label(row), self.keys.get(self.label_at)
        if not label or any(is_prose(text) for text in filled(row) if text != label):
            return False
        like_the_last = _pattern(label) == _pattern(self._label(self.last[1]))
        is_range = is_prose(label) and is_band(label)  # "10 to 14"
        seen = row[self.label_at] in self.seen
        return seen or like_the_last or is_range or bool(key and key.recognises(label))

    def _is_data(self, row: Sequence[Cell]) -> bool:
        """Whatever stands around it."""
        texts, values = filled(row), self._values(row)
        if is_rule("".join(texts)) or not filled(row[: self.width]):
            return False
        if not self._fits(row):
            return bool(values) and not _is_marked(texts[0]) and not is_prose(" ".join(texts))
        if self.layout.rows == "count" and not any(tidy(row[j]) for j in self.keys):
            return not self._is_register_total(row) and not _is_marked(texts[0])
        if is_headed_note(texts[0]) and not (values and self.layout.last_row):
            return False
        # "Revised in March, 2020" has the shape of a row with two columns.
        is_sentence = (_is_marked(texts[0]) or is_prose(texts[0])) and all(map(is_year, values))
        has_words_alone = bool(self.first) and not self._values(self.first)
        as_full = has_words_alone and len(texts) >= max(len(filled(self.first)), 2)
        return bool(values and not is_sentence) or as_full or self._is_known(row)

    def _is_register_total(self, row: Sequence[Cell]) -> bool:
        named = any(total_name(text) >= TotalName.SURE for text in filled(row))
        return named and self.layout.rows == "count" and self.layout.totals != "none"

    def _repeats_the_top(self, line: int, row: Sequence[Cell]) -> Reason | None:
        """A table printed in pages has its titles and header on each."""
        texts, header = _loose(row), self.top.header
        if any(texts == _loose(other) for _, other in self.top.titles) and not self._values(row):
            return Reason.TITLE
        if any(texts == _loose(other) for _, other in self.top.numbering):
            is_label = self._label(self.last[1]).isdigit() and self._label(row).isdigit()
            return None if is_label and self.last[0] == line - 1 else Reason.COLUMN_NUMBERS
        for i, own in enumerate(map(_loose, header.rows)):
            if texts == own:
                self.order = None
                return Reason.REPEATED_HEADER
            reordered = Counter(texts) == Counter(own)
            if reordered and len(header.rows) == 1 and len(set(own)) == len(own):
                self.order = [texts.index(text) for text in own]
                return Reason.REPEATED_HEADER
            names_keys = self.keys and all(j < len(own) and own[j] in texts for j in self.keys)
            is_heading = i == header.main and names_keys and len(filled(row)) > 1
            if reordered or (is_heading and all(map(is_year, self._values(row)))):
                message = f'this row seems to be the header of another table: "{shown(row)}"'
                hint = (
                    f"end this table above it with `{{ last_row: {self.last[0]} }}`, and read the "
                    f"other as a table of its own, with `{{ header_row: {line} }}`"
                )
                raise error(Code.TABLE_SHAPE, self.grid.span(line), message, hint)
        return None

    # What the rows around it show

    def _settled(
        self, run: list[tuple[Row, Reason | None]], following: Row | None
    ) -> Iterator[Row]:
        """The rows of data in a run. Notes stand at the end of the table, or at the end of a page."""
        page_break = any(reason for _, reason in run)
        at_the_end = page_break or not (following or self.layout.last_row)
        after_note = apart = ended = False
        previous = self.last[0]
        for entry, reason in run:
            (line, row), texts = entry, filled(entry[1])
            apart, previous = apart or line > previous + 1, line
            if is_rule("".join(texts)):
                self.ruled |= not self.first
                reason = Reason.NOTE
            reason = reason or self._reason(entry, after_note, apart, at_the_end, page_break)
            if reason:
                self.left_out[reason].append(line)
                after_note = True
                ended |= is_headed_note(texts[0]) or (is_rule("".join(texts)) and not self.ruled)
            else:
                apart = False
                yield self._checked(entry)
        resumes = following and ended and not page_break and not self.layout.last_row
        if following and resumes and not self._is_known(following[1]):
            if not any(map(total_name, filled(following[1]))):
                what = "read as data, though it stands below the notes"
                self.doubts[Code.ASSUMED_READING, what].append(following)

    def _reason(
        self, entry: Row, after_note: bool, apart: bool, at_the_end: bool, page_break: bool
    ) -> Reason | None:
        """Why a row that is not surely data is left out, or None if it is data after all."""
        row, texts = entry[1], filled(entry[1])
        label, fits = self._label(row), self._fits(row)
        key, values = self.keys.get(self.label_at), self._values(row)
        numbers = [cell for j, cell in enumerate(row) if j not in self.keys and is_number(cell)]
        prose = is_prose(texts[0] if fits else " ".join(texts))
        refused = bool(key and (key.banded or key.declared) and not key.recognises(label))
        could_be_data = fits and not refused and all(tidy(row[j]) for j in self.keys)
        reason, signs = Reason.NOTE, prose + apart + (not could_be_data)

        if not filled(row[: self.width]) or is_headed_note(texts[0]):
            is_sure = True
        elif self._is_register_total(row):
            reason, is_sure = (
                Reason.UNCHECKED_TOTAL,
                bool(self.layout.totals or self.layout.subtotals),
            )
            numbers = []
        elif values and could_be_data:
            if not (at_the_end and (after_note or apart)):
                return None
            is_sure = False
        elif _is_marked(texts[0]) or (after_note and (at_the_end or signs)):
            is_sure = True
        elif not at_the_end or (values and not (apart and prose)):
            return None
        elif prose or apart or (page_break and signs):
            # The title of a page may say whose rows follow, which matters if they are added up.
            is_sure = signs > 1 or (page_break and not could_be_data)
            is_sure &= not (page_break and self.layout.rows)
        else:
            return None

        if not is_sure or not all(map(is_year, numbers)):
            what = "left out as a note" if reason is Reason.NOTE else "left out as a total"
            self.doubts[Code.LEFT_OUT, f"{what}, though it could be data"].append(entry)
        return reason

    def _checked(self, entry: Row, plain: bool = False) -> Row:
        """A row of data, with a cell for every column."""
        line, row = entry
        if not self._fits(row):
            hint = f"the cells are separated by {self.grid.separator!r}, so one that holds it needs quotes"
            if len(row) < self.width:
                hint = (
                    f"fill it in; or if it is not data, say `{{ skip_rows: {line} }}`, "
                    f"or `{{ last_row: {line - 1} }}` if the table ends above it"
                )
            cells = "1 cell" if len(row) == 1 else f"{len(row)} cells"
            message = f"this row has {cells}, and the header has {self.width}"
            raise error(Code.TABLE_SHAPE, self.grid.span(line), message, hint)
        if not plain and self._reads_like_a_note(row):
            self.doubts[Code.ASSUMED_READING, "read as data, though it may be a note"].append(entry)
        if plain or loosely(self._label(row)) not in {"", *self.headings}:
            self.seen.add(row[self.label_at])
        self.first, self.last = self.first or row, entry
        return entry

    def _reads_like_a_note(self, row: Sequence[Cell]) -> bool:
        label, values, before = self._label(row), self._values(row), self._values(self.last[1])
        if self.layout.last_row or not values or not before or self._is_known(row):
            return False
        only_years = all(map(is_year, values)) and not all(map(is_year, before))
        starts_as_note = label.startswith(("*", "#", "©", "†")) and not _is_marked(
            self._label(self.last[1])
        )
        return starts_as_note or (is_prose(label) and only_years)


def _is_marked(text: str) -> bool:
    return is_headed_note(text) or is_footnote(text) or is_page_mark(text) or is_rule(text)


def _pattern(label: str) -> str:
    return re.sub(r"\d+", "0", label)


def _loose(row: Sequence[Cell]) -> list[str]:
    texts = [tidy(cell).casefold() for cell in row]
    while texts and not texts[-1]:
        texts.pop()
    return texts
