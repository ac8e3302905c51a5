# ruff: noqa: E501 (one case to a line)
"""Each test passes a sound model, and catches a fault planted in it."""

import re

import pytest

import modelspec
from modelspec.analysis.verify import TESTS
from tests.support import BUNDLED, each_spec, quick_one_in, rows

SOUND = """
model "Sound" { currency: USD 2020; discount: rate }
source s "A source"
param rate = 3% { source: s }
param p_sick: probability = 2% ~ beta(se: 0.2%) { range: 1%, 4%; source: s; unit: "per month" }
param p_die: probability = 1% { range: 0.5%, 2%; source: s; label: "Monthly risk" }
param rr: ratio = 0.5 { source: s }
param u_well: utility = 0.9 ~ beta(90, 10) { source: s }
param u_sick: utility = 0.6 { source: s }
param visits: count = 4 { source: s }
param c_visit: USD 2020 = 50 ~ gamma(25, scale: 2) { source: s }
param c_drug: USD 2020 = 900 { source: s }
outcome cost: USD 2020
outcome qalys: qaly
outcome ly: life_years
markov m(hr, drug) {
  cycle: 1 month; horizon: 30 years; count: half_cycle; start: well
  state well {
    cost += drug per year
    qalys += u_well per year
    ly += 1 per year
    -> sick: p_sick * hr; -> dead: p_die; -> well: rest
  }
  state sick {
    cost += visits * c_visit per year
    qalys += u_sick per year
    ly += 1 / 12 per month
    -> dead: 2 * p_die; -> sick: rest
  }
  state dead: death
}
strategy usual { -> m(1, 0) }
strategy new { -> m(rr, c_drug) }
decision { cost: cost; effect: qalys; threshold: 20_000 }
"""
FAULTS = [
    ("conserved", "fail", {"-> well: rest": "-> well: 0.96"}),
    ("paths_go_on", "warning", {"-> m(1, 0)": "ill: 10% { -> m(1, 0) }; clear: rest"}),
    ("dead_stay_dead", "fail", {"dead: death": "dead: death { -> well: 1%; -> dead: rest }"}),
    ("qalys_within_life", "fail", {"u_sick per year": "u_sick per cycle"}),
    ("qalys_within_life", "fail", {"u_sick per year": "0.6 per month"}),
    ("qalys_within_life", "fail", {"dead: death": "dead: death { qalys += 0.1 per year }"}),
    ("qalys_within_life", "fail", {"usual {": "usual { qalys += 0.5 per month for 1 year;"}),
    ("alive_at_horizon", "warning", {"30 years": "2 years"}),
    ("full_health", "fail", {"qalys += u_sick per year": ""}),
    ("full_health", "fail", {"u_sick per year": "u_sick per cycle"}),
    ("zero_costs", "fail", {"visits * c_visit": "visits * p_sick"}),
    ("doubled_costs", "fail", {"visits * c_visit": "visits * p_sick"}),
    ("doubled_costs", "fail", {"u_well per year": "u_well * exp(-abs(c_drug) * 1e-4) per year"}),
    ("no_mortality", "fail", {"1 / 12 per month": "1 per month"}),
    ("zero_discount", "fail", {"drug per year": "drug / (1 + rate) ^ time per year"}),
    ("counting", "warning", {"1 month;": "10 years;", "p_sick * hr": "20 * p_sick * hr"}),
    ("ranges_valid", "fail", {"0.5%, 2%": "0.5%, 60%"}),
    ("ranges_valid", "fail", {"1%, 4%": "1%, 140%"}),
    ("inputs_matter", "warning", {"m(rr, c_drug)": "m(1 + 0 * rr, c_drug)"}),
    ("distributions_fit", "fail", {"beta(90, 10)": "normal(se: 0.1)"}),
    ("means_near_base", "fail", {"scale: 2": "rate: 2"}),
    ("unused", "warning", {"m(rr, c_drug)": "m(0.5, c_drug)"}),
    ("unreachable", "warning", {"-> sick: p_sick * hr;": ""}),
    ("unsourced", "warning", {"0.6 { source: s }": "0.6"}),
    ("price_years", "warning", {"c_visit: USD 2020": "c_visit: USD 2012"}),
    (
        "negative_totals",
        "fail",
        {
            "visits * c_visit": "(visits - 400) * c_visit * 1",
            "(visits - 400) *": "min(visits - 400, 0) *",
        },
    ),
    ("time_units", "warning", {"1 month;": "1 year;"}),
    ("time_units", "warning", {"drug per year": "present_value(drug, after: time) per year"}),
    ("yearly_risks", "warning", {"2 * p_die": "rate_to_prob(0.2, period: 1 year)"}),
    ("yearly_risks", "warning", {'; unit: "per month"': ""}),
    ("yearly_risks", "warning", {"2 * p_die": "(if time < 1 year then 0.1 else 0.2)"}),
    (
        "direction",
        "warning",
        {
            "effect: qalys": "effect: d; better: more",
            "outcome ly": 'let d: daly = by strategy ("usual": 2, "new": 1)\noutcome ly',
        },
    ),
    (
        "direction",
        "warning",
        {
            "qalys: qaly": "qalys: daly",
            "effect: qalys": "effect: qalys + 0.1 * qalys; better: more",
        },
    ),
    (
        "direction",
        "warning",
        {"effect: qalys": "effect: 1000 * averted(undiscounted(ly)); better: more"},
    ),
    ("qalys_have_duration", "warning", {"usual {": "usual { qalys += u_sick;"}),
    ("qalys_have_duration", "warning", {"usual {": "usual { let u = u_well * rr; qalys += u;"}),
    (
        "qalys_have_duration",
        "warning",
        {"usual {": "usual { qalys += 0.7; qalys += 1 per year for 1 day;"},
    ),
    ("dead_cost_nothing", "warning", {"dead: death": "dead: death { cost += c_visit per year }"}),
    ("dead_cost_nothing", "warning", {"dead: death": "dead { cost += 5 per cycle }"}),
    ("everyone_can_die", "warning", {"-> dead: p_die; ": ""}),
    ("everyone_can_die", "warning", {"-> dead: 2 * p_die; -> sick: rest": ""}),
    ("utilities_in_order", "warning", {"utility = 0.6": "utility = 0.95"}),
    (
        "utilities_in_order",
        "warning",
        {"utility = 0.6": "utility = 0.95", "-> sick: rest": "-> well: 1%; -> sick: rest"},
    ),
    ("utilities_in_order", "warning", {"utility = 0.6": "utility = 0.95", "2 * p_die": "p_die"}),
    ("utilities_in_order", "warning", {"qalys: qaly": "qalys: daly"}),
    ("utilities_in_order", "warning", {"utility = 0.6": "utility = 0.95", "-> dead: p_die; ": ""}),
    (
        "qalys_within_life",
        "fail",
        {"utility = 0.6": "utility = 0.7 * u_well", "u_sick per year": "u_sick per cycle"},
    ),
    ("dead_cost_nothing", "warning", {"dead: death": "dead: death { -> dead: 1 { cost += 5 } }"}),
    (
        "dead_cost_nothing",
        "warning",
        {"dead: death": "dead: death { cost += (if state_cycle == 1 then 900 else 5) per year }"},
    ),
    ("everyone_can_die", "warning", {"dead: p_die;": "dead: p_die * (hr == 1);"}),
    ("qalys_have_duration", "warning", {"usual {": "usual { qalys += u_well - 0.2;"}),
    ("qalys_within_life", "warning", {"u_sick per year": "12 * u_sick per year"}),
    ("yearly_risks", "warning", {"2 * p_die": "0.05 + rate_to_prob(0.1)"}),
    ("yearly_risks", "warning", {"2 * p_die": "1 - (1 - 0.05) * (1 - rate_to_prob(0.1))"}),
    ("unused", "warning", {"strategy usual": "fn f(x) = x\nstrategy usual"}),
    ("paths_go_on", "warning", {"-> m(1, 0)": "haemorrhage: 30%; fine: rest { -> m(1, 0) }"}),
    ("paths_go_on", "warning", {"-> m(1, 0)": "non_fatal: 30%; fine: rest { -> m(1, 0) }"}),
]
# Each leaves this test with nothing to say.
QUIET = [
    ("paths_go_on", {"-> m(1, 0)": "muerteMaterna: 30%; fine: rest { -> m(1, 0) }"}),
    (
        "paths_go_on",
        {"-> m(1, 0)": "dies: 30% { early: 50%; late: rest }; fine: rest { -> m(1, 0) }"},
    ),
    ("yearly_risks", {"2 * p_die": "min(rescale_prob(0.2) + p_die, 0.99)"}),
    (
        "qalys_have_duration",
        {"usual {": "usual { qalys += u_sick * 14 / 365 + u_well * 351 / 365;"},
    ),
    ("yearly_risks", {"-> dead: 2 * p_die": "worse: p_die { -> dead: 50%; -> sick: rest }"}),
    (
        "direction",
        {"qalys: qaly": "qalys: daly", "effect: qalys": "effect: averted(qalys); better: more"},
    ),
    ("direction", {"effect: qalys": "effect: 30 - qalys * 2; better: less"}),
    (
        "qalys_have_duration",
        {"usual {": "usual { qalys += u_sick * 2 weeks; qalys += u_well * 3; qalys += 7;"},
    ),
    ("dead_cost_nothing", {"dead: death": "dead: death { cost += c_visit on entry }"}),
    (
        "dead_cost_nothing",
        {"dead: death": "dead: death { cost += 5 * (state_cycle == 1) per cycle }"},
    ),
    ("everyone_can_die", {"-> dead: 2 * p_die; -> sick: rest": "-> well"}),
    ("utilities_in_order", {"utility = 0.6": "utility = 0.95", "2 * p_die": "p_die / 2"}),
    (
        "utilities_in_order",
        {
            "utility = 0.6": "utility = 0.95",
            "2 * p_die": "1 * p_die * (1 + time / 9)",
            "dead: p_die": "dead: p_die * (1 + time / 9)",
            "visits * c_visit": "0",
        },
    ),
    (
        "doubled_costs",
        {
            "strategy usual": "fn part(x) = x * rr\nparam fee: USD = part(visits)\nindicator h = part(c_drug)\nstrategy usual",
            "usual {": "usual { cost += fee;",
        },
    ),
    (
        "zero_costs",
        {
            "outcome ly": "dim yr = 1, 2\nindicator first: USD = cost[yr: 1]\noutcome ly",
            "usual {": "usual { cost += 50 * yr;",
        },
    ),
    (
        "price_years",
        {
            "c_visit: USD 2020": "c_visit: USD 2012",
            "visits * c_visit": "up(c_visit)",
            "outcome ly": "fn up(x) = inflate(x, from: 90, to: 100)\noutcome ly",
        },
    ),
]
HARMLESS = [
    {"+= u_": "+= 10_000 * u_"},
    {"u_sick per year": "u_sick per year; qalys += 0.7 per year"},
    {
        "outcome ly": "outcome carer: qaly\noutcome ly",
        "dead: death": "dead: death { carer += 0.8 per year }",
    },
    {"visits * c_visit": "(if c_drug > 1000 then c_visit else c_drug)"},
    {"visits * c_visit": "floor(c_visit * rr * rr)"},
    {"p_sick * hr": "p_sick * exp(-drug / 1000)"},
    {"visits * c_visit": "saving", "outcome ly": "param saving: USD = -9000\noutcome ly"},
    {"drug per year": "drug / annuity(5, rate: rate) * (time < 5 years) per year"},
    {"dead: death": "dead: death { qalys += -0.04 * (state_time < 1 year) per year }"},
    {"qalys += u_well per year": "", "u_sick per year": "u_sick - 1 per year"},
    {"qalys += u_well per year": "", "u_sick: utility": "u_sick: disability"},
    {"utility = 0.6": "utility = 0.05", "u_sick per year": "u_sick per cycle"},
    {"+= u_": "+= visits * u_", "ly += 1": "ly += visits * 1"},
    {"ly += 1 ": "ly += (time < 5 years) * 1 "},
    {"effect: qalys": "effect: qalys - cost / 15_000; better: more"},
    {},
    {"visits * c_visit": "200"},
    {"visits * c_visit": "visits * c_visit + 35", "u_sick per year": "0.6 per year"},
    {"u_sick per year": "u_sick * cycle_length per cycle"},
    {"u_sick per year": "u_well - 0.3 per year"},
    {"-> dead: p_die;": "-> dead: p_die { cost += 500; qalys += -0.01 };"},
    {"state dead: death": "state dead"},
    {"discount: rate": "discount: if elapsed < 10 years then rate else 2%"},
    {"usual {": "usual { cost += 1000 / annuity(5, rate: rate); qalys += 0.2;"},
    {"-> m(1, 0)": "a: 30% { -> m(1, 0) after 1 year }; b: rest { qalys += 3; ly += 4 }"},
    {"start: well": 'start: by state ("well": 0.9, "dead": rest)', "half_cycle": "end"},
    {"2 * p_die": "p_die * (1 + 1 / state_cycle)"},
    {"cost: cost;": "cost: 1000 * cost + 50;"},
]


def planted(edits):
    text = SOUND
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    return text


def test_a_sound_model_passes_everything(model):
    assert set(model(SOUND).verify().statuses.values()) == {"pass"}


@pytest.mark.parametrize(
    ("test", "status", "edits"), quick_one_in(6, FAULTS), ids=[fault[0] for fault in FAULTS]
)
def test_a_planted_fault_is_caught(model, test, status, edits):
    found = model(planted(edits)).verify()
    assert found.statuses[test] == status, str(found)
    assert all(row["details"] for row in rows(found.render("csv")) if row["value"] != "pass")


def test_every_test_has_a_planted_fault():
    assert {test for test, _, _ in FAULTS} == set(TESTS) - {"follows_cycle"}  # it only informs


@pytest.mark.parametrize(("test", "edits"), quick_one_in(6, QUIET), ids=[case[0] for case in QUIET])
def test_a_sound_look_alike_passes(model, test, edits):
    found = model(planted(edits)).verify()
    assert found.statuses[test] == "pass", str(found)


@pytest.mark.parametrize("edits", quick_one_in(6, HARMLESS), ids=range(len(HARMLESS)))
def test_no_false_alarm(model, edits):
    found = model(planted(edits)).verify()
    assert "fail" not in found.statuses.values(), str(found)


@pytest.mark.parametrize("spec", each_spec(BUNDLED))
def test_no_bundled_model_fails(spec):
    found = modelspec.load(spec).verify()
    assert "fail" not in found.statuses.values() and "does not run" not in str(found)


@pytest.mark.slow
def test_only_a_failure_exits_with_1(model, cli):
    for edits, status in (
        ({"30 years": "2 years"}, 0),
        ({"u_sick per year": "u_sick per cycle"}, 1),
    ):
        model(planted(edits))
        assert cli("verify", "m.mspec").exit_code == status


def test_the_share_alive_is_shown(model):
    edits = {"2 * p_die": "p_die", "30 years": "2 years"}
    assert f"usual: {0.99**24:.1%} are alive" in str(model(planted(edits)).verify())


def details(found, test):
    return next(row["details"] for row in rows(found.render("csv")) if row["name"] == test)


def test_each_constant_chance_is_shown_as_a_yearly_risk(model):
    shown = details(model(SOUND).verify(), "yearly_risks")
    assert (
        f"well > sick: 2% in a cycle, with 12 cycles a year, is a yearly risk of {1 - 0.98**12:.1%}"
        in shown
    )
    assert "(strategy: usual; " in shown and "(strategy: new; " in shown
    assert (
        f"well > dead: 1% in a cycle, with 12 cycles a year, is a yearly risk of {1 - 0.99**12:.1%}"
        in shown
    )


def test_what_would_not_follow_a_change_of_cycle_is_named(model):
    edits = {
        "p_sick * hr": "rescale_prob(p_sick * hr, from: 1 month)",
        "2 * p_die": "rate_to_prob(if cycle < 3 then 0.1 else 0.2)",
        "drug per year": "drug per cycle",
        "u_sick per year": "u_sick * cycle_length per cycle",
        "u_well per year": "u_well - 0.001 * time per year",
    }
    said = details(model(planted(edits)).verify(), "follows_cycle").split("again: ")[1]
    assert [part.split(". (")[0] for part in re.split(r"(?<=\d\)) ", said)] == [
        "well > dead: the chance is not scaled to the cycle",
        "sick > dead: the chance counts cycles",
        "well: cost += drug per cycle",
    ]


BY_COUNTRY = """
model "X" { discount: 0% }
dim country = "Perú", "Chile"
param p: probability = by country ("Perú": 2%, "Chile": 60%) { assumed: true }
outcome cost: USD
markov m { cycle: 1 year; horizon: 2 years; count: end; start: a
  state a { cost += 1 per year; -> dead: 1%; -> a: rest }
  state dead: death
}
strategy s { ill: p { mild: 50%; -> m: rest }; well: rest }
"""


def test_a_healthy_path_may_end_where_only_lost_health_is_counted(model):
    text = """
    outcome lost: daly
    markov m { cycle: 1 year; horizon: 1 year; count: end; start: ill; state ill { lost += 1 per year } }
    strategy s { ill: 10% { -> m }; healthy: rest }
    """
    assert model(text).verify().statuses["paths_go_on"] == "not_applicable"


def test_a_share_that_differs_by_label_names_its_label(model):
    found = model(BY_COUNTRY).verify()
    assert "30% take the path ill > mild" in (said := details(found, "paths_go_on"))
    assert said.index("(country: Chile)") < said.index("98%") < said.index("(country: Perú)")
    assert f"up to {0.3 * 0.99**2:.1%} are in a Markov model" in details(found, "alive_at_horizon")


def test_a_card_for_one_label_is_verified_at_that_label(model):
    card = model(BY_COUNTRY).card(where={"country": "Perú"}, verify=True)
    assert "1% take the path" in card and "0.98% are in a Markov model" in card
    assert "30%" not in card and "29.4%" not in card
