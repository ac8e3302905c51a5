"""Regression of each strategy's net benefit on some inputs, by linear splines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np

from modelspec.arrays import Array

DRAWS_A_TERM = 20
_MOST_TERMS = 150
_KNOTS = (2, 3, 4, 6, 10, 16, 32, 64)
_LEAST_WEIGHT = 0.001


@dataclass(frozen=True)
class Fit:
    """A least-squares fit on one basis."""

    basis: Array  # by term and draw
    inverse: Array  # of the basis's Gram matrix
    fitted: Array  # by strategy and draw
    terms: int  # how many of the basis's terms are independent
    score: float  # by generalised cross-validation; less is better


def _fit(gains: Array, basis: Array) -> Fit:
    inverse = np.linalg.pinv(gram := basis @ basis.T, rtol=1e-11, hermitian=True)
    fitted, terms = gains @ basis.T @ inverse @ basis, np.trace(inverse @ gram)
    score = np.square(gains - fitted).sum() / (gains.shape[-1] - terms) ** 2
    return Fit(basis, inverse, fitted, round(terms), float(score))


def _hats(x: Array, knots: int) -> Array:
    """A basis of the functions that are straight between knots at x's quantiles."""
    return hats_at(x, np.unique(np.quantile(x, np.linspace(0, 1, knots), method="nearest")))


def hats_at(x: Array, at: Array) -> Array:
    """A basis of the functions that are straight between these knots, by term and draw."""
    if len(at) < 2:
        return np.ones((1, len(x)))
    piece, part = np.divmod(np.interp(x, at, np.arange(len(at))), 1)
    basis, each = np.zeros((len(at) + 1, len(x))), np.arange(len(x))
    basis[piece.astype(int), each], basis[piece.astype(int) + 1, each] = 1 - part, part
    return basis[:-1]


def standardised(rows: Array) -> Array:
    return (rows - rows.mean(-1)[:, None]) / rows.std(-1)[:, None]


def _bases(inputs: Array, most: int) -> Iterator[Array]:
    """Bases for the regression, from plain to rich: straight lines, sums of curves, those with the
    products of pairs, and full tensor products."""
    count, scaled = len(inputs), standardised(inputs)
    yield np.concatenate([np.ones_like(inputs[:1]), scaled])
    pairs = list(combinations(range(count), 2))
    for knots in (k for k in _KNOTS if k * count <= most):
        curves = [_hats(x, knots) for x in inputs]
        yield np.concatenate(curves)
        if pairs and knots * count + len(pairs) <= most:
            yield np.concatenate([*curves, [scaled[i] * scaled[j] for i, j in pairs]])
        if pairs and knots**count <= most:
            yield reduce(lambda a, b: (a[:, None] * b).reshape(-1, inputs.shape[-1]), curves)


def akaike_weights(fits: Sequence[Fit]) -> Array:
    """How much support the draws give to each fit. The weights sum to 1."""
    scores = np.array([fit.score for fit in fits]).clip(np.finfo(float).tiny)
    weights = (scores.min() / scores) ** (fits[0].fitted.shape[-1] / 2)
    return weights / weights.sum()


def plausible_fits(gains: Array, inputs: Array) -> list[Fit]:
    """The fit with the best score, and then those that the draws cannot rule out."""
    fits = list[Fit]()
    for basis in _bases(inputs, min(_MOST_TERMS, gains.shape[-1] // DRAWS_A_TERM)):
        fits.append(_fit(gains, basis))
        # A basis is large, so it is dropped as soon as another is far better.
        fits = [f for f, w in zip(fits, akaike_weights(fits), strict=True) if w > _LEAST_WEIGHT]
    return sorted(fits, key=lambda fit: fit.score)


def with_interactions(fit: Fit, gains: Array, inputs: Array) -> Fit:
    """A richer fit for a group, which may be too large for a term for each pair of its inputs.

    It adds a curve of the fitted gain of the best strategy over its main rival, and that gain's
    product with each input. These catch inputs that multiply one another.
    """
    leads = fit.fitted - fit.fitted[fit.fitted.mean(-1).argmax()]
    spreads = leads.std(-1)
    rivals = np.flatnonzero(spreads > 0)
    if not len(rivals):
        return fit
    lead = leads[rivals[(leads[rivals].mean(-1) / spreads[rivals]).argmax()]]
    products = standardised(lead[None]) * standardised(inputs)
    return _fit(gains, np.concatenate([fit.basis, _hats(lead, 4), products]))
