"""Draws of a partition, and what is said of curves that cross, against a separate evaluation."""

import csv
import io
import math
from pathlib import Path

import numpy as np
import pytest

import modelspec
from modelspec.backends.engine import batches

SPEC = """
    model "Drawn curves" { discount: 3.5% }
    param rate = 0.5 ~ lognormal(meanlog: ln(0.5), sdlog: 0.25)
    param scale = 3 ~ lognormal(meanlog: ln(3), sdlog: 0.2)
    param hr = 0.8 ~ lognormal(meanlog: ln(0.8), sdlog: 0.1)
    param price: GBP = 500 ~ gamma(se: 100)
    param unused = 1 ~ normal(se: 1)
    let effect = by strategy ("usual": 1, "new": hr)
    let pfs = apply_hr(exponential_curve(rate: rate), effect)
    let os = apply_hr(weibull_curve(shape: 1.3, scale: scale), sqrt(effect))
    let treated = exponential_curve(rate: 0.45)
    outcome cost: GBP { categories: drug, dying }
    outcome qalys: qaly
    partition m {
      cycle: 3 months; horizon: 5 years; count: half_cycle; crossing: RULE
      state free { until: pfs; qalys += 0.8 per year }
      state worse { until: os; qalys += 0.5 per year; cost += 900 per year }
      state dead: death { cost.dying += 2_000 on entry }
      while treated { cost.drug += price * (strategy == "new") every 6 months for 2 years }
    }
    strategy usual { -> m }
    strategy new { -> m }
    decision { cost: cost; effect: qalys; threshold: 9_000 }
    scenario shorter { scale = 2 ~ lognormal(meanlog: ln(2), sdlog: 0.2) }
"""
SHOWN = ["cost.drug", 'accrued(qalys, to: 1 year, state: "free")', "median_survival(os)"]
TIMES = np.arange(21) / 4


def by_hand(rule, is_new, rate, scale, hr, price):
    """The results of one strategy, for columns of draws."""
    effect = hr if is_new else 1 + 0 * hr
    pfs, os = np.exp(-rate * effect * TIMES), np.exp(-np.sqrt(effect) * (TIMES / scale) ** 1.3)
    free, treated = np.minimum(pfs, os), np.exp(-0.45 * TIMES)
    if rule == "cap_hazard":
        kept = np.minimum(*(s[:, 1:] / s[:, :-1] for s in (pfs, os)))
        free = np.c_[np.ones(len(kept)), kept.cumprod(1)]
    worth = 1.035**-TIMES

    def years(share, cycles=20):
        ends = (share * worth)[:, : cycles + 1]
        return (ends[:, 1:] + ends[:, :-1]).sum(1) / 8

    drug = is_new * (price * np.minimum(treated, os) * worth)[:, 0:8:2].sum(1)
    return {
        "cost": drug + 900 * years(os - free) + 2_000 * (-np.diff(os) * worth[1:]).sum(1),
        "qalys": 0.8 * years(free) + 0.5 * years(os - free),
        SHOWN[0]: drug,
        SHOWN[1]: 0.8 * years(free, 4),
        SHOWN[2]: (scale * (math.log(2) / np.sqrt(effect)) ** (1 / 1.3))[:, 0],
        "m, free": (pfs - free).max(1),
        "m, while treated": (treated - os).max(1),
    }


def saved(simulation):
    simulation.save_draws("draws.csv")
    header, *rows = csv.reader(Path("draws.csv").read_text(encoding="utf-8").splitlines())
    return dict(zip(header, np.array(rows, dtype=float).T, strict=True))


@pytest.mark.parametrize("rule", ["cap", "cap_hazard"])
def test_every_draw_and_every_repair_agrees_with_a_separate_evaluation(model, rule):
    found = model(SPEC.replace("RULE", rule)).psa(draws=400, seed=3, show=SHOWN)
    draws = saved(found)
    inputs = [draws[name][:, None] for name in ("rate", "scale", "hr", "price")]
    assert not any("repair" in name for name in draws)
    for strategy in ("usual", "new"):
        wanted = by_hand(rule, strategy == "new", *inputs)
        for name in ("cost", "qalys", *SHOWN):
            np.testing.assert_allclose(draws[f"{name}.{strategy}"], wanted[name], 1e-9)
        for pair in ("m, free", "m, while treated"):
            sizes = wanted[pair][wanted[pair] > 1e-12]
            assert 0 < len(sizes) < 400
            rows = (f"{row}({pair})" for row in ("p_crossing", "mean_repair", "largest_repair"))
            assert [float(found[row].sel(strategy=strategy)) for row in rows] == pytest.approx(
                [len(sizes) / 400, sizes.mean(), sizes.max()], rel=1e-9
            )


@pytest.mark.slow
def test_the_value_of_learning_a_curves_parameter_agrees_with_nested_draws(model):
    found = model(SPEC.replace("RULE", "cap")).psa(draws=20_000, seed=1, evppi=["hr", "unused"])
    inner = [found.samples(name).values[:2_000, None] for name in ("rate", "scale")]
    points, weights = np.polynomial.hermite_e.hermegauss(61)
    gains = []
    for hr in 0.8 * np.exp(0.1 * points):
        usual, new = (by_hand("cap", x, *inner, np.full((2_000, 1), hr), 500) for x in (0, 1))
        gains.append((9_000 * (new["qalys"] - usual["qalys"]) - new["cost"] + usual["cost"]).mean())
    weights /= weights.sum()
    wanted = weights @ np.maximum(gains, 0) - max(weights @ gains, 0)
    error = float(found["mc_se(evppi(hr))"])
    assert wanted > 20 * error
    assert float(found["evppi(hr)"]) == pytest.approx(wanted, abs=4 * error)
    assert float(found["evppi(unused)"]) < wanted / 20


def test_processes_batches_and_scenarios_give_the_same_repairs(model, monkeypatch):
    loaded = model(SPEC.replace("RULE", "cap"))
    settings = {"draws": 300, "seed": 2}
    rows = [f"{row}(m, free)" for row in ("p_crossing", "mean_repair", "largest_repair")]
    usual, shorter = (loaded.psa(scenario=name, **settings) for name in (None, "shorter"))
    monkeypatch.setattr(batches, "_MOST_IN_BATCH", 16)
    shared, together = loaded.psa(jobs=2, **settings), loaded.psa_scenarios(**settings)
    for row in rows:
        assert (shorter[row].values > usual[row].values).all()
        np.testing.assert_allclose(shared[row].values, usual[row].values, 1e-12)
        for name, alone in (("", usual), ("shorter", shorter)):
            np.testing.assert_allclose(together[row].sel(scenario=name), alone[row].values, 1e-12)
    assert "Crossing curves in m: pfs is kept under os" in str(together)


def repairs_in(report):
    return [warning for warning in report.warnings if warning.code == "W408"]


def test_draws_that_cross_are_reported_when_the_base_case_does_not(model):
    loaded = model(SPEC.replace("RULE", "cap").replace("rate: 0.45", "rate: 4.5"))
    assert not repairs_in(loaded.evaluate())
    found = loaded.psa(draws=400, seed=3, where={"strategy": "usual"})
    inputs = [saved(found)[name][:, None] for name in ("rate", "scale", "hr", "price")]
    acts = [by_hand("cap", is_new, *inputs)["m, free"] > 1e-12 for is_new in (0, 1)]
    (warning,) = repairs_in(found)
    assert f"in {100 * np.any(acts, 0).mean():.3g}% of the draws, but not in" in warning.message
    assert f"{acts[1].mean():.1%}" in str(found).partition("Crossing curves")[2]
    assert "keeps treated under the share alive. It acted in no draw" in " ".join(
        str(found).split()
    )
    rows = [r for r in csv.DictReader(io.StringIO(found.render("csv"))) if "cross" in r["name"]]
    assert [(r["strategy"], float(r["mean"])) for r in rows] == [
        ("usual", acts[0].mean()),
        ("usual", 0),
    ]


def test_without_a_rule_the_error_gives_the_share_of_draws_and_names_the_rules(model):
    loaded = model(SPEC.replace("; crossing: RULE", "").replace("rate: 0.45", "rate: 4.5"))
    with pytest.raises(modelspec.ModelError, match=r"(?s)E610: \d+ of 400 draws.*`crossing: cap`"):
        loaded.psa(draws=400, seed=3)


# exp(-t / 2) is above exp(-t^2 / 4) after 2 years, and most so near 3.3 years.
LATE = """
    model "Late" { discount: 0% }
    dim group = "short", "long", "absent"
    let pfs = exponential_curve(rate: by strategy ("a": 0.5, "b": 9))
    let os = weibull_curve(shape: 2, scale: 2)
    param noise = 0 ~ normal(se: 1)
    outcome life: life_years
    partition m {
      cycle: 1 year; horizon: by group ("short": 2, "long": 6, "absent": 6); count: end; crossing: cap
      state free { until: pfs; life += 1 per year }; state worse { until: os }; state dead: death
    }
    strategy a { treated: group != "absent" { -> m }; others: rest { life += noise } }
    strategy b { -> m }
"""


def test_the_warning_says_where_when_and_by_how_much(model):
    loaded, size = model(LATE), math.exp(-1.5) - math.exp(-2.25)
    (warning,) = repairs_in(loaded.evaluate())
    assert warning.message == (
        "`pfs` is above `os`, and `crossing: cap` lowers it: first at the end of cycle 3 (3 years), "
        f"and by as much as {size:.3g} at the end of cycle 3 (3 years)"
    )
    assert warning.where == 'strategy `a`, branch `treated`, group "long"'
    assert not repairs_in(loaded.evaluate(where={"group": "short"}))
    assert repairs_in(loaded.evaluate(by="state")) == [warning]

    drawn = loaded.psa(draws=10, seed=1)
    assert repairs_in(drawn) == [warning]
    largest = drawn["largest_repair(m, free)"]
    assert largest.sel(strategy="a").values.tolist() == pytest.approx([0, size, 0])
    assert drawn["p_crossing(m, free)"].sel(group="long").values.tolist() == [1, 0]


def test_many_labels_give_one_warning(model):
    text = LATE.replace("dim group", "dim n = 1 to 50\ndim group").replace("0.5,", "0.5 - n / 500,")
    (warning,) = repairs_in(model(text).evaluate())
    assert 'n "50"' in warning.where.split(";")[0]
    assert warning.where.endswith("(and 97 more)")  # of 50 labels, in each of two groups
