"""The part of an outcome that falls in a window of time, or in a state."""

import pytest

from tests.support import codes, exactly


def markov(well="", move="", ill="", more="", tree="-> m", discount="0%"):
    """Half of the well fall ill in each of two yearly cycles."""
    return f"""model "m" {{ discount: {discount} }}
        outcome cost: USD {{ categories: drug }}
        markov m {{ cycle: 1 year; horizon: 2 years; count: start; start: well
          state well {{ {well}; -> ill: 0.5 {{ {move} }}; -> well: rest }}
          state ill {{ {ill} }}
          {more} }}
        strategy s {{ {tree} }}\n"""


def by_half_year(value, text):
    windows = "accrued(cost, from: half * 6 months, to: (half + 1) * 6 months)"
    return value(f'{windows}[strategy: "s"]', f"{text}dim half = 0 to 5")


@pytest.mark.parametrize(
    ("parts", "wanted"),
    [
        ({"well": "cost += 8 per year"}, [4, 4, 2, 2, 0, 0]),
        ({"move": "cost += 8"}, [2, 2, 1, 1, 0, 0]),
        ({"ill": "cost += 8 on entry"}, [2, 2, 1, 1, 0, 0]),
        ({"well": "cost += 8 on entry"}, [8, 0, 0, 0, 0, 0]),
        ({"well": "cost += 8 every 1 year"}, [8, 0, 4, 0, 0, 0]),
        ({"move": "cost += 8 after 6 months"}, [0, 0, 0, 4, 0, 2]),
        ({"move": "cost += 2 per month for 8 months"}, [0, 0, 6, 2, 3, 1]),
        ({"tree": "cost += 8; cost += 1 after 1 year"}, [8, 0, 1, 0, 0, 0]),
        ({"tree": "cost += 8 per year for 2 years"}, [8, 0, 8, 0, 0, 0]),
        ({"tree": "cost += 8 every 9 months for 2 years"}, [8, 8, 0, 8, 0, 0]),
        ({"well": "cost += 8 per year", "tree": "-> m after 9 months"}, [0, 2, 4, 3, 2, 1]),
        ({"well": "cost += 8 per year", "discount": "100%"}, [4, 4, 1, 1, 0, 0]),
    ],
)
def test_a_cycle_is_spread_evenly_and_the_rest_falls_at_its_moment(value, parts, wanted):
    assert by_half_year(value, markov(**parts)) == exactly(wanted)


def test_a_cohort_that_starts_late_spends_nothing_before_it_starts(value):
    text = markov("cost += 8 per year", tree="cost += 1; -> m") + "dim year = 0 to 3"
    began_at_18_months = "accrued(cost, from: year - 1.5 years, to: year - 0.5 years)"
    assert value(f'{began_at_18_months}[strategy: "s"]', text) == exactly([0, 5, 6, 2])


def test_spending_is_undiscounted_inside_or_outside(value):
    text = markov("cost.drug += 8 per year; cost += 100 per year", discount="100%")
    assert value("accrued(cost.drug, from: 1 year)", text) == exactly([2])
    assert value("undiscounted(accrued(cost.drug, from: 1 year))", text) == exactly([4])
    assert value("accrued(undiscounted(cost - cost.drug), from: 1 year)", text) == exactly([50])


def test_a_moment_within_rounding_of_an_edge_is_at_that_edge(value):
    text = markov(tree="cost += 1 after 0.3 years")
    assert value("accrued(cost, to: 0.1 years + 0.2 years)", text) == [0]
    assert value("accrued(cost, from: 0.1 years + 0.2 years)", text) == [1]


def test_windows_add_up_even_for_part_of_a_payment_under_a_rate_that_steps(value):
    stream = "cost += 7 per year for 3.4 years"
    rate = "if elapsed < 2 years then 10% else 3%"
    text = markov(
        "cost += 3 per year", stream, tree=f"{stream} after 5 months; -> m", discount=rate
    )
    cuts = ["to: 1.3 years", "from: 1.3 years, to: 4 years", "from: 4 years"]
    assert value(" + ".join(f"accrued(cost, {cut})" for cut in cuts), text) == exactly(
        value("cost", text)
    )


def test_the_state_that_each_payoff_belongs_to(value):
    shared = "while well, ill { cost += 100 per year }"
    text = markov("", "cost += 4", "cost += 40 on entry", shared, "cost += 1000; -> m")
    assert value('accrued(cost, state: "well")', text) == exactly([3 + 150])
    assert value('accrued(cost, state: "ill")', text) == exactly([30 + 50])
    assert value('accrued(cost, state: "ill", to: 1 year)', text) == exactly([20])


def test_states_of_one_name_are_added_and_a_while_curve_has_no_state(value):
    other = """partition p { cycle: 1 year; horizon: 1 year; count: start
        state well { cost += 10 per year }
        while exponential_curve(rate: 1) { cost += 100 per year } }"""
    text = markov("cost += 4 per year", tree="a: 0.5 { -> m }; b: rest { -> p }") + other
    assert value('accrued(cost, state: "well")', text) == exactly([3 + 5])
    assert value("accrued(cost)", text) == exactly([3 + 5 + 50])


@pytest.mark.parametrize(
    ("formula", "code"),
    [
        ("accrued(2 * cost)", "E208"),
        ("accrued(incremental(cost))", "E208"),
        ("accrued(cost, from: 2 years, to: 1 year)", "E603"),
        ('accrued(cost, state: "il")', "E604"),
        ("accrued(cost.care)", "E201"),
    ],
)
def test_what_is_refused(value, formula, code):
    assert codes(lambda: value(formula, markov("cost += 1 per year"))) == [code]


def test_a_model_cannot_read_what_has_accrued(value):
    found = codes(lambda: value("cost", markov("cost += accrued(cost, to: 1 year) per year")))
    assert found and set(found) <= {"E210", "E204"}
