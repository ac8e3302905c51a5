"""Totals that only their numbers give away."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from modelspec.arrays import Array, close
from modelspec.data.column import Column
from modelspec.data.totals.sums import last_digit

_MOST_LABELS, _MOST_CELLS = 6_000, 2_000_000


def _digits(counts: Iterable[float]) -> int:
    return sum(len(f"{abs(count):.0f}".strip("0")) for count in set(counts))


def _beyond_chance(digits: int, labels: int) -> bool:
    """Whether so many digits are unlikely to agree by chance, given how many sums could be tried."""
    return digits >= 2 * math.log10(labels) + 2


def sums_of_the_others(
    column: Column, group: Array, values: Mapping[str, Array]
) -> dict[str, bool]:
    """The labels that equal all the others together in some column, wherever they stand; each with
    whether chance can be ruled out."""
    size = len(column.cells)
    if size < 3:
        return {}
    pairs, pair_of = np.unique(group * size + column.codes, return_inverse=True)
    groups, labels = np.divmod(pairs, size)

    def by_label(found: Array) -> Array:
        return np.bincount(labels, found, size)

    digits, matched, denied = np.zeros(size, int), np.zeros(size, bool), np.zeros(size, bool)
    for cells in values.values():
        step, own = last_digit(cells), np.bincount(pair_of, cells)
        whole, others = np.bincount(groups, own)[groups], np.bincount(groups, own != 0)[groups] - 1
        # Among shares that sum to 1, a half is no total.
        telling = ~np.isnan(whole) & (whole != 0) & ~close(whole, 1)
        gap, rounding = np.abs(2 * own - whole), np.minimum(step * (others + 1) / 2, abs(own) / 100)
        exact = gap <= 1e-9 * abs(own) + (rounding if step < 1 else 0)
        always = by_label(telling & ~exact & (gap > rounding)) == 0
        found = always & (by_label(telling & (others > 1)) > 0)
        for label in np.flatnonzero(found).tolist():
            mine = telling & (labels == label)
            evidence = _digits(own[mine] / (step or 1e-9)) if exact[mine].all() else 0
            usual = 2 * mine.sum() >= len(np.unique(groups[telling]))
            matched[label] |= usual or _beyond_chance(evidence, size)
            digits[label] += evidence
        denied |= ~always & (step == 1)  # counts must add up, whereas rates need not
    return {
        column.cells[label]: not denied[label] and _beyond_chance(digits[label], size)
        for label in np.flatnonzero(matched).tolist()
    }


def sums_of_neighbours(column: Column, group: Array, values: Mapping[str, Array]) -> list[str]:
    """The labels whose counts all equal the sum of the next or the last few, too exactly for chance."""
    steps = {name: last_digit(cells) for name, cells in values.items() if (cells >= 0).all()}
    counts = [values[name] for name, step in steps.items() if step == 1]
    amounts = [[np.round(values[name] / step)] for name, step in steps.items() if 0 < step < 1]
    trials = [counts] if counts else amounts
    return list(dict.fromkeys(x for some in trials for x in _neighbours(column, group, some)))


def _neighbours(column: Column, group: Array, counts: list[Array]) -> list[str]:
    size, width = len(column.cells), group.max() + 1
    if not 2 < size <= _MOST_LABELS or size * width * len(counts) > _MOST_CELLS:
        return []
    grid = np.zeros((size, width, len(counts)))
    np.add.at(grid, (column.codes, group), np.transpose(counts))
    grid = grid.reshape(size, -1)
    running = np.concatenate([grid[:1] * 0, grid.cumsum(axis=0)])
    weight, found = running.sum(axis=1), []
    for i, own in enumerate(grid):
        down = np.searchsorted(weight, weight[i + 1] + own.sum()).clip(max=size)
        up = np.searchsorted(weight, weight[i] - own.sum())
        for low, high in ((i + 1, down), (up, i)):
            exact = (running[high] - running[low] == own).all()
            several = exact and grid[low:high].any(axis=1).sum() > 1
            if several and _beyond_chance(_digits(own.tolist()), size):
                found.append(column.cells[i])
                break
    return found
