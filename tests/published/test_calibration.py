"""Calibration, against quadrature for the cancer model and importance sampling for the epidemic."""

from pathlib import Path

import numpy as np
import pytest

import modelspec
from tests.published import expected
from tests.support import SPECS
from tests.support.posteriors import Saved

TUTORIAL = {
    "beta(4, 46)": "uniform(0.04, 0.16)",
    "beta(5, 45)": "uniform(0.04, 0.16)",
    "seen.alive ~ binomial(n: seen.n, p: surviving)": (
        "seen.alive / seen.n ~ normal(mean: surviving,"
        " sd: sqrt(seen.alive * (seen.n - seen.alive) / seen.n^3))"
    ),
}
EPIDEMIC = {
    "r_death_early": "mu_e",
    "r_death_late": "mu_l",
    "r_death_treated": "mu_t",
    "r_progress": "p",
    "r_treatment": "r",
    "r_contact": "rho",
    "p_at_risk": "b",
}


def truths(name, variant):
    found = [row for row in expected(name, variant) if row["peer"] != "published"]
    return {r["quantity"]: (float(r["value"]), float(r["mc_se"] or 0)) for r in found}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "edits"), [("tutorial", TUTORIAL), ("informed", {})])
def test_cancer(variant, name, edits):
    true = {quantity: value for quantity, (value, _) in truths("calibration", name).items()}
    found = Saved(variant("relapse", edits).calibrate(seed=1), "data/relapse_posterior.csv")
    relapse, die = found.draws["p_relapse"], found.draws["p_die"]
    assert found.size > 2_000
    assert found.has_mean(relapse, true["mean_p_mets"])
    assert found.has_mean(die, true["mean_p_die"])
    assert found.has_mean((relapse - true["mean_p_mets"]) ** 2, true["sd_p_mets"] ** 2)
    assert found.has_evidence(true["log_evidence"])

    # Both modes, with their weights, their peaks and their own spreads.
    lower, order = relapse < die, np.argsort(found.peaks["p_relapse"])
    assert found.has_mean(1.0 * lower, true["prob_p_mets_below_p_die"])
    assert found.has_mean(
        1.0 * (found.draws[".mode"] == order[0] + 1), true["prob_p_mets_below_p_die"]
    )
    assert found.has_mean(lower * (die - true["lower_mean_p_die"]), 0)
    deviations = (relapse - true["lower_mean_p_mets"]) ** 2
    assert found.has_mean(lower * (deviations - true["lower_sd_p_mets"] ** 2), 0)
    columns = {"p_relapse": "p_mets", "p_die": "p_die", ".log_likelihood": "loglik"}
    for own, theirs in (columns | {".log_prior": "logprior"}).items():
        wanted = [true[f"mode1_{theirs}"], true[f"mode2_{theirs}"]]
        assert found.peaks[own][order] == pytest.approx(wanted, rel=1e-5)
    assert name == "tutorial" or order[0] == 0
    assert found.warns("2 separate modes") and len(found.warnings) == 1

    # What was not fitted, whose error must allow for the posterior's own.
    mean = modelspec.load("m.mspec").psa(draws=100_000, seed=1).to_pandas().iloc[0]
    assert abs(mean["mean"] - true["mean_cycles_ned"]) < 4 * mean["mc_se"] < 0.5


@pytest.mark.slow
def test_an_order_as_a_constraint_leaves_one_mode(variant):
    true = truths("calibration", "informed")
    ordered = {
        "outcome months_free": "indicator gap: probability = p_die - p_relapse\noutcome months_free"
    }
    found = Saved(variant("relapse", ordered).calibrate(seed=1, draws=2_000))
    assert len(found.peaks["p_die"]) == 1
    assert found.has_mean("p_relapse", true["lower_mean_p_mets"][0])
    assert found.has_mean("p_die", true["lower_mean_p_die"][0])
    assert found.has_evidence(true["log_evidence"][0] + np.log(true["prob_p_mets_below_p_die"][0]))


def test_the_bundled_posterior_is_that_of_its_spec():
    true = truths("calibration", "informed")
    result = modelspec.load(SPECS / "relapse.mspec").evaluate(show=["p_relapse", "p_die"])
    assert float(result["p_relapse"]) == pytest.approx(true["mode1_p_mets"][0], rel=1e-5)
    assert float(result["p_die"]) == pytest.approx(true["mode1_p_die"][0], rel=1e-5)
    assert [warning.code for warning in result.warnings] == ["W713"]  # of its two modes


@pytest.mark.slow
def test_transmission(model):
    true = truths("transmission", "calibrated")
    text = (SPECS / "transmission.mspec").read_text(encoding="utf-8")
    text = text.replace(
        "  people: inhabitants", '  people: inhabitants; calibration: "posterior.csv"'
    )
    text += Path(__file__).with_name("transmission_targets.mspec").read_text(encoding="utf-8")
    found = Saved(model(text).calibrate(seed=1, draws=1_500))
    assert found.size > 1_000 and not found.warns("poorly") and not found.warns("modes")
    # The cost keeps its prior.
    assert {name for name in found.draws if name[0] != "."} == {*EPIDEMIC}
    for own, theirs in EPIDEMIC.items():
        assert found.best[own] == pytest.approx(true[f"mode_{theirs}"][0], rel=1e-5)
        assert found.has_mean(own, *true[f"mean_{theirs}"])
    top = found.best[".log_likelihood"] + found.best[".log_prior"]
    assert top == pytest.approx(true["mode_logposterior"][0], abs=1e-6)

    shown = {"incremental(cost)": "inc_cost", "incremental(life_years)": "inc_life_years"}
    drawn = modelspec.load("m.mspec").psa(draws=4_000, seed=1, show=[*shown])
    table = drawn.to_pandas().set_index(["name", "strategy"])
    # The true mode of the rate of treatment is 0.41, and its true mean is 0.59.
    assert drawn.warnings and all(
        "far from its posterior mean" in w.message for w in drawn.warnings
    )
    for formula, quantity in shown.items():
        own, (value, error) = table.loc[formula, "expanded"], true[quantity]
        assert abs(own["mean"] - value) < 4 * np.hypot(own["mc_se"], error)
