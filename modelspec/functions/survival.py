"""The risk in a period under parametric survival: 1 - S(at + period) / S(at).

Tools order and name these parameters differently, so each must be given by name.
"""

from functools import partial

import numpy as np

from modelspec.arrays import Array
from modelspec.functions.hazards import FAMILIES
from modelspec.functions.registry import elementwise

_survival = partial(
    elementwise,
    "Survival",
    positional=0,
    gives="probability",
    defaults={"at": "time", "period": "cycle_length"},
    at="years",
    period="years",
)


def _risk(family: str, at: Array, period: Array, *arguments: Array) -> Array:
    cumulative = FAMILIES[family].cumulative
    return -np.expm1(cumulative(at, *arguments) - cumulative(at + period, *arguments))


@_survival(rate="rate")
def exponential_prob(rate: Array, at: Array, period: Array) -> Array:
    """S(t) = exp(-rate * t)."""
    return _risk("exponential", at, period, rate)


@_survival(shape="positive", scale="positive")
def weibull_prob(shape: Array, scale: Array, at: Array, period: Array) -> Array:
    """S(t) = exp(-(t / scale)^shape)."""
    return _risk("weibull", at, period, shape, scale)


@_survival(shape="positive", rate="rate")
def weibull_ph_prob(shape: Array, rate: Array, at: Array, period: Array) -> Array:
    """S(t) = exp(-rate * t^shape): the Weibull in its proportional-hazards form."""
    return _risk("weibull_ph", at, period, shape, rate)


@_survival(rate="rate")
def gompertz_prob(shape: Array, rate: Array, at: Array, period: Array) -> Array:
    """S(t) = exp(-rate / shape * (exp(shape * t) - 1)), whose hazard is rate * exp(shape * t)."""
    # From any time on it is again a Gompertz, which spares subtracting two large numbers.
    gompertz = FAMILIES["gompertz"]
    return -np.expm1(-gompertz.cumulative(period, shape, gompertz.hazard(at, shape, rate)))


@_survival(shape="positive", scale="positive")
def loglogistic_prob(shape: Array, scale: Array, at: Array, period: Array) -> Array:
    """S(t) = 1 / (1 + (t / scale)^shape)."""
    return _risk("loglogistic", at, period, shape, scale)


@_survival(sdlog="positive")
def lognormal_prob(meanlog: Array, sdlog: Array, at: Array, period: Array) -> Array:
    """S(t) = 1 - normal_cdf((ln(t) - meanlog) / sdlog)."""
    return _risk("lognormal", at, period, meanlog, sdlog)
