"""Every usual family, fitted to 600 made-up patients. Usage: python benchmarks/fitting.py"""

import tempfile
from pathlib import Path

import numpy as np
from measure import report


def write_patients(path: Path, count: int) -> None:
    """No two times are equal, which is the slowest case."""
    rng, arms = np.random.default_rng(1), np.arange(count) % 2
    deaths, leaving = 700 * 1.4**arms * rng.weibull(1.2, count), rng.uniform(500, 2_000, count)
    rows = np.column_stack([np.minimum(deaths, leaving), deaths <= leaving, arms])
    np.savetxt(path, rows, "%.10g", ",", header="days,died,arm", comments="")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        file, curves = Path(folder) / "patients.csv", Path(folder) / "curves.mspec"
        fit = ("fit", file, "--time", "days", "--event", "died", "--unit", "day")
        write_patients(file, 600)
        report("fit, 600 patients", *fit)
        report("fit, 600 patients, by arm", *fit, "--arm", "arm")
        report(
            "fit, 600 patients, covariate, with -o",
            *fit,
            "--arm",
            "arm",
            "--covariate",
            "-o",
            curves,
        )
        write_patients(file, 50_000)
        report("fit, 50,000 patients", *fit, repeat=1)
