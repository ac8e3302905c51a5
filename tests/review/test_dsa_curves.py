"""`dsa` and `threshold` on a partition, against its sums written out."""

import math

import pytest

from modelspec import ModelError
from tests.support import exactly, rows

MODEL = """
model "Yearly" { discount: 0% }
param years_run: years = 6 { range: 4, 10 }
param gap: years = 2 { range: 1, 3 }
param hr: ratio = 0.8 { range: 0.2, 1 }
param price: USD = 1000
param step: years = 1 { range: 1, 2 }
outcome cost: USD { categories: drug }
outcome ly: life_years
let pfs = exponential_curve(rate: 0.5)
let os = max_hazard(exponential_curve(rate: 0.2), weibull_curve(shape: 2, scale: 6), step: step)
partition m(own, dose) {
  cycle: 1 year; horizon: years_run; count: start; crossing: cap
  state free { until: own; cost.drug += dose every gap }
  state ill { until: os }
  state dead: death
  while free { ly += 1 per year }
}
strategy usual { -> m(pfs, 0) }
strategy new { -> m(apply_hr(pfs, hr), price) }
decision { cost: cost; effect: ly; threshold: 2_000 }
"""
NO_RULE = MODEL.replace("; crossing: cap", "")


def free(year, hr=0.8, step=1):
    rises = (max(0.2 * step, (2 * k + 1) * step**2 / 36) for k in range(year // step + 1))
    cumulative = sum(rise * min(year / step - k, 1) for k, rise in enumerate(rises))
    return min(math.exp(-0.5 * hr * year), math.exp(-cumulative))


def drug(years_run=6, gap=2, price=1000, **curves):
    return price * sum(free(year, **curves) for year in range(0, years_run, gap))


def test_each_bar_of_a_category(model):
    found = model(MODEL).dsa(on="cost.drug", where={"strategy": "new"})
    ends = {"years_run": (4, 10), "gap": (1, 3), "hr": (0.2, 1), "price": (800, 1200)}
    bars = {row["parameter"]: row for row in rows(found.render("csv"))}
    for name, both in ends.items():
        results = [float(bars[name][end]) for end in ("at_low", "at_high")]
        assert results == exactly([drug(**{name: end}) for end in both])


def test_the_step_of_a_curve_is_varied(model):
    found = model(MODEL).dsa({"hr": 0.2}, on="ly", params=["step"], where={"strategy": "new"})
    (bar,) = rows(found.render("csv"))
    wanted = [sum(free(year, 0.2, step) for year in range(6)) for step in (1, 2)]
    assert [float(bar["at_low"]), float(bar["at_high"])] == exactly(wanted)
    assert wanted[0] != wanted[1]


def test_a_grid_of_the_horizon_and_the_interval(model, cli):
    model(MODEL)
    flags = "--grid years_run gap --steps 3 --on cost.drug --where strategy=new --format csv"
    found = [float(row["value"]) for row in rows(cli("dsa", "m.mspec", *flags.split()).stdout)]
    assert found == exactly([drug(years, gap) for years in (4, 7, 10) for gap in (1, 2, 3)])


def test_an_end_at_which_the_rule_acts_is_named(model):
    (warning,) = model(MODEL).dsa().warnings
    most = max(math.exp(-0.1 * year) - free(year, 0.2) for year in range(7))
    assert warning.code == "W408" and warning.message.startswith("at the low end of `hr`")
    assert warning.message.endswith(f"by as much as {most:.3g}")


def test_with_no_rule_that_end_has_no_result(model):
    found = model(NO_RULE).dsa(params=["hr"])
    assert "`hr` has no result at its low end" in found.warnings[0].message
    assert [row["at_low"] for row in rows(found.render("csv"))] == [""]


def test_a_break_even_price(model):
    gain = sum(free(year) - free(year, 1) for year in range(6))
    (row,) = rows(model(MODEL).threshold("price").render("csv"))
    assert float(row["value"]) == pytest.approx(2000 * gain / drug(price=1), rel=1e-9)


def test_a_break_even_among_crossed_curves_is_warned_of(model):
    lower = {"exponential_curve(rate: 0.5)": "weibull_curve(shape: 0.5, scale: 1)"}
    level = sum(min(math.exp(-0.4 * math.sqrt(year)), free(year, 0)) for year in range(6))
    search = {"on": "ly", "equals": level, "where": {"strategy": "new"}}
    found = model(MODEL.replace(*lower.popitem())).threshold("hr", **search)
    assert float(rows(found.render("csv"))[0]["value"]) == pytest.approx(0.4, rel=1e-8)
    assert [w.code for w in found.warnings if "with `hr` at 0.4," in w.message] == ["W408"]


def test_a_search_that_crossing_curves_cut_short_is_warned_of(model):
    found = model(NO_RULE).threshold("hr", on="ly", equals=5, where={"strategy": "new"})
    assert ["may lie where the model has no result" in w.message for w in found.warnings] == [True]


@pytest.mark.parametrize("name", ["years_run", "gap", "step"])
def test_no_search_over_a_count_of_cycles_or_steps(model, name):
    with pytest.raises(ModelError, match="has no values in between"):
        model(MODEL).threshold(name)


FAMILIES = """
dim families = "a", "b"; dim term = 1 to 14
param family = "a"; param other_rate = 0.7
table v = "v.csv" by term
param b = -0.7 + 0 * term ~ multinormal(cov: v)
let pfs = by families (
  "a": weibull_curve(shape: exp(b[term: 1] + 0.7), scale: exp(-b[term: 2])),
  "b": exponential_curve(rate: other_rate * exp(b[term: 3])))[families: family]
"""
COVARIANCE = "\n".join(
    ",".join(
        map(str, [i or "term", *(j if not i else (1 + (i == j)) / 1000 for j in range(1, 15))])
    )
    for i in range(15)
)


@pytest.mark.parametrize(
    ("family", "varied"), [("a", {"b[term: 1]", "b[term: 2]"}), ("b", {"b[term: 3]", "other_rate"})]
)
def test_only_the_chosen_familys_coefficients_are_varied(model, family, varied):
    loaded = model(MODEL.replace("let pfs = exponential_curve(rate: 0.5)", FAMILIES), v=COVARIANCE)
    found = loaded.dsa({"family": f'"{family}"'})
    names = {row["parameter"] for row in rows(found.render("csv"))}
    assert names - {"years_run", "gap", "hr", "price", "step"} == varied
    assert "The bars ignore the correlations within b," in str(found)
