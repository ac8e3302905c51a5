"""The distributions that follow `~`, and the ways in which each can be given."""

from collections.abc import Callable

import numpy as np

from modelspec.arrays import Array
from modelspec.diagnostics import phrase
from modelspec.functions import fitting
from modelspec.functions.families import Family, Form, Pair
from modelspec.functions.registry import declare

INTERVAL_WIDTH = 3.92  # standard errors in a 95% interval

_FITTED = ("lower", "upper", "fit")

declare(
    "Results",
    "base_case(x)",
    "x with no parameter drawn, so the same in every draw. It follows any change, and any "
    "variation by `dsa` or `threshold`.",
)


def _around(
    also: str, fits: Callable[[Array, Array], Array], moments: Callable[[Array, Array], Pair]
) -> tuple[Form, Form]:
    """The forms that put a spread around the base value: by `se:`, and by a 95% interval.

    `also` is what else they need, as the end of a sentence.
    """

    def valid(base: Array, se: Array) -> Array:
        return (se == 0) | ((se > 0) & fits(base, se))

    def standard(base: Array, se: Array) -> Pair:
        return moments(base, np.where(se == 0, np.nan, se))

    return (
        Form(("se",), phrase("an se of 0 or more") + also, valid, standard=standard),
        Form(
            ("lower", "upper"),
            phrase("lower no greater than upper") + also,
            lambda base, lower, upper: valid(base, (upper - lower) / INTERVAL_WIDTH),
            standard=lambda base, lower, upper: standard(base, (upper - lower) / INTERVAL_WIDTH),
        ),
    )


def _above_zero(moments: Callable[[Array, Array], Pair]) -> tuple[Form, Form]:
    return _around(phrase(", and a base value above 0"), lambda base, _: base > 0, moments)


def _both_positive(_: Array, a: Array, b: Array) -> Array:
    return (a > 0) & (b > 0)


def _beta_moments(mean: Array, se: Array) -> Pair:
    size = mean * (1 - mean) / se**2 - 1
    return mean * size, (1 - mean) * size


def _lognormal_moments(mean: Array, se: Array) -> Pair:
    variance = np.log1p((se / mean) ** 2)
    return np.log(mean) - variance / 2, np.sqrt(variance)


def _peaked(mean: Callable[[Array, Array, Array], Array]) -> tuple[Form]:
    return (
        Form(
            ("min", "mode", "max"),
            "min <= mode <= max",
            lambda _, low, mode, high: (low <= mode) & (mode <= high),
            mean,
        ),
    )


def _peak(low: Array, mode: Array, high: Array) -> Array:
    """How far the mode lies along the way from `low` to `high`."""
    return (mode - low) / np.where(high > low, high - low, 1.0)


def _triangular_quantile(q: Array | float, low: Array, mode: Array, high: Array) -> Array:
    peak = _peak(low, mode, high)
    part = np.where(q < peak, np.sqrt(q * peak), 1 - np.sqrt((1 - q) * (1 - peak)))
    return low + (high - low) * part


def pert_shapes(low: Array, mode: Array, high: Array) -> Pair:
    peak = _peak(low, mode, high)
    return 1 + 4 * peak, 1 + 4 * (1 - peak)


def _lognormal_fit(lower: Array, upper: Array) -> Pair:
    return fitting.normal(np.log(lower), np.log(upper))


def _lognormal_mean(meanlog: Array, sdlog: Array) -> Array:
    return np.exp(meanlog + sdlog**2 / 2)


def _inverse(name: str, *arguments: Array | float) -> Array:
    from scipy import special

    return np.asarray(getattr(special, name)(*arguments))


_BETA = Family(
    2,
    (
        Form(
            ("alpha", "beta"),
            phrase("alpha and beta above 0"),
            _both_positive,
            lambda a, b: a / (a + b),
        ),
        *_around(
            phrase(", and se^2 below base * (1 - base)"),
            lambda m, se: se**2 < m * (1 - m),
            _beta_moments,
        ),
        Form(
            _FITTED,
            "0 < lower <= upper < 1",
            lambda _, a, b: ((a > 0) & (a < b) & (b < 1)) | ((a == b) & (a >= 0) & (a <= 1)),
            standard=lambda _, lower, upper: fitting.beta(lower, upper),
        ),
    ),
    lambda rng, a, b, shape: rng.beta(a, b, shape),
    lambda q, a, b: _inverse("betaincinv", a, b, q),
)
_GAMMA = Family(
    1,  # tools disagree on whether the second is a rate or a scale
    (
        Form(
            ("shape", "rate"),
            phrase("shape and rate above 0"),
            _both_positive,
            np.divide,
            lambda _, shape, rate: (shape, 1 / rate),
        ),
        Form(("shape", "scale"), phrase("shape and scale above 0"), _both_positive, np.multiply),
        *_above_zero(lambda mean, se: ((mean / se) ** 2, se**2 / mean)),
        Form(
            _FITTED,
            "0 < lower <= upper",
            lambda _, a, b: ((a > 0) & (a <= b)) | ((a == 0) & (b == 0)),
            standard=lambda _, lower, upper: fitting.gamma(lower, upper),
        ),
    ),
    lambda rng, k, scale, shape: rng.standard_gamma(k, shape) * scale,
    lambda q, k, scale: _inverse("gammaincinv", k, q) * scale,
)
_NORMAL = Family(
    2,
    (
        Form(
            ("mean", "sd"),
            phrase("an sd of 0 or more"),
            lambda _, m, sd: sd >= 0,
            lambda m, sd: m + 0 * sd,
        ),
        *_around("", lambda _, se: se > 0, lambda mean, se: (mean, se)),
        Form(
            _FITTED,
            phrase("lower no greater than upper"),
            lambda _, lower, upper: lower <= upper,
            lambda lower, upper: (lower + upper) / 2,
            lambda _, lower, upper: fitting.normal(lower, upper),
        ),
    ),
    lambda rng, mean, sd, shape: mean + sd * rng.standard_normal(shape),
    lambda q, mean, sd: mean + sd * _inverse("ndtri", q),
)
_LOGNORMAL = Family(
    2,
    (
        Form(
            ("meanlog", "sdlog"),
            phrase("an sdlog of 0 or more"),
            lambda _, meanlog, sdlog: sdlog >= 0,
            _lognormal_mean,
        ),
        _above_zero(_lognormal_moments)[0],
        Form(
            ("lower", "upper"),
            phrase("0 < lower <= upper, and a base value above 0"),
            lambda base, lower, upper: (base > 0) & (lower > 0) & (lower <= upper),
            standard=lambda base, low, high: (np.log(base), np.log(high / low) / INTERVAL_WIDTH),
        ),
        Form(
            _FITTED,
            "0 < lower <= upper",
            lambda _, lower, upper: (lower > 0) & (lower <= upper),
            lambda lower, upper: _lognormal_mean(*_lognormal_fit(lower, upper)),
            lambda _, lower, upper: _lognormal_fit(lower, upper),
        ),
    ),
    lambda *arguments: np.exp(_NORMAL.draw(*arguments)),
    lambda *arguments: np.exp(_NORMAL.quantile(*arguments)),
)
_UNIFORM = Family(
    2,
    (
        Form(
            ("min", "max"),
            phrase("min no greater than max"),
            lambda _, a, b: a <= b,
            lambda a, b: (a + b) / 2,
        ),
    ),
    lambda rng, low, high, shape: low + (high - low) * rng.random(shape),
    lambda q, low, high: low + (high - low) * q,
)
_TRIANGULAR = Family(
    3,
    _peaked(lambda low, mode, high: (low + mode + high) / 3),
    lambda rng, low, mode, high, shape: _triangular_quantile(rng.random(shape), low, mode, high),
    _triangular_quantile,
)
_PERT = Family(
    3,
    _peaked(lambda low, mode, high: (low + 4 * mode + high) / 6),
    lambda rng, low, mode, high, shape: (
        low + (high - low) * _BETA.draw(rng, *pert_shapes(low, mode, high), shape)
    ),
    lambda q, low, mode, high: (
        low + (high - low) * _BETA.quantile(q, *pert_shapes(low, mode, high))
    ),
)

# A calibration's draws are resampled too. No spec writes this form.
POSTERIOR_FORM = Form((), "", None, lambda: np.array(np.nan))

DISTRIBUTIONS = {
    "beta": _BETA,
    "gamma": _GAMMA,
    "normal": _NORMAL,
    "lognormal": _LOGNORMAL,
    "uniform": _UNIFORM,
    "triangular": _TRIANGULAR,
    "pert": _PERT,
    # These work along a dimension, so their callers finish them: from an index, gammas, and normals.
    "resample": Family(
        1,
        (Form(("x", "over"), phrase("a value at every label"), None, lambda x: x),),
        lambda rng, count, shape: (count * rng.random(shape)).astype(np.intp),
        lambda q, x, axis: np.quantile(x, q, axis, method="inverted_cdf", keepdims=True),
    ),
    "dirichlet": Family(
        1,
        (
            Form(
                ("alpha", "over"),
                phrase("no alpha below 0"),
                lambda _, alpha: alpha >= 0,
                lambda alpha: alpha,
            ),
        ),
        _GAMMA.draw,
        _BETA.quantile,
    ),
    "multinormal": Family(
        0,
        (
            Form(
                ("cov",),
                phrase("a symmetric table in which no combination has a negative variance"),
                None,  # `is_covariance` tests the whole table
            ),
        ),
        _NORMAL.draw,
        _NORMAL.quantile,
    ),
}
