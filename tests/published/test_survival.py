"""Survival curves and partitions, against what other programs give."""

import math
import re

import pytest

from tests.published import expected

TIMES = "0.01, 0.25, 0.5, 1, 2, 3, 5, 10, 20, 40"
CURVES = {
    "exp": "exponential_curve(rate: {rate})",
    "weibull": "weibull_curve(shape: {shape}, scale: {scale})",
    "weibullPH": "weibull_ph_curve(shape: {shape}, rate: {scale})",
    "gompertz": "gompertz_curve(shape: {shape}, rate: {rate})",
    "llogis": "loglogistic_curve(shape: {shape}, scale: {scale})",
    "lnorm": "lognormal_curve(meanlog: {meanlog}, sdlog: {sdlog})",
    "gamma": "gamma_curve(shape: {shape}, rate: {rate})",
    "gengamma": "gengamma_curve(mu: {mu}, sigma: {sigma}, q: {Q})",
    "mixture_weibull": "cure(weibull_curve(shape: {shape}, scale: {scale}), share: {theta})",
    "nonmixture_weibull": (
        "cure(weibull_curve(shape: {shape}, scale: {scale}), share: {theta}, mixture: false)"
    ),
    "piecewise_exp": 'rates_curve(by band ("0": {rate0}, "1": {rate1}, "4+": {rate2}), over: band)',
}


def closely(values):
    return pytest.approx([float(x) for x in values], rel=1e-9, abs=0)


def declared(name, alias="c"):
    own = [row for row in expected("curves_parameters") if row["curve"] == name]
    family, given = own[0]["family"], {row["parameter"]: row["value"] for row in own}
    if not family.startswith("spline"):
        return f"let {alias} = {CURVES[family].format(**given)}\n"
    terms = range(len(given) // 2)
    gamma, knots = (", ".join(f"{i}: {given[f'{x}{i}']}" for i in terms) for x in ("gamma", "knot"))
    return f"""dim term = 0 to {terms[-1]}
        let {alias} = spline_curve(gamma: by term ({gamma}), knots: by term ({knots}), over: term,
          scale: "{family.removeprefix("spline_")}")\n"""


@pytest.mark.parametrize("name", dict.fromkeys(row["curve"] for row in expected("curves")))
def test_each_family_gives_the_peers_survival_hazard_and_restricted_mean(model, name):
    found = model(f"""dim t = {TIMES}\ndim band: bands = "0", "1", "4+"\n{declared(name)}
        indicator survival = survival(c, at: t)
        indicator hazard = hazard(c, at: t)
        indicator rmst = restricted_mean(c, to: t)""").evaluate()
    own = [row for row in expected("curves") if row["curve"] == name]
    for quantity in ("survival", "hazard", "rmst"):
        assert found[quantity].values.tolist() == closely(row[quantity] for row in own), quantity


OPERATIONS = {
    "hr": "apply_hr(b, 0.7)",
    "af": "accelerate(b, 1.5)",
    "or": "apply_or(a, 0.6)",
    "shift": "delay(a, after: 6 months)",
    "join": "join(a, b, at: 2 years)",
    "mix": "mix(a, b, share: 30%)",
    "add": "add_hazards(b, g)",
    "table_join": "join(steps_curve(by band (0: 1, 0.5: 0.9, 1: 0.75, 2: 0.6), over: band), b, at: 2)",
    "wane": "blend(apply_hr(b, 0.7), b, from: 2 years, to: 5 years, step: 1 month)",
    "floor": "max_hazard(b, g, step: 1 month)",
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_each_operation_gives_the_peers_survival(value, name):
    own = [row for row in expected("curves_operations") if row["operation"] == name]
    text = f"dim t = {', '.join(row['t'] for row in own)}\ndim band: bands = 0, 0.5, 1, 2\n"
    text += declared("weibull", "a") + declared("llogis", "b") + declared("gompertz", "g")
    found = value(f"survival({OPERATIONS[name]}, at: t)", text)
    assert found == closely(row["survival"] for row in own)


WEEKLY = """
    model "Weekly" { discount: 3% }
    let pfs_soc = exponential_curve(rate: 1 / 50, unit: 1 week)
    let os_soc = lognormal_curve(meanlog: 4, sdlog: 1, unit: 1 week)
    outcome care: USD { categories: drug, later }
    outcome cost_ae: USD { discount: 0% }
    outcome qaly: qaly
    outcome ly: life_years
    partition m(pfs, os, drug, giving, events, later) {
      cycle: 1 week; horizon: 1044 weeks; count: COUNT; discount_at: start
      state PF { until: pfs; care.drug += drug per week; care += giving + 80 per week
        cost_ae += events per week; qaly += 0.8 per year }
      state PD { until: os; care += 20 per week; care.later += later per week; qaly += 0.6 per year }
      state D: death
      while alive { ly += 1 per year }
    }
    strategy soc { -> m(pfs_soc, os_soc, 400, 50, 160, 1200) }
    strategy new { -> m(apply_hr(pfs_soc, 0.5), apply_hr(os_soc, 0.6), 1500, 75, 200, 300) }
    indicator cost = care + cost_ae
    indicator cost_drug = care.drug
    indicator cost_subsequent = care.later
    indicator ly_pf = accrued(ly, state: "PF")
    decision { cost: cost; effect: qaly }
"""
CROSSING = """
    model "Crossing" { discount: 3.5% }
    let pfs = gompertz_curve(shape: -0.3617, rate: by strategy ("obs": 0.3744, "chemo": 0.2334))
    let os = weibull_ph_curve(shape: 1.0127, rate: by strategy ("obs": 0.1192, "chemo": 0.0804))
    outcome cost: GBP
    outcome qaly: qaly
    outcome ly: life_years
    partition m(price) {
      cycle: 1 month; horizon: 20 years; count: half_cycle; discount_at: start; RULE
      state PF { until: pfs; cost += price per year; qaly += 0.8 per year }
      state PD { until: os; cost += 18_000 per year; qaly += 0.55 per year }
      state D: death
      while PF, PD { ly += 1 per year }
    }
    strategy obs { -> m(1_200) }
    strategy chemo { -> m(7_200) }
    decision { cost: cost; effect: qaly }
"""


def assert_agrees(loaded, wanted):
    def formula(quantity):
        held = re.fullmatch(r"occ_(\w+)_m(\d+)", quantity)
        return f'occupancy(m, "{held[1]}", at: {held[2]} months)' if held else quantity

    found = loaded.evaluate(show=[formula(row["quantity"]) for row in wanted])
    assert len(wanted) > 10
    for row in wanted:
        values = found[formula(row["quantity"])]
        number = values.values[values.labels["strategy"].index(row["strategy"])]
        assert number == pytest.approx(float(row["value"]), rel=1e-9, abs=1e-12), row


@pytest.mark.parametrize(("count", "word"), [("half_cycle", "mean"), ("start",) * 2, ("end",) * 2])
def test_a_weekly_partition(model, count, word):
    wanted = [r for r in expected("partitioned") if (r["model"], r["counting"]) == ("weekly", word)]
    assert_agrees(model(WEEKLY.replace("COUNT", count)), wanted)


@pytest.mark.parametrize(("rule", "word"), [("cap", "cap_pfs"), ("cap_hazard", "cap_hazard")])
def test_each_rule_for_curves_that_cross(model, rule, word):
    wanted = [row for row in expected("partitioned") if row["rule"] == word]
    assert_agrees(model(CROSSING.replace("RULE", f"crossing: {rule}")), wanted)


def test_with_no_rule_a_crossing_is_an_error_that_names_the_cycle(model):
    with pytest.raises(Exception, match=r"(?s)`pfs` is 0\.37.*above.*`os`.*`obs`.*cycle 96\b"):
        model(CROSSING.replace("RULE", "")).evaluate()


@pytest.mark.parametrize("q", [20, -20])
def test_a_generalised_gamma_with_a_large_q_is_nearly_a_power_of_time(value, q):
    """Where u is tiny, P(a, u) is u^a / Gamma(a + 1), with a = 1 / q^2 and u = a * e^(q w)."""
    a, w = 1 / q**2, -1000 / q
    small = math.exp(a * (math.log(a) + q * w) - math.lgamma(a + 1))
    found = value(f"survival(gengamma_curve(mu: {-w / 100}, sigma: 0.01, q: {q}), at: 1)")
    assert [found] == closely([1 - small if q > 0 else small])
