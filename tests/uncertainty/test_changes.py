"""Changes that bring a distribution, and changes that seem not to do what was meant."""

import numpy as np
import pytest

from tests.support import codes, exactly, failure, rows

INPUTS = """
    dim sex = "f", "m"
    param hr: ratio = 0.68 ~ lognormal(lower: 0.54, upper: 0.86)
    param p ~ beta(10, 90)
    param price: GBP = 100
    param c = by sex ("f": 10, "m": 20) ~ uniform(c - 1, c + 1)
    indicator y = hr * p * price * c
    scenario nma { hr = 0.8 ~ lognormal(lower: 0.6, upper: 1.07) }
"""
SHARES = """
    dim to = "a", "b", "c"
    param p ~ dirichlet(by to ("a": 6, "b": 3, "c": 1), over: to)
    indicator y = p
"""


def warned(report):
    return [warning.code for warning in report.warnings]


def test_a_change_gives_the_draws_that_the_declaration_would(model):
    changed = model(INPUTS).psa(scenario="nma", draws=50, seed=1)
    declared = INPUTS.replace("0.68", "0.8").replace("0.54", "0.6").replace("0.86", "1.07")
    assert np.array_equal(changed.samples("y"), model(declared).psa(draws=50, seed=1).samples("y"))
    assert changed.warnings == ()


@pytest.mark.parametrize(
    ("changes", "name", "base", "mean", "sd"),
    [
        (["price ~ gamma(se: 0.2 * price)"], "price", 100, 100, 20),
        (["price = 50 ~ gamma(se: 0.2 * price)"], "price", 50, 50, 10),
        (["price ~ gamma(se: 5)", "price = 70"], "price", 70, 70, 5),
        (["price ~ normal(102, 5)"], "price", 100, 102, 5),
        (["p ~ normal(0.3, 0.01)"], "p", 0.3, 0.3, 0.01),
        (["p ~ normal(2 * p, 0.01)"], "p", 0.2, 0.2, 0.01),
        (["p ~ beta(se: 0.01)"], "p", 0.1, 0.1, 0.01),
        (["price ~ normal(100, 5)", "price = 70"], "price", 70, 70, 0),
        ({"price": "~ gamma(se: 5)"}, "price", 100, 100, 5),
    ],
)
def test_the_base_value_and_the_draws_after_a_change(model, changes, name, base, mean, sd):
    loaded = model(INPUTS)
    assert float(loaded.evaluate(changes, show=name)[name]) == exactly(base)
    draws = loaded.psa(changes, seed=1).samples(name).values
    assert draws.mean() == pytest.approx(mean, rel=0.01)
    assert draws.std() == pytest.approx(sd, rel=0.03)


def test_a_distribution_far_from_the_value_that_stays_is_warned_of_at_once(model):
    assert warned(model(INPUTS).evaluate(["price ~ normal(150, 5)"])) == ["W602"]


def test_one_element_gets_a_distribution_and_the_others_keep_their_draws(model):
    loaded, change = model(INPUTS), ['c[sex: "m"] = 50 ~ normal(se: 5)']
    before, after = loaded.psa(seed=1), loaded.psa(change, seed=1)
    women, men = after.samples("c").values
    assert np.array_equal(women, before.samples("c").values[0])
    assert (men.mean(), men.std()) == pytest.approx((50, 5), rel=0.02)
    assert after.warnings == ()
    in_two = loaded.psa(['c[sex: "m"] = 50', 'c[sex: "m"] ~ normal(se: 5)'], seed=1)
    assert np.array_equal(in_two.samples("c"), after.samples("c")) and in_two.warnings == ()
    lows = [float(row["low"]) for row in rows(loaded.dsa(change, params="c").render("csv"))]
    assert sorted(set(lows)) == exactly([9.05, 50 - 5 * 1.959963984540054])


def test_an_element_with_no_distribution_is_not_left_out_of_a_tornado_in_silence(model):
    assert warned(model(INPUTS).dsa({'c[sex: "m"]': 50}, params="c")) == ["W703"]


@pytest.mark.parametrize(
    ("text", "change", "code"),
    [
        (INPUTS, "price ~ gamma(se: c)", "E302"),
        (INPUTS, "p ~ beta(se: 5)", "E608"),
        (INPUTS, "price ~ gamma(se: y)", "E204"),
        (SHARES, 'p[to: "a"] ~ beta(se: 0.1)', "E302"),
    ],
)
def test_a_distribution_that_a_change_cannot_bring(model, text, change, code):
    assert codes(lambda: model(text).evaluate([change])) == [code]


def test_every_analysis_takes_a_change_with_no_value(model):
    loaded, change = model(INPUTS + "scenario wide { p ~ beta(1, 9) }"), ["price ~ gamma(se: 5)"]
    assert "price ~ gamma(se: 5)" in str(loaded.explain("y", change))
    assert "`p ~ beta(1, 9)`" in loaded.card(change, verify=True, dsa=True)
    found = loaded.threshold("price", change, on='y[sex: "f"]', equals=34)
    assert float(rows(found.render("csv"))[0]["value"]) == exactly(50)


def test_dsa_false_leaves_a_parameter_alone_unless_it_is_named(model):
    loaded = model("param a = 1 { dsa: false }\nparam b = 2 { dsa: true }\nindicator y = a + b")
    assert [row["parameter"] for row in rows(loaded.dsa().render("csv"))] == ["b"]
    assert [row["parameter"] for row in rows(loaded.dsa(params="a").render("csv"))] == ["a"]


AMOUNTS = """
    dim k = "a", "b"
    param price: GBP = 100
    param fee: GBP = by k ("a": 1, "b": 2)
    param plain = 250
    param rise = 20%
    param risk: probability = 0.1
    param factor = 1.5
    indicator y = price * fee * plain * risk * factor
"""


@pytest.mark.parametrize(
    "change",
    [
        "price = price + 20%",
        "price = -20%",
        "price = 120%",
        "price = 2 * price - 5%",
        "price = price + rise",
        'fee[k: "a"] = fee + 10%',
        'fee = by k ("a": fee, "b": +10%)',
        "plain = plain + 20%",
        "plain = 80%",
        "factor = factor + 20%",
    ],
)
def test_a_percentage_in_place_of_an_amount_is_warned_of(model, change):
    assert warned(model(AMOUNTS).evaluate([change])) == ["W603"]
    assert warned(model(f"{AMOUNTS}scenario s {{ {change} }}").evaluate(scenario="s")) == ["W603"]


@pytest.mark.parametrize(
    "change",
    [
        "price = price * (1 + 20%)",
        "price = price + 20% * price",
        "price = price * 80%",
        "risk = risk + 5%",
        "factor = 120%",
        "rise = 30%",
    ],
)
def test_a_sound_percentage_is_not(model, change):
    assert model(AMOUNTS).evaluate([change]).warnings == ()


def test_a_changed_share_is_warned_of_with_a_mend_that_makes_room(model):
    loaded = model(SHARES)
    (warning,) = loaded.evaluate({'p[to: "a"]': 0.2}).warnings
    assert warning.code == "W603"
    mended = loaded.evaluate([warning.hint.split("`")[1]])
    assert mended["y"].values == exactly([0.2, 0.6, 0.2])
    assert mended.warnings == ()
    assert loaded.evaluate({'p[to: "a"]': 0.5, 'p[to: "b"]': 0.4}).warnings == ()


def test_the_warning_comes_with_the_error_that_it_explains(model):
    tree = 'strategy s { a: p[to: "a"]; b: p[to: "b"]; c: p[to: "c"] }'
    found = failure(lambda: model(SHARES + tree).evaluate({'p[to: "a"]': 0.2})).diagnostics
    assert {diagnostic.code for diagnostic in found} == {"W603", "E602"}
