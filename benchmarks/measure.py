"""Times a command as a whole process. It needs Linux or macOS."""

import os
import subprocess
import sys
import time
from pathlib import Path

SPECS = Path(__file__).parents[1] / "specs"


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
