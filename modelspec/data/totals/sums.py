"""Compares each total with the sum of its parts."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from modelspec.arrays import Array, close
from modelspec.data.column import Column


@dataclass(frozen=True)
class Sum:
    """One stated total in one column, compared with the sum of its likeliest parts.

    `stated` or `found` is NaN where a cell cannot be read.
    """

    row: int  # the total's row in the table
    over: tuple[str, ...]  # the columns of labels that it totals over
    name: str  # the column of values
    stated: float  # the total as the file gives it
    found: float  # the sum of the parts
    parts: Array  # the rows of the parts
    rounding: float  # the largest gap that rounding could explain
    least: float  # the smallest value among all the rows that it could cover
    most: float  # the largest such value
    matches_a_run: bool  # whether some run of rows next to it sums to it

    @property
    def gap(self) -> float:
        return abs(self.stated - self.found)

    @property
    def is_known(self) -> bool:
        return bool(np.isfinite(self.gap))

    @property
    def agrees(self) -> bool:
        """Whether the total equals its parts. Rounding is allowed for only if it is below 0.5."""
        return self.gap <= 1e-9 * abs(self.stated) + (self.rounding if self.rounding < 0.5 else 0)


def groups(keys: Mapping[str, Column], over: Collection[str], size: int) -> Array:
    """Give each row a group number. Rows share one if they differ only in the labels of `over`."""
    group = np.zeros(size, dtype=int)
    for column in (column for name, column in keys.items() if name not in over):
        group = np.unique(group * len(column.cells) + column.codes, return_inverse=True)[1]
    return group


def last_digit(column: Array) -> float:
    """The step to which a column's numbers are rounded, such as 0.01, or 0 if they are not."""
    known = column[~np.isnan(column)]
    return next((10.0**-d for d in range(13) if np.allclose(known, known.round(d), 1e-13, 0)), 0.0)


def compare_with_parts(
    flags: Mapping[str, Array], keys: Mapping[str, Column], values: Mapping[str, Array], adds: bool
) -> list[Sum]:
    """Build a `Sum` for each total that has parts, in each column of `values`.

    `flags` has, for each column of labels, a mask of the rows that total over it. `adds` says
    whether rows with the same labels are added up.
    """
    is_total = np.logical_or.reduce(list(flags.values()))
    patterns = defaultdict(list)
    for row in np.flatnonzero(is_total).tolist() if values else ():
        patterns[tuple(name for name in flags if flags[name][row])].append(row)
    steps = {name: last_digit(column) for name, column in values.items() if patterns}
    matrix, sums = np.array(list(values.values()) if patterns else []), list[Sum]()
    for over, rows in patterns.items():
        group, members = groups(keys, over, len(is_total)), defaultdict(list)
        for row in rows:
            members[group[row]].append(row)
        parts = np.flatnonzero(~is_total)
        parts = parts[np.argsort(group[parts], kind="stable")]
        sorted_groups = group[parts]
        for which, own in members.items():
            within = parts[slice(*np.searchsorted(sorted_groups, [which, which + 1]))]
            if not len(within):
                continue
            cells = matrix[:, within]
            ends = np.fmin.reduce(cells, axis=1).tolist(), np.fmax.reduce(cells, axis=1).tolist()
            columns = zip(
                values, matrix[:, own].tolist(), cells.sum(axis=1).tolist(), *ends, strict=True
            )
            for name, stated, whole, least, most in columns:
                # Where rows are added up, each of several totals may cover parts that lie anywhere.
                if (adds or len(own) == 1) and math.isclose(sum(stated), whole, rel_tol=1e-12):
                    found = [(total, within, False) for total in stated]
                else:
                    found = list(_nearest(own, within, values[name]))
                for row, total, (near, covered, run) in zip(own, stated, found, strict=True):
                    rounding = steps[name] * (len(covered) + 1) / 2
                    sums.append(
                        Sum(row, over, name, total, near, covered, rounding, least, most, run)
                    )
    return sums


def _nearest(rows: list[int], parts: Array, column: Array) -> Iterator[tuple[float, Array, bool]]:
    """For each total in `rows`, choose the parts whose sum comes nearest to it.

    A total may cover all the parts, or those from it up or down to another total. This yields the
    sum, its parts, and whether any run of rows next to the total sums to it.
    """
    running = np.concatenate([[0], np.cumsum(column[parts])])
    places = np.searchsorted(parts, rows).tolist()
    edges = np.array(sorted({0, len(parts), *places}))
    for row, at in zip(rows, places, strict=True):
        stated, reach = column[row], np.abs(running - running[at])
        gaps = np.where(edges == at, np.inf, np.abs(reach[edges] - stated))
        low, high = sorted([at, int(edges[gaps.argmin()])])
        if not gaps.min() < abs(running[-1] - stated):
            low, high = 0, len(parts)
        yield float(running[high] - running[low]), parts[low:high], bool(close(reach, stated).any())
