"""Finds the separate modes among a posterior's draws, and the peak of each."""

from collections.abc import Callable

import numpy as np

from modelspec.analysis.calibration.mixture import fitted
from modelspec.analysis.fitting.newton import maximise
from modelspec.arrays import Array

# Two normal distributions overlap this much when the valley between them is a tenth of their height.
_OVERLAP = 0.012
_LEAST_SHARE = 0.005
_SAME_PEAK = 0.25  # standard deviations apart
_MOST_STEPS = 30


def modes(points: Array, heights: Array, height: Callable[[Array], Array]) -> tuple[Array, Array]:
    """The peaks, with the highest first, and the index of each point's peak. `height` is the log
    density to climb, and `heights` its value at the points."""
    cluster, peaks = _clusters(points), list[tuple[float, Array]]()
    peak_of = np.empty_like(cluster)
    for members in (cluster == own for own in np.unique(cluster)):
        top, peak = _climbed(points[:, members], heights[members], height)
        near = _SAME_PEAK * points[:, members].std(-1)
        same = (i for i, (_, other) in enumerate(peaks) if (np.abs(other - peak) <= near).all())
        peak_of[members] = index = next(same, len(peaks))
        if index == len(peaks):
            peaks.append((top, peak))
    order = np.argsort([-top for top, _ in peaks], kind="stable")
    return np.array([peaks[i][1] for i in order]).T, np.argsort(order)[peak_of]


def _clusters(points: Array) -> Array:
    """Each point's cluster. The components of a fitted mixture are joined wherever they overlap."""
    memberships = fitted(points).memberships(points)
    largest = memberships.sum(-1)  # the size of each cluster's largest component
    while len(memberships) > 1:
        # An overlap counts against the smaller cluster's peak, so a few points in a valley join one
        # of its sides, and do not bridge it.
        overlaps = memberships @ memberships.T / np.minimum.outer(largest, largest)
        is_tiny = memberships.mean(-1) < _LEAST_SHARE
        overlaps[is_tiny] += _OVERLAP
        np.fill_diagonal(overlaps, 0)
        if overlaps.max() < _OVERLAP:
            break
        one, other = np.unravel_index(overlaps.argmax(), overlaps.shape)
        memberships[other] += memberships[one]
        largest[other] = max(largest[one], largest[other])
        memberships, largest = np.delete(memberships, one, 0), np.delete(largest, one)
    return memberships.argmax(0)


def _climbed(
    points: Array, heights: Array, height: Callable[[Array], Array]
) -> tuple[float, Array]:
    start, axes = points[:, heights.argmax()], np.diag(points.std(-1) + 1e-12)
    found = maximise(lambda rows: height(rows.T), start, axes, _MOST_STEPS)
    return (found.loglik, found.point) if found.loglik > heights.max() else (heights.max(), start)
