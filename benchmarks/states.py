"""How `eval` and `verify` scale with the states of a Markov model.

Usage: python benchmarks/states.py [SHAPE ...]
"""

import sys
from collections.abc import Callable

from measure import report, written

SIZES = (100, 1_000)
LIFE = ["outcome ly: life_years", "strategy s { -> m }"]
VALUE = [
    "outcome cost: USD",
    "outcome qaly: qaly",
    "param threshold: USD = 50_000",
    "decision { cost: cost; effect: qaly; threshold: threshold }",
]


def spec(declarations: list[str], states: list[str], arguments: str = "") -> str:
    head = f"markov m{arguments} {{ cycle: 1 month; horizon: 200 cycles; count: end; start: s0"
    return "\n".join(['model "Chain" { discount: 3% }', *declarations, head, *states, "}"])


def ring(count: int, body: str) -> list[str]:
    """States that each lead to the next. In the `body`, `#` stands for the state's number."""
    text = f"state s# {{ {body}; -> s#: rest }}"
    return [text.replace("#", str(i)).replace("next", f"s{(i + 1) % count}") for i in range(count)]


def each(count: int, *declarations: str) -> list[str]:
    return [text.replace("#", str(i)) for i in range(count) for text in declarations]


def own_chances(count: int) -> str:
    params = each(count, "param p# = 0.1 ~ beta(se: 0.01)")
    return spec([*params, *LIFE], ring(count, "ly += 1 per year; -> next: p#"))


def shared_chance(count: int) -> str:
    params = ["param p = 0.1 ~ beta(se: 0.01)"]
    return spec([*params, *LIFE], ring(count, "ly += 1 per year; -> next: p"))


def ranges(count: int) -> str:
    params = each(count, "param p#: probability = 0.1 { range: 0.05, 0.2 }")
    return spec([*params, *LIFE], ring(count, "ly += 1 per year; -> next: p#"))


def death(count: int) -> str:
    params = [*each(count, "param p# = 0.1 ~ beta(10, 90)"), "param d = 0.01 ~ beta(10, 990)"]
    states = ring(count, "ly += 1 per year; -> next: p#; -> dead: d")
    return spec([*params, *LIFE], [*states, "state dead: death"])


def on_entry(count: int) -> str:
    params = [*each(count, "param c#: USD = 100 ~ gamma(se: 10)"), "outcome cost: USD"]
    states = ring(count, "ly += 1 per year; cost += c# on entry; -> next: 0.1; -> dead: 0.01")
    return spec([*params, *LIFE], [*states, "state dead: death { cost += 500 on entry }"])


def decision(count: int) -> str:
    """Two strategies, and a chance, a cost and a utility for each state."""
    params = each(
        count,
        "param p#: probability = 0.1 ~ beta(se: 0.01)",
        "param c#: USD = 100 ~ gamma(se: 10)",
        "param u#: utility = 0.8 ~ beta(se: 0.02)",
    )
    strategies = ["strategy usual { -> m }", "strategy new { -> m(rr: 0.8, drug: 50) }"]
    body = "cost += c# + drug per year; qaly += u# per year; -> next: p# * rr; -> dead: 0.01"
    states = [*ring(count, body), "state dead: death"]
    return spec([*params, *VALUE, *strategies], states, "(rr = 1, drug = 0)")


SHAPES: dict[str, Callable[[int], str]] = {
    shape.__name__: shape
    for shape in (own_chances, shared_chance, ranges, death, on_entry, decision)
}

if __name__ == "__main__":
    for name in sys.argv[1:] or SHAPES:
        with written({str(count): SHAPES[name](count) for count in SIZES}) as paths:
            for count in SIZES:
                label, path = f"{name}, {count:,} states", paths[str(count)]
                once = report(f"eval, {label}", "eval", path)
                tested = report(f"verify, {label}", "verify", path, repeat=1)
                print(f"verify takes {tested / once:.1f} times as long as eval")
