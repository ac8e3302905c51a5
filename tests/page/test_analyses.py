"""The page's draws, tornado, traces, budget and league table, against the commands'."""

import itertools
from random import Random

import pytest

import modelspec
from tests.support import SPECS, exactly, rows
from tests.support.pages import key_of
from tests.support.portfolios import rows_of, write_spec

THREE = [SPECS / f"{name}.mspec" for name in ("pph_oxytocin", "tuberculosis", "syphilis")]
DRAWN = """
model "Drawn" { currency: USD }
dim region = "north", "south"
dim stage = "early", "late"
param spread = 10%
param unit_cost = 50
param doses = 4
param price: USD = unit_cost * doses ~ gamma(se: 30)
param risk: probability = by region ("north": 0.2, "south": 0.3) ~ beta(se: spread * risk)
param mix: probability = by stage ("early": 0.7, "late": 0.3) ~ dirichlet(50 * mix, over: stage)
param effect = 0.5 ~ normal(se: 0.1)
param echo ~ normal(mean: effect, sd: 0.01)
param fee: USD = 10
param z ~ normal(mean: 0, sd: 1)
param tau = 0.01
param waste ~ normal(mean: 5 + tau * z, sd: 0.01)
param kept = exp(z)
outcome cost: USD
outcome qalys: qaly
strategy usual { qalys += 1 - risk }
strategy new { cost += price + fee + waste + kept; qalys += 1 - risk * echo * mix[stage: "early"] }
decision { cost: cost; effect: qalys; threshold: 2_000 }
indicator per_qaly = icer_of(incremental(cost), incremental(qalys))
indicator surprise = price - base_case(price)
"""


def estimates(reader, settings):
    reader.go({**settings, "tab": "uncertainty"})
    reader.wait()
    return reader.shown()


def assert_same_estimates(found, simulation, picked):
    compared = 0
    for row in rows(simulation.render("csv")):
        labels = {dim: row[dim] for dim in list(row)[1 : list(row).index("mean")] if row[dim]}
        if any(labels.pop(dim, label) != label for dim, label in picked.items()):
            continue
        key = key_of(row["name"], labels)
        for name, column in (
            (f"mean({key})", "mean"),
            (f"lower({key})", "lower"),
            (f"upper({key})", "upper"),
            (key, "mean"),
        ):
            if not isinstance(found.get(name, ""), str) and row[column]:
                assert found[name] == pytest.approx(float(row[column]), 1e-9, 1e-9), name
                compared += 1
    assert compared >= 6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "picked", "changes", "scenario"),
    [
        ("pph_oxytocin", {"country": "Peru"}, {"target": 0.95}, None),
        ("tuberculosis", {"country": "Peru"}, {"threshold": 800}, None),
        ("thr", {}, {"threshold": 2_200}, "men"),
        ("sick_sicker_age", {}, {}, None),
        ("transmission", {}, {}, None),
        ("oncology", {}, {"threshold": 25_000}, None),
    ],
)
def test_the_draws_are_those_of_psa_under_the_same_changes(name, picked, changes, scenario, opened):
    loaded = modelspec.load(path := SPECS / f"{name}.mspec")
    scenario = scenario and next(iter(loaded._spec.scenarios))
    modelspec.app(path, "page.html", cards=False, draws=130, seed=7, confidential=True)
    reader = opened("page.html")
    found = estimates(reader, {**picked, **changes, **({"scenario": scenario} if scenario else {})})
    assert not reader.page.locator("#held").count()
    assert any(key.startswith("p_best") for key in found)
    assert_same_estimates(found, loaded.psa(changes, scenario=scenario, draws=130, seed=7), picked)


def fixed(value):
    return f"{value} ~ normal(mean: {value}, sd: 0)"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "held", "changes"),
    [
        ({"fee": 30}, [], {"fee": 30}),
        ({"price": 260}, ["price"], {"price": fixed(260)}),
        # Its draws are around its old value, so they would hide the change.
        ({"doses": 6}, ["price"], {"price": fixed(300)}),
        ({"spread": 0.2}, ["risk"], {"risk": "~normal(se: 0)"}),
        ({"risk[south]": 0.4}, ["risk (south)"], {}),
        ({"effect": 0.6}, ["effect", "echo"], {"effect": fixed(0.6), "echo": fixed(0.6)}),
        # Its mean is the same where z has its base value, and another in every draw.
        ({"tau": 1}, ["waste"], {"tau": 1, "waste": "~normal(mean: 5 + tau * z, sd: 0)"}),
        ({"kept": 1.5}, ["kept"], {"kept": 1.5}),
        ({"mix[late]": 0.25}, ["mix"], {"mix": "~normal(se: 0)"}),
    ],
)
def test_an_input_that_a_change_reaches_is_held_fixed_and_named(page_of, typed, held, changes):
    loaded, reader = page_of(DRAWN, draws=200)
    found = estimates(reader, {"region": "north", **typed})
    assert reader.page.locator("#held li").all_inner_texts() == held
    assert_same_estimates(found, loaded.psa(changes, draws=200, seed=1), {"region": "north"})


@pytest.mark.slow
def test_draws_that_a_change_breaks_give_no_results(page_of):
    text = """
    param a: probability = 0.4 ~ beta(se: 0.05)
    param k = 1
    let p: probability = a * k
    indicator it = p
    indicator own = a
    """
    loaded, reader = page_of(text, draws=200)
    failing = int((loaded.psa(draws=200, seed=1).samples("own").values * 2.2 > 1).sum())
    assert 0 < failing < 200
    assert estimates(reader, {"k": 2.2}) == {}
    assert f"{failing} of the 200 simulations have no result" in reader.text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "picked", "changes"),
    [
        ("pph_oxytocin", {"country": "Chile"}, {"target": 0.97}),
        ("hiv", {}, {"threshold": 9_000}),
        ("thr", {}, {}),
    ],
)
def test_the_tornado_has_the_widest_bars_of_dsa(name, picked, changes, opened):
    modelspec.app(path := SPECS / f"{name}.mspec", "page.html", cards=False, draws=0)
    (reader := opened("page.html")).go({**picked, **changes})
    reader.wait()
    found = list(reader.shown("#tornado").values())
    swings = rows(modelspec.load(path).dsa(changes, where=picked).render("csv"))
    ends = [
        [float(row[key]) for key in ("at_low", "at_high", "value")]
        for row in swings
        if row["at_low"] and row["at_high"]
    ]
    widest = sorted(ends, key=lambda own: min(own) - max(own))[:12]
    assert sorted(found) == exactly(sorted(x for own in widest for x in own[:2]))


@pytest.mark.slow
def test_a_bar_names_its_ends_and_an_end_that_breaks_the_model_is_named(page_of):
    text = """
    param p: probability = 0.9 { label: "Uptake" }
    param q = 2 { range: 1, 5 }
    let all: probability = p + 0.05
    indicator it = q * all
    """
    _, reader = page_of(text)
    reader.wait()
    shown = reader.shown("#tornado")
    assert [shown["low(q)"], shown["high(q)"], shown["low(p)"]] == exactly([0.95, 4.75, 2 * 0.77])
    assert "no result at one end of: Uptake" in reader.text("#tornado")


@pytest.mark.slow
def test_shares_that_make_room_keep_the_sum_that_the_reader_left(page_of):
    text = """
    dim s = "x", "y"
    param share ~ dirichlet(by s ("x": 5, "y": 5), over: s)
    indicator it = sum(share)
    """
    _, reader = page_of(text, "share[x]=0.7")
    reader.wait()
    assert "No input that was varied moves this result." in reader.text("#tornado")


@pytest.mark.slow
def test_strategies_that_tie_in_every_draw_have_no_winner(page_of):
    text = """
    param price = 9 ~ gamma(se: 1)
    outcome cost: USD
    outcome qalys: qaly
    strategy a { cost += price; qalys += 1 }
    strategy b { cost += price; qalys += 1 }
    decision { cost: cost; effect: qalys; threshold: 1 }
    """
    _, reader = page_of(text, draws=20)
    estimates(reader, {})
    assert "“a” and “b” are equally often the best choice" in reader.text("#conclusion")


@pytest.mark.slow
def test_the_draws_in_which_curves_cross_are_counted_as_psa_counts_them(page_of):
    text = """
    param progression = 0.5 ~ gamma(se: 0.1)
    param mortality = 0.35 ~ gamma(se: 0.07)
    outcome years: life_years { discount: 0% }
    partition cancer {
      cycle: 1 year; horizon: 9 years; count: end; crossing: cap
      state free { until: exponential_curve(rate: progression); years += 1 per year }
      state progressed { until: exponential_curve(rate: mortality) }
      state dead: death
    }
    strategy usual { -> cancer }
    """
    loaded, reader = page_of(text, draws=250)
    estimates(reader, {})
    found = rows(loaded.psa(draws=250, seed=1).render("csv"))
    (share,) = (float(row["mean"]) for row in found if row["name"].startswith("p_crossing"))
    assert f"lowers it, in {round(250 * share)} of the 250 simulations." in reader.text()


def test_the_trace_is_that_of_eval(opened):
    modelspec.app(path := SPECS / "hiv.mspec", "page.html", cards=False, draws=0)
    reader = opened("page.html", "rr=0.6")
    reader.page.click("#trace-table")
    reader.page.wait_for_selector("#trace table")
    found = reader.page.eval_on_selector_all(
        "#trace td data", "all => all.map(x => Number(x.value))"
    )
    traced = rows(modelspec.load(path).trace({"rr": 0.6}).render("csv"))
    assert found == exactly([float(row["value"]) for row in traced if row["name"] == "occupancy"])


@pytest.mark.slow
def test_the_budget_on_the_screen_is_the_engines(opened):
    modelspec.app(
        path := SPECS / "oncology.mspec", "page.html", cards=False, draws=0, confidential=True
    )
    reader = opened("page.html")
    found = reader.page.eval_on_selector_all(
        "#budget td data", "all => all.map(x => Number(x.value))"
    )
    results = modelspec.load(path).evaluate()
    names = ("budget_without", "budget_with", "budget_impact")
    years = itertools.chain(*zip(*(results[name].values for name in names), strict=True))
    assert found == exactly([*years, *(float(results[f"total({name})"]) for name in names)])


def assert_same_league(reader, report):
    found = [row for row in reader.rows() if row["status"]]
    gains, costs = rows_of(report, "gain"), rows_of(report, "net_cost")
    keys = ("model", "strategy", "rank", "status")
    assert [[row[key] for key in keys] for row in found] == [
        [row[key] for key in keys] for row in gains
    ]
    for key, wanted in (("gain", gains), ("net_cost", costs)):
        assert [float(row[key]) for row in found] == exactly(
            [float(row["value"]) for row in wanted]
        )


@pytest.mark.slow
def test_the_league_table_is_that_of_compare_under_changed_inputs(opened):
    modelspec.app(THREE, "page.html", inflate={2023: 0.057}, cards=False, draws=0)
    reader = opened("page.html")
    for country, changes in [
        ("Peru", {}),
        ("Brazil", {"pph_oxytocin:programme_cost": 4e6, "discount_rate": 0.02}),
        ("Uruguay", {"tuberculosis:discount_rate": 0.08}),
    ]:
        reader.go({"country": country, **changes})
        report = modelspec.compare(
            THREE, changes, where={"country": country}, inflate={2023: 0.057}
        )
        assert_same_league(reader, report)
    assert "Not in this table, for lack of results here: Oxytocin" in reader.text()


@pytest.mark.slow
def test_any_costs_and_gains_are_ranked_as_compare_ranks_them(opened):
    options = [(f"c{i}", f"g{i}") for i in range(3)]
    more = "\n".join(f"param {name} = 1" for own in options for name in own)
    specs = [write_spec(name, options, more=more) for name in "ab"]
    modelspec.app(specs, "page.html", cards=False, draws=0)
    reader, random = opened("page.html"), Random(1)
    for _ in range(25):
        changes = {f"{m}:{x}": random.randint(-2, 4) for m in "ab" for own in options for x in own}
        reader.go(changes)
        assert_same_league(reader, modelspec.compare(specs, changes))


@pytest.mark.slow
def test_indicators_stand_in_for_a_missing_decision(opened):
    first = write_spec("a")
    (second := first.with_stem("b")).write_text(
        'model "B" { currency: USD 2025 }\nparam n = 5\n'
        "indicator spent: USD 2025 = 600 / n { scale: per_person }\n"
        "indicator won: qaly = 1 { scale: per_person }"
    )
    named = {"cost": "b:spent", "gain": "b:won"}
    modelspec.app([first, second], "page.html", cards=False, draws=0, **named)
    (reader := opened("page.html")).go({"b:n": 10})
    assert_same_league(reader, modelspec.compare([first, second], {"b:n": 10}, **named))
    assert reader.shown()["ratio[b]"] == 60
