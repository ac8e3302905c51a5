"""Tempered sequential Monte Carlo, for a likelihood of points whose prior is standard normal.

The likelihood is raised to a power that grows from 0 to 1. At each stage the particles are weighted
and resampled, and then take Metropolis-Hastings moves until they have forgotten where they were.
They are in two halves, and each moves by a mixture that is fitted to the other: one fitted to its
own particles would draw them together.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from modelspec.analysis.calibration.mixture import Mixture, fitted, log_sum
from modelspec.arrays import Array

LogLikelihood: TypeAlias = Callable[[Array], Array]  # -inf at a point that has none

_MOST_STAGES = 150
_KEPT = 0.5  # the share of the particles that a stage's weights are worth
# How far above that of independent draws the variance of a mean may stay, and the most moves to get
# there: at a stage, and at the end.
_ON_THE_WAY, _AT_THE_END = (1.15, 30), (1.01, 240)
_REFIT_EVERY = 15  # moves
_ACCEPTED = 0.3  # the share of the local moves that their length is tuned to


@dataclass(frozen=True)
class Sample:
    points: Array  # by coordinate and draw
    log_likelihoods: Array
    effective_size: float
    log_evidence: float
    log_evidence_se: float


def sample(
    log_likelihood: LogLikelihood,
    start: tuple[Array, Array],
    count: int,
    rng: np.random.Generator,
    progress: Callable[[float], None],
) -> Sample:
    """`start` is some draws from the prior, and their log likelihoods, which are finite."""
    particles, first = _Particles(log_likelihood, *start, count, rng), 0.0
    for stage in range(1, _MOST_STAGES + 1):
        particles.raise_power(1.0 if stage == _MOST_STAGES else particles.next_power())
        if particles.power == 1:
            break
        particles.move(*_ON_THE_WAY)
        first = first or particles.power / 3  # the power grows by about the same factor each time
        progress(0.8 * (1 - np.log(particles.power) / np.log(first)))
    particles.move(*_AT_THE_END)
    order = rng.permutation(count)
    return Sample(
        particles.points[:, order],
        particles.log_likelihoods[order],
        max(count / particles.inflation, 1),
        *particles.evidence(),
    )


def _effective_share(log_weights: Array) -> float:
    return float(np.exp(2 * log_sum(log_weights) - log_sum(2 * log_weights)) / len(log_weights))


def _log_prior(points: Array) -> Array:
    return -(np.square(points).sum(0) + len(points) * np.log(2 * np.pi)) / 2


class _Particles:
    def __init__(
        self,
        log_likelihood: LogLikelihood,
        points: Array,
        log_likelihoods: Array,
        count: int,
        rng: np.random.Generator,
    ) -> None:
        self.log_likelihood, self.rng, self.power = log_likelihood, rng, 0.0
        self.halves = slice(0, count // 2), slice(count // 2, count)
        known = np.array_split(np.arange(len(log_likelihoods)), 2)
        chosen = np.concatenate(
            [np.resize(own, h.stop - h.start) for own, h in zip(known, self.halves, strict=True)]
        )
        self.points, self.log_likelihoods = points[:, chosen], log_likelihoods[chosen]
        # The variance of a mean over the particles, as a multiple of that of independent draws.
        self.inflation = max(count / len(log_likelihoods), 1)
        self.step = min(2 / np.sqrt(len(points)), 0.5)  # the usual length of a local move
        self.share_anew = 0.5  # of the moves, that are new draws from the mixture

    def next_power(self) -> float:
        """It is found by bisection, on a log scale since the first may be tiny."""
        relative, room = self.log_likelihoods - self.log_likelihoods.max(), 1 - self.power
        if _effective_share(room * relative) >= _KEPT:
            return 1.0
        low, high = -700.0, 0.0
        for _ in range(20):
            middle = (low + high) / 2
            is_gentle = _effective_share(room * np.exp(middle) * relative) >= _KEPT
            low, high = (middle, high) if is_gentle else (low, middle)
        return float(self.power + room * np.exp(low))

    def raise_power(self, power: float) -> None:
        """Weight the particles, and resample each half systematically."""
        log_weights = (power - self.power) * (self.log_likelihoods - self.log_likelihoods.max())
        for half in self.halves:
            ends = np.exp(log_weights[half] - log_weights[half].max()).cumsum()
            marks = (np.arange(len(ends)) + self.rng.random()) / len(ends) * ends[-1]
            chosen = half.start + np.searchsorted(ends[:-1], marks, side="right")
            self.points[:, half] = self.points[:, chosen]
            self.log_likelihoods[half] = self.log_likelihoods[chosen]
        self.power = power
        # The quarter allows for the noise of the resampling itself.
        self.inflation = self.inflation / _effective_share(log_weights) + 1 / 4

    def move(self, goal: float, most: int) -> None:
        """A mean over the particles keeps its old error only as far as they remember their start."""
        before, shapes = self.inflation, self._shapes()
        watched, start = shapes[0], self._features(shapes[0])
        for done in range(1, most + 1):
            self._move_once([shape.with_tails() for shape in shapes])
            self.inflation = 1 + _memory(start, self._features(watched)) * (before - 1)
            if self.inflation <= goal and done > 1:
                return
            if done % _REFIT_EVERY == 0 and done < most:
                shapes = self._shapes()

    def _shapes(self) -> list[Mixture]:
        """For each half, a mixture that is fitted to the other."""
        return [fitted(self.points[:, half]) for half in reversed(self.halves)]

    def _features(self, shape: Mixture) -> Array:
        """What a particle may be slow to forget: its place, how far out it is, its fit, its mode."""
        centred = self.points - self.points.mean(-1, keepdims=True)
        fit = np.log1p(self.log_likelihoods.max() - self.log_likelihoods)
        return np.vstack([centred, np.abs(centred), fit, shape.memberships(self.points)])

    def _proposed(self, mixtures: Sequence[Mixture], steps: Array) -> tuple[Array, Array]:
        pairs = zip(mixtures, self.halves, strict=True)
        points = np.hstack([own.moved(self.points[:, h], steps[h], self.rng) for own, h in pairs])
        return points, self.log_likelihood(points)

    def _log_ratios(self, mixtures: Sequence[Mixture], points: Array, fits: Array) -> Array:
        """Of the density that is wanted to that of the mixture."""
        pairs = zip(mixtures, self.halves, strict=True)
        proposed = np.concatenate([own.log_density(points[:, half]) for own, half in pairs])
        return self.power * fits + _log_prior(points) - proposed

    def _move_once(self, mixtures: Sequence[Mixture]) -> None:
        count = len(self.log_likelihoods)
        is_anew = self.rng.random(count) < self.share_anew
        lengths = np.minimum(self.step * self.rng.lognormal(0, 0.7, count), 0.99)
        points, fits = self._proposed(mixtures, np.where(is_anew, 1, lengths))
        gain = self._log_ratios(mixtures, points, fits)
        gain -= self._log_ratios(mixtures, self.points, self.log_likelihoods)
        taken = gain > -self.rng.standard_exponential(count)
        self.points[:, taken], self.log_likelihoods[taken] = points[:, taken], fits[taken]

        anew, local = (taken[own].sum() / max(own.sum(), 1) for own in (is_anew, ~is_anew))
        self.share_anew = float(np.clip(2 * anew, 0.15, 0.85))
        self.step = min(self.step * np.exp(2 * (local - _ACCEPTED)), 1)

    def evidence(self) -> tuple[float, float]:
        """The log evidence and its error, by bridge sampling between the posterior and the mixtures
        (Meng and Wong 1996; Frühwirth-Schnatter 2004)."""
        mixtures = [shape.with_tails() for shape in self._shapes()]
        count = len(self.log_likelihoods)
        own = self._log_ratios(mixtures, self.points, self.log_likelihoods)
        new = self._log_ratios(mixtures, *self._proposed(mixtures, np.ones(count)))
        odds, found = 1 / self.inflation, float(np.median(own))  # of the two effective sizes
        for _ in range(200):
            above = 1 / (odds + np.exp(np.minimum(found - new, 300)))
            below = 1 / (1 + odds * np.exp(np.minimum(own - found, 300)))
            found += (change := float(np.log(above.mean() / below.mean())))
            if abs(change) < 1e-9:
                break
        variance = (above / above.mean()).var() + (below / below.mean()).var() * self.inflation
        return found, float(np.sqrt(variance / count))


def _memory(before: Array, after: Array) -> float:
    """The largest squared correlation of a feature with its earlier self, less what chance gives."""
    before, after = (x - x.mean(-1, keepdims=True) for x in (before, after))
    sizes = np.vecdot(before, before) * np.vecdot(after, after)
    squares = np.vecdot(before, after) ** 2 / np.where(sizes > 1e-300, sizes, np.inf)
    chance = min(2 * np.log(2 * len(before)) / before.shape[-1], 0.5)
    return float(max(squares.max() - chance, 0) / (1 - chance))
