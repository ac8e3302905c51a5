import numpy as np
import pytest
from scipy import stats

from tests.support import codes, exactly, rows

CHOICE = """
    outcome cost: USD
    outcome qalys: qaly
    strategy usual { cost += 0 }
    strategy new { cost += extra; qalys += gain }
    decision { cost: cost; effect: qalys; threshold: 1000 }
"""
NORMAL = (
    CHOICE + "param extra ~ normal(900, 300)\nparam gain ~ normal(1, 0.4)\nparam idle ~ beta(1, 1)"
)


def loss(mean, sd):
    """What knowing a normal net gain is worth."""
    return sd * stats.norm.pdf(mean / sd) - abs(mean) * stats.norm.sf(abs(mean) / sd)


@pytest.mark.slow
def test_a_normal_net_gain_has_its_closed_forms(model):
    found = model(NORMAL).psa(draws=100_000, seed=1, evppi=["all", "extra,gain"])
    table = {(r["name"], r["strategy"]): r for r in rows(found.render("csv"))}
    for key, value in {
        ("p_best", "new"): stats.norm.cdf(100 / 500),
        ("icer", "new"): 900,
        ("evpi", ""): loss(100, 500),
        ("evppi(extra)", ""): loss(100, 300),
        ("evppi(gain)", ""): loss(100, 400),
        ("evppi(extra, gain)", ""): loss(100, 500),
        ("evppi(idle)", ""): 0,
    }.items():
        error = float(table[key]["mc_se"])
        assert abs(float(table[key]["mean"]) - value) <= 4 * error <= 0.06 * value, key


def test_the_icer_is_a_ratio_of_means(model):
    found = model(NORMAL).psa(seed=1)
    extra, gain = (found.samples(name).values for name in ("extra", "gain"))
    assert float(found["icer"].sel(strategy="new")) == exactly(extra.mean() / gain.mean())


def test_curves_follow_the_draws(model):
    found = model(NORMAL).psa(seed=1, curves=True)
    extra, gain = (found.samples(name).values for name in ("extra", "gain"))
    curve = [
        row for row in rows(found.render("csv")) if row["threshold"] and row["strategy"] != "usual"
    ]
    assert {row["threshold"] for row in curve} >= {"0", "1000", "2000"}
    for row in curve:
        net = float(row["threshold"]) * gain - extra
        assert float(row["mean"]) == pytest.approx(
            {
                "curve(p_best)": np.mean(net > 0),
                "curve(optimal)": float(net.mean() > 0),
                "curve(evpi)": net.clip(0).mean() - max(net.mean(), 0),
            }[row["name"]],
            abs=1e-9,
        )


def test_equal_strategies_share_their_wins(model):
    found = model(NORMAL + "\nstrategy twin { cost += extra; qalys += gain }").psa(seed=1)
    usual, new, twin = found["p_best"].values
    assert new == twin == exactly((1 - usual) / 2)


@pytest.mark.slow
@pytest.mark.parametrize("names", ["uv", "xy"])
def test_partial_value_of_information_on_two_coins(model, names):
    loaded = model(f"""{CHOICE}
        param u ~ uniform(0, 1)
        param v ~ uniform(0, 1)
        let x = if u < 0.5 then -100 else 100
        let y = if v < 0.5 then -90 else 110
        let extra = -(x + y)
        let gain = 0
    """)
    a, b = names
    found = loaded.psa(draws=40_000, seed=1, evppi=[a, b, f"{a},{b}"])
    parts = [float(found[f"evppi({name})"]) for name in (a, b)]
    group, whole = float(found[f"evppi({a}, {b})"]), float(found["evpi"])
    assert parts == pytest.approx([45, 45], abs=1.5)
    assert whole == pytest.approx(47.5, abs=1.5)
    assert max(parts) <= group <= whole


def test_each_country_has_its_own_value_of_information(model):
    found = model(f"""{CHOICE}
        dim country = "a", "b"
        param extra = by country ("a": 900, "b": 1200) ~ normal(se: 300)
        let gain = 1
    """).psa(draws=40_000, seed=1, evppi="extra")
    for name in ("evpi", "evppi(extra)"):
        assert found[name].values == pytest.approx([loss(100, 300), loss(200, 300)], rel=0.04)


def test_costs_too_large_to_sum_are_refused(model):
    assert codes(model(NORMAL.replace("+= extra", "+= 1e304 * extra")).psa) == ["E606"]


def test_requests_that_cannot_be_met(model):
    loaded = model(NORMAL)
    for settings in ({"evppi": "gian"}, {"evppi": "gain", "draws": 10}, {"draws": 1}, {"seed": -1}):
        assert codes(lambda settings=settings: loaded.psa(**settings)) == ["E701"]
    assert codes(lambda: loaded.psa(draws=10**10)) == ["E108"]


def test_an_input_pooled_over_countries_is_learnt_whole(model):
    found = model(f"""{CHOICE}
        dim country = "a", "b"
        param price = repeat(450, over: country) ~ normal(se: 300)
        let extra = repeat(sum(price), over: country)
        let gain = 1
    """).psa(seed=1, evppi="price")
    assert found["evppi(price)"].values == exactly(found["evpi"].values)
