# ruff: noqa: E501 (one case to a line)
"""Each slip with time gets one warning however it is spelt, and no sound spelling gets any."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import modelspec
from tests.support import BUNDLED, each_spec, exactly, quick_one_in

LIFE = "age,Tasa,qx,mx,male,p_month,rr\n" + "".join(
    f"{age},0.02,0.02,0.02,0.02,0.002,{1 + age / 100}\n" for age in range(120)
)
ABRIDGED = "idade,nqx,qx\n" + "".join(f"{age},0.1,0.1\n" for age in range(0, 120, 5))
MODEL = """
model "m" {{ discount: {discount} }}
dim age: bands; dim idade: bands; dim month: bands = 0, 6, 12, "24+"
table life = "life.csv" by age; table five = "five.csv" by idade
param r: rate = 0.1; param hr: ratio = 0.5; param dur: years = 2; param dr = 5%
param p: probability = 0.1; param u: utility = 0.8; param c: USD = 1200; param k = 0.1
let by_month = by month (0: 1, 6: 2, 12: 3, "24+": 4)
outcome cost: USD; outcome qalys: qaly; outcome ly: life_years
{top}
markov m(given = {given}) {{
  cycle: {cycle}; horizon: {horizon}; count: start; start: a
  {inside}
  state a {{ ly += 1 per year; {pays}; {moves}; -> a: rest }}
  state b {{ {b} }}
  state d: death
}}
strategy s {{ {tree}; -> m }}
"""
USUAL = dict.fromkeys(("top", "inside", "pays", "b", "tree"), "") | {
    "discount": "0%",
    "given": "0",
    "cycle": "1 month",
    "horizon": "120 cycles",
}
YEARLY = {"cycle": "1 year", "horizon": "10 years"}
WEEKLY = {"cycle": "1 week"}
DISCOUNTED = {"discount": "dr"}


def chance(formula, **others):
    return {"moves": f"-> d: {formula}", **others}


def pays(payoff, **others):
    return {"pays": payoff, **others}


def when(test, **others):
    return pays(f"cost += (if {test} then c else 0) per year", **others)


@pytest.fixture
def run(model):
    def evaluate(parts):
        text = MODEL.format(**USUAL | {"moves": "-> d: 0"} | parts)
        return model(text, life=LIFE, five=ABRIDGED).evaluate()

    return evaluate


SLIPS = [
    # A chance that is scaled twice
    ("scaled twice", chance("rate_to_prob(r * cycle_length)")),
    ("scaled twice", chance("rate_to_prob(cycle_length * hr * r)")),
    ("scaled twice", chance("rate_to_prob(rm)", top="let rm = r / 12")),
    ("scaled twice", chance("rate_to_prob(rm)", top="let rm: rate = k / 12")),
    ("scaled twice", chance("rate_to_prob(given)", given="r / n", top="param n = 12")),
    ("scaled twice", chance("rate_to_prob(f(r))", top="fn f(x) = x * (1 / 12)")),
    ("scaled twice", chance("rate_to_prob(0.1 / 12)")),
    ("scaled twice", chance("rate_to_prob(r * 1 month)")),
    ("scaled twice", chance("rate_to_prob(r / 52)", **WEEKLY)),
    ("scaled twice", chance("rate_to_prob(r / 4)", cycle="3 months")),
    ("scaled twice", chance("rate_to_prob(life.mx[age: 50 + time] / 12)")),
    ("scaled twice", chance("exponential_prob(rate: r * cycle_length)")),
    ("scaled twice", chance("rescale_prob(rate_to_prob(r))")),
    ("scaled twice", chance("rescale_prob(p / 12)")),
    ("scaled twice", chance("rate_to_prob(r / 13)", cycle="4 weeks")),
    ("scaled twice", chance("rate_to_prob(r * 0.0833)")),
    ("scaled twice", chance("rate_to_prob(r * 21 / 365)", cycle="3 weeks")),
    ("words `qx`", chance("interpolate(life.qx, over: age, at: 50 + time)")),
    ("scaled twice", chance("rate_to_prob(x)", top="param x: rate = 0.2 / 12")),
    ("scaled twice", chance("rate_to_prob(-ln(1 - p) / 12)")),
    ("scaled twice", chance("rate_to_prob(ln(2) / median_months)", top="param median_months = 9")),
    ("scaled twice", chance("rate_to_prob(prob_to_rate(rescale_prob(p)))")),
    ("scaled twice", chance("1 - (1 - rate_to_prob(r))^(1 / 12)")),
    ("scaled twice", chance("rate_to_prob(r) * cycle_length")),
    ("scaled twice", chance("rate_to_prob(m)", top='param m: rate = 0.01 { unit: "/month" }')),
    # A chance for another period
    ("risk over 1 year", chance("1 - exp(-r)")),
    ("risk over 1 year", chance("1 - s", top="let s = exp(-r * hr)")),
    ("risk over 1 year", chance("1 - exp(-ln(2) / dur)")),
    ("risk over 1 year", chance("1 - exp(-life.mx[age: 50 + time])")),
    ("risk over 1 year", chance("q", top="let q = rate_to_prob(r)")),
    ("risk over 1 year", chance("apply_hr(q, hr) * k", top="param q = rate_to_prob(r)")),
    ("risk over 1 year", chance("given", given="exponential_prob(rate: 0.2, at: 0, period: 1 year)")),
    ("risk over 1 year", chance("rate_to_prob(r, period: 1 year)")),
    ("risk over 1 year", chance("rate_to_prob(r, period: 1)")),
    ("risk over 1 year", chance("if time < 1 year then rate_to_prob(r) else 1 - exp(-r)")),
    ("risk over 1 year", chance("1 - (1 - life.qx[age: 60]) * (1 - rate_to_prob(r))")),
    ("risk over 1 year", {"moves": "x: rate_to_prob(r) { -> d }; -> b: 1 - exp(-r)"}),
    ("risk over 1 year", {"moves": "x: 80% { -> d: 1 - exp(-r); -> a: rest }"}),
    ("risk over 1 month", chance("rate_to_prob(r, period: 1 month)", **YEARLY)),
    ("risk over 1 month", chance("1 - exp(-r * 1 month)", **YEARLY)),
    ("risk over 1 month", chance("1 - exp(-r / 12)", **WEEKLY)),
    ("risk over 1 month", chance("1 - (1 - life.qx[age: 60])^(1 / 12)", **WEEKLY)),
    ("starts from a risk over 1 year", chance("1 - exp(-r / 4)")),
    ("risk over 1 year", chance("odds_to_prob(prob_to_odds(q) * hr)", top="let q = rate_to_prob(r)")),
    ("risk over 1 year", chance("1 - 0.5^(1 / dur)")),
    ("risk over 1 year", chance("weibull_prob(shape: 2, scale: 5, period: 1)")),
    ("risk over 5 years", chance("q", top='param q: probability = 0.1 { unit: "over 5 years" }', **YEARLY)),
    ("risk over 5 years", chance("q", top='param q: probability = 0.1 { label: "5-year risk" }', **YEARLY)),
    ("since the clock began", chance("rate_to_prob(r, period: time)")),
    ("since the clock began", chance("1 - exp(-r * state_time)")),
    ("risk over 1 month", chance("rescale_prob(p, to: 1 month)", **WEEKLY)),
    ("share left after 1 year", {"moves": "-> b: exp(-r)"}),
    ("rate per year", chance("life.mx[age: 50 + time]")),
    ("words `Tasa`", chance("x", inside="let x = life.Tasa[age: 3]")),
    ("words `qx`", chance("life.qx[age: 50 + time]")),
    ("words `qx`", chance("q * k", top="let q: probability = life.qx[age: 50 + time]")),
    ("by `age`", chance("hr * q[age: 50 + time]", top="param q = life.male")),
    ("risk over 5 years", chance("five.nqx[idade: 50 + time]", **YEARLY)),
    ("risk over 5 months", chance("rescale_prob(five.nqx[idade: 50 + time])")),
    ("words `p_month`", chance("life.p_month[age: 50 + time]", **YEARLY)),
    ("words `p_anual`", chance("p_anual", top="param p_anual = 0.1")),
    ("Yearly risk", chance("q", top='param q: probability = 0.1 { label: "Yearly risk" }')),
    ('unit "por año"', chance("q", top='param q = 0.1 { unit: "por año" }')),
    # A payoff for another period
    ("paid `per year`", pays("cost += 1200 * cycle_length per year")),
    ("paid `per year`", pays("cost += x per year", inside="let x: USD = cycle_length * c + 5")),
    ("paid `per year`", pays("qalys += u * cycle_length per year")),
    ("paid `per year`", pays("qalys += u / 12 per year")),
    ("paid `per year`", pays("cost += c * 1 month per year")),
    ("paid `per year`", pays("cost += 1000 * rate_to_prob(0.2) per year")),
    ("paid `per year`", pays("cost += c * r * cycle_length per year")),
    ("paid `per month`", pays("cost += c * rate_to_prob(r) per month", **WEEKLY)),
    ("paid `per cycle`", pays("cost += c * r per cycle")),
    ("paid `per cycle`", pays("cost += annual_cost per cycle", top="param annual_cost: USD = 9")),
    ("a term of this", pays("cost += c * r + x per year", top='param x = 9 { unit: "per 28 days" }')),
    ("more than one QALY", pays("qalys += u per cycle")),
    ("a utility times days", {"tree": "qalys += u * stay_days", "top": "param stay_days = 5"}),
    ("adds the years up again", {"tree": "cost += c * dur per year for dur"}),
    ("paid `per cycle`", pays("cost += x per cycle", top='param x: USD = 9 { unit: "USD a year" }')),
    ("paid `per month`", {"tree": "cost += c * r per month for 2 years"}),
    # Lengths in different units
    ("in cycles of 1 month", when("cycle <= dur")),
    ("in cycles of 1 month", when("state_cycle > 2 years")),
    ("in cycles of 1 month", when("n - 1 < 2 * given", inside="let n = cycle", given="dur")),
    ("in cycles of 1 month", when("time < n", inside="let n = dur / cycle_length")),
    ("in months", when("time < dur * 12")),
    ("in months", when("time < n", top='param n = 24 { unit: "meses" }')),
    ("in cycles of 1 month", pays("cost += max(dur - cycle, 0) per year")),
    ("in cycles of 1 month", chance("rescale_prob(life.qx[age: 5 + cycle / 2])")),
    ("in cycles of 1 month", chance("rescale_prob(life.qx[age: x])", inside="let x = cycle - 1")),
    ("in cycles of 1 month", pays("cost += t per year", inside="let t: years = cycle")),
    ("years divided by 12", chance("rescale_prob(life.qx[age: dur + time * cycle_length])")),
    ("years divided by 12", chance("rescale_prob(life.qx[age: 50 + time / 12])")),
    ("`month` is taken", pays("cost += by_month[month: time] per year")),
    ("`for` is in years", {"tree": "cost += c per year for n", "top": 'param n = 6 { unit: "weeks" }'}),
    ("read as years", when("state_time >= 6")),
    ("read as years", when("t < 6", inside="let t = time")),
    ("read as years", when("time < n", top="param n: count = 6")),
    ("`at:` is in cycles", chance("weibull_prob(shape: 2, scale: 5, at: cycle)")),
    ("`at:` is in cycles", chance("f(state_cycle - 1)", top="fn f(t) = gompertz_prob(shape: 0.01, rate: r, at: t)")),
    ("12 times too fast", pays("cost += c * exp(-r * cycle) per year")),
    ("12 times too fast", pays("cost += c * (1 + r)^cycle per year")),
    # Tests that switch at another time
    ("switches at 1 year", when("time < 6 months", **YEARLY)),
    ("switches at 2 years", when("given > state_time", given="18 months", **YEARLY)),
    ("switches at 3 years", when("time <= dur", **YEARLY)),
    ("switches at 1 year", when("cycle <= 18 months / cycle_length", **YEARLY)),
    ("never equal", when("time == 1 year", **WEEKLY)),
    ("seldom repeats", when("mod(time, 1 year) == 0", **WEEKLY)),
    # Discounted twice
    ("discounts it again", pays("cost += present_value(100, after: time) per year", **DISCOUNTED)),
    ("discounts it again", chance("p { cost += f(c) }", top="fn f(x) = present_value(x, after: elapsed)", **DISCOUNTED)),
    ("discounts it again", pays("cost += c / (1 + dr)^time per year", **DISCOUNTED)),
    ("discounts it again", pays("cost += c * v per year", top="let v = 1.05^-floor(time)", **DISCOUNTED)),
    ("discounts it again", pays("qalys += u * exp(-0.05 * time) per year", **DISCOUNTED)),
    ("discounts it again", pays("cost += c / 1.05^cycle per year", **DISCOUNTED, **YEARLY)),
    ("discounts it again", pays("cost += c * (1 / (1 + dr))^time per year", **DISCOUNTED)),
    ("discounts it again", pays("cost += present_value(c, after: time) per year", discount="if elapsed < 5 years then 3% else 2%")),
    ("discounts it again", {"tree": "cost += present_value(c, after: dur) after dur", **DISCOUNTED}),
    ("discounts it again", {"tree": "cost += c / 1.05^5 after 5 years", **DISCOUNTED}),
    ("adds the years up again", {"tree": "cost += c * annuity(dur) per year for dur", **DISCOUNTED}),
    # One value that is not one
    ("is not one value", chance("q", top="let q = exponential_prob(rate: 0.2)")),
]  # fmt: skip

SOUND = [
    chance("rate_to_prob(r * hr) * k"),
    chance("rate_to_prob(r / 2)"),
    chance("rate_to_prob(1 / 12)"),
    chance("rate_to_prob(x)", top="param x: rate = 3 / 12"),
    chance("rate_to_prob(r / 12, period: 1)"),
    chance("rate_to_prob(r * cycle_length, period: 1 year)"),
    chance("rate_to_prob(0.01, period: 1)"),
    chance("rate_to_prob(m * 12)", top='param m: rate = 0.01 { unit: "per month" }'),
    chance("rate_to_prob(r, period: 30 days)"),
    chance("rate_to_prob(r * cycle_length)", **YEARLY),
    chance("rate_to_prob(ln(2) / dur)"),
    chance("rate_to_prob(prob_to_rate(p, period: 5 years))"),
    chance("rate_to_prob(prob_to_rate(life.qx[age: 50 + time]) * life.rr[age: 50 + time])"),
    chance("rate_to_prob(-ln(1 - five.qx[idade: 50 + time]) / 5)"),
    chance("q", top="let q = rate_to_prob(r, period: 1 month)"),
    chance("q", top="let q = rate_to_prob(r / 12)"),
    chance("q", top="let q = rate_to_prob(life.mx[age: 50 + time])"),
    chance("rescale_prob(q)", top="let q = rate_to_prob(r)"),
    chance("q", top="let q = weibull_prob(shape: 2, scale: 5, at: time)"),
    chance("1 - exp(-r)", **YEARLY),
    chance("1 - exp(-k)"),
    chance("1 - exp(-r * cycle_length)"),
    chance("1 - exp(-r / 12)"),
    chance("1 - exp(-r / 2)", cycle="6 months"),
    chance("1 - exp(-r * 21 / 365.25)", cycle="3 weeks"),
    chance("1 - exp(-r * step)", top="param step = 0.25", cycle="3 months"),
    chance("1 - exp(-r * step)", top="param step: years = 1 month", cycle="step"),
    chance("1 - exp(-r * (time + cycle_length)) / exp(-r * time)"),
    chance("1 - exp(r * ((cycle - 1)^1.2 - cycle^1.2))"),
    chance("1 - (1 - p)^(1 / 12)"),
    chance("1 - (1 - life.qx[age: 50 + time])^cycle_length"),
    chance("1 - (1 - five.nqx[idade: 50 + time])^(cycle_length / 5)"),
    chance("1 - (1 - five.qx[idade: 50 + time])^(1 / 60)"),
    chance("r * cycle_length"),
    chance("cycle_length / dur"),
    chance("life.qx[age: 50 + time] / 12"),
    chance("life.qx[age: 50 + time] * cycle_length"),
    chance("life.qx[age: 50 + time]", **YEARLY),
    chance("life.p_month[age: 50 + time]"),
    chance("p * life.rr[age: 50 + time]"),
    chance("rate_to_prob(r) * life.male[age: 50 + time]"),
    chance("rescale_prob(life.male[age: 50 + time], from: 1 month)"),
    chance("rescale_prob(five.nqx[idade: 50 + time], from: 5 years)"),
    chance("rescale_prob(five.nqx, from: idade.width)[idade: 50 + time]"),
    chance("rescale_prob(life.qx[age: 50 + floor((cycle - 1) / 12)])"),
    chance("rescale_prob(life.qx[age: dur + cycle * cycle_length])"),
    chance("rescale_prob(life.qx[age: 5 + cycle * 0.25])", cycle="3 months"),
    chance("5 / 52"),
    chance("1 - exp(-21 / 365.25 * hr * r)", cycle="3 weeks"),
    chance("1 - exp(-3 * ln(2) / median_weeks)", top="param median_weeks = 40", cycle="3 weeks"),
    chance("rate_to_prob(ln(2) / 12 + ln(2) / median)", top="param median = 12"),
    chance("rate_to_prob(-ln(1 - p) / 4) * 3 / 4", cycle="3 months"),
    chance("1 - (1 - p)^(1 / 12)", **WEEKLY),
    chance("rate_to_prob(r * min(1, hr + (1 - hr) * cycle / 24))"),
    chance("1 - exp(H(time) - H(time + cycle_length))", top="fn H(t) = r * t"),
    chance("1 - exp(-r * season[month: mod(cycle - 1, 12)])", top="let season = by_month / 10"),
    chance("1 - exp(-prob_to_rate(p) * hr)"),
    chance("1 - (1 - rate_to_prob(r, 6 months)) * (1 - rate_to_prob(k, 6 months))", **YEARLY),
    chance("1 - exp(-m / 100)", top='param m: rate = 1 { unit: "per 100 person-months" }'),
    chance("q", top='param q: probability = 0.1 { label: "Risk (from an annual one)" }'),
    chance("rate_to_prob(x[edad: cycle - 1])", top='dim edad: bands = 0, 6, "12+"; let x = 1 / (1 + edad.lower)'),
    pays("qalys += -p * 0.1 * 7 / 365.25 per cycle", cycle="3 weeks"),
    pays("cost += c / 365 * 10 + c * r * 3 / 12 + c / n per year", top="param n: count = 12"),
    pays("cost += c / 12 + c / interval_weeks per cycle", top="param interval_weeks = 12", **WEEKLY),
    pays("cost += c_monthly per cycle", top="param c_monthly: USD = 9", cycle="4 weeks"),
    pays("qalys += -rate_to_prob(r) * u per year"),
    pays("qalys += u * exp(-decay * time) per year", top="param decay = 0.05", **DISCOUNTED),
    chance("p { cost += human_capital(40 + time, income: c, from: 15, to: 65) }", **DISCOUNTED),
    chance("p * rate_to_prob(r, period: 90 days)"),
    chance("by_age[age: 50 + time]", top="let by_age = 0.001 * (1 + (age.lower > 55))"),
    chance("p_annual / 12", top="param p_annual = 0.1"),
    chance("q", top='param q: probability = 0.1 { label: "Monthly, from the annual risk" }'),
    chance("q", top='param q: probability = 0.1 { label: "3-weekly risk" }', cycle="3 weeks"),
    chance("q", top='param q = 0.1 { unit: "per cycle" }'),
    chance("weibull_prob(shape: 2, scale: 60, at: cycle - 1, period: 1)"),
    chance("weibull_prob(shape: 2, scale: 60, at: time * 12, period: cycle_length * 12)"),
    chance("weibull_prob(shape: 2, scale: 60, at: time / (1 month), period: cycle_length / (1 month))", **WEEKLY),
    chance("weibull_prob(shape: 2, scale: 5, at: (cycle - 1) * cycle_length * 0.8)"),
    chance("weibull_prob(shape: 2, scale: 5, at: cycle - 1)", **YEARLY),
    chance("inv_logit(-9 + 0.01 * (50 + time) + 0.002 * cycle)"),
    chance("if mod(cycle, 12) == 0 then 1 - exp(-r) else 0"),
    chance("(mod(cycle, 12) == 0 and time < dur) * rate_to_prob(r, period: 1 year)"),
    chance("if state_time < 1 year then rate_to_prob(r, period: 30 days) else 0", **YEARLY),
    {"moves": "x: rate_to_prob(r) { -> d: 1 - exp(-r); -> a: rest }"},
    {"moves": "x: p { -> d: life.male[age: 50 + time]; -> a: rest }"},
    {"b": "-> d: rate_to_prob(r, period: 90 days); -> a: rest"},
    pays("cost += c * cycle_length per cycle; qalys += u / 12 per month"),
    pays("cost += c * r per year; qalys += -0.1 * rate_to_prob(r) per cycle"),
    pays("cost += c * r / 12 per month; qalys += u * 1 month per cycle"),
    pays("cost += c * rate_to_prob(r) per month"),
    pays("cost += c * rate_to_prob(r) / cycle_length per year"),
    pays("cost += c * cycle_length * rate_to_prob(r) per cycle"),
    pays("cost += c * cycle_length / (3 weeks) per cycle", **WEEKLY),
    pays("cost += c / (3 weeks) per year"),
    pays("cost += c / annuity(5) per year"),
    pays("cost += c / 12 per year", **YEARLY),
    pays("cost += c * 4 * rate_to_prob(r, period: 30 days) per year", **WEEKLY),
    pays("cost += c * (1 - r) per month"),
    pays("cost += x * 21 per cycle", top='param x: USD = 9 { unit: "USD per day" }'),
    pays("cost += c_annual * k per month", top="param c_annual = 9"),
    pays("cost += c * life.male[age: 50 + time] per month"),
    pays("cost += c * cycle_length + 2 * cycle per cycle"),
    pays("qalys += -0.1 * 2 weeks * r per year"),
    pays("qalys += -0.1 * cycle_length * r per year"),
    pays("qalys += -0.1 * cycle_length * rate_to_prob(r) per cycle"),
    pays("qalys += -r * 2 weeks * 0.1 * cycle_length per cycle"),
    pays("qalys += u * min(time / dur, 1) * exp(-r * time) per year"),
    pays("cost += c * exp(-r * cycle * cycle_length) * (1 + r)^(cycle / 12) per year"),
    pays("cost += by_month[month: cycle - 1] + by_month[month: time * 12] per year"),
    when("cycle <= dur * 12 and cycle / 12 <= dur and cycle <= dur / cycle_length"),
    when("cycle <= 24 and time < 12 * 1 month and time < 12 cycles and time < 2 * dur"),
    when("cycle <= n", top='param n = 24 { unit: "months" }'),
    when("time < n * 1 month and time < n / 12", top='param n = 24 { unit: "months" }'),
    when("time < n and time < 0.5 and time > 0 and 50 + time >= 55", top="param n = 3"),
    when("cycle <= dur and time < dur and time >= 1 and cycle - 1 <= 3", **YEARLY),
    when("time < 1 year and time < 3 months and time + cycle_length <= 5 weeks", **WEEKLY),
    when("62.5 + time < 65 and 60 + time > 62", **YEARLY),
    when("mod(time, 1 year) < cycle_length", **WEEKLY),
    when("mod(time, 1 year) == 0 or time == 2 years"),
    pays("cost += (time < 6 months) * c * min((6 months - time) / cycle_length, 1) per year", **YEARLY),
    pays("cost += present_value(c, after: time) per year"),
    pays("cost += present_value(c, after: 2 years) + c * annuity(5) on entry", **DISCOUNTED),
    pays("cost += present_value(c, after: 20 years - time) * annuity(20 - time) on entry", **DISCOUNTED),
    pays("cost += c * 1.05^time + c * 0.95^time + c * exp(-0.2 * time) per year", **DISCOUNTED),
    {"tree": "cost += present_value(c, after: 1 year) after 3 years", **DISCOUNTED},
    {"tree": "cost += c / annuity(dur) per year for dur", **DISCOUNTED},
]  # fmt: skip


def name_of(parts):
    return " ".join(parts.values()) if isinstance(parts, dict) else ""


@pytest.mark.parametrize(("said", "parts"), quick_one_in(3, SLIPS), ids=name_of)
def test_a_slip_gets_one_warning(run, said, parts):
    warnings = run(parts).warnings
    assert [said in warning.message for warning in warnings] == [True], warnings
    assert warnings[0].code in ("W403", "W405", "W406") and warnings[0].hint


@pytest.mark.parametrize("parts", quick_one_in(3, SOUND), ids=name_of)
def test_a_sound_spelling_gets_none(run, parts):
    assert run(parts).warnings == ()


@pytest.mark.parametrize("spec", each_spec(BUNDLED))
def test_no_bundled_model_gets_one(spec):
    assert not {"W403", "W405", "W406"} & {w.code for w in modelspec.load(spec).evaluate().warnings}


def months_lived(monthly_survival):
    return (1 - monthly_survival**120) / (1 - monthly_survival) / 12


@pytest.mark.parametrize(
    ("parts", "outcome", "meant"),
    [
        (chance("rate_to_prob(r)"), "ly", months_lived(math.exp(-0.1 / 12))),
        (chance("rescale_prob(1 - exp(-r), from: 1 year)"), "ly", months_lived(math.exp(-0.1 / 12))),
        (chance("rescale_prob(life.qx[age: 50 + time])"), "ly", months_lived(0.98 ** (1 / 12))),
        (pays("cost += 1200 * cycle_length per cycle"), "cost", 12_000),
        (when("time < dur"), "cost", 2_400),
        (pays("cost += c * min(max(6 months - time, 0) / cycle_length, 1) per year", **YEARLY), "cost", 600),
        (pays("cost += 100 per year", **DISCOUNTED, **YEARLY), "cost", 2100 * (1 - 1.05**-10)),
    ],
)  # fmt: skip
def test_the_hinted_mend_gives_what_was_meant(run, parts, outcome, meant):
    found = run(parts)
    assert float(found[outcome]) == exactly(meant) and not found.warnings


def test_a_change_of_cycle_is_noticed(model):
    text = MODEL.format(**USUAL | chance("1 - exp(-r)", top="param step = 1 year", cycle="step"))
    loaded = model(text, life=LIFE, five=ABRIDGED)
    assert loaded.evaluate().warnings == ()
    assert [w.code for w in loaded.evaluate({"step": "1 month"}).warnings] == ["W403"]


def test_a_slip_that_several_strategies_read_is_said_once(run):
    parts = chance("(1 - exp(-r)) * given", given="hr", top="strategy other { -> m(0.7) }")
    assert [warning.code for warning in run(parts).warnings] == ["W403"]


ATOMS = """time cycle state_time state_cycle elapsed cycle_length r p u k dur hr given 0 1 12 0.25 52 -1
    1e-300 1e300 life.qx[age:50+time] life.rr[age:cycle] by_month[month:cycle] life.male age.lower"""
FORMS = [
    *(
        f"({{}} {sign} {{}})"
        for sign in ("+", "-", "*", "*", "/", "/", "^", "<", "<=", "==", "and")
    ),
    *(f"{name}({{}}, {{}})" for name in ("min", "mod", "rate_to_prob", "prob_to_rate", "apply_hr")),
    "(if time < {} then {} else 0)",
    "(1 - exp(-{} * {}))",
    "(ln({}) / {})",
    "rescale_prob({}, from: {})",
    "present_value({}, after: {})",
    "weibull_prob(shape: 2, scale: {}, at: {})",
    "base_case({} * floor({}))",
]
formulas = st.recursive(
    st.sampled_from([*ATOMS.split(), "(1 month)", "(3 cycles)", "(0 years)"]),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner),
    max_leaves=6,
)


@pytest.mark.slow
@given(formulas, formulas, st.sampled_from(["1 month", "3 weeks", "1 year"]))
def test_no_formula_stops_the_checks(run, risk, amount, cycle):
    """Nobody enters the state, so a formula runs whatever its value."""
    body = f"cost += ({amount}) * 1 per year; -> d: ({risk}) * 1; -> b: rest"
    try:
        found = run({"b": body, "cycle": cycle, "horizon": "6 cycles", **DISCOUNTED})
    except modelspec.ModelError as refusal:
        assert {d.code for d in refusal.diagnostics if d.severity == "error"} == {"E306"}
    else:
        assert all(w.hint and "nan" not in w.message for w in found.warnings)


@pytest.mark.parametrize(
    "formula",
    [
        "rescale_prob(rate_to_prob(r, 1e300), from: 1e-300)",
        "(time < 1e308 years) * 0.1",
        "(mod(time, 1e308 years) == 0) * 0.1",
        "(time * 1e-300 * 1e-300 < dur) * 0.1",
        "rate_to_prob(r" + " / 12" * 90 + " / 52" * 90 + ")",
    ],
)
def test_absurd_sizes_stop_no_check(run, formula):
    assert 0 < float(run(chance(formula))["ly"]) <= 10 + 1e-9
