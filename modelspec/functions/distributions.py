"""The distributions that follow `~`, and the ways in which each can be given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from modelspec.arrays import Array
from modelspec.diagnostics import quoted
from modelspec.functions.registry import Signature

INTERVAL_WIDTH = 3.92  # standard errors in a 95% interval

Pair: TypeAlias = tuple[Array, Array]


@dataclass(frozen=True)
class Form:
    """One set of arguments by which a family can be given, such as `beta(se:)`."""

    arguments: tuple[str, ...]
    needs: str  # what `valid` tests, in words
    valid: Callable[..., Array] | None  # of the base value, and then the arguments
    # Of the arguments alone. A form with no mean is built around the base value, and so needs one.
    mean: Callable[..., Array] | None = None
    # The family's own two parameters, from the base value and the arguments. They are not finite
    # where there is no spread.
    standard: Callable[..., Pair] = lambda _, a, b: (a, b)

    def function_name(self, family: str, role: str) -> str:
        """The name under which a Program calls `valid` or `mean`, such as `beta_se_valid`."""
        return "_".join([family, *self.arguments, role])


@dataclass(frozen=True)
class Family:
    """A family of distributions."""

    positional: int  # how many arguments may be given without their names
    forms: tuple[Form, ...]
    draw: Callable[..., Array]  # of a generator, the standard parameters and a shape
    quantile: Callable[..., Array]  # of a probability and the standard parameters

    @property
    def signature(self) -> Signature:
        names = tuple(dict.fromkeys(name for form in self.forms for name in form.arguments))
        return Signature(names, self.positional, names)

    def usage(self, name: str) -> str:
        calls = (Signature(form.arguments, 0).usage(name) for form in self.forms)
        return quoted(calls, last="or")

    def form(self, given: set[str]) -> Form | None:
        return next((form for form in self.forms if set(form.arguments) == given), None)


def _around(
    needs: str, fits: Callable[[Array, Array], Array], moments: Callable[[Array, Array], Pair]
) -> tuple[Form, Form]:
    """The forms that put a spread around the base value: by `se:`, and by a 95% interval."""

    def valid(base: Array, se: Array) -> Array:
        return (se == 0) | ((se > 0) & fits(base, se))

    def standard(base: Array, se: Array) -> Pair:
        return moments(base, np.where(se == 0, np.nan, se))

    return (
        Form(("se",), f"an se of 0 or more{needs}", valid, standard=standard),
        Form(
            ("lower", "upper"),
            f"lower no greater than upper{needs}",
            lambda base, lower, upper: valid(base, (upper - lower) / INTERVAL_WIDTH),
            standard=lambda base, lower, upper: standard(base, (upper - lower) / INTERVAL_WIDTH),
        ),
    )


def _above_zero(moments: Callable[[Array, Array], Pair]) -> tuple[Form, Form]:
    return _around(", and a base value above 0", lambda base, _: base > 0, moments)


def _both_positive(_: Array, a: Array, b: Array) -> Array:
    return (a > 0) & (b > 0)


def _beta_moments(mean: Array, se: Array) -> Pair:
    size = mean * (1 - mean) / se**2 - 1
    return mean * size, (1 - mean) * size


def _lognormal_moments(mean: Array, se: Array) -> Pair:
    variance = np.log1p((se / mean) ** 2)
    return np.log(mean) - variance / 2, np.sqrt(variance)


def _inverse(name: str, *arguments: Array | float) -> Array:
    from scipy import special

    return np.asarray(getattr(special, name)(*arguments))


def is_covariance(matrix: Array) -> bool:
    """Whether it is symmetric and positive semi-definite, as far as printed digits allow."""
    if not np.isfinite(matrix).all() or (matrix.diagonal() < 0).any():
        return False
    scaled, _ = _correlation(matrix)
    return bool(np.abs(scaled - scaled.T).max() < 1e-9 and np.linalg.eigvalsh(scaled)[0] > -1e-9)


def _correlation(matrix: Array) -> Pair:
    scale = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1.0))
    return matrix / np.outer(scale, scale), scale


def covariance_root(matrix: Array) -> Array:
    """R with R R' = matrix. Unlike Cholesky's, the symmetric root exists for a singular one too."""
    scaled, scale = _correlation(matrix)
    values, vectors = np.linalg.eigh(scaled)
    return scale[:, None] * (vectors * np.sqrt(values.clip(0))) @ vectors.T


_BETA = Family(
    2,
    (
        Form(("alpha", "beta"), "alpha and beta above 0", _both_positive, lambda a, b: a / (a + b)),
        *_around(
            ", and se^2 below base * (1 - base)", lambda m, se: se**2 < m * (1 - m), _beta_moments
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
            "shape and rate above 0",
            _both_positive,
            np.divide,
            lambda _, shape, rate: (shape, 1 / rate),
        ),
        Form(("shape", "scale"), "shape and scale above 0", _both_positive, np.multiply),
        *_above_zero(lambda mean, se: ((mean / se) ** 2, se**2 / mean)),
    ),
    lambda rng, k, scale, shape: rng.standard_gamma(k, shape) * scale,
    lambda q, k, scale: _inverse("gammaincinv", k, q) * scale,
)
_NORMAL = Family(
    2,
    (
        Form(
            ("mean", "sd"), "an sd of 0 or more", lambda _, m, sd: sd >= 0, lambda m, sd: m + 0 * sd
        ),
        *_around("", lambda _, se: se > 0, lambda mean, se: (mean, se)),
    ),
    lambda rng, mean, sd, shape: mean + sd * rng.standard_normal(shape),
    lambda q, mean, sd: mean + sd * _inverse("ndtri", q),
)
_LOGNORMAL = Family(
    2,
    (
        Form(
            ("meanlog", "sdlog"),
            "an sdlog of 0 or more",
            lambda _, meanlog, sdlog: sdlog >= 0,
            lambda meanlog, sdlog: np.exp(meanlog + sdlog**2 / 2),
        ),
        _above_zero(_lognormal_moments)[0],
        Form(
            ("lower", "upper"),
            "0 < lower <= upper, and a base value above 0",
            lambda base, lower, upper: (base > 0) & (lower > 0) & (lower <= upper),
            standard=lambda base, low, high: (np.log(base), np.log(high / low) / INTERVAL_WIDTH),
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
            "min no greater than max",
            lambda _, a, b: a <= b,
            lambda a, b: (a + b) / 2,
        ),
    ),
    lambda rng, low, high, shape: low + (high - low) * rng.random(shape),
    lambda q, low, high: low + (high - low) * q,
)

DISTRIBUTIONS = {
    "beta": _BETA,
    "gamma": _GAMMA,
    "normal": _NORMAL,
    "lognormal": _LOGNORMAL,
    "uniform": _UNIFORM,
    # These two work along a dimension, so their callers finish them: from gammas, and from normals.
    "dirichlet": Family(
        1,
        (
            Form(
                ("alpha", "over"),
                "no alpha below 0",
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
                "a symmetric table in which no combination has a negative variance",
                None,  # `is_covariance` tests the whole table
            ),
        ),
        _NORMAL.draw,
        _NORMAL.quantile,
    ),
}
