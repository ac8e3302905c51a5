"""The value of a study at one size, and its error.

A regression says which strategy to choose after each simulated result, and the value is what those
choices gain in the draws themselves. An error in the regression then matters only where it changes a
choice, and there the strategies are close. Choices that are fitted to the same draws look better than
the best possible ones, by about as much as choices fitted to other draws fall short. So the estimate
is the mean of the two.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, Self

import numpy as np

from modelspec.analysis.evsi.regression import MOST_INPUTS, MOST_TOGETHER, Inputs, Regression
from modelspec.analysis.evsi.reweighting import Posteriors, Shortfall
from modelspec.analysis.evsi.samples import Samples
from modelspec.analysis.psa.regression import DRAWS_A_TERM
from modelspec.arrays import Array
from modelspec.results.psa.tails import unseen_regret

BATCHES = 200
_FOLDS = 10
_MATERIAL = 0.1  # a share of the value

Doubt = Literal["missed", "unchecked", "overfitted", "few_draws"]


class TooManyData(Exception):
    """Its argument is the number of inputs that the regression would need."""


@dataclass(frozen=True)
class Value:
    """A mean over the draws."""

    mean: float
    sampling_error: float
    other_error: float  # for the regression, and for what no draw has shown
    # Each batch of draws' part in the sampling error, from which that of a difference follows.
    batches: Array
    doubt: Doubt | None = None

    @property
    def error(self) -> float:
        return float(np.hypot(self.sampling_error, self.other_error))

    @classmethod
    def of(cls, draws: Array, rows: Array) -> Self:
        """Draws with the same one of `rows` are not independent."""
        if not np.ptp(draws):
            return cls(float(draws[0]), 0.0, 0.0, np.zeros(BATCHES))
        mean = draws.mean()
        parts = np.bincount(rows, draws - mean) / len(draws)
        error = np.linalg.norm(parts)
        # A skewed mean's interval is longer on one side, by Cornish and Fisher's first term.
        skew = abs(((parts / error) ** 3).sum()) if error else 0
        batches = np.bincount(np.arange(len(parts)) % BATCHES, parts, BATCHES)
        doubt: Doubt | None = "few_draws" if skew > 0.5 else None
        return cls(float(mean), float(error * (1 + 0.75 * skew)), 0.0, batches, doubt)


def over_the_best(benefit: Array) -> Array:
    """Each strategy's gain over the one with the most expected net benefit."""
    return benefit - benefit[benefit.mean(-1).argmax()]


def perfect_value(benefit: Array, rows: Array) -> Value:
    found = Value.of(over_the_best(benefit).max(0), rows)
    return replace(found, other_error=float(unseen_regret(benefit)) / 2)


def sample_values(samples: Samples, benefits: Sequence[Array], rows: Array) -> list[Value]:
    """For each decision, from its net benefit by strategy and draw."""
    # Draws that share a row go into one fold, so that no fit can learn a row by heart.
    order = np.argsort(folds := rows % _FOLDS, kind="stable")
    slices = [slice(*ends) for ends in pairwise(np.searchsorted(folds[order], range(_FOLDS + 1)))]
    gains = np.stack([over_the_best(benefit) for benefit in benefits])
    candidates = _regressors(samples, order)
    posteriors = Posteriors(samples, gains, rows) if samples.is_exact else None
    found = []
    for decision, own in enumerate(gains):
        fitted, held_out, bending = _predictions(own, candidates, order, slices)
        shortfall = posteriors.shortfall(decision, held_out.argmax(0)) if posteriors else None
        found.append(_value(own, fitted, held_out, rows, shortfall, bending))
    return found


def _regressors(samples: Samples, order: Array) -> list[Inputs]:
    """The data's summaries if they are fewer, and the data themselves if they are not too many."""
    if len(samples.statistics) > 3 * MOST_INPUTS:
        raise TooManyData(len(samples.statistics))
    most = min(MOST_INPUTS, len(order) // DRAWS_A_TERM - 1)
    data, summaries = (Inputs(x[:, order]) for x in (samples.statistics, samples.summaries()))
    if len(summaries) > most < len(data):
        raise TooManyData(min(len(summaries), len(data)))
    if len(summaries) >= len(data):
        return [data]
    is_enough = len(summaries) == 1 or len(data) > min(most, 10 * len(summaries))
    return [summaries] if is_enough else [summaries, data]


def _predictions(
    gains: Array, candidates: Sequence[Inputs], order: Array, folds: Sequence[slice]
) -> tuple[Array, Array, int]:
    """The gains as fitted and as held out, and how many inputs act in more than a straight line."""
    fitted = np.repeat(gains.mean(-1, keepdims=True), gains.shape[-1], -1)
    held_out, varying = fitted.copy(), _rivals(gains)
    if not (varying and len(candidates[0])):
        return fitted, held_out, 0
    regression = Regression(gains[varying][:, order], folds, candidates[0])
    fit, bending = min(map(regression.best_fit, candidates), key=lambda pair: pair[0].score)
    at = np.ix_(np.array(varying), order)
    fitted[at], held_out[at] = fit.fitted, fit.held_out
    return fitted, held_out, bending


def _rivals(gains: Array) -> list[int]:
    """No result could favour a strategy that another equals or beats in every draw."""
    kept = list[int]()
    for i in np.argsort(-gains.mean(-1), kind="stable").tolist():
        if gains[i].max() > 0 and not any((gains[j] >= gains[i]).all() for j in kept):
            kept.append(i)
    return kept


def _rise_if_steeper(gains: Array, fitted: Array) -> float:
    """How much more the fitted gains would promise with two errors more spread, and a mean that is
    one error higher."""
    means, spreads = fitted.mean(-1, keepdims=True), fitted.std(-1, keepdims=True)
    errors = (gains - fitted).std(-1, keepdims=True) / math.sqrt(gains.shape[-1])
    is_fitted = np.ptp(fitted, axis=-1, keepdims=True) > 0
    moved = errors * (2 * (fitted - means) / np.where(is_fitted, spreads, 1) + 1) * is_fitted
    return max(float(((fitted + moved).max(0) - fitted.max(0)).mean()), 0)


def _value(
    gains: Array,
    fitted: Array,
    held_out: Array,
    rows: Array,
    shortfall: Shortfall | None,
    bending: int,
) -> Value:
    # 1. What the choices gain.
    each = np.arange(count := gains.shape[-1])
    high, low = (Value.of(gains[x.argmax(0), each], rows) for x in (fitted, held_out))
    mean, gap = max((high.mean + low.mean) / 2, 0.0), abs(high.mean - low.mean)
    sampling = max(high.sampling_error, low.sampling_error)

    # 2. The error of taking the middle, and of results that are too rare to have been simulated.
    unseen = max(*(float(unseen_regret(x)) / 2 for x in (fitted, gains)), gains.max() / count)
    # If few choices change, their spread says little of what a slightly steeper fit would gain.
    steeper = np.sqrt(max((_rise_if_steeper(gains, fitted) / 2) ** 2 - sampling**2, 0))
    other = math.hypot(gap / 3, unseen, steeper)
    error, doubt = np.hypot(sampling, other), high.doubt
    if gap / 3 > sampling and gap > 2 * _MATERIAL * mean:
        doubt = "overfitted"

    # 3. What the regression has missed. Noise raises one limit, and lowers the other twice as much.
    most = shortfall.most if shortfall else gains.max(0).mean() - mean
    if shortfall and (shortfall.is_sharp or shortfall.least > 3 * shortfall.least_se):
        missed = max((2 * shortfall.most + shortfall.least) / 3 - gap / 2, 0)
        other = float(np.hypot(other, missed / 1.5))
        doubt = "missed" if missed > 2 * error else doubt
    elif bending > MOST_TOGETHER and most > 2 * error + _MATERIAL * mean:
        doubt = "unchecked"
    return Value(mean, sampling, other, (high.batches + low.batches) / 2, doubt)
