"""The EVSI against closed forms, and against exact posterior means."""

import numpy as np
import pytest
from scipy import stats

from tests.evsi import INPUTS, MEASURED, assert_holds, choice, doubts, labels, normal_loss
from tests.support.written_posteriors import posterior_text


def many(count):
    return f"{labels(count)}\nparam x ~ normal(0 * k, 1)\nparam z ~ normal(0, 1)"


def product(*elements):
    return " * ".join(f'x[k: "{label}"]' for label in elements)


def updated(count, n):
    """Posterior means of standard normal inputs, each measured with variance 1 / n."""
    return np.random.default_rng(0).normal(0, np.sqrt(n / (n + 1)), (count, 2_000_000))


@pytest.mark.slow
def test_stated_errors_cover_the_truth_and_are_not_needlessly_wide(model):
    loaded, truth = model(choice("x + z - 0.3")), normal_loss(0.3, 0.5)
    runs = [loaded.evsi(draws=1_000, seed=seed) for seed in range(100)]
    misses = np.array([float(run["evsi"]) - truth for run in runs])
    errors = np.array([float(run["mc_se(evsi)"]) for run in runs])
    assert np.mean(np.abs(misses) <= 2 * errors) >= 0.9
    assert errors.mean() < 1.5 * np.sqrt(np.mean(misses**2))


@pytest.mark.slow
def test_faint_data_have_an_honest_error_even_where_no_choice_changes(model):
    loaded = model(choice("x + z - 0.06", study=MEASURED.replace("sizes: 1", "sizes: 0.02")))
    for seed in range(100):
        assert_holds(
            loaded.evsi(draws=1_000, seed=seed), normal_loss(0.06, 0.02 / 1.02), widest=0.07
        )


def test_three_strategies_and_a_pair_of_them(model):
    loaded = model(choice("x + z - 0.2", "-x - 0.2"))
    assert_holds(loaded.evsi(seed=1), 2 * normal_loss(0.2, 0.5), widest=0.012)
    pair = loaded.evsi(seed=1, compare=("usual", "new1"))
    assert_holds(pair, normal_loss(0.2, 0.5), widest=0.01)
    assert "between only usual and new1" in str(pair)
    narrowed = loaded.evsi(seed=1, where={"strategy": "new1"})
    assert float(narrowed["evsi"]) == float(loaded.evsi(seed=1)["evsi"])
    assert "among all the strategies" in str(narrowed)


def test_strategies_that_are_alike_or_always_beaten_change_nothing(model):
    alone = model(choice("x + z - 0.2")).evsi(draws=2_000, seed=1)
    crowded = model(choice("x + z - 1", "x + z - 0.2", "x + z - 0.2", "0")).evsi(
        draws=2_000, seed=1
    )
    assert float(crowded["evsi"]) == float(alone["evsi"])


def test_a_strategy_that_only_a_result_can_favour(model):
    # It is never the best in a draw, since z settles which of the others is.
    gains = ("if z > 0 then 2 else -9", "if z > 0 then -9 else 2", "min(x, 1) - 0.5 + 0 * z")
    found = model(choice(*gains, study=MEASURED.replace("sizes: 1", "sizes: 1e6"))).evsi(seed=1)
    assert_holds(found, normal_loss(0.5, 1) - normal_loss(1, 1), widest=0.005)


def test_less_is_better_and_the_threshold_is_drawn(model):
    text = f"""{INPUTS}
    param worth ~ uniform(1, 3)
    outcome cost: USD; outcome dalys: daly
    strategy usual {{ dalys += 10 }}
    strategy new {{ dalys += 9 - x; cost += 2.5 }}
    decision {{ cost: cost; effect: dalys; better: less; threshold: worth }}
    study s(n) {{ {MEASURED} }}""".replace("USD;", "USD\n")
    assert_holds(model(text).evsi(seed=1), normal_loss(0.5, 4 * 0.5), widest=0.02)


def test_rare_counts(model):
    study = "sizes: 200; y ~ binomial(n: n, p: p)"
    found = model(choice("1000 * p - 2", inputs="param p ~ beta(0.5, 500)", study=study))
    counts = np.arange(201)
    gains = (1000 * (0.5 + counts) / 700.5 - 2).clip(0)
    assert_holds(
        found.evsi(seed=1), gains @ stats.betabinom.pmf(counts, 200, 0.5, 500), widest=0.01
    )


def test_an_event_that_no_draw_shows_still_leaves_an_error(model):
    study = "sizes: 1; y ~ poisson(mean: n * exp(x) / 1e7)"
    found = model(choice("x - 0.2", study=study)).evsi(draws=1_000, seed=1)
    assert float(found["evsi"]) == 0 < float(found["mc_se(evsi)"]) < 0.01


def test_many_counts_of_one_rate_need_few_draws(model):
    inputs = f"{labels(200)}\nparam r ~ gamma(shape: 4, scale: 0.25)"
    study = "sizes: 10; y ~ poisson(mean: r * k * n / 20_100)"
    counts = np.arange(500)
    truth = ((4 + counts) / 14 - 1.2).clip(0) @ stats.nbinom.pmf(counts, 4, 4 / 14)
    found = model(choice("r - 1.2", inputs=inputs, study=study)).evsi(draws=2_000, seed=1)
    assert_holds(found, truth, widest=0.01)


@pytest.mark.slow
def test_many_separate_data_do_not_raise_the_value(model):
    loaded = model(choice("sum(x, over: k) / 10 + 2 * z - 0.3", inputs=many(100)))
    runs = [loaded.evsi(draws=4_000, seed=seed) for seed in range(6)]
    # The plain regression estimate would be about 0.03 too high.
    assert np.mean([float(r["evsi"]) for r in runs]) == pytest.approx(
        normal_loss(0.3, 0.5), abs=0.02
    )


def test_data_that_inform_only_through_their_spread(model):
    inputs = f"{labels(4)}\nparam precision ~ gamma(shape: 3, scale: 1)"
    study = "sizes: 1; y ~ normal(mean: 0 * k, sd: 1 / sqrt(precision))"
    random = np.random.default_rng(0)
    squares = random.chisquare(4, 2_000_000) / random.gamma(3, 1, 2_000_000)
    truth = (5 / (1 + squares / 2) - 3.2).clip(0).mean()
    found = model(choice("precision - 3.2", inputs=inputs, study=study)).evsi(seed=1)
    assert_holds(found, truth, widest=0.02)


def test_a_count_of_a_number_that_is_drawn(model):
    inputs = "param u ~ uniform(0, 1)\nlet cases = if u < 0.5 then 1 else 3"
    study = "sizes: 1; y ~ binomial(n: cases, p: 0.5)"
    # Only 2 or 3 of 3 favour the new strategy. That has chance 1/2 * 1/2, and gains 0.9.
    found = model(choice("cases - 2.1", inputs=inputs, study=study)).evsi(seed=1)
    assert_holds(found, 0.225, widest=0.01)


def test_a_product_of_three_is_found(model):
    study = MEASURED.replace("sizes: 1", "sizes: 9")
    found = model(choice(f"{product(1, 2, 3)} - 0.1", inputs=many(8), study=study)).evsi(seed=1)
    assert_holds(found, (updated(3, 9).prod(0) - 0.1).clip(0).mean(), widest=0.015)


def test_a_product_of_five_is_missed_and_warned_of(model):
    study = MEASURED.replace("sizes: 1", "sizes: 9")
    loaded = model(choice(f"{product(1, 2, 3, 4, 5)} - 0.1", inputs=many(5), study=study))
    found = loaded.evsi(seed=1)
    assert_holds(found, (updated(5, 9).prod(0) - 0.1).clip(0).mean(), widest=0.1)
    assert "too low at size 9" in doubts(found)


def test_data_that_read_results_by_strategy(model):
    study = "sizes: 2; y ~ normal(mean: cost, sd: sqrt(4 / n))"
    found = model(choice("x + z - 0.3", study=study)).evsi(seed=1)
    assert_holds(found, normal_loss(0.3, 1), widest=0.012)


def test_data_on_one_label_inform_another_through_a_shared_parameter(model):
    inputs = (
        'dim place = "a", "b"\nparam common ~ normal(0, 1)\nparam x ~ normal(common + 0 * own, 1)'
    )
    inputs += '\nlet own = by place ("a": 1, "b": 2)'
    study = 'sizes: 1; y ~ normal(mean: x[place: "a"], sd: sqrt(1 / n))'
    loaded = model(choice("x - 0.3", inputs=inputs, study=study))
    found = loaded.evsi(seed=1)
    assert_holds(found, [normal_loss(0.3, 4 / 3), normal_loss(0.3, 1 / 3)], widest=0.012)
    one = loaded.evsi(seed=1, where={"place": "b"})
    assert float(one["evsi"]) == float(found["evsi"].sel(place="b"))


def test_a_study_of_something_else_is_worth_nothing(model):
    found = model(choice("z")).evsi(seed=1)
    assert (float(found["evsi"]), float(found["mc_se(evsi)"])) == (0, 0)
    assert "share no drawn parameter" in doubts(found)


def test_data_that_only_seem_related_are_worth_nothing_within_the_error(model):
    assert_holds(model(choice("z + x - x")).evsi(seed=1), 0, widest=0.015)


def test_the_value_never_passes_the_evpi_of_the_same_psa(model):
    loaded = model(choice("x - 0.3", study=MEASURED.replace("sizes: 1", "sizes: 1e6, 1e12")))
    for seed in range(5):
        found, evpi = (
            loaded.evsi(draws=500, seed=seed),
            float(loaded.psa(draws=500, seed=seed)["evpi"]),
        )
        assert float(found["evpi"]) == pytest.approx(evpi, rel=1e-12)
        assert ((0.99 * evpi < found["evsi"].values) & (found["evsi"].values <= evpi + 1e-12)).all()


RESAMPLED = """table t = "t.csv" by row
param x ~ resample(t.x, over: row)
param z ~ resample(t.z, over: row)"""
PRECISE = "sizes: 1e8; y ~ normal(mean: x, sd: sqrt(1 / n))"


def sample(count):
    x, z = np.random.default_rng(1).normal(size=(2, count))
    return "row,x,z\n" + "".join(
        f"{i},{a},{b}\n" for i, (a, b) in enumerate(zip(x, z, strict=True))
    )


def test_the_rows_of_a_sample_are_not_learnt_by_heart(model):
    loaded = model(choice("z - 0.5", inputs=RESAMPLED, study=PRECISE), t=sample(100))
    found = loaded.evsi(seed=1)
    assert float(found["evsi"]) < float(found["evpi"]) / 4
    assert_holds(found, 0, widest=0.04)


def test_few_rows_are_all_that_is_possible(model):
    table = "row,x,z\n1,1,1\n2,2,-2\n3,3,0.5\n"
    found = model(choice("z", inputs=RESAMPLED, study=PRECISE), t=table).evsi(seed=1)
    assert_holds(found, 0.5, widest=0.01)
    assert "the 3 rows of `row` count as all that is possible" in doubts(found)


def test_a_posterior_replaces_the_prior_and_its_own_error_counts(model):
    header, fit, *_ = posterior_text({"x": 0.0}).splitlines()
    draws = np.random.default_rng(1).normal(0, 0.5, 400)
    lines = [header, fit.replace(",3,3,", ",400,400,")]
    lines += [f"{x},{i},1,-1,-1,,,,,," for i, x in enumerate(draws, 1)]
    inputs = 'model "M" { calibration: "posterior.csv" }\nparam x ~ normal(0, 1)'
    inputs += "\ntarget seen = 0 ~ normal(mean: x, sd: sqrt(1 / 3))"
    loaded = model(choice("x - 0.1", inputs=inputs), posterior="\n".join(lines))
    found = loaded.evsi(draws=40_000, seed=1)
    assert_holds(found, normal_loss(0.1, 0.25**2 / 1.25), widest=0.012)
    # 40,000 independent draws would have an error of 0.0015.
    assert float(found["mc_se(evsi)"]) > 0.005


def test_separate_groups_stand_for_a_count_within_a_count(model):
    """The guide's recipe, against a sum over every result of the two nested binomials."""
    shares = {"well": "(1 - p)", "home": "p * (1 - g)", "admitted": "p * g"}
    data = "; ".join(f"{name} ~ poisson(mean: n * {share})" for name, share in shares.items())
    inputs, n = "param p ~ beta(20, 30)\nparam g ~ beta(5, 5)", 100
    exact = 0
    for side in range(n + 1):
        admitted = np.arange(side + 1)
        chances = stats.betabinom.pmf(side, n, 20, 30) * stats.betabinom.pmf(admitted, side, 5, 5)
        gains = (20 + side) / (50 + n) * (5 + admitted) / (10 + side) - 0.2
        exact += chances @ gains.clip(0)
    loaded = model(choice("p * g - 0.2", inputs=inputs, study=f"sizes: {n}; {data}"))
    assert_holds(loaded.evsi(seed=1), exact, widest=0.0006)


@pytest.mark.parametrize(
    ("prior", "is_doubted"),
    [("dirichlet(repeat(5, over: k), over: k)", True), ("beta(repeat(5, over: k), 5)", False)],
)
def test_binomials_of_shares_that_add_up_to_1_get_a_warning(model, prior, is_doubted):
    inputs, study = f"{labels(2)}\nparam s ~ {prior}", "sizes: 20; y ~ binomial(n: n, p: s)"
    found = model(choice('s[k: "1"] - 0.5', inputs=inputs, study=study)).evsi(draws=1_000, seed=1)
    assert ("these chances add up to 1" in doubts(found)) == is_doubted


def test_a_datum_may_share_its_name_with_a_table_that_another_reads(model):
    inputs = f'{INPUTS}\ntable noise = "noise.csv" by k'
    study = 'sizes: 1; noise ~ normal(z, 1); y ~ normal(x, noise.spread[k: "a"])'
    loaded = model(choice("x - 0.2", inputs=inputs, study=study), noise="k,spread\na,1\n")
    assert_holds(loaded.evsi(seed=1), normal_loss(0.2, 0.5), widest=0.01)
