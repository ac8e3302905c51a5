import pytest

from tests.support import codes, exactly, failure

# The new strategy costs 100 and gains 0.05 or 0.3. Weighted 3 to 1, it gains 0.1125.
SPEC = """
    dim risk = "low", "high"
    param people = by risk ("low": 300, "high": 100)
    param gain = by risk ("low": 0.05, "high": 0.3) ~ normal(se: 0.02)
    param price: USD = 100
    outcome cost: USD
    outcome qalys: qaly
    strategy usual { qalys += 1 }
    strategy new { cost += price; qalys += 1 + gain }
    decision { cost: cost; effect: qalys; threshold: 1000; subgroups: risk; weights: people }
"""


@pytest.mark.slow
def test_the_pooled_decision_stands_beside_each_groups(model):
    loaded = model(SPEC)
    found = loaded.evaluate()
    icer = found["icer"].sel(strategy="new")
    assert icer.labels == {"risk": ("low", "high", "pooled")}
    assert icer.values.tolist() == exactly([2000, 100 / 0.3, 100 / 0.1125])
    assert "usual is preferred for low" in str(found) and "for high and pooled" in str(found)
    assert "- Pooled population. new against usual: 888.9 USD per QALY gained" in loaded.card()
    assert "Población conjunta" in loaded.card(lang="es", psa=True, dsa=True, draws=9, html=True)


def test_each_draw_is_pooled(model):
    found = model(SPEC).psa(draws=2_000, seed=1, evppi="gain")
    low, high = found.samples("gain").values
    benefit = 1000 * (0.75 * low + 0.25 * high) - 100
    assert float(found["p_best"].sel(strategy="new", risk="pooled")) == (benefit > 0).mean()
    evpi = benefit.clip(0).mean() - max(benefit.mean(), 0)
    for name in ("evpi", "evppi(gain)"):
        assert float(found[name].sel(risk="pooled")) == pytest.approx(evpi)


def test_tornadoes_and_searches_are_pooled(model):
    loaded, where = model(SPEC), {"risk": "pooled"}
    assert float(loaded.threshold("price", where=where)["value"]) == exactly(112.5)
    found = loaded.dsa(on="icer", where=where)["at_high"]
    assert float(found.sel(strategy="new", parameter='people[risk: "high"]')) == exactly(
        100 / ((300 * 0.05 + 120 * 0.3) / 420)
    )
    assert "low" not in str(loaded.evaluate(where=where))
    assert codes(lambda: loaded.card(where=where)) == ["E701"]


def test_formulas_read_only_the_subgroups(model):
    found = model(SPEC + "indicator all = sum(people * incremental(net_benefit), over: risk)")
    assert float(found.evaluate()["all"].sel(strategy="new")) == exactly(400 * 12.5)


def test_weights_may_differ_by_country_and_several_dimensions_may_be_pooled(model):
    text = (
        SPEC.replace('"high": 100', '"high": by site ("x": 100, "y": 300)') + 'dim site = "x", "y"'
    )
    gains = model(text).evaluate()["incremental_effect"].sel(strategy="new", risk="pooled")
    assert gains.values.tolist() == exactly([0.1125, 0.175])
    text = text.replace("subgroups: risk", "subgroups: risk, site")
    gains = model(text).evaluate()["incremental_effect"].sel(strategy="new", risk="pooled")
    assert gains.values.tolist() == exactly([0.1125, 0.175, (600 * 0.05 + 400 * 0.3) / 1000])


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("; weights: people", "", "needs `weights`"),
        ("subgroups: risk; ", "", "needs `subgroups`"),
        ("subgroups: risk", "subgroups: rsik", "did you mean `risk`"),
        ("subgroups: risk", "subgroups: strategy", "strategy"),
        ("weights: people", "weights: -people", "cannot be negative"),
        ("weights: people", "weights: 0", "must be above 0"),
        ("weights: people", "weights: cost", "same for all strategies"),
        ("threshold: 1000", "threshold: people", "same for all the subgroups"),
        ('"high"', '"Pooled"', "stands for all the subgroups"),
    ],
)
def test_what_cannot_be_pooled(model, old, new, said):
    assert said in str(failure(lambda: model(SPEC.replace(old, new)).evaluate()))


def test_totals_that_would_be_weighted_twice_get_a_warning(model):
    found = model(SPEC.replace("cost: cost", "cost: people * cost")).evaluate()
    assert [warning.code for warning in found.warnings] == ["W302"]
