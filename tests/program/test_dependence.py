"""Which values read a clock decides what a default period means, so each way to read one is tried."""

import math
from itertools import permutations

import pytest

from tests.support import codes, exactly

MONTHLY = """outcome c: count
    markov m { cycle: 1 month; horizon: 1 cycle; count: start; start: s; state s { c += v per cycle } }
    strategy x { -> m }
    let v = rate_to_prob(1) + 0 * z
"""


@pytest.mark.parametrize(
    ("declarations", "reads_a_clock"),
    [
        ("let z = 1", False),
        ("let z = time", True),
        ("let z = 2 cycles", True),
        ("let z = y; let y = state_cycle", True),
        ("param z = 1 ~ normal(se: cycle)", True),
        ("let z = weibull_prob(shape: 1, scale: 2)", True),
        ("let z = weibull_prob(shape: 1, scale: 2, at: 1 year)", False),
        ("let z = annuity(2, rate: 0.01 * min(elapsed, 1))", False),
        ("let z = annuity(2, rate: r); let r = 0.01 * min(elapsed, 1)", False),
        ("let z = annuity(2, rate: 0.01 * min(time, 1))", True),
        ("let z = annuity(2 years + elapsed, rate: 1%)", True),
        ("let z = f(1); fn f(a) = a + time", True),
        ("let z = f(time); fn f(a) = a", True),
        ("let z = f(1, time); fn f(a, b) = a", False),
        ("let z = f(1); fn f(a, b = time) = a * b", True),
        ("let z = f(1, 2); fn f(a, b = time) = a * b", False),
        ("let z = f(time); fn f(a, b = a) = b", True),
        ("let z = f(min(elapsed, 1)); fn f(a) = annuity(2, rate: a / 100)", False),
        ("let z = f(min(elapsed, 1)); fn f(a) = annuity(2, rate: a / 100) + a", True),
    ],
)
def test_a_value_that_reads_a_clock_takes_the_cycle_for_its_period(
    model, declarations, reads_a_clock
):
    years = 1 / 12 if reads_a_clock else 1
    assert float(model(MONTHLY + declarations).evaluate()["c"]) == exactly(1 - math.exp(-years))


def test_a_change_can_make_a_parameter_read_a_clock(model):
    result = model(MONTHLY + "param z = 1").evaluate({"z": "time"})
    assert float(result["c"]) == exactly(1 - math.exp(-1 / 12))


def test_a_warning_whose_condition_needs_a_total_that_no_result_does(model):
    result = model("""outcome years: life_years
        markov m { cycle: 1 year; horizon: 1 year; count: end; start: well
          state well { years += 1 per year; -> dead: 0.1; -> well: rest }; state dead: death }
        strategy a { -> m }
        let later = present_value(100, after: 10 years * occupancy(m, "well", at: 1 year))
    """).evaluate()
    assert float(result["years"]) == exactly(0.9) and [w.code for w in result.warnings] == ["W401"]


@pytest.mark.parametrize(
    "lines",
    [
        *permutations(["fn f(a) = t.x[k: a]", "let z = f(cycle)", "let t = f(1) + z"]),
        *permutations(["let y = t.x[k: cycle]", "let t = y", "let z = t"]),
    ],
)
def test_a_value_may_share_a_tables_name(model, lines):
    text = "\n".join([MONTHLY, 'table t = "t.csv" by k', *lines])
    assert float(model(text, t="k,x\n1,5\n2,6\n").evaluate()["c"]) == exactly(1 - math.exp(-1 / 12))


def test_an_unused_value_that_reads_a_clock_is_still_checked(model):
    assert codes(model('let y = (1 + "a") * time').evaluate) == ["E304"]
