"""Makes up the trial and the life table of oncology.mspec. Nothing here describes real people.

Usage: python make_oncology.py, in the folder where the files should go. It then fits the curves.
"""

import csv
import math
import subprocess
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

MONTH, SCAN = 365.25 / 12, 63  # in days
PATIENTS_IN_ARM = 300


@dataclass(frozen=True)
class Arm:
    """Typical months to each event."""

    progression: float
    death_after_progression: float
    giving_up: float  # treatment, for a reason other than progression


ARMS = {"chemo": Arm(4.5, 6, 14), "new": Arm(8, 8.5, 30)}
USUAL = ("exponential", "weibull", "gompertz", "loglogistic", "lognormal", "gamma", "gengamma")
FAMILIES = {
    "os": (*USUAL, "spline_odds_1"),
    "pfs": ("weibull", "loglogistic", "lognormal"),
    "ttd": ("exponential", "weibull", "loglogistic"),
}
BASE = {"os": "loglogistic", "pfs": "lognormal", "ttd": "loglogistic"}  # each has the lowest AIC
Row = dict[str, int | str]


def patient(arm: str, random: Random) -> Row:
    def log_logistic(median: float, shape: float) -> float:
        return float(median * MONTH * (1 / random.random() - 1) ** (1 / shape))

    def exponential(mean: float) -> float:
        return -mean * MONTH * math.log(random.random())

    progression = log_logistic(ARMS[arm].progression, 1.6)
    death = min(
        progression + log_logistic(ARMS[arm].death_after_progression, 1.4), exponential(200)
    )
    # Progression is seen only at a scan, which is up to a week late.
    seen = min(math.ceil(progression / SCAN) * SCAN + 7 * random.random(), death)
    off_treatment = min(seen, exponential(ARMS[arm].giving_up))
    followed = min((24 + 12 * random.random()) * MONTH, exponential(300))
    row: Row = {"arm": arm}
    for name, day in {"os": death, "pfs": seen, "ttd": off_treatment}.items():
        row |= {
            f"{name}_days": math.ceil(min(day, followed)),
            f"{name}_event": int(day <= followed),
        }
    return row


def life_table() -> Iterator[Row]:
    """Gompertz-Makeham death rates, and utilities that fall with age."""
    for sex, level, best in (("female", 6e-6, 0.93), ("male", 10e-6, 0.95)):
        for age in range(40, 106):
            rate, utility = 0.0006 + level * math.exp(0.11 * age), best - 3e-5 * age**2
            yield {"sex": sex, "age": age, "mx": f"{rate:.6f}", "utility": f"{utility:.4f}"}


def write(name: str, rows: Iterable[Row]) -> None:
    first, *others = rows
    with Path(name).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(first), lineterminator="\n")
        writer.writeheader()
        writer.writerows([first, *others])


def fit_arguments(endpoint: str) -> list[str]:
    return [
        *("fit", "oncology_patients.csv", "--arm", "arm", "--unit", "day"),
        *("--time", f"{endpoint}_days", "--event", f"{endpoint}_event"),
        *(word for family in FAMILIES[endpoint] for word in ("--family", family)),
        *("--base", BASE[endpoint]),
        *("--source", "Made-up patients, drawn at random by make_oncology.py"),
        *("--name", endpoint, "-o", f"oncology_{endpoint}.mspec"),
    ]


def write_data() -> None:
    random = Random(1)
    patients = [patient(arm, random) for arm in ARMS for _ in range(PATIENTS_IN_ARM)]
    write("oncology_patients.csv", patients)
    write("oncology_life_table.csv", life_table())


if __name__ == "__main__":
    write_data()
    for endpoint in FAMILIES:
        subprocess.run([sys.executable, "-m", "modelspec", *fit_arguments(endpoint)], check=True)
