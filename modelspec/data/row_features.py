"""The features of a single row that help to tell data from notes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from modelspec.data.column import Cell, tidy
from modelspec.data.grids import filled
from modelspec.data.header import Header
from modelspec.data.layout import Key
from modelspec.data.numbers import is_number, is_value, is_year
from modelspec.data.text_patterns import (
    is_headed_note,
    is_note_word,
    is_prose,
    is_rule,
    is_source,
    starts_as_note,
)


@dataclass(frozen=True)
class RowFeatures:
    """One row under the header, with tests that need no other row of the body."""

    line: int
    cells: Sequence[Cell]
    header: Header
    keys: Mapping[int, Key]  # the dimensions, by column position; the first gives the row's `label`

    @cached_property
    def texts(self) -> list[str]:
        """The texts of the cells that are not empty."""
        return filled(self.cells)

    @cached_property
    def labels(self) -> list[str]:
        return [tidy(self.cells[j]) if j < len(self.cells) else "" for j in self.keys or [0]]

    @property
    def label(self) -> str:
        return self.labels[0]

    @cached_property
    def fits(self) -> bool:
        """Whether the row has a cell for each column.

        Only a sheet may have more beside the table.
        """
        width, is_text = self.header.width, bool(self.header.grid.separator)
        return len(self.cells) >= width and not (is_text and filled(self.cells[width:]))

    @property
    def is_outside_table(self) -> bool:
        """Whether everything in the row lies to the right of the table."""
        return not any(map(tidy, self.cells[: self.header.width]))

    @property
    def _others(self) -> list[Cell]:
        cells = self.cells if self.header.grid.separator else self.cells[: self.header.width]
        return [cell for j, cell in enumerate(cells) if j not in self.keys]

    @cached_property
    def has_values(self) -> bool:
        """Whether a cell other than the labels holds a number, or a placeholder for one."""
        return any(map(is_value, self._others))

    @cached_property
    def has_figures(self) -> bool:
        """Whether the row has values other than years.

        Years do not count, since notes hold them too.
        """
        return any(is_value(cell) and not is_year(cell) for cell in self._others)

    @property
    def has_numbers(self) -> bool:
        """Whether the row has numbers, other than years, in cells of their own.

        A few numbers in a sentence that was split at its spaces do not count.
        """
        cells = [cell for j, cell in enumerate(self.cells) if j not in self.keys]
        count = sum(is_number(cell) and not is_year(cell) for cell in cells)
        return count > (
            len(cells) // 2 if self.header.grid.is_spaced and not self.could_be_data else 0
        )

    @property
    def could_be_data(self) -> bool:
        """Whether the row has the table's shape, and a label that its dimension could have."""
        key = next(iter(self.keys.values()), None)
        refused = key and (key.banded or key.declared) and not key.recognises(self.label)
        labelled = (
            label or key.filled for label, key in zip(self.labels, self.keys.values(), strict=False)
        )
        return self.fits and all(labelled) and not (refused and self.label)

    @property
    def is_rule(self) -> bool:
        return is_rule("".join(self.texts))

    @cached_property
    def has_note_heading(self) -> bool:
        """Whether the row starts with a heading such as "Source:" or "Notes".

        Such a word with no colon, and with a value beside it, is a label.
        """
        first = self.texts[0]
        if first != self.label and self.has_figures and self.could_be_data:
            return False  # a remark in a column of its own
        return is_headed_note(first) or (is_note_word(first) and not self.has_values)

    @property
    def is_source_with_years(self) -> bool:
        """Whether the row cites a source and has no values but years, as "Source: WHO, 2020" does.

        In any other row, 2020 may be a cost or a count.
        """
        return is_source(self.label) and not self.has_figures

    @cached_property
    def has_note_marker(self) -> bool:
        """Whether the row starts as a note does: with a heading, a footnote mark or the like."""
        return self.has_note_heading or starts_as_note(
            " ".join(self.texts) if self.header.grid.is_spaced else self.texts[0]
        )

    @cached_property
    def is_prose(self) -> bool:
        """Whether the row reads like a sentence.

        If the row does not fit the header, its cells are joined first, since a sentence may have
        been split at its commas or spaces.
        """
        return is_prose(self.texts[0] if self.fits else " ".join(self.texts))

    @property
    def is_sentence(self) -> bool:
        """Whether the row is prose with a full stop, a colon or a year.

        Notes have those, and long labels seldom do.
        """
        return self.is_prose and bool(re.search(r"\.$|:|\b(?:19|20)\d\d\b", self.texts[0]))
