"""Adds up what many cohorts have spent, from one table of what a person has spent by each cycle.

Looking the table up for every cohort, year and draw would be slow. But the readings mostly fall at the
same places in all draws, so whole rows of it can be read. Cohorts that follow one another are often of
one size too. Each run of them then gives one weight to each row, and the sum is a product of matrices.
"""

import numpy as np

from modelspec.arrays import Array
from modelspec.program.axes import STEP

# A product of matrices takes about this many times less for each element than reading rows does.
_MATRIX_SPEED = 40
_MOST_READINGS = 2_000_000  # that are held at once


def convolve(table: Array, positions: Array, sizes: Array) -> Array:
    """See `ops.Convolve`."""
    cohorts = max(positions.shape[STEP.position], sizes.shape[STEP.position])
    positions, sizes = (_by_step(x, cohorts) for x in (positions, sizes))
    table = np.moveaxis(table, STEP.position, 0)
    differs = (sizes[1:] != sizes[:-1]).any(axis=tuple(range(1, sizes.ndim)))
    runs = np.flatnonzero(np.append(True, differs))
    is_few = len(runs) * np.broadcast(table[0], positions[0]).size <= _MOST_READINGS
    if any(1 not in pair for pair in zip(table.shape[1:], positions.shape[1:], strict=True)):
        summed = _one_by_one(table, positions, sizes)
    elif is_few and len(runs) * len(table) <= _MATRIX_SPEED * cohorts:
        summed = _over_cohorts(_by_runs(table, positions, runs), sizes[runs])
    else:
        summed = _by_rows(table, positions, sizes)
    return np.expand_dims(summed, STEP.position)


def _by_step(array: Array, length: int) -> Array:
    first = np.moveaxis(array, STEP.position, 0)
    return np.broadcast_to(first, (length, *first.shape[1:]))


def _over_cohorts(readings: Array, sizes: Array) -> Array:
    return np.asarray(np.einsum("c...,c...->...", readings, sizes))


def _neighbours(positions: Array, entries: int) -> tuple[Array, Array, Array]:
    """The entries on each side of the positions, and how far these are towards the second."""
    below = np.floor(positions).astype(np.intp)
    return below, np.minimum(below + 1, entries - 1), positions - below


def _one_by_one(table: Array, positions: Array, sizes: Array) -> Array:
    """For positions that differ between the table's own labels or draws."""
    step, parts = max(1, _MOST_READINGS // np.broadcast(table[0], positions[0]).size), []
    for some in (slice(first, first + step) for first in range(0, len(sizes), step)):
        below, above, through = _neighbours(positions[some], len(table))
        low, high = (np.take_along_axis(table, index, 0) for index in (below, above))
        parts.append(_over_cohorts(low + through * (high - low), sizes[some]))
    return np.asarray(sum(parts))


def _by_rows(table: Array, positions: Array, sizes: Array) -> Array:
    """One year at a time. A table starts at 0, so cohorts that have yet to start are left out."""
    summed = np.zeros(np.broadcast_shapes(table.shape[1:], positions.shape[1:], sizes.shape[1:]))
    rises = np.diff(table, axis=0, append=table[-1:])
    every, lengths = np.broadcast_to(sizes, (len(sizes), *summed.shape)), positions.shape[1:]
    for index in np.ndindex(lengths):
        own = positions[:, *index]
        started = np.flatnonzero(own).max(initial=-1) + 1
        below, _, through = _neighbours(own[:started], len(table))
        readings = table.take(below, 0)
        if through.any():
            part = rises.take(below, 0)
            part *= through.reshape(-1, *[1] * len(index))
            readings += part
        at = [
            slice(i, i + 1) if n > 1 else slice(None) for i, n in zip(index, lengths, strict=True)
        ]
        summed[*at] = _over_cohorts(readings, every[:started, *at])
    return summed


def _by_runs(table: Array, positions: Array, runs: Array) -> Array:
    """The readings, summed within each run."""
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
