"""Adds up what many cohorts have spent, from one table of what a person has spent by each cycle.

Reading the table for every cohort, year and draw would be slow. But the readings fall at the same
places in all draws, and cohorts that follow one another are often of one size. Each run of such
cohorts then gives one weight to each of the table's entries, and the sum is a product of matrices.
"""

import numpy as np

from modelspec.arrays import Array
from modelspec.program.axes import STEP

# A product of matrices takes about this many times less for each element than a lookup does.
_MATRIX_SPEED = 40
_MOST_READINGS = 2_000_000  # that are held at once


def convolve(table: Array, positions: Array, sizes: Array) -> Array:
    """See `ops.Convolve`."""
    cohorts = max(positions.shape[STEP.position], sizes.shape[STEP.position])
    positions, sizes = (_by_step(x, cohorts) for x in (positions, sizes))
    summed = _summed(np.moveaxis(table, STEP.position, 0), positions, sizes)
    return np.expand_dims(summed, STEP.position)


def _summed(table: Array, positions: Array, sizes: Array) -> Array:
    """The arrays have their steps first."""
    differs = (sizes[1:] != sizes[:-1]).any(axis=tuple(range(1, sizes.ndim)))
    runs, cohorts = np.flatnonzero(np.append(True, differs)), len(sizes)
    is_shared = all(1 in pair for pair in zip(table.shape[1:], positions.shape[1:], strict=True))
    by_runs = is_shared and len(runs) * len(table) <= _MATRIX_SPEED * cohorts
    rows = len(runs) if by_runs else cohorts
    if rows > 1 and rows * np.broadcast(table[0], positions[0]).size > _MOST_READINGS:
        first, second = slice(cohorts // 2), slice(cohorts // 2, None)
        return np.add(*(_summed(table, positions[half], sizes[half]) for half in (first, second)))
    readings = _by_runs(table, positions, runs) if by_runs else _one_by_one(table, positions)
    return np.einsum("c...,c...->...", readings, sizes[runs] if by_runs else sizes)


def _by_step(array: Array, length: int) -> Array:
    first = np.moveaxis(array, STEP.position, 0)
    return np.broadcast_to(first, (length, *first.shape[1:]))


def _neighbours(positions: Array, entries: int) -> tuple[Array, Array, Array]:
    """The entries on each side of the positions, and how far these are towards the second."""
    below = np.floor(positions).astype(np.intp)
    return below, np.minimum(below + 1, entries - 1), positions - below


def _one_by_one(table: Array, positions: Array) -> Array:
    below, above, through = _neighbours(positions, len(table))
    low, high = (np.take_along_axis(table, index, 0) for index in (below, above))
    return low + through * (high - low)


def _by_runs(table: Array, positions: Array, runs: Array) -> Array:
    """The readings, summed within each run. No other axis is both the table's and the positions'."""
    entries, cohorts, width = len(table), len(positions), positions[0].size
    below, above, through = _neighbours(positions.reshape(cohorts, width), entries)
    run = np.searchsorted(runs, np.arange(cohorts), side="right") - 1
    rows, size = (run[:, None] * width + np.arange(width)) * entries, len(runs) * width * entries
    weights = np.bincount((rows + below).ravel(), (1 - through).ravel(), size)
    weights += np.bincount((rows + above).ravel(), through.ravel(), size)
    found = weights.reshape(-1, entries) @ table.reshape(entries, -1)

    # Each axis has come out twice, once from the positions and once from the table.
    rank = table.ndim - 1
    found = found.reshape(len(runs), *positions.shape[1:], *table.shape[1:])
    paired = found.transpose(0, *(axis + side for axis in range(1, rank + 1) for side in (0, rank)))
    return paired.reshape(len(runs), *np.broadcast_shapes(positions.shape[1:], table.shape[1:]))
