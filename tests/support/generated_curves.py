"""Hypothesis strategies for the curves of `slow_curves`."""

import math
from functools import cache

from hypothesis import strategies as st

from tests.support import slow_curves as slow
from tests.support.described import YEARS, Term


def fixed(value):
    return Term(f"({value!r})", lambda _: value)


def sized(value):
    return Term(f"({value!r} * size)", lambda clocks: value * clocks["size"])


def numbers(*values):
    """One of the values, which may be an array by `group`."""
    return st.builds(lambda f, x: f(x), st.sampled_from([fixed, sized]), st.sampled_from(values))


units = st.sampled_from([None, "month", "week"])
shapes = numbers(1, 0.7, 1.4, 2.2)
ratios = numbers(0.7, 1, 1.5, 2)
shares = numbers(0.3, 0.8, 1, 0)
times = numbers(1, 0.5, 0.3, 2, 3.25, 0)
steps = st.sampled_from([1, 0.25, 1 / 12, 0.7, 13 * YEARS["week"]])


@st.composite
def families(draw):
    """The arguments are such that, whatever the unit, people live for some years."""
    name, unit = draw(st.sampled_from(list(slow.FAMILIES))), draw(units)
    scale = draw(st.sampled_from([3, 1.5, 9])) / YEARS[unit or "year"]
    arguments = {
        "exponential": {"rate": numbers(1 / scale, 0)},
        "weibull": {"shape": shapes, "scale": numbers(scale)},
        "weibull_ph": {"shape": numbers(1.3), "rate": numbers(scale**-1.3)},
        "gompertz": {"shape": numbers(0.2 / scale, 0, -1 / scale), "rate": numbers(1 / scale)},
        "loglogistic": {"shape": shapes, "scale": numbers(scale)},
        "lognormal": {"meanlog": st.just(fixed(math.log(scale))), "sdlog": shapes},
        "gamma": {"shape": shapes, "rate": numbers(1 / scale)},
        "gengamma": {
            "mu": st.just(fixed(math.log(scale))),
            "sigma": numbers(1.2, 2),
            "q": numbers(0.6, -0.8, 0, 1),
        },
    }[name]
    return slow.family(name, unit, draw(st.fixed_dictionaries(arguments)))


splines = st.builds(
    slow.spline,
    st.tuples(numbers(-2, -3), numbers(1.1, 0.8), numbers(0.02, -0.03)),
    st.sampled_from(["hazard", "odds", "normal"]),
    st.sampled_from([None, "month"]),
)
rate_tables = st.builds(
    slow.rates,
    st.sampled_from([(0.1, 0.3, 0.05, 0.2), (0, 0.02, 0, 0.04)]),
    numbers(0, 1, 0.2, 7),
    st.sampled_from([None, "month"]),
)
step_tables = st.builds(
    slow.steps,
    st.sampled_from([(1, 0.9, 0.6, 0.35), (1, 0.7, 0.7, 0)]),
    st.sampled_from([None, "month"]),
)


def _operations(c):
    return st.one_of(
        st.builds(slow.apply_hr, c, ratios),
        st.builds(slow.apply_or, c, ratios),
        st.builds(slow.accelerate, c, ratios),
        st.builds(slow.delay, c, times),
        st.builds(slow.join, c, c, times),
        st.builds(slow.mix, c, c, shares),
        st.builds(slow.cure, c, shares, st.just(True)),
        st.builds(slow.cure, c, numbers(0.3, 1), st.just(False)),
        st.builds(slow.add_hazards, c, c),
        st.builds(slow.cap, c, c),
        st.builds(slow.stop, c, numbers(2, 3.25, 1)),
        st.builds(slow.max_hazard, c, c, steps),
        st.builds(slow.blend, c, c, times, st.sampled_from([1, 2.5]), steps),
    )


@cache
def nested(depth):
    plain = st.one_of(families(), families(), splines, rate_tables, step_tables)
    if depth == 0:
        return plain
    deeper = _operations(nested(depth - 1))
    return st.integers(0, 3).flatmap(lambda n: deeper if n else plain)
