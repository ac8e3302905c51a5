"""What `diff` says of persons, tracks, `set`s and simulated results."""

import json
import math
import re

import pytest
from pytest import approx

import modelspec
from modelspec.backends.engine.individuals.progress import watched_by
from tests.support.diffs import TREE, diff, edited, edits_in, row, said, write

# Each individual costs `x` once: a mean of 10, and an error of 2 / sqrt(400).
MODEL = """model "M" { discount: 0%; individuals: 400 }
outcome cost: USD
person x ~ normal(mean: 10, sd: 2)
markov m {
  cycle: 1 year; horizon: 1 year; count: start; start: a
  track n = x
  track k = 0
  state a { cost += n per year; set n = n + 1; set k = 1; -> a: 1 }
}
strategy usual { -> m }
"""
NORMAL = "normal(mean: 10, sd: 2)"


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ({"sd: 2": "sd: 3"}, [("x", None, "distribution", NORMAL, "normal(mean: 10, sd: 3)")]),
        ({"markov": f"person y ~ {NORMAL}\nmarkov"}, [("y", None, None, None, f"~ {NORMAL}")]),
        ({"k = 0": "k = 2"}, [("m", "track k", "formula", "0", "2")]),
        ({"n + 1": "n + 2"}, [("m", "state a", "assignments", "set n = n + 1", "set n = n + 2")]),
        (
            {"track k = 0": "", "set k = 1;": ""},
            [
                ("m", "state a", "assignments", "set k = 1", None),
                ("m", None, "tracks", "k = 0", None),
            ],
        ),
        (
            {"-> a: 1": "-> a: 1; b: 0 { set k = 2; -> a }"},
            [("m", "state a", "branches", None, "b: 0 { set k = 2; -> a }")],
        ),
        ({"400": "500"}, [("", None, "individuals", "400", "500")]),
        ({"; individuals: 400": ""}, [("", None, "individuals", "400", None)]),
        ({"set n = n + 1; set k = 1": "set k = 1; set n = n + 1"}, []),
        ({"track n = x\n  track k = 0": "track k = 0; track n = x"}, []),
    ],
)
def test_each_edit_is_listed(edits, expected):
    assert edits_in(diff(MODEL, edits)) == expected


def test_a_changed_person_is_an_input_and_the_versions_share_their_random_numbers():
    report = diff(MODEL, {"mean: 10": "mean: 10.01"})
    assert row(report, section="results", name="cost")["difference"] == approx(0.01)
    assert row(report, section="attribution", keyword="person")["difference"] == approx(0.01)


def errors(report, **wanted):
    found = row(report, section="results", **wanted)
    return [found[f"{side}_mc_se"] for side in ("old", "new", "difference")]


def test_the_error_of_a_difference_gains_from_the_shared_random_numbers():
    """With z as each individual's score, the costs are 10 + 2z and 10 + 3z, and they differ by z."""
    old, new, difference = errors(diff(MODEL, {"sd: 2": "sd: 3"}), name="cost")
    assert old == approx(2 / math.sqrt(400), rel=0.12)  # 3.4 standard errors of a deviation
    assert (new, difference) == approx((1.5 * old, 0.5 * old))


def test_each_figure_is_rounded_to_the_place_of_its_error():
    pairs = re.findall(r"\d\.(\d+) ± \d\.(\d+)", said(diff(MODEL, {"sd: 2": "sd: 3"})))
    assert pairs and all(len(value) == len(error) for value, error in pairs)


def test_other_individuals_are_taken_as_independent():
    report = diff(MODEL, {"400": "1_600"})
    old, new, difference = errors(report, name="cost")
    assert difference == approx(math.hypot(old, new))
    assert "The old version simulates 400 individuals. The new version simulates 1,600" in said(
        report
    )


def test_a_cohort_has_no_error_beside_its_simulation():
    """The gain in health is 0.4 for the tenth whom the drug spares, and the saving is 1,000."""
    report = diff(TREE, {"discount: 0%": "discount: 0%; individuals: 10_000"})
    of_a_tenth = math.sqrt(0.1 * 0.9 / 10_000)
    for name, size in {"effect": 0.4, "cost": 1_000, "net_benefit": 5_000}.items():
        expected = [0, size * of_a_tenth, size * of_a_tenth]
        assert errors(report, name=f"incremental_{name}") == approx(expected, rel=0.05)
    # The ratio is 300 / (0.4 s) - 2,500, where s is the share who are spared.
    slope = 300 / (0.4 * 0.1**2)
    assert errors(report, name="pairwise_icer")[1] == approx(slope * of_a_tenth, rel=0.2)
    assert "or from chance" in said(report) and re.search(r"\d ± \d", said(report))


def test_the_flags_simulate_both_versions_as_eval_would(cli):
    paths = write(TREE, edited(TREE, {"20%": "30%"}))
    done = cli("diff", *paths, "--individuals", "500", "--seed", "7", "--format", "json")
    rows = json.loads(done.stdout)["results"]
    found = next(x for x in rows if x["name"] == "cost" and x["strategy"] == "usual")
    for side, path in zip(("old", "new"), paths, strict=True):
        alone = modelspec.load(path, individuals=500, seed=7).evaluate()["cost"]
        assert found[side] == float(alone.sel(strategy="usual")) and found[f"{side}_mc_se"] > 0


def test_each_version_is_simulated_once():
    passes = []
    with watched_by(lambda done, count: passes.extend([count] * (done == count))):
        diff(MODEL, {"400": "500"})
    assert passes == [400, 500]


def test_a_diff_of_cohorts_says_nothing_of_chance():
    report = diff(TREE, {"300": "400"})
    assert "Monte Carlo" not in said(report) and "mc_se" not in report.render("csv")


@pytest.mark.parametrize(
    ("lang", "expected"),
    [
        ("en", ["Both versions simulate 400 individuals", "change of a track"]),
        ("es", ["Ambas versiones simulan 400 individuos", "cambio de una variable"]),
        ("pt", ["As duas versões simulam 400 indivíduos", "mudança de uma variável"]),
    ],
)
def test_each_language(lang, expected):
    text = said(diff(MODEL, {"sd: 2": "sd: 3", "n + 1": "n + 2"}), lang=lang)
    assert [own for own in (*expected, "person x", "Monte Carlo") if own not in text] == []
