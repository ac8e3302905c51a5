"""What a spec says about a file."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from modelspec.arrays import Array, Dimension, folded
from modelspec.arrays.bands import is_band
from modelspec.arrays.cells import without_footnotes
from modelspec.data.column import Column
from modelspec.data.sheet import Sheet
from modelspec.diagnostics import Span

Suppressed: TypeAlias = float | Mapping[str, float] | None  # for all such cells, or by their text


class RowTest(Protocol):
    """A table's `where:`. `columns` are the names that it reads, each with its place in the spec."""

    columns: Mapping[str, Span]

    def __call__(self, sheet: Sheet, columns: Mapping[str, Column], totals: Array) -> Array:
        """The rows that stay. Those marked as `totals` may lack what it tests."""


@dataclass(frozen=True)
class Key:
    """A dimension's column, under its stated `header` or else the dimension's own name."""

    name: str
    header: str
    span: Span
    banded: bool
    declared: Dimension | None
    filled: bool  # whether an empty label repeats the one above

    def declares(self, label: str) -> bool:
        return self.declared is not None and self.declared.find(label) is not None

    def recognises(self, label: str) -> bool:
        """Whether it is surely a label of this dimension, and so neither a heading nor a note."""
        return self.declares(label) or (self.banded and is_band(without_footnotes(label)))


@dataclass(frozen=True)
class Layout:
    """docs/data.md describes each option. The first four fields come from the rest of the spec."""

    fields: Collection[str]  # the columns that formulas read, as in `t.deaths`
    quoted: Collection[str]  # every label that a formula quotes, as written
    mentioned: Collection[str]  # the same, folded
    replaced: bool  # whether the file is another than the one that the spec names
    span: Span
    keys: Mapping[str, Key]
    sheet: str | None
    separator: str | None
    decimal: str | None
    header_row: int | None
    first_row: int | None
    last_row: int | None
    skip_rows: Collection[int]
    hidden: str | None
    across: tuple[str, ...]
    values: str
    optional: Collection[str]
    aliases: Mapping[str, tuple[str, Span]]
    ignore: tuple[str, ...]
    where: RowTest | None
    rows: str | None
    weights: tuple[str, Span] | None
    totals: str | None  # "none" or "unchecked"
    subtotals: Collection[str]
    missing: float | None
    suppressed: Suppressed

    @property
    def required(self) -> list[Key]:
        """The keys that every file must have a column for."""
        return [k for name, k in self.keys.items() if name not in (*self.across, *self.optional)]

    def mentions(self, label: str) -> bool:
        return folded(label) in self.mentioned
