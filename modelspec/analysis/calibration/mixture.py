"""A mixture of normal distributions, fitted to some points. Points are by coordinate, then by point."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelspec.arrays import Array

_MOST_COMPONENTS = 24
_ROUNDS = 6  # of the EM algorithm


def log_sum(logs: Array) -> Array:
    """The log of the sum, along the first axis, of the numbers that have these logs."""
    top = logs.max(0)
    return top + np.log(np.exp(logs - top).sum(0))


@dataclass(frozen=True)
class Mixture:
    """Each array is by component first."""

    weights: Array
    means: Array
    roots: Array  # of the covariances, by Cholesky's method

    @cached_property
    def _inverses(self) -> Array:
        return np.linalg.inv(self.roots)

    def _log_terms(self, points: Array) -> Array:
        """Of each component's weight times its density."""
        sizes = np.log(self.roots.diagonal(0, 1, 2)).sum(-1) + len(points) * np.log(2 * np.pi) / 2
        squares = [
            np.square(inverse @ (points - mean[:, None])).sum(0)
            for inverse, mean in zip(self._inverses, self.means, strict=True)
        ]
        return (np.log(self.weights) - sizes)[:, None] - np.array(squares) / 2

    def log_density(self, points: Array) -> Array:
        return log_sum(self._log_terms(points))

    def memberships(self, points: Array) -> Array:
        """The chance that each point comes from each component."""
        terms = self._log_terms(points)
        terms = np.exp(terms - terms.max(0))
        return terms / terms.sum(0)

    def with_tails(self) -> "Mixture":
        """With a wider copy of each component, and the standard normal, so that a sampler which
        proposes from it also reaches what the points have missed."""
        size = self.means.shape[-1]
        wider = 1 + 2 / np.sqrt(size)  # in many dimensions, a little wider is already far away
        return Mixture(
            np.concatenate([0.85 * self.weights, 0.13 * self.weights, [0.02]]),
            np.concatenate([self.means, self.means, np.zeros((1, size))]),
            np.concatenate([self.roots, wider * self.roots, np.eye(size)[None]]),
        )

    def moved(self, points: Array, steps: Array, rng: np.random.Generator) -> Array:
        """A random move of each point, which is reversible under the mixture.

        A step below 1 stays within one of the point's own components, as a preconditioned
        Crank-Nicolson move. A step of 1 is a new draw from the whole mixture.
        """
        chances = np.where(steps < 1, self.memberships(points), self.weights[:, None])
        chosen = (chances.cumsum(0)[:-1] < rng.random(len(steps))).sum(0)
        noise, found = rng.standard_normal(points.shape), np.empty_like(points)
        for component in np.unique(chosen):
            own, mean = chosen == component, self.means[component][:, None]
            kept = np.sqrt(1 - steps[own] ** 2) * (points[:, own] - mean)
            found[:, own] = mean + kept + steps[own] * (self.roots[component] @ noise[:, own])
        return found


def fitted(points: Array) -> Mixture:
    """Clusters are split in two for as long as that is worth its parameters. Copies of a point, which
    resampling makes, count as its weight."""
    _, first, copies = np.unique(points[0], return_index=True, return_counts=True)
    points, weights = points[:, first], copies / copies.mean()
    pending, clusters = [np.arange(len(weights))], list[Array]()
    while pending:
        members, has_room = pending.pop(0), len(pending) + len(clusters) + 2 <= _MOST_COMPONENTS
        if has_room and (side := _split(points[:, members], weights[members])) is not None:
            pending += [members[side], members[~side]]
        else:
            clusters.append(members)
    memberships = np.array([np.isin(np.arange(len(weights)), members) for members in clusters])
    return _refined(points, weights, memberships)


def _fewest(points: Array) -> int:
    """The points that a component needs, for its covariance to mean something."""
    return 5 * len(points) + 10


def _estimated(points: Array, weights: Array) -> Mixture:
    """`weights` is by component and point."""
    totals = weights.sum(-1)
    means = weights @ points.T / totals[:, None]
    centred = (points - mean[:, None] for mean in means)
    covariances = np.array([(own * w) @ own.T for own, w in zip(centred, weights, strict=True)])
    covariances /= totals[:, None, None]
    ridge = 1e-12 * covariances.diagonal(0, 1, 2) + 1e-26  # in case the points lie in a plane
    roots = np.linalg.cholesky(covariances + ridge[:, None] * np.eye(len(points)))
    return Mixture(totals / totals.sum(), means, roots)


def _refined(points: Array, weights: Array, memberships: Array) -> Mixture:
    mixture = _estimated(points, memberships * weights)
    for _ in range(_ROUNDS if len(memberships) > 1 else 0):
        memberships = mixture.memberships(points)
        if memberships.sum(-1).min() < _fewest(points):
            break
        mixture = _estimated(points, memberships * weights)
    return mixture


def _split(points: Array, weights: Array) -> Array | None:
    """True for one of the two clusters, if two fit better than one by the Bayesian criterion."""
    size, count = points.shape
    if count < 2 * _fewest(points):
        return None
    one, best = _estimated(points, weights[None]), None
    to_beat = weights @ one.log_density(points) + np.log(count) * (size + 1) * (size + 2) / 4
    for side in _cuts(points, one):
        if min(side.sum(), (~side).sum()) < _fewest(points):
            continue
        two = _refined(points, weights, np.array([side, ~side]))
        score, side = weights @ two.log_density(points), two.memberships(points)[0] > 0.5
        if score > to_beat and min(side.sum(), (~side).sum()) >= _fewest(points):
            to_beat, best = score, side
    return best


def _cuts(points: Array, one: Mixture) -> list[Array]:
    """Two ways to start a split: across the direction in which the points most look like two
    clusters, and across that along which they curve most, as on a bent ridge."""
    centred = points - one.means[0][:, None]
    white = np.linalg.solve(one.roots[0], centred)
    axes = np.linalg.eigh(one.roots[0] @ one.roots[0].T)[1]
    by_kurtosis = np.linalg.eigh((white * np.square(white).sum(0)) @ white.T)[1]
    views = np.concatenate([centred, axes.T @ centred, by_kurtosis.T @ white])
    views = (views - views.mean(-1, keepdims=True)) / (views.std(-1, keepdims=True) + 1e-300)
    squares = np.square(views)
    # The kurtosis less the squared skewness is 3 for a normal distribution, and 1 for two points.
    lumpiness = np.square(squares).mean(-1) - np.square((squares * views).mean(-1))
    bends = np.square((squares - 1) @ white.T).sum(-1)
    return [views[view] > 0 for view in {int(lumpiness.argmin()): 0, int(bends.argmax()): 0}]
