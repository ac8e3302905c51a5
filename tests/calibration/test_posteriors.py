"""Posteriors that have a closed form, and what `calibrate` says of doubtful ones."""

import math

import numpy as np
import pytest
from scipy import special, stats

from modelspec.analysis.calibration import tempering
from tests.support import failure
from tests.support.posteriors import Saved

ONE = "param p ~ beta(2, 3)\ntarget t = 7 ~ binomial(n: 20, p: p)\n"


@pytest.fixture
def fit(model):
    def calibrate(text, draws=1_000, changes=None, **tables):
        return Saved(model(text, **tables).calibrate(changes, seed=1, draws=draws))

    return calibrate


def test_beta_and_binomial(fit):
    found = fit(ONE)
    assert found.best["p"] == pytest.approx(8 / 23, rel=1e-6)
    assert stats.kstest(found.draws["p"], stats.beta(9, 16).cdf).pvalue > 0.001
    assert found.has_evidence(stats.betabinom(20, 2, 3).logpmf(7))
    assert (found.warnings, found.best[".share_failed"]) == ([], 0)


def test_a_vague_gamma_and_poisson(fit):
    found = fit(
        "param r ~ gamma(shape: 0.01, rate: 0.01)\ntarget t = 31 ~ poisson(mean: 1_000 * r)"
    )
    assert found.best["r"] == pytest.approx(30.01 / 1_000.01, rel=1e-6)
    assert found.has_mean("r", 31.01 / 1_000.01)
    assert found.has_evidence(stats.nbinom(0.01, 0.01 / 1_000.01).logpmf(31))


def test_data_far_tighter_than_the_prior(fit):
    found = fit("param x ~ normal(0, 1_000)\ntarget t = 12 ~ normal(mean: x, sd: 1e-6)")
    assert found.has_mean((found.draws["x"] - 12) ** 2, 1e-12)
    assert found.has_evidence(stats.norm(0, 1_000).logpdf(12))


@pytest.mark.parametrize(
    ("written", "prior"),
    [
        ("= 0.4 ~ beta(se: 0.1)", stats.beta(9.2, 13.8)),
        ("~ gamma(shape: 3, scale: 0.2)", stats.gamma(3, scale=0.2)),
        ("~ lognormal(-1, 0.5)", stats.lognorm(0.5, scale=math.exp(-1))),
        ('~ normal(lower: -1.959964, upper: 1.959964, fit: "interval")', stats.norm()),
        ("~ uniform(-1, 3)", stats.uniform(-1, 4)),
        ("~ triangular(0, 0.3, 2)", stats.triang(0.15, 0, 2)),
        ("~ pert(0, 0.5, 2)", stats.beta(2, 4, 0, 2)),
    ],
)
def test_each_family_as_a_prior(fit, written, prior):
    found = fit(f"param x {written}\ntarget t = 0.6 ~ normal(mean: x, sd: 0.1)")
    grid, step = np.linspace(0, 1.2, 120_001, retstep=True)
    density = prior.pdf(grid) * stats.norm.pdf(0.6, grid, 0.1)
    assert found.draws[".log_prior"] == pytest.approx(prior.logpdf(found.draws["x"]), abs=1e-6)
    assert found.best["x"] == pytest.approx(grid[density.argmax()], abs=1e-4)
    assert found.has_mean("x", grid @ density / density.sum())
    assert found.has_evidence(math.log(density.sum() * step))


def test_all_the_shares_of_a_dirichlet_are_fitted_together(fit):
    found = fit(
        'dim k = "a", "b", "c"\nparam s ~ dirichlet(by k ("a": 2, "b": 3, "c": 5), over: k)\n'
        'target t = 30 ~ binomial(n: 50, p: s[k: "a"])'
    )
    shares = np.array([found.draws[f's[k: "{label}"]'] for label in "abc"])
    assert shares.sum(0) == pytest.approx(1)
    assert found.draws[".log_prior"] == pytest.approx(stats.dirichlet([2, 3, 5]).logpdf(shares))
    assert found.best['s[k: "a"]'] == pytest.approx(31 / 57, rel=1e-5)
    assert found.has_mean(shares[0], 32 / 60) and found.has_mean(shares[1], 28 / 60 * 3 / 8)
    assert found.has_evidence(stats.betabinom(50, 2, 8).logpmf(30))


def test_a_multinormal_carries_what_is_learnt_to_its_other_elements(fit):
    found = fit(
        'table c = "c.csv" by k\nparam x = by k ("a": 0, "b": 10) ~ multinormal(cov: c)\n'
        'target t = 1 ~ normal(mean: x[k: "a"], sd: 1)',
        c="k,a,b\na,1,1.8\nb,1.8,4\n",
    )
    points = np.array([found.draws['x[k: "a"]'], found.draws['x[k: "b"]']]).T
    prior = stats.multivariate_normal([0, 10], [[1, 1.8], [1.8, 4]])
    assert found.draws[".log_prior"] == pytest.approx(prior.logpdf(points))
    assert found.best['x[k: "b"]'] == pytest.approx(10.9) and found.has_mean(points[:, 1], 10.9)
    assert found.has_evidence(stats.norm(0, math.sqrt(2)).logpdf(1))


def test_a_prior_that_reads_another_parameter_fits_that_too(fit):
    found = fit(
        "param centre ~ normal(0, 1)\nparam x = 0 ~ normal(mean: centre, sd: 1)\n"
        "target t = 3 ~ normal(mean: x, sd: 1)"
    )
    assert [found.best["centre"], found.best["x"]] == pytest.approx([1, 2])
    assert found.has_mean("centre", 1) and found.has_mean("x", 2)
    assert found.has_evidence(stats.norm(0, math.sqrt(3)).logpdf(3))


def test_data_may_have_dimensions_that_the_model_lacks_and_in_any_order(fit):
    found = fit(
        'table d = "d.csv" by site, age\nparam p ~ beta(repeat(1, over: age), 1)\n'
        "target t = d.cases ~ binomial(n: d.n, p: p)",
        d="site,age,cases,n\nx,young,1,10\nx,old,8,10\ny,young,3,30\ny,old,10,20\nz,young,0,0\nz,old,2,5\n",
    )
    assert found.best['p[age: "young"]'] == pytest.approx(4 / 40, rel=1e-5)
    assert found.best['p[age: "old"]'] == pytest.approx(20 / 35, rel=1e-5)


@pytest.mark.slow
def test_twenty_correlated_parameters(fit):
    sums = np.tril(np.ones((20, 20)))
    marginal = sums @ sums.T + 0.01 * np.eye(20)
    found = fit(
        "dim i = 1 to 20\nparam x ~ normal(repeat(0, over: i), 1)\n"
        "target t = sqrt(i) ~ normal(mean: cumsum(x, over: i), sd: 0.1)",
        draws=2_000,
    )
    seen = np.sqrt(np.arange(1, 21))
    for i, mean in enumerate(sums.T @ np.linalg.solve(marginal, seen), 1):
        assert found.has_mean(f"x[i: {i}]", mean)
        assert found.best[f"x[i: {i}]"] == pytest.approx(mean, abs=1e-6)
    assert found.has_evidence(stats.multivariate_normal(cov=marginal).logpdf(seen))


def test_a_narrow_mode_holds_the_best_fit_and_little_of_the_weight(fit):
    text = "param a ~ uniform(0, 10)\ntarget t = 0 ~ normal(if a < 5 then a - 2 else 9 * (a - 8), 0.3)\n"
    found = fit(text + "target u = 8 ~ normal(mean: a, sd: 100)", draws=2_000)
    assert found.peaks["a"] == pytest.approx([8, 2], abs=1e-3)
    assert found.has_mean(1.0 * (found.draws[".mode"] == 1), 0.1)
    assert found.warns("2 separate modes")


@pytest.mark.slow
def test_a_thin_ring_is_one_mode(fit):
    found = fit(
        "param a ~ normal(0, 1)\nparam b ~ normal(0, 1)\ntarget t = 1 ~ normal(a^2 + b^2, 0.02)"
    )
    assert len(found.peaks["a"]) == 1 and found.has_mean("a", 0)
    assert found.has_evidence(math.log(0.5) - 0.5 + 0.02**2 / 8)


@pytest.mark.slow
def test_stated_errors_cover_the_truth_over_many_seeds():
    """Two modes, of weights 0.8 and 0.2, in two dimensions."""
    centres, weights = np.array([[-1.0, 0.0], [1.0, 0.0]]), np.array([[0.8], [0.2]])

    def log_likelihood(points):
        terms = [-np.square((points - centre[:, None]) / 0.1).sum(0) / 2 for centre in centres]
        return special.logsumexp(terms, 0, weights / (2 * np.pi * 0.01))

    distances = []
    for seed in range(40):
        start = (rng := np.random.default_rng(seed)).standard_normal((2, 500))
        own = tempering.sample(
            log_likelihood, (start, log_likelihood(start)), 500, rng, lambda _: 0
        )
        mean = (
            (own.points[0].mean() + 0.6 / 1.01)
            * math.sqrt(own.effective_size)
            / own.points[0].std()
        )
        true = stats.multivariate_normal(centres[0], 1.01).logpdf([0, 0])
        distances.append([mean, (own.log_evidence - true) / own.log_evidence_se])
    # Over 40 seeds, the root mean square of standard normals lies here 999 times in 1,000.
    assert np.sqrt(np.square(distances).mean(0)) == pytest.approx([1, 1], abs=0.38)


@pytest.mark.slow
def test_the_numbers_are_the_same_for_any_jobs_and_differ_by_seed(model):
    loaded = model(ONE)
    one, two, other = (
        loaded.calibrate(seed=seed, draws=2_100, jobs=jobs)._draws_csv()
        for seed, jobs in ((1, 1), (1, 2), (2, 1))
    )
    assert one == two != other


def test_progress_adds_up_to_a_hundred(model):
    steps = []
    model(ONE).calibrate(seed=1, draws=200, progress=steps.append)
    assert sum(steps) == 100 and min(steps) >= 0


# What is calibrated


def test_only_what_the_targets_really_read_is_calibrated(fit):
    found = fit(
        'dim sex = "f", "m"\nparam p = by sex ("f": 0.2, "m": 0.3) ~ beta(se: 0.1)\n'
        "param rr = 0.7 ~ lognormal(se: 0.1)\nparam price ~ gamma(shape: 2, scale: 9)\n"
        "outcome events: count\nstrategy usual { events += p }\nstrategy new { events += p * rr }\n"
        'target t = 30 ~ binomial(n: 50, p: (1 * events)[strategy: "usual", sex: "f"])'
    )
    assert [name for name in found.draws if name[0] != "."] == ['p[sex: "f"]']
    assert found.has_mean('p[sex: "f"]', 33 / 65)


def test_a_parameter_that_matters_only_in_the_posterior_is_found(fit):
    found = fit(
        "param a ~ normal(0, 1)\nparam b ~ normal(0, 1)\ntarget u = 5 ~ normal(a, 0.1)\n"
        "target t = 1 ~ normal(if a > 4.3 then b else 0, 0.1)"
    )
    assert found.best["b"] == pytest.approx(1 / 1.01)


def test_changes_apply_to_the_priors(fit):
    assert fit(ONE, changes={"p": "~ beta(1, 1)"}).best["p"] == pytest.approx(7 / 20, rel=1e-6)


def test_draws_that_break_any_strategy_have_no_likelihood(fit):
    found = fit(
        "param p ~ uniform(0, 1)\noutcome events: count\nstrategy usual { events += p }\n"
        "strategy worse { ill: 4 * p { events += 1 }; well: rest }\n"
        "target t = 2 ~ binomial(n: 10, p: p)"
    )
    assert found.draws["p"].max() <= 0.25
    assert found.best[".share_failed"] == pytest.approx(0.75, abs=0.04)
    assert found.has_evidence(math.log(stats.beta(3, 9).cdf(0.25) / 11))
    assert found.warns("of the priors' draws break the model")


@pytest.mark.slow
def test_a_check_that_few_prior_draws_fail_may_cut_the_posterior(fit):
    text = "param p ~ beta(2, 30)\nindicator worse: probability = {} * p\ntarget t = 700 ~ binomial(1_000, p)"
    # The posterior would be beta(702, 330), most of which lies above 1 / 1.5.
    assert fit(text.format(1.5)).warns("the posterior is cut off where the model breaks")
    assert not fit(text.format(1.2)).warns("cut off")


# What is said


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_best_fit_on_a_flat_ridge_is_near_its_middle(model, seed):
    text = "param a ~ uniform(0, 1)\nparam b ~ uniform(0, 1)\ntarget t = 0.8 ~ normal(a + b, 0.05)"
    found = Saved(model(text).calibrate(seed=seed, draws=1_000))
    assert found.best["a"] + found.best["b"] == pytest.approx(0.8, abs=1e-3)
    assert found.best["a"] == pytest.approx(0.4, abs=0.05)
    assert found.warns("`a` has no clear best fit") and found.warns("`b` has no clear best fit")


def test_a_gentle_peak_is_not_pulled_to_the_middle(fit):
    found = fit("param a ~ uniform(0, 1)\ntarget t = 0.7 ~ normal(a, 1.5)")
    # A climb stops within 1e-4 standard errors. The pull to the middle would move it by 0.01.
    assert found.best["a"] == pytest.approx(0.7, abs=1.5e-4) and found.warns("no clear best fit")


def test_one_group_in_several_categories_is_exact_as_poisson_counts(fit):
    text = (
        'dim k = "a", "b", "c"\nparam s ~ dirichlet(repeat(1, over: k), over: k)\n'
        'target t = by k ("a": 60, "b": 30, "c": 10) ~ '
    )
    assert fit(text + "binomial(n: 100, p: s)").warns("these chances add up to 1")
    found = fit(text + "poisson(mean: 100 * s)")
    assert stats.kstest(found.draws['s[k: "a"]'], stats.beta(61, 42).cdf).pvalue > 0.001
    assert found.warnings == []


@pytest.mark.slow
def test_only_the_elements_on_a_ridge_have_no_clear_best_fit(fit):
    found = fit(
        "dim i = 1 to 8\nparam x ~ uniform(0 * i, 1)\n"
        "target t = 0.5 + 0 * i ~ normal(if i > 2 then x else (x[i: 1] + x[i: 2]) / 2, 0.02)",
        draws=2_000,
    )
    (said,) = (text for text in found.warnings if "no clear best fit" in text)
    assert said.startswith("`x[i: 1]` has no clear best fit") and said.endswith("for `x[i: 2]`")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "param a ~ normal(0, 9)\ntarget t = 3 ~ normal(a, 0.1)\ntarget u = 5 ~ normal(a, 0.1)",
            "meets the target `u` poorly: it expects 4 where 5 was observed, which is 10.0 standard",
        ),
        (
            "dim i = 1 to 40\nparam a ~ normal(0, 9)\ntarget t = 2 * (-1)^i ~ normal(a, 1)",
            "meets the target `t` poorly",
        ),
        (ONE + "param q ~ beta(5, 5)\ntarget u = 0.5 ~ normal(q, 50)", "say almost nothing of `q`"),
        # The posterior is gamma(2, 2), whose mode is 0.5 and whose mean is 1.
        (
            "param r ~ gamma(shape: 1, rate: 1)\ntarget t = 1 ~ poisson(r)",
            "`r`, 0.5, is far from its",
        ),
        ("param x ~ normal(0, 1)\ntarget t = 12 ~ normal(x, 0.1)", "the targets put `x` near 11.9"),
        (
            "param p ~ uniform(0, 0.1)\ntarget t = 15 ~ binomial(100, p)",
            "the best fit of `p`, 0.1, lies at the edge",
        ),
    ],
)
def test_doubts_are_said(fit, text, said):
    assert fit(text).warns(said)


@pytest.mark.parametrize(
    ("rate", "read", "is_doubted"),
    [
        ("3%", "cases", True),
        ("3%", "both", True),
        ("3%", "undiscounted(both)", False),
        ("0%", "cases", False),
    ],
)
def test_a_target_on_a_discounted_outcome_is_doubted(fit, rate, read, is_doubted):
    found = fit(
        f"param p ~ beta(2, 8)\noutcome cases: count {{ discount: {rate} }}\n"
        "strategy usual { cases += p after 5 years }\nlet both = 1 * cases\n"
        f'target t = 20 ~ binomial(n: 100, p: {read}[strategy: "usual"])',
        draws=200,
    )
    assert found.warns("reads a discounted outcome") == is_doubted


@pytest.mark.slow
def test_a_sampler_that_cannot_move_says_so(fit):
    found = fit(
        "dim i = 1 to 5\nparam a ~ normal(repeat(0, over: i), 1)\n"
        "target t = 1 ~ normal(sum(a^2, over: i), 1e-5)",
        draws=300,
    )
    assert found.size < 150 and found.warns("has not settled")


@pytest.mark.parametrize(
    ("text", "code", "said"),
    [
        ("param p ~ beta(2, 3)\nindicator i = p", "E709", "no `target` to fit"),
        ("param p = 0.3\ntarget t = 7 ~ binomial(20, p)", "E709", "no target depends on"),
        ("param p ~ beta(2, 3)\ntarget t = 7 ~ normal(0 * p, 1)", "E709", "no target depends on"),
        (ONE + "target u = 3 ~ poisson(0)", "E709", "could give the data of `u`"),
        (
            "param p ~ uniform(2, 3)\ntarget t = 7 ~ binomial(20, p)",
            "E603",
            "`p` of `binomial` is 2.5",
        ),
        (ONE + "indicator q: probability = p + 1", "E603", "draws from the priors break the model"),
        (ONE + "target u = 1 ~ normal(p, sd: 0)", "E603", "`sd` of `normal` is 0"),
        (
            "dim i = 1 to 9\nparam p ~ resample(i / 10, over: i)\ntarget t = 7 ~ binomial(20, p)",
            "E709",
            "a `resample` has no density",
        ),
        (
            "dim i = 1 to 9\nparam x ~ normal(0 * i, 1)\ntarget t = i ~ normal(x, 1)",
            "E709",
            "9 drawn values, which need at least 360 draws",
        ),
    ],
)
def test_what_cannot_be_calibrated(model, text, code, said):
    (found,) = failure(lambda: model(text).calibrate(seed=1, draws=200)).diagnostics
    assert found.code == code and said in found.message
