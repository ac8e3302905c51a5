"""An EVPPI, give or take two of its errors, holds the true value in about 95% of runs."""

import math

import numpy as np
import pytest
from scipy.stats import norm

from tests.support import exactly, rows

SEEDS = range(1, 101)


def choice(inputs, *gains):
    """A spec with standard normal inputs, and a strategy for each net gain over usual care."""
    lines = [f"param {name} ~ normal(0, 1)" for name in inputs.split()]
    lines += ["outcome cost: USD", "outcome qalys: qaly", "strategy usual { qalys += 0 }"]
    lines += [f"strategy new{i} {{ cost += -({gain}) }}" for i, gain in enumerate(gains)]
    return "\n".join([*lines, "decision { cost: cost; effect: qalys; threshold: 1 }"])


def normal_loss(mean, sd):
    """What it is worth to learn a normal net gain."""
    return sd * norm.pdf(mean / sd) - mean * norm.sf(mean / sd)


def lognormal_loss(saving, median, sdlog):
    """What it is worth to learn a lognormal cost, whose mean is below the saving that it buys."""
    z = math.log(saving / median) / sdlog
    return median * math.exp(sdlog**2 / 2) * norm.sf(z - sdlog) - saving * norm.sf(z)


def estimates(simulation):
    """The mean and the error of each EVPPI, at each label."""
    found = (row for row in rows(simulation.render("csv")) if row["name"].startswith("evppi"))
    return [(float(row["mean"]), float(row["mc_se"])) for row in found]


# A spec, the inputs learnt, their true value, and the number of draws.
CASES = {
    "large": (choice("a e", "500 + 3000 * a + 800 * e"), "a", normal_loss(500, 3000), 200),
    "small": (choice("a e", "2000 + 1000 * a + 1000 * e"), "a", normal_loss(2000, 1000), 100),
    "small, in much noise": (
        choice("a e", "500 + 400 * a + 3000 * e"),
        "a",
        normal_loss(500, 400),
        300,
    ),
    "seldom drawn": (choice("a e", "2500 + 1000 * a + 100 * e"), "a", normal_loss(2500, 1000), 200),
    "the only input": (choice("a", "2500 + 1000 * a"), "a", normal_loss(2500, 1000), 200),
    "an idle group at a tie": (choice("a b c d f g h i e", "3000 * e"), "a,b,c,d,f,g,h,i", 0, 300),
    "a group that multiplies": (
        choice("a b c d e", "2000 - 1000 * exp(0.4 * (a + b + c + d)) + 300 * e"),
        "a,b,c,d",
        lognormal_loss(2000, 1000, 0.8),
        100,
    ),
    "beside a noisy loser": (
        choice("a e f", "500 + 1000 * a + 500 * e", "-30000 + 5000 * f"),
        "a",
        normal_loss(500, 1000),
        200,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_errors_hold_the_truth_and_are_not_needlessly_wide(model, name):
    spec, inputs, truth, draws = CASES[name]
    loaded = model(spec)
    runs = [estimates(loaded.psa(draws=draws, seed=seed, evppi=inputs))[0] for seed in SEEDS]
    means, errors = np.transpose(runs)
    assert np.mean(np.abs(means - truth) <= 2 * errors) >= 0.89  # 95%, less 2.75 binomial errors
    assert errors.mean() <= 2 * np.sqrt(np.mean((means - truth) ** 2))


def test_with_many_draws_the_error_is_that_of_a_mean(model):
    found = model(choice("a e", "1000 * a + 1000 + e")).psa(draws=20_000, seed=1, evppi="a")
    second_moment = 1000**2 * (2 * norm.sf(1) - norm.pdf(1))  # of the regret
    sd = math.sqrt(second_moment - normal_loss(1000, 1000) ** 2)
    assert estimates(found)[0][1] == pytest.approx(sd / math.sqrt(20_000), rel=0.2)


@pytest.mark.parametrize("gain", ["100", "0", "100 + a + e"])
def test_a_decision_beyond_doubt_has_no_value_and_no_error(model, gain):
    found = model(choice("a b e", gain)).psa(draws=200, seed=1, evppi=["a", "a,b", "a,b,e"])
    assert estimates(found) == [(0, 0)] * 3


def test_to_learn_every_parameter_is_worth_the_evpi(model):
    found = model(choice("a b c", "100 + 1000 * a * b * c")).psa(draws=200, seed=1, evppi="a,b,c")
    a, b, c = (found.samples(name).values for name in "abc")
    gain = 100 + 1000 * a * b * c
    assert float(found["evppi(a, b, c)"]) == exactly(gain.clip(0).mean() - max(gain.mean(), 0))


def test_each_label_has_its_own_error(model):
    spec = choice("a e", 'by place ("near": 500, "far": 50000) + 1000 * a + 1000 * e')
    found = model(f'dim place = "near", "far"\n{spec}').psa(draws=500, seed=1, evppi="a")
    alone = model(choice("a e", "500 + 1000 * a + 1000 * e")).psa(draws=500, seed=1, evppi="a")
    assert estimates(found) == [exactly(estimates(alone)[0]), (0, 0)]


def test_what_no_draw_shows_still_has_an_error(model):
    spec = choice("a", "3200 + 1000 * a") + "\nindicator loses = a < -3.2"
    table = rows(model(spec).psa(draws=100, seed=1).render("csv"))
    for name, truth in {
        "p_best": norm.sf(3.2),
        "loses": norm.sf(3.2),
        "evpi": normal_loss(3200, 1000),
    }.items():
        row = next(row for row in table if row["name"] == name)
        assert float(row["mean"]) == 0
        assert truth <= 2 * float(row["mc_se"]) <= 100 * truth


def test_a_chance_that_no_draw_can_change_has_no_error(model):
    found = model(choice("a", "100") + "\nindicator loses = 1 < 0").psa(draws=100, seed=1)
    table = [row for row in rows(found.render("csv")) if row["name"] in ("p_best", "loses", "evpi")]
    assert [float(row["mc_se"]) for row in table] == [0] * 4
