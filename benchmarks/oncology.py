"""Probabilistic analysis of specs/oncology.mspec, against a hand-tuned numpy program of that model.

The program has the base case's families written in, and no parsing or checks. It takes the draws in
chunks that fit the cache, reads each curve once and only as far as it is needed, and sums by dot
products. It has no budget, so the spec is timed without its own: benchmarks/budget.py times that.
Usage: python benchmarks/oncology.py, or with `numpy DRAWS` for that program alone.
"""

import csv
import re
import sys

import numpy as np
from measure import SPECS, against_numpy, written
from scipy.special import ndtr

SPEC, DATA = SPECS / "oncology.mspec", SPECS / "data"
DRAWS, CHUNK = 10_000, 16
ARMS, FAMILIES = ("chemo", "new"), {"os": "loglogistic", "pfs": "lognormal", "ttd": "loglogistic"}
WEEK, CYCLES, KM_WEEKS = 7 / 365.25, 1566, 52
WANING, WANED = 156, 261  # the weeks between which the effect is lost
TIMES = np.arange(CYCLES + 1) * WEEK
LOG_TIMES, DISCOUNT = np.log(np.maximum(TIMES, 1e-100)), 1.035**-TIMES
DOSES = slice(0, 18, 3), slice(0, 105, 3)  # the weeks in which each arm is treated
LOST = np.interp(TIMES[WANING:WANED] + WEEK / 2, [3, 5], [0, 1])


def table(name):
    with (DATA / f"oncology_{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def sample(n):
    """The drawn inputs, with the draws along the last axis."""
    g, x = np.random.default_rng(1), {}
    for endpoint, family in FAMILIES.items():
        text = (DATA / f"oncology_{endpoint}.mspec").read_text(encoding="utf-8")
        means = np.array(re.findall(rf'"{family} \w+": (.+),', text), float).reshape(2, 2)
        rows = [row for row in table(f"{endpoint}.covariance") if row["term"].startswith(family)]
        cells = [[row[term] for term in row if term.startswith(family)] for row in rows]
        pairs = zip(means, np.array(cells, float).reshape(2, 2, 2), strict=True)
        x[endpoint] = np.array([g.multivariate_normal(mean, cov, n).T for mean, cov in pairs])
    costs = {"c_infusion": (320, 32), "c_free": (65, 10), "c_progressed": (110, 17)}
    for name, (mean, se) in (costs | {"c_later": (4200, 840), "c_dying": (7500, 1500)}).items():
        x[name] = g.gamma((mean / se) ** 2, se**2 / mean, n)
    for name, (mean, se) in {"u_free": (0.76, 0.02), "kept": (0.82, 0.04)}.items():
        size = mean * (1 - mean) / se**2 - 1
        x[name] = g.beta(mean * size, (1 - mean) * size, n)
    harmed = np.array([[66, 15, 2], [6, 12, 11]])[..., None]
    x["p_event"] = g.beta(harmed, 300 - harmed, (2, 3, n))
    x["c_event"] = g.gamma(25, np.array([[1900], [1300], [3400]]) / 25, (3, n))
    return x | {"weight": g.normal(76, 0.65, n), "surface": g.normal(1.85, 0.01, n)}


def constants():
    """The general population's weekly survival, the Kaplan-Meier part, and weights for the sums."""
    life = np.array([[row["mx"], row["utility"]] for row in table("life_table")], float)
    mx, utility = life.T.reshape(2, 2, -1)[..., 22:]
    by_sex = [np.interp(TIMES, range(45), np.append(0, rates.cumsum())) for rates in mx]
    alive = [0.45, 0.55] @ np.exp(-np.array(by_sex))
    steps = []
    for arm in ARMS:
        rows = [row for row in table("pfs.kaplan_meier") if row["arm"] == arm]
        starts = [float(row["days"][1:].split(",")[0]) for row in rows]
        held = np.searchsorted(starts, 7 * np.arange(KM_WEEKS + 1), side="right") - 1
        steps.append(np.array([float(rows[i]["survival"]) for i in held]))

    def half_cycle(each):
        return (np.append(each, 0) + np.append(0, each)) / 2

    norm, weeks = [0.45, 0.55] @ utility, half_cycle(np.ones(CYCLES))
    ageing = half_cycle(norm[(7 * np.arange(CYCLES) // 365.25).astype(int)] / norm[0])
    leaving = np.append(DISCOUNT[1:], 0) - np.append(0, DISCOUNT[1:])
    weights = np.stack([weeks * DISCOUNT, WEEK * ageing * DISCOUNT, leaving, WEEK * weeks], axis=1)
    return alive[1:] / alive[:-1], steps, weights


def odds(coefficients, weeks):
    """Of having had the event, on a log-logistic curve."""
    log_shape, log_scale = coefficients[..., None]
    return np.exp(np.exp(log_shape) * (LOG_TIMES[weeks] - log_scale))


def waned(chemo, new):
    """The new drug's chance of lasting each week until its effect has gone."""
    new[:, WANING:] *= (chemo[:, WANING:WANED] / new[:, WANING:]) ** LOST
    return new


def follow_chemo(curves):
    """Once the effect has gone, the two curves keep their ratio."""
    ratio = curves[1, :, WANED, None] / curves[0, :, WANED, None]
    np.multiply(curves[0, :, WANED:], ratio, out=curves[1, :, WANED:])


def overall(coefficients, general, curves):
    chemo, new = 1 + odds(coefficients[0], slice(None)), 1 + odds(coefficients[1], slice(WANED + 1))
    chemo = chemo[:, :-1] / chemo[:, 1:]
    new = waned(chemo, new[:, :-1] / new[:, 1:])
    for curve, weekly in zip(curves, (chemo, new), strict=True):
        weeks = weekly.shape[1]
        np.minimum(weekly, general[:weeks], out=weekly).cumprod(1, out=curve[:, 1 : weeks + 1])
    follow_chemo(curves)


def progression_free(coefficients, steps, curves):
    for i, weeks in enumerate([slice(KM_WEEKS, None), slice(KM_WEEKS, WANED + 1)]):
        meanlog, log_sdlog = coefficients[i, ..., None]
        tail = ndtr((meanlog - LOG_TIMES[weeks]) * np.exp(-log_sdlog))
        curves[i, :, :KM_WEEKS] = steps[i][:-1]
        np.multiply(tail, steps[i][-1] / tail[:, :1], out=curves[i, :, weeks])
    weekly = curves[:, :, 1 : WANED + 1] / curves[:, :, :WANED]
    waned(*weekly).cumprod(1, out=curves[1, :, 1 : WANED + 1])
    follow_chemo(curves)


def vials(dose, mean, sd, vial, most):
    variance = np.log1p((sd / mean) ** 2)
    edges = np.log(vial * np.arange(1, most))[:, None]
    return 1 + ndtr((np.log(dose * mean) - variance / 2 - edges) / np.sqrt(variance)).sum(0)


def tuned(x):
    """Cost, QALYs and life years, by arm and draw."""
    general, steps, weights = constants()
    n = len(x["kept"])
    of_alive, of_free, infusions = np.empty((2, n, 4)), np.empty((2, n, 4)), np.empty((2, n))
    buffers = np.ones((2, 2, CHUNK, CYCLES + 1))
    for first in range(0, n, CHUNK):
        part, (alive, free) = slice(first, first + CHUNK), buffers[:, :, : n - first]
        overall(x["os"][..., part], general, alive)
        progression_free(x["pfs"][..., part], steps, free)
        np.minimum(free, alive, out=free)
        of_alive[:, part], of_free[:, part] = alive @ weights, free @ weights
        for i, weeks in enumerate(DOSES):
            treated = np.minimum(1 / (1 + odds(x["ttd"][i, :, part], weeks)), free[i, :, weeks])
            infusions[i, part] = treated @ DISCOUNT[weeks]

    (weeks_alive, aged_alive, deaths, life_years) = np.moveaxis(of_alive, -1, 0)
    (weeks_free, aged_free, progressions, _) = np.moveaxis(of_free, -1, 0)
    dose = [35 * vials(75, x["surface"], 0.22, 20, 18), 225 * vials(3, x["weight"], 16, 50, 6)]
    cost = infusions * (dose + x["c_infusion"]) + (x["p_event"] * x["c_event"]).sum(1)
    cost += x["c_free"] * weeks_free + x["c_progressed"] * (weeks_alive - weeks_free)
    cost += x["c_later"] * progressions + x["c_dying"] * deaths
    harm = [0.09 * 10, 0.05 * 8, 0.2 * 28] @ x["p_event"] / 365.25
    qalys = x["u_free"] * (aged_free + x["kept"] * (aged_alive - aged_free)) - harm
    return {"cost": cost, "qalys": qalys, "life_years": life_years}


def check_same_model():
    """Both give the same results for the same draws."""
    import modelspec

    found, x = modelspec.load(SPEC).psa(draws=100, seed=1), {}
    for name in sample(1):
        if name in FAMILIES:
            arms = (found.samples(f"{name}_coefficients_{i}") for i in (1, 2))
            terms = f"{name}_term"
            x[name] = np.array(
                [
                    arm.values[[t.startswith(FAMILIES[name]) for t in arm.labels[terms]]]
                    for arm in arms
                ]
            )
        elif name == "p_event":
            x[name] = np.array([found.samples(name).sel(strategy=arm).values for arm in ARMS])
        else:
            x[name] = found.samples(name).values
    for name, values in tuned(x).items():
        np.testing.assert_allclose(found.samples(name).values, values, rtol=1e-9)


def without_budget():
    """The text of the spec with no budget, which the numpy program does not compute."""
    text = SPEC.read_text(encoding="utf-8")
    return text[: text.index("# --- Budget impact")] + text[text.index("# --- Scenarios") :]


if __name__ == "__main__":
    if sys.argv[1:2] == ["numpy"]:
        for outcome, draws in tuned(sample(int(sys.argv[2]))).items():
            print(outcome, draws.mean(1), np.percentile(draws, [2.5, 97.5], axis=1).T.tolist())
    else:
        with written({"oncology": without_budget()}) as paths:
            against_numpy(__file__, paths["oncology"], DRAWS)
        check_same_model()  # last, since a child's peak memory counts its parent's
