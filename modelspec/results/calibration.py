"""What a calibration found: its posterior, and how well the model then meets its targets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from modelspec import ir
from modelspec.arrays import Array, LabelledArray
from modelspec.functions.families import TAILS


@dataclass(frozen=True)
class CalibratedElement:
    """A calibrated parameter, or one element of it."""

    name: str
    keys: Mapping[str, str]  # its label, by dimension
    prior_text: str  # the distribution, as it is written
    prior: Array  # draws from the prior, including any that break the model
    posterior: Array  # the draws, which are in the same order for every element
    peaks: Array  # its value at the peak of each mode. The first is the best fit
    mc_se: float  # of the posterior mean
    is_informed: bool  # false if the posterior is nearly the prior

    @property
    def text(self) -> str:
        return ir.element_text(self.name, self.keys)

    @property
    def best_fit(self) -> float:
        return float(self.peaks[0])

    @property
    def mean(self) -> float:
        return float(self.posterior.mean())

    @property
    def sd(self) -> float:
        return float(self.posterior.std(ddof=1))

    @property
    def interval(self) -> tuple[float, float]:
        low, high = np.quantile(self.posterior, TAILS, method="inverted_cdf")
        return float(low), float(high)


@dataclass(frozen=True)
class TargetFit:
    """One target against the model. All the arrays have the labels of `observed`, and all but the
    residuals are on its scale: for a `binomial` they are counts, out of `size`."""

    family: str
    observed: LabelledArray
    size: LabelledArray | None  # a binomial's `n`, at the best fit
    best_fit: LabelledArray  # the value that the model expects there
    # 95% intervals over the posterior: of that expected value, and of new data.
    expected: tuple[LabelledArray, LabelledArray]
    predicted: tuple[LabelledArray, LabelledArray]
    residuals: LabelledArray  # at the best fit, in standard errors; above 0 if the data are higher


@dataclass(frozen=True)
class Mode:
    """A separate hill of the posterior."""

    share: float  # of the draws
    mc_se: float  # of the share
    log_likelihood: float  # at its peak
    log_prior: float


@dataclass(frozen=True)
class Calibration:
    """What is doubtful about it is said in the request's warnings."""

    posterior: ir.Posterior  # it also holds the figures of the whole run
    elements: Sequence[CalibratedElement]
    targets: Mapping[str, TargetFit]
    # The drawn parameters, or elements, that no target depends on. They keep their distributions.
    unread: Sequence[str]

    @property
    def modes(self) -> list[Mode]:
        """The first holds the best fit, but need not be the largest."""
        own = self.posterior
        shares = np.bincount(own.modes[own.peaks :], minlength=own.peaks + 1)[1:] / own.draws
        return [
            Mode(share, math.sqrt(share * (1 - share) / own.effective_size), *logs)
            for share, *logs in zip(
                shares.tolist(), own.log_likelihoods, own.log_priors, strict=False
            )
        ]

    @property
    def correlations(self) -> Array:
        """Of the posterior, between the elements in their order."""
        return np.atleast_2d(np.corrcoef([element.posterior for element in self.elements]))
