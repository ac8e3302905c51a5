import math
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import modelspec
from modelspec.backends.engine import batches
from tests.support import BUNDLED, CLUSTER, SPECS, codes, each_spec, exactly, failure, rows

SIGMA = math.sqrt(math.log(1 + 0.2**2))


@pytest.mark.parametrize(
    ("written", "peer"),
    [
        ("~ beta(2, 5)", stats.beta(2, 5)),
        ("= 0.2 ~ beta(se: 0.1)", stats.beta(3, 12)),
        ("= 0.2 ~ beta(lower: 0.004, upper: 0.396)", stats.beta(3, 12)),
        ("~ gamma(3, rate: 2)", stats.gamma(3, scale=0.5)),
        ("~ gamma(3, scale: 2)", stats.gamma(3, scale=2)),
        ("= 10 ~ gamma(se: 5)", stats.gamma(4, scale=2.5)),
        ("~ normal(1, 2)", stats.norm(1, 2)),
        ("= 1 ~ normal(lower: -2.92, upper: 4.92)", stats.norm(1, 2)),
        ("~ lognormal(1, 0.5)", stats.lognorm(0.5, scale=math.e)),
        ("= 5 ~ lognormal(se: 1)", stats.lognorm(SIGMA, scale=5 / math.exp(SIGMA**2 / 2))),
        ("= 2 ~ lognormal(lower: 1, upper: 4)", stats.lognorm(math.log(4) / 3.92, scale=2)),
        ("~ uniform(-1, 3)", stats.uniform(-1, 4)),
    ],
)
def test_each_distribution_is_the_one_it_names(model, written, peer):
    loaded = model(f"param x {written}\nindicator y = x")
    assert stats.kstest(loaded.psa(seed=1).samples("y").values, peer.cdf).pvalue > 0.001
    (ends,) = rows(loaded.dsa().render("csv"))
    assert [float(ends["low"]), float(ends["high"])] == exactly(peer.ppf([0.025, 0.975]))


def test_summaries_are_those_of_the_draws(model):
    found = model("param x ~ gamma(2, rate: 1)\nindicator y = x").psa(draws=999, seed=3)
    x, (row,) = found.samples("x").values, rows(found.render("csv"))
    assert list(row) == ["name", "mean", "sd", "lower", "upper", "mc_se"]
    wanted = [x.mean(), x.std(ddof=1), *np.quantile(x, [0.025, 0.975]), stats.sem(x)]
    assert list(map(float, list(row.values())[1:])) == exactly(wanted)


def test_one_dirichlet_serves_every_mention(model):
    found = model("""
        dim to = "c", "a", "b", "never"
        param p ~ dirichlet(by to ("c": 6, "a": 3, "b": 1, "never": 0), over: to)
        indicator total = p[to: "a"] + p[to: "b"] + p[to: "c"]
    """).psa(draws=100_000, seed=1)
    assert found.samples("total").values == exactly(1)
    spread = found.samples("p").values.std(-1)
    assert spread == pytest.approx([0.147710, 0.138170, 0.090453, 0], rel=0.01)


def test_a_multinormal_has_its_covariance(model):
    text = """
        table v = "v.csv" by term
        param b = by term ("y": 2, "x": 1) ~ multinormal(cov: v)
        indicator it = b
    """
    draws = model(text, v="term,x,y\ny,-1.2,4\nx,1,-1.2\n").psa(draws=100_000, seed=1).samples("it")
    x, y = (draws.sel(term=term).values for term in "xy")
    assert np.cov(x, y) == pytest.approx(np.array([[1, -1.2], [-1.2, 4]]), rel=0.02)
    assert (x.mean(), y.mean()) == pytest.approx((1, 2), abs=0.02)


def test_a_spread_may_rest_on_another_draw(model):
    text = "param m ~ normal(0, 3)\nparam x = m ~ normal(se: 4)\nindicator y = x"
    assert model(text).psa(draws=50_000, seed=1).samples("y").values.std() == pytest.approx(
        5, rel=0.02
    )


def test_a_change_moves_a_spread_given_by_se_and_fixes_any_other(model):
    loaded = model("param a = 1 ~ normal(se: 1)\nparam b ~ normal(1, 1)\nindicator y = a + b")
    before, after = loaded.psa(draws=50, seed=1), loaded.psa({"a": 11, "b": 5}, draws=50, seed=1)
    assert after.samples("y").values == exactly(before.samples("a").values + 15)
    assert [w.code for w in after.warnings] == ["W701"]


def written(array):
    if not array.dims:
        return repr(float(array))
    dim, labels = next(iter(array.labels.items()))
    entries = (f'"{label}": {written(array.sel(**{dim: label}))}' for label in labels)
    return f"by {dim} ({', '.join(entries)})"


@pytest.mark.parametrize("spec", each_spec(BUNDLED))
def test_each_draw_is_the_model_at_its_inputs(spec):
    model = modelspec.load(spec)
    found = model.psa(draws=3, seed=1)
    drawn = (name for name, param in model._spec.params.items() if param.distribution)
    again = model.evaluate({name: written(found.samples(name).sel(draw=3)) for name in drawn})
    for name in (*model._spec.outcomes, *model._spec.indicators):
        np.testing.assert_allclose(
            found.samples(name).sel(draw=3), again[name], rtol=1e-9, atol=1e-12
        )


def test_with_no_variance_it_is_the_base_case():
    model = modelspec.load(SPECS / "pph_oxytocin.mspec")
    changes = {"spread": 0, "rr": "rr"}
    base, found = model.evaluate(changes), model.psa(changes, draws=100, seed=1)
    for name in base.keys() - {"status"}:
        np.testing.assert_allclose(found[name], base[name], rtol=1e-12)
    assert {row["sd"] for row in rows(found.render("csv"))} <= {"0.0", ""}


def test_order_and_other_parameters_leave_the_draws_alone(model):
    lines = [
        'dim k = "u", "v"',
        'param a = by k ("u": 1, "v": 2) ~ gamma(se: 1)',
        "param b ~ beta(2, 2)",
        "indicator y = a * b",
    ]
    first = model("\n".join(lines)).psa(draws=17_000, seed=5).samples("y")
    lines = [*reversed(lines[1:]), 'dim k = "v", "u"', "param c ~ normal(0, 1)", "indicator z = c"]
    second = model("\n".join(lines)).psa(draws=17_000, seed=5).samples("y")
    assert np.array_equal(first.values, second.values[::-1])


@pytest.mark.slow
def test_the_size_of_batches_leaves_the_draws_alone(monkeypatch):
    model = modelspec.load(SPECS / "thr.mspec")
    usual = model.psa(draws=17_000, seed=2)
    monkeypatch.setattr(batches, "_MOST_IN_BATCH", 128)
    small = model.psa(draws=17_000, seed=2)
    assert np.array_equal(usual.samples("b"), small.samples("b"))
    np.testing.assert_allclose(usual.samples("cost"), small.samples("cost"), rtol=1e-13)


@pytest.mark.slow
def test_workers_and_a_cluster_give_the_same_bytes():
    from distributed import LocalCluster

    model, settings = modelspec.load(SPECS / "thr.mspec"), {"draws": 40_000, "seed": 2}
    alone = model.psa(**settings).render("json")
    assert model.psa(**settings, jobs=2).render("json") == alone
    with LocalCluster(n_workers=2, **CLUSTER) as cluster:
        assert model.psa(**settings, scheduler=cluster.scheduler_address).render("json") == alone
        assert (
            model.psa(**settings, jobs=3).render("json") == alone
        )  # with threads about, it spawns


def test_failing_draws_are_counted_and_one_is_shown(model):
    loaded = model("""
        param a: probability ~ beta(6, 4)
        param b: probability ~ beta(3, 7)
        outcome cost: USD
        strategy s { x: a { cost += 1 }; y: b; z: rest }
    """)
    (found,) = failure(lambda: loaded.psa(draws=8_000, seed=1)).diagnostics
    assert int(found.message.split()[0].replace(",", "")) / 8_000 == pytest.approx(0.31, abs=0.02)
    assert (found.code, found.span.line) == ("E602", 5)
    assert "strategy `s`; draw" in found.where and "`a` = 0." in found.where
    assert "dirichlet" in found.hint


def test_an_indicator_undefined_in_some_draws_has_no_mean(model):
    found = model("param u ~ uniform(0, 1)\nindicator y = 1 / (u > 0.1)").psa(seed=1)
    assert math.isnan(float(found["y"]))
    assert [w.code for w in found.warnings] == ["W702"]


def test_a_parameter_that_reads_a_clock_cannot_be_drawn(model):
    loaded = model("""
        param c = 1 + elapsed ~ gamma(se: 1)
        outcome cost: USD
        strategy s { cost += c }
    """)
    assert codes(lambda: loaded.psa(seed=1)) == ["E702"]


def test_a_long_tunnel_takes_megabytes(model):
    states = "\n".join(
        f"state s{i} {{ ly += 1 per year; -> s{(i + 1) % 5}: p / state_cycle; -> s{i}: rest }}"
        for i in range(5)
    )
    loaded = model(f"""
        model "Tunnel" {{ discount: 0% }}
        param p ~ beta(2, 8)
        outcome ly: life_years
        markov m {{ cycle: 1 month; horizon: 174 cycles; count: end; start: s0\n{states} }}
        strategy s {{ -> m }}
    """)
    tracemalloc.start()
    found = loaded.psa(draws=200, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.samples("ly").values == exactly(174 / 12)
    assert peak < 50e6


@pytest.mark.slow
def test_saved_draws_hold_inputs_results_and_the_decision(cli):
    done = cli("psa", SPECS / "pph_oxytocin.mspec", "--draws", 20, "--save-draws", "d.csv")
    seed = int(done.stderr.split("--seed ")[1].split()[0])
    again = modelspec.load(SPECS / "pph_oxytocin.mspec").psa(draws=20, seed=seed)
    saved = rows(Path("d.csv").read_text(encoding="utf-8"))
    assert [row["draw"] for row in saved] == [str(i) for i in range(1, 21)]
    assert [float(row["rr"]) for row in saved] == again.samples("rr").values.tolist()
    cost, effect = (
        np.array([float(row[f"decision.{x}.expanded.Peru"]) for row in saved])
        for x in ("cost", "effect")
    )
    benefit = again.samples("net_benefit").sel(strategy="expanded", country="Peru")
    assert 5_000 * effect - cost == exactly(benefit.values)


@pytest.mark.parametrize("spread", ["t.se", "1 / 0", "sqrt(-4)"])
def test_a_spread_that_has_no_value_is_an_error(model, spread):
    text = f'table t = "t.csv" by k\nparam x = t.v ~ gamma(se: {spread})\nindicator y = x'
    loaded = model(text, t="k,v,se\na,10,1\nb,10,\n")
    for analysis in (loaded.psa, loaded.dsa, loaded.verify):
        assert codes(analysis)[0] in ("E505", "E605", "E606")


def test_a_distribution_left_behind_by_a_change_is_not_drawn(model):
    found = model("""
        param price = 10
        param course = 5 * price ~ gamma(100, scale: 0.5)
        param follows = 5 * price ~ gamma(100, scale: price / 20)
        indicator y = course
    """).psa({"price": 100}, seed=1)
    assert float(found["y"]) == 500 and [w.code for w in found.warnings] == ["W701"]
    assert found.samples("follows").values.std() == pytest.approx(50, rel=0.05)


def test_a_changed_share_fixes_only_its_own_line(model):
    found = (
        model("""
        dim k = "a", "b"
        dim zone = "n", "s"
        param p ~ dirichlet(repeat(2, over: k, over: zone), over: k)
        indicator y = p
    """)
        .psa({'p[zone: "n", k: "a"]': 0.5}, draws=20, seed=1)
        .samples("y")
    )
    assert found.sel(zone="n").values.std() == 0 < found.sel(zone="s").values.std()


def test_values_that_read_a_trace_are_drawn_too(model):
    found = model("""
        model "Trace" { discount: 0% }
        param p ~ beta(2, 8)
        outcome ly: life_years
        markov m { cycle: 1 year; horizon: 3 years; count: end; start: a
          state a { ly += 1 per year; -> b: p; -> a: rest }; state b }
        strategy s { -> m }
        let later = occupancy(m, "a", at: 2 years)
        indicator first = occupancy(m, "a", at: 0 years)
    """).psa(draws=17_000, seed=1)
    assert found.samples("later").values[0] == exactly((1 - found.samples("p").values) ** 2)
    assert found.samples("first").values == exactly(1)


@pytest.mark.slow
def test_stretches_within_a_block_continue_its_streams():
    model = modelspec.load(SPECS / "brazil_psf.mspec")
    found = model.psa(draws=200, seed=1)
    assert np.array_equal(found.samples("baseline_health"), found.samples("life_expectancy"))


def test_saved_draws_keep_labels_as_written_and_never_share_a_name(model):
    model("""
        dim a = "1", "1.5"
        dim b = "5.2", "2", "15-49 años"
        param p = repeat(repeat(1, over: a), over: b) ~ normal(se: 1)
        indicator x = sum(p)
    """).psa(draws=2, seed=1).save_draws("d.csv")
    assert list(rows(Path("d.csv").read_text(encoding="utf-8"))[0]) == [
        *("draw", "p.1.5.2", "p.1.2", "p.1.15-49 años"),
        *("p.1.5.5.2", "p.1.5.2_", "p.1.5.15-49 años", "x"),
    ]
