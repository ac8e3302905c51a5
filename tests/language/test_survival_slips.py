"""Slips with curves and doses that would otherwise give a wrong number, or the wrong message."""

import math

import pytest

from tests.support import codes, exactly

ARMS = "t,arm,s,dead\n0,a,1,0\n1,a,0.8,1\n3,a,0.5,1\n0,b,1,0\n1.5,b,0.9,1\n2,b,0.6,1\n"
SPLINE = """dim k = 0, 1
    let c = spline_curve(gamma: by k (0: 0, 1: {}), knots: by k (0: 0, 1: {}), over: k, scale: "odds")
    indicator it = survival(c, at: 1 year)"""


def warned(loaded):
    return [warning.code for warning in loaded.evaluate().warnings]


@pytest.mark.parametrize("options", ["", "{ missing: 0 }"])
@pytest.mark.parametrize("column", ["k.s", "k.s * 100 / 100"])
def test_arms_whose_steps_are_at_different_times(value, options, column):
    text = f"""dim t: bands; dim when = 0.5, 1.2, 1.7, 2.5
        table k = "k.csv" by t, arm {options}
        let km = steps_curve({column}, over: t)"""
    for arm, wanted in (("a", [1, 0.8, 0.8, 0.8]), ("b", [1, 1, 0.9, 0.6])):
        assert value(f'survival(km[arm: "{arm}"], at: when)', text, k=ARMS) == exactly(wanted)
    assert codes(lambda: value('survival(km[arm: "b"], at: 3)', text, k=ARMS)) == ["E604"]


def test_deaths_are_not_carried_forward(value):
    text = 'dim t: bands\ntable k = "k.csv" by t, arm { missing: 0 }'
    curve = 'steps_curve(1 - cumsum(k.dead[arm: "a"], over: t) / 10, over: t)'
    assert value(f"survival({curve}, at: 2.5)", text, k=ARMS) == exactly(0.9)


def test_a_spline_must_start_from_1_and_have_its_knots_in_log_time(model):
    assert warned(model(SPLINE.format(1, 2))) == []
    assert warned(model(SPLINE.format(1, 36))) == ["W405"]
    assert codes(model(SPLINE.format(-1, 2)).evaluate) == ["E603"]


@pytest.mark.parametrize(("bend", "wanted"), [(0.6, []), (0.7, ["W707"])])
def test_a_spline_that_rises_gets_a_warning(model, bend, wanted):
    """With knots 0, 1 and 2, the slope falls from 2 to 2 - 3 * bend."""
    loaded = model(f"""dim k = 0 to 2
        let c = spline_curve(gamma: by k (0: 0, 1: 2, 2: {bend}), knots: k, over: k, scale: "hazard")
        indicator it = survival(c, at: 1 year)""")
    assert warned(loaded) == wanted


@pytest.mark.parametrize(
    ("dose", "wanted"),
    [
        ("every 3 weeks for 6 cycles", ["W405"]),
        ("every 3 weeks for 18 weeks", []),
        ("every 3 cycles for 18 cycles", []),
        ("every 7 days for 6 cycles", []),
    ],
)
def test_cycles_of_treatment_are_not_the_models_cycles(model, dose, wanted):
    loaded = model(f"""outcome cost: USD
        partition m {{ cycle: 1 week; horizon: 20 weeks; count: end; state on {{ cost += 9 {dose} }} }}
        strategy s {{ -> m }}""")
    assert warned(loaded) == wanted


def test_a_table_that_ends_too_soon_is_not_called_a_crossing(model):
    loaded = model("""dim y: bands = 0 to 3; outcome cost: USD
        partition m { cycle: 1 year; horizon: 5 years; count: end
          state free { until: exponential_curve(rate: 2) }
          state ill { until: rates_curve(repeat(0.6, over: y), over: y) }
          state dead: death
          while exponential_curve(rate: 3) { cost += 1 per year } }
        strategy s { -> m }""")
    assert codes(loaded.evaluate) == ["E604"]


@pytest.mark.parametrize(
    ("curve", "mean"),
    [
        ("weibull_curve(shape: 60, scale: 3)", 3 * math.gamma(1 + 1 / 60)),
        ("weibull_ph_curve(shape: 10, rate: 3^-10)", 3 * math.gamma(1.1)),
        ("loglogistic_curve(shape: 50, scale: 3)", 3 * (math.pi / 50) / math.sin(math.pi / 50)),
        ("lognormal_curve(meanlog: 1, sdlog: 0.02)", math.exp(1.0002)),
        ("gamma_curve(shape: 3_000, rate: 1_000)", 3),
    ],
)
def test_the_area_under_a_steep_curve_is_its_mean(value, curve, mean):
    assert value(f"restricted_mean({curve}, to: 10 years)") == exactly(mean)
