"""What cohorts of starters spend in each calendar year."""

import numpy as np
import pytest

from tests.support import codes, exactly

BUDGET = {
    "cost": "cost",
    "years": "3",
    "entering": "12",
    "every": "1 year",
    "without": 'by strategy ("usual": 100%, "new": 0%)',
    "with": 'by strategy ("usual": 0%, "new": 100%)',
}


def spec(new="cost += 1", more="", top="discount: 50%", usual="", **changes):
    """In the Markov model, a person costs 8 in the first year and 4 in the second."""
    given = BUDGET | {name.rstrip("_"): formula for name, formula in changes.items()}
    return f"""model "m" {{ {top} }}
        dim region = "north", "south"
        outcome cost: USD {{ categories: drug, care }}
        markov m {{ cycle: 1 year; horizon: 2 years; count: start; start: well
          state well {{ cost += 8 per year; -> dead: 0.5; -> well: rest }}; state dead: death }}
        strategy usual {{ {usual} }}
        strategy new {{ {new} }}
        budget {{ {"; ".join(f"{name}: {formula}" for name, formula in given.items() if formula)} }}
        {more}\n"""


@pytest.mark.parametrize(
    ("new", "every", "wanted"),
    [
        ("cost += 1", "1 year", [12, 12, 12]),
        ("cost += 1", "1 month", [12, 12, 12]),
        ("cost += 1", "5 months", [15, 10, 15]),  # at 0, 5, 10; 15, 20; 25, 30, 35 months
        ("cost += 1", "2 years", [24, 0, 24]),
        ("cost += 1", "1 week", np.array([53, 52, 52]) * 12 * 7 / 365.25),
        ("cost += 1", "1 day", np.array([366, 365, 365]) * 12 / 365.25),
        ("cost += 1 after 1 year", "1 month", [0, 12, 12]),
        ("cost += 1 after 5 months", "1 month", [7, 12, 12]),
        ("cost += 1 per month for 1 year", "1 month", [78, 144, 144]),
        ("cost += 1 every 9 months for 2 years", "1 year", [24, 36, 36]),
        ("-> m", "1 year", [96, 144, 144]),
        ("-> m", "6 months", [6 * (8 + 4), 6 * (4 + 6 + 8 + 4), 144]),
        ("-> m after 3 months", "1 year", [72, 132, 144]),
    ],
)
def test_each_cohort_is_followed_on_its_own_clock_and_nothing_is_discounted(
    value, new, every, wanted
):
    assert value("budget_with", spec(new, every=every)) == exactly(wanted)


@pytest.mark.parametrize(
    "stream", ["7 per year for 1.4 years", "7 per month for 2.5 months after 0.3 years"]
)
def test_part_of_a_payment_falls_as_it_does_in_accrued(value, stream):
    edges = (f"max(0, (budget_year - {back}) * 1 year - week * 1 week)" for back in (1, 0))
    each = 'undiscounted(accrued(cost, from: {}, to: {}))[strategy: "new"]'.format(*edges)
    text = spec(f"cost += {stream}", "dim week = 0 to 156", every="1 week")
    wanted = value(f"12 * 7 / 365.25 * sum({each}, over: week)", text)
    assert value("budget_with", text) == exactly(wanted)


def test_those_who_start_at_the_outset_take_the_first_shares(value):
    shares = 'by strategy ("usual": rest, "new": 0.5 + elapsed / 10)'
    text = spec("-> m", starting="100", entering="0", with_=shares)
    assert value("budget_with", text) == exactly([400, 200, 0])


def test_elapsed_is_when_a_cohort_starts_and_nobody_switches(value):
    shares = 'by strategy ("usual": rest, "new": uptake[year: 2027 + floor(elapsed)])'
    more = "dim year = 2027 to 2029\nparam uptake = by year (2027: 25%, 2028: 100%, 2029: 0%)"
    text = spec("-> m", more, usual="cost += 2", entering="4 * (1 + elapsed)", with_=shares)
    assert value("budget_without", text) == exactly([8, 16, 24])
    assert value("budget_with", text) == exactly([8 + 6, 4 + 64, 32 + 24])
    assert value("budget_impact", text) == exactly([6, 52, 32])


def test_in_a_strategy_elapsed_is_still_the_persons_own(value):
    text = spec("-> m").replace("8 per year", "8 * elapsed per year")
    assert value("budget_with", text) == exactly([0, 48, 48])


@pytest.mark.parametrize(
    ("cost", "each"), [("cost", 111), ("cost.drug", 1), ("cost.drug + cost.care", 11)]
)
def test_the_cost_may_be_a_category_or_a_sum(value, cost, each):
    text = spec("cost.drug += 1; cost.care += 10; cost += 100", cost=cost)
    assert value("budget_impact", text) == exactly([12 * each] * 3)


@pytest.mark.parametrize(("first", "labels"), [("", "1 2 3"), ("2027", "2027 2028 2029")])
def test_the_labels_of_the_years(model, first, labels):
    impact = model(spec(first_year=first)).evaluate(show=["budget_impact"])["budget_impact"]
    assert impact.labels == {"budget_year": tuple(labels.split())}


def test_formulas_read_the_results_by_year_and_by_the_dimensions_of_the_inputs(value):
    text = spec("-> m", first_year="2027", entering='by region ("north": 1, "south": 10)')
    assert value("sum(budget_impact, over: budget_year)", text) == exactly([32, 320])
    assert value("budget_impact[budget_year: 2028]", text) == exactly([12, 120])
    assert value('cumsum(budget_impact[region: "north"], over: budget_year)', text) == exactly(
        [8, 20, 32]
    )


def test_a_budget_leaves_the_outcomes_per_person(value):
    assert value("cost", spec("-> m")) == exactly([0, 8 + 4 / 1.5])


def test_psa_and_dsa_follow_its_inputs(model):
    more = """param n = 12 ~ gamma(se: 2) { range: 10, 20 }
        param wait = 0.5 ~ uniform(min: 0, max: 1) { range: 0.25, 1 }
        indicator drawn = n * 8 * (1 - wait)
        indicator first = budget_impact[budget_year: 1]"""
    loaded = model(spec("-> m after wait * 1 year", more, entering="n"))
    draws = loaded.psa(draws=6, seed=1)
    assert draws.samples("first").values == exactly(draws.samples("drawn").values)
    tornado = loaded.dsa(on="first")
    for name, ends in {"n": [40, 80], "wait": [72, 0]}.items():
        assert [float(tornado[end].sel(parameter=name)) for end in ("at_low", "at_high")] == ends


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"top": "people: 10"}, "E404"),
        ({"cost": "2 * cost"}, "E208"),
        ({"cost": "cases", "more": "outcome cases: count"}, "E306"),
        ({"cost": ""}, "E207"),
        ({"years": ""}, "E207"),
        ({"every": ""}, "E207"),
        ({"with_": ""}, "E207"),
        ({"years": "2.5"}, "E206"),
        ({"years": "0"}, "E206"),
        ({"every": "1"}, "E307"),
        ({"every": "0 years"}, "E603"),
        ({"every": "1e-9 days"}, "E108"),
        ({"entering": "1 - elapsed"}, "E603"),
        ({"entering": 'by strategy ("usual": 1, "new": 2)'}, "E302"),
        ({"new": "cost += budget_year"}, "E302"),
        ({"starting": "-1"}, "E603"),
        ({"entering": "time"}, "E211"),
        ({"entering": "budget_impact"}, "E204"),
        ({"with_": 'by strategy ("usual": 50%, "new": 60%)'}, "E602"),
        ({"with_": 'by strategy ("usual": rest, "new": elapsed / (1 year))'}, "E601"),
        ({"with_": 'by strategy ("usual": rest, "nwe": 50%)'}, "E201"),
        ({"more": "param budget_impact = 1"}, "E203"),
        ({"more": "dim budget_year = 1, 2"}, "E203"),
        ({"more": "budget { cost: cost }"}, "E202"),
        ({"new": "cost += sum(budget_with, over: budget_year)"}, "E210"),
    ],
)
def test_what_is_refused(model, changes, code):
    assert codes(lambda: model(spec(**changes)).evaluate())[:1] == [code]


@pytest.mark.parametrize(
    "changes",
    [
        {"new": "cost.drug += 1", "cost": "cost + cost.drug"},
        {"years": "3"},  # people are still alive at the horizon
        {"more": "dim year = 2027 to 2029", "entering": "year - 2000", "first_year": "2027"},
    ],
)
def test_what_is_doubted(model, changes):
    warnings = model(spec(usual="-> m", **{"years": "2"} | changes)).evaluate().warnings
    assert [found.code for found in warnings] == ["W411"]


@pytest.mark.parametrize(
    ("new", "wanted"),
    [
        ("cost += 10 * annuity(3)", ["W411"]),
        ("cost += 10 per year for 3 years", []),
        ("cost += present_value(10, after: 1 year)", ["W411"]),
        ("cost += 10 after 1 year", []),
    ],
)
def test_a_warning_where_an_amount_stands_for_later_payments(model, new, wanted):
    assert [found.code for found in model(spec(new)).evaluate().warnings] == wanted


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("horizon: 2 years", "horizon: 3 years"),
        ("-> dead: 0.5", "-> dead: 1"),
        ("cycle: 1 year; horizon: 2 years", "cycle: 1 month; horizon: 6 months"),  # an episode
        ("horizon: 2 years", "horizon: 1 year"),  # the next cohort takes its place
    ],
)
def test_no_warning_of_a_horizon_that_leaves_nothing_out(model, old, new):
    assert not model(spec("-> m").replace(old, new)).evaluate().warnings


def test_the_years_may_have_their_unit(value):
    assert value("budget_with", spec(years="2 years")) == exactly([12, 12])


def test_accrued_over_starting_dates_gives_prices_that_follow_the_calendar(value):
    """Nothing falls before a cohort starts, so its windows may begin before time 0."""
    each = "undiscounted(accrued(cost, from: (y - began) * 1 year, to: (y - began + 1) * 1 year))"
    text = spec("-> m", "dim y = 0 to 2\ndim began = 0 to 2")
    spent = value(f'10^y * sum({each}[strategy: "new"], over: began)', text)
    assert spent == exactly([8, 120, 1_200])


def test_a_model_with_feedback_has_no_budget(model):
    text = spec("-> m").replace("dead: 0.5", "dead: headcount(well) / 2")
    assert codes(lambda: model(text).evaluate()) == ["E404"]
