"""Survival curves as values, each against a closed form."""

from math import exp, log, sqrt

import pytest

from tests.support import codes, exactly, failure

CURVES = """
    let c = exponential_curve(rate: 0.2)
    let w = weibull_curve(shape: 2, scale: 3)
    dim visit: bands = 0, 1, 2
    let km = steps_curve(by visit (0: 1, 1: 0.5, 2: 0.25), over: visit)
    let banded = rates_curve(by visit (0: 1, 1: 0.5, 2: 0.25), over: visit)
    dim arm = "a", "b"
"""


def c(t):
    return exp(-0.2 * t)


def w(t):
    return exp(-((t / 3) ** 2))


# In yearly steps the hazards of c are all 0.2, and those of w are 1/9, 3/9, 5/9, ...
READINGS = {
    "a unit": ("survival(exponential_curve(rate: 0.2, unit: 1 month), at: 1 year)", c(12)),
    "a hazard is per year": ("hazard(exponential_curve(rate: 0.2, unit: 1 month), at: 0)", 2.4),
    "a median is in years": (
        "median_survival(weibull_curve(shape: 2, scale: 36, unit: 1 month))",
        3 * sqrt(log(2)),
    ),
    "an area is in years": (
        "restricted_mean(exponential_curve(rate: 0.2, unit: 1 month), to: 1 year)",
        (1 - c(12)) / 2.4,
    ),
    "a scale that is a duration": (
        "survival(weibull_curve(shape: 2, scale: 36 months), at: 2 years)",
        w(2),
    ),
    "a level Gompertz": ("survival(gompertz_curve(shape: 0, rate: 0.2), at: 3 years)", c(3)),
    "a gengamma at q = 1": (
        "survival(gengamma_curve(mu: ln(3), sigma: 0.5, q: 1), at: 2 years)",
        w(2),
    ),
    "a tiny tail": ("survival(w, at: 60 years) * exp(400)", 1),
    "a hazard ratio": ("survival(apply_hr(w, 0.5), at: 2 years)", sqrt(w(2))),
    "an odds ratio": ("survival(apply_or(km, 3), at: 1 year)", 0.25),
    "a factor above 1 lengthens life": ("survival(accelerate(w, 2), at: 4 years)", w(2)),
    "before a delay": ("survival(delay(w, after: 2 years), at: 1 year)", 1),
    "after a delay": ("survival(delay(w, after: 2 years), at: 3 years)", w(1)),
    "a join restarts no clock": (
        "survival(join(c, w, at: 2 years), at: 3 years)",
        c(2) * w(3) / w(2),
    ),
    "the share is the first's": (
        "survival(mix(c, w, share: 25%), at: 1 year)",
        (c(1) + 3 * w(1)) / 4,
    ),
    "a mixture cure": ("survival(cure(c, share: 0.3), at: 1 year)", 0.3 + 0.7 * c(1)),
    "another cure": (
        "survival(cure(c, share: 0.3, mixture: false), at: 1 year)",
        0.3 ** (1 - c(1)),
    ),
    "hazards that add": ("hazard(add_hazards(c, w), at: 1 year)", 0.2 + 2 / 9),
    "a cap, early": ("survival(cap(c, w), at: 1 year)", c(1)),
    "a cap, late": ("survival(cap(c, w), at: 4 years)", w(4)),
    "before a stop": ("survival(stop(c, at: 2 years), at: 23 months)", c(23 / 12)),
    "at a stop": ("survival(stop(c, at: 2 years), at: 2 years)", 0),
    "within rounding of a stop": ("survival(stop(c, at: 0.1 years + 0.2 years), at: 0.3 years)", 0),
    "the area up to a stop": ("restricted_mean(stop(c, at: 2 years), to: 9 years)", 5 * (1 - c(2))),
    "a floor is not a cap": (
        "survival(max_hazard(c, w, step: 1 year), at: 2 years)",
        exp(-0.2 - 3 / 9),
    ),
    "a floor within a step": (
        "survival(max_hazard(c, w, step: 1 year), at: 15 months)",
        exp(-0.2 - 3 / 9 / 4),
    ),
    "a floor's hazard is constant": (
        "hazard(max_hazard(c, w, step: 1 year), at: 1.9 years)",
        3 / 9,
    ),
    "waning is read at mid-step": (
        "survival(blend(c, w, from: 1 year, to: 3 years, step: 1 year), at: 4 years)",
        exp(-0.2 - (0.75 * 0.2 + 0.25 * 3 / 9) - (0.25 * 0.2 + 0.75 * 5 / 9) - 7 / 9),
    ),
    "waning at once": (
        "survival(blend(c, w, from: 2 years, to: 2 years, step: 1 month), at: 3 years)",
        c(2) * w(3) / w(2),
    ),
    "a step holds from its start": ("survival(km, at: 1 year)", 0.5),
    "and within rounding of it": ("survival(km, at: (1 - 1e-13) * 1 year)", 0.5),
    "but no earlier": ("survival(km, at: (1 - 1e-10) * 1 year)", 1),
    "a median at a step": ("median_survival(km)", 1),
    "the area of a whole table": ("restricted_mean(km, to: 3 years)", 1.75),
    "a table with a tail": ("survival(join(km, c, at: 2 years), at: 9 years)", 0.25 * c(7)),
    "rates to their table's end": ("survival(banded, at: 3 years)", exp(-1.75)),
    "rates from an age, in a unit": (
        "survival(rates_curve(1 + visit.lower, over: visit, from: 0.5, unit: 1 month), at: 2 months)",
        exp(-0.5 - 2 - 1.5),
    ),
    "a floor reads no further than it is read": (
        "survival(max_hazard(c, banded, step: 1 month), at: 3 years)",
        exp(-1.75),
    ),
    "waning reads no curve that has no weight": (
        "survival(blend(banded, c, from: 1 year, to: 1 year, step: 1 month), at: 6 years)",
        exp(-1) * c(5),
    ),
    "a risk": ("risk(w, at: 1 year, period: 6 months)", 1 - w(1.5) / w(1)),
    "a risk is yearly outside a model": ("risk(w, at: 1 year)", 1 - w(2) / w(1)),
    "a risk where nobody is left": ("risk(stop(c, at: 1 year), at: 5 years)", 1),
    "a floor where nobody is left": (
        "risk(max_hazard(stop(c, at: 1 year), w, step: 1 month), at: 5 years)",
        1,
    ),
    "a median that is never reached": ("median_survival(cure(c, share: 60%))", float("nan")),
    "nor where the curve levels off at a half": (
        "median_survival(cure(c, share: 50%))",
        float("nan"),
    ),
    "S stays 0 under a ratio of 0": ("survival(apply_hr(stop(c, at: 1 year), 0), at: 2 years)", 0),
    "at a join, the second curve has had no time": (
        "survival(join(c, stop(w, at: 1 year), at: 2 years), at: 2 years)",
        c(2),
    ),
    "a side of if": ('survival(if arm == "a" then c else w, at: 1 year)', [c(1), w(1)]),
    "an element of by": ('survival(by arm ("a": c, "b": w), at: 1 year)', [c(1), w(1)]),
    "a selector": ('survival((by arm ("a": c, "b": w))[arm: "b"], at: 1 year)', w(1)),
    "an array as an argument": (
        'survival(apply_hr(c, by arm ("a": 1, "b": 3)), at: 1 year)',
        [c(1), c(3)],
    ),
    "a selector of its argument": (
        'survival(apply_hr(c, by arm ("a": 1, "b": 3))[arm: "b"], at: 1 year)',
        c(3),
    ),
    "an array of steps": (
        'survival(max_hazard(c, w, step: by arm ("a": 1 year, "b": 2 years)), at: 2 years)',
        [exp(-0.2 - 3 / 9), w(2)],
    ),
    "times by the table's own bands": ("survival(km, at: visit.mid)", [1, 0.5, 0.25]),
}


@pytest.mark.parametrize("name", READINGS)
def test_what_is_read_from_a_curve(value, name):
    formula, wanted = READINGS[name]
    assert value(formula, CURVES) == pytest.approx(wanted, rel=1e-9, abs=0, nan_ok=True)


REFUSALS = [
    ("c * 0.7", "E304", "survival("),
    ("max(c, w)", "E304", "survival("),
    ("c", "E304", "survival("),
    ("survival(0.5, at: 1 year)", "E306", "needs a survival curve"),
    ("risk(c)", "E208", "`at`"),
    ("survival(c, at: -1 year)", "E603", "cannot be negative"),
    ("survival(weibull_curve(2, 3), at: 1 year)", "E208", "shape:"),
    ("survival(exponential_curve(rate: 1, unit: 12), at: 1 year)", "E307", "unit of time"),
    ("survival(accelerate(c, 0), at: 1 year)", "E603", "above 0"),
    ("survival(mix(c, w, share: 30), at: 1 year)", "E603", "from 0 to 1"),
    ("survival(max_hazard(c, w), at: 1 year)", "E208", "`step`"),
    ("survival(blend(c, w, from: 3 years, to: 2 years, step: 1 month), at: 0)", "E603", "before"),
    ("survival(km, at: 3 years)", "E604", "in no band"),
    ("survival(banded, at: 37 months)", "E604", "in no band"),
    ("hazard(km, at: 1 year)", "E606", "no hazard"),
    ("survival(steps_curve(visit.mid / 3, over: visit), at: 1 year)", "E610", "rises"),
    ('survival(by arm ("a": c), at: 1 year)', "E505", '"b"'),
]


@pytest.mark.parametrize(("formula", "code", "words"), REFUSALS)
def test_what_is_refused(value, formula, code, words):
    printed = str(failure(lambda: value(formula, CURVES)))
    assert f"error {code}" in printed and words in printed


def test_a_curve_is_an_argument_and_a_result_of_a_function(value):
    helper = "fn treated(curve, hr = 0.5) = apply_hr(curve, hr)"
    assert value("survival(treated(treated(c), 6), at: 1 year)", CURVES + helper) == exactly(c(3))


def test_a_parameter_cannot_be_a_curve_but_can_choose_one(model):
    assert codes(
        lambda: model(f"{CURVES}param p = c\nindicator x = risk(p, at: 0)").evaluate()
    ) == ["E306"]
    loaded = model(f"""{CURVES}param chosen = "a"
        indicator x = survival((by arm ("a": c, "b": w))[arm: chosen], at: 1 year)
        scenario other {{ chosen = "b" }}""")
    assert float(loaded.evaluate()["x"]) == exactly(c(1))
    assert float(loaded.evaluate(scenario="other")["x"]) == exactly(w(1))
    assert codes(lambda: loaded.evaluate({"chosen": '"z"'})) == ["E604"]


def test_the_arguments_of_a_curve_are_drawn(model):
    drawn = model(f"""{CURVES}param factor = 1 ~ uniform(min: 0.1, max: 3)
        let floored = max_hazard(c, exponential_curve(rate: 0.1), step: 1 month)
        indicator used = factor
        indicator x = survival(accelerate(floored, factor), at: 2 years)""").psa(draws=40, seed=1)
    wanted = [c(2 / factor) for factor in drawn.samples("used").values]
    assert drawn.samples("x").values.tolist() == exactly(wanted)


def test_a_markov_move_takes_its_risk_from_either_clock(model):
    loaded = model(f"""{CURVES}outcome ly: life_years {{ discount: 0% }}
        markov m(clock) {{ cycle: 6 months; horizon: 2 years; count: end; start: waiting
          state waiting {{ -> ill: 1 }}
          state ill {{ ly += 1 per year; -> dead: risk(w, at: clock); -> ill: rest }}
          state dead: death }}
        strategy forward {{ -> m(time) }}
        strategy reset {{ -> m(state_time) }}
        indicator x = occupancy(m, "ill", at: 2 years)""")
    assert loaded.evaluate()["x"].values.tolist() == exactly([w(2) / w(0.5), w(1.5)])


def test_the_older_functions_of_risk_agree_with_the_curves(value):
    older = "weibull_prob(shape: 2, scale: 3, at: 1 year, period: 1 month)"
    assert value(older) == exactly(1 - w(13 / 12) / w(1))
    assert value("apply_hr(0.19, 0.5)") == exactly(0.1)


@pytest.mark.parametrize(
    "word", ["while", "every", "until", "partition", "survival", "cap", "risk"]
)
def test_the_words_of_curves_are_still_names(model, word):
    loaded = model(f"""param {word} = 0.25
        outcome cost: USD {{ discount: 0% }}
        markov m {{ cycle: 1 year; horizon: 2 years; count: start; start: {word}
          state {word} {{ cost += {word} per year
            {word}: {word} {{ -> gone }}
            others: rest {{ -> {word} }} }}
          state gone }}
        strategy {word} {{ -> m }}""")
    assert float(loaded.evaluate()["cost"]) == exactly(0.25 * 1.75)


def test_a_function_hides_a_built_in_and_a_value_does_not(value):
    assert value("cap(3, 2)", "fn cap(x, most) = min(x, most)") == 2
    assert value("survival * survival(c, at: 1 year)", f"{CURVES}let survival = 2") == exactly(
        2 * c(1)
    )
