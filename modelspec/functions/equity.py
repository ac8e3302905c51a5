"""Measures of inequality between groups, and who bears a budget's opportunity cost."""

import numpy as np

from modelspec.arrays import Array
from modelspec.functions.dimensions import weight_below
from modelspec.functions.registry import along

_SUBJECT = "Equity"
_PLUS = "not negative"
_EQUAL = {"weights": 1.0}
_RANKED: dict[str, float | str] = {"weights": 1.0, "rank_by": "h"}
_FITTED = _RANKED | {"fit_weights": "weights"}


def _mean(x: Array, weights: Array, axis: int) -> Array:
    """The weighted mean. A group that holds nobody does not count, whatever its value."""
    return np.where(weights == 0, 0, x * weights).sum(axis, keepdims=True) / weights.sum(
        axis, keepdims=True
    )


def _centred(x: Array, weights: Array, axis: int) -> Array:
    return x - _mean(x, weights, axis)


def _for_all(aversion: Array, axis: int) -> Array:
    """The aversion, which must be the same for all the groups."""
    least = aversion.min(axis, keepdims=True)
    return np.where(least == aversion.max(axis, keepdims=True), least, np.nan)


@along(_SUBJECT, keeps=True, defaults=_EQUAL, weights=_PLUS)
def fractional_rank(h: Array, weights: Array, *, axis: int) -> Array:
    """The share of people in groups with less h, plus half the group's own. Ties share a rank.
    In all these functions `weights:` are the groups' sizes, and are equal if left out."""
    return weight_below(h, weights / weights.sum(axis, keepdims=True), axis)


@along(_SUBJECT, defaults=_FITTED, weights=_PLUS, fit_weights=_PLUS)
def sii(h: Array, weights: Array, rank_by: Array, fit_weights: Array, *, axis: int) -> Array:
    """The slope index of inequality: the least-squares slope of h on the fractional rank by
    `rank_by:`, which is h if left out. The fit uses the weights; `fit_weights: 1` keeps them for
    the ranks alone. If all groups tie in rank, it is 0 for equal h and has no value otherwise."""
    rank = _centred(fractional_rank(rank_by, weights, axis=axis), fit_weights, axis)
    deviation = _centred(h, fit_weights, axis)
    spread = _mean(rank * rank, fit_weights, axis)
    slope = _mean(rank * deviation, fit_weights, axis) / np.where(spread > 1e-24, spread, np.nan)
    level = _mean(np.abs(deviation) - 1e-12 * np.abs(h), fit_weights, axis) <= 0
    return np.where(level & np.isfinite(spread), 0.0, slope)


@along(_SUBJECT, defaults=_FITTED, weights=_PLUS, fit_weights=_PLUS)
def rii(h: Array, weights: Array, rank_by: Array, fit_weights: Array, *, axis: int) -> Array:
    """The relative index of inequality: the slope index divided by the weighted mean of h."""
    return sii(h, weights, rank_by, fit_weights, axis=axis) / _mean(h, weights, axis)


@along(_SUBJECT, defaults=_RANKED, weights=_PLUS)
def concentration_index(h: Array, weights: Array, rank_by: Array, *, axis: int) -> Array:
    """Twice the covariance of h and the fractional rank, divided by the mean of h. It is above 0
    when h gathers among those of high rank."""
    rank = fractional_rank(rank_by, weights, axis=axis)
    return (
        2
        * _mean(_centred(h, weights, axis) * (rank - 0.5), weights, axis)
        / _mean(h, weights, axis)
    )


@along(_SUBJECT, defaults=_EQUAL, h=_PLUS, weights=_PLUS)
def gini(h: Array, weights: Array, *, axis: int) -> Array:
    """Half the mean absolute difference in h between two people, divided by the mean of h."""
    return concentration_index(h, weights, h, axis=axis)


def _exponential_mean(x: Array, t: Array, weights: Array, axis: int) -> Array:
    """ln(mean of exp(t x)) / t, with no overflow for a large t and no lost digits for a small one."""
    power = np.where(weights == 0, -np.inf, t * x)
    top = power.max(axis, keepdims=True)
    shortfall = _mean(np.expm1(power - top), weights, axis)
    logarithm = np.where(
        shortfall > -0.5, np.log1p(shortfall), np.log(_mean(np.exp(power - top), weights, axis))
    )
    return np.where(
        t == 0, _mean(x, weights, axis), np.where(top == np.inf, top, top + logarithm) / t
    )


def _atkinson(h: Array, aversion: Array, weights: Array, axis: int) -> Array:
    """ln(EDE / mean)."""
    relative = np.log(h / _mean(h, weights, axis))
    return _exponential_mean(relative, 1 - _for_all(aversion, axis), weights, axis)


@along(_SUBJECT, gives="h", defaults=_EQUAL, h=_PLUS, aversion=_PLUS, weights=_PLUS)
def atkinson_ede(h: Array, aversion: Array, weights: Array, *, axis: int) -> Array:
    """The equally distributed equivalent (EDE) under aversion e to relative inequality:
    (mean of h^(1-e))^(1/(1-e)), and the geometric mean at e = 1."""
    return _mean(h, weights, axis) * np.exp(_atkinson(h, aversion, weights, axis))


@along(_SUBJECT, defaults=_EQUAL, h=_PLUS, aversion=_PLUS, weights=_PLUS)
def atkinson_index(h: Array, aversion: Array, weights: Array, *, axis: int) -> Array:
    """1 - the Atkinson EDE / the mean."""
    return -np.expm1(_atkinson(h, aversion, weights, axis))


@along(_SUBJECT, gives="h", defaults=_EQUAL, aversion=_PLUS, weights=_PLUS)
def kolm_ede(h: Array, aversion: Array, weights: Array, *, axis: int) -> Array:
    """The EDE under aversion a to absolute inequality: -ln(mean of exp(-a h)) / a, and the mean
    at a = 0."""
    return _mean(h, weights, axis) - kolm_index(h, aversion, weights, axis=axis)


@along(_SUBJECT, defaults=_EQUAL, aversion=_PLUS, weights=_PLUS)
def kolm_index(h: Array, aversion: Array, weights: Array, *, axis: int) -> Array:
    """The mean minus the Kolm EDE."""
    return -_exponential_mean(_centred(h, weights, axis), -_for_all(aversion, axis), weights, axis)


@along(_SUBJECT, gives="h", defaults=_EQUAL, aversion="positive", weights=_PLUS)
def gini_ede(h: Array, aversion: Array, weights: Array, *, axis: int) -> Array:
    """The EDE of the extended Gini with parameter v: each group counts for S^v - (S - w)^v, where
    w is its share of people and S the share in it or better off. It is the mean at v = 1, and
    the mean times 1 - `gini` at v = 2."""
    order, v = np.argsort(-h, axis), _for_all(aversion, axis)
    h, weights = (np.take_along_axis(x, order, axis) for x in (h, weights))
    through = np.cumsum(weights, axis) / weights.sum(axis, keepdims=True)
    return (h * np.diff(through**v, axis=axis, prepend=0)).sum(axis, keepdims=True) + 0 * v


@along(
    _SUBJECT,
    keeps=True,
    defaults=_EQUAL | {"borne": "weights"},
    threshold="positive",
    weights=_PLUS,
    borne=_PLUS,
)
def opportunity_cost(
    cost: Array, threshold: Array, weights: Array, borne: Array, *, axis: int
) -> Array:
    """The health that a person in each group forgoes when one budget pays `cost` for a person in
    each, and loses one unit of health for each `threshold:` that it spends. The groups bear the
    total in proportion to `borne:`, or if that is left out, everyone alike. For a budget that
    serves one group alone, write `cost / threshold`."""
    part = borne / borne.sum(axis, keepdims=True) * weights.sum(axis, keepdims=True)
    return _mean(cost / threshold, weights, axis) * np.where(part + weights == 0, 0, part / weights)
