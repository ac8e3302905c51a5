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
    whether it does so in every group, and too exactly for chance."""
    size = len(column.cells)
    if size < 3:
        return {}
    pairs, pair_of = np.unique(group * size + column.codes, return_inverse=True)
    groups, labels = np.divmod(pairs, size)

    def by_label(found: Array) -> Array:
        return np.bincount(labels, found, size)

    digits, matched, denied = np.zeros(size, int), np.zeros(size, bool), np.zeros(size, bool)
    rounded = np.zeros(size, bool)  # equal but for rounding, which chance explains more easily
    for cells in values.values():
        step, own = last_digit(cells), np.bincount(pair_of, cells)
        whole, others = np.bincount(groups, own)[groups], np.bincount(groups, own != 0)[groups] - 1
        # Among shares that sum to 1, a half is no total.
        telling = ~np.isnan(whole) & (whole != 0) & ~close(whole, 1)
        gap, rounding = np.abs(2 * own - whole), np.minimum(step * (others + 1) / 2, abs(own) / 100)
        exact = gap <= 1e-9 * abs(own) + (rounding if step < 1 else 0)
        near = telling & (exact | (gap <= rounding))
        hits, trials = by_label(near), by_label(telling)
        always = hits == trials
        likely = (2 * hits >= trials) & (by_label(near & (others > 1)) > 0)
        for label in np.flatnonzero(likely).tolist():
            mine = near & (labels == label)
            evidence = _digits(own[mine] / (step or 1e-9)) if exact[mine].all() else 0
            usual = always[label] and 2 * hits[label] >= len(np.unique(groups[telling]))
            if exact[mine].all():
                matched[label] |= usual or _beyond_chance(evidence, size)
            rounded[label] |= usual
            digits[label] += evidence * always[label]
        denied |= ~always & (step == 1)  # counts must add up, whereas rates need not
    return {
        column.cells[label]: not denied[label] and _beyond_chance(digits[label], size)
        for label in np.flatnonzero(matched | (rounded & ~denied)).tolist()
    }


def sums_of_neighbours(
    column: Column, group: Array, values: Mapping[str, Array]
) -> dict[str, bool]:
    """The labels that seem to be subtotals of the next or the last few; each with whether it equals
    them too exactly for chance."""
    steps = {name: last_digit(cells) for name, cells in values.items() if (cells >= 0).all()}
    counts = [values[name] for name, step in steps.items() if step == 1]
    amounts = [[np.round(values[name] / step)] for name, step in steps.items() if 0 < step < 1]
    size, width, found = len(column.cells), group.max() + 1, dict[str, bool]()
    for columns in [counts] if counts else amounts:
        if not 2 < size <= _MOST_LABELS or size * width * len(columns) > _MOST_CELLS:
            continue
        grid = np.zeros((size, width, len(columns)))
        np.add.at(grid, (column.codes, group), np.transpose(columns))
        for step in (1, -1):  # a subtotal stands above its parts, or below them
            for i, is_sure in _subtotals(grid.reshape(size, -1)[::step]).items():
                label = column.cells[i if step == 1 else -1 - i]
                found[label] = is_sure or found.get(label, False)
    return found


def _subtotals(grid: Array) -> dict[int, bool]:
    """The rows that equal the sum of the next few."""
    size, filled = len(grid), grid.sum(axis=1) > 0
    running = np.concatenate([grid[:1] * 0, grid.cumsum(axis=0)])
    weight, ends = running.sum(axis=1), {}
    for i in np.flatnonzero(filled).tolist():
        end = int(np.searchsorted(weight, weight[i + 1] + grid[i].sum(), side="right")) - 1
        if (running[end] - running[i + 1] == grid[i]).all():
            ends[i] = end
    several = {i for i, end in ends.items() if filled[i + 1 : end].sum() > 1}
    # Round numbers prove little, unless the whole table falls into such blocks.
    heads, at = [], 0
    while at in ends:
        heads.append(at)
        at = ends[at]
    blocks = heads if at == size and len(several.intersection(heads)) > 1 else []
    sure = (i for i in sorted(several) if _beyond_chance(_digits(grid[i].tolist()), size))
    return dict.fromkeys(blocks, False) | dict.fromkeys(sure, True)
