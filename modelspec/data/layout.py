"""The options that a spec gives for reading a table's file."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

from modelspec.arrays import Array, Dimension, folded
from modelspec.arrays.bands import is_band
from modelspec.arrays.cells import without_footnotes
from modelspec.data.column import Column
from modelspec.data.sheet import Sheet
from modelspec.diagnostics import Span

Suppressed: TypeAlias = float | Mapping[str, float] | None  # for all such cells, or by their text


class RowTest(Protocol):
    """A table's `where:` option, which the compiler implements."""

    columns: Mapping[str, Span]  # the columns that it tests, each with its span in the spec

    def __call__(self, sheet: Sheet, columns: Mapping[str, Column], totals: Array) -> Array:
        """A mask of the rows to keep.

        Rows marked in `totals` may lack the values that are tested.
        """


@dataclass(frozen=True)
class Key:
    """One of a table's dimensions, and how to find and read its column of labels."""

    name: str  # the dimension's name
    header: str  # the column's name in the file: as stated after `by`, or else `name`
    span: Span
    banded: bool  # whether the labels are bands, such as "10-14"
    declared: Dimension | None  # the dimension, if the spec lists its labels
    filled: bool  # whether an empty label repeats the one above

    def declares(self, label: str) -> bool:
        return self.declared is not None and self.declared.find(label) is not None

    def recognises(self, label: str) -> bool:
        """Whether the text is surely a label of this dimension, and so not a heading or a note."""
        return self.declares(label) or (self.banded and is_band(without_footnotes(label)))


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Everything that a spec says about how to read one table.

    docs/reference/data.md describes each option. The first four fields come from outside the
    declaration.
    """

    fields: Collection[str] = ()  # the columns that formulas read, as in `t.deaths`
    quoted: Collection[str] = ()  # every label that a formula quotes, as written
    mentioned: Collection[str] = ()  # the same, without case, accents or punctuation
    replaced: bool = False  # whether another file was given in place of the one that the spec names
    span: Span  # the file's name in the spec
    keys: Mapping[str, Key]  # the dimensions after `by`
    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    first_row: int | None = None
    last_row: int | None = None
    skip_rows: Collection[int] = ()
    hidden: str | None = None  # "keep" or "drop"
    across: tuple[str, ...] = ()
    values: str = "value"  # the name of a wide table's values, or of a register's count
    optional: Collection[str] = ()
    # `columns:`, as each new name's header and span.
    aliases: Mapping[str, tuple[str, Span]] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    where: RowTest | None = None
    rows: str | None = None  # "sum" or "count"
    weights: tuple[str, Span] | None = None
    totals: str | None = None  # "none" or "unchecked"
    subtotals: Collection[str] = ()  # the labels that `totals:` names
    missing: float | None = None
    suppressed: Suppressed = None

    @property
    def required(self) -> list[Key]:
        """The keys that every file must have a column for."""
        return [k for name, k in self.keys.items() if name not in (*self.across, *self.optional)]

    def mentions(self, label: str) -> bool:
        """Whether a formula quotes this label, ignoring case, accents and punctuation."""
        return folded(label) in self.mentioned
