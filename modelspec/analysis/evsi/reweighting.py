"""Checks a regression against Bayes' rule, which assumes no shape.

For some of the simulated results, the draws are weighted by their likelihood. That gives a noisy
posterior mean of each gain, and from it two limits on the value that the regression's choices lose.
"""

from dataclasses import dataclass

import numpy as np

from modelspec.analysis.evsi.samples import Samples
from modelspec.arrays import Array

_RESULTS, _DRAWS, _AT_ONCE = 1_000, 10_000, 20
_MOST_OWN_WEIGHT = 0.1  # that a result may give, on average, to the draw that it came from
_LEAST_EXPONENT = -50.0  # far below it, exponentials are slow


@dataclass(frozen=True)
class Shortfall:
    """How much more than some choices the best possible ones are worth."""

    least: float  # what a rule that needs no regression gains over them
    least_se: float
    most: float  # what is gained by knowing, too, that the truth is among the weighted draws
    is_sharp: bool  # whether enough draws have weight for the two to be close


class Posteriors:
    """Posterior means of some `gains`, which are by decision, strategy and draw."""

    def __init__(self, samples: Samples, gains: Array, rows: Array) -> None:
        """Draws with the same one of `rows` share a row of a posterior or of a resampled table."""
        count = gains.shape[-1]
        self.checked, pool = (
            np.linspace(0, count - 1, min(n, count), dtype=int) for n in (_RESULTS, _DRAWS)
        )
        pool = pool[: len(pool) // 2 * 2]
        pool = np.concatenate([pool[::2], pool[1::2]])
        values = np.concatenate([gains.reshape(-1, count), np.ones((1, count))])
        halves = values[:, pool].T.reshape(2, len(pool) // 2, -1)
        natural, normaliser = samples.natural[:, pool], samples.normaliser[pool]
        found, own_weights = [], []
        for own in np.array_split(self.checked, max(len(self.checked) // _AT_ONCE, 1)):
            results = samples.statistics[:, own].T
            logs = results @ natural - normaliser
            logs[rows[own, None] == rows[pool]] = -np.inf
            logs = logs.reshape(len(own), 2, -1).swapaxes(0, 1)
            peaks = logs.max(-1, keepdims=True)
            sums = np.exp((logs - peaks).clip(_LEAST_EXPONENT)) @ halves
            # With the draw that gave a result among them, the weighted draws are an exact posterior.
            truth = np.vecdot(results, samples.natural[:, own].T) - samples.normaliser[own]
            top = np.maximum(peaks, truth[:, None])
            with_truth = sums * np.exp(peaks - top) + values[:, own].T * np.exp(
                truth[:, None] - top
            )
            highest = top.max(0)
            whole = (sums * np.exp(peaks - highest)).sum(0)
            whole += values[:, own].T * np.exp(truth[:, None] - highest)
            found.append(np.concatenate([sums, with_truth, whole[None]]))
            own_weights.append(np.exp(truth - highest[:, 0]) / whole[:, -1])
        self._is_sharp = bool(np.concatenate(own_weights).mean() < _MOST_OWN_WEIGHT)
        totals = np.concatenate(found, 1)
        means = (totals[..., :-1] / totals[..., -1:]).reshape(5, -1, *gains.shape[:-1])
        # Each is by result, decision and strategy, and the first two are by half before that.
        self._blind, self._exact, self._whole = means[:2], means[2:4], means[4]

    def shortfall(self, decision: int, choices: Array) -> Shortfall:
        """`choices` holds the strategy that is chosen after each draw's result."""
        chosen, each = choices[self.checked], np.arange(len(self.checked))
        blind, exact = self._blind[:, :, decision], self._exact[:, :, decision]
        # One half of the draws chooses, and the other judges that choice.
        leads = np.mean(
            [
                judge[each, chooser.argmax(-1)] - judge[each, chosen]
                for chooser, judge in zip(blind, exact[::-1], strict=True)
            ],
            0,
        )
        whole = self._whole[:, decision]
        most = (whole.max(-1) - whole[each, chosen]).mean()
        error = leads.std() / np.sqrt(len(leads))
        return Shortfall(float(leads.mean()), float(error), float(most), self._is_sharp)
