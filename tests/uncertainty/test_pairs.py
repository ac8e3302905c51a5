"""Every increment and ICER is of a named pair of strategies, in every analysis."""

import json
import pickle
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy import stats

from tests.support import codes, exactly, rows

# Net benefit is 0, 20,000 and 30,000. The ICER of b is 20,000, against a.
THREE = """
    model "Three" { currency: GBP }
    param qa = 1 ~ normal(se: 0.1) { range: 0.2, 1.2 }
    param qb = 2 ~ normal(se: 0.4) { range: 0.9, 2.1 }
    param price: GBP = 30_000 { range: 5_000, 40_000 }
    outcome cost: GBP
    outcome q: qaly
    strategy none { }
    strategy a { cost += 10_000; q += qa }
    strategy b { cost += price; q += qb }
    decision { cost: cost; effect: q; threshold: 30_000 }
    scenario dear { price = 45_000 }
"""
NO_THRESHOLD = """
    model "X" { currency: USD }
    param rr: ratio = 0.5
    param days = 3
    param price: USD = 10
    outcome cost: USD
    outcome dalys: daly
    strategy a { dalys += 1; cost += days }
    strategy b { dalys += rr; cost += price + days * rr }
    decision { cost: cost; effect: dalys }
    indicator programme: USD = 1000 * price
"""


def row(report, **keys):
    (found,) = (r for r in rows(report.render("csv")) if keys.items() <= r.items())
    return found


def words(report):
    return " ".join(str(report).split())


@pytest.mark.parametrize(
    ("on", "scale"),
    [("icer", 1), ("through", 1), ('icer[strategy: "b"]', 1), ("icer / 1000", 1e-3)],
)
def test_an_icer_keeps_its_comparator_through_a_tornado(model, on, scale):
    found = model(THREE + "let through = icer").dsa(on=on, where={"strategy": "b"})
    qa, qb, price = (row(found, parameter=name) for name in ("qa", "qb", "price"))
    assert float(qa["at_low"]) == exactly(scale * 20_000 / 1.8) and qa["against"] == "a"
    assert (qb["at_low"], qb["status_low"], price["status_low"]) == ("", "dominated", "dominant")
    assert "against a" in str(found) and "qb 0.9 2.1 dominated" in words(found)


def test_a_formula_of_icers_keeps_their_comparators_and_names_them(model):
    found = model(THREE).dsa(on='icer[strategy: "b"] - 1')
    assert float(row(found, parameter="qa")["at_low"]) == exactly(20_000 / 1.8 - 1)
    assert "b against a" in words(found)


def test_each_label_has_its_own_comparator(model):
    text = THREE.replace("cost += 10_000", 'cost += by k ("x": 10_000, "y": 25_000)')
    found = model(text + 'dim k = "x", "y"').dsa(on="icer", where={"strategy": "b"})
    assert found["against"].values.ravel().tolist() == ["a", "none"]
    assert found["at_high"].sel(parameter="qb").values.ravel().tolist() == exactly(
        [20_000 / 1.1, 30_000 / 2.1]
    )


def test_an_icer_keeps_its_comparator_in_a_grid_and_a_search(model):
    loaded = model(THREE)
    grid = loaded.grid("qa", "qb", on="icer", steps=2)
    assert grid["value"].sel(strategy="b", step_1=1, step_2=2).values == exactly(20_000 / 1.9)
    assert grid["status"].sel(strategy="b", step_1=2, step_2=1).values == "dominated"
    found = row(loaded.threshold("qa", on="icer", equals=12_000), strategy="b")
    assert (float(found["value"]), found["against"]) == (exactly(1 / 3), "a")


def test_compare_chooses_the_pair_in_a_tornado(model):
    loaded = model(THREE)
    found = loaded.dsa(compare=("a", "b"))
    assert {(r["strategy"], r["against"]) for r in rows(found.render("csv"))} == {("b", "a")}
    assert float(row(found, parameter="qa")["at_low"]) == exactly(30_000 * 1.8 - 20_000)
    assert "b against a" in str(found)
    assert json.loads(found.render("json"))["compare"] == ["a", "b"]
    for on, value in {"icer": 30_000 / 0.9, "q": 0.9, "net_benefit": -3_000}.items():
        found = loaded.dsa(on=on, compare=("none", "b"))
        assert float(row(found, parameter="qb")["at_low"]) == exactly(value)
    backwards = loaded.dsa(on="icer", compare=("b", "a"))
    assert "a against b. Base case: cheaper, less effective (20,000)" in str(backwards)


def test_compare_chooses_the_pair_in_a_grid_a_search_and_scenarios(model):
    loaded, pair = model(THREE), ("none", "b")
    grid = loaded.grid("qa", "price", steps=2, compare=pair)
    assert grid["value"].sel(strategy="b").values.tolist() == [[55_000, 20_000]] * 2
    found = row(loaded.threshold("price", compare=pair))
    assert [found[key] for key in ("before", "after", "value")] == ["b", "none", "60000.0"]
    assert float(loaded.threshold("price")["value"]) == exactly(40_000)
    found = loaded.scenarios(compare=("a", "b"))
    assert found["pairwise_icer"].values.tolist() == [[20_000, 35_000]]
    assert "b against the comparator, a" in str(found)


def test_the_increments_of_a_psa_have_their_intervals(model):
    found = model(THREE).psa(seed=1, draws=40_000, compare=("a", "b"), curves=True)
    sd = np.hypot(0.1, 0.4)
    gain = row(found, name="incremental_effect")
    assert [float(gain[key]) for key in ("mean", "lower", "upper")] == pytest.approx(
        stats.norm.ppf([0.5, 0.025, 0.975], 1, sd), abs=0.02
    )
    better = row(found, name="p_better")
    wanted = stats.norm.cdf(1 / 3 / sd)
    assert abs(float(better["mean"]) - wanted) < 4 * float(better["mc_se"]) < 0.01
    assert row(found, name="comparator")["mean"] == "a"
    assert row(found, name="curve(p_better)", threshold="30000")["mean"] == better["mean"]
    assert found["p_best"].labels["strategy"] == ("none", "a", "b")
    qa, qb = (found.samples(name).values for name in ("qa", "qb"))
    assert float(found["pairwise_icer"]) == exactly(20_000 / (qb - qa).mean())
    found.save("r.xlsx")
    assert "incremental_cost" in [c.value for c in openpyxl.load_workbook("r.xlsx")["Results"]["A"]]


@pytest.mark.parametrize(
    "command",
    [
        ["eval"],
        ["dsa"],
        ["dsa", "--scenarios"],
        ["threshold", "qa"],
        ["psa", "--draws", 9],
        ["card"],
    ],
)
def test_each_command_takes_a_pair(model, cli, command):
    model(THREE)
    run = cli(command[0], "m.mspec", *command[1:], "--compare", "a", "b")
    assert run.exit_code == 0 and re.search("comparator, a|b against a", run.stdout)
    assert "runner-up" not in run.stdout
    run = cli(command[0], "m.mspec", *command[1:], "--compare", "a", "bb")
    assert run.exit_code == 2 and "no strategy `bb`" in run.stderr


def test_a_chosen_pair_says_that_indicators_keep_their_comparator(model):
    found = model(THREE + "indicator extra = incremental(cost)").evaluate(compare=("a", "b"))
    assert "Indicators keep the model's own comparator, none." in str(found)
    assert float(found["extra"].sel(strategy="b")) == 30_000


def test_pairs_that_cannot_be_compared(model):
    loaded = model(THREE)
    for settings in (
        {"compare": ("a", "a")},
        {"compare": "a"},
        {"compare": ("a", "b"), "on": "price"},
        {"compare": ("a", "b"), "where": {"strategy": "a"}},
    ):
        assert codes(lambda settings=settings: loaded.dsa(**settings)) == ["E701"]
    undecided = model(THREE.replace("decision {", "# {"))
    for analysis in (undecided.dsa, undecided.psa, undecided.evaluate):
        assert codes(lambda analysis=analysis: analysis(compare=("a", "b"))) == ["E701"]


def test_the_real_contest_leads(model):
    loaded = model(THREE)
    printed = words(loaded.evaluate())
    assert "b a 20,000 1 10,000 20,000 per QALY gained" in printed
    for text in (printed, words(loaded.psa(draws=50, seed=1)), words(loaded.scenarios())):
        assert text.index("runner-up") < text.index("Against the comparator")
    tornado = loaded.dsa()
    assert (
        "b against the runner-up, a (per person). Base case: 10,000" in str(tornado).splitlines()[2]
    )
    contest = row(tornado, name="net_benefit_over_runner_up", parameter="qb")
    assert (contest["against"], float(contest["at_low"])) == ("a", exactly(-23_000))
    first_page, results = loaded.card().split("\n## Results\n\n")
    assert "Against a, the next cheapest on the frontier, it costs 20,000 GBP" in first_page
    assert "b against a: 20,000 GBP per QALY gained" in results.splitlines()[0]


def test_a_contest_with_the_comparator_is_shown_once(model):
    printed = str(model(THREE).dsa({"qa": 0.21}))
    assert printed.count("b against") == 1 and printed.index("b against") < printed.index(
        "a against"
    )


def test_a_twin_is_no_runner_up(model):
    found = model(THREE + "strategy twin { cost += price; q += qb }").evaluate()
    assert "b a 20,000 1 10,000" in words(found)


def test_a_pairwise_table_gives_the_pairwise_ratio(model):
    loaded = model(THREE)
    assert "50,000 per QALY gained, but extendedly dominated" in words(loaded.evaluate({"qa": 0.2}))
    found = loaded.evaluate({"price": 8_000})
    assert "10,000 per QALY gained, but dominated by b" in words(found)
    assert found["pairwise_icer"].values.tolist() == [10_000, 4_000]
    assert found["icer_against"].values.tolist() == ["", "", "none"]
    assert found["incremental_net_benefit"].values.tolist() == [20_000, 52_000]


@pytest.mark.slow
def test_a_decision_with_no_threshold_is_analysed_on_its_increments(model):
    loaded = model(NO_THRESHOLD)
    found = loaded.dsa()
    cost, gain = (row(found, name=f"incremental_{x}", parameter="rr") for x in ("cost", "effect"))
    assert [float(x["at_low"]) for x in (cost, gain)] == exactly([10 + 3 * 0.4 - 3, 0.6])
    assert "DALYs averted: b against a" in str(found) and "programme" not in str(found)
    assert row(found, name="programme", parameter="price")["at_low"] == "8000.0"
    assert found["at_low(incremental_effect)"].sel(strategy="b", parameter="rr").values == 0.6
    assert "Extra cost (USD): b against a" in str(loaded.grid("rr", "price"))
    assert "DALYs averted: b against a" in loaded.card(dsa=True)
    assert {path.stem for path in found.save_plots("p")} == {
        "tornado_extra_cost_b",
        "tornado_gain_b",
    }


@pytest.mark.slow
def test_the_new_rows_give_way_to_a_specs_own_names(model):
    text = NO_THRESHOLD.replace("programme", "incremental_cost") + 'dim comparator = "x"\n'
    loaded = model(text + 'dim against = "y"\nindicator pairwise_icer = 7')
    for found in (loaded.evaluate(), loaded.psa(draws=2, seed=1)):
        assert [float(found[name]) for name in ("incremental_cost", "pairwise_icer")] == [10_000, 7]
        assert [float(found[name]) for name in ("incremental_cost_", "pairwise_icer_")] == [8.5, 17]
        assert found.to_xarray()["comparator_"].values.tolist() == ["", "a"]
    found = loaded.dsa()
    assert row(found, name="incremental_cost", parameter="price")["value"] == "10000.0"
    assert row(found, name="incremental_cost_", parameter="price")["against_"] == "a"


def test_scenarios_share_their_draws(model):
    loaded = model(THREE)
    found = pickle.loads(pickle.dumps(loaded.psa_scenarios(draws=500, seed=3, evppi="qb")))
    for scenario in ("", "dear"):
        alone = loaded.psa(draws=500, seed=3, evppi="qb", scenario=scenario or None)
        own = [r for r in rows(found.render("csv")) if r.pop("scenario") == scenario]
        assert own == rows(alone.render("csv"))
    base, dear = found["incremental_net_benefit"].sel(strategy="b").values
    assert base - dear == exactly(15_000)
    assert found.to_xarray()["lower(q)"].dims == ("strategy", "scenario")
    assert "95% interval" in str(found) and "EVPPI of qb" in str(found)


def test_a_scenario_has_no_evppi_of_what_it_fixes(model):
    text = (
        THREE.replace("qa = 1 ~ normal(se: 0.1)", "qa ~ normal(1, 0.1)") + "scenario s { qa = 2 }"
    )
    found = model(text).psa_scenarios(draws=100, seed=1, evppi="all")
    assert np.isnan(found["evppi(qa)"].values).tolist() == [False, False, True]
    assert "EVPPI of qa" in str(found)


def test_psa_of_scenarios_on_the_command_line(model, cli):
    model(
        THREE.replace("qa = 1 ~ normal(se: 0.1)", "qa ~ normal(1, 0.1)") + "scenario s { qa = 2 }"
    )
    run = cli("psa", "m.mspec", "--scenarios", "--draws", 20, "-o", "all.xlsx")
    assert run.exit_code == 0 and Path("all.xlsx").exists() and "--seed" in run.stderr
    assert "W701" in run.stderr and "scenario `s`" in run.stderr
    for flag in (["--curves"], ["--scenario", "dear"], ["--save-draws", "d.csv"]):
        run = cli("psa", "m.mspec", "--scenarios", *flag)
        assert run.exit_code == 2 and flag[0] in run.stderr


@pytest.mark.parametrize(
    ("cost", "effect", "said"),
    [
        ("cost", "dalys", "It costs 8.5 USD more per person. DALYs averted: 0.5 per person."),
        ("both", "dalys; better: less", "It costs 17 USD more per person."),
        (
            "100 * cost",
            "100 * dalys; better: less",
            "It costs 850 USD more. Effect averted (unit): 50.",
        ),
    ],
)
def test_a_summary_says_per_person_only_if_that_is_so(model, cost, effect, said):
    text = NO_THRESHOLD.replace("cost: cost; effect: dalys", f"cost: {cost}; effect: {effect}")
    card = model(text + "let both = cost + undiscounted(cost)").card()
    assert said in card and "USD per " in card


def test_results_with_one_label_keep_their_own_rows(model):
    card = model("""
        dim k = "x", "y", "z"
        indicator a = 101 { label: "Saved" }
        indicator b = 202 { label: "Saved" }
        outcome n: count
        strategy s "Same" { n += by k ("x": 311, "y": 312, "z": 313) }
        strategy t "Same" { n += by k ("x": 411, "y": 412, "z": 413) }
        strategy u "Same" { n += 5 }
        strategy v "Same" { n += 6 }
    """).card()
    results = card.partition("## Results")[2].partition("## What")[0]
    assert all(f"| {number} |" in results for number in (101, 202, 311, 413, 5, 6))
