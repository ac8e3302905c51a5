"""The value of studies against exact sums and quadrature, within four stated errors."""

import math

import pytest

import modelspec
from tests.published import expected
from tests.support import SPECS, rows

NORMAL = """
param effect ~ normal(0.1, 0.15)
param extra ~ normal(1_500, 800)
outcome cost: USD
outcome qalys: qaly
strategy usual { qalys += 0 }
strategy new { qalys += effect; cost += extra }
decision { cost: cost; effect: qalys; threshold: 20_000 }
study trial(n) {
  sizes: 10, 25, 60, 100, 200, 500, 1_000
  difference ~ normal(mean: effect, sd: sqrt(2 * 0.6^2 / n))
  cost: 500_000 + 2_000 * 2 * n
  population: 1_000 * annuity(10, rate: 3.5%)
}
"""


@pytest.mark.slow
@pytest.mark.parametrize(("variant", "count"), [("ades", 28), ("normal", 14)])
def test_every_size_of_every_study(model, variant, count):
    loaded = (
        model(NORMAL) if variant == "normal" else modelspec.load(SPECS / "critical_event.mspec")
    )
    wanted = expected("evsi", variant)
    exact = {row["quantity"]: float(row["value"]) for row in wanted if row["peer"] == "exact"}
    result = loaded.evsi(draws=40_000, seed=1)
    found = {f"{r['name']}_{r['study']}_n{r['size']}": r for r in rows(result.render("csv"))}
    assert len(found) == count
    for name, row in found.items():
        assert abs(float(row["value"]) - exact[name]) < 4 * float(row["mc_se"]), name
        scale = exact["population"] if row["name"] == "enbs" else 1
        assert float(row["mc_se"]) < 0.012 * exact["evpi"] * scale, name

    evpi, error = (float(result[name].sel(study="trial")) for name in ("evpi", "mc_se(evpi)"))
    assert abs(evpi - exact["evpi"]) < 4 * error
    assert float(result["population"].sel(study="trial", size=10)) == pytest.approx(
        exact["population"]
    )
    best = float(result["best_size"].sel(study="trial"))
    assert exact[f"enbs_trial_n{best:g}"] == max(
        v for n, v in exact.items() if n.startswith("enbs")
    )

    # R's voi states no error. On its 100,000 draws, that is less than ours.
    for row in (row for row in wanted if row["peer"] == "voi" and row["quantity"] in found):
        ours = found[row["quantity"]]
        assert abs(float(ours["value"]) - float(row["value"])) < 4 * math.sqrt(2) * float(
            ours["mc_se"]
        )
