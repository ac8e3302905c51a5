"""What `diff` says of targets, studies and calibrations."""

import pytest
from pytest import approx

from tests.support.diffs import diff, edited, edits_in, row, rows, said
from tests.support.written_posteriors import posterior_text

PLAIN = """model "M" { }
param p: probability = 0.1 ~ beta(1, 9)
param people = 1000
indicator cases = people * p
target seen = 30 ~ binomial(n: 100, p: p)
study trial(n) { sizes: 50, 100; a ~ binomial(n: n, p: p); b ~ poisson(mean: n * p) }
"""
FITTED = edited(PLAIN, {"{ }": '{ calibration: "p.csv" }'})
FIT, REFIT = posterior_text({"p": 0.28}), posterior_text({"p": 0.312345678})
FLAGS = "p.csv (--draws 3 --seed 1)"


def effects(report, **labels):
    found = rows(report, section="attribution", name="cases", **labels)
    keys = (r["keyword"] if r["keyword"] in ("all_inputs", "rest") else r["input"] for r in found)
    return dict(zip(keys, (r["difference"] for r in found), strict=True))


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ({"= 30": "= 31"}, ("seen", None, "observed", "30", "31")),
        (
            {"n: 100": "n: 90"},
            ("seen", None, "likelihood", "binomial(n: 100, p: p)", "binomial(n: 90, p: p)"),
        ),
        ({"target seen": "#"}, ("seen", None, None, "30 ~ binomial(n: 100, p: p)", None)),
        ({"target seen": "target ill"}, ("ill", None, None, "seen", "ill")),
        ({"study trial": "study rct"}, ("rct", None, None, "trial", "rct")),
        ({"50, 100": "50"}, ("trial", None, "sizes", "50, 100", "50")),
        (
            {"; b ~ poisson(mean: n * p)": ""},
            ("trial", None, "data", "b ~ poisson(mean: n * p)", None),
        ),
        (
            {"study": "study more(m) { sizes: 9; c ~ poisson(mean: m); population: 5 }\nstudy"},
            ("more", None, None, None, "more(m) { sizes: 9; population: 5; c ~ poisson(mean: m) }"),
        ),
    ],
)
def test_an_edit_of_a_target_or_a_study_is_named_and_moves_nothing(edits, expected):
    report = diff(FITTED, edits, {"p": FIT})
    assert edits_in(report) == [expected]
    assert effects(report) == {"rest": 0}


def test_order_and_the_files_name_are_no_change():
    edits = {"a ~ binomial(n: n, p: p);": "", "p) }": "p); a ~ binomial(p: p, n: n) }"}
    assert edits_in(diff(FITTED, {**edits, "p.csv": "q.csv"}, {"p": FIT, "q": FIT})) == []


def test_a_new_calibration_is_one_input_with_its_best_fits():
    report = diff(FITTED, {"1000": "2000", "= 30": "= 35"}, {"p": (FIT, REFIT)})
    gain = 1000 * (0.312345678 - 0.28)
    assert effects(report) == approx(
        {"calibration": gain, "people": 280, "all_inputs": 280 + 2 * gain, "rest": 0}
    )
    fit = row(report, keyword="calibration", attribute="best_fit")
    assert (fit["within"], fit["old"], fit["new"]) == ("p", 0.28, 0.312345678)
    assert len(edits_in(report)) == 4
    text = said(report)
    assert "p > best fit: 0.28 → 0.3123 (m.mspec:1)" in text and "neither version" not in text
    assert "Targets move the results only by way of a new calibration." in text


def test_other_draws_about_the_same_best_fit():
    report = diff(FITTED, {}, {"p": (FIT, posterior_text({"p": 0.28}, spread=0.2))})
    ((*_, attribute, old, new),) = edits_in(report)
    assert attribute == "draws" and old != new and old.startswith(FLAGS)
    assert "Its draws bear on the probabilistic analysis." in said(report)


def test_a_calibration_that_is_added_or_removed():
    added, removed = diff(PLAIN, FITTED, {"p": FIT}), diff(FITTED, PLAIN, {"p": FIT})
    assert edits_in(added) == [("", None, None, None, FLAGS), ("", "p", "value", 0.1, 0.28)]
    assert edits_in(removed) == [("", None, None, FLAGS, None), ("", "p", "value", 0.28, 0.1)]
    assert effects(added) == approx({"calibration": 180, "all_inputs": 180, "rest": 0})
    assert effects(removed) == approx({"calibration": -180, "all_inputs": -180, "rest": 0})


@pytest.mark.parametrize("files", [FIT, (FIT, REFIT)])
def test_a_calibrated_parameters_written_value_and_prior_move_nothing(files):
    report = diff(FITTED, {"0.1 ~ beta(1, 9)": "0.5 ~ beta(5, 5)"}, {"p": files})
    assert effects(report)["p"] == effects(report)["rest"] == 0
    assert "count only by way of a new calibration" in said(report)
    assert "Its distribution bears" not in said(report)


def test_a_parameter_that_gains_or_loses_its_calibration_goes_with_that():
    fixed = edited(PLAIN, {"0.1 ~ beta(1, 9)": "0.25"})
    for old, new, gain in [(fixed, FITTED, 30), (FITTED, fixed, -30)]:
        report = diff(old, new, {"p": FIT})
        assert effects(report) == approx({"calibration, p": gain, "all_inputs": gain, "rest": 0})
        assert "calibration and p together" in said(report)


@pytest.mark.parametrize(("old", "p"), [(PLAIN, 0.1), (FITTED, 0.28)])
def test_a_new_calibrated_parameter_comes_at_its_best_fit(old, p):
    new = edited(FITTED, {"= 1000": "= 1000 * q\nparam q = 1 ~ gamma(se: 1)"})
    report = diff(old, new, {"p": (FIT, posterior_text({"p": 0.28, "q": 3}))})
    assert effects(report)["people"] == approx(2000 * p) and effects(report)["rest"] == 0


def test_a_new_label_comes_at_its_best_fit_and_long_lists_are_cut():
    spec = 'model "M" { calibration: "p.csv" }\ntable t = "t.csv" by k\n'
    spec += "param p = t.p ~ gamma(se: 1)\nindicator cases = sum(p)"
    tables = ["k,p\n" + "".join(f"{k},1\n" for k in range(n)) for n in (20, 21)]
    fits = [posterior_text({f"p[k: {k}]": x for k in range(n)}) for n, x in [(20, 2), (21, 5)]]
    report = diff(spec, {}, {"t": tables, "p": fits})
    assert effects(report) == approx({"calibration": 60, "t": 5, "all_inputs": 65, "rest": 0})
    assert "best fit: 8 more, which CSV lists" in said(report)


def test_a_renamed_parameter_keeps_its_calibration_only_if_its_column_follows():
    renames = {"param p:": "param q:", "* p": "* q", "p: p": "p: q"}
    report = diff(FITTED, renames, {"p": (FIT, posterior_text({"q": 0.28}))})
    assert edits_in(report) == [("q", None, None, "p", "q")]
    report = diff(FITTED, renames, {"p": FIT})
    assert edits_in(report)[1:] == [("", "q", "value", 0.28, 0.1)]
    assert effects(report) == approx({"calibration": -180, "all_inputs": -180, "rest": 0})


def test_a_damaged_calibration_stops_its_version_and_gives_no_best_fits():
    report = diff(FITTED, {"1000": "2000"}, {"p": (FIT, FIT.replace("0.28", "x", 1))})
    assert [found.code for found in report.errors] == ["E709"]
    assert not rows(report, attribute="best_fit") and effects(report) == approx({"people": 280})
