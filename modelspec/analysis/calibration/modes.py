"""Finds the separate modes among a posterior's draws, and the peak of each."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

import numpy as np

from modelspec.analysis.calibration.mixture import fitted
from modelspec.analysis.fitting.newton import LogLikelihood, maximise
from modelspec.analysis.posterior.doubts import is_flat
from modelspec.arrays import Array

Height: TypeAlias = Callable[[Array], Array]  # the log density to climb, or -inf

# Modes are separate if the valley between them is under a tenth of the lower one's height. Two normal
# distributions with such a valley overlap by the second figure.
_VALLEY, _OVERLAP = np.log(10), 0.012
_LEAST_SHARE = 0.005
_MOST_STEPS, _BEYOND = 30, 6  # of a climb; and how far past the draws it may go, in normal scores
_MOST_NEAR_TOP = 500
_PULL = 1e-3  # the log density that a point loses for lying one sd from the middle of the draws
_TIE = 1e-5  # log densities that differ by less count as equal


@dataclass(frozen=True)
class _Hill:
    top: float
    near_top: Array  # points, of which the first is the peak


def modes(points: Array, heights: Array, height: Height) -> tuple[Array, Array]:
    """The peaks, with the highest first, and the index of each point's peak."""
    cluster = np.unique(_clusters(points), return_inverse=True)[1]
    members = (cluster == own for own in range(cluster.max() + 1))
    hills = [_climbed(points[:, own], heights[own], height) for own in members]
    highest = _joined(hills, points.std(-1, keepdims=True), height)
    order = sorted(set(highest), key=lambda index: (-hills[index].top, index))
    peaks = np.array([hills[index].near_top[:, 0] for index in order]).T
    return peaks, np.array([order.index(index) for index in highest])[cluster]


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


def _climbed(points: Array, heights: Array, height: Height) -> _Hill:
    low, high = points.min(-1) - _BEYOND, points.max(-1) + _BEYOND

    def bounded(rows: Array) -> Array:  # a density may rise for ever towards the end of its range
        return np.where(((rows > low) & (rows < high)).all(-1), height(rows.T), -np.inf)

    top, peak = float(heights.max()), points[:, heights.argmax()]
    found = maximise(bounded, peak, np.diag(points.std(-1) + 1e-12), _MOST_STEPS)
    if found.loglik > top:
        top, peak = found.loglik, found.point
    if any(is_flat(own, heights) for own in points):
        peak = _central(peak, top, points, heights, bounded)
    near = points[:, heights > top - _VALLEY / 2][:, :_MOST_NEAR_TOP]
    return _Hill(top, np.column_stack([peak, near]))


def _central(
    peak: Array, top: float, points: Array, heights: Array, of_rows: LogLikelihood
) -> Array:
    """Of the points that tie with the peak, as on a flat ridge, one in the middle of the draws."""
    middle, spread = np.median(points, -1), points.std(-1) + 1e-12

    def pull(rows: Array) -> Array:
        return _PULL * np.square((rows - middle) / spread).sum(-1)

    def pulled(rows: Array) -> Array:
        return of_rows(rows) - pull(rows)

    start = points[:, (heights - pull(points.T)).argmax()]
    found = maximise(pulled, start, np.diag(spread), _MOST_STEPS).point
    # A gentle peak is moved only a little by the pull, and is better left exact.
    is_elsewhere = (np.abs(found - peak) > spread / 10).any()
    return found if is_elsewhere and of_rows(found[None])[0] > top - _TIE else peak


def _joined(hills: list[_Hill], spread: Array, height: Height) -> list[int]:
    """For each hill, the highest that it reaches with no valley between. A thin, bent ridge is
    many clusters, and only the density shows that they meet."""
    highest, pairs, paths = list(range(len(hills))), [*combinations(range(len(hills)), 2)], []
    if not pairs:
        return highest
    for one, other in ((hills[a].near_top, hills[b].near_top) for a, b in pairs):
        gaps = sum(
            np.subtract.outer(*ends) ** 2 for ends in zip(one / spread, other / spread, strict=True)
        )
        i, j = np.unravel_index(np.argmin(gaps), np.shape(gaps))
        paths.append(np.linspace(one[:, i], other[:, j], 9, axis=-1))
    lowest = height(np.hstack(paths)).reshape(len(pairs), -1).min(-1)
    for index in np.argsort(-lowest, kind="stable"):
        lower, higher = sorted((highest[end] for end in pairs[index]), key=lambda at: hills[at].top)
        if lowest[index] > hills[lower].top - _VALLEY:
            highest = [higher if own == lower else own for own in highest]
    return highest
