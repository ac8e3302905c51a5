"""Doses, and the categories of an outcome."""

import pytest

from tests.support import codes, exactly

# Each year halves the living, and halves the worth of money.
HEAD = """model "m" { discount: 100% }
    let halves = exponential_curve(rate: ln(2))
    outcome cost: USD { categories: drug = "Drug",
      care = "Care" }
"""


def partition(paid, head="cycle: 1 year; horizon: 4 years; count: end"):
    return f"""{HEAD}partition m(interval = 2 years) {{ {head}
          state living {{ until: halves; {paid} }}; state dead: death }}
        strategy s {{ -> m }}\n"""


@pytest.mark.parametrize(
    ("dose", "wanted"),
    [
        ("1 every 1 year", 1 + 1 / 4 + 1 / 16 + 1 / 64),
        ("1 every 2 years", 1 + 1 / 16),  # none at the horizon
        ("1 every 2 cycles", 1 + 1 / 16),
        ("1 every interval", 1 + 1 / 16),
        ("1 every 3 years", 1 + 1 / 64),
        ("1 every 9 years", 1),
        ("1 every 1 year for 2 years", 1 + 1 / 4),  # none at the end of the course
        ("1 every 1 year for 25 months", 1 + 1 / 4 + 1 / 16),
        ("1 every 1 year for (2 + 1e-13) * 1 year", 1 + 1 / 4),
        ("1 every 1 year for 0 years", 0),
        ("cycle + 10 * time every 2 years", 1 + 23 / 16),
    ],
)
def test_a_dose_is_paid_at_its_moment_by_those_present(value, dose, wanted):
    assert value("cost", partition(f"cost += {dose}")) == exactly([wanted])


@pytest.mark.parametrize("counting", ["start", "half_cycle", "end; discount_at: middle"])
def test_counting_does_not_move_a_dose(value, counting):
    text = partition(
        "cost += 1 every 2 years", f"cycle: 6 months; horizon: 4 years; count: {counting}"
    )
    assert value("cost", text) == exactly([1 + 1 / 16])


def test_five_doses_of_three_weeks_fill_fifteen_weeks(value):
    text = partition(
        "cost += 1 every 3 weeks for 15 weeks", "cycle: 1 week; horizon: 52 weeks; count: end"
    )
    assert value("cost", text) == exactly([sum(4 ** -(21 * i / 365.25) for i in range(5))])


def test_intervals_may_be_an_array(value):
    text = partition('cost += 1 every by arm ("a": 2 years, "b": 3 years)') + 'dim arm = "a", "b"'
    assert value('cost[strategy: "s"]', text) == exactly([1 + 1 / 16, 1 + 1 / 64])


@pytest.mark.parametrize(
    ("in_state", "in_while", "wanted"),
    [
        ("cost += 1 every 2 years", "", 1 / 2 + 1 / 8),
        ("cost += 1 every 1 year for 2 years", "", 1 / 2 + 1 / 4),
        ("", "cost += 1 every 2 years", 1 / 4 + 1 / 16),
        ("", "cost += 1 every 1 year for 2 years", 1 / 2),
    ],
)
def test_a_markov_state_doses_from_arrival_and_a_while_from_the_start(
    value, in_state, in_while, wanted
):
    text = f"""{HEAD}markov m {{ cycle: 1 year; horizon: 5 years; count: end; start: waiting
          state waiting {{ -> treated: 1 }}; state treated {{ {in_state} }}
          while treated {{ {in_while} }} }}
        strategy s {{ -> m }}"""
    assert value("cost", text) == exactly([wanted])


def test_in_a_tree_a_dose_is_a_stream_of_whole_payments(value):
    text = HEAD + "strategy s { cost += 1 every 2 years for 5 years after 1 year }"
    assert value("cost", text) == exactly([1 / 2 + 1 / 8 + 1 / 32])
    assert codes(lambda: value("cost", HEAD + "strategy s { cost += 1 every 2 years }")) == ["E402"]


@pytest.mark.parametrize(
    ("paid", "code"),
    [
        ("cost += 1 every 18 months", "E607"),
        ("cost += 1 every 6 months", "E607"),
        ("cost += 1 every 0 years", "E603"),
        ("cost += 1 every 2", "E307"),
        ("cost += 1 every 1 year for 2", "E307"),
        ("cost += 1 every 1 year for -1 years", "E603"),
        ("cost += 1 every 1 year after 1 year", "E402"),
        ("cost += 1 every 1 year + time", "E211"),
        ("cost.drgu += 1 per year", "E201"),
        ("cost.other += 1 per year", "E201"),
    ],
)
def test_what_is_refused(value, paid, code):
    assert codes(lambda: value("cost", partition(paid))) == [code]


def test_the_outcome_is_the_total_of_its_categories_and_of_the_rest(value):
    text = partition("cost.drug += 1 on entry; cost.drug += 2 every 9 years; cost += 10 on entry")
    assert [value(x, text) for x in ("cost", "cost.drug", "cost.care")] == [[13], [3], [0]]


def test_a_category_may_be_read_undiscounted_and_as_an_increment(value):
    text = partition("cost.care += 1 every 2 years") + "strategy none { cost.drug += 1 }"
    assert value("incremental(undiscounted(cost.care))", text) == exactly([0, -1.25])


@pytest.mark.parametrize(
    ("declared", "code"),
    [
        ("outcome x: USD { categories: other }", "E203"),
        ("outcome x: USD { categories: a, a }", "E202"),
        ('outcome x: USD { categories: a }\ntable x = "t.csv" by k', "E202"),
    ],
)
def test_categories_that_cannot_be_declared(value, declared, code):
    assert codes(lambda: value("1", declared + "\nstrategy s { x += 1 }", t="k,a\nb,1\n")) == [code]
