"""The Monte Carlo error of an EVPPI.

An EVPPI is flat while the fitted net benefits do not cross, and rises steeply once they do. Near
zero its estimates are therefore skewed, and their standard deviation says little of how high the
true value may be. So a 95% interval is found first, and the error is half the distance from the
estimate to its farther end.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from modelspec.analysis.psa.regression import Fit, akaike_weights, with_interactions
from modelspec.arrays import Array
from modelspec.results.psa.decision import decision_risk
from modelspec.results.psa.tails import unseen_regret

_REFITS = 200
_AT_ONCE = 4_000_000  # numbers in one batch of refits


def interval(fits: Sequence[Fit], gains: Array, inputs: Array) -> tuple[float, float]:
    """A 95% interval for the EVPPI, from the plausible fits with the best first."""
    best = fits[0]
    if len(inputs) > 1:
        fits = [*fits, with_interactions(best, gains, inputs)]
    # The choice of basis is uncertain too, so each gets the share of the refits that it deserves.
    shares = np.diff(np.round(_REFITS * akaike_weights(fits).cumsum()), prepend=0).astype(int)
    random = np.random.default_rng(0)
    refits = [
        batch
        for fit, share in zip(fits, shares, strict=True)
        if share
        for batch in _bootstrap(fit, gains, share, random)
    ]
    low, middle, high = np.quantile(np.concatenate(refits), [0.025, 0.5, 0.975])
    high = middle + np.hypot(high - middle, unseen_regret(best.fitted))
    return min(low, _without_noise(best, gains)), high


def standard_error(estimate: Array, low: Array, high: Array) -> Array:
    """The least error for which the estimate, give or take two errors, holds the interval."""
    return np.maximum(high - estimate, estimate - low) / 2


def _bootstrap(fit: Fit, gains: Array, refits: int, random: np.random.Generator) -> Iterator[Array]:
    """Batches of the EVPPI under random weights on the draws: a Bayesian bootstrap, in which the
    fit follows the weights to first order."""
    solver = fit.inverse @ fit.basis
    # A draw pulls the fit towards itself, so its residual understates its noise.
    leverage = np.einsum("ij,ij->j", solver, fit.basis)
    residuals = (gains - fit.fitted) / np.sqrt((1 - leverage).clip(0.05))
    step = max(1, _AT_ONCE // gains.size)
    for first in range(0, refits, step):
        weights = random.standard_exponential((min(step, refits - first), gains.shape[-1]))
        weights /= weights.mean(-1, keepdims=True)
        noise = (residuals[:, None] * (weights - 1)).reshape(-1, gains.shape[-1])
        refitted = (noise @ solver.T @ fit.basis).reshape(len(gains), *weights.shape)
        refitted += fit.fitted[:, None]
        informed, uninformed = np.vecdot(refitted.max(0), weights), np.vecdot(refitted, weights)
        yield (informed - uninformed.max(0)) / gains.shape[-1]


def _without_noise(fit: Fit, gains: Array) -> float:
    """The EVPPI if as much of the fit is noise as could be.

    Every term fits some noise, which raises the EVPPI. Refits add noise and never remove it, so they
    cannot show how low the value of a large group may be.
    """
    best, slopes = fit.fitted.mean(-1).argmax(), fit.terms - 1
    leads = fit.fitted - fit.fitted[best]
    means = leads.mean(-1, keepdims=True)
    explained = np.square(leads - means).sum(-1)
    noise = np.square(gains - gains[best] - leads).sum(-1) / (gains.shape[-1] - fit.terms)
    # In units of the noise, `explained` is noncentral chi-squared, with a mean of signal + slopes and
    # a variance of 4 signal + 2 slopes. Solve for the signal that puts it two deviations too high.
    root = np.sqrt((4 * explained + (16 - 2 * slopes) * noise).clip(0))
    deviation = (root - 4 * np.sqrt(noise)).clip(0)
    signal = (deviation**2 - 2 * slopes * noise).clip(0) / 4
    kept = np.sqrt(signal / np.where(explained > 0, explained, 1))
    return float(decision_risk(means + kept[:, None] * (leads - means)).evpi)
