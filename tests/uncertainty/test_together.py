"""Features that are each right alone must still tell the truth when they are used together."""

from pathlib import Path

import openpyxl
import pytest

from tests.support import codes, exactly, rows

THREE = """
param price: USD = 300 ~ gamma(se: 30) { range: 200, 400 }
param gain = 0.2 ~ normal(se: 0.01)
param fee: USD = 0 { dsa: false; label: "Handling fee" }
outcome cost: USD
outcome q: qaly
strategy none { }
strategy a { cost += 100; q += 0.1 }
strategy b { cost += price + fee; q += gain }
decision { cost: cost; effect: q; threshold: 3000 }
scenario cheap { price = 250 }
indicator ratio = icer_of(incremental(cost), incremental(q))
"""
GROUPS = """
dim risk = "low", "high"
param share = by risk ("low": 75%, "high": 25%)
param gain = by risk ("low": 0.05, "high": 0.3) ~ gamma(se: 0.02)
outcome cost: USD
outcome q: qaly
strategy usual { }
strategy new { cost += 1000; q += gain }
strategy more { cost += 3000; q += 2 * gain }
decision { cost: cost; effect: q; threshold: 10_000; subgroups: risk; weights: share }
indicator own = net_benefit
"""


def warned(report):
    return [warning.code for warning in report.warnings]


def test_a_change_that_undoes_a_scenario_gets_a_warning(model):
    (warning,) = model(THREE).scenarios({"price": 280}).warnings
    assert (warning.code, warning.where) == ("W603", "scenario `cheap`")
    assert warned(model(THREE).scenarios({"price": "price * 1.1"})) == []


@pytest.mark.parametrize(("last", "warnings"), [(0.25, ["W602"]), (0.2, []), (0.19, [])])
def test_base_shares_from_a_table_must_sum_to_one(model, last, warnings):
    text = 'table t = "t.csv" by g { totals: none }\nparam s = t.s ~ dirichlet(t.n, over: g)\nindicator x = s'
    table = f"g,s,n\na,0.5,50\nb,0.3,30\nc,{last},20\n"
    assert warned(model(text, t=table).evaluate()) == warnings


def test_a_ratio_passes_no_level_by_becoming_dominated(model):
    found = model(THREE).threshold("gain", on="ratio", equals=3000, between=(-1, 1))
    values = [float(row["value"]) for row in rows(found.render("csv")) if row["strategy"] == "b"]
    assert values == exactly([300 / 3000])


def test_a_tornado_that_leaves_out_the_base_case_says_so(model):
    assert warned(model(THREE).dsa({"price": 500})) == ["W602"]
    assert warned(model(THREE).dsa({"price": 400})) == []


@pytest.mark.parametrize(
    "on", ['icer_of(cost - cost[strategy: "a"], q - q[strategy: "a"])', 'ratio[strategy: "a"]']
)
def test_a_ratio_with_its_own_pair_is_not_given_another(model, on):
    assert codes(lambda: model(THREE).dsa(on=on, compare=("none", "b"))) == ["E701"]


def test_a_formula_of_the_icer_in_each_draw_gets_a_warning(model):
    assert warned(model(THREE).psa(draws=50, seed=1)) == []
    text = THREE + 'indicator headline = icer[strategy: "b"]'
    assert warned(model(text).psa(draws=50, seed=1)) == ["W702"]


def test_an_interval_around_a_drawn_value_is_not_kept(model):
    text = "param unit = 100 ~ gamma(se: 30)\nparam x = 2 * unit ~ gamma(lower: 190, upper: 210)"
    found = model(text + "\nindicator y = x").psa(draws=50, seed=1)
    assert warned(found) == ["W601"] and found.samples("x").values.std() > 30


def test_a_pooled_workbook_has_every_subgroups_inputs(model):
    model(GROUPS).evaluate(where={"risk": "pooled"}).save("out.xlsx")
    cells = [row[:2] for row in openpyxl.load_workbook("out.xlsx")["Inputs"].values][1:]
    assert cells == [(name, risk) for name in ("share", "gain") for risk in ("low", "high")]


def test_an_indicator_has_no_pooled_label_to_watch(model):
    assert codes(lambda: model(GROUPS).dsa(on="own", where={"risk": "pooled"})) == ["E701"]


@pytest.mark.slow
def test_a_card_has_the_pooled_decisions_pictures(model):
    files = model(GROUPS).card_files("c.md", psa=True, draws=20, compare=("new", "more"))
    assert {"psa_plane_pooled", "psa_evpi_pooled"} <= {path.stem for path in files}


def test_a_card_names_what_its_tornado_leaves_out(model):
    assert "out of this analysis: Handling fee." in model(THREE).card(dsa=True)


def test_a_resampled_dimension_cannot_be_narrowed(model):
    text = 'table t = "t.csv" by run\nparam p ~ resample(t.x, over: run)\nindicator y = p'
    assert codes(lambda: model(text, t="run,x\n1,5\n2,7\n").evaluate(where={"run": 1})) == ["E701"]


@pytest.mark.slow
def test_a_picture_names_its_scenario_and_no_frontier_of_a_pair(model):
    model(THREE).psa(scenario="cheap", compare=("a", "b"), draws=20, seed=1).save_plots("out")
    drawn = Path("out/plane.svg").read_text(encoding="utf-8")
    assert "cheap" in drawn and "Frontier" not in drawn
