"""Budgets, against what two R packages give."""

import numpy as np
import pytest

from tests.published import expected
from tests.support import exactly

FUNNEL = """
    model "Funnel" { discount: 3.5% }
    param target: probability = by strategy ("C": 0.6, "B": 0.2, "A": 0.2)
    let price: GBP = by strategy ("C": 950, "B": 24_160, "A": 31_254)
    let usual = by strategy ("C": 0.75, "B": 0.25, "A": 0)
    let shares = usual + (target - usual) * min(budget_year / 3, 1)
    indicator eligible = round(42_000_000 * 1.005^(budget_year - 1) * 0.003 * 0.6 * 0.45 * 0.3)
    outcome cost: GBP
    strategy C { cost += price }
    strategy B { cost += price }
    strategy A { cost += price }
    budget { cost: cost; years: 5; entering: eligible; every: 1 year; without: usual; with: shares }
    scenario base { target = target }
    scenario conservative { target = by strategy ("C": 0.68, "B": 0.22, "A": 0.1) }
    scenario optimistic { target = by strategy ("C": 0.5, "B": 0.18, "A": 0.32) }
"""
PRICES, USUAL = np.array([950, 24_160, 31_254]), np.array([0.75, 0.25, 0])
TARGETS = {
    "base": [0.6, 0.2, 0.2],
    "conservative": [0.68, 0.22, 0.1],
    "optimistic": [0.5, 0.18, 0.32],
}


def by_year(variant):
    """Each quantity in years 1 to 5."""
    found = {}
    for row in expected("budget_impact", variant):
        if row["year"] != "total":
            found.setdefault(row["quantity"], []).append(float(row["value"]))
    return found


@pytest.mark.parametrize("variant", TARGETS)
def test_a_funnel_differs_from_the_peers_only_by_its_rounding(model, variant):
    """The peer rounds the patients on each treatment to whole people, with halves to even."""
    found, wanted = model(FUNNEL).evaluate(scenario=variant), by_year(variant)
    assert found["eligible"].values.tolist() == wanted["eligible"]
    way = np.minimum(np.arange(1, 6) / 3, 1)[:, None]
    rounding = {}
    for world, shares in {
        "without": USUAL,
        "with": USUAL + (TARGETS[variant] - USUAL) * way,
    }.items():
        patients = np.array(wanted["eligible"])[:, None] * shares
        rounding[world] = (patients.round() - patients) @ PRICES
    rounding["impact"] = rounding["with"] - rounding["without"]
    for name, added in rounding.items():
        assert (found[f"budget_{name}"].values + added).tolist() == exactly(wanted[name]), name


# The peer undoes a discount that adverse events never had, so their cost grows by 3% a year.
DISEASE = """
    model "Weekly" { discount: 3% }
    param step: years = 1 week
    let pfs_soc = exponential_curve(rate: 1 / 50, unit: step)
    let os_soc = lognormal_curve(meanlog: 4, sdlog: 1, unit: step)
    outcome cost: USD { categories: drug, care }
    partition m(pfs, os, drug, giving, events, later) {
      cycle: step; horizon: 1044 cycles; count: half_cycle
      state PF {
        until: pfs
        cost.drug += drug * price_index per cycle
        cost.care += giving + 80 + events * 1.03^((cycle - 1) * 1 week) per cycle
      }
      state PD { until: os; cost.care += 20 + later per cycle }
      state D: death
    }
    strategy soc { -> m(pfs_soc, os_soc, 400, 50, 160, 1200) }
    strategy new { -> m(apply_hr(pfs_soc, 0.5), apply_hr(os_soc, 0.6), 1500, 75, 200, 300) }
"""
COHORTS = """
    dim first_week = 1 to 261
    dim year = 1 to 5
    let began = (first_week - 1) * 1 week
    let uptake = min(first_week / 104, 1)
    let shares = by strategy ("soc": 1 - uptake, "new": uptake)
    fn end_of(y) = round(y * 365.25 / 7) * 1 week - began
    let drug = undiscounted(accrued(cost.drug, from: end_of(year - 1), to: end_of(year)))
    let other = undiscounted(accrued(cost.care, from: end_of(year - 1), to: end_of(year)))
    indicator without = sum(drug + other, over: first_week)[strategy: "soc"]
    indicator with = sum(shares * (drug + other), over: first_week, over: strategy)
    indicator impact = with - without
    indicator with_soc_drug = sum(shares * drug, over: first_week)[strategy: "soc"]
    indicator with_new_drug = sum(shares * drug, over: first_week)[strategy: "new"]
    indicator with_soc_other = sum(shares * other, over: first_week)[strategy: "soc"]
    indicator with_new_other = sum(shares * other, over: first_week)[strategy: "new"]
"""
PRICE_INDEX = {
    "static": "let price_index = 1",
    "dynamic": """
        let calendar_week = first_week + cycle - 1
        fn fallen(first, last) = min(max((calendar_week - first) / (last - first), 0), 1)
        let price_index = 1.025^(began + elapsed) * by strategy (
          "soc": 1 - 0.7 * fallen(121, 174), "new": 1 - 0.5 * fallen(278, 330)
        )
    """,
}
BUDGET = """
    budget {
      cost: cost; years: 1; entering: 1 / step; every: step
      without: soc
      with: by strategy ("soc": rest, "new": min((elapsed / step + 1) / 104, 1))
    }
"""


@pytest.mark.parametrize("variant", PRICE_INDEX)
def test_weekly_cohorts_through_accrued(model, variant):
    found = model(DISEASE + COHORTS + PRICE_INDEX[variant]).evaluate()
    for name, wanted in by_year(variant).items():
        assert found[name].values.tolist() == exactly(wanted), name


@pytest.mark.parametrize(("years", "weeks"), list(enumerate([52, 104, 157, 209, 261], 1)))
def test_weekly_cohorts_through_a_budget(model, years, weeks):
    """The peer's years end with whole weeks, so here the weeks up to each end fill one year."""
    found = model(DISEASE + BUDGET + PRICE_INDEX["static"]).evaluate({"step": f"1 year / {weeks}"})
    for name in ("without", "with", "impact"):
        wanted = sum(by_year("static")[name][:years])
        assert found[f"budget_{name}"].values.tolist() == exactly([wanted]), name
