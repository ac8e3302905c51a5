"""How often an estimate, give or take two of its Monte Carlo errors, holds the true value.

Usage: python benchmarks/error_coverage.py [DRAWS:SEEDS ...]

Each cell gives that share of the seeds, which should be about 95%. In brackets is the mean stated
error over the estimates' root mean square distance from the truth: far above 1 is needlessly wide.
"""

import csv
import io
import math
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.stats import norm

import modelspec

RUNS = ["100:400", "300:400", "1000:400", "10000:200"]

# Ades, Lu and Claxton, Medical Decision Making 2004;24(2):207-227.
ADES = """
param p_event ~ beta(15, 85)
param p_side ~ beta(3, 9)
param log_or ~ normal(-1.5, sqrt(1 / 3))
param logit_q ~ normal(0.6, sqrt(1 / 6))
let p_treated = inv_logit(logit(p_event) + log_or)
let lost = 30 * (1 - inv_logit(logit_q)) / 2
outcome cost: USD
outcome qalys: qaly
strategy standard { cost += 200000 * p_event; qalys += 30 - p_event * lost }
strategy new {
  cost += 15000 + 200000 * p_treated + 100000 * p_side
  qalys += 30 - p_treated * lost - p_side
}
decision { cost: cost; effect: qalys; threshold: 75000 }
"""


@dataclass(frozen=True)
class Case:
    title: str
    spec: str
    evppi: dict[str, float]  # the true value for each group of inputs
    others: dict[str, float] = field(default_factory=dict)  # for `evpi`, and the first `p_best`


def choice(inputs: str, *gains: str) -> str:
    """A spec with standard normal inputs, and a strategy for each net gain over usual care."""
    lines = [f"param {name} ~ normal(0, 1)" for name in inputs.split()]
    lines += ["outcome cost: USD", "outcome qalys: qaly", "strategy usual { qalys += 0 }"]
    lines += [f"strategy new{i} {{ cost += -({gain}) }}" for i, gain in enumerate(gains)]
    return "\n".join([*lines, "decision { cost: cost; effect: qalys; threshold: 1 }"])


def normal_loss(mean: float, sd: float) -> float:
    """What it is worth to learn a normal net gain."""
    return sd * norm.pdf(mean / sd) - abs(mean) * norm.sf(abs(mean) / sd)


def integrated(*gains: Callable[[np.ndarray], np.ndarray]) -> float:
    """What it is worth to learn a standard normal z, from each strategy's expected gain given z."""
    z = np.linspace(-10, 10, 200_001)
    weights, given = norm.pdf(z) / norm.pdf(z).sum(), np.array([0 * z, *(g(z) for g in gains)])
    return given.max(0) @ weights - (given @ weights).max()


def rare(deviations: float) -> Case:
    """A decision that is wrong only where an input is so many deviations from its mean."""
    mean, sd = 1000 * deviations, math.hypot(1000, 300)
    return Case(
        f"wrong in {norm.sf(mean / sd):.2%}",
        choice("a noise", f"{mean} + 1000 * a + 300 * noise"),
        {"a": normal_loss(mean, 1000)},
        {"evpi": normal_loss(mean, sd), "p_best": norm.sf(mean / sd)},
    )


CASES = [
    Case(
        "Ades's tree",
        ADES,
        {  # by Gauss quadrature
            "p_event": 3402.073,
            "p_side": 6298.174,
            "log_or": 3942.392,
            "logit_q": 2097.384,
            "p_event,log_or": 5917.080,
            "p_event,log_or,p_side": 9500.335,
        },
        {"evpi": 10186.991},
    ),
    Case(
        "normal",
        choice("effect price", "500 + 3000 * effect - 800 * price"),
        {"effect": normal_loss(500, 3000), "price": normal_loss(500, 800)},
        {"evpi": normal_loss(500, math.hypot(3000, 800))},
    ),
    Case(
        "near zero",
        choice("a b idle noise", "500 + 400 * a + 200 * b + 3000 * noise"),
        {"a": normal_loss(500, 400), "idle": 0, "a,b,idle": normal_loss(500, math.hypot(400, 200))},
    ),
    Case(
        "near zero, less noise",
        choice("a noise", "1500 + 1000 * a + 1000 * noise"),
        {"a": normal_loss(1500, 1000)},
    ),
    Case("a tie", choice("a b c d noise", "3000 * noise"), {"a": 0, "a,b,c,d": 0}),
    Case(
        "four strategies",
        choice(
            "a b idle u v w",
            "600 + 100 * a + 500 * b + 2000 * u",
            "200 + 400 * a + 1500 * b + 2000 * v",
            "-100 - 200 * a - 900 * b + 2000 * w",
        ),
        {
            "a": integrated(
                lambda z: 600 + 100 * z, lambda z: 200 + 400 * z, lambda z: -100 - 200 * z
            ),
            "b": integrated(
                lambda z: 600 + 500 * z, lambda z: 200 + 1500 * z, lambda z: -100 - 900 * z
            ),
            "idle": 0,
        },
    ),
    Case(
        "a skewed cost",
        choice("a noise", "1500 - 500 * exp(0.7 * a) + 1500 * noise"),
        {"a": integrated(lambda z: 1500 - 500 * np.exp(0.7 * z))},
    ),
    Case(
        "a product of four",
        choice("a b c d noise", "2000 - 1000 * exp(0.4 * (a + b + c + d)) + 300 * noise"),
        {"a,b,c,d": integrated(lambda z: 2000 - 1000 * np.exp(0.8 * z))},
    ),
    Case(
        "a step",
        choice("a noise", "(if a > 1.25 then -500 else 500) + 1500 * noise"),
        {"a": 500 * norm.sf(1.25)},
    ),
    rare(2),
    rare(2.75),
    rare(3.5),
    Case(
        "a rare, skewed loss",
        choice("a noise", "3000 - 500 * exp(0.7 * a) + 200 * noise"),
        {"a": integrated(lambda z: 3000 - 500 * np.exp(0.7 * z))},
    ),
]


def measure(case: Case, model: modelspec.Model, draws: int, seeds: int) -> dict[str, str]:
    """The cell for each of a case's rows."""
    found = {name: [] for name in truths(case)}
    for seed in range(1, seeds + 1):
        text = model.psa(draws=draws, seed=seed, evppi=list(case.evppi)).render("csv")
        rows = {row["name"]: row for row in reversed(list(csv.DictReader(io.StringIO(text))))}
        for name, pairs in found.items():
            pairs.append((float(rows[name]["mean"]), float(rows[name]["mc_se"])))
    cells = {}
    for name, truth in truths(case).items():
        means, errors = np.transpose(found[name])
        spread = math.sqrt(np.mean((means - truth) ** 2))
        width = f"{errors.mean() / spread:.1f}" if spread else "-"
        cells[name] = f"{np.mean(np.abs(means - truth) <= 2 * errors):.0%} ({width})"
    return cells


def truths(case: Case) -> dict[str, float]:
    named = {f"evppi({group.replace(',', ', ')})": value for group, value in case.evppi.items()}
    return named | case.others


if __name__ == "__main__":
    runs = [tuple(map(int, run.split(":"))) for run in sys.argv[1:] or RUNS]
    print(f"{'draws':<54}{'truth':>10}", *(f"{draws:>12,}" for draws, _ in runs))
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            (path := Path(folder) / "case.mspec").write_text(case.spec)
            columns = [measure(case, modelspec.load(path), *run) for run in runs]
            for name, truth in truths(case).items():
                cells = (f"{column[name]:>12}" for column in columns)
                print(f"{case.title:<23}{name:<31}{truth:>10.5g}", *cells, flush=True)
