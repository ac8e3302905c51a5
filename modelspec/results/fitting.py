"""Survival curves that were fitted to patients' times. Every time is in years."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from modelspec.arrays import Array
from modelspec.patients import PatientFile

Failure: TypeAlias = Literal["too_few", "knots", "not_converged", "flat", "negative_hazard"]

Z_95 = 1.959963984540054  # the standard normal's 0.975 quantile


@dataclass(frozen=True)
class Observed:
    """One arm's Kaplan-Meier estimate, and its hazard over spans of time."""

    patients: int
    events: int
    exits: Array  # every patient's time, sorted
    steps: Array  # 0, and each time with an event
    survival: Array  # from each step on
    lower: Array  # its 95% limits
    upper: Array
    median: float  # NaN if it is not reached
    edges: Array  # of spans that have about the same number of events
    hazard: Array  # in each span, the events per year at risk

    @property
    def follow_up(self) -> float:
        return float(self.exits[-1])

    def at_risk(self, times: Array) -> Array:
        return len(self.exits) - np.searchsorted(self.exits, times * (1 - 1e-12))

    def survival_at(self, times: Array) -> Array:
        """NaN after the last patient has left, unless nobody was left alive."""
        found = self.survival[np.searchsorted(self.steps, times * (1 + 1e-12), "right") - 1]
        return np.where((self.at_risk(times) > 0) | (found == 0), found, np.nan)


@dataclass(frozen=True)
class FittedCurve:
    """What a fit says of one arm."""

    median: float  # NaN if survival never falls to a half
    landmarks: Array  # survival at `Fits.landmarks`
    cumulative_hazard: Array  # at `Fits.grid`
    hazard: Array


@dataclass(frozen=True)
class Estimates:
    """The maximum of a likelihood. Each coefficient can be any number, so some are logarithms."""

    loglik: float
    names: tuple[str, ...]  # the family's own; the effects of the arms follow them in `values`
    values: Array
    covariance: Array
    knots: Array  # of a spline, in log time, with the boundaries
    curves: Mapping[str, FittedCurve]  # by arm

    @property
    def errors(self) -> Array:
        return np.sqrt(self.covariance.diagonal())


@dataclass(frozen=True)
class Fit:
    """One family, fitted to one arm or to all of them."""

    family: str
    arm: str  # empty if all the patients are fitted together
    patients: int
    coefficients: int
    estimates: Estimates | None  # None if the fit failed
    failure: Failure | None

    @property
    def loglik(self) -> float:
        return self.estimates.loglik if self.estimates else math.nan


def criteria(fits: Sequence[Fit]) -> dict[str, float]:
    """The log-likelihood, AIC and BIC of one fit, or of separate arms' fits taken as one model."""
    loglik, count = sum(fit.loglik for fit in fits), sum(fit.coefficients for fit in fits)
    bic = count * math.log(sum(fit.patients for fit in fits)) - 2 * loglik
    return {"loglik": loglik, "aic": 2 * count - 2 * loglik, "bic": bic}


@dataclass(frozen=True)
class Fits:
    file: PatientFile
    unit: str  # of the file's times
    observed: Mapping[str, Observed]  # by arm, the reference first; under "" if they are pooled
    has_covariate: bool  # whether the arms share one fit of each family
    families: Mapping[str, Sequence[Fit]]  # one fit of each, or one for each arm
    landmarks: Array
    grid: Array  # the times at which curves are drawn

    @property
    def is_by_arm(self) -> bool:
        """Whether each arm has fits of its own."""
        return len(self.observed) > 1 and not self.has_covariate

    @property
    def follow_up(self) -> float:
        return max(arm.follow_up for arm in self.observed.values())

    @property
    def sound(self) -> dict[str, list[Estimates]]:
        """The estimates of each family whose fit is sound in every arm."""
        return {
            family: [fit.estimates for fit in fits if fit.estimates]
            for family, fits in self.families.items()
            if all(fit.estimates for fit in fits)
        }

    def curves(self, arm: str) -> dict[str, FittedCurve]:
        """An arm's curve under each family whose fit is sound."""
        return {
            family: fit.estimates.curves[arm]
            for family, fits in self.families.items()
            for fit in fits
            if fit.estimates and arm in fit.estimates.curves
        }
