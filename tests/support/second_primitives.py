"""The second back end's arithmetic, on one number at a time."""

import math

from scipy import special

NAN, INF = math.nan, math.inf


def _or(function, otherwise):
    """Python raises an error where IEEE 754 gives a value."""

    def total(*operands):
        try:
            return function(*operands)
        except (ValueError, OverflowError, ZeroDivisionError):
            return otherwise(*operands)

    return total


def _nan_or(function):
    return lambda *x: NAN if any(map(math.isnan, x)) else function(*x)


def _whole(function):
    return lambda x: function(x) if math.isfinite(x) else x


def _normal_cdf(x):
    return math.erfc(-x / math.sqrt(2)) / 2


def _log_normal_cdf(x):
    if x < -30:  # erfc would underflow, so this is the tail's asymptotic series
        series = sum(math.prod(range(1, 2 * n, 2)) * (-1 / (x * x)) ** n for n in range(1, 9))
        return -(x * x) / 2 - math.log(-x) - math.log(2 * math.pi) / 2 + math.log1p(series)
    return math.log1p(-_normal_cdf(-x)) if x > 0 else _log(_normal_cdf(x))


def _failed_power(a, b):
    if a < 0 and b % 1:
        return NAN
    return -INF if math.copysign(1, a) < 0 and b % 2 == 1 else INF


_log = _or(math.log, lambda x: -INF if x == 0 else NAN)
PRIMITIVES = {
    "add": lambda a, b: a + b,
    "subtract": lambda a, b: a - b,
    "multiply": lambda a, b: a * b,
    "divide": _or(lambda a, b: a / b, lambda a, b: a * math.copysign(INF, b)),
    "power": _or(math.pow, _failed_power),
    "negative": lambda x: -x,
    "absolute": abs,
    "sign": _nan_or(lambda x: (x > 0) - (x < 0)),
    "minimum": _nan_or(min),
    "maximum": _nan_or(max),
    "floor": _whole(math.floor),
    "rint": _whole(round),
    "sqrt": _or(math.sqrt, lambda _: NAN),
    "exp": _or(math.exp, lambda _: INF),
    "expm1": _or(math.expm1, lambda _: INF),
    "log": _log,
    "log1p": _or(math.log1p, lambda x: -INF if x == -1 else NAN),
    "log10": lambda x: _log(x) / math.log(10),
    "ndtr": _normal_cdf,
    "log_ndtr": _log_normal_cdf,
    "gammaln": _or(math.lgamma, lambda _: INF),
    # Python has no incomplete gamma function. `slow_curves` checks these two against its own.
    "gammainc": special.gammainc,
    "gammaincc": special.gammaincc,
    "equal": lambda a, b: a == b,
    "less": lambda a, b: a < b,
    "less_equal": lambda a, b: a <= b,
    "isnan": math.isnan,
    "isfinite": math.isfinite,
    "logical_and": lambda a, b: a != 0 and b != 0,
    "logical_or": lambda a, b: a != 0 or b != 0,
    "logical_not": lambda x: x == 0,
    "where": lambda test, a, b: a if test != 0 else b,
}
EXTREMES = {"min": _nan_or(lambda *x: min(x)), "max": _nan_or(lambda *x: max(x))}
RUNNING = {"cumsum": sum, "cumprod": math.prod}


def _root(rises, low, high):
    """Where a rising function passes 0, by halving on the scale of logarithms."""
    for _ in range(55):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if rises(middle) < 0 else (low, middle)
    return low


def _series(log_first, ratio):
    """The sum of positive terms, each of which is `ratio(n)` times the one before."""
    total, log_term, n = 0.0, log_first, 0
    while total < 1 and (ratio(n) >= 1 or math.exp(log_term) > 1e-17 * total):
        total, log_term, n = total + math.exp(log_term), log_term + math.log(ratio(n)), n + 1
    return total


def _gamma_cdf(x, shape, mean):
    z = x * shape / mean
    return _series(shape * math.log(z) - z - math.lgamma(shape + 1), lambda n: z / (shape + n + 1))


def _beta_cdf(x, a, mean):
    b = a * (1 - mean) / mean
    log_first = math.lgamma(a + b) - math.lgamma(a + 1) - math.lgamma(b)
    log_first += a * math.log(x) + b * math.log1p(-x)
    return _series(log_first, lambda n: x * (a + b + n) / (a + n + 1))


def fitted_mean(family, lower, upper):
    """For each shape, one mean leaves 2.5% below `lower`. The right shape leaves 2.5% above `upper`."""
    cdf = {"gamma": _gamma_cdf, "beta": _beta_cdf}[family]

    def mean_for(shape):
        return _root(lambda mean: 0.025 - cdf(lower, shape, mean), lower, upper)

    return mean_for(_root(lambda shape: cdf(upper, shape, mean_for(shape)) - 0.975, 0.1, 1e4))


def run_definition(instructions, arguments):
    values = list(arguments)
    for primitive, *operands in instructions:
        given = (float(x["number"]) if isinstance(x, dict) else values[x] for x in operands)
        values.append(float(PRIMITIVES[primitive](*given)))
    return values[-1]
