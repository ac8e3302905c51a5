"""Slips with curves and doses that would otherwise give a wrong number, or the wrong message."""

import math

import pytest

from tests.support import codes, exactly, rows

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
    assert codes(lambda: value('survival(km[arm: "b"], at: 3)', text, k=ARMS)) == ["E505"]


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


@pytest.mark.parametrize("scale", ["13 months", "if 1 > 2 then 20 months else 13"])
def test_a_length_of_time_is_no_count_of_a_curves_units(value, scale):
    curve = f"weibull_curve(shape: 1, scale: {scale}, unit: 1 month)"
    assert codes(lambda: value(f"median_survival({curve})")) == ["E306"]


@pytest.mark.parametrize(("factor", "wanted"), [(1, []), (1 / 52, ["W405"]), (1000, ["W405"])])
def test_a_life_table_that_is_not_per_person_and_year(model, factor, wanted):
    loaded = model(f"""dim age: bands = 60 to 100
        let general = rates_curve({factor} * 0.1 * 1.1^(age.lower - 85), over: age, from: 60)
        let os = max_hazard(exponential_curve(rate: 0.01), general, step: 1 month)
        indicator it = survival(os, at: 10 years)""")
    assert warned(loaded) == wanted


BRANCHED = """model "m" { discount: 0% }
    dim families = "slow", "fast"
    param family = "slow"
    let os = by families (
      "slow": exponential_curve(rate: ln(2)), "fast": exponential_curve(rate: ln(4)))[families: family]
    outcome years: life_years
    partition m { cycle: 1 year; horizon: 1 year; count: end; crossing: cap
      state free { until: exponential_curve(rate: 0); years += 1 per year }
      state ill { until: os }; state dead: death }
    strategy s { rare: 1% { -> m }; usual: rest }
    indicator free_years = accrued(years, state: free)"""


def test_a_state_and_a_text_that_is_set_need_no_quotes(model, cli):
    assert model(BRANCHED).evaluate()["free_years"].values.tolist() == exactly([0.01 * 0.5])
    run = cli("eval", "m.mspec", "--set", "family=fast", "--format", "csv")
    assert float(rows(run.stdout)[0]["value"]) == exactly(0.01 * 0.25)


def test_verify_gives_a_repair_as_a_share_of_the_whole_cohort(model):
    assert "by up to 0.5% of the cohort" in " ".join(str(model(BRANCHED).verify()).split())


@pytest.mark.parametrize(
    ("end", "every", "wanted"),
    [
        ("6 cycles", "3 weeks", ["W405"]),
        ("24", "3 weeks", ["W405"]),
        ("6 cycles", "1 week", []),
        ("6 * 1 week", "3 weeks", []),
        ("2", "3 weeks", []),
    ],
)
def test_a_stopping_rule_in_courses_or_bare_months(model, end, every, wanted):
    loaded = model(f"""outcome cost: USD
        partition m {{ cycle: 1 week; horizon: 20 weeks; count: end; state on
          while stop(exponential_curve(rate: 1), at: {end}) {{ cost += 9 every {every} }} }}
        strategy s {{ -> m }}""")
    assert warned(loaded) == wanted


@pytest.mark.parametrize(("start", "wanted"), [("", ["W405"]), (", from: 0", [])])
def test_a_floor_of_mortality_needs_an_age(model, start, wanted):
    loaded = model(f"""dim age: bands = 0 to 100
        let general = rates_curve(0.1 * 1.1^(age.lower - 85), over: age{start})
        indicator it = survival(add_hazards(exponential_curve(rate: 1), general), at: 1 year)""")
    assert warned(loaded) == wanted


def test_a_risk_of_1_in_a_life_table_leaves_nobody(model):
    loaded = model("""dim age: bands = 0 to 20
        let c = rates_curve(prob_to_rate(if age.lower == 3 then 1 else 0.5), over: age)""")
    found = loaded.evaluate(show="c")
    assert [float(found[f"survival(c, at: {n} years)"]) for n in (2, 5)] == exactly([0.25, 0])


def test_a_curve_is_shown_with_gaps_past_an_arms_last_row(model):
    loaded = model(
        'dim t: bands\ntable k = "k.csv" by t, arm\nlet c = steps_curve(k.s, over: t)', k=ARMS
    )
    assert loaded.evaluate(show="c")["survival(c, at: 2 years)"].values.tolist() == [0.8, 0.6]


@pytest.mark.parametrize(
    "arguments",
    [
        "3, mean: 15, sd: 70, vial: 50",
        "200, mean: 70, sd: 15, vial: 100",
        "3, mean: 70, sd: 15, vial: 50, cap: 2",
    ],
)
def test_vials_with_arguments_in_the_wrong_place_or_unit(model, arguments):
    assert warned(model(f"indicator it = expected_vials({arguments})")) == ["W302"]


def test_verify_finds_curves_that_a_cap_hides_the_wrong_way_round(model):
    def report(first, second):
        loaded = model(f"""model "m" {{ discount: 0% }}; outcome years: life_years
            let os = exponential_curve(rate: {second})
            partition m {{ cycle: 1 month; horizon: 9 years; count: end
              state free {{ until: cap(exponential_curve(rate: {first}), os) }}
              state ill {{ until: os }}; state dead: death; while alive {{ years += 1 per year }} }}
            strategy s {{ -> m }}""")
        return " ".join(str(loaded.verify()).split())

    assert "of the time alive is spent in ill" in report(1, 2)
    assert "of the time alive" not in report(2, 1)
