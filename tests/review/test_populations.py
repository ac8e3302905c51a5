# ruff: noqa: E501 (one case to a line)
"""`verify` and `explain` on counts of people, open cohorts, chains, feedback and budgets."""

import math

import pytest

from modelspec.analysis.verify import tested_model
from modelspec.lower import spending
from tests.review.test_verify import FAULTS, SOUND, details
from tests.review.test_verify_curves import CURED, LIFE, MARKOV, NO_FLOOR, PARTITION
from tests.support import exactly, quick_one_in, rows


def edit(text, edits):
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    return text


def counted(text, people="1000"):
    return edit(text, {"discount: rate }": f"discount: rate; people: {people} }}"})


def cut(text, late=(), early=()):
    """Its Markov model as two: ten years, and then the rest."""
    whole = text[text.index("markov m") : text.index("strategy usual")]
    first = edit(whole, {"30 years;": "10 years; next: later(hr, drug);", **dict(early)})
    second = edit(
        whole,
        {"markov m": "markov later", "30 years": "20 years", "; start: well": "", **dict(late)},
    )
    return text.replace(whole, first + second)


def statuses(loaded):
    return dict(loaded.verify().statuses)


def steps(report):
    return [(row["name"], float(row["value"])) for row in rows(report.render("csv"))]


ONE_OF_EACH = {test: (status, edits) for test, status, edits in reversed(FAULTS)}
MOVING = [
    "paths_go_on",
    "dead_stay_dead",
    "qalys_within_life",
    "full_health",
    "zero_costs",
    "no_mortality",
    "unreachable",
    "dead_cost_nothing",
    "everyone_can_die",
    "utilities_in_order",
]


@pytest.mark.slow
@pytest.mark.parametrize("test", MOVING)
def test_people_and_a_cut_change_no_verdict(model, test):
    text = edit(SOUND, ONE_OF_EACH[test][1])
    usual = statuses(model(text))
    assert usual[test] == ONE_OF_EACH[test][0]
    assert statuses(model(cut(counted(text)))) == usual


@pytest.mark.slow
@pytest.mark.parametrize("people", ["1000", "1e-6", 'by site ("a": 0, "b": 7e8)'])
def test_any_number_of_people_passes(model, people):
    found = model(counted(SOUND, people) + 'dim site = "a", "b"').verify()
    assert set(found.statuses.values()) == {"pass"}, str(found)


@pytest.mark.slow
def test_the_share_alive_is_at_the_end_of_the_chain(model):
    text = cut(counted(edit(SOUND, {"2 * p_die": "p_die"})), late={"20 years": "1 year"})
    assert f"usual: {0.99**132:.1%} are alive" in details(model(text).verify(), "alive_at_horizon")


NO_QALYS = {"qalys += u_well per year": "", "qalys += u_sick per year": ""}
NO_LIFE = {**NO_QALYS, "ly += 1 per year": "", "ly += 1 / 12 per month": ""}
CHAINS = [
    ("dead_stay_dead", "fail", {"dead: death": "dead { ly += 1 per year }"}, {}),
    ("full_health", "fail", NO_QALYS, {}),
    ("full_health", "pass", {}, NO_LIFE),
    ("no_mortality", "fail", {"1 / 12 per month": "1 per month"}, {}),
    ("no_mortality", "pass", {"1 month;": "1 year;"}, {}),
    ("everyone_can_die", "warning", {"-> dead: p_die; ": ""}, {}),
    ("everyone_can_die", "pass", {}, {"-> dead: p_die; ": ""}),
    ("unreachable", "pass", {}, {"-> sick: p_sick * hr;": ""}),
    ("unreachable", "pass", {"-> sick: p_sick * hr;": ""}, {}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("test", "status", "late", "early"), CHAINS)
def test_two_models_of_a_chain_may_differ(model, test, status, late, early):
    found = model(cut(SOUND, late, early)).verify()
    assert found.statuses[test] == status, str(found)


@pytest.mark.slow
def test_a_run_in_holds_no_life_years(model):
    text = edit(cut(SOUND, early=NO_LIFE), {"effect: qalys": "effect: ly"})
    assert "fail" not in statuses(model(text)).values()


@pytest.mark.slow
@pytest.mark.parametrize("births", ["120 * cycle_length", "0.2 * headcount(alive) * cycle_length"])
def test_an_open_cohort(model, births):
    text = edit(
        counted(SOUND), {"start: well": f'start: well; arrivals: by state ("well": {births})'}
    )
    found = model(text).verify()
    assert {n for n, s in found.statuses.items() if s in ("fail", "warning")} == {
        "alive_at_horizon"
    }
    assert "arrivals" not in details(found, "follows_cycle")
    assert "headcount" in births or "3,600 people who join" in details(found, "conserved")
    assert (
        statuses(model(edit(text, {"1 / 12 per month": "1 per month"})))["no_mortality"] == "fail"
    )


def test_people_who_are_not_accounted_for_are_found(model, monkeypatch):
    monkeypatch.setattr(tested_model.TestedModel, "joined", lambda self, _: self.graph.zero)
    text = edit(counted(SOUND), {"start: well": 'start: well; arrivals: by state ("well": 1)'})
    assert "1,360 people are there at the end, but 1,000" in details(
        model(text).verify(), "conserved"
    )


AGEING = """
model "Ageing" { discount: 0%; people: 500 }
dim age: bands
table life = "life.csv" by age { assumed: true }
let general = rates_curve(life.mx, over: age, from: 60)
outcome ly: life_years
markov a { cycle: 1 year; horizon: 10 years; count: end; start: well; next: b
  state well { ly += 1 per year; -> dead: risk(general, at: time); -> well: rest }; state dead: death }
markov b { cycle: 1 year; horizon: 20 years; count: end
  state well { ly += 1 per year; -> dead: risk(general, at: elapsed); -> well: rest }; state dead: death }
strategy s { -> a }
"""


@pytest.mark.slow
def test_age_runs_on_through_a_chain(model):
    assert statuses(model(AGEING, life=LIFE))["general_mortality"] == "pass"
    restarted = model(edit(AGEING, {"at: elapsed": "at: time"})).verify()
    assert "from time 10, at age 70" in details(restarted, "general_mortality")
    own = edit(
        AGEING, {"general, at: elapsed": "rates_curve(life.mx, over: age, from: 70), at: time"}
    )
    assert statuses(model(own))["general_mortality"] == "pass"
    joining = edit(AGEING, {"next: b": 'next: b; arrivals: by state ("well": 5)'})
    assert "no one age" in details(model(joining).verify(), "general_mortality")


def test_a_later_curve_is_read_past_its_horizon(model):
    edits = {"rates_curve(life.mx, over: age, from: 60)": "exponential_curve(rate: 0.02)"}
    found = model(edit(AGEING, edits), life=LIFE).verify()
    assert f"{math.exp(-0.02 * 110):.1%} are still alive after 110" in details(
        found, "general_mortality"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "text", [edit(PARTITION, NO_FLOOR | CURED), MARKOV], ids=["partition", "markov"]
)
def test_people_change_nothing_that_is_said_of_curves(model, text):
    usual = model(text, life=LIFE).verify()
    assert str(model(edit(text, {"3% }": "3%; people: 1e7 }"})).verify()) == str(usual)


def test_survival_that_crosses_after_a_next(model):
    text = """model "X" { discount: 0%; people: 300 }; outcome ly: life_years
        let unread = exponential_curve(rate: 1)
        markov a(p, q) { cycle: 6 months; horizon: 1 year; count: end; start: well; next: b(q)
          state well { ly += 1 per year; -> dead: p; -> well: rest }; state dead: death }
        markov b(q) { cycle: 1 year; horizon: 9 years; count: end
          state well { ly += 1 per year; -> dead: q; -> well: rest }; state dead: death }
        strategy drug { -> a(0, 10%) }; strategy surgery { -> a(15%, 0) }"""
    # 0.9 ^ 3 is above 0.85 ^ 2, and 0.9 ^ 4 is below it.
    assert "higher with drug until year 5" in details(model(text).verify(), "curves_in_order")


FLU = """
model "Flu" { discount: 0%; people: 10_000 }
param contact: rate = 40 { assumed: true }
outcome cost: USD
markov flu { cycle: 1 day; horizon: 56 days; count: half_cycle
  start: by state ("ill": 0.1%, "well": rest)
  arrivals: by state ("well": 365.25 * cycle_length)
  state well { cost += 3 on entry; -> ill: rate_to_prob(contact * headcount(ill) / headcount(alive)); -> well: rest }
  state ill { cost += 10 per day; -> immune: rate_to_prob(26); -> ill: rest }
  state immune
}
strategy s { -> flu }
"""
FAST = {"= 40": "= 90", "1 day;": "7 days;"}
BEDS = {
    "rate_to_prob(contact * headcount(ill) / headcount(alive))": "min(1, contact / (1 + headcount(ill)))"
}
EPIDEMICS = [
    ("pass", "With half the cycle", {}),
    ("warning", "With half the cycle", FAST),
    ("warning", "headcount of ill changes", {**FAST, "56 days": "8 cycles"}),
    ("pass", "was not halved", {"rate_to_prob(26)": "0.07"}),
    ("warning", "the chance reaches", {"= 40": "= 900"}),
    ("pass", "was not halved", BEDS),
]


@pytest.mark.parametrize(("status", "said", "edits"), EPIDEMICS)
def test_an_epidemic_that_hangs_on_its_cycle(model, status, said, edits):
    found = model(edit(FLU, edits)).verify()
    assert found.statuses["epidemic_cycle"] == status and said in details(
        found, "epidemic_cycle"
    ), str(found)
    assert "fail" not in found.statuses.values()


def test_the_recovered_of_an_epidemic_are_not_taken_for_dead(model):
    found = statuses(model(FLU))
    assert found["everyone_can_die"] == found["alive_at_horizon"] == "not_applicable"


BUDGET = """
model "Budget" { discount: 3% }
param price: USD = 100 { assumed: true }
param uptake: probability = 25% { assumed: true }
outcome cost: USD { categories: drug = "Drug", care = "Care" }
markov m(drug) { cycle: 1 month; horizon: 5 years; count: start; start: ill
  state ill { cost.drug += drug per month; cost.care += 10 per month }
  state over
}
strategy usual { -> m(0) }
strategy new { -> m(price) }
budget { cost: cost; years: 3; starting: 40; entering: 200; every: 1 year
  without: usual; with: by strategy ("usual": rest, "new": uptake) }
indicator saving: USD = sum(budget_impact, over: budget_year)
"""
ACUTE = {"5 years": "6 months", "10 per month": "10 per month; -> over: 60%; -> ill: rest"}
BUDGETS = [
    ("budget_starters", "pass", "year 3: 640.", {}),
    ("budget_starters", "pass", "year 3: 40.", {"; entering: 200; every: 1 year": ""}),
    (
        "budget_starters",
        "pass",
        "year 3: 190.",
        {"entering: 200; every: 1 year": "entering: 40 * elapsed; every: 6 months"},
    ),
    ("budget_unchanged", "warning", "no impact", {"= 25%": "= 0%"}),
    (
        "budget_horizon",
        "warning",
        "budget_impact is 324,000. With a horizon that covers them, it is 396,000",
        {"5 years": "2 years"},
    ),
    ("budget_horizon", "warning", "ends at year 0.5", {"5 years": "6 months"}),
    (
        "budget_horizon",
        "warning",
        "ends at year 1",
        {"5 years": "1 year", "; entering: 200; every: 1 year": ""},
    ),
    ("budget_horizon", "pass", "must count everyone", {"5 years": "1 year"}),
    ("budget_horizon", "pass", "changes the budget little", ACUTE),
    ("negative_totals", "pass", "", {"m(0)": "m(2 * price)"}),
    ("doubled_costs", "pass", "", {'"new": uptake': '"new": uptake * exp(-price / 500)'}),
]


@pytest.mark.parametrize(("test", "status", "said", "edits"), quick_one_in(6, BUDGETS))
def test_a_budget_is_verified(model, test, status, said, edits):
    found = model(edit(BUDGET, edits)).verify()
    assert found.statuses[test] == status and said in details(found, test), str(found)
    assert "fail" not in found.statuses.values() and "does not run" not in str(found)


@pytest.mark.slow
def test_spending_that_is_left_out_names_its_label(model):
    edits = {"starting: 40": 'starting: by site ("a": 1, "b": 40)', "5 years": "2 years"}
    found = model(edit(BUDGET, edits) + 'dim site = "a", "b"').verify()
    assert "it is 396,000. (site: b)" in details(found, "budget_horizon")


def test_a_calendar_that_miscounts_is_found(model, monkeypatch):
    """No spec can make these tests fail, so the fault is planted in lowering."""
    right = spending.Calendar

    class Doubling(right):
        def starters(self, size):
            return right.starters(self, self.graph.total(size, size))

        def spending(self, *arguments):
            without, with_ = right.spending(self, *arguments)
            return [without, self.graph.total(with_, with_)]

    monkeypatch.setattr("modelspec.lower.budget.Calendar", Doubling)
    failed = {name for name, status in statuses(model(BUDGET)).items() if status == "fail"}
    assert failed == {"budget_unchanged", "budget_starters", "budget_of_one"}


def test_a_budget_is_explained_by_treatment(model):
    report = model(BUDGET).explain("budget_impact", where={"budget_year": "2"})
    found = steps(report)
    # By year 2, 440 have started, and a quarter of them pay 1,200 a year for the drug.
    assert found[:2] == [("budget_impact", exactly(132_000)), ("budget_with", exactly(184_800))]
    assert ("strategy new", exactly(110 * 1320)) in found and (
        "cost.drug",
        exactly(132_000),
    ) in found
    assert [n for name, n in found if name == "starters"][3:6] == [60, 50, 50]
    assert {"price", "uptake"} <= dict(found).keys()


def test_a_population_is_explained_as_a_total(model):
    report = model(FLU).explain("cost")
    found = dict(steps(report))
    assert "in total for 10,000 people at the start, and 56 who join" in str(report)
    assert found["arrivals in state well"] == exactly(3 * 56) and found["state well"] == exactly(
        3 * 9990
    )
    assert found["mean headcount(well, ill, immune)"] == exactly(10_000 + 57 / 2)
    assert "read by well > ill" in str(report) and found["contact"] == 40
    held = model(FLU).explain('occupancy(flu, "ill", at: 7 days)')
    assert "a number of people" in str(held) and "contact" in dict(steps(held))


def test_each_model_of_a_chain_has_its_own_states(model):
    found = dict(steps(model(cut(SOUND)).explain("ly", where={"strategy": "new"}, depth=1)))
    parts = [
        found[f"state {state} of {name}"] for state in ("well", "sick") for name in ("m", "later")
    ]
    assert sum(parts) == exactly(found["ly"])
