"""The families of distributions as priors: their densities, and their values at normal scores."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from modelspec.arrays import Array
from modelspec.functions.distributions import DISTRIBUTIONS, pert_shapes
from modelspec.functions.likelihoods import normal_log_density


@dataclass(frozen=True)
class Prior:
    """Both functions take the family's standard parameters last."""

    at_score: Callable[..., Array]  # the quantile at which a standard normal has this value
    log_density: Callable[..., Array]


def _by_tails(lower: np.ufunc, upper: np.ufunc, score: Array, *shapes: Array) -> Array:
    """Each tail is inverted from its own side, since a chance near 1 has too few digits."""
    score, *spread = np.broadcast_arrays(score, *shapes)
    found, tail = np.empty(score.shape), special.ndtr(-np.abs(score))
    for inverse, side in ((lower, score <= 0), (upper, ~(score <= 0))):
        found[side] = inverse(*(shape[side] for shape in spread), tail[side])
    return found


def _beta_at(score: Array, a: Array, b: Array) -> Array:
    return _by_tails(special.betaincinv, special.betainccinv, score, a, b)


def _beta_density(x: Array, a: Array, b: Array) -> Array:
    return special.xlogy(a - 1, x) + special.xlog1py(b - 1, -x) - special.betaln(a, b)


def _gamma_at(score: Array, shape: Array, scale: Array) -> Array:
    return scale * _by_tails(special.gammaincinv, special.gammainccinv, score, shape)


def _gamma_density(x: Array, shape: Array, scale: Array) -> Array:
    return special.xlogy(shape - 1, x / scale) - x / scale - special.gammaln(shape) - np.log(scale)


def _by_quantile(family: str) -> Callable[..., Array]:
    return lambda score, *own: DISTRIBUTIONS[family].quantile(special.ndtr(score), *own)


def _uniform_density(x: Array, low: Array, high: Array) -> Array:
    slack = 1e-9 * (high - low)  # a best fit at an end may have been rounded in its file
    return np.where((x >= low - slack) & (x <= high + slack), -np.log(high - low), -np.inf)


def _triangular_density(x: Array, low: Array, mode: Array, high: Array) -> Array:
    height = np.where(x < mode, (x - low) / (mode - low), (high - x) / (high - mode))
    return np.log(2 * np.where(x == mode, 1, height.clip(0)) / (high - low))


def _pert_at(score: Array, low: Array, mode: Array, high: Array) -> Array:
    return low + (high - low) * _beta_at(score, *pert_shapes(low, mode, high))


def _pert_density(x: Array, low: Array, mode: Array, high: Array) -> Array:
    part = (x - low) / (high - low)
    return _beta_density(part, *pert_shapes(low, mode, high)) - np.log(high - low)


def dirichlet_log_density(x: Array, alpha: Array, axis: int) -> Array:
    """For each line along the axis. A share whose alpha is 0 is always 0, and so does not count."""
    terms = np.where(alpha > 0, special.xlogy(alpha - 1, x) - special.gammaln(alpha), 0)
    total = np.broadcast_to(alpha, terms.shape).sum(axis, keepdims=True)
    return terms.sum(axis, keepdims=True) + special.gammaln(total)


def multinormal_log_density(deviations: Array, root: Array, axis: int) -> Array:
    """For each line along the axis. A singular covariance has its density on its own subspace."""
    # Each element is scaled, so that those in very different units keep their rank.
    sizes = np.linalg.norm(root, axis=1)
    sizes = np.where(sizes > 0, sizes, 1)
    turn, lengths, _ = np.linalg.svd(root / sizes[:, None])
    kept = lengths > 1e-6
    scores = np.moveaxis(deviations, axis, -1) / sizes @ turn[:, kept]
    found = normal_log_density(scores, np.zeros(()), lengths[kept]).sum(-1, keepdims=True)
    return np.moveaxis(found, -1, axis) - np.log(sizes).sum()


_NORMAL = Prior(lambda score, mean, sd: mean + sd * score, normal_log_density)
_GAMMA = Prior(_gamma_at, _gamma_density)

PRIORS = {
    "beta": Prior(_beta_at, _beta_density),
    "gamma": _GAMMA,
    "normal": _NORMAL,
    "lognormal": Prior(
        lambda score, meanlog, sdlog: np.exp(meanlog + sdlog * score),
        lambda x, meanlog, sdlog: normal_log_density(np.log(x), meanlog, sdlog) - np.log(x),
    ),
    "uniform": Prior(_by_quantile("uniform"), _uniform_density),
    "triangular": Prior(_by_quantile("triangular"), _triangular_density),
    "pert": Prior(_pert_at, _pert_density),
    # As with draws, their callers finish these two, along a dimension.
    "dirichlet": _GAMMA,
    "multinormal": _NORMAL,
}
