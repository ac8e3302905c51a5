import pickle

import numpy as np
import pytest

from tests.support import codes, exactly, rows

SPEC = """
    param extra: USD = 100 ~ normal(se: 30) { range: -100, 200 }
    param saved = 2 ~ normal(se: 1.5) { range: -1, 4 }
    outcome cost: USD
    outcome deaths: count
    strategy usual { deaths += 10 }
    strategy new { cost += extra; deaths += 10 - saved }
    let ratio = icer_of(incremental(cost), averted(deaths))
    fn per(gain) = icer_of(incremental(cost), gain)
    indicator per_life: USD = ratio
    scenario saving { extra = -100 }
"""


@pytest.mark.parametrize(
    ("extra", "saved", "status", "said"),
    [
        (100, 2, "dearer_better", "50"),
        (-100, 2, "dominant", "dominant"),
        (0, 2, "dominant", "dominant"),
        (100, -2, "dominated", "dominated"),
        (-100, -2, "cheaper_worse", "cheaper, less effective (50)"),
        (100, 0, "dominated_no_gain", "dominated (no gain)"),
        (100, 1e-15, "dominated_no_gain", "dominated (no gain)"),
        (-100, 0, "dominant_no_gain", "dominant (no gain)"),
        (0, 0, "same", "same cost and effect"),
    ],
)
def test_words_stand_where_a_ratio_would_mislead(model, extra, saved, status, said):
    loaded = model(SPEC + 'card { summary: "It is {per_life[strategy: \\"new\\"]}!" }')
    changes = {"extra": extra, "saved": saved}
    found = pickle.loads(pickle.dumps(loaded.evaluate(changes)))
    assert str(found).rstrip().endswith(f"  {said}")
    assert found["status(per_life)"].sel(strategy="new").values == status
    wanted = extra / saved if abs(saved) > 1e-9 else np.nan
    assert np.array_equal(float(found["per_life"].sel(strategy="new")), wanted, equal_nan=True)
    card, written = loaded.card(changes), "50 USD" if said == "50" else said
    assert f"It is {written}!" in card and f"With new, the model gives {written}." in card


@pytest.mark.slow
def test_words_in_scenarios_tornadoes_and_grids(model):
    loaded = model(SPEC)
    assert " 50 dominant " in " ".join(str(loaded.scenarios()).split())
    tornado = " ".join(str(loaded.dsa()).split())
    assert "new against usual" in tornado
    assert "extra -100 200 dominant 100" in tornado and "saved -1 4 dominated 25" in tornado
    grid = loaded.grid("extra", "saved", steps=2)
    assert grid["status"].sel(strategy="new").values.tolist() == [
        ["cheaper_worse", "dominant"],
        ["dominated", "dearer_better"],
    ]
    assert grid.save_plots("p") and loaded.dsa().save_plots("p", lang="pt")
    assert "dominante" in loaded.card(scenario="saving", lang="es")


@pytest.mark.parametrize(
    ("formula", "scale"),
    [
        ("per_life", 1),
        ("per(averted(deaths))", 1),
        ("ratio * 3 / 1000", 0.003),
        ('if true then ratio[strategy: "new"] else 0', 1),
        ('by k ("x": ratio, "y": 5)[k: "x"]', 1),
        ("repeat(ratio, over: k)", 1),
    ],
)
def test_psa_gives_the_ratio_of_the_means(model, formula, scale):
    found = model(f'{SPEC}dim k = "x", "y"\nindicator it = {formula}').psa(draws=2_000, seed=1)
    extra, saved = (found.samples(name).values for name in ("extra", "saved"))
    ratio = extra.mean() / saved.mean()
    last = [row for row in rows(found.render("csv")) if row["name"] == "it"][-1]
    assert float(last["mean"]) == exactly(scale * ratio) and last["lower"] == ""
    error = (extra - ratio * saved).std(ddof=1) / saved.mean() / np.sqrt(2_000)
    assert float(last["mc_se"]) == exactly(scale * error)
    assert not found.warnings and "mean extra cost over the mean gain" in str(found)
    found.save_draws("d.csv")
    assert found.samples("it").values.shape[-1] == 2_000


def test_psa_puts_the_means_in_words(model):
    found = model(SPEC).psa(scenario="saving", draws=200, seed=1)
    assert "per_life (USD) dominant" in " ".join(str(found).split())


@pytest.mark.parametrize("formula", ["ratio + 1", "1 / ratio", "if saved > 0 then ratio else 0"])
def test_psa_warns_of_what_it_must_compute_draw_by_draw(model, formula):
    found = model(f"{SPEC}indicator it = {formula}").psa(draws=20, seed=1)
    assert [w.message for w in found.warnings if "ratio of the means" in w.message]


def test_a_ratio_of_single_values(model):
    loaded = model("param c = 6 ~ normal(se: 1)\nindicator r = icer_of(c, -2)")
    found = loaded.psa(draws=50, seed=1)
    assert float(found["r"]) == exactly(found.samples("c").values.mean() / -2)
    assert all("dominated" in str(x) for x in (found, loaded.evaluate(), loaded.dsa()))


def test_compare_takes_the_increments_of_the_pair(model):
    loaded = model(SPEC + "strategy more { cost += 400; deaths += 5 }")
    found = loaded.dsa(on="per_life", compare=("new", "more"))
    assert float(found["value"].sel(strategy="more")) == exactly(300 / 3)
    assert codes(lambda: loaded.dsa(on="icer_of(cost, deaths)", compare=("new", "more"))) == [
        "E701"
    ]


def test_a_spec_may_have_its_own_icer_of(model, value):
    assert value("icer_of(6, 2)", "fn icer_of(a, b) = a * b") == 12
    assert "status(icer_of)" not in model("indicator icer_of = -6 / 2").evaluate()
