"""`explain` on partitions, categories, `accrued` and curves."""

import math

import pytest

from tests.support import exactly, rows

MODEL = """
model "Yearly" { discount: 0% }
source trial "A trial"
param r: rate = 0.5 { source: trial }
param hr: ratio = 0.4
param price = 1000
outcome cost: USD { categories: drug, care }
let os = exponential_curve(rate: r * hr)
let pfs = exponential_curve(rate: r)
partition m {
  cycle: 1 year; horizon: 3 years; count: start; RULE
  state free { until: pfs; cost.care += 10 per year }
  state ill { until: os }
  state dead: death
  while alive { cost.care += 100 per year }
  while pfs { cost.drug += price every 2 years }
}
strategy only { cost += 7; -> m }
"""
FREE, ALIVE = ([math.exp(-rate * year) for year in range(3)] for rate in (0.5, 0.2))
PARTS = {
    "payoff": 7,
    "state free": 110 * sum(FREE),
    "state ill": 100 * (sum(ALIVE) - sum(FREE)),
    "while pfs": 1000 * (1 + FREE[2]),
}


@pytest.fixture
def steps(model):
    def explained(formula, rule="", depth=1):
        found = rows(model(MODEL.replace("RULE", rule)).explain(formula).render("csv"))
        return {row["name"]: row for row in found if int(row["depth"]) == depth}

    return explained


def values(found, names):
    return {name: float(found[name]["value"]) for name in names}


@pytest.mark.parametrize("rule", ["", "crossing: cap", "crossing: cap_hazard"])
def test_an_outcome_has_its_states_its_doses_and_its_curves(steps, rule):
    found = steps("cost", rule)
    assert values(found, PARTS) == exactly(PARTS)
    assert found.keys() - PARTS.keys() == {"pfs", "os", "price"}
    assert found["state free"]["origin"] == (
        "cost.care += 10 per year; while alive: cost.care += 100 per year"
    )


def test_a_category_has_only_its_own_payoffs(steps):
    found = steps("cost.drug")
    assert float(found["while pfs"]["value"]) == exactly(PARTS["while pfs"])
    assert found.keys() & PARTS.keys() == {"while pfs"}
    assert steps("undiscounted(cost.care)", depth=2).keys() == {
        *("state free", "state ill", "pfs", "os")
    }


def test_the_parts_of_accrued_add_up(steps):
    wanted = {
        "state free": 110 * FREE[2],
        "state ill": 100 * (ALIVE[2] - FREE[2]),
        "in no state": 1000 * FREE[2],
        "cost": sum(PARTS.values()),
    }
    found = steps("accrued(cost, from: 2 years)")
    assert values(found, found) == exactly(wanted)


@pytest.mark.parametrize(
    "formula",
    ["survival(os, at: 2)", "risk(os, at: 1)", "median_survival(os)", "restricted_mean(os, to: 3)"],
)
def test_a_reading_leads_through_its_curve_to_a_source(model, formula):
    said = str(model(MODEL.replace("RULE", "")).explain(formula))
    for line in ("os = a survival curve", "exponential_curve(rate: 0.5 * 0.4)", "@trial: A trial"):
        assert line in said


@pytest.mark.parametrize("curve", ["os", "apply_hr(pfs, hr)"])
def test_a_curve_has_its_median_and_its_landmarks(steps, curve):
    wanted = {
        f"median_survival({curve})": math.log(2) / 0.2,
        f"survival({curve}, at: 5 years)": math.exp(-1),
        "hr": 0.4,
    }
    assert values(steps(curve), wanted) == pytest.approx(wanted, rel=1e-9)
