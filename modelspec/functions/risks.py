"""Rates, probabilities and odds, and treatment effects on them."""

import numpy as np

from modelspec.arrays import Array
from modelspec.functions.operators import divide
from modelspec.functions.registry import elementwise

_SUBJECT = "Rates, probabilities and odds"


@elementwise(
    _SUBJECT, gives="probability", defaults={"period": "cycle_length"}, rate="rate", period="years"
)
def rate_to_prob(rate: Array, period: Array) -> Array:
    """The risk over a period at a constant yearly rate: 1 - exp(-rate * period). The period is
    the cycle in a Markov model, and elsewhere a year."""
    return -np.expm1(rate * -period)


@elementwise(_SUBJECT, gives="rate", defaults={"period": 1}, p="probability", period="years")
def prob_to_rate(p: Array, period: Array) -> Array:
    """The constant yearly rate that gives the risk p over a period (a year unless given):
    -ln(1 - p) / period."""
    return divide(-np.log1p(-p), period)


@elementwise(
    _SUBJECT,
    positional=1,
    gives="probability",
    defaults={"from": 1, "to": "cycle_length"},
    p="probability",
    from_="years",
    to="years",
)
def rescale_prob(p: Array, from_: Array, to: Array) -> Array:
    """A risk over `from` (a year unless given) as a risk over `to` (the cycle in a Markov model,
    and elsewhere a year): 1 - (1 - p)^(to / from)."""
    return apply_hr(p, divide(to, from_))


@elementwise(_SUBJECT, p="probability")
def prob_to_odds(p: Array) -> Array:
    """p / (1 - p)."""
    return divide(p, 1 - p)


@elementwise(_SUBJECT, gives="probability", odds="ratio")
def odds_to_prob(odds: Array) -> Array:
    """odds / (1 + odds)."""
    return odds / (1 + odds)


@elementwise(_SUBJECT, p="probability")
def logit(p: Array) -> Array:
    """The log odds: ln(p / (1 - p))."""
    return np.log(p) - np.log1p(-p)


@elementwise(_SUBJECT, gives="probability")
def inv_logit(x: Array) -> Array:
    """The probability with log odds x: 1 / (1 + exp(-x))."""
    return 1 / (1 + np.exp(-x))


@elementwise(_SUBJECT, gives="probability", p="probability", rr="ratio")
def apply_rr(p: Array, rr: Array) -> Array:
    """The risk under a relative risk: p * rr. A result above 1 is an error."""
    risk = p * rr
    return np.where(risk > 1 + 1e-9, np.nan, risk)


@elementwise(_SUBJECT, gives="probability", p="probability", odds_ratio="ratio")
def apply_or(p: Array, odds_ratio: Array) -> Array:
    """The risk whose odds are those of p times the odds ratio. If p is a survival curve, the
    curve whose odds of having had the event are so multiplied."""
    return divide(p * odds_ratio, 1 - p + p * odds_ratio)


@elementwise(_SUBJECT, gives="probability", p="probability", hr="ratio")
def apply_hr(p: Array, hr: Array) -> Array:
    """The risk over the same period under a hazard ratio: 1 - (1 - p)^hr. If p is a survival
    curve, the curve S^hr."""
    return np.where((p == 1) & (hr == 0), 0.0, -np.expm1(np.log1p(-p) * hr))
