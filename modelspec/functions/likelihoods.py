"""The distributions by which the data of a target or a study arise."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from modelspec.arrays import Array
from modelspec.functions.registry import Signature

LARGEST_COUNT = 1e15  # that can be drawn


@dataclass(frozen=True)
class LikelihoodFamily:
    """Each function takes the family's arguments last, in order."""

    arguments: tuple[str, ...]
    is_count: bool  # whether its data are whole numbers
    mean: Callable[..., Array]
    draw: Callable[..., Array]  # of a generator
    log_density: Callable[..., Array]  # of the data, with all its constants
    # Of the data: the signed root of the deviance, which is about standard normal if the model holds.
    residual: Callable[..., Array]

    @property
    def signature(self) -> Signature:
        return Signature(self.arguments, len(self.arguments))

    def usage(self, name: str) -> str:
        return Signature(self.arguments, 0).usage(name)


def _binomial(y: Array, n: Array, p: Array) -> Array:
    from scipy.special import gammaln, xlog1py, xlogy

    ways = gammaln(n + 1) - gammaln(y + 1) - gammaln(np.maximum(n - y, 0) + 1)
    return np.where(y > n, -np.inf, ways) + xlogy(y, p) + xlog1py(np.maximum(n - y, 0), -p)


def _binomial_residual(y: Array, n: Array, p: Array) -> Array:
    exact = np.minimum(y / np.maximum(n, 1), 1)
    return _signed_root(_binomial(y, n, exact) - _binomial(y, n, p), y - n * p)


def _poisson(y: Array, mean: Array) -> Array:
    from scipy.special import gammaln, xlogy

    return xlogy(y, mean) - mean - gammaln(y + 1)


def _poisson_residual(y: Array, mean: Array) -> Array:
    return _signed_root(_poisson(y, y) - _poisson(y, mean), y - mean)


def _signed_root(shortfall: Array, excess: Array) -> Array:
    return np.sign(excess) * np.sqrt(2 * np.maximum(shortfall, 0))


def normal_log_density(x: Array, mean: Array, sd: Array) -> Array:
    return -(((x - mean) / sd) ** 2) / 2 - np.log(sd) - np.log(2 * np.pi) / 2


LIKELIHOODS = {
    "binomial": LikelihoodFamily(
        ("n", "p"),
        is_count=True,
        mean=np.multiply,
        draw=lambda rng, n, p: rng.binomial(n.astype(np.int64), p),
        log_density=_binomial,
        residual=_binomial_residual,
    ),
    "poisson": LikelihoodFamily(
        ("mean",),
        is_count=True,
        mean=lambda mean: mean,
        draw=lambda rng, mean: rng.poisson(mean),
        log_density=_poisson,
        residual=_poisson_residual,
    ),
    "normal": LikelihoodFamily(
        ("mean", "sd"),
        is_count=False,
        mean=lambda mean, _: mean,
        draw=lambda rng, mean, sd: rng.normal(mean, sd),
        log_density=normal_log_density,
        residual=lambda y, mean, sd: (y - mean) / sd,
    ),
}
