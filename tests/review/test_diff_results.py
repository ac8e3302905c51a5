"""The results that `diff` sets side by side, and what it puts down to each input."""

import pytest
from pytest import approx

from tests.support.diffs import TREE, diff, edited, row, rows, said

HEAD = "region,people\n"


def effects(report, name="incremental_cost", **labels):
    """By input, or else by `all_inputs` or `rest`."""
    found = rows(report, section="attribution", name=name, **labels)
    keys = (r["input"] if r["keyword"] in ("param", "table") else r["keyword"] for r in found)
    return dict(zip(keys, (r["difference"] for r in found), strict=True))


def test_each_input_alone_all_together_and_the_rest():
    report = diff(TREE, {"20%": "30%", "1_000": "2_000", "cost += price": "cost += price + 7"})
    cost = row(report, section="results", name="incremental_cost")
    assert (cost["old"], cost["new"], cost["difference"]) == approx((200, 7, -193))
    assert effects(report) == approx({"p": -50, "care": -100, "all_inputs": -200, "rest": 7})
    icer = row(report, section="attribution", name="pairwise_icer", input="p")
    assert (icer["old"], icer["new"]) == approx((200 / 0.04, 150 / 0.06))
    assert "need not add up" in said(report)
    assert "The preferred strategy does not change." in said(report)


def test_a_flip_is_said_with_the_input_that_is_enough_for_it():
    text = said(diff(TREE, {"300": "600", "20%": "21%"}))
    assert "The decision changes: the preferred strategy was new, and is now usual." in text
    assert "price: is enough to change the preferred strategy from new to usual." in text
    assert "p: is enough" not in text


def test_ratios_in_different_quadrants_have_words_and_no_difference():
    report = diff(TREE, {"0.5": "1.5"})
    found = row(report, section="results", name="pairwise_icer")
    assert (found["new"], found["new_status"], found["difference"]) == (None, "dominated", None)
    assert "ICER 5,000 dominated" in said(report)
    # 200 / 0.04 and -200 / -0.04 are the same number.
    report = diff(TREE, {"0.5": "1.5", "cost += price": "cost += -price"})
    assert row(report, section="results", name="pairwise_icer")["change"] == "changed"
    assert "ICER 5,000 cheaper, less effective (5,000)" in said(report)


def test_what_reads_a_changed_input_is_not_counted_again():
    spec = 'table t = "t.csv" by region\nparam a = 2\nparam b = a * 10\nparam c = sum(t.people)\n'
    spec += "indicator x = b + c"
    files = {"t": (HEAD + "n,1\n", HEAD + "n,5\n")}
    report = diff(spec, {"a = 2": "a = 3"}, files)
    assert effects(report, "x") == {"t": 4, "a": 10, "all_inputs": 14, "rest": 0}
    follows = row(report, name="b", attribute="computed")
    assert (follows["old"], follows["new"]) == (20, 30)
    report = diff(spec, {"a = 2": "a = 3", "* 10": "* 11"}, files)
    assert effects(report, "x") == {"t": 4, "a": 10, "b": 2, "all_inputs": 17, "rest": 0}


def test_what_only_the_new_version_has_comes_with_the_input():
    edits = {"= 300": "= dose * twice(packs)\nparam dose = 40\nlet packs = 5\nfn twice(x) = 2 * x"}
    report = diff(TREE, edits)
    assert effects(report) == approx({"price": 100, "all_inputs": 100, "rest": 0})
    assert "only the new version has: dose, twice and packs" in said(report)


def test_a_value_that_moves_between_a_spec_and_its_table():
    spec = 'table t = "t.csv" by region\nparam c = 2\nindicator x = sum(t.people * c)'
    moved, files = (
        edited(spec, {"c = 2": "c = t.c"}),
        (HEAD + "n,10\n", "region,people,c\nn,11,3\n"),
    )
    expected = {"t": 2, "c": 10, "all_inputs": 13, "rest": 0}
    assert effects(diff(spec, moved, {"t": files}), "x") == expected
    expected = {"t": -3, "c": -11, "all_inputs": -13, "rest": 0}
    assert effects(diff(moved, spec, {"t": files[::-1]}), "x") == expected


def test_a_let_that_becomes_a_parameter():
    old = edited(TREE, {"param price": "let price"})
    assert effects(diff(old, edited(TREE, {"300": "310"})))["price"] == approx(10)


def test_a_renamed_input_is_still_followed():
    edits = {"param care": "param stay", "+= care": "+= stay", "= 300": "= stay / 2"}
    assert effects(diff(TREE, edits)) == approx({"price": 200, "all_inputs": 200, "rest": 0})


TWO_TABLES = """table t = "t.csv" by region
table u = "u.csv" by region
param k = 1
indicator x = k * sum(t.people * u.people)
"""


def test_a_table_in_another_order_is_taken_by_label():
    files = {"t": (HEAD + "n,1\ns,2\n", HEAD + "s,3\nn,1\n"), "u": HEAD + "n,10\ns,100\n"}
    assert effects(diff(TWO_TABLES, {}, files), "x")["t"] == 100


def test_tables_that_gain_one_label_are_taken_together():
    files = {
        "t": (HEAD + "n,1\n", HEAD + "s,3\nn,1\n"),
        "u": (HEAD + "n,10\n", HEAD + "n,10\ns,5\n"),
    }
    report = diff(TWO_TABLES, {"k = 1": "k = 2"}, files)
    assert effects(report, "x") == {"k": 10, "together": 15, "all_inputs": 40, "rest": 0}
    assert "the labels of `region` changed in `u` too" in row(report, input="t")["note"]


def test_shares_that_must_sum_to_one():
    spec = edited(TREE, {"well: rest": "well: q", "illness(p * rr)": "illness(p)"})
    report = diff(spec + "param q = 80%", {"20%": "30%", "80%": "70%", "300": "301"}, on="cost")
    assert [r["input"] for r in rows(report, change="failed")] == ["p", "q"]
    expected = {"price": 0, "together": 100, "all_inputs": 100, "rest": 0}
    assert effects(report, "cost", strategy="usual") == approx(expected)
    assert "p does not run" in said(report)
    assert "p: the old version does not run with only this change. E602" in said(report)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("param a = 1\nparam b = a", "param a = b\nparam b = 2", "E204"),
        ("fn f(x) = x\nparam a = f(1)", "fn f(y) = y\nparam a = f(2)", "E209"),
        ("let f = 1\nparam a = f", "fn f(y) = y\nparam a = f(2)", "E209"),
    ],
)
def test_an_input_that_the_old_model_cannot_take(old, new, code):
    report = diff(old + "\nindicator x = a", new + "\nindicator x = a")
    assert code in row(report, keyword="param", input="a", change="failed")["note"]
    assert row(report, section="results")["difference"] == 1


def test_an_input_that_gains_a_dimension_gives_no_false_difference():
    report = diff("param a = 1\nindicator x = a", {"= 1": '= by sex ("f": 1, "m": 2)\ndim sex'})
    found = [(r.get("sex"), r["change"], r["difference"]) for r in rows(report, section="results")]
    assert found == [("f", "added", None), ("m", "added", None), (None, "removed", None)]
    assert "changes which labels the results have" in said(report)


def test_changes_that_leave_the_base_case_alone():
    spec = edited(TREE, {"0.5": "0.5 ~ lognormal(se: 0.1)"}) + "scenario dear { price = 400 }"
    edits = {"se: 0.1": "se: 0.2", "price = 400": "price = 450"}
    text = said(diff(spec, edits))
    assert "The results are the same in both versions." in text
    assert "rr: by itself, leaves the old base case alone. Its distribution bears on" in text
    assert "use --scenario: dear" in text
    assert effects(diff(spec, edits, scenario="dear")) == approx(
        {"rr": 0, "all_inputs": 0, "rest": 50}
    )


def test_an_input_that_moves_only_another_result():
    report = diff(TREE + "param n = 1\nindicator total = n * cost", {"n = 1": "n = 2"})
    assert "n: moves only total." in said(report)
    assert effects(report, "total", strategy="usual")["n"] == approx(200)


def test_another_comparator():
    usual = "strategy usual { -> illness(p) }\n"
    report = diff(TREE, {usual: "", "decision": usual + "decision", "300": "310"})
    found = row(report, section="results", name="incremental_cost")
    assert (found["strategy"], found["new_against"]) == ("new", "usual")
    assert found["difference"] == approx(10)
    assert "The comparator changed from usual to new." in said(report)


def test_increments_over_different_comparators_have_no_difference():
    report = diff(TREE, {"usual { -> illness(p) }": "none { -> illness(2 * p) }"})
    found = row(report, section="results", name="incremental_cost")
    assert (found["old"], found["new"]) == approx((200, 0))
    assert found["difference"] is None
    assert "against each version's own comparator" in said(report)


def test_a_new_strategy_does_not_stop_an_input_by_strategy():
    spec = edited(TREE, {"= 300": '= by strategy ("usual": 0, "new": 300)'})
    edits = {"300": '320, "third": 5', "decision": "strategy third { -> illness(0) }\ndecision"}
    report = diff(spec, edits)
    assert effects(report, strategy="new") == approx({"price": 20, "all_inputs": 20, "rest": 0})
    third = row(report, section="results", name="incremental_cost", strategy="third")
    assert (third["change"], third["new"]) == ("added", approx(-200))


def test_a_budget():
    spec = TREE + "budget { cost: cost; years: 2; entering: 100; every: 1 year"
    report = diff(spec + "; without: usual; with: new }", {"300": "310"})
    assert effects(report, "total(budget_impact)")["price"] == approx(2 * 100 * 10)
    assert "40,000 42,000 +2,000" in said(report)


@pytest.mark.parametrize(
    ("edits", "warning"),
    [
        ({"2023": "2024"}, "the model's money was `USD 2023`, and is now `USD 2024`"),
        ({"qalys: qaly": "qalys: life_years"}, "the unit of `qalys` was `qaly`"),
        ({"0% }": "0%; people: 10 }"}, "one version gives amounts per person and the other totals"),
    ],
)
def test_unlike_units_are_warned_of(edits, warning):
    report = diff(TREE, edits)
    assert report.warnings[0].code == "W302"
    assert f"Caution: {warning}" in said(report)


def test_each_version_says_whom_it_counts():
    text = said(diff(edited(TREE, {"0% }": "0%; people: 120 }"}), {"120": "210"}))
    assert "Old version. In total for 120 people" in text
    assert "New version. In total for 210 people" in text


def test_where_narrows_results_and_never_edits():
    spec = 'table t = "t.csv" by region\nindicator x = t.people'
    files = {"t": (HEAD + "n,1\ns,2\n", HEAD + "n,1\ns,3\ne,4\n")}
    report = diff(spec, {}, files, where={"region": "n"})
    assert "the same for the labels asked for, but differ for others" in said(report)
    assert row(report, attribute="cell")["region"] == "s"
    assert row(diff(spec, {}, files, where={"region": "e"}), section="results")["new"] == 4
