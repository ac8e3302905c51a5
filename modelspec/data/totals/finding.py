"""Finds the rows that are totals: by their labels, by marks in other columns, and by their sums."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from modelspec.arrays import Array, folded, label_number
from modelspec.data.column import Column, tidy
from modelspec.data.layout import Layout
from modelspec.data.numbers import is_year
from modelspec.data.table import Table
from modelspec.data.text_patterns import TotalName, total_name
from modelspec.data.totals.sums import Sum, compare_with_parts, groups
from modelspec.data.totals.unnamed import sums_of_neighbours, sums_of_the_others

_INDENT = re.compile(r"\.+ |\.\.+(?=[^\W\d])")
_MOST_COUNTS = 500  # rows: with more, and weights, a file is taken to be a true register
_MOST_TRIED = 200  # labels of one column that sound like totals


def unindented(label: str) -> str:
    """Remove the leading dots with which TabNet indents a label."""
    return _INDENT.sub("", label, count=1) if _INDENT.match(label) else label


@dataclass
class Totals:
    """The totals found in a table.

    `inferred`, `equal` and `named` hold pairs of a column's name and a label.
    """

    labels: dict[str, Column]  # the dimensions, and then the columns that may mark totals
    flags: dict[str, Array]  # for each column of labels, a mask of the rows that total over it
    sums: list[Sum] = field(default_factory=list)  # each total, compared with its parts
    # Totals that are left out on the evidence of their numbers alone.
    inferred: list[tuple[str, str]] = field(default_factory=list)
    # Labels that are kept, though they equal the sum of other rows.
    equal: list[tuple[str, str]] = field(default_factory=list)
    indented: list[str] = field(default_factory=list)  # the labels that indented ones follow
    # Labels that are kept, though they sound like totals.
    named: list[tuple[str, str]] = field(default_factory=list)

    @property
    def rows(self) -> Array:
        """A mask of the rows that are totals."""
        return np.logical_or.reduce(list(self.flags.values()))


def find_totals(table: Table, values: Mapping[str, Array], layout: Layout) -> Totals:
    """Find a table's totals, and compare each with its parts.

    In `values`, an empty cell is 0 and one that cannot be read is NaN.
    """
    finder = _Finder(table, values, layout)
    if layout.totals != "none":
        finder.by_name()
        finder.by_mark()
        finder.by_likely_name()
        if not table.tally or (layout.weights and finder.has_distinct_rows()):
            finder.by_numbers()
    totals = finder.totals
    totals.sums = compare_with_parts(totals.flags, table.keys, values, finder.adds)
    return totals


class _Finder:
    """Builds up `totals`. Each `by_` method uses one sort of evidence."""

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

    def has_distinct_rows(self) -> bool:
        """Whether the table is small and no two rows have the same labels.

        That is true of a table of counts, and seldom of a register of events.
        """
        is_small = self.size <= _MOST_COUNTS
        return is_small and len(np.unique(groups(self.totals.labels, [], self.size))) == self.size

    def _candidate_labels(self, name: str) -> list[str]:
        """The labels of a dimension that could be totals.

        A label that the dimension declares cannot be one, and nor can its only label.
        """
        labels, key = self.keys[name].cells, self.layout.keys[name]
        return [label for label in labels if len(labels) > 1 and not key.declares(label)]

    def _is_used_by_spec(self, name: str, label: str) -> bool:
        """Whether the spec declares or quotes this label, which must then stay a label."""
        key = self.layout.keys.get(name)
        return bool(key and (key.declares(label) or (label and self.layout.mentions(label))))

    def _flags_with(self, name: str, rows: Array) -> dict[str, Array]:
        """A copy of the flags in which `rows` are also totals over the column `name`."""
        flags = dict(self.totals.flags)
        flags[name] = flags.get(name, False) | rows
        parts = ~(self.totals.rows | rows)
        for key, column in self.keys.items():
            # "Total,,4634" totals over the empty dimension too, as does a row with its own code.
            over = column.map(lambda label: not label)
            if name in self.others:
                over = ~np.isin(column.codes, column.codes[parts])
            flags[key] = flags[key] | (rows & over)
        return flags

    def by_name(self) -> None:
        """Flag labels that clearly name a total, are listed in `totals:`, or head indented ones."""
        for name, column in self.keys.items():
            least = TotalName.LIKELY if self.layout.keys[name].banded else TotalName.SURE
            candidates = self._candidate_labels(name)
            found = {x for x in candidates if total_name(x) >= least or folded(x) in self.stated}
            # TabNet indents a region's states with dots.
            parents = [a for a, b in pairwise(candidates) if _depth(b) > _depth(a)]
            self.totals.indented += parents
            found.update(parents)
            if found:
                self.totals.flags = self._flags_with(name, column.map(found.__contains__))

    def by_mark(self) -> None:
        """Flag rows that have a word such as "Total" in a column that is not a dimension."""
        unlabelled = np.logical_or.reduce([c.map(lambda x: not x) for c in self.keys.values()])
        # The states under a subtotal "North" may each have "North" in a column of regions.
        stated = self.stated and self.stated - {
            folded(x) for c in self.keys.values() for x in c.cells
        }
        for name, column in self.others.items():
            for label in filter(None, column.cells):
                is_named = not label[0].isdigit() and total_name(label) >= TotalName.SURE
                is_stated = bool(stated) and folded(label) in stated
                if not (is_named or is_stated):
                    continue
                rows = column.map(label.__eq__)
                if (is_named and (rows <= unlabelled).all()) or (is_stated and not label.isdigit()):
                    self.totals.flags = self._flags_with(name, rows)
                else:
                    self._test_label(name, label, TotalName.HINTED)

    def by_likely_name(self) -> None:
        """Test each label that may name a total against its numbers."""
        for name, column in (self.totals.labels if self.adds else self.keys).items():
            key, left = self.layout.keys.get(name), column.take(np.flatnonzero(~self.totals.rows))
            words = [x for x in left.cells if len(column.cells) > 1 and not x.isdigit()]
            # What cannot be a label may be a total under any name.
            odd = {x for x in words if key and (not x or (key.banded and not key.recognises(x)))}
            for label in [x for x in words if x in odd or total_name(x)][:_MOST_TRIED]:
                likelihood = (
                    max(total_name(label), TotalName.HINTED) if label in odd else total_name(label)
                )
                # In a column that is summed away, "ALL" may be a leukaemia: `by_numbers` decides.
                self._test_label(name, label, likelihood if key else TotalName.POSSIBLE)

    def _test_label(self, name: str, label: str, likelihood: TotalName) -> None:
        """Flag a label such as "All" or "Total hip replacement" only if its numbers confirm it.

        A label that is kept, but still looks like a total, is added to `totals.named`.
        """
        totals = self.totals
        rows = totals.labels[name].map(label.__eq__)
        flags = self._flags_with(name, rows)
        sums = compare_with_parts(flags, self.keys, self.values, self.adds)
        own = [s for s in sums if rows[s.row] and s.stated and not np.isnan(s.stated)]
        columns = ([s for s in own if s.name == n and s.is_known] for n in self.values)
        used_by_spec = any(
            self._is_used_by_spec(key, x)
            for key, column in self.keys.items()
            for x in column.take(np.flatnonzero(rows & flags[key] & ~totals.flags[key])).cells
        )
        if not used_by_spec and any(_sums_confirm(column, likelihood) for column in columns):
            totals.flags = flags
            totals.inferred += [] if label else [(name, label)]
        elif label and own and (name, label) not in totals.named:
            added_in = self.adds and name in self.others
            exceeds = any(
                all(_exceeds(s, total_name(label)) for s in own if s.name == column)
                for column in {s.name for s in own}
            )
            near = name in self.others and any(s.gap <= 0.1 * abs(s.stated) for s in own)
            if exceeds or ((added_in or near) and total_name(label) >= TotalName.SURE):
                totals.named.append((name, label))

    def by_numbers(self) -> None:
        """Flag labels whose values are the sums of other rows, whatever they are called."""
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
                totals.flags = self._flags_with(name, whole.map(sure.__contains__))

    def _equal_sums(self, name: str, column: Column, group: Array, rows: Array) -> list[str]:
        """The labels that are surely sums of others. Uncertain ones go in `totals.equal`."""
        values = {n: cells[rows] for n, cells in self.values.items()}
        found = sums_of_the_others(column, group, values)
        for label, is_sure in sums_of_neighbours(column, group, values).items():
            found[label] = is_sure or found.get(label, False)
        # Numbers may be codes, such as 1 over 11 and 12, or may as well be doses.
        numbered = all(label_number(label) is not None for label in column.cells)
        movable = [x for x in found if not numbered and not self._is_used_by_spec(name, x)]
        sure = [label for label in movable if found[label]]
        uncertain = [label for label in found if label not in sure]
        # A stated total shows whether the uncertain ones are among its parts.
        if not uncertain or self._adds_up(name, []):
            return sure
        if set(uncertain) <= set(movable) and self._adds_up(name, movable):
            return movable
        self.totals.equal += [(name, x) for x in uncertain if (name, x) not in self.totals.equal]
        return sure

    def _adds_up(self, name: str, left_out: list[str]) -> bool:
        """Whether a known total over this column agrees with its parts, without `left_out`."""
        known, rows = self.totals.rows, self.totals.labels[name].map(left_out.__contains__)
        if not known.any():
            return False
        sums = compare_with_parts(self._flags_with(name, rows), self.keys, self.values, self.adds)
        own = (s for s in sums if known[s.row] and name in s.over and len(s.parts) > 1)
        return any(s.agrees and s.stated and not self._is_inferred(name, s.row) for s in own)

    def _is_inferred(self, name: str, row: int) -> bool:
        return (name, self.totals.labels[name][row]) in self.totals.inferred


def _depth(label: str) -> int:
    return len(label) - len(unindented(label))


def _exceeds(total: Sum, likelihood: TotalName) -> bool:
    """Whether a value is large enough to be a total, of these rows and perhaps of others."""
    is_largest = total.stated > total.most
    return is_largest and (likelihood > TotalName.POSSIBLE or total.stated >= total.found)


def _sums_confirm(sums: list[Sum], likelihood: TotalName) -> bool:
    """Whether the sums confirm a label as a total. The likelier its name, the looser the match."""
    if likelihood is TotalName.POSSIBLE:
        return False
    if likelihood >= TotalName.LIKELY:
        return sum(s.gap <= 0.1 * abs(s.stated) for s in sums) > len(sums) / 2
    exact = all(s.agrees or s.gap <= min(s.rounding, abs(s.stated) / 100) for s in sums)
    return exact and any(len(s.parts) > 1 for s in sums)
