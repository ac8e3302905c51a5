"""The search for break-even values among simulated individuals.

Each value tried costs a simulation, and near a break-even value the side flickers with the noise. So a
change counts only between two values whose sides the noise could not swap. Its error is that of the
margin between the two sides, over the margin's slope.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from modelspec.analysis.dsa.simulated import RARELY, noise_in
from modelspec.analysis.dsa.target import TargetFunction
from modelspec.analysis.dsa.variations import Variation
from modelspec.arrays import Array
from modelspec.arrays.numeric import RELATIVE_TOLERANCE
from modelspec.backends.engine.halves import HALVES
from modelspec.diagnostics import Diagnostic
from modelspec.results.sensitivity import Crossing, Search, preferred

SCAN = 8  # values across the orders of magnitude, where a cohort has hundreds
EXTRA_RUNS = 12  # about as many as pin down one change
_MOST_STEPS, _EDGE_STEPS = 30, 6
_FAILS = -1


class _Point(NamedTuple):
    """One set of labels at one value of the parameter."""

    value: float
    scores: Array  # by side, and then for all the individuals and each half. The greatest wins
    side: int
    possible: frozenset[int]  # the sides that tie, or that other individuals could well give
    is_noisy: bool


class NoisySearch:
    def __init__(self, function: TargetFunction, variation: Variation, level: float | None) -> None:
        self.function, self.variation, self.level = function, variation, level
        self.labels = dict(function.node.labels)
        self.names = self.labels.pop("strategy") if level is None else ("below", "at", "above")
        self._runs: dict[float, tuple[Array, Diagnostic | None]] = {}

    def failure(self, value: float) -> Diagnostic | None:
        return self._run(value)[1]

    def _run(self, value: float) -> tuple[Array, Diagnostic | None]:
        """The scores of every row, and any failure."""
        if value not in self._runs:
            function = self.function
            assert function.simulator
            point = {self.variation.name: self.variation.set_to(np.array([value]))}
            samples, failure = function.simulator.samples(point, {})
            result, *increments = (samples[node.id] for node in function.watched.outputs)
            if increments:  # a dominated strategy's negative ratio is below no level
                result = np.where(increments[0] * increments[1] > 0, result, np.nan)
            if self.level is None:
                scores = np.moveaxis(result, list(function.node.labels).index("strategy"), -2)
            else:
                gap = (result - self.level) / 2
                scores = np.stack([-gap, 0 * gap, gap], -2)
            self._runs[value] = scores.reshape(-1, *scores.shape[-2:]), failure
        return self._runs[value]

    def _at(self, row: int, value: float) -> _Point:
        scores = self._run(value)[0][row]
        if (side := int(preferred(scores[:, 0], 0))) == _FAILS:
            return _Point(value, scores, side, frozenset([side]), False)
        if self.level is not None and not scores[:, 0].any():
            side = self.names.index("at")
        held = scores[:, np.isfinite(scores).all(0)]  # a ratio has no value in some halves
        wins = held >= held.max(0) - RELATIVE_TOLERANCE * np.abs(held).max(0)
        differs = (wins != wins[:, :1]).sum(-1) > RARELY * HALVES
        possible = frozenset(np.flatnonzero(wins[:, 0] | differs).tolist())
        return _Point(value, scores, side, possible, bool(differs.any()))

    def tried(self, row: int) -> tuple[Array, Array]:
        """Every value so far, in order, and the row's side at each."""
        values = sorted(self._runs)
        return np.array(values), np.array([self._at(row, value).side for value in values])

    def search(self, row: int, labels: dict[str, str], grid: Array, base: float) -> Search | None:
        """None if the row has no result, or one that is at the level throughout."""
        points = [self._at(row, value) for value in grid.tolist()]
        held = [point for point in points if point.side != _FAILS]
        if not held or (self.level is not None and not any(p.scores.any() for p in held)):
            return None
        points = self._with_edges(row, points)
        held, brackets = [point for point in points if point.side != _FAILS], [*_changes(points)]
        crossings = [one for low, high in brackets for one in self._pinned_down(row, low, high)]

        def is_in_doubt(point: _Point) -> bool:
            return point.is_noisy and not any(
                a.value <= point.value <= b.value for a, b in brackets
            )

        runs = ([*own] for is_doubted, own in groupby(held, is_in_doubt) if is_doubted)
        doubts = [(own[0].value, own[-1].value) for own in runs]
        first = min(held, key=lambda point: len(point.possible) > 1 or point.is_noisy)
        side = crossings[0].before if crossings else self.names[first.side]
        return Search(labels, base, held[0].value, held[-1].value, side, crossings, doubts)

    def _with_edges(self, row: int, points: list[_Point]) -> list[_Point]:
        """More points towards each edge of the values at which the model has a result."""
        for _ in range(_EDGE_STEPS):
            pairs = pairwise(points)
            edges = [(a, b) for a, b in pairs if (a.side == _FAILS) != (b.side == _FAILS)]
            more = [self._at(row, (a.value + b.value) / 2) for a, b in edges]
            points = sorted([*points, *more], key=lambda point: point.value)
        return points

    def _pinned_down(self, row: int, start: _Point, end: _Point) -> list[Crossing]:
        """The change between two points, or the changes if a third side lies between them."""
        before, after = start.side, end.side

        def margin(point: _Point) -> Array:
            return np.asarray(point.scores[after] - point.scores[before])

        low, high, whole = start, end, margin(end)[0] - margin(start)[0]
        for step in range(_MOST_STEPS):
            # A straight line finds a smooth margin's root at once. Halving makes sure of any other.
            part = 0.5 if step % 2 else margin(low)[0] / (margin(low)[0] - margin(high)[0])
            point = self._at(row, low.value + part * (high.value - low.value))
            if point.side == _FAILS:
                return []  # there is a warning of such gaps
            if point.possible.isdisjoint({before, after}):
                return self._pinned_down(row, start, point) + self._pinned_down(row, point, end)
            gap, noise = margin(point)[0], float(np.nan_to_num(noise_in(margin(point))))
            if abs(gap) <= max(noise / 10, 1e-9 * whole):
                error = self._error(row, point, start, end)
                return [Crossing(point.value, self.names[before], self.names[after], False, error)]
            low, high = (point, high) if gap < 0 else (low, point)
            if high.value - low.value < (end.value - start.value) * noise / whole / 10:
                break
        # The margin steps past 0: by one individual's worth, or because the model itself jumps.
        is_jump = high.possible.isdisjoint(low.possible)
        error = (high.value - low.value) / 2 if is_jump else self._error(row, point, start, end)
        value, is_jump = (low.value + high.value) / 2, is_jump and self.level is not None
        return [Crossing(value, self.names[before], self.names[after], is_jump, error)]

    def _error(self, row: int, root: _Point, start: _Point, end: _Point) -> float:
        """From the nearest points on either side that are clear of the noise."""

        def margin(point: _Point) -> Array:
            return np.asarray(point.scores[end.side] - point.scores[start.side])

        def over_slope(low: _Point, high: _Point, *measured: _Point) -> float:
            noise = np.sqrt(np.mean([noise_in(margin(point)) ** 2 for point in measured]))
            return float(noise * (high.value - low.value) / (margin(high) - margin(low))[0])

        if not any(noise_in(margin(point)) for point in (start, root, end)):
            return 0.0
        reach = 3 * np.nan_to_num(over_slope(start, end, root)) or (end.value - start.value) / 300
        while True:
            low = self._at(row, max(root.value - reach, start.value))
            high = self._at(row, min(root.value + reach, end.value))
            is_clear = margin(low)[0] < 0 < margin(high)[0] and not (low.is_noisy or high.is_noisy)
            if is_clear or (low.value, high.value) == (start.value, end.value):
                break
            reach *= 2
        error = over_slope(low, high, low, root, high)
        return error if math.isfinite(error) else (high.value - low.value) / 4


def _changes(points: Sequence[_Point]) -> Iterator[tuple[_Point, _Point]]:
    """The nearest pairs of points that surely lie on different sides, with no failure between."""
    since = list[_Point]()
    for point in points:
        others = [one for one in since if one.possible.isdisjoint(point.possible)]
        if others and point.side != _FAILS:
            yield others[-1], point
        since = [] if point.side == _FAILS else [point] if others else [*since, point]
