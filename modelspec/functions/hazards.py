"""The parametric families of survival, each as a cumulative hazard H = -ln S and a hazard h = dH/dt.

Time is in the unit of the fit. H keeps its digits where S is tiny, and is infinite where S is 0.
Curves, the `*_prob` built-ins and `modelspec fit` all use these definitions.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from modelspec.arrays import Array
from modelspec.functions.operators import power

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
# Nearer to 0 than this, the generalised gamma's own formula loses more digits than its first-order
# expansion about the lognormal.
_SMALL_Q = 1e-5


def _exponential(t: Array, rate: Array) -> Array:
    return rate * t


def _exponential_hazard(t: Array, rate: Array) -> Array:
    return rate + 0 * t


def _weibull(t: Array, shape: Array, scale: Array) -> Array:
    return np.exp(shape * (np.log(t) - np.log(scale)))


def _weibull_hazard(t: Array, shape: Array, scale: Array) -> Array:
    return shape / scale * power(t / scale, shape - 1)


def _weibull_ph(t: Array, shape: Array, rate: Array) -> Array:
    return rate * np.exp(shape * np.log(t))


def _weibull_ph_hazard(t: Array, shape: Array, rate: Array) -> Array:
    return shape * rate * power(t, shape - 1)


def _gompertz(t: Array, shape: Array, rate: Array) -> Array:
    return rate * np.where(shape == 0, t, np.expm1(shape * t) / shape)


def _gompertz_hazard(t: Array, shape: Array, rate: Array) -> Array:
    return rate * np.exp(shape * t)


def _loglogistic(t: Array, shape: Array, scale: Array) -> Array:
    return np.log1p(_weibull(t, shape, scale))


def _loglogistic_hazard(t: Array, shape: Array, scale: Array) -> Array:
    return _weibull_hazard(t, shape, scale) / (1 + _weibull(t, shape, scale))


def _probit(z: Array) -> Array:
    """H where S is the standard normal's upper tail at z."""
    from scipy.special import log_ndtr

    return -log_ndtr(-z)


def _probit_slope(z: Array) -> Array:
    return np.exp(_probit(z) - z * z / 2 - _LOG_ROOT_TWO_PI)


def _lognormal(t: Array, meanlog: Array, sdlog: Array) -> Array:
    return _probit((np.log(t) - meanlog) / sdlog)


def _lognormal_hazard(t: Array, meanlog: Array, sdlog: Array) -> Array:
    slope = _probit_slope((np.log(t) - meanlog) / sdlog)
    return np.where(t == 0, slope, slope / (sdlog * t))


def _gamma(t: Array, shape: Array, rate: Array) -> Array:
    from scipy.special import gammaincc

    return -np.log(gammaincc(shape, rate * t))


def _gamma_hazard(t: Array, shape: Array, rate: Array) -> Array:
    from scipy.special import gammaln

    x = rate * t
    log_power = np.where((x == 0) & (shape == 1), 0.0, (shape - 1) * np.log(x))
    return rate * np.exp(log_power - x - gammaln(shape) + _gamma(t, shape, rate))


def _gengamma(t: Array, mu: Array, sigma: Array, q: Array) -> Array:
    from scipy.special import gammainc, gammaincc, gammaln

    w, a = (np.log(t) - mu) / sigma, 1 / (q * q)
    u = a * np.exp(q * w)
    # Each integral is slow, so the one that is not wanted is given a limit of 0.
    upper, lower = gammaincc(a, np.where(q > 0, u, 0.0)), gammainc(a, np.where(q > 0, 0.0, u))
    # For a large q, u underflows while u^a still counts. The integral's first term is then exact.
    first_term = np.exp(a * (np.log(a) + q * w) - gammaln(a + 1))
    is_tiny = u < 1e-300
    upper, lower = np.where(is_tiny, 1 - first_term, upper), np.where(is_tiny, first_term, lower)
    nearly_normal = _probit(np.where(t == 0, w, w + q * (w * w + 2) / 6))
    return np.where(np.abs(q) < _SMALL_Q, nearly_normal, -np.log(np.where(q > 0, upper, lower)))


def _gengamma_hazard(t: Array, mu: Array, sigma: Array, q: Array) -> Array:
    from scipy.special import gammaln

    w, a, v = (np.log(t) - mu) / sigma, 1 / (q * q), q * q
    # What Stirling's formula leaves of ln Γ(a). For a large a, subtracting would lose its digits.
    exact = gammaln(a) - (a - 0.5) * np.log(a) + a - _LOG_ROOT_TWO_PI
    remainder = np.where(a < 100, exact, v * (1 / 12 - v * v * (1 / 360 - v * v / 1260)))
    x = q * w
    series = w * w * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x / 120)))
    exponent = np.where(np.abs(x) < 1e-3, series, a * (np.expm1(x) - x))
    log_density = -_LOG_ROOT_TWO_PI - remainder - exponent
    later = np.exp(log_density + _gengamma(t, mu, sigma, q)) / (sigma * t)
    # Near time 0 the hazard goes as t^(1 / (q sigma) - 1), if q is above 0.
    first = np.exp(a * np.log(a) - gammaln(a) - mu) * q / sigma
    at_start = np.where(q * sigma < 1, 0 * mu, np.where(q * sigma == 1, first, np.nan))
    return np.where(t == 0, at_start, later)


@dataclass(frozen=True)
class Family:
    """Both functions take the time, and then the arguments in order."""

    arguments: dict[str, str]  # each one's kind or sign, or "" if it is any number
    survival: str  # S(t), for the manual
    cumulative: Callable[..., Array]
    hazard: Callable[..., Array]


FAMILIES = {
    "exponential": Family({"rate": "rate"}, "exp(-rate * t)", _exponential, _exponential_hazard),
    "weibull": Family(
        {"shape": "positive", "scale": "positive"},
        "exp(-(t / scale)^shape)",
        _weibull,
        _weibull_hazard,
    ),
    "weibull_ph": Family(
        {"shape": "positive", "rate": "rate"},
        "exp(-rate * t^shape)",
        _weibull_ph,
        _weibull_ph_hazard,
    ),
    "gompertz": Family(
        {"shape": "", "rate": "rate"},
        "exp(-rate / shape * (exp(shape * t) - 1))",
        _gompertz,
        _gompertz_hazard,
    ),
    "loglogistic": Family(
        {"shape": "positive", "scale": "positive"},
        "1 / (1 + (t / scale)^shape)",
        _loglogistic,
        _loglogistic_hazard,
    ),
    "lognormal": Family(
        {"meanlog": "", "sdlog": "positive"},
        "1 - normal_cdf((ln(t) - meanlog) / sdlog)",
        _lognormal,
        _lognormal_hazard,
    ),
    "gamma": Family(
        {"shape": "positive", "rate": "rate"},
        "the upper tail of the gamma distribution with this shape and rate",
        _gamma,
        _gamma_hazard,
    ),
    "gengamma": Family(
        {"mu": "", "sigma": "positive", "q": ""},
        "that of the generalised gamma in Prentice's form, which is the lognormal at q = 0 and the "
        "Weibull at q = 1",
        _gengamma,
        _gengamma_hazard,
    ),
}


# Royston-Parmar splines: H = link(s(ln t)), where s is a natural cubic spline.


def _spline_terms(term: Callable[[Array], Array], *coefficients: Array) -> Array | float:
    """The sum over the inner knots, given what one knot's truncated power is."""
    gammas, knots = coefficients[: len(coefficients) // 2], coefficients[len(coefficients) // 2 :]
    first, last = term(knots[0]), term(knots[-1])
    found: Array | float = 0.0
    for gamma, knot in zip(gammas[2:], knots[1:-1], strict=True):
        share = (knots[-1] - knot) / (knots[-1] - knots[0])
        found = found + gamma * (term(knot) - share * first - (1 - share) * last)
    return found


def spline(x: Array, *coefficients: Array) -> Array:
    """s(x), from the gammas and then as many knots, the boundaries included."""
    curved = _spline_terms(lambda knot: np.maximum(x - knot, 0) ** 3, *coefficients)
    return coefficients[0] + coefficients[1] * x + curved


def spline_slope(x: Array, *coefficients: Array) -> Array:
    curved = _spline_terms(lambda knot: 3 * np.maximum(x - knot, 0) ** 2, *coefficients)
    return coefficients[1] + curved + np.where(np.isnan(x), x, 0.0)


def _softplus(s: Array) -> Array:
    return np.maximum(s, 0) + np.log1p(np.exp(-np.abs(s)))


def _exp(s: Array) -> Array:
    return np.exp(s)


def _logistic(s: Array) -> Array:
    return 1 / (1 + np.exp(-s))


# For each of a spline's scales: H as a function of s, and its derivative.
SPLINE_LINKS: dict[str, tuple[Callable[[Array], Array], Callable[[Array], Array]]] = {
    "hazard": (_exp, _exp),
    "odds": (_softplus, _logistic),
    "normal": (_probit, _probit_slope),
}
