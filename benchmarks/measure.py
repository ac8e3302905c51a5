"""Times a command as a whole process. It needs Linux or macOS."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SPECS = Path(__file__).parents[1] / "specs"
ROUNDS = 5


def measured(*arguments: object, repeat: int = 3) -> tuple[float, float]:
    """The least seconds, and the peak MiB of the largest process, of `modelspec ARGUMENTS`."""
    return process_measured("-m", "modelspec", *arguments, repeat=repeat)


def process_measured(*arguments: object, repeat: int = 3) -> tuple[float, float]:
    """The same of `python ARGUMENTS`."""
    runs = []
    for _ in range(repeat):
        start = time.perf_counter()
        command = [sys.executable, *map(str, arguments)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"failed: {command}")
        peak = usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
        runs.append((time.perf_counter() - start, peak))
    return min(runs)


def report(label: str, *arguments: object, repeat: int = 3) -> float:
    seconds, peak = measured(*arguments, repeat=repeat)
    print(f"{label:<58}{seconds:7.2f} s{peak:7.0f} MiB", flush=True)
    return seconds


@contextmanager
def written(specs: dict[str, str]) -> Iterator[dict[str, Path]]:
    """Saves the texts of some specs in a temporary folder, beside the bundled data."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(SPECS / "data", Path(folder, "data"))
        paths = {name: Path(folder, f"{name}.mspec") for name in specs}
        for name, text in specs.items():
            paths[name].write_text(text, encoding="utf-8")
        yield paths


def in_turns(commands: dict[str, tuple[object, ...]]) -> dict[str, tuple[float, float]]:
    """The best of each `python ARGUMENTS`. They take turns, since a shared machine's speed drifts."""
    rounds = [[process_measured(*c, repeat=1) for c in commands.values()] for _ in range(ROUNDS)]
    return dict(zip(commands, map(min, zip(*rounds, strict=True)), strict=True))


def psa_command(spec: Path, draws: int) -> tuple[object, ...]:
    return "-m", "modelspec", "psa", spec, "--draws", draws, "--seed", 1, "--jobs", 1


def against_numpy(script: str, spec: Path, draws: int) -> None:
    """Prints the times of `python SCRIPT numpy DRAWS`, and of modelspec on the same model."""
    best = in_turns(
        {
            f"tuned numpy, {draws:,} draws": (script, "numpy", draws),
            f"modelspec psa, {draws:,} draws": psa_command(spec, draws),
            "modelspec eval": ("-m", "modelspec", "eval", spec),
        }
    )
    for label, (seconds, peak) in best.items():
        print(f"{label:<40}{seconds:7.2f} s{peak:7.0f} MiB")
    tuned, psa, _ = (seconds for seconds, _ in best.values())
    print(f"psa takes {psa / tuned:.1f} times as long as tuned numpy")
