"""Times a decision for each of many municipalities. Usage: python benchmarks/labels.py [all]

The data are made up. With `all`, it also times every format and the other commands.
"""

import random
import sys
from itertools import product
from pathlib import Path

from measure import measured, written

COUNTS = (557, 16_710)

_SHARED = """
model "A programme by municipality (made-up figures)" { currency: USD; discount: 3% }
table places = "places.csv" by municipality
param rr: ratio = 0.6 ~ lognormal(lower: 0.45, upper: 0.8)
param price: USD = 60 { range: 40, 80 }
outcome cost: USD
outcome dalys: daly
indicator averted_here = averted(dalys)
indicator cost_per_daly = icer_of(incremental(cost), averted(dalys))
indicator averted_in_all = sum(places.people * averted(dalys), over: municipality)
strategy none { -> course(risk) }
strategy basic { cost += price; -> course(risk * rr) }
"""
_PLAIN_INPUTS = """
param risk: probability = places.risk
param care: USD = places.care
"""
_UNCERTAIN_INPUTS = """
param risk: probability = places.risk ~ beta(se: places.risk / 10)
param care: USD = places.care { range: places.care * 0.7, places.care * 1.5 }
"""
_TREE = """
tree course(p) {
  ill: p { cost += care; dies: 1% { dalys += 20 }; recovers: rest { dalys += 0.02 } }
  well: rest
}
"""
_MARKOV = """
markov course(p) {
  cycle: 1 year; horizon: 40 years; count: end; start: well
  state well { -> ill: p / 10; -> dead: 1%; -> well: rest }
  state ill { cost += care per year; dalys += 0.1 per year; -> well: 50%; -> dead: 3%; -> ill: rest }
  state dead: death
}
"""
_MORE_STRATEGIES = """
strategy wider { cost += 1.6 * price; -> course(risk * rr^1.5) }
strategy full { cost += 3 * price; -> course(risk * rr^3) }
"""
_DECISION = "decision { cost: cost; effect: dalys; threshold: 5_000 }"
_POOLED = """
decision { cost: cost; effect: dalys; threshold: 5_000; subgroups: municipality; weights: places.people }
"""
SPECS = {
    "tree_2": _SHARED + _PLAIN_INPUTS + _TREE + _DECISION,
    "tree_4": _SHARED + _UNCERTAIN_INPUTS + _TREE + _MORE_STRATEGIES + _DECISION,
    "markov_2": _SHARED + _UNCERTAIN_INPUTS + _MARKOV + _POOLED,
    "markov_4": _SHARED + _PLAIN_INPUTS + _MARKOV + _MORE_STRATEGIES + _DECISION,
}
_ONE = "--where=municipality=Town 7"
_USUAL = [("eval",), ("dsa",), ("dsa", _ONE)]
_OTHERS = [
    ("psa", "--draws=100", "--seed=1", "--jobs=1"),
    ("verify",),
    ("explain", "cost"),
    ("threshold", "price", _ONE),  # a search is refused past 2,000 break-even values
    ("card",),
]


def write_places(path: Path, count: int) -> None:
    between = random.Random(1).uniform
    rows = (
        f"Town {i},{between(1e3, 1e5):.0f},{between(0.02, 0.3):.4f},{between(200, 900):.2f}\n"
        for i in range(count)
    )
    path.write_text("municipality,people,risk,care\n" + "".join(rows), encoding="utf-8")


def compare_counts(spec: Path, command: str, *options: str, ending: str = "") -> None:
    """Prints the seconds and the MiB of a command at each count of labels."""
    line = f"{spec.stem:<10}{command:<10}{'one label' if _ONE in options else ending:<10}"
    output = [f"--output={spec.with_suffix(ending)}"] if ending else []
    for count in COUNTS:
        write_places(spec.with_name("places.csv"), count)
        seconds, peak = measured(command, spec, *options, *output, repeat=2)
        line += f"{seconds:9.2f} s{peak:5.0f} MiB"
    print(line, flush=True)


if __name__ == "__main__":
    print(" " * 30 + "".join(f"{count:>13,} labels" for count in COUNTS))
    with written(SPECS) as paths:
        for spec, command in product(paths.values(), _USUAL):
            compare_counts(spec, *command)
        if sys.argv[1:] == ["all"]:
            for name, ending in product(("eval", "dsa"), (".csv", ".json", ".xlsx")):
                compare_counts(paths["tree_4"], name, ending=ending)
            for command in _OTHERS:
                compare_counts(paths["tree_4"], *command)
