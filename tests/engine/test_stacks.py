"""Many states, which are stepped and totalled in slices, against powers of a transition matrix."""

import numpy as np
import pytest

from modelspec.backends.engine import sweep
from tests.support import quick_one_in

STATES, CYCLES, DRAWS = 14, 30, 5
WEIGHTS = {"start": (1, 0), "end": (0, 1), "half_cycle": (0.5, 0.5)}


def generated(seed, count):
    """A spec whose moves mostly go one on or two back, each state's moves, and where people join."""
    random, joining = np.random.default_rng(seed), seed % STATES
    moves, lines = [], []
    for i in range(STATES):
        steps = [step for step in (1, -2, int(random.integers(3, 9))) if random.random() < 0.8]
        # Each has its target, its share of `p`, and whether it falls with the cycles.
        own = [
            ((i + s) % STATES, random.integers(1, 10) / 10, random.random() < 0.15) for s in steps
        ]
        written = [f"-> s{j}: p * {share}{' / cycle' * falls}" for j, share, falls in own]
        # Where nobody stays, the first move into a state is one of the others.
        moves.append((own, i if random.random() < 0.8 else (i + 10) % STATES))
        body = "; ".join([f"cost += {i + 1} per year", *written, f"-> s{moves[-1][1]}: rest"])
        lines.append(f"state s{i} {{ {body} }}")
    text = f"""
        model "m" {{ discount: 3%; people: 1 }}; outcome cost: USD; param p = 0.2 ~ uniform(0.1, 0.3)
        markov m {{ cycle: 1 year; horizon: {CYCLES} years; count: {count}; start: s0
          arrivals: by state ("s{joining}": 0.5)
          {chr(10).join(lines)} }}
        strategy a {{ -> m }}
    """
    return text, moves, joining


def by_matrices(p, moves, joining, count):
    people, cost, prices = np.eye(STATES)[0], 0, np.arange(1, STATES + 1)
    for k in range(1, CYCLES + 1):
        matrix = np.zeros((STATES, STATES))
        for i, (own, rest) in enumerate(moves):
            for j, share, falls in own:
                matrix[i, j] += p * share / (k if falls else 1)
            matrix[i, rest] += 1 - matrix[i].sum()
        before = people + 0.5 * np.eye(STATES)[joining]
        people = before @ matrix
        first, last = WEIGHTS[count]
        cost += (first * before * 1.03 + last * people) @ prices / 1.03**k
    return cost


@pytest.mark.parametrize("seed", quick_one_in(9, range(9)))
def test_many_states(model, monkeypatch, seed):
    monkeypatch.setattr(sweep, "WINDOW_CELLS", (1, 40, sweep.WINDOW_CELLS)[seed // 3])
    count = list(WEIGHTS)[seed % 3]
    text, moves, joining = generated(seed, count)
    found = model(text).psa(draws=DRAWS, seed=1)
    expected = [by_matrices(p, moves, joining, count) for p in found.samples("p").values]
    np.testing.assert_allclose(found.samples("cost").values.ravel(), expected, rtol=1e-12)
