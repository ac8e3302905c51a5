# ruff: noqa: E501 (one case to a line)
"""`verify` catches its faults in a simulated model too, and takes no noise for one."""

import re

import pytest

from modelspec.analysis import verify
from modelspec.analysis.verify.tested_model import TestedModel as Model
from tests.review import test_verify as cohorts
from tests.review import test_verify_curves as curves
from tests.support import quick_one_in, rows

OWN = """
model "Own" { currency: USD; discount: 3%; individuals: 300 }
param r: rate = 0.3 { assumed: true; range: 0.2, 0.4 }
param hr: ratio = 0.2 { assumed: true }
param c: USD = 500 { assumed: true }
param u: utility = 0.9 { assumed: true }
person frailty ~ uniform(min: 0.5, max: 1.5) { assumed: true }
outcome cost: USD; outcome qalys: qaly
markov m(effect) {
  cycle: 1 year; horizon: 20 years; count: half_cycle; start: well
  track attacks = 0
  state well {
    qalys += u per year
    attack: rate_to_prob(r * frailty * effect) { cost += c; set attacks = attacks + 1; -> ill }
    -> dead: rate_to_prob(0.15); -> well: rest
  }
  state ill {
    qalys += u * 0.7^attacks per year; cost += c per year
    -> dead: rate_to_prob(0.3 + 0.01 * min(attacks, 5)); -> ill: rest
  }
  state dead: death
}
strategy usual { -> m(1) }
strategy new { high: if frailty > 1 then 0.9 else 0.5 { -> m(hr) }; low: rest { -> m(1) } }
decision { cost: cost; effect: qalys; threshold: 20_000 }
"""
RARE = "-> dead: rate_to_prob(0.3 + 0.01 * min(attacks, 5))"
NOTED = [
    ("everyone_can_die", "warning", {f"{RARE};": ""}),
    ("everyone_can_die", "pass", {RARE: "-> dead: 1e-9 * attacks"}),
    ("dead_stay_dead", "fail", {"dead: death": "dead: death { -> well: 1e-9 * attacks; -> dead: rest }"}),
    ("utilities_in_order", "warning", {"u * 0.7^attacks": "u * 1.1^attacks"}),
    ("full_health", "fail", {"qalys += u * 0.7^attacks per year;": ""}),
    ("dead_cost_nothing", "warning", {"dead: death": "dead: death { cost += c * attacks per year }"}),
    ("dead_cost_nothing", "pass", {"dead: death": "dead: death { cost += c * attacks per year; set attacks = 0 }"}),
    ("dead_cost_nothing", "pass", {"dead: death": "dead: death { cost += if state_time < 1 year then c else 0 per year }"}),
    ("doubled_costs", "pass", {"track attacks = 0": "track attacks = 0; track bill = 9", "cost += c per year": "cost += bill per year; set bill = bill + 1"}),
    ("unsourced", "warning", {"max: 1.5) { assumed: true }": "max: 1.5)"}),
    ("unused", "warning", {"outcome cost": "person spare ~ beta(1, 1); outcome cost"}),
    ("enough_individuals", "warning", {"ratio = 0.2": "ratio = 0.97"}),
    ("enough_individuals", "warning", {"ratio = 0.2": "ratio = 0.97", "; threshold: 20_000": ""}),
    ("enough_individuals", "warning", {"ratio = 0.2": "ratio = 0.9999999", "strategy new {": "strategy new { cost += c;"}),
    ("enough_individuals", "warning", {"-> ill: rest": "-> well: 1e-9; -> ill: rest"}),
]  # fmt: skip
PLAIN = """
model "Plain" { discount: 0%; individuals: 400 }
outcome cost: USD
strategy s { event: 30% { cost += 100 }; none: rest }
"""
EVERY_TEST = verify.TESTS | verify.CURVE_TESTS | verify.INDIVIDUAL_TESTS


def edited(text, edits):
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.fixture
def status(model):
    """Of one test, on the individuals themselves even where a cohort could stand in for them."""

    def run(test, text, individuals=None):
        with model(text, life=curves.LIFE)._asking(None, None) as (request, _):
            spec = request.spec.simulating(individuals, None)
            tested = Model(type(request)(spec, request.problems))
            return verify._outcome(EVERY_TEST[test], tested).status

    return run


def details(found, test):
    return next(row["details"] for row in rows(found.render("csv")) if row["name"] == test)


def test_a_sound_model_passes_all_that_applies(model):
    found = model(OWN).verify()
    skipped = ("distributions_fit", "means_near_base", "price_years", "agrees_with_cohort")
    others = {name: status for name, status in found.statuses.items() if status != "pass"}
    assert others == dict.fromkeys(skipped, "not_applicable")
    assert list(found.statuses) == [*verify.TESTS, *verify.INDIVIDUAL_TESTS]


@pytest.mark.parametrize(("test", "wanted", "edits"), NOTED, ids=[case[0] for case in NOTED])
def test_a_fault_or_its_look_alike_with_persons_and_tracks(status, test, wanted, edits):
    assert status(test, edited(OWN, edits)) == wanted


@pytest.mark.parametrize(
    ("test", "wanted", "text", "edits"),
    quick_one_in(
        20,
        [(t, s, cohorts.SOUND, e) for t, s, e in cohorts.FAULTS if t != "conserved"] + curves.CASES,
    ),
)
def test_the_faults_of_cohorts_are_caught_in_individuals(status, test, wanted, text, edits):
    assert status(test, edited(text, edits), 500) == wanted


@pytest.mark.parametrize(
    ("curve", "wanted"),
    [
        ("add_hazards(general, own)", "pass"),
        ("apply_hr(general, 0.8)", "warning"),
        ("own", "not_applicable"),
    ],
)
def test_deaths_are_compared_with_each_individuals_own_life_table(status, curve, wanted):
    text = f"""
        model "m" {{ discount: 0%; individuals: 50 }}
        dim age: bands; table life = "life.csv" by age
        person age0 ~ uniform(min: 40, max: 80)
        let general = rates_curve(life.mx, over: age, from: age0)
        let own = exponential_curve(rate: 1e-4 + {0.2 * (curve == "own")})
        outcome ly: life_years
        partition p {{
          cycle: 1 year; horizon: 20 years; count: end
          state alive {{ until: {curve}; ly += 1 per year }}; state dead: death
        }}
        strategy s {{ old: age0 > 60 {{ -> p }}; young: rest }}
    """
    assert status("general_mortality", text) == wanted


def test_the_lead_of_the_preferred_strategy_has_its_binomial_error(model):
    found = model(PLAIN.replace("400", "10_000") + """
        outcome qalys: qaly
        strategy t { cost += 30.5 }
        decision { cost: cost; effect: qalys; threshold: 1 }
    """).verify()  # fmt: skip
    error = float(re.search(r"±\s(\d+\.\d+)", details(found, "enough_individuals"))[1])
    assert error == pytest.approx(100 * (0.3 * 0.7 / 10_000) ** 0.5, abs=0.01)
    assert found.statuses["enough_individuals"] == "warning"


def test_a_simulation_is_compared_with_its_cohort(model):
    assert model(PLAIN).verify().statuses["agrees_with_cohort"] == "pass"
    found = model(edited(PLAIN, {"30% { cost += 100": "1e-7 { cost += 1e9"})).verify()
    assert found.statuses["agrees_with_cohort"] == "warning"
    assert "0 when simulated, and 100 as a cohort" in details(found, "agrees_with_cohort")


def test_a_rare_effect_is_not_called_none(model):
    text = """
        model "m" { discount: 0%; individuals: 5_000 }
        param p: probability = 1e-9; param idle = 1
        person size ~ uniform(min: 0, max: 2)
        outcome cost: USD
        strategy s { event: p { cost += size }; none: rest }
    """
    said = details(model(text).verify(), "inputs_matter")
    assert "p moves no result for these 5,000 individuals" in said
    assert "idle moves no result, in any scenario" in said
