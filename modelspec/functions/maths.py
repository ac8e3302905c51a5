"""The usual mathematics."""

import numpy as np

from modelspec import arrays
from modelspec.arrays import Array
from modelspec.arrays.numeric import MOST_SLACK, slack
from modelspec.functions.registry import elementwise

_SUBJECT = "Mathematics"


@elementwise(_SUBJECT, gives="x")
def abs_(x: Array) -> Array:
    """x without its sign."""
    return np.abs(x)


@elementwise(_SUBJECT)
def sqrt(x: Array) -> Array:
    """The square root."""
    return np.sqrt(x)


@elementwise(_SUBJECT)
def exp(x: Array) -> Array:
    """e to the power x."""
    return np.exp(x)


@elementwise(_SUBJECT, x="positive")
def ln(x: Array) -> Array:
    """The natural logarithm."""
    return np.log(x)


@elementwise(_SUBJECT, x="positive")
def log10(x: Array) -> Array:
    """The logarithm to base 10."""
    return np.log10(x)


@elementwise(_SUBJECT, gives="x")
def floor(x: Array) -> Array:
    """The greatest whole number not above x."""
    return arrays.floor(x)


@elementwise(_SUBJECT, gives="x")
def ceil(x: Array) -> Array:
    """The least whole number not below x."""
    return -arrays.floor(-x)


@elementwise(_SUBJECT, gives="x", defaults={"digits": 0})
def round_(x: Array, digits: Array) -> Array:
    """x to so many decimals (0 unless given). Halves go away from zero, as in a spreadsheet."""
    scale = 10.0**digits
    size = np.abs(x) + slack(x, MOST_SLACK / np.maximum(scale, 1))
    return np.sign(x) * np.floor(size * scale + 0.5) / scale


@elementwise(_SUBJECT)
def mod(x: Array, divisor: Array) -> Array:
    """What is left of x after whole divisors are taken away. It has the divisor's sign."""
    sign, forgiven = np.sign(divisor), slack(x)
    left = x - divisor * np.floor((x + sign * forgiven) / divisor)
    return np.where(sign * left <= forgiven, 0.0, left)


@elementwise(_SUBJECT, gives="probability")
def normal_cdf(x: Array) -> Array:
    """The chance that a standard normal variable is below x."""
    from scipy.special import ndtr

    return ndtr(x)
