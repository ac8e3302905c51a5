"""The speed of `calibrate`, and how often its stated errors hold the true values.

Usage: python benchmarks/calibration.py [speed | coverage [SEEDS]]

Coverage is the share of the seeds in which an estimate lies within two of its errors of the truth,
which should be about 95%. Beside it are the root mean square and the largest distance, in errors.
"""

import csv
import logging
import sys
from pathlib import Path

import numpy as np
from measure import SPECS, measured, written
from scipy.stats import multivariate_normal, norm

import modelspec

PUBLISHED = Path(__file__).parents[1] / "tests" / "published"
RELAPSE = (SPECS / "relapse.mspec").read_text(encoding="utf-8")
TRANSMISSION = "".join(
    path.read_text(encoding="utf-8")
    for path in (SPECS / "transmission.mspec", PUBLISHED / "transmission_targets.mspec")
)


def published(name, variant, columns):
    with (PUBLISHED / "expected" / f"{name}.csv").open(encoding="utf-8") as file:
        rows = [r for r in csv.DictReader(file) if r["variant"] == variant]
    values = {r["quantity"]: float(r["value"]) for r in rows if r["peer"] != "published"}
    return {own: values[quantity] for own, quantity in columns.items()}


def linear(size):
    """Normal priors, and a target on each running sum. The posterior is normal."""
    sums, seen = np.tril(np.ones((size, size))), np.sin(np.arange(size))
    text = f"dim i = 1 to {size}\nparam x ~ normal(repeat(0, over: i), 1)\n"
    text += "target t = by i (" + ", ".join(f"{i + 1}: {y:.17f}" for i, y in enumerate(seen))
    text += ") ~ normal(mean: cumsum(x, over: i), sd: 0.1)"
    marginal = sums @ sums.T + 0.01 * np.eye(size)
    means = sums.T @ np.linalg.solve(marginal, seen)
    evidence = multivariate_normal(np.zeros(size), marginal).logpdf(seen)
    return text, {"x[i: 1]": means[0], f"x[i: {size}]": means[-1], "log evidence": evidence}


def ridge():
    """The targets fix only a product, so the posterior is a thin curve. The truth is by quadrature."""
    text = "param a ~ uniform(0, 1)\nparam b ~ uniform(0, 2)\n"
    text += "target t = 0.1 ~ normal(mean: a * b, sd: 0.001)"
    a = (np.arange(1_000_000) + 0.5) / 1_000_000
    density = (norm.cdf((2 * a - 0.1) / 0.001) - norm.cdf(-100)) / (2 * a)
    return text, {"a": (a * density).sum() / density.sum(), "log evidence": np.log(density.mean())}


def four_modes():
    """Each of two parameters is known only by its square, among four that are known plainly."""
    text = "param a ~ normal(0.5, 1)\nparam b ~ normal(0, 1)\n"
    text += (
        "target ta = 1 ~ normal(mean: a^2, sd: 0.05)\ntarget tb = 2 ~ normal(mean: b^2, sd: 0.05)\n"
    )
    text += "dim i = 1 to 4\nparam x ~ normal(repeat(0, over: i), 1)\n"
    text += "target tx = repeat(1, over: i) ~ normal(mean: x, sd: 0.2)"
    grid, step = np.linspace(-6, 6, 600_001, retstep=True)
    a = norm.pdf(grid, 0.5) * norm.pdf(1, grid**2, 0.05) * step
    b = norm.pdf(grid) * norm.pdf(2, grid**2, 0.05) * step
    evidence = np.log(a.sum() * b.sum()) + 4 * norm.logpdf(1, 0, np.sqrt(1.04))
    return text, {"a": grid @ a / a.sum(), "b": 0, "log evidence": evidence}


CANCER = {"p_relapse": "mean_p_mets", "p_die": "mean_p_die", "log evidence": "log_evidence"}
EPIDEMIC = {"r_contact": "mean_rho", "r_treatment": "mean_r", "r_death_early": "mean_mu_e"}
CASES = {
    "cancer": (RELAPSE, published("calibration", "informed", CANCER)),
    "ridge": ridge(),
    "four modes": four_modes(),
    "20 parameters": linear(20),
    "transmission": (TRANSMISSION, published("transmission", "calibrated", EPIDEMIC)),
}


def speed():
    with written({"cancer": RELAPSE, "transmission": TRANSMISSION}) as paths:
        for name, path in paths.items():
            out = path.with_suffix(".csv")
            seconds, peak = measured("calibrate", path, "--seed", 1, "-o", out)
            with out.open(encoding="utf-8") as file:
                size = float(next(csv.DictReader(file))[".effective_size"])
            print(f"{name:<16}{seconds:7.2f} s{peak:6.0f} MiB   effective size {size:,.0f}")


def distances(model, seed, truths):
    """Of each estimate from its truth, in stated errors."""
    found = model.calibrate(seed=seed)._found
    own = {element.text: (element.mean, element.mc_se) for element in found.elements}
    own["log evidence"] = found.posterior.log_evidence, found.posterior.log_evidence_se
    return [(own[name][0] - truth) / own[name][1] for name, truth in truths.items()]


def coverage(seeds):
    logging.getLogger("modelspec").disabled = True
    for case, (text, truths) in CASES.items():
        with written({"model": text}) as paths:
            model = modelspec.load(paths["model"])
        count = seeds // 5 if case == "transmission" else seeds
        found = np.abs([distances(model, seed, truths) for seed in range(count)])
        for name, own in zip(truths, found.T, strict=True):
            spread = f"{np.sqrt(np.square(own).mean()):6.2f}{own.max():6.2f}"
            print(f"{case:<16}{name:<16}{count:4} seeds{(own < 2).mean():6.0%}{spread}", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] != ["coverage"]:
        speed()
    if sys.argv[1:2] != ["speed"]:
        coverage(int(sys.argv[2]) if sys.argv[2:] else 100)
