"""Made-up trials, as files with a row for each patient."""

import csv
from pathlib import Path

import numpy as np


def trial(patients=300, arms=("a", "b"), seed=1):
    """Whole days, events and arms. Each arm lives 1.4 times as long as the one before."""
    rng, arm = np.random.default_rng(seed), np.arange(patients) % len(arms)
    deaths = 600 * 1.4**arm * rng.gamma(1.5, 1, patients) ** 0.9
    leaving = rng.uniform(500, 2_200, patients)
    return np.ceil(np.minimum(deaths, leaving)), deaths <= leaving, np.array(arms)[arm]


def write_trial(days, events, arms=None, name="trial.csv"):
    arms = ["a"] * len(days) if arms is None else arms
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        rows = zip(map(float, days), map(int, events), arms, strict=True)
        csv.writer(file).writerows([("t", "died", "group"), *rows])
    return name
