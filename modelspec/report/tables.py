"""Tables for people to read, and their layout as plain text."""

import textwrap
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

_GAP = "  "

Column: TypeAlias = tuple[str, Sequence[str]]  # a heading and its cells


@dataclass(frozen=True)
class Table:
    """A table whose cells are already formatted as text."""

    title: str
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    keys: int = 1  # how many of the first columns identify a row
    words: Collection[int] = ()  # the indices of any other columns that hold text, not numbers
    notes: Sequence[str] = ()  # printed below the table
    lines: Sequence[tuple[int, str]] = ()  # an outline in place of rows, each with its indent

    def is_number(self, column: int) -> bool:
        return column >= self.keys and column not in self.words


def from_columns(
    title: str,
    keys: Iterable[Column],
    numbers: Iterable[Column],
    words: Iterable[Column] = (),
    notes: Sequence[str] = (),
) -> Table:
    """Make a table from its key, number and text columns."""
    keys, numbers = list(keys), list(numbers)
    columns = [*keys, *numbers, *words]
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    texts = range(len(keys) + len(numbers), len(columns))
    return Table(title, [heading for heading, _ in columns], rows, len(keys), texts, notes)


def text_table(
    columns: Sequence[str], rows: Sequence[Sequence[str]], notes: Sequence[str] = ()
) -> Table:
    """Make an untitled table in which every column is text, leaving out the empty columns."""
    kept = [i for i in range(len(columns)) if any(row[i] for row in rows)]
    cells = [[row[i] for i in kept] for row in rows]
    return Table("", [columns[i] for i in kept], cells, len(kept), notes=notes)


def as_text(tables: Iterable[Table], width: int) -> str:
    """Lay tables out as plain text, wrapped to `width` where they can be."""
    paragraphs = []
    for table in tables:
        blocks = ["\n".join(lines) for lines in _blocks(table, width)] if table.rows else []
        blocks += ["\n".join(_wrapped(*line, width) for line in table.lines)] if table.lines else []
        title = [_filled(table.title, width)] if table.title else []
        notes = [_filled(note, width, break_on_hyphens=False) for note in table.notes]
        paragraphs += ["\n".join([*title, *blocks[:1]]), *blocks[1:], "\n".join(notes)]
    return "\n\n".join(map(_printable, filter(None, paragraphs))) + "\n"


def _printable(text: str) -> str:
    if text.replace("\n", " ").isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def _filled(text: str, width: int, *, break_on_hyphens: bool = True) -> str:
    """`textwrap` is slow even on a text that it leaves as it is."""
    if len(text) <= width and text.isprintable() and not text.endswith(" "):
        return text
    return textwrap.fill(text, width, break_on_hyphens=break_on_hyphens)


def _wrapped(indent: int, text: str, width: int) -> str:
    margin = " " * indent
    return textwrap.fill(
        text,
        max(width, indent + 40),
        initial_indent=margin,
        subsequent_indent=margin + "   ",
        break_on_hyphens=False,
    )


def _blocks(table: Table, width: int) -> list[list[str]]:
    """Lay a table out as blocks of lines.

    Columns that do not fit in `width` go in further blocks, each of which repeats the key columns.
    """
    sizes = [max(map(len, cells)) for cells in zip(table.columns, *table.rows, strict=True)]
    keys = list(range(table.keys))
    groups, margin = [keys[:]], sum(sizes[: table.keys]) + len(_GAP) * (table.keys + 1)
    used = margin
    for column in range(table.keys, len(sizes)):
        if len(groups[-1]) > table.keys and used + sizes[column] > width:
            groups.append(keys[:])
            used = margin
        groups[-1].append(column)
        used += sizes[column] + len(_GAP)
    slots = [f"{_GAP}{{{i}:{'>' if table.is_number(i) else '<'}{n}}}" for i, n in enumerate(sizes)]
    rows = (table.columns, ["-" * size for size in sizes], *table.rows)
    layouts = ("".join([slots[i] for i in group]) for group in groups)
    return [[layout.format(*row).rstrip() for row in rows] for layout in layouts]
