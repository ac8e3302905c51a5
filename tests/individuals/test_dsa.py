"""Tornadoes, grids and break-even values of simulated individuals, against closed forms."""

import math
from pathlib import Path

import pytest

import modelspec
from modelspec.backends.engine import BatchFunction
from modelspec.backends.engine.individuals.progress import watched_by
from tests.support import codes, rows

# A share `risk * (1 - rr)` is spared, and each of those gains a QALY.
TREE = """
model "Tree" { currency: USD; discount: 0% }
param risk: probability = 0.3
param rr = 0.6
param price: USD = 800
outcome cost: USD
outcome qaly: qaly
tree course(p) { ill: p { qaly += 0 }; well: rest { qaly += 1 } }
strategy usual { -> course(risk) }
strategy new { cost += price; -> course(risk * rr) }
decision { cost: cost; effect: qaly; threshold: 10000 }
"""
BASE = {"risk": 0.3, "rr": 0.6, "price": 800}
LIVES = """
model "Lives" { discount: 0% }
param years = 10
param most = 0.2
person hazard ~ uniform(min: 0, max: most)
outcome life: life_years
markov m {
  cycle: 1 year; horizon: years * 1 year; count: start; start: alive
  state alive { life += 1 per year; -> dead: hazard; -> alive: rest }
  state dead: death
}
strategy usual { -> m }
"""


def benefit(count, **changes):
    """The incremental net benefit, and its binomial error."""
    own = BASE | changes
    spared = own["risk"] * (1 - own["rr"])
    return 10_000 * spared - own["price"], 10_000 * math.sqrt(spared * (1 - spared) / count)


def load(text=TREE, individuals=4_000, seed=None):
    Path("m.mspec").write_text(text, encoding="utf-8")
    return modelspec.load("m.mspec", individuals=individuals, seed=seed)


def records(report):
    return rows(report.render("csv"))


def noise_warnings(report):
    return " ".join(found.message for found in report.warnings if found.code == "W716")


def test_each_end_of_a_bar_has_its_own_error():
    found = load().dsa()
    assert [row["basis"] for row in records(found)] == ["percent"] * 3
    for row in records(found):
        assert float(row["mc_se"]) == pytest.approx(benefit(4_000)[1], rel=0.06)
        for end in ("low", "high"):
            value, error = benefit(4_000, **{row["parameter"]: float(row[end])})
            assert float(row[f"at_{end}"]) == pytest.approx(value, abs=3 * error)
            assert float(row[f"mc_se_{end}"]) == pytest.approx(error, rel=0.15)


def test_a_horizon_and_a_person_s_argument_are_varied():
    def life(years=10, most=0.2):
        return sum((1 - (1 - most) ** (t + 1)) / (most * (t + 1)) for t in range(round(years)))

    found = records(load(LIVES).dsa())
    assert {row["parameter"] for row in found} == {"years", "most"}
    for row, end in ((row, end) for row in found for end in ("low", "high")):
        exact = life(**{row["parameter"]: float(row[end])})
        assert abs(float(row[f"at_{end}"]) - exact) < 3 * float(row[f"mc_se_{end}"]) < 0.3
    assert codes(lambda: load(LIVES).threshold("years", on="life", equals=5)) == ["E702"]


def test_an_end_at_which_an_individual_fails_has_no_result():
    found = load(LIVES.replace("most = 0.2", "most = 0.9")).dsa(params="most")
    assert "no result at its high end" in found.warnings[0].message
    assert [records(found)[0][key] for key in ("at_high", "mc_se_high")] == ["", ""]


def test_a_clear_tornado_has_no_warning():
    assert not noise_warnings(load(individuals=20_000).dsa({"price": 400}))


def test_a_change_of_decision_within_the_noise_is_named():
    model = load()
    gain = float(model.evaluate(show="incremental(qaly)")["incremental(qaly)"].sel(strategy="new"))
    found = model.dsa({"price": 10_000 * gain / 1.2}, params="price")
    assert noise_warnings(found) == "at an end of `price`, chance could change the decision"
    assert "other individuals could favour another strategy: price" in str(found)
    assert "decision in the base case" in noise_warnings(model.dsa({"price": 10_000 * gain}))


def test_a_ratio_that_could_flip_does_not_look_exact():
    found = load(individuals=100).dsa({"rr": 0.9}, on="icer", params="price")
    assert "chance could flip `icer` in the base case" in noise_warnings(found)
    assert str(found).count("000 ± ?") == 2


def test_a_bar_that_is_only_noise_is_named():
    text = """
    model "Noise" { discount: 0% }
    param spread = 1
    param rare: probability = 0.000001
    person luck ~ normal(mean: 0, sd: spread)
    outcome qaly: qaly
    strategy usual { qaly += 5 + luck; hit: rare { qaly += 1 }; missed: rest }
    """
    found = load(text).dsa()
    assert "the bars of `spread` are within the noise" in noise_warnings(found)
    assert "No effect among these individuals: rare." in str(found)


def test_a_grid_marks_the_points_that_chance_could_change():
    found = load().grid("rr", "price", steps=3)
    for row in records(found):
        if row["strategy"] == "new":
            value, error = benefit(4_000, rr=float(row["value_1"]), price=float(row["value_2"]))
            assert float(row["value"]) == pytest.approx(value, abs=3 * error)
            assert float(row["mc_se"]) == pytest.approx(error, rel=0.15)
    assert "at 1 of the grid's 9 points" in noise_warnings(found)
    assert str(found).count("new (?)") == 1


@pytest.mark.parametrize(
    ("name", "exact", "slope"),
    [("rr", 1 - 0.08 / 0.3, 3_000), ("risk", 0.2, 4_000), ("price", 1_200, 1)],
)
def test_a_break_even_value_has_the_error_of_the_result_over_its_slope(name, exact, slope):
    (row,) = records(load(individuals=10_000).threshold(name))
    error = benefit(10_000, **{name: exact})[1] / slope
    assert float(row["value"]) == pytest.approx(exact, abs=3 * error)
    assert float(row["mc_se"]) == pytest.approx(error, rel=0.3)


@pytest.mark.slow
def test_two_errors_cover_the_true_break_even_value():
    found = [records(load(individuals=1_000, seed=seed).threshold("rr")) for seed in range(60)]
    gaps = [abs(float(row["value"]) - (1 - 0.08 / 0.3)) / float(row["mc_se"]) for (row,) in found]
    assert sum(gap < 2 for gap in gaps) >= 52
    assert sum(gap < 1 for gap in gaps) <= 50


def test_a_level_of_a_ratio_is_found():
    (row,) = records(load().threshold("price", on="icer", equals=20_000))
    assert (row["before"], row["after"], row["jump"]) == ("below", "above", "0")
    assert abs(float(row["value"]) - 2_400) < 3 * float(row["mc_se"]) < 400


def test_a_third_strategy_between_two_is_found():
    third = "strategy best { cost += 3 * price; -> course(0) }\n"
    found = records(
        load(TREE + third, 20_000).threshold("risk", {"price": 100, "rr": 0.5}, between=(0, 1))
    )
    assert [(row["before"], row["after"]) for row in found] == [("usual", "new"), ("new", "best")]
    for row, exact in zip(found, (0.02, 0.04), strict=True):
        assert abs(float(row["value"]) - exact) < 3 * float(row["mc_se"]) < 0.01


def test_a_jump_of_the_model_is_no_noise():
    text = TREE.replace("cost += price", "cost += if price > 1234 then 5000 else 0")
    _, row = records(load(text).threshold("price", on="incremental(cost)", equals=100))
    assert (float(row["value"]), row["jump"]) == (pytest.approx(1_234, abs=0.1), "1")


def test_noise_alone_makes_no_break_even_value():
    text = TREE.replace("cost += price; -> course(risk * rr)", "-> other(risk)")
    text += "tree other(p) { well: 1 - p { qaly += 1 }; ill: rest }\n"
    found = load(text).threshold("risk")
    assert [row["value"] for row in records(found)] == [""]
    assert "may have been missed" in noise_warnings(found)
    assert "No break-even value of risk stands out from the noise." in str(found)


def test_a_search_needs_few_simulations(monkeypatch):
    sizes, run = [], BatchFunction.run
    monkeypatch.setattr(BatchFunction, "run", lambda *a: sizes.append(a[-1]) or run(*a))
    load().threshold("risk")
    assert sum(sizes) < 50


def test_progress_covers_all_the_runs():
    seen = []
    with watched_by(lambda *pair: seen.append(pair)):
        load().dsa()
    assert [done // 4_000 for done, count in seen if count == 6 * 4_000] == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("lang", ["en", "es", "pt"])
def test_every_report_states_its_individuals_and_errors(lang):
    model = load(seed=77)
    for report in (model.dsa(), model.grid("rr", "price", steps=2), model.threshold("price")):
        text = report.render(lang=lang)
        assert ("4,000" if lang == "en" else "4.000") in text
        assert " 77." in text
        assert " ± " in text


def test_the_arrays_hold_the_errors_that_the_tables_do(model):
    loaded = model("""model "M" { individuals: 500 }\nparam p = 0.3 { range: 0.2, 0.4 }\nparam c = 10
        outcome x: USD\nstrategy s { hit: p { x += c }; miss: rest }""")
    for found in (
        loaded.dsa(on="x"),
        loaded.grid("p", "c", on="x", steps=2),
        loaded.threshold("c", on="x", equals=4),
    ):
        table = found.to_pandas()
        columns = [name for name in table if name.startswith("mc_se")]
        assert columns
        for name in columns:
            assert set(found[name].values.ravel()) == set(table[name])
