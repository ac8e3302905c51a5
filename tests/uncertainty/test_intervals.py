"""Warnings where a distribution is at odds with its interval or its base, and what tables show."""

import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from scipy import stats

import modelspec
from tests.support import BUNDLED, ROOT, each_spec, exactly, rows

LOPSIDED = """
    param hr: ratio = 0.9 ~ lognormal(lower: 0.54, upper: 0.86)
    param c: GBP = 1000 ~ gamma(lower: 600, upper: 3000)
    param p: probability = 0.03 ~ beta(lower: 0.01, upper: 0.12)
    indicator x: GBP = hr * c * p
"""
CHANGED = """
    dim sex = "f", "m"
    param hr: ratio = 0.68 ~ lognormal(lower: 0.54, upper: 0.86)
    param c: GBP = 100 ~ normal(se: 10)
    param u = by sex ("f": 2, "m": 4) ~ uniform(0, 2 * u)
    param exact = 5 ~ gamma(se: 0)
    param twice = 2 * c ~ normal(se: 10)
    indicator a = hr * twice * u * exact
    scenario nma { hr = 0.8; u[sex: "m"] = 9 }
"""


def warned(report):
    return [(warning.code, warning.span.line) for warning in report.warnings]


def card_row(card, name):
    line = next(line for line in card.splitlines() if line.startswith(f"| {name} "))
    return [cell.strip() for cell in line.split("|")[1:-1]]


def test_each_lost_interval_and_each_base_outside_its_own_is_warned_of(model, caplog):
    loaded, wanted = model(LOPSIDED), [("W602", 2), ("W601", 2), ("W601", 3), ("W601", 4)]
    loaded.card()
    assert caplog.text.count("warning W60") == 4
    assert warned(loaded.psa(draws=9, seed=1)) == warned(loaded.dsa()) == wanted
    assert "95% interval" not in str(loaded.dsa())
    assert {row["basis"] for row in rows(loaded.dsa().render("csv"))} == {"draws"}


@pytest.mark.parametrize(
    ("written", "wanted"),
    [
        ("= 0.68 ~ lognormal(lower: 0.54, upper: 0.86)", []),
        ("= 0.97 ~ lognormal(lower: 0.95, upper: 1.00)", []),
        ("= 0.99 ~ beta(lower: 0.98, upper: 0.99)", []),
        ("= 0.85 ~ beta(lower: 0.84, upper: 0.87)", []),
        ("= 0.2 ~ beta(lower: 0.1, upper: 0.3)", []),
        ("= 1000 ~ gamma(lower: 500, upper: 1500)", []),
        ("= 1 ~ lognormal(lower: 1, upper: 1)", []),
        ("= 0.2 ~ beta(lower: 0.1, upper: 0.4)", ["W601"]),
        ("= 100 ~ gamma(lower: 50, upper: 200)", ["W601"]),
        ("= 0.68 ~ normal(lower: 0.3, upper: 1.5)", ["W601"]),
        ('= 1000 ~ gamma(lower: 600, upper: 3000, fit: "interval")', []),
        ('= 500 ~ gamma(lower: 600, upper: 3000, fit: "interval")', ["W602"]),
        ("= 1 ~ beta(200, 3)", []),
        ("= 0.02 ~ beta(2, 98)", []),
        ("= 1 ~ lognormal(0, 2)", []),
        ("= 1 ~ triangular(1, 1, 9)", []),
        ("= 3.5% ~ uniform(0, 4%)", []),
        ("= 5 ~ uniform(0, 4)", ["W602"]),
        ("= 0.15 ~ beta(10, 90)", ["W602"]),
        ("= 0.99 ~ beta(950, 50)", ["W602"]),
        ("= 50 ~ gamma(shape: 100, rate: 0.5)", ["W602"]),
    ],
)
def test_what_is_only_rounded_or_nearly_kept_is_quiet(model, written, wanted):
    found = model(f"param x {written}\nindicator y = x").dsa()
    assert [warning.code for warning in found.warnings] == wanted


def test_a_base_that_other_data_move_is_warned_of(model):
    text = 'table t = "t.csv" by g\nparam p: probability = t.p ~ beta(10, 90)\nindicator i = p'
    loaded = model(text, t="g,p\nA,0.1\nB,0.1", u="g,p\nA,0.1\nB,0.5")
    assert loaded.psa(draws=9, seed=1).warnings == ()
    (warning,) = modelspec.load("m.mspec", data={"t": "u.csv"}).psa(draws=9, seed=1).warnings
    assert (warning.code, warning.where) == ("W602", 'g "B"')
    assert "is 0.5, but its draws have the mean 0.1" in warning.message


def test_a_base_that_another_change_moves_out_of_its_interval_is_warned_of(model):
    text = "param a = 10\nparam b = 10 * a ~ normal(lower: 80, upper: 120)\nindicator y = b"
    found = model(text).psa({"a": 20}, draws=9, seed=1).warnings
    assert [(w.code, w.where) for w in found] == [(c, "after `a = 20`") for c in ("W602", "W601")]


@pytest.mark.parametrize("spec", each_spec(BUNDLED))
def test_no_bundled_spec_gets_these_warnings(spec, caplog):
    modelspec.load(spec).check()
    assert "W60" not in caplog.text


@pytest.mark.slow
def test_eval_does_not_wait_for_scipy(model):
    model(LOPSIDED + 'param f = 2 ~ gamma(lower: 1, upper: 5, fit: "interval")\nindicator y = f')
    spec = str(Path("m.mspec").absolute())
    script = (
        f"import modelspec, sys; modelspec.load({spec!r}).evaluate(); print('scipy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout == "False\n"


def test_a_card_lists_as_drawn_only_what_is_drawn(model):
    card = model(CHANGED).card(scenario="nma", psa=True, draws=9)
    assert card_row(card, "hr")[2:] == ["Held fixed", "Changed for this card", ""]
    assert card_row(card, "c")[2::2] == ["`normal(se: 10)`", "80.4 to 120 GBP"]
    assert card_row(card, "u")[2::2] == ["uniform (f); Held fixed (m)", "0.1 to 3.9"]
    assert card_row(card, "`u`")[-1] == "`uniform(0, 2 * u)`"  # in the annex
    assert card_row(card, "exact")[2] == "Held fixed"
    assert card_row(card, "twice")[4] == "180 to 220 (with the other inputs at their base values)"
    assert "lognormal" not in card
    card = model(CHANGED).card(["hr = 0.8 ~ uniform(0.6, 1)"], lang="es")
    assert card_row(card, "hr")[2::2] == ["`uniform(0.6, 1)`", "0,61 a 0,99"]


def test_a_distribution_that_cannot_exist_is_not_said_to_be_held_fixed(model):
    card = model("param p = 0.5 ~ beta(se: 0.1)\nindicator y = p").card({"p": 0})
    assert card_row(card, "p")[2:] == ["`beta(se: 0.1)`", "Changed for this card"]


def test_a_workbook_lists_as_drawn_only_what_is_drawn(model):
    model(CHANGED).evaluate(scenario="nma").save("out.xlsx")
    header, *lines = openpyxl.load_workbook("out.xlsx")["Inputs"].values
    assert header[-5:] == ("standing", "source", "lower", "upper", "note")
    sheet = {line[:2]: dict(zip(header, line, strict=True)) for line in lines}
    for held in (sheet["hr", None], sheet["u", "m"]):
        assert (held["distribution"], held["lower"], held["note"]) == (None, None, "Held fixed")
    assert sheet["u", "f"]["distribution"] == "uniform(0, 2 * u)"
    ends = [sheet["c", None][end] for end in ("lower", "upper")]
    assert ends == exactly(stats.norm(100, 10).ppf([0.025, 0.975]))


def test_a_table_is_credited_only_with_what_it_supplied(model):
    text = """
        source who "WHO"
        table t = "t.csv" by country { source: who }
        param goal = t.goal { user: true }
        param price = t.price
        param cited = t.price { source: who }
        indicator x = goal * price * cited
    """
    loaded = model(text, t="country,goal,price\nA,0.8,10", u="country,goal,price\nA,0.8,20")
    assert card_row(loaded.card(), "goal")[-1] == "Chosen by the user"
    assert "1" in card_row(loaded.card(), "price")[-1]
    assert "chosen by the user" in str(loaded.explain("goal"))
    replaced = modelspec.load("m.mspec", data={"t": "u.csv"}).card()
    assert card_row(replaced, "cited")[-1] == "Changed for this card"
