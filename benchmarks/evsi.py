"""The speed of `evsi`, and how often its estimates, give or take two errors, hold the true value.

Usage: python benchmarks/evsi.py speed
       python benchmarks/evsi.py coverage [DRAWS [SEEDS [WORD]]]

`WORD` picks the cases whose titles have it. Coverage should be about 95%. `width` is the mean stated
error over the estimates' root mean square distance from the truth: far above 1 is needlessly wide.
"""

import csv
import logging
import os
import resource
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does

import numpy as np
from measure import SPECS, measured, written
from scipy import stats

import modelspec

EXAMPLE = SPECS / "critical_event.mspec"
EXPECTED = SPECS.parent / "tests" / "published" / "expected" / "evsi.csv"
SIZES = "sizes: 10, 25, 60, 100, 200, 500, 1_000"

SIX_DATA = f"""
study six(n) {{
  {SIZES}
  onsets ~ poisson(mean: n * r_HS1)
  recoveries ~ poisson(mean: n * r_S1H)
  progressions ~ poisson(mean: n * r_S1S2)
  cost_a ~ normal(mean: c_A, sd: 5_000 / sqrt(n))
  cost_b ~ normal(mean: c_B, sd: 5_000 / sqrt(n))
  quality ~ normal(mean: u_S1, sd: 0.2 / sqrt(n))
}}
"""

Case = tuple[str, str, list[float]]  # a title, a spec, and the true value at each size of its study


def speed() -> None:
    for study in ("side", "utility", "trial"):
        timed(EXAMPLE, study)
    markov = (SPECS / "sick_sicker.mspec").read_text(encoding="utf-8")
    with written({"markov": markov + SIX_DATA}) as paths:
        timed(paths["markov"], "six")


def timed(spec: Path, study: str) -> None:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    flags = "--study", study, "--draws", 100_000, "--seed", 1
    seconds, peak = measured("evsi", spec, *flags, repeat=2)
    cpu = (sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before) / 2
    print(f"{study:<8} 7 sizes, 100,000 draws {seconds:6.2f} s {cpu:6.2f} s CPU {peak:5.0f} MiB")


def choice(declarations: str, data: str, *gains: str, sizes: str = "1") -> str:
    """A spec with a strategy for each net gain over usual care."""
    lines = [
        declarations,
        "outcome cost: USD",
        "outcome qalys: qaly",
        "strategy usual { qalys += 0 }",
    ]
    lines += [f"strategy new{i} {{ cost += -({gain}) }}" for i, gain in enumerate(gains)]
    lines += ["decision { cost: cost; effect: qalys; threshold: 1 }"]
    return "\n".join([*lines, f"study s(n) {{ sizes: {sizes}; {data} }}"])


def normal_loss(mean: float, sd: float) -> float:
    return sd * stats.norm.pdf(mean / sd) - abs(mean) * stats.norm.cdf(-abs(mean) / sd)


def normals(title: str, count: int, gains: list[str], n: float, updated: Callable) -> Case:
    """Standard normal inputs `x`, each measured with variance 1 / n, and one more, `z`, that is not.

    `updated` gives the posterior means of the gains from those of `x`, and from their variance.
    """
    labels = ", ".join(f'"{i}"' for i in range(count))
    declarations = f"dim k = {labels}\nparam x ~ normal(0 * k, 1)\nparam z ~ normal(0, 1)"
    spec = choice(declarations, "y ~ normal(mean: x, sd: sqrt(1 / n))", *gains, sizes=str(n))
    random, found = np.random.default_rng(0), []
    for _ in range(max(4, 80 // count)):
        means = random.normal(0, np.sqrt(n / (n + 1)), (count, 250_000))
        own = np.array([0 * means[0], *updated(means, 1 / (n + 1))])
        found.append([own.max(0).mean(), *own.mean(-1)])
    informed, *uninformed = np.mean(found, 0)
    return title, spec, [informed - max(uninformed)]


def x(*labels: int) -> str:
    return " * ".join(f'x[k: "{label}"]' for label in labels)


def published() -> Iterator[Case]:
    with EXPECTED.open(encoding="utf-8") as file:
        exact = {
            (r["variant"], r["quantity"]): float(r["value"])
            for r in csv.DictReader(file)
            if r["peer"] == "exact"
        }
    text = EXAMPLE.read_text(encoding="utf-8").replace(SIZES, "sizes: 10, 100, 1_000")
    for study in ("side", "utility", "trial"):
        values = [exact["ades", f"evsi_{study}_n{n}"] for n in (10, 100, 1000)]
        yield f"Ades: {study}", text.replace(f"study {study}(", "study s("), values
    inputs = "param e ~ normal(0.1, 0.15)\nparam c ~ normal(1500, 800)"
    spec = choice(
        inputs, "y ~ normal(mean: e, sd: sqrt(0.72 / n))", "20000 * e - c", sizes="10, 100, 1_000"
    )
    yield "closed form", spec, [exact["normal", f"evsi_trial_n{n}"] for n in (10, 100, 1000)]


def awkward() -> Iterator[Case]:
    total = "sum(x, over: k)"
    yield normals("a tie", 1, [f"{x(0)} + z"], 1, lambda m, _: m)
    yield normals("a rare switch", 1, [f"{x(0)} + z - 2"], 1, lambda m, _: m - 2)
    yield normals("faint data", 1, [f"{x(0)} + z - 0.02"], 0.002, lambda m, _: m - 0.02)
    yield normals(
        "four strategies",
        2,
        [f"{x(0)} + z", f"{x(1)} - 0.2", f"-{x(0)} - 0.5"],
        2,
        lambda m, _: [m[0], m[1] - 0.2, -m[0] - 0.5],
    )
    yield normals(
        "very skewed",
        1,
        [f"exp(1.5 * {x(0)}) + z - 4"],
        4,
        lambda m, v: np.exp(1.5 * m + 1.125 * v) - 4,
    )
    yield normals(
        "product of 3", 3, [f"{x(0, 1, 2)} + z / 2 - 0.1"], 9, lambda m, _: [m.prod(0) - 0.1]
    )
    yield normals(
        "product of 5", 5, [f"{x(0, 1, 2, 3, 4)} - 0.1"], 9, lambda m, _: [m.prod(0) - 0.1]
    )
    pairs = " + ".join(x(i, i + 1) for i in range(0, 12, 2))
    yield normals(
        "6 products of 2",
        12,
        [f"{pairs} + z - 0.5"],
        4,
        lambda m, _: [(m[::2] * m[1::2]).sum(0) - 0.5],
    )
    yield normals(
        "a square of 20",
        20,
        [f"{total} ^ 2 / 20 + z - 1.2"],
        4,
        lambda m, v: [m.sum(0) ** 2 / 20 + v - 1.2],
    )
    ball = "(if sum(x ^ 2, over: k) < 2 then 1 else -1) + z / 2"
    yield normals(
        "a ball in 3",
        3,
        [ball],
        50,
        lambda m, v: [2 * stats.ncx2.cdf(2 / v, 3, (m**2).sum(0) / v) - 1],
    )
    yield normals(
        "100 data", 100, [f"{total} / 10 + 2 * z - 0.3"], 0.25, lambda m, _: [m.sum(0) / 10 - 0.3]
    )
    yield normals("30 data, no news", 30, [f"0 * {total} + z"], 1, lambda m, _: [0 * m[0]])

    counts = np.arange(200)
    spec = choice(
        "param p ~ beta(0.5, 500)", "y ~ binomial(n: n, p: p)", "1000 * p - 2", sizes="5, 200"
    )
    gains = [
        (1000 * (0.5 + counts) / (500.5 + n) - 2).clip(0) @ stats.betabinom.pmf(counts, n, 0.5, 500)
        for n in (5, 200)
    ]
    yield "rare counts", spec, gains

    labels, counts = ", ".join(f'"{i}"' for i in range(1, 61)), np.arange(2000)
    inputs = f"dim k = {labels}\nparam r ~ gamma(shape: 4, scale: 0.25)\nparam z ~ normal(0, 1)"
    spec = choice(inputs, "y ~ poisson(mean: r * k * n / 183)", "r + z - 1.2")
    yield (
        "60 counts, one rate",
        spec,
        [((4 + counts) / 14 - 1.2).clip(0) @ stats.nbinom.pmf(counts, 4, 4 / 14)],
    )


def coverage(draws: int = 10_000, seeds: int = 50, word: str = "") -> None:
    logging.getLogger("modelspec").disabled = True
    print(f"{draws:,} draws, {seeds} seeds")
    print(f"{'':<22}{'truth':>10}{'bias':>9}{'covered':>9}{'within 4':>9}{'width':>7}{'warned':>8}")
    for title, text, truths in (case for case in (*published(), *awkward()) if word in case[0]):
        with written({"case": text}) as paths:
            model = modelspec.load(paths["case"])
        runs = [model.evsi(study="s", draws=draws, seed=seed) for seed in range(seeds)]
        values, errors = (np.array([r[n].values[0] for r in runs]) for n in ("evsi", "mc_se(evsi)"))
        warned = np.mean(
            [
                any("its value" in w.message or "the value" in w.message for w in r.warnings)
                for r in runs
            ]
        )
        for truth, misses, own in zip(truths, (values - truths).T, errors.T, strict=True):
            shares = (np.mean(np.abs(misses) <= times * own) for times in (2, 4))
            width = own.mean() / np.sqrt(np.mean(misses**2))
            cells = "".join(f"{share:9.0%}" for share in shares)
            print(
                f"{title:<22}{truth:10.4g}{misses.mean():9.2g}{cells}{width:7.1f}{warned:8.0%}",
                flush=True,
            )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["speed"]:
            speed()
        case ["coverage", *rest]:
            coverage(*map(int, rest[:2]), *rest[2:])
        case _:
            sys.exit(__doc__)
