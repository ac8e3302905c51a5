"""The Monte Carlo errors in reports, and the warnings of what chance could change."""

import csv
import json
import math
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

import modelspec
from modelspec.report.noise import with_error
from modelspec.report.wording import Wording
from tests.individuals.reporting import estimate, model, noise_warnings, rows, said
from tests.support import ROOT, SPECS

# With 10,000 individuals, each error is a hundredth of a standard deviation.
NORMAL = """model "M" { currency: USD; discount: 0%; individuals: 10_000 }
param price = 100
param benefit = 1
param worth = 1_000
person base ~ normal(mean: 5_000, sd: 1_000)
person x ~ normal(mean: 0, sd: 30)
person y ~ normal(mean: 0, sd: 0.4)
outcome cost: USD
outcome qaly: qaly
strategy usual { cost += base; qaly += 10 }
strategy new { cost += base + price + x; qaly += 10 + benefit + y }
decision { cost: cost; effect: qaly; threshold: worth }
indicator ratio = icer_of(incremental(cost), incremental(qaly))
"""
THIRD = "strategy third { cost += base + 3 * price + x; qaly += 10 + 2 * benefit - y }\n"
RARE = """model "M" { currency: USD; discount: 0%; individuals: 2_000 }
param rr = 1
param risk = 0.1
outcome cost: USD
outcome qaly: qaly
markov m(treated) {
  cycle: 1 year; horizon: 2 years; count: end; start: well
  track doses = 0
  state well {
    qaly += 1 per year; cost += 10 * doses per year; set doses = doses + treated
    -> dead: risk * (if treated then rr else 1); -> well: rest
  }
  state dead: death
}
strategy usual { -> m(false) }
strategy new { -> m(true) }
decision { cost: cost; effect: qaly }
"""


def close_to(error):
    return approx(error, rel=0.04)  # an error is itself good to about 1%


@pytest.mark.parametrize(
    ("value", "error", "lang", "text"),
    [
        (112_345, 1_234, "en", "112,300 ± 1,200"),
        (112_345, 1_234, "es", "112.300 ± 1.200"),
        (0.50612, 0.000996, "pt", "0,5061 ± 0,0010"),
        (-0.0001, 0.5, "en", "0.00 ± 0.50"),
        (1.234567, 0, "en", "1.2346"),
    ],
)
def test_a_value_is_rounded_to_its_error(value, error, lang, text):
    assert " ".join(with_error(value, error, Wording(lang)).split()) == text


def test_errors_are_those_of_the_closed_forms():
    report = model(NORMAL).evaluate(show="price * 2")
    of_ratio = math.hypot(0.3, 100 * 0.004)
    for name, wanted in {
        "cost": 10.0,
        "incremental_cost": 0.3,  # and not that of the two costs together, which is 14
        "incremental_effect": 0.004,
        "incremental_net_benefit": math.hypot(0.3, 4),
        "pairwise_icer": of_ratio,
        "icer": of_ratio,
        "ratio": of_ratio,
    }.items():
        assert estimate(report, name=name, strategy="new")[1] == close_to(wanted), name
        assert float(report[f"mc_se({name})"].sel(strategy="new")) == close_to(wanted)
    assert estimate(report, name="qaly", strategy="usual") == (10, 0)
    assert estimate(report, name="price * 2") == (200, 0)
    assert not report.warnings
    assert re.search(
        r"Simulated: 10,000 individuals, with seed 1\..* new 5,\d\d\d ± 10 ", said(report)
    )
    assert "new is preferred" in said(report)


def test_the_memory_model_has_the_exact_errors_and_no_warning():
    with (ROOT / "tests/published/expected/microsim.csv").open() as file:
        exact = {
            row["quantity"]: float(row["value"])
            for row in csv.DictReader(file)
            if (row["variant"], row["strategy"], row["peer"]) == ("memory", "treatment", "exact")
        }
    report = modelspec.load(SPECS / "sick_sicker_memory.mspec", individuals=40_000).evaluate()
    names = {"cost": "cost", "qaly": "qalys"}
    names |= {"incremental_cost": "inc_cost", "incremental_effect": "inc_qalys"}
    for name, theirs in names.items():
        _, error = estimate(report, name=name, strategy="treatment")
        assert error == close_to(exact[f"sd_{theirs}"] / 200)
    assert not report.warnings


def test_any_pair_has_the_errors_of_its_own_increments():
    loaded = model(NORMAL + THIRD)
    report = loaded.evaluate(compare=("new", "third"))
    assert estimate(report, name="incremental_cost") == (approx(200), 0)
    assert estimate(report, name="incremental_effect")[1] == close_to(0.008)
    assert re.search(r"\d\d\d\.\d ± 1\.[56] against new", said(loaded.evaluate()))


def test_pooled_subgroups_share_their_individuals():
    text = NORMAL.replace("price + x", "price + x * sign").replace(
        "threshold: worth", "subgroups: sex; weights: half"
    )
    text += 'dim sex = "f", "m"\nlet sign = by sex ("f": 1, "m": -0.5)\n'
    report = model(text + 'let half = by sex ("f": 0.5, "m": 0.5)').evaluate()
    assert estimate(report, name="incremental_cost", sex="pooled")[1] == close_to(0.3 / 4)


def test_only_a_simulation_has_the_column_in_every_format():
    for settings, last in (({}, "value"), ({"individuals": 50}, "mc_se")):
        loaded = modelspec.load(SPECS / "sumatriptan.mspec", **settings)
        for report in (loaded.evaluate(), loaded.scenarios(), loaded.trace()):
            assert json.loads(report.render("json"))["columns"][-1] == last
            assert report.to_pandas().columns[-1] == last
            assert ("±" in said(report)) == bool(settings)
    loaded.evaluate().save("out.xlsx")
    assert "mc_se" in next(openpyxl.load_workbook("out.xlsx").worksheets[0].values)


def test_scenarios_have_errors_and_say_where_chance_decides():
    report = model(NORMAL + "scenario even { worth = 100 }").scenarios(show="ratio")
    assert estimate(report, name="cost", strategy="new", scenario="even")[1] == close_to(10)
    assert said(report).count("too close to tell") == 1
    assert [found.scenario for found in report.warnings] == ["even"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"benefit": 0}, "the difference in effect may be chance"),
        ({"price": 0}, "the difference in cost may be chance"),
        ({"price": 0, "benefit": 0}, "both differences may be chance"),
    ],
)
def test_a_ratio_whose_sign_is_unsure_gives_way_to_words(changes, words):
    report = model(NORMAL).evaluate(changes)
    assert words in said(report) and "ratio unclear (within chance)" in said(report)
    assert "per QALY gained At" not in said(report) and "domina" not in said(report)
    warnings = "\n".join(noise_warnings(report))
    assert "the sign of the ICER of `new` against `usual`" in warnings
    assert "the sign of `ratio`" in warnings


def test_no_strategy_is_preferred_by_a_lead_within_chance():
    report = model(NORMAL).evaluate({"worth": 100})
    assert "too close to tell apart" in said(report) and "new is preferred" not in said(report)
    assert len(noise_warnings(report)) == 1
    for lang, words in (("es", "no hay diferencia clara"), ("pt", "não há diferença clara")):
        assert words in said(report, lang)
    assert "W716" in model(NORMAL).card({"worth": 100})


def test_a_strategy_on_the_line_between_two_others_has_an_unsure_status():
    report = model(NORMAL + THIRD.replace("3 * price", "2 * price")).evaluate()
    assert noise_warnings(report) == [
        "with 10,000 individuals, chance could change the status of `new` on the frontier"
    ]
    assert "(chance could change this)" in said(report)
    assert not model(NORMAL + THIRD).evaluate().warnings


def test_many_labels_give_one_warning():
    text = NORMAL.replace("price + x", "price + x + 0 * site") + "dim site = 1 to 40"
    (warning,) = noise_warnings(model(text).evaluate({"worth": 100}))
    assert warning.endswith('for site "1" (and 39 more)')


@pytest.mark.parametrize(
    ("formula", "is_close"),
    [
        ('if cost[strategy: "usual"] > 5_000 then 1 else 0', True),
        ('if cost[strategy: "usual"] > 4_000 then 1 else 0', False),
        ("rank(qaly - by strategy ('usual': 0, 'new': 1), over: strategy)".replace("'", '"'), True),
        ("rank(qaly, over: strategy)", False),
    ],
)
def test_a_value_that_jumps_does_not_pass_for_exact(formula, is_close):
    assert len(noise_warnings(model(NORMAL).evaluate(show=formula))) == is_close


def test_an_increment_that_few_individuals_make_is_warned_of():
    few = noise_warnings(model(RARE).evaluate({"rr": 0.99}))  # about four of them differ
    assert any("only a handful" in x and "the gain of `new`" in x for x in few)
    assert not model(RARE).evaluate({"rr": 0.5}).warnings


def test_an_increment_of_0_is_exact_only_if_the_formulas_agree():
    report = model(RARE).evaluate({"rr": 0.999_999})
    assert any(
        "none of the 2,000 individuals differs in `qaly`" in x for x in noise_warnings(report)
    )
    assert "0 ± ?" in said(report) and "dominated" not in said(report)
    assert rows(report, name="incremental_effect")[0]["mc_se"] == ""
    same = model(RARE).evaluate()
    assert not same.warnings and "dominated" in said(same)


def test_split_outcomes_have_the_errors_of_proportions():
    report = model(RARE, individuals=10_000).evaluate({"rr": 0.5}, by=["state", "year"])
    (row,) = rows(report, name="qaly", strategy="new", state="well", year=1)
    # One in twenty lives only if treated.
    assert float(row["mc_se"]) == approx(math.sqrt(0.95 * 0.05) / 100, rel=0.08)
    assert float(row["incremental_mc_se"]) == approx(math.sqrt(0.95 * 0.05) / 100, rel=0.08)
    whole = model(RARE, individuals=10_000).evaluate({"rr": 0.5})
    total = rows(report, name="total(qaly)", strategy="new")[0]
    assert float(total["incremental_mc_se"]) == approx(
        estimate(whole, name="incremental_effect")[1]
    )
    assert re.search(
        r"Total 1\.[67]\d+ ± 0\.006\d 1\.8\d+ ± 0\.00\d\d 0\.1\d+ ± 0\.00\d\d 100\.0%", said(report)
    )


@pytest.mark.slow
def test_errors_of_shares_and_budgets_match_their_spread_over_seeds():
    text = RARE + (
        'budget { years: 3; every: 1 year; entering: 1_000; without: by strategy ("usual": 1, "new": 0)\n'
        'with: by strategy ("usual": 0.5, "new": 0.5); cost: cost }'
    )
    found = []
    for seed in range(30):
        loaded = model(text, individuals=500, seed=seed)
        split = loaded.evaluate({"rr": 0.3}, by="year")
        (row,) = rows(split, name="qaly", strategy="new", year=1)
        budget = estimate(loaded.evaluate({"rr": 0.3}), name="total(budget_impact)")
        found.append([(float(row["share"]), float(row["share_mc_se"])), budget])
    values, errors = np.moveaxis(found, -1, 0)
    # The spread of thirty values is good to 13%.
    assert values.std(0, ddof=1) == approx(errors.mean(0), rel=0.4)


def test_a_failed_check_gives_the_error():
    (check,) = model(NORMAL + 'expect cost[strategy: "usual"] == 5_100 +- 1').check()
    assert re.search(
        r"\(Monte Carlo error (10|9\.\d)\), and the right is 5", check.diagnostic.message
    )


def test_a_league_table_has_the_errors_of_its_simulated_members():
    model(NORMAL, "a.mspec")
    model(NORMAL.replace("benefit = 1", "benefit = 0").replace('"M"', '"N"'), "b.mspec")
    report = modelspec.compare([Path("a.mspec"), Path("b.mspec")])
    (row,) = (x for x in rows(report, name="net_cost") if x["model"].startswith("a"))
    assert float(row["mc_se"]) == close_to(0.3)
    assert re.search(r"\d\d\.\d\d ± 0\.(29|30|31)", said(report)) and "unclear" in said(report)
    assert noise_warnings(report)


def test_a_decision_that_reads_a_close_test_is_warned_of():
    weighted = 'effect: qaly * (if cost[strategy: "usual"] > 5_000 then 1.2 else 1); better: more'
    (warning,) = noise_warnings(model(NORMAL.replace("effect: qaly", weighted)).evaluate())
    assert "a test that the decision reads" in warning


def test_a_rare_death_that_nobody_had_leaves_no_winner(model):
    text = """model "Rare" { discount: 0%; individuals: 200 }\noutcome cost: USD\noutcome q: qaly
        strategy usual { cost += 2; q += 30 }
        strategy new { cost += 1; dies: 0.00001; lives: rest { q += 30 } }
        decision { cost: cost; effect: q; threshold: 50_000 }"""
    said = " ".join(str(model(text).evaluate()).split())
    assert "new is preferred" not in said and "0 ± ?" in said


@pytest.mark.parametrize(
    ("formula", "is_warned"),
    [
        ("floor(2 * x)", True),
        ("round(x / 10, 1)", True),
        ("floor(x)", False),
        ("round(2 * x)", False),
    ],
)
def test_a_rounded_mean_near_its_step_is_warned_of(model, formula, is_warned):
    text = f"""model "M" {{ individuals: 2_000 }}\noutcome x: count\nindicator y = {formula}
        strategy s {{ a: 50% {{ x += 1 }}; b: rest }}"""
    assert [found.code for found in model(text).evaluate().warnings] == ["W716"] * is_warned
