"""Counting, cycles, streams and discounting, against closed forms."""

import math
import re

import pytest

import modelspec
from tests.support import codes, exactly, rows


def dying(
    count="start", cycle="1 year", horizon="3 years", risk="20%", pays="1 per year", rate="0%"
):
    return f"""
        model "m" {{ discount: {rate} }}
        outcome ly: life_years
        markov life {{
          cycle: {cycle}; horizon: {horizon}; count: {count}; start: alive
          state alive {{ ly += {pays}; -> dead: {risk}; -> alive: rest }}
          state dead: death
        }}
        strategy s {{ -> life }}
    """


def total(model, text):
    return float(model(text).evaluate()["ly"])


@pytest.mark.parametrize(
    ("count", "years"), [("start", 2.44), ("end", 1.952), ("half_cycle", 2.196)]
)
def test_counting(model, count, years):
    assert total(model, dying(count)) == exactly(years)


def test_trace_starts_at_time_zero(model):
    trace = rows(model(dying()).trace().render("csv"))
    alive = [float(row["value"]) for row in trace if row["state"] == "alive"]
    assert alive == exactly([1, 0.8, 0.64, 0.512])


@pytest.mark.parametrize("count", ["start", "end", "half_cycle"])
def test_an_up_front_payoff_is_whole_under_every_count(model, count):
    assert total(model, dying(count, risk="10%", pays="50 on entry", rate="3%")) == 50


def test_monthly_payments_are_discounted_by_the_month(model):
    text = dying(cycle="1 month", horizon="24 months", risk="0", pays="100 per month", rate="3%")
    assert round(total(model, text), 6) == 2333.307795


def test_a_yearly_risk_by_month(value):
    text = dying(cycle="1 month", risk="rescale_prob(30%)")
    assert round(value('occupancy(life, "dead", at: 1 month)', text)[0], 7) == 0.0292855


def test_stepped_discount(model):
    rate = "if elapsed < 30 years then 3.5% else 3%"
    text = f'model "m" {{ discount: {rate} }}\noutcome ly: life_years\n'
    assert round(total(model, text + "strategy s { ly += 1000 after 40 years }"), 6) == 265.104597


@pytest.mark.parametrize(("per", "d"), [("year", 1), ("month", 1 / 12), ("week", 7 / 365.25)])
@pytest.mark.parametrize("rate", [0, 0.05])
def test_a_stream_of_fractional_length(model, per, d, rate):
    text = f'model "m" {{ discount: {rate} }}\noutcome ly: life_years\n'
    found = total(model, text + f"strategy s {{ ly += 7 per {per} for 2.3 years }}")
    factor = (1 - (1 + rate) ** -2.3) / (1 - (1 + rate) ** -d) if rate else 2.3 / d
    assert found == exactly(7 * factor)


def test_counts_are_discounted_only_if_they_say_so(model):
    result = model("""
        model "m" { discount: 10% }
        outcome plain: count; outcome own: count { discount: 25% }; outcome cost: USD
        strategy s { plain += 1 after 1 year; own += 1 after 1 year; cost += 1 after 1 year }
        indicator raw = undiscounted(own * cost * annuity(3) * present_value(2, after: 5 years))
    """).evaluate()
    assert [float(result[n]) for n in ("plain", "own", "cost", "raw")] == exactly(
        [1, 0.8, 1 / 1.1, 6]
    )


def test_five_cycles_of_three_weeks_are_fifteen_weeks(model):
    text = dying(cycle="3 weeks", horizon="30 weeks", risk="0", pays="time < 15 weeks per cycle")
    assert total(model, text) == 5


def test_each_element_stops_at_its_own_horizon(model):
    text = "dim age = 97, 99, 100\n" + dying(horizon="100 - age")
    assert model(text).evaluate()["ly"].values.ravel().tolist() == exactly([2.44, 1, 0])


def test_a_horizon_of_no_cycles_can_be_traced(model):
    assert len(rows(model(dying(horizon="0 years")).trace().render("csv"))) == 2


def test_a_fault_past_the_horizon_is_none(model):
    text = "dim start = 0, 2\ndim age: bands = 0, 1, 2\nparam q = by age (0: 0.1, 1: 0.2, 2: 0.5)\n"
    found = model(text + dying(horizon="3 - start", risk="q[age: start + time]")).evaluate()
    assert found["ly"].values.ravel().tolist() == exactly([1 + 0.9 + 0.72, 1])
    assert codes(model(text + dying(risk="q[age: start + time]")).evaluate) == ["E604"]


@pytest.mark.parametrize(
    ("call", "survival"),
    [
        ("exponential_prob(rate: 0.2)", lambda t: math.exp(-0.2 * t)),
        ("weibull_prob(shape: 1.5, scale: 4)", lambda t: math.exp(-((t / 4) ** 1.5))),
        ("weibull_ph_prob(shape: 1.5, rate: 0.1)", lambda t: math.exp(-0.1 * t**1.5)),
        ("gompertz_prob(shape: 0.3, rate: 0.1)", lambda t: math.exp(-math.expm1(0.3 * t) / 3)),
        ("gompertz_prob(shape: 0, rate: 0.1)", lambda t: math.exp(-0.1 * t)),
        ("loglogistic_prob(shape: 2, scale: 4)", lambda t: 1 / (1 + (t / 4) ** 2)),
        (
            "lognormal_prob(meanlog: 1, sdlog: 2)",
            lambda t: math.erfc((math.log(t) - 1) / 8**0.5) / 2,
        ),
    ],
)
def test_risks_by_cycle_give_the_survival_curve(value, call, survival):
    text = dying(cycle="3 months", risk=call)
    assert value('occupancy(life, "alive", at: 30 months)', text) == exactly([survival(2.5)])


@pytest.mark.parametrize(
    ("cycle", "time", "nearest"),
    [
        ("1 week", "30 years", ["1565 weeks", "1566 weeks"]),  # 30 * 365.25 / 7 is 1565.36
        ("3 weeks", "1 year", ["51 weeks", "54 weeks"]),
        ("3 months", "10 months", ["9 months", "12 months"]),
        ("0.3 years", "1 year", ["3 cycles", "4 cycles"]),
    ],
)
def test_a_time_between_cycles_gets_the_two_nearest(model, cycle, time, nearest):
    def at(when):
        text = dying(cycle=cycle, horizon="2000 cycles")
        return text + f'indicator x = occupancy(life, "dead", at: {when})'

    for text in (lambda when: dying(cycle=cycle, horizon=when), at):
        with pytest.raises(modelspec.ModelError) as failure:
            model(text(time)).evaluate()
        assert re.findall(r"`(\d.*?)`", failure.value.diagnostics[0].hint) == nearest
        assert all(model(text(when)).evaluate() for when in nearest)
