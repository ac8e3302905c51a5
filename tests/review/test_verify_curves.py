# ruff: noqa: E501 (one case to a line)
"""`verify` on partitions, curves, `while` and doses: planted faults, and their sound look-alikes."""

import math
import re

import pytest

from modelspec.analysis.verify import CURVE_TESTS
from tests.support import quick_one_in, rows

LIFE = "age,mx\n" + "".join(f"{age},{0.01 * 1.1 ** (age - 60):.6f}\n" for age in range(50, 130))
TOP = """
model "Sound" { currency: USD 2020; discount: 3% }
dim age: bands
table life = "life.csv" by age { assumed: true }
param hr: ratio = 0.7 ~ lognormal(se: 0.05) { assumed: true }
param u_free: utility = 0.8 { assumed: true }
param u_ill: utility = 0.6 { assumed: true }
param price: USD 2020 = 900 { assumed: true }
param care: USD 2020 = 50 { assumed: true }
outcome cost: USD 2020 { categories: drug, visits }
outcome qalys: qaly
outcome ly: life_years
let general = rates_curve(life.mx, over: age, from: 60)
let fitted = exponential_curve(rate: 0.5) { follow_up: 5 years }
let early = exponential_curve(rate: 1)
strategy usual { -> m(early, fitted, price / 2) }
strategy new { -> m(apply_hr(early, hr), apply_hr(fitted, hr), price) }
decision { cost: cost; effect: qalys; threshold: 50_000 }
"""
PARTITION = f"""{TOP}
partition m(pfs, os, dose) {{
  cycle: 1 month; horizon: 30 years; count: half_cycle; crossing: cap
  state free {{ until: pfs; qalys += u_free per year }}
  state ill {{ until: max_hazard(os, general, step: 1 month); qalys += u_ill per year }}
  state dead: death {{ cost += 10 * care on entry }}
  while alive {{ ly += 1 per year; cost.visits += care per month }}
  while stop(pfs, at: 2 years) {{ cost.drug += dose every 3 months; qalys += -0.05 per year }}
}}
"""
MARKOV = f"""{TOP}
markov m(pfs, os, dose) {{
  cycle: 1 month; horizon: 30 years; count: half_cycle; start: free
  state free {{ cost.drug += dose every 3 months for 2 years
    -> dead: risk(general, at: time); others: rest {{ -> ill: risk(pfs, at: time); -> free: rest }} }}
  state ill {{ qalys += u_ill - u_free per year; -> dead: risk(add_hazards(os, general), at: time); -> ill: rest }}
  state dead: death
  while alive {{ ly += 1 per year; qalys += u_free per year; cost.visits += care per month }}
}}
"""
NO_FLOOR = {"max_hazard(os, general, step: 1 month)": "os"}
NO_TABLE = {"let general = rates_curve(life.mx, over: age, from: 60)": ""}
CURED = {"exponential_curve(rate: 0.5)": "cure(exponential_curve(rate: 0.5), share: 20%)"}
CASES = [
    ("dead_stay_dead", "fail", PARTITION, {"state ill {": "state ill: death {", "dead: death": "dead"}),
    ("qalys_within_life", "fail", PARTITION, {"u_ill per year": "u_ill per month"}),
    ("qalys_within_life", "warning", PARTITION, {"-0.05 per year": "0.9 per year", "ly += 1 per year;": ""}),
    ("qalys_within_life", "pass", PARTITION, {"ly += 1 per year;": "", "qalys += u_free per year": "", "qalys += u_ill per year": "", "  while alive": "  while os { qalys += u_free per year }\n while pfs { ly += 1 per year }\n while alive"}),
    ("qalys_within_life", "fail", MARKOV, {"while alive": "while free, ill, dead"}),
    ("alive_at_horizon", "warning", PARTITION, {"30 years": "3 years"}),
    ("full_health", "fail", PARTITION, {"; qalys += u_ill per year": ""}),
    ("full_health", "fail", MARKOV, {"while alive": "while ill"}),
    ("full_health", "fail", MARKOV, {"+= u_free per year": "+= u_free per month"}),
    ("full_health", "pass", PARTITION, {"-0.05 per year": "-0.001 per week"}),
    ("full_health", "pass", PARTITION, {"-0.05 per year": "-0.001 every 1 month"}),
    ("full_health", "pass", MARKOV, {"qalys += u_ill - u_free per year;": ""}),
    ("full_health", "not_applicable", PARTITION, {"-0.05": "0.05"}),
    ("doubled_costs", "fail", PARTITION, {"dose every": "hr every"}),
    ("doubled_costs", "not_applicable", PARTITION, {"every 3 months": "every 3 months for 1 year * price / 900"}),
    ("no_mortality", "fail", PARTITION, {"ly += 1 per year": "ly += 1 per month"}),
    ("no_mortality", "fail", MARKOV, {"ly += 1 per year": "ly += 1 per month"}),
    ("no_mortality", "pass", PARTITION, {"crossing: cap": "crossing: cap_hazard"}),
    ("no_mortality", "pass", PARTITION, {"crossing: cap": "", "ly += 1 per year;": "", "-0.05 per year": "-0.05 per year; ly += 1 per year", "30 years": "20 years"}),
    ("no_mortality", "pass", PARTITION, {"dead: death {": "dead {", "while alive": "while free, ill"}),
    ("counting", "warning", PARTITION, {"cycle: 1 month": "cycle: 3 years", "every 3 months": "per month"}),
    ("unreachable", "warning", PARTITION, {"until: pfs": "until: os"}),
    ("dead_cost_nothing", "warning", PARTITION, {"care on entry": "care every 1 year"}),
    ("dead_cost_nothing", "warning", MARKOV, {"while alive": "while dead { cost += care per year }\n while alive"}),
    ("dead_cost_nothing", "pass", MARKOV, {"dead: death": "dead: death { cost += care every 1 month for 1 year }"}),
    ("utilities_in_order", "warning", PARTITION, {"utility = 0.6": "utility = 0.9"}),
    ("curves_in_order", "warning", PARTITION, {"exponential_curve(rate: 1)": "weibull_curve(shape: 0.5, scale: 1)"}),
    ("curves_in_order", "warning", PARTITION, {"stop(pfs, at: 2 years)": "delay(os, after: 1 year)"}),
    ("curves_in_order", "pass", PARTITION, {"stop(pfs, at: 2 years)": "cap(pfs, delay(os, after: 1 year))"}),
    ("general_mortality", "warning", PARTITION, CURED | NO_FLOOR),
    ("general_mortality", "warning", PARTITION, CURED | NO_FLOOR | NO_TABLE),
    ("general_mortality", "warning", PARTITION, CURED | {"max_hazard(os, general, step: 1 month)": "apply_hr(max_hazard(os, general, step: 1 month), hr)"}),
    ("general_mortality", "not_applicable", PARTITION, NO_FLOOR | NO_TABLE),
    ("general_mortality", "pass", PARTITION, NO_FLOOR),
    ("general_mortality", "pass", PARTITION, CURED),
    ("general_mortality", "pass", PARTITION, CURED | {"step: 1 month": "step: 1 week"}),
    ("general_mortality", "pass", PARTITION, {"exponential_curve(rate: 0.5)": "join(steps_curve(by t (0: 1, 0.5: 0.8, 1.5: 0.5), over: t), early, at: 2 years)", "dim age: bands": "dim age: bands; dim t: bands = 0, 0.5, 1.5"}),
    ("general_mortality", "warning", MARKOV, CURED | {"add_hazards(os, general)": "os"}),
    ("general_mortality", "warning", MARKOV, CURED | NO_TABLE | {"add_hazards(os, general)": "os", "risk(general, at: time)": "0.001"}),
    ("general_mortality", "pass", MARKOV, CURED),
    ("general_mortality", "pass", MARKOV, {"risk(general, at: time)": "risk(rates_curve(life.mx, over: age, from: 60 + time), at: 0)"}),
    ("general_mortality", "pass", MARKOV, {"risk(add_hazards(os, general), at: time)": "risk(os, at: state_time) + risk(general, at: time)"}),
    ("general_mortality", "not_applicable", MARKOV, {"add_hazards(os, general)": "os", "-> dead: risk(general, at: time)": "-> ill: risk(general, at: time)"}),
    ("beyond_data", "warning", PARTITION, {"follow_up: 5 years": "follow_up: 1 year"}),
    ("beyond_data", "warning", MARKOV, {"follow_up: 5 years": "follow_up: 1 year"}),
    ("beyond_data", "not_applicable", PARTITION, {"{ follow_up: 5 years }": ""}),
    ("beyond_data", "not_applicable", PARTITION, {"ratio = 0.7": "ratio = 1"}),
]  # fmt: skip


@pytest.fixture
def verified(model):
    def verify(text, edits=(), **options):
        for old, new in dict(edits).items():
            assert old in text
            text = text.replace(old, new)
        return model(text, life=LIFE).verify(**options)

    return verify


def details(found, test):
    return next(row["details"] for row in rows(found.render("csv")) if row["name"] == test)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "skipped"), [(PARTITION, {"yearly_risks", "everyone_can_die"}), (MARKOV, set())]
)
def test_a_sound_model_passes_all_that_applies(verified, text, skipped):
    others = {name: s for name, s in verified(text).statuses.items() if s != "pass"}
    assert others == dict.fromkeys(skipped, "not_applicable")


@pytest.mark.parametrize(
    ("test", "status", "text", "edits"), quick_one_in(10, CASES), ids=[c[0] for c in CASES]
)
def test_a_planted_fault_or_its_look_alike(verified, test, status, text, edits):
    found = verified(text, edits)
    assert found.statuses[test] == status, str(found)
    assert "does not run" not in str(found)


def test_each_test_of_curves_has_a_planted_fault():
    assert {test for test, status, *_ in CASES if status == "warning"} >= set(CURVE_TESTS)


def test_a_repair_is_placed_and_measured(verified):
    edits = {"exponential_curve(rate: 1)": "weibull_curve(shape: 0.5, scale: 1.01)"}
    gaps = [math.exp(-math.sqrt(k / 12 / 1.01)) - math.exp(-k / 24) for k in range(361)]
    first, most = next(k for k, gap in enumerate(gaps) if gap > 0), max(gaps)
    said = f"usual: the crossing rule lowers pfs from cycle {first} (year 4), by up to {most:.1%} of the cohort (year {gaps.index(most) / 12:.1f})"
    assert said in details(verified(PARTITION, edits), "curves_in_order")


@pytest.mark.slow
@pytest.mark.parametrize("crossing", ["weibull_curve(shape: 0.5, scale: 2.01)", None])
def test_strategies_whose_survival_crosses_get_a_remark(verified, crossing):
    found = verified(PARTITION, {"apply_hr(fitted, hr)": crossing} if crossing else {})
    remark = "higher with usual until year 2, and then with new"  # sqrt(t / 2) = t / 2
    assert (remark in details(found, "curves_in_order")) == bool(crossing)


@pytest.mark.slow
def test_a_low_hazard_is_placed_and_its_life_table_named(verified):
    found = verified(PARTITION, NO_FLOOR | {"rate: 0.5": "rate: 0.05"})
    # 0.01 * 1.1^17 is 0.0505, which is within 5% of the hazard.
    risks = f"{1 - math.exp(-0.05):.2%}, and the general population's is {1 - math.exp(-0.01 * 1.1**18):.2%}"
    said = details(found, "general_mortality")
    assert f"from time 18, at age 78, the risk of death is {risks}" in said
    assert f"{math.exp(-0.9):.1%} of the cohort" in said and "life table general." in said


@pytest.mark.slow
def test_with_no_life_table_the_age_comes_from_a_parameter(verified):
    edits = NO_FLOOR | NO_TABLE | {"rate: 0.5": "rate: 0.1", "param hr": "param age0 = 0\nparam start_age = 70\nparam hr"}  # fmt: skip
    said = details(verified(PARTITION, edits), "general_mortality")
    assert f"starting age of 70, {math.exp(-4):.2%} live to be 110" in said


def test_the_share_of_the_gain_beyond_the_data(verified):
    edits = {"discount: 3%": "discount: 0%", "effect: qalys": "effect: ly", "qalys: qaly": "qalys: count"}  # fmt: skip
    said = details(verified(PARTITION, edits | NO_FLOOR), "beyond_data")

    def gain(since):
        return sum(s * (math.exp(-r * since) - math.exp(-r * 30)) / r for s, r in ((1, 0.35), (-1, 0.5)))  # fmt: skip

    assert f"new: {gain(5) / gain(0):.1%} of the difference in ly" in said
    assert "after year 5, where the data of fitted end" in said


@pytest.mark.slow
def test_a_kaplan_meier_table_says_where_its_data_end(verified):
    curve = 'join(steps_curve(by t ("0": 1, "6": 0.8, "18+": 0.5), over: t, unit: 1 month), early, at: 1 year)'
    edits = {
        "exponential_curve(rate: 0.5) { follow_up: 5 years }": curve,
        "dim age: bands": 'dim age: bands; dim t: bands = "0", "6", "18+"',
    }
    assert "after year 1.5" in details(verified(PARTITION, edits), "beyond_data")


@pytest.mark.slow
def test_a_finding_names_its_label_and_keeps_to_those_asked_for(verified):
    edits = NO_FLOOR | {
        "rate: 0.5": 'rate: by risk ("high": 0.5, "low": 0.05)',
        "dim age: bands": 'dim age: bands; dim risk = "high", "low"',
    }
    found = verified(PARTITION, edits)
    for test in CURVE_TESTS.keys() - {"curves_in_order"}:
        assert "risk: low" in details(found, test)
    high = verified(PARTITION, edits, where={"risk": "high"})
    assert {high.statuses[test] for test in CURVE_TESTS} == {"pass"}


def test_each_subgroup_has_its_own_age_and_its_own_end_of_data(verified):
    edits = NO_FLOOR | {
        "rate: 0.5": "rate: 0.05",
        "from: 60": "from: first_age",
        "follow_up: 5 years": 'follow_up: by group ("young": 2 years, "old": 4 years)',
        "horizon: 30 years": 'horizon: by group ("young": 30 years, "old": 20 years)',
        "dim age: bands": """dim age: bands; dim group = "young", "old"
            param first_age = by group ("young": 60, "old": 70) { assumed: true }""",
    }
    found = verified(PARTITION, edits)
    assert "from time 8, at age 78" in details(found, "general_mortality")
    assert re.search(r"after year 2,.*\(group: young\)", details(found, "beyond_data"))
    assert found.statuses["unused"] == found.statuses["inputs_matter"] == "pass"


@pytest.mark.slow
def test_doses_and_curves_in_cycles_would_not_follow_the_cycle(verified):
    edits = {"at: 2 years": "at: 24 cycles", "step: 1 month": "step: 1 cycle"}
    assert details(verified(PARTITION, edits), "follows_cycle").count("A curve has") == 1
    for dose in ("every 1 cycle", "every 3 cycles", "every 1 month for 6 cycles", "per cycle"):
        said = details(verified(PARTITION, {"every 3 months": dose}), "follows_cycle")
        assert f"while stop(pfs, at: 2 years): cost.drug += dose {dose}." in said


def test_the_coefficients_of_families_that_are_not_chosen_are_no_finding(verified):
    edits = {
        "let fitted = exponential_curve(rate: 0.5)": """dim families = "a", "b"
            param family = "a"; param shape = 1.2; param scale = 2; param forgotten = 3
            let fitted = by families ("a": exponential_curve(rate: 0.5),
              "b": weibull_curve(shape: shape, scale: scale))[families: family]"""
    }
    said = details(verified(PARTITION, edits), "inputs_matter")
    assert re.findall(r"(\w+) moves no", said) == ["forgotten"] and "not chosen: 2" in said


@pytest.mark.slow
@pytest.mark.parametrize("lang", ["es", "pt"])
def test_a_card_has_the_findings_in_its_language(model, lang):
    text = PARTITION.replace("follow_up: 5", "follow_up: 1").replace("rate: 1)", "rate: 0.4)")
    card = model(text, life=LIFE).card(verify=True, lang=lang)
    assert {"es": "la regla de cruce baja", "pt": "a regra de cruzamento reduz"}[lang] in card
