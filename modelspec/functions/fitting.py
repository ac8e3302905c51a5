"""Finds the member of a family that has two given numbers as its 2.5th and 97.5th percentiles."""

from collections.abc import Callable

import numpy as np

from modelspec.arrays import Array
from modelspec.functions.families import Pair

_Z = 1.959963984540054  # the standard normal's 97.5th percentile
_MOST_STEPS, _NUDGE = 100, 1e-7
_SETTLED, _GOOD_ENOUGH = 1e-13, 1e-7  # errors at the two ends together, in standard normal units


def normal(lower: Array, upper: Array) -> Pair:
    """The mean and the standard deviation."""
    return (lower + upper) / 2, (upper - lower) / (2 * _Z)


def gamma(lower: Array, upper: Array) -> Pair:
    """The shape and the scale. They are NaN if the interval has no width."""
    from scipy import special

    # The search starts from the logarithm's variance, which is about 1 / shape + 1 / shape^2.
    shape = _shape_for(normal(np.log(lower), np.log(upper))[1] ** 2)
    start = shape, shape * upper / special.gammaincinv(shape, special.ndtr(_Z))
    shape, mean = _search(
        lambda k, m: (special.gammainc(k, lower * k / m), special.gammaincc(k, upper * k / m)),
        start,
    )
    return shape, mean / shape


def beta(lower: Array, upper: Array) -> Pair:
    """Alpha and beta. They are NaN if the interval has no width."""
    from scipy import special

    # The search starts from the normal that fits the log odds.
    centre, sd = normal(special.logit(lower), special.logit(upper))
    alpha, beta = (_shape_for(sd**2 * special.expit(side * centre)) for side in (-1, 1))
    alpha, odds = _search(
        lambda a, odds: (special.betainc(a, a / odds, lower), special.betaincc(a, a / odds, upper)),
        (alpha, alpha / beta),
    )
    return alpha, alpha / odds


def mean(family: str, lower: Array, upper: Array) -> Array:
    """The mean of a fitted `gamma` or `beta`."""
    a, b = gamma(lower, upper) if family == "gamma" else beta(lower, upper)
    return np.where(lower == upper, lower, a * b if family == "gamma" else a / (a + b))


def _shape_for(log_variance: Array) -> Array:
    """Roughly the shape of a gamma whose logarithm has this variance."""
    return (1 + np.sqrt(1 + 2 * log_variance)) / (2 * log_variance)


def _search(tails: Callable[[Array, Array], Pair], start: Pair) -> Pair:
    """Newton's method, on the logarithms of a shape and of a parameter that places the centre.

    `tails` gives the chances of lying below and above the interval. Each element stops by itself, so
    that its result does not depend on the others in its batch.
    """
    from scipy import special

    def errors(u: Array, v: Array) -> Array:
        return special.ndtri(np.array(tails(np.exp(u), np.exp(v)))) + _Z

    u, v = np.log(np.broadcast_arrays(*start))
    found, reach = errors(u, v), np.ones_like(u)
    for _ in range(_MOST_STEPS):
        size = np.abs(found).sum(0)
        if not (goes_on := (size > _SETTLED) & (reach > 1e-3)).any():
            break
        by_u = (errors(u + _NUDGE, v) - found) / _NUDGE
        by_v = (errors(u, v + _NUDGE) - found) / _NUDGE
        determinant = by_u[0] * by_v[1] - by_u[1] * by_v[0]
        next_u = u - reach * (found[0] * by_v[1] - found[1] * by_v[0]) / determinant
        next_v = v - reach * (found[1] * by_u[0] - found[0] * by_u[1]) / determinant
        # A step that brings the ends no nearer is not taken, and the next one is shorter.
        tried = errors(next_u, next_v)
        is_better = goes_on & (np.abs(tried).sum(0) < size)
        u, v = np.where(is_better, next_u, u), np.where(is_better, next_v, v)
        found, reach = np.where(is_better, tried, found), np.where(is_better, 1.0, reach / 4)
    is_found = np.abs(found).sum(0) < _GOOD_ENOUGH
    return np.where(is_found, np.exp(u), np.nan), np.where(is_found, np.exp(v), np.nan)
