"""Fits one family: the log-likelihood is the sum of event * ln h(t) + ln S(t), with t in years."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from modelspec.analysis.fitting.newton import LogLikelihood, Maximum, maximise
from modelspec.arrays import Array
from modelspec.functions.fitted_families import FittedFamily
from modelspec.functions.hazards import spline_slope
from modelspec.patients import Patients
from modelspec.results.fitting import Estimates, Failure, Fit, FittedCurve

_MOST_AT_ONCE = 500_000  # points times patients
# Beyond these, the generalised gamma is all but at one of its limits, where q has no estimate.
_LARGEST_Q, _LARGEST_ERROR_OF_Q = 8, 10
_WELL_SETTLED = 0.1  # a standard error
_MEDIAN_WITHIN = (1e-9, 1e6)  # years


@dataclass(frozen=True)
class _Times:
    """The distinct times of an arm's patients, with how many leave and how many have the event."""

    exits: Array
    leaving: Array
    event_times: Array
    events: Array


def fit_family(family: FittedFamily, patients: Patients, landmarks: Array, grid: Array) -> Fit:
    """With several arms, each but the first has an effect on the family's `location`."""
    arms, event_times = patients.arms, patients.years[patients.events]
    size = len(family.coefficients) + len(arms) - 1
    fit = partial(Fit, family.name, arms[0] if len(arms) == 1 else "", len(patients.times), size)
    knots = np.zeros(0)
    if len(np.unique(event_times)) < len(family.coefficients):
        return fit(None, "too_few")
    if family.scale:
        knots = np.quantile(np.log(event_times), np.linspace(0, 1, family.inner_knots + 2))
        if not (np.diff(knots) > 0).all():
            return fit(None, "knots")

    loglik = partial(_loglik, family, knots, [_times(patients.in_arm(arm)) for arm in arms])
    best = _best(loglik, [np.pad(x, (0, len(arms) - 1)) for x in _starts(family, patients)])
    if failure := best.failure or _unsound(family, best, knots):
        return fit(None, failure)
    curves = {
        arm: _curve(family, _in_arm(family, best.point, i), knots, landmarks, grid)
        for i, arm in enumerate(arms)
    }
    names = family.coefficients
    return fit(Estimates(best.loglik, names, best.point, best.covariance, knots, curves), None)


def _best(loglik: LogLikelihood, starts: list[Array]) -> Maximum:
    """The highest maximum. Only where the data are few can a second one be far from the first."""
    first = maximise(loglik, starts[0])
    if not first.failure and first.covariance.diagonal().max() < _WELL_SETTLED**2:
        return first
    # A search that ran out of steps near a maximum that another found is no better than that one.
    found = [first, *(maximise(loglik, start) for start in starts[1:])]
    return max(found, key=lambda maximum: maximum.loglik - 1e-4 * bool(maximum.failure))


def _times(patients: Patients) -> _Times:
    years = patients.years
    exits, leaving = np.unique(years[years > 0], return_counts=True)  # S is 1 at time 0
    return _Times(exits, leaving, *np.unique(years[patients.events], return_counts=True))


def _in_arm(family: FittedFamily, points: Array, arm: int) -> list[Array]:
    """The family's own coefficients in one arm, each with a last axis to meet that of the times."""
    count = len(family.coefficients)
    own = [points[..., [i]] for i in range(count)]
    if arm:
        own[family.coefficients.index(family.location)] += points[..., [count + arm - 1]]
    return own


def _loglik(family: FittedFamily, knots: Array, arms: list[_Times], points: Array) -> Array:
    def in_arm(i: int, times: _Times, some: Array) -> Array:
        own = _in_arm(family, some, i)
        ln_hazard = np.log(family.hazard(times.event_times, own, knots))
        return ln_hazard @ times.events - family.cumulative(times.exits, own, knots) @ times.leaving

    total = np.zeros(len(points))
    for i, times in enumerate(arms):
        batches = np.array_split(points, 1 + len(points) * len(times.exits) // _MOST_AT_ONCE)
        total += np.concatenate([in_arm(i, times, some) for some in batches])
    return np.where(np.isfinite(total), total, -np.inf)


def _starts(family: FittedFamily, patients: Patients) -> list[list[float]]:
    """Curves near to the best exponential. The generalised gamma may have several maxima."""
    ln_mean = float(np.log(patients.years.sum() / patients.events.sum()))
    if family.name == "gengamma":
        return [[ln_mean, 0, q] for q in (1, 0.2, -1)]
    start = {"ln_rate": -ln_mean, "gamma0": -ln_mean, "gamma1": 1.0}
    start |= {"ln_scale": ln_mean, "meanlog": ln_mean}
    return [[start.get(name, 0.0) for name in family.coefficients]]


def _unsound(family: FittedFamily, best: Maximum, knots: Array) -> Failure | None:
    """Why a maximum is of no use, if it is not."""
    point = best.point
    if family.name == "gengamma":
        is_at_limit = abs(point[2]) > _LARGEST_Q or best.covariance[2, 2] > _LARGEST_ERROR_OF_Q**2
        return "flat" if is_at_limit else None
    if not family.scale:
        return None
    # The likelihood keeps a spline rising only at the events. Beyond its knots it is straight.
    x = np.linspace(knots[:-1], knots[1:], 1_000)
    return "negative_hazard" if (spline_slope(x, *point[: len(knots)], *knots) < 0).any() else None


def _curve(
    family: FittedFamily, own: list[Array], knots: Array, landmarks: Array, grid: Array
) -> FittedCurve:
    cumulative = partial(family.cumulative, coefficients=own, knots=knots)
    median, (low, high) = np.nan, _MEDIAN_WITHIN
    if cumulative(np.array([high]))[0] > np.log(2):
        for _ in range(10):  # each pass narrows the range a hundredfold
            times = np.geomspace(low, high, 101)
            i = max(1, int((cumulative(times) >= np.log(2)).argmax()))
            low, high = times[i - 1], times[i]
        median = float(high)
    survival = np.exp(-cumulative(landmarks))
    return FittedCurve(median, survival, cumulative(grid), family.hazard(grid, own, knots))
