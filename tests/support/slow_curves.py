"""Survival curves for the slow evaluator, one time at a time and in plain Python.

A `Curve` is its text in the language, and its cumulative hazard H = -ln S as a function of the time in
years and of the parameter `size`. An argument is a `Term`, which may read `size`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from itertools import count

from tests.support.described import YEARS, before

STARTS = (0, 0.5, 2, 6)  # of the bands of the dimension `band`, whose last is open
KNOTS = (-1.0, 0.25, 2.0)


@dataclass
class Curve:
    text: str
    cumulative: Callable[[float, float], float] = field(repr=False)

    def survival(self, time, size):
        return math.exp(-self.cumulative(time, size))

    def rise(self, start, end, size):
        """The rise in H. A curve that has reached S = 0 has a risk of 1."""
        last = self.cumulative(end, size)
        return last if last == math.inf else last - self.cumulative(start, size)

    def hazard(self, time, size):
        """By a difference, so good to about 1e-7 and only away from any break in the curve."""
        return self.rise(time - 1e-6, time + 1e-6, size) / 2e-6

    def median(self, size):
        """The first time at which S is a half or less, by bisection. NaN if over 200 years."""
        low, high = 0, 1
        while self.survival(high, size) > 0.5:
            if high > 200:
                return math.nan
            low, high = high, 2 * high
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if self.survival(middle, size) > 0.5 else (low, middle)
        return high

    def restricted_mean(self, to, size):
        """By Simpson's rule, halving each panel until it settles, which also finds the jumps."""
        s = cache(lambda t: self.survival(t, size))

        def simpson(a, b):
            return (b - a) * (s(a) + 4 * s((a + b) / 2) + s(b)) / 6

        def area(a, b):
            middle = (a + b) / 2
            fine = simpson(a, middle) + simpson(middle, b)
            if abs(change := fine - simpson(a, b)) < 1e-13:
                return fine + change / 15
            return area(a, middle) + area(middle, b)

        return sum(area(to * i / 37, to * (i + 1) / 37) for i in range(37))


def exp(x):
    return math.exp(x) if x < 709 else math.inf


def log_one_plus_exp(x):
    return max(x, 0) + math.log1p(math.exp(-abs(x)))


def log_gamma_tails(a, x):
    """The logarithms of P(a, x) and 1 - P(a, x), by a series or a continued fraction."""
    if x == 0:
        return -math.inf, 0.0
    front = a * math.log(x) - x - math.lgamma(a)
    if x < a + 1:
        term = total = 1 / a
        for n in count(1):
            term *= x / (a + n)
            total += term
            if term < total * 1e-17:
                lower = front + math.log(total)
                return lower, math.log1p(-math.exp(lower))
    fraction = 0.0
    for n in range(300, 0, -1):
        fraction = n * (a - n) / (x + 2 * n + 1 - a + fraction)
    upper = front - math.log(x + 1 - a + fraction)
    return math.log1p(-math.exp(upper)), upper


def normal_tail(w):
    """-ln(1 - Phi(w))."""
    half = log_gamma_tails(0.5, w * w / 2)[1] - math.log(2)
    return -half if w > 0 else -math.log1p(-math.exp(half))


def _gengamma(t, mu, sigma, q):
    w = (math.log(t) - mu) / sigma
    if q == 0:
        return normal_tail(w)
    lower, upper = log_gamma_tails(q**-2, q**-2 * math.exp(q * w))
    return -upper if q > 0 else -lower


FAMILIES = {
    "exponential": lambda t, rate: rate * t,
    "weibull": lambda t, shape, scale: (t / scale) ** shape,
    "weibull_ph": lambda t, shape, rate: rate * t**shape,
    "gompertz": lambda t, shape, rate: rate * (math.expm1(shape * t) / shape if shape else t),
    "loglogistic": lambda t, shape, scale: math.log1p((t / scale) ** shape),
    "lognormal": lambda t, meanlog, sdlog: normal_tail((math.log(t) - meanlog) / sdlog),
    "gamma": lambda t, shape, rate: -log_gamma_tails(shape, rate * t)[1],
    "gengamma": _gengamma,
}


def _in_unit(call, unit, cumulative):
    """A curve from the start of its call, and its H in units of `unit`."""
    written = f"{call}, unit: 1 {unit})" if unit else f"{call})"
    return Curve(written, lambda t, size: cumulative(t / YEARS[unit or "year"], size))


def _by(dimension, labels, values):
    return f"by {dimension} ({', '.join(f'{a}: {b}' for a, b in zip(labels, values, strict=True))})"


def _by_band(values):
    return _by("band", [*(f'"{x}"' for x in STARTS[:-1]), f'"{STARTS[-1]}+"'], values)


def family(name, unit, arguments):
    def cumulative(t, size):
        return FAMILIES[name](t, **{key: x.of(size) for key, x in arguments.items()}) if t else 0.0

    written = ", ".join(f"{key}: {x.text}" for key, x in arguments.items())
    return _in_unit(f"{name}_curve({written}", unit, cumulative)


def spline(gamma, scale, unit):
    def cumulative(t, size):
        if t == 0:
            return 0.0
        x, (low, inner, high) = math.log(t), KNOTS
        weight = (high - inner) / (high - low)
        cubes = [max(x - knot, 0) ** 3 for knot in KNOTS]
        bend = cubes[1] - weight * cubes[0] - (1 - weight) * cubes[2]
        s = gamma[0].of(size) + gamma[1].of(size) * x + gamma[2].of(size) * bend
        return {"hazard": exp, "odds": log_one_plus_exp, "normal": normal_tail}[scale](s)

    terms, knots = _by("term", range(3), [g.text for g in gamma]), _by("term", range(3), KNOTS)
    call = f'spline_curve(gamma: {terms}, knots: {knots}, over: term, scale: "{scale}"'
    return _in_unit(call, unit, cumulative)


def steps(shares, unit):
    def cumulative(t, _):
        share = [s for s, start in zip(shares, STARTS, strict=True) if not before(t, start)][-1]
        return -math.log(share) if share else math.inf

    return _in_unit(f"steps_curve({_by_band(shares)}, over: band", unit, cumulative)


def rates(values, origin, unit):
    def cumulative(t, size):
        first = origin.of(size)
        bands = zip(values, STARTS, [*STARTS[1:], math.inf], strict=True)
        return sum(
            r * max(min(end - first, t) - max(start - first, 0), 0) for r, start, end in bands
        )

    call = f"rates_curve({_by_band(values)}, over: band, from: {origin.text}"
    return _in_unit(call, unit, cumulative)


def apply_hr(c, hr):
    return Curve(f"apply_hr({c.text}, {hr.text})", lambda t, z: hr.of(z) * c.cumulative(t, z))


def apply_or(c, ratio):
    def cumulative(t, size):
        own, odds_ratio = c.cumulative(t, size), ratio.of(size)
        return own + math.log1p((1 - odds_ratio) * math.expm1(-own))

    return Curve(f"apply_or({c.text}, {ratio.text})", cumulative)


def accelerate(c, factor):
    written = f"accelerate({c.text}, {factor.text})"
    return Curve(written, lambda t, size: c.cumulative(t / factor.of(size), size))


def delay(c, after):
    def cumulative(t, size):
        wait = after.of(size)
        return 0.0 if before(t, wait) else c.cumulative(t - wait if before(wait, t) else 0, size)

    return Curve(f"delay({c.text}, after: {after.text} * 1 year)", cumulative)


def join(a, b, at):
    def cumulative(t, size):
        cut = at.of(size)
        if before(cut, t):
            return a.cumulative(cut, size) + b.rise(cut, t, size)
        return a.cumulative(t, size)

    return Curve(f"join({a.text}, {b.text}, at: {at.text} * 1 year)", cumulative)


def _mixed(first, second, share):
    (least, near), (most, far) = sorted([(first, share), (second, 1 - share)])
    if far == 0 or least == math.inf:
        return least
    return most if near == 0 else least - math.log1p(far * math.expm1(least - most))


def mix(a, b, share):
    written = f"mix({a.text}, {b.text}, share: {share.text})"
    return Curve(written, lambda t, z: _mixed(a.cumulative(t, z), b.cumulative(t, z), share.of(z)))


def cure(c, share, mixture):
    def cumulative(t, size):
        own, cured = c.cumulative(t, size), share.of(size)
        return _mixed(0.0, own, cured) if mixture else math.log(cured) * math.expm1(-own)

    option = "" if mixture else ", mixture: false"
    return Curve(f"cure({c.text}, share: {share.text}{option})", cumulative)


def add_hazards(a, b):
    written = f"add_hazards({a.text}, {b.text})"
    return Curve(written, lambda t, z: a.cumulative(t, z) + b.cumulative(t, z))


def cap(a, b):
    written = f"cap({a.text}, {b.text})"
    return Curve(written, lambda t, z: max(a.cumulative(t, z), b.cumulative(t, z)))


def stop(c, at):
    written = f"stop({c.text}, at: {at.text} * 1 year)"
    return Curve(written, lambda t, z: c.cumulative(t, z) if before(t, at.of(z)) else math.inf)


def _stepwise(written, step, rise_over):
    """A constant hazard in each step. `rise_over(start, end, size)` is the step's rise in H."""
    rise = cache(lambda i, size: rise_over(i * step, (i + 1) * step, size))

    def cumulative(t, size):
        total, i = 0.0, 0
        while total < math.inf and before(i * step, t):
            total, i = total + rise(i, size) * min(t / step - i, 1), i + 1
        return total

    return Curve(f"{written}, step: {step!r} years)", cumulative)


def max_hazard(a, b, step):
    written = f"max_hazard({a.text}, {b.text}"
    return _stepwise(written, step, lambda *span: max(a.rise(*span), b.rise(*span)))


def blend(a, b, first, lasting, step):
    def rise(start, end, size):
        w = min(max(((start + end) / 2 - first.of(size)) / lasting, 0), 1)
        return sum(x * c.rise(start, end, size) for x, c in ((1 - w, a), (w, b)) if x > 1e-12)

    times = f"from: {first.text} * 1 year, to: ({first.text} + {lasting}) * 1 year"
    return _stepwise(f"blend({a.text}, {b.text}, {times}", step, rise)
