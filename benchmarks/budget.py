"""What a budget adds to the time of specs/oncology.mspec, for 5 to 1,827 cohorts of starters.

Usage: python benchmarks/budget.py
"""

from measure import in_turns, psa_command, written
from oncology import DRAWS, SPEC, without_budget

ENTRY = {"yearly": "1 year", "monthly": "1 month", "weekly": "1 week", "daily": "1 day"}


def specs():
    text, weekly = SPEC.read_text(encoding="utf-8"), "every: 1 week"
    assert text.count(weekly) == 1
    entering = {f"{name} entry": text.replace(weekly, f"every: {d}") for name, d in ENTRY.items()}
    return {"no budget": without_budget(), **entering}


def compare(title, commands):
    print(title)
    best = in_turns(commands)
    for name, (seconds, peak) in best.items():
        added = seconds / best["no budget"][0] - 1
        print(f"  {name:<20}{seconds:7.2f} s{peak:7.0f} MiB{added:+8.0%}", flush=True)


if __name__ == "__main__":
    with written(specs()) as paths:
        compare("eval", {name: ("-m", "modelspec", "eval", path) for name, path in paths.items()})
        compare(f"psa, {DRAWS:,} draws", {name: psa_command(p, DRAWS) for name, p in paths.items()})
