"""Specs whose inputs the tests change in a workbook and in a web page, and then in the engine."""

import re
from itertools import product

from hypothesis import given, settings

from modelspec.functions import BUILTINS
from tests.support import described, generated, generated_populations, slow_budgets

KINDS = {
    "trees": generated.trees.map(described.text),
    "markov": generated.markov_models.map(described.text),
    "doses": generated.dosed_markov_models.map(described.text),
    "partitions": generated.partition_models.map(described.text),
    "populations": generated_populations.any_population.map(described.text),
    "budgets": generated_populations.budgets().map(slow_budgets.text),
}
PARTS = """
indicator early = accrued(cost, to: 14 months)
indicator plain = undiscounted(cost)
"""
CHANGING_RATE = re.compile(r"if elapsed < 2 years then [\d.]+ else [\d.]+")
# A decimal that is no length of time, and no label.
NUMBER = re.compile(r'(?<![\w".])\d+\.\d+(?![\w".]| *(year|month|week|day|cycle))')


def examples(texts):
    found = {}

    @settings(max_examples=settings().max_examples // 5)
    @given(texts)
    def collect(text):
        # Under a rate that changes, each stream in each cycle needs a row for each of 500 years.
        found[text if "cycle:" not in text else CHANGING_RATE.sub("0.05", text)] = None

    collect()
    return list(found)


def with_parameters(text):
    """The spec with each different decimal as a parameter, and their values."""
    names = {}

    def named(found):
        return names.setdefault(float(found[0]), f"k_{len(names)}")

    lines = [x if x.startswith("dim") else NUMBER.sub(named, x) for x in text.split("\n")]
    lines += [f"param {name} = {value!r}" for value, name in names.items()]
    return "\n".join(lines) + PARTS, {name: value for value, name in names.items()}


# Where another program and the engine would differ if a formula were written as it stands.
TRAPS = {
    "x ^ y": [(0, 0, 1), (-8, 1 / 3, None), (-2, 3, -8), (0, -1, None)],
    "-x ^ y": [(2, 2, -4)],
    "x ^ y ^ y": [(2, 3, 2**27)],
    "1 - -x * y ^ 2": [(2, 3, 19)],
    "mod(x, y)": [(-7, 3, 2), (7, -3, -2), (0.3, 0.1, 0), (5.5, 2, 1.5)],
    "floor(x / y) + 10 * ceil(x / y)": [(0.3, 0.1, 33), (-1, 2, -1), (0.6, 0.2, 33)],
    "round(x, y)": [(2.5, 0, 3), (-2.5, 0, -3), (1.005, 2, 1.01), (1250, -2, 1300)],
    # A relative 1e-12 of these is a whole unit or more.
    "round(x * y) - 2e12": [(2e12 + 1, 1, 1), (2e12 + 0.25, 1, 0), (2e12 + 0.5, 1, 1)],
    "round(x, 2) * 100 - 6e11 < 1.5": [(6e9 + 0.01, 1, 1)],
    "floor(x * y) - 57e10 + 10 * (ceil(x * y) - 57e10)": [(0.57, 1e12, 0), (57e10 + 0.75, 1, 10)],
    "mod(x + 2e12, y)": [(1, 1000, 1), (999, 1000, 999), (1, -1000, -999)],
    "(x > y) + (x + 0.2 == y) + ((x < y) == 1)": [(0.1, 0.3, 2), (1, 0, 1)],
    "x > 0 and y / x > 1": [(0, 1, 0), (1, 2, 1)],
    "rate_to_prob(prob_to_rate(x), y)": [(1, 2, 1), (0.5, 2, 0.75)],
    "rate_to_prob(y * prob_to_rate(x))": [(1, 0, None), (1, 0.5, 1), (0.5, 0, 0)],
    "prob_to_rate(x) - prob_to_rate(y / 2)": [(1, 2, None), (1, 1, None), (0.5, 1, 0)],
    "logit(x) + logit(y / 2)": [(0, 2, None), (0, 1, None), (0.5, 1, 0)],
    "ln(prob_to_rate(x, y))": [(1, 1, None)],
    "lognormal_prob(meanlog: 1, sdlog: y, at: x)": [(20, 0.05, 1)],
    "risk(gompertz_curve(shape: y, rate: 1), at: x)": [(60, 5, 1), (200, 5, 1)],
    "annuity(x, rate: y)": [(10, 0, 10), (2, 0.25, 1.8)],
    "ln(x) + sqrt(y)": [(0, 1, None), (1, -1, None), (1, 4, 2)],
}


def traps():
    """A spec with an indicator `it_i` for each case, the values to type, and the cases."""
    cases = [(formula, *case) for formula, own in TRAPS.items() for case in own]
    lines = []
    for i, (formula, *_) in enumerate(cases):
        lines += [f"param x_{i} = 0.5", f"param y_{i} = 1", f"fn f_{i}(x, y) = {formula}"]
        lines.append(f"indicator it_{i} = f_{i}(x_{i}, y_{i})")
    typed = {
        f"{key}_{i}": case[at] for i, case in enumerate(cases) for key, at in (("x", 1), ("y", 2))
    }
    return "\n".join(lines), typed, cases


ARGUMENTS = {"probability": "p", "years": "2 + p", "": "1 + p"}
SPECIAL = {
    "negative": "0",
    "normal": "0",
    "digits": "2",
    "lived": "p / 10",
    "sd": "p",
    "to": "9",
    "cap": "4",
}


def call_of(builtin):
    """With arguments that suit it, and that vary by both dimensions."""
    given = []
    for name in builtin.signature.names:
        value = SPECIAL.get(name) or ARGUMENTS.get(builtin.takes.get(name, ""), "0.5 + p")
        value = {"over": "age", "aversion": "1 + k", "rank_by": "mod(7 * p, 0.4)"}.get(name, value)
        given.append(f"{name}: {value}")
    return f"{builtin.name}({', '.join(given)})"


def every_built_in():
    """A spec that calls each one that has its own source. All their arguments follow `k`."""
    calls = [call_of(own) for own in BUILTINS.values() if own.compute]
    head = """
    dim age: bands = "0-1", "2-4", "5+"
    dim sex = "f", "m"
    param k = 1
    param base = by age ("0-1": 0.1, "2-4": 0.3, "5+": 0.2) * by sex ("f": 1, "m": 1.5)
    let p = k * base
    indicator all = sum(p)
    """
    return head + "\n".join(f"indicator it_{i} = {call}" for i, call in enumerate(calls))


FAMILIES = [
    "exponential_curve(rate: a)",
    "weibull_curve(shape: a, scale: b)",
    "weibull_ph_curve(shape: a, rate: 1 / b)",
    "gompertz_curve(shape: a - 1, rate: 1 / b)",
    "loglogistic_curve(shape: a, scale: b)",
    "lognormal_curve(meanlog: b, sdlog: a)",
    "gamma_curve(shape: a, rate: b)",
    "gengamma_curve(mu: b / 4, sigma: 0.8, q: a - 1)",
    "spline_curve(gamma: by term (0: -b, 1: a, 2: -0.01), knots: term - 1, over: term, scale: link)",
]


def every_family():
    """A spec that reads each family of curves in every way. It has the parameters `a`, `b` and `link`."""
    readings = [
        "survival(apply_hr({}, 0.05), at: t)",
        "hazard({}, at: 0.1 + t / 10)",
        "risk({}, at: t / 5)",
    ]
    readings += ["restricted_mean({}, to: 5)", "median_survival({})"]
    lines = [
        f"indicator it_{i} = {reading.format(family)}"
        for i, (family, reading) in enumerate(product(FAMILIES, readings))
    ]
    head = 'dim t = 0, 1, 15\ndim term = 0 to 2\nparam a = 1.2\nparam b = 2\nparam link = "odds"\n'
    return head + "\n".join(lines)
