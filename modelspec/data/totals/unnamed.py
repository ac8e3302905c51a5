"""Finds totals by their numbers alone, when their labels do not say that they are totals.

Each public function maps the labels that may be totals to whether that is sure. It is sure if the
label is the exact sum, in every group and in every column of counts, to more digits than chance
explains.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from modelspec.arrays import Array, close
from modelspec.data.column import Column
from modelspec.data.totals.sums import last_digit

_MOST_LABELS, _MOST_CELLS = 6_000, 2_000_000
_UNLISTED = 0.02  # the share of a total that its rows may lack, such as those of unknown residence
_MOST_SUPPRESSED = 10  # the largest count that a cell with no number is taken to hide


def _digits(counts: Iterable[float]) -> int:
    """The number of significant digits in the distinct counts, as a measure of evidence."""
    return sum(len(f"{abs(count):.0f}".strip("0")) for count in set(counts))


def _beyond_chance(digits: float, labels: float) -> bool:
    """Whether so many digits are unlikely to agree by chance, given how many sums were possible."""
    return digits >= 2 * math.log10(labels) + 2


def _step(cells: Array) -> float:
    """The precision of a column's numbers.

    Those that are not rounded are compared to nine digits.
    """
    return last_digit(cells) or float(np.nanmax(np.abs(cells))) * 1e-9


def sums_of_the_others(
    column: Column, group: Array, values: Mapping[str, Array]
) -> dict[str, bool]:
    """Find the labels that equal the sum of all the others in some column, wherever they stand."""
    if (size := len(column.cells)) < 3:
        return {}
    # An entry for each label in each group.
    pairs, pair_of = np.unique(group * size + column.codes, return_inverse=True)
    groups, labels = np.divmod(pairs, size)

    def in_group(entries: Array) -> Array:
        return np.bincount(groups, entries)[groups]

    def count(entries: Array) -> Array:
        return np.bincount(labels, entries, size)

    digits = np.zeros(size, int)
    equal, about, denied = np.zeros((3, size), bool)
    for cells in values.values():
        step, own = _step(cells), np.bincount(pair_of, np.nan_to_num(cells))
        unread = in_group(np.bincount(pair_of, np.isnan(cells)))
        whole, others = in_group(own), in_group(own != 0) - 1 + unread
        informative = (whole != 0) & ~close(
            whole, 1
        )  # among shares that sum to 1, a half is no total
        gap, slack = np.abs(2 * own - whole), np.minimum(step * (others + 1) / 2, abs(own) / 100)
        at_an_end = np.isin(labels, (0, size - 1)) & (others > 2)
        at_an_end &= 2 * own >= whole - abs(own) / 1000  # less only by its parts' rounding
        slack = np.where(at_an_end, _UNLISTED * abs(own) + _MOST_SUPPRESSED * unread, slack)
        exact = informative & (gap <= 1e-9 * abs(own)) & (unread == 0)
        near = exact | (informative & (gap <= slack) & (own != 0))
        trials, tried_groups = count(informative), len(np.unique(groups[informative]))
        holds = (count(near) == trials) & (count(near & (others > 1)) > 0)
        usual = holds & (2 * trials >= tried_groups)
        for label in np.flatnonzero(count(exact & (others > 1))).tolist():
            mine = exact & (labels == label)
            evidence, always = _digits(own[mine] / step), mine.sum() == trials[label]
            beyond_chance = _beyond_chance(evidence, size * math.sqrt(trials[label]))
            equal[label] |= beyond_chance or (always and usual[label])
            digits[label] += evidence * always
        about |= usual
        denied |= (count(near) < trials) & (step == 1)  # counts must add up, whereas rates need not
    return {
        column.cells[label]: not denied[label] and _beyond_chance(digits[label], size)
        for label in np.flatnonzero(equal | (about & ~denied)).tolist()
    }


def sums_of_neighbours(
    column: Column, group: Array, values: Mapping[str, Array]
) -> dict[str, bool]:
    """Find the labels that seem to be subtotals of the few labels just after or before them."""
    size, width, found = len(column.cells), group.max() + 1, dict[str, bool]()
    if not 2 < size <= _MOST_LABELS or size * width * len(values) > _MOST_CELLS:
        return found
    grids, counts = {}, []
    for name, cells in values.items():
        if step := _step(cells):
            grids[name] = np.zeros((size, width))
            np.add.at(grids[name], (column.codes, group), np.fmax(np.round(cells / step), 0))
            counts += [name] * (step == 1 and bool((cells >= 0).all()))
    # A match in one column is only a suspicion. A sure one holds in all the columns of counts.
    trials = [(grid, name not in counts, not counts) for name, grid in grids.items()]
    if counts:
        trials.append((np.hstack([grids[name] for name in counts]), False, True))
    for grid, is_rounded, is_decisive in trials:
        for way in (1, -1):  # a subtotal stands above its parts, or below them
            for i, is_sure in _subtotals(grid[::way], is_rounded).items():
                label = column.cells[i if way == 1 else -1 - i]
                found[label] = found.get(label, False) or (is_sure and is_decisive)
    return found


def _subtotals(grid: Array, is_rounded: bool) -> dict[int, bool]:
    """Map each row that equals the sum of the next few to whether that is sure.

    The grid holds whole numbers, and none below 0.
    """
    size, own = len(grid), grid.sum(axis=1)
    running = np.concatenate([grid[:1] * 0, grid.cumsum(axis=0)])
    weight, ends, found = running.sum(axis=1), dict[int, int](), dict[int, bool]()
    for i in np.flatnonzero(own).tolist():
        target = weight[i + 1] + own[i] * (1.001 if is_rounded else 1)
        end = int(np.searchsorted(weight, target, side="right")) - 1
        parts, gap = (
            np.count_nonzero(own[i + 1 : end]),
            abs(running[end] - running[i + 1] - grid[i]),
        )
        if parts and gap.max() <= min((parts + 1) / 2, own[i] / 1000) * is_rounded:
            ends[i] = end
            evidence = _digits(grid[i].tolist()) - math.log10(1 + 2 * gap.max())
            if parts > 1 and _beyond_chance(evidence, size):
                found[i] = not gap.any()
    # Round numbers prove little, unless the whole table falls into such blocks.
    heads, at = [], 0
    while at in ends:
        heads.append(at)
        at = ends[at]
    is_in_blocks = at == size and sum(ends[i] - i > 2 for i in heads) > 1
    return dict.fromkeys(heads if is_in_blocks else [], False) | found
