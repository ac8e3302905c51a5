"""The probabilistic analysis of simulated individuals, and the analyses that refuse them."""

import math
import shutil
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
from click.testing import CliRunner

import modelspec
from modelspec.analysis import pace
from modelspec.backends.engine import BatchFunction
from modelspec.backends.engine.individuals.simulation import Simulation
from modelspec.cli import main
from tests.support import CLUSTER, EVERY_BUDGET, SPECS, failure, rows

# A draw's gain is `mu`, plus a noise of 4 / sqrt(individuals) that is the same in every draw.
NORMAL = """
model "Normal" { currency: USD; discount: 0% }
param mu = 1 ~ normal(mean: 1, sd: 0.5)
param price: USD = 800
person response ~ normal(mean: mu, sd: 4)
outcome cost: USD
outcome qaly: qaly
strategy usual { cost += 0 }
strategy new { cost += price; qaly += response }
decision { cost: cost; effect: qaly; threshold: 1000 }
indicator ratio = icer_of(incremental(cost), incremental(qaly))
indicator is_good = incremental(qaly) > 0.8
indicator excess = qaly - base_case(qaly)
scenario dear { price = 2000 }
"""
BELL = NormalDist()
TRUTH = {
    "qaly": 1,
    "icer": 800,
    "ratio": 800,
    "incremental_net_benefit": 200,
    "p_best": BELL.cdf(0.4),
    "p_better": BELL.cdf(0.4),
    "is_good": BELL.cdf(0.4),
    "evpi": 500 * (BELL.pdf(0.4) - 0.4 * BELL.cdf(-0.4)),
}


def load(text, individuals):
    Path("m.mspec").write_text(text, encoding="utf-8")
    return modelspec.load("m.mspec", individuals=individuals)


def estimates(report):
    """The mean and the error of each row of the new strategy."""
    own = (row for row in rows(report.render("csv")) if row["strategy"] != "usual" and row["mc_se"])
    return {row["name"]: (float(row["mean"]), float(row["mc_se"])) for row in own}


def noise_warnings(report):
    return " ".join(found.message for found in report.warnings if found.code == "W716")


def test_more_draws_do_not_lessen_the_error_of_the_individuals():
    found = estimates(load(NORMAL, 1_600).psa(draws=3_000, evppi="mu"))
    gain, error = found["qaly"]
    assert error == pytest.approx(math.hypot(4 / 40, 0.5 / math.sqrt(3_000)), rel=0.12)
    assert found["incremental_net_benefit"][1] == pytest.approx(1_000 * error)
    for name in ("icer", "pairwise_icer", "ratio"):
        assert found[name][1] == pytest.approx(800 * error / gain**2, rel=0.01)
    lead = (gain - 0.8) / 0.5
    for name in ("p_best", "p_better", "is_good"):
        assert found[name][1] == pytest.approx(BELL.pdf(lead) * error / 0.5, rel=0.15)
    for name in ("evpi", "evppi(mu)"):
        assert found[name][1] == pytest.approx(1_000 * error * BELL.cdf(-abs(lead)), rel=0.2)
    # The base case has the same individuals, so only the draws' error is left in a difference from it.
    assert found["excess"][1] == pytest.approx(0.5 / math.sqrt(3_000), rel=0.05)


@pytest.mark.slow
def test_two_errors_cover_the_truth():
    model = load(NORMAL, 1_000)
    each = [estimates(model.psa(draws=100, seed=seed)) for seed in range(100)]
    for name, truth in TRUTH.items():
        covered = sum(abs(own[name][0] - truth) < 2 * own[name][1] for own in each)
        assert 88 <= covered <= 99, name


def test_a_parameter_that_only_a_person_reads_is_drawn_and_saved():
    found = load(NORMAL, 400).psa(draws=30)
    mu, gain = found.samples("mu").values, found.samples("qaly").sel(strategy="new").values
    assert mu.std() > 0.3
    assert np.ptp(gain - mu) < 1e-9
    found.save_draws("draws.csv")
    saved = rows(Path("draws.csv").read_text(encoding="utf-8"))
    assert [float(row["qaly.new"]) for row in saved] == gain.tolist()


def test_noise_is_warned_of_only_where_it_matters():
    assert not noise_warnings(load(NORMAL.replace("sd: 4", "sd: 0.4"), 1_000).psa(draws=200))
    noisy = noise_warnings(load(NORMAL, 400).psa(draws=200))
    assert "the noise in the net benefit of `new` against `usual` is" in noisy
    assert "flip" not in noisy
    flipping = load(NORMAL.replace("sd: 4", "sd: 400"), 400).psa(draws=50)
    assert "flip the ratio of `new` against `usual` and `ratio`" in noise_warnings(flipping)
    assert "chance could change the decision" in noise_warnings(flipping)


def test_with_nothing_drawn_a_chance_is_not_given_as_certain():
    model = load(NORMAL.replace("~ normal(mean: 1, sd: 0.5)", ""), 400)
    gain = float(model.evaluate()["qaly"].sel(strategy="new"))
    chance, error = estimates(model.psa({"price": 1_000 * gain - 20}, draws=20))["p_best"]
    assert (chance, error > 0.5) == (1, True)


@pytest.mark.parametrize(("lang", "count"), [("en", "1,200"), ("es", "1.200"), ("pt", "1.200")])
def test_the_report_says_how_many_individuals_were_run(lang, count):
    model = load(NORMAL, 1_200)
    for report in (model.psa(draws=20), model.psa_scenarios(draws=20)):
        text = report.render(lang=lang)
        assert f"{count} indiv" in text.replace("\n", " ").replace("indív", "indiv")
        assert "±" in text


def test_a_budget_has_the_error_of_its_individuals():
    model = modelspec.load(EVERY_BUDGET, individuals=2_000)
    found = {
        (row["name"], row["budget_year"]): row for row in rows(model.psa(draws=20).render("csv"))
    }
    exact = modelspec.load(EVERY_BUDGET).evaluate()["budget_without"].values.sum()
    total = found["total(budget_without)", ""]  # which no draw changes
    assert 0 < abs(float(total["mean"]) - exact) < 3 * float(total["mc_se"]) < exact / 20


def test_curves_that_cross_for_some_individuals_are_counted():
    text = """
    model "Crossing" { discount: 0% }
    param most = 1.5 ~ uniform(min: 0.5, max: 1.5)
    person speed ~ uniform(min: 0.1, max: most)
    outcome life: life_years
    partition course {
      cycle: 1 year; horizon: 3 years; count: end; crossing: cap
      state free { until: exponential_curve(rate: 1); life += 1 per year }
      state worse { until: exponential_curve(rate: speed); life += 1 per year }
      state dead: death
    }
    strategy usual { -> course }
    """
    found = load(text, 500).psa(draws=100)
    (share,) = (row for row in rows(found.render("csv")) if row["name"].startswith("p_crossing"))
    assert float(share["mean"]) == pytest.approx(
        (found.samples("most").values > 1).mean(), abs=0.03
    )


def test_the_first_draw_in_which_an_individual_fails_stops_the_analysis():
    text = """
    model "Failing" { discount: 0% }
    param most = 0.9 ~ uniform(min: 0.7, max: 1.1)
    person risk ~ uniform(min: 0, max: most)
    outcome deaths: count
    strategy usual { dies: risk { deaths += 1 }; lives: rest }
    """
    done = []
    stopped = failure(lambda: load(text, 500).psa(draws=10_000, progress=done.append))
    found = stopped.diagnostics[0]
    assert found.message.startswith("a draw fails here: ")
    assert "individual " in found.where
    assert float(found.where.partition("`most` = ")[2]) > 1
    assert not done


def test_progress_is_told_often():
    done = []
    modelspec.load(SPECS / "sick_sicker.mspec", individuals=20_000).psa(
        draws=4, progress=done.append
    )
    assert sum(done) == 4
    assert len(done) > 1


def test_a_long_run_says_so_once_and_early(monkeypatch):
    monkeypatch.setattr(pace, "TRIAL_SECONDS", 0)
    monkeypatch.setattr(pace, "LONG_SECONDS", 0)
    load(NORMAL, 500)
    arguments = ["psa", "m.mspec", "--individuals", "500", "--draws", "300", "--lang", "es"]
    done = CliRunner().invoke(main, arguments)
    assert done.stderr.count("300 ejecuciones de 500 individuos tardarán") == 1
    assert "tardarán" not in done.stdout


def test_the_size_of_a_batch_changes_nothing(monkeypatch):
    model = modelspec.load(SPECS / "sick_sicker.mspec", individuals=300)
    usual = model.psa(draws=12).render("json")
    monkeypatch.setattr(Simulation, "most_in_batch", lambda _: 1)
    assert model.psa(draws=12).render("json") == usual


@pytest.mark.slow
def test_workers_and_a_cluster_give_the_same_bytes():
    from distributed import LocalCluster

    model = modelspec.load(SPECS / "sick_sicker.mspec", individuals=5_000)
    alone = model.psa(draws=24).render("json")
    assert model.psa(draws=24, jobs=2).render("json") == alone
    with LocalCluster(n_workers=2, **CLUSTER) as cluster:
        assert model.psa(draws=24, scheduler=cluster.scheduler_address).render("json") == alone


# Calibration and studies

TRACK = ("start: free\n", "start: free\n  track seen_once = 1\n")


def relapse(*edits, individuals=None):
    text = (SPECS / "relapse.mspec").read_text(encoding="utf-8")
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    Path("data").mkdir(exist_ok=True)
    for file in (SPECS / "data").glob("relapse_*"):
        shutil.copy(file, "data")
    return load(text, individuals)


def stale(report):
    return [found.message for found in report.warnings if found.code == "W714"]


def test_a_cohort_s_calibration_is_used_and_checked_without_noise():
    assert not stale(relapse(individuals=500).evaluate())
    found = relapse(individuals=500).psa(draws=20)
    assert not stale(found)
    assert np.array_equal(
        found.samples("p_die").values, relapse().psa(draws=20, seed=1).samples("p_die").values
    )
    (message,) = stale(relapse(("dead: p_die", "dead: p_die / 2"), individuals=500).evaluate())
    assert "another model" in message


def test_with_a_track_the_calibration_is_said_to_be_unchecked():
    model = relapse(TRACK, individuals=500)
    for report in (model.evaluate(), model.psa(draws=10), model.dsa()):
        assert "could not be checked" in stale(report)[0]
    edited = relapse(TRACK, ("beta(5, 45)", "beta(5, 25)"), individuals=500)
    assert "other priors" in " ".join(stale(edited.evaluate()))


@pytest.mark.parametrize("command", ["calibrate", "evsi"])
def test_what_weighs_a_likelihood_is_refused_before_any_work(command, monkeypatch):
    monkeypatch.setattr(BatchFunction, "run", None)
    for model, hint in (
        (relapse(individuals=500), "without `individuals:`"),
        (relapse(TRACK), "cohort model" if command == "calibrate" else "--evppi"),
    ):
        (found,) = failure(getattr(model, command)).diagnostics
        assert found.code == "E710"
        assert f"`{command}`" in found.message
        assert hint in found.hint
