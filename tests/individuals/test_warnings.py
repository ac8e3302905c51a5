# ruff: noqa: E501 (one case to a line)
"""The checks of time and of crossing curves hold for simulated individuals."""

import math
import re

import pytest

import modelspec
from tests.language import test_time_units as units
from tests.support import quick_one_in

OF_TIME = ("W403", "W405", "W406", "W412")
OWN = """
model "m" {{ discount: 0%; individuals: 4 }}
dim age: bands
table life = "life.csv" by age
param p_annual: probability = 0.1; param r: rate = 0.1; param c: USD = 100 {{ unit: "per month" }}
person frailty ~ lognormal(meanlog: 0, sdlog: 0.2)
person age0 ~ uniform(min: 50, max: 60)
outcome cost: USD; outcome qalys: qaly
{top}
markov m {{
  cycle: {cycle}; horizon: 12 cycles; count: start; start: a
  {inside}
  state a {{ {pays}; {moves}; -> a: rest }}
  state b {{ {b} }}
  state d: death
}}
strategy s {{ cost += frailty * age0; {tree}; -> m }}
"""
USUAL = units.USUAL | {"moves": "-> d: 0"}
chance, pays, YEARLY = units.chance, units.pays, units.YEARLY


def attacks(risk, **others):
    return {"inside": "track n = 0", "moves": f"attack: {risk} {{ set n = n + 1; -> a }}", **others}


def ageing(step, name="age", first="age0", **others):
    parts = {"inside": f"track {name} = {first}", "pays": f"set {name} = {name} + {step}"}
    return parts | chance(f"rate_to_prob(life.mx[age: {name}])") | others


def counting(name, step, read, **others):
    return {
        "inside": f"track {name} = 0",
        "pays": f"set {name} = {name} + {step}; cost += {read} per year",
        **others,
    }


SLIPS = [
    ("W403", chance("p_annual * frailty")),
    ("W403", chance("apply_hr(p_annual, frailty)")),
    ("W403", chance("own", top="person own ~ uniform(min: p_annual / 2, max: p_annual)")),
    ("W403", chance("annual_risk", top="person annual_risk: probability ~ beta(10, 90)")),
    ("W403", chance("life.qx[age: age0 + time]")),
    ("W403", attacks("p_annual * 1.1^n")),
    ("W403", attacks("if n == 0 then p_annual else 0")),
    ("W403", chance("risk", inside="track risk = p_annual", pays="set risk = risk * 1.01")),
    ("W403", chance("risk", inside="track risk = 0", pays="set risk = p_annual")),
    ("W405", chance("rate_to_prob(r * frailty * cycle_length)")),
    ("W405", chance("rate_to_prob(life.mx[age: age0 + cycle])")),
    ("W405", chance("1 - exp(-r * frailty * state_time)")),
    ("W405", pays("qalys += u per cycle", top="person u: utility ~ beta(80, 20)")),
    ("W405", pays("qalys += u per cycle; set u = 0.9 * u", inside="track u = u0", top="param u0: utility = 0.8")),
    ("W405", pays("cost += c every 3 months for 1 year")),
    ("W405", {"tree": "qalys += u * stay_days", "top": "person u: utility ~ beta(80, 20); param stay_days = 5"}),
    ("W412", ageing("1")),
    ("W412", ageing("1 year")),
    ("W412", ageing("1 / 12", **YEARLY)),
    ("W412", ageing("1", name="x")),
    ("W412", ageing("1", name="edad", **chance("rate_to_prob(1e-4 * edad)"))),
    ("W412", counting("years_ill", 1, "10 * years_ill")),
    ("W412", counting("since", 1, "if since < 2 years then 10 else 0")),
    ("W412", ageing("cycle_length", b="-> d: rate_to_prob(r); -> b: rest")),
]  # fmt: skip
SOUND = [
    chance("rate_to_prob(r * frailty)"),
    chance("rescale_prob(p_annual * frailty, from: 1 year)"),
    chance("p_annual * frailty", **YEARLY),
    chance("rate_to_prob(life.mx[age: age0 + time])"),
    chance("if time < 0.01 * age0 then 0 else rate_to_prob(r)"),
    chance("risk", inside="track risk = rate_to_prob(r)", pays="set risk = risk * 1.01"),
    attacks("rate_to_prob(r * 1.1^n)"),
    pays("cost += c * frailty every 1 month for 0.01 * age0"),
    ageing("cycle_length"),
    ageing("1 / 12"),
    ageing("1 month"),
    ageing("1", **YEARLY),
    ageing("1", **chance("0")),  # nothing reads it
    ageing("cycle_length", name="age_at_onset", b="-> d: rate_to_prob(r); -> b: rest"),
    counting("months_ill", 1, "10 * months_ill"),
    counting("age_group", 1, "10 * age_group"),
    counting("visits_this_year", 1, "10 * visits_this_year"),
    counting("pack_years", 0.5, "10 * pack_years", **YEARLY),
    counting("since", 1, "if since < 6 then 10 else 0"),
]  # fmt: skip


@pytest.fixture
def warned(model):
    def codes(text, individuals=None):
        model(text, life=units.LIFE, five=units.ABRIDGED)
        found = modelspec.load("m.mspec", individuals=individuals).evaluate().warnings
        return [(w.code, w.message) for w in found if w.code in OF_TIME]

    return codes


@pytest.mark.parametrize(("code", "parts"), SLIPS, ids=units.name_of)
def test_a_slip_behind_a_person_or_a_track_gets_one_warning(warned, code, parts):
    assert [found for found, _ in warned(OWN.format(**USUAL | parts))] == [code]


@pytest.mark.parametrize("parts", SOUND, ids=units.name_of)
def test_a_sound_spelling_gets_none(warned, parts):
    assert warned(OWN.format(**USUAL | parts)) == []


@pytest.mark.parametrize(
    "parts",
    quick_one_in(20, [*(parts for _, parts in units.SLIPS), *units.SOUND]),
    ids=units.name_of,
)
def test_a_cohort_gets_the_same_warnings_when_it_is_simulated(warned, parts):
    text = units.MODEL.format(**USUAL | parts)
    assert warned(text, 4) == warned(text)


def test_curves_that_cross_for_some_individuals(model):
    found = model("""
        model "m" { discount: 0%; individuals: 200 }
        dim group = "frail", "fit"
        person who ~ pick(1, over: group)
        let own = by group ("frail": 2, "fit": 0.1)
        outcome life: life_years
        partition p {
          cycle: 1 year; horizon: if who == "fit" then 9 years else 3 years; count: end; crossing: cap
          state free { until: exponential_curve(rate: 1); life += 1 per year }
          state ill { until: exponential_curve(rate: own[group: who]) }
          state dead: death
        }
        strategy s { some: 0.5 { -> p }; others: rest }
    """).evaluate()
    (warning,) = (w for w in found.warnings if w.code == "W408")
    size = float(re.search(r"as much as ([\d.]+) at the end of cycle 1", warning.message)[1])
    assert size == pytest.approx(math.exp(-1) - math.exp(-2), abs=5e-4)
