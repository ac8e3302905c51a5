"""Distributions by a mode, by a fitted interval and by resampling, and `base_case`."""

import math

import numpy as np
import pytest
from scipy import stats

from modelspec.backends.engine import batches
from modelspec.functions import fitting
from modelspec.program import storage
from modelspec.program.listing import listing
from tests.support import codes, exactly, program_of, rows
from tests.support.second_back_end import BackEnd

POSTERIOR = "run,a,b\n1,1,10\n2,2,20\n3,3,30\n10,6,60\n"
RESAMPLED = """
    table t = "t.csv" by run
    param a ~ resample(t.a, over: run)
    param b = 25 ~ resample(t.b, over: run)
    indicator y = a + b
"""


def ends(loaded, **options):
    (row,) = rows(loaded.dsa(**options).render("csv"))
    return [float(row["low"]), float(row["high"])]


@pytest.mark.parametrize(
    ("written", "peer"),
    [
        ("triangular(min: 1, mode: 2, max: 5)", stats.triang(0.25, 1, 4)),
        ("triangular(1, 1, 5)", stats.triang(0, 1, 4)),
        ("triangular(1, 5, 5)", stats.triang(1, 1, 4)),
        ("pert(min: 1, mode: 2, max: 5)", stats.beta(2, 4, 1, 4)),
        ("pert(-1, 3, 3)", stats.beta(5, 1, -1, 4)),
    ],
)
def test_a_distribution_with_a_mode(model, written, peer):
    loaded = model(f"param x ~ {written}\nindicator y = x")
    assert float(loaded.evaluate()["y"]) == exactly(peer.mean())
    assert stats.kstest(loaded.psa(seed=1).samples("y").values, peer.cdf).pvalue > 0.001
    assert ends(loaded) == exactly(peer.ppf([0.025, 0.975]))


@pytest.mark.parametrize("family", ["triangular", "pert"])
def test_a_mode_must_lie_between_its_ends_which_may_meet(model, family):
    assert codes(model(f"param x ~ {family}(1, 6, 5)\nindicator y = x").evaluate) == ["E608"]
    found = model(f"param x ~ {family}(2, 2, 2)\nindicator y = x").psa(draws=9, seed=1)
    assert found.samples("y").values == exactly(2)


@pytest.mark.parametrize(
    ("family", "peer"),
    [
        ("gamma", stats.gamma(6.4, scale=245)),
        ("gamma", stats.gamma(0.3, scale=2)),
        ("beta", stats.beta(2.8, 53)),
        ("beta", stats.beta(40, 0.9)),
        ("normal", stats.norm(-1, 2)),
        ("lognormal", stats.lognorm(0.7, scale=3)),
    ],
)
def test_a_fit_finds_the_distribution_from_its_percentiles(model, family, peer):
    lower, upper = peer.ppf([0.025, 0.975]).tolist()
    written = f'{family}(lower: {lower}, upper: {upper}, fit: "interval")'
    loaded = model(f"param x ~ {written}\nindicator y = x")
    assert float(loaded.evaluate()["y"]) == exactly(peer.mean())
    loaded = model(f"param x = {lower} ~ {written}\nindicator y = x")
    found = loaded.psa(seed=1)
    assert stats.kstest(found.samples("y").values, peer.cdf).pvalue > 0.001
    assert ends(loaded) == exactly([lower, upper])
    assert found.warnings == ()


def test_a_fit_is_found_for_intervals_of_any_width():
    random = np.random.default_rng(1)
    start, width = random.uniform(-16, 8, 500), 10 ** random.uniform(-3, 1.3, 500)
    low, high = np.exp(start), np.exp(np.minimum(start + width, 12))
    with np.errstate(all="ignore"):
        shape, scale = fitting.gamma(low, high)
        alpha, beta = fitting.beta(low / (1 + low), high / (1 + high))
    for end, share in ((low, 0.025), (high, 0.975)):
        assert stats.gamma.cdf(end, shape, scale=scale) == exactly(share)
        # The percentile is within 1e-9 of the end. Its chance cannot be checked so closely, since
        # older versions of scipy are that noisy for a very narrow beta.
        below, above = (
            stats.beta.cdf(end / (1 + end) * k, alpha, beta) for k in (1 - 1e-9, 1 + 1e-9)
        )
        assert ((below < share) & (share < above)).all()


@pytest.mark.parametrize(
    ("written", "code"),
    [
        ('~ gamma(lower: 0, upper: 3, fit: "interval")', "E608"),
        ('~ beta(lower: 0.5, upper: 1, fit: "interval")', "E608"),
        ('= 2 ~ normal(lower: 3, upper: 1, fit: "interval")', "E608"),
        ('~ gamma(lower: 1, upper: 3, fit: "moments")', "E208"),
        ("~ gamma(lower: 1, upper: 3, fit: interval)", "E208"),
        ('= 2 ~ gamma(se: 1, fit: "interval")', "E208"),
    ],
)
def test_a_fit_that_cannot_be_made(model, written, code):
    assert codes(lambda: model(f"param x {written}\nindicator y = x").evaluate()) == [code]


def test_parameters_that_resample_one_dimension_draw_the_same_label(model):
    loaded = model(RESAMPLED, t=POSTERIOR)
    assert float(loaded.evaluate()["y"]) == 3 + 25
    found = loaded.psa(draws=20_000, seed=1)
    a, b = (found.samples(name).values for name in "ab")
    assert np.array_equal(10 * a, b)
    assert np.array_equal(found.samples("y").values, a + b)
    assert [(a == x).mean() for x in (1, 2, 3, 6)] == pytest.approx([0.25] * 4, abs=0.01)
    assert ends(loaded, params="a") == [1, 6]


def test_a_resampled_array_takes_all_its_elements_from_one_label(model):
    text = """
        table t = "t.csv" by run, term
        table u = "u.csv" by chain
        param b ~ resample(t.v, over: run)
        param c ~ resample(u.v, over: chain)
        indicator y = b * c
    """
    loaded = model(text, t="run,term,v\n1,x,1\n1,z,-1\n2,x,2\n2,z,-2", u="chain,v\n1,1\n2,2")
    found = loaded.psa(seed=1)
    x, z = found.samples("b").values
    assert np.array_equal(x, -z)
    assert abs(np.corrcoef(x, found.samples("c").values)[0, 1]) < 0.04


def test_resampling_needs_every_label_and_one_base_value(model):
    gap = model(RESAMPLED, t=POSTERIOR.replace("2,2,20", "2,2,"))
    assert codes(lambda: gap.psa(seed=1)) == ["E505"]
    assert codes(model(RESAMPLED.replace("25", "t.b"), t=POSTERIOR).evaluate) == ["E302"]


def test_workers_and_batches_leave_these_draws_alone(model, monkeypatch):
    text = """
        dim k = "u", "v"
        param c = repeat(3, over: k) ~ pert(1, 3, 5)
        param d ~ triangular(0, 1, 4)
        param e ~ gamma(lower: 1, upper: 2 + d, fit: "interval")
        indicator z = c * d + e - base_case(e) + a * b
    """
    loaded, change = model(RESAMPLED + text, t=POSTERIOR), ['c[k: "v"] ~ gamma(se: 1)']
    usual = loaded.psa(change, draws=3_000, seed=4)
    monkeypatch.setattr(batches, "_MOST_IN_BATCH", 256)
    shared = loaded.psa(change, draws=3_000, seed=4, jobs=2)
    assert np.array_equal(usual.samples("z"), shared.samples("z"))


HELD = """
    model "Held" { discount: 0% }
    param p = 0.2 ~ beta(se: 0.05)
    param c = 100 ~ gamma(se: 10)
    outcome cost: USD
    outcome ly: life_years
    markov m { cycle: 1 year; horizon: 2 years; count: end; start: a
      state a { ly += 1 per year; cost += base_case(c * (1 + time)) per year; -> b: p; -> a: rest }
      state b }
    strategy s { -> m }
    indicator gap = ly - base_case(ly)
    indicator usual = base_case(ly)
"""


def test_base_case_is_the_same_in_every_draw(model):
    found = model(HELD).psa({"c": 50}, draws=50, seed=1)
    stays = 1 - found.samples("p").values
    assert found.samples("gap").values[0] == exactly(stays + stays**2 - 1.44)
    assert found.samples("cost").values[0] == exactly(50 * stays + 100 * stays**2)
    assert found.samples("usual").values == exactly(1.44)


def test_base_case_follows_a_deterministic_analysis(model):
    loaded = model(HELD)
    (row,) = rows(loaded.dsa(on="usual", params="p").render("csv"))
    stays = 1 - float(row["low"])
    assert float(row["at_low"]) == exactly(stays + stays**2)
    (row,) = rows(loaded.threshold("p", on="usual", equals=0.75).render("csv"))
    assert float(row["value"]) == exactly(0.5)
    assert "base_case(ly) = 1.44" in str(loaded.explain("gap"))


def test_base_case_may_set_a_horizon(model):
    text = HELD.replace("horizon: 2 years", "horizon: base_case(c) / 50 * 1 year")
    assert model(text).psa(draws=9, seed=1).samples("usual").values == exactly(1.44)


def test_what_is_undefined_in_the_base_case_stays_so_in_the_draws(model):
    text = "param x = 0 ~ normal(se: 1)\nindicator inverse = 1 / x\nindicator y = x * base_case(inverse)"
    assert math.isnan(float(model(text).psa(draws=9, seed=1)["y"]))


def test_they_are_stored_listed_and_run_by_a_second_back_end(model):
    text = """
        param g ~ gamma(lower: 600, upper: 3000, fit: "interval")
        param p ~ beta(lower: 0.01, upper: 0.12, fit: "interval")
        indicator z = base_case(g) * p * sum(cumprod(t.a, over: run))
    """
    loaded = model(RESAMPLED + text, t=POSTERIOR)
    program = program_of(loaded, ["a ~ pert(1, 2, 9)"])
    stored = storage.to_json(program)
    assert BackEnd(stored).output("z") == exactly([float(loaded.evaluate()["z"])])
    assert listing(storage.from_json(stored)) == listing(program)
    assert 'g ~ gamma(lower: 600, upper: 3000, fit: "interval")' in listing(program)
