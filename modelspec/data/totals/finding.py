"""Which rows are totals: by their names, by marks in other columns, and by their numbers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from modelspec.arrays import Array, folded, label_number
from modelspec.data.column import Column, tidy
from modelspec.data.layout import Layout
from modelspec.data.numbers import is_year
from modelspec.data.signs import TotalName, total_name
from modelspec.data.table import Table
from modelspec.data.totals.sums import Sum, compared, groups
from modelspec.data.totals.unnamed import sums_of_neighbours, sums_of_the_others

_INDENT = re.compile(r"(?:\.\.)+ ")
_MOST_TRIED = 200  # labels of one column that sound like totals


def unindented(label: str) -> str:
    return _INDENT.sub("", label, count=1) if _INDENT.match(label) else label


@dataclass
class Totals:
    """`flags` marks, for each column of labels, the rows that total over it.

    The lists pair such a column with a label.
    """

    labels: dict[str, Column]  # the dimensions, and then the columns that may mark totals
    flags: dict[str, Array]
    sums: list[Sum] = field(default_factory=list)
    inferred: list[tuple[str, str]] = field(default_factory=list)  # left out for its numbers alone
    equal: list[tuple[str, str]] = field(default_factory=list)  # kept, though it is others' sum
    named: list[tuple[str, str]] = field(default_factory=list)  # kept, though it sounds like one

    @property
    def rows(self) -> Array:
        return np.logical_or.reduce(list(self.flags.values()))


def find_totals(table: Table, values: Mapping[str, Array], layout: Layout) -> Totals:
    """In `values` an empty cell is 0, and one that cannot be read is NaN."""
    finder = _Finder(table, values, layout)
    if layout.totals != "none":
        finder.by_name()
        finder.by_mark()
        finder.by_likely_name()
        if not table.tally:
            finder.by_numbers()
    totals = finder.totals
    totals.sums = compared(totals.flags, table.keys, values, finder.adds)
    return totals


class _Finder:
    def __init__(self, table: Table, values: Mapping[str, Array], layout: Layout) -> None:
        self.keys, self.layout, self.adds = table.keys, layout, bool(layout.rows or table.tally)
        self.values = {name: values[name] for name in values if name in table.read} or values
        self.size, self.stated = len(table.sheet.lines), set(map(folded, layout.subtotals))
        # Rows that are added up may differ in any other column, even one of numbers.
        self.others = {
            f"`{name}`": column.rewritten(tidy)
            for name, column in (table.columns | table.aside).items()
            if name not in (self.values if self.adds else values) and len(column.cells) > 1
        }
        labels = self.keys | self.others
        self.totals = Totals(labels, {name: np.zeros(self.size, bool) for name in self.keys})

    def _free(self, name: str) -> list[str]:
        """A label that the dimension declares, or the only one there is, is no total."""
        labels, key = self.keys[name].cells, self.layout.keys[name]
        return [label for label in labels if len(labels) > 1 and not key.declares(label)]

    def _is_spoken_for(self, name: str, label: str) -> bool:
        """Whether the spec treats it as a label, so that it must stay one."""
        key = self.layout.keys.get(name)
        return bool(key and (key.declares(label) or (label and self.layout.mentions(label))))

    def _with(self, name: str, rows: Array) -> dict[str, Array]:
        """The flags, once these rows are totals by what the column `name` says."""
        flags = dict(self.totals.flags)
        flags[name] = flags.get(name, False) | rows
        parts = ~(self.totals.rows | rows)
        for key, column in self.keys.items():
            # "Total,,4634" totals over the empty dimension too, and so does a row with its own code.
            over = column.map(lambda label: not label)
            if name in self.others:
                over = ~np.isin(column.codes, column.codes[parts])
            flags[key] = flags[key] | (rows & over)
        return flags

    def by_name(self) -> None:
        for name, column in self.keys.items():
            least = TotalName.LIKELY if self.layout.keys[name].banded else TotalName.SURE
            free = self._free(name)
            found = {x for x in free if total_name(x) >= least or folded(x) in self.stated}
            # TabNet indents a region's states with dots.
            found |= {a for a, b in pairwise(free) if _depth(b) > _depth(a)}
            if found:
                self.totals.flags = self._with(name, column.map(found.__contains__))

    def by_mark(self) -> None:
        """The word "Total" may stand in a column that is no dimension."""
        unlabelled = np.logical_or.reduce([c.map(lambda x: not x) for c in self.keys.values()])
        # The states under a subtotal "North" may each have "North" in a column of regions.
        stated = self.stated and self.stated - {
            folded(x) for c in self.keys.values() for x in c.cells
        }
        for name, column in self.others.items():
            for label in filter(None, column.cells):
                is_named = not label[0].isdigit() and total_name(label) >= TotalName.SURE
                if is_named and (column.map(label.__eq__) <= unlabelled).all():
                    self.totals.flags = self._with(name, column.map(label.__eq__))
                elif is_named or (stated and folded(label) in stated):
                    self._try(name, label, TotalName.LIKELY)

    def by_likely_name(self) -> None:
        for name, column in (self.totals.labels if self.adds else self.keys).items():
            key, left = self.layout.keys.get(name), column.take(np.flatnonzero(~self.totals.rows))
            words = [x for x in left.cells if len(column.cells) > 1 and not x[:1].isdigit()]
            # What cannot be a label may be a total under any name.
            odd = {x for x in words if key and (not x or (key.banded and not key.recognises(x)))}
            sounds = [x for x in words if x in odd or total_name(x)]
            for label in sounds[:_MOST_TRIED]:
                self._try(name, label, total_name(label) or TotalName.HINTED)

    def _try(self, name: str, label: str, sounds: TotalName) -> None:
        """ "All" and "Total hip replacement" are totals only if their numbers bear that out."""
        totals = self.totals
        rows = totals.labels[name].map(label.__eq__)
        flags = self._with(name, rows)
        sums = compared(flags, self.keys, self.values, self.adds)
        own = [s for s in sums if rows[s.row] and s.stated and not np.isnan(s.stated)]
        columns = ([s for s in own if s.name == n and s.is_known] for n in self.values)
        spoken_for = any(
            self._is_spoken_for(key, x)
            for key, column in self.keys.items()
            for x in column.take(np.flatnonzero(rows & flags[key] & ~totals.flags[key])).cells
        )
        if not spoken_for and any(_bear_out(column, sounds) for column in columns):
            totals.flags = flags
            totals.inferred += [] if label else [(name, label)]
        elif label and own and (name, label) not in totals.named:
            added_in = self.adds and name in self.others and sounds >= TotalName.LIKELY
            exceeds = any(
                all(s.stated > s.most for s in own if s.name == n) for n in {s.name for s in own}
            )
            if exceeds or (added_in and total_name(label) >= TotalName.SURE):
                totals.named.append((name, label))

    def by_numbers(self) -> None:
        totals = self.totals
        for name, whole in (totals.labels if self.adds else self.keys).items():
            key = self.layout.keys.get(name)
            if (key and key.banded) or all(map(is_year, whole.cells)):
                continue
            group = groups(self.keys, [name], self.size)
            while len(rows := np.flatnonzero(~totals.rows)):
                sure = self._equal_sums(name, whole.take(rows), group[rows], rows)
                if not sure:
                    break
                totals.inferred += [(name, label) for label in sure]
                totals.equal = [pair for pair in totals.equal if pair not in totals.inferred]
                totals.flags = self._with(name, whole.map(sure.__contains__))

    def _equal_sums(self, name: str, column: Column, group: Array, rows: Array) -> list[str]:
        """The labels that are surely sums of others. Any that merely may be are noted."""
        values = {n: cells[rows] for n, cells in self.values.items()}
        found = sums_of_the_others(column, group, values)
        numbered = all(label_number(label) is not None for label in column.cells)
        if not numbered:
            for label, is_sure in sums_of_neighbours(column, group, values).items():
                found[label] = is_sure or found.get(label, False)
        movable = [x for x in found if not numbered and not self._is_spoken_for(name, x)]
        sure = [label for label in movable if found[label]]
        # If a stated total takes the others in, they are among its parts.
        doubtful = [(name, label) for label in found if label not in sure]
        sums = compared(self.totals.flags, self.keys, self.values, self.adds) if doubtful else []
        if not any(s.agrees and s.stated and name in s.over and len(s.parts) > 1 for s in sums):
            self.totals.equal += [pair for pair in doubtful if pair not in self.totals.equal]
        return sure


def _depth(label: str) -> int:
    return len(label) - len(unindented(label))


def _bear_out(sums: list[Sum], sounds: TotalName) -> bool:
    if sounds >= TotalName.LIKELY:
        return sum(s.gap <= 0.1 * abs(s.stated) for s in sums) > len(sums) / 2
    exact = all(s.agrees or s.gap <= min(s.rounding, abs(s.stated) / 100) for s in sums)
    return exact and any(len(s.parts) > 1 for s in sums)
