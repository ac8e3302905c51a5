"""Parameters that share a batch each get what they would get alone."""

import random

import numpy as np
import pytest

from modelspec.analysis import one_at_a_time as sharing
from modelspec.backends.engine import Run, run_base_case
from modelspec.depth import strongly_connected
from tests.support import exactly, program_of


def varied(model, points):
    """The first output and the messages, for each parameter."""
    program = program_of(model)
    base, outputs = run_base_case(program, program.requirements), list(program.outputs.values())
    given = {n: np.reshape(x, (*[1] * (program.rank - 1), -1)) * 1.0 for n, x in points.items()}
    return {
        name: (found[0].ravel().tolist(), {i: error.message for i, error in errors.items()})
        for name, found, errors in sharing.one_at_a_time(base, outputs, given)
    }


def chain(count):
    params = (f"param p{i} = 0.1 {{ range: 0.05, 0.2 }}" for i in range(count))
    states = (
        f"state s{i} {{ ly += 1 per year; -> s{i + 1}: p{i}; -> s{i}: rest }}" for i in range(count)
    )
    head = "markov m { cycle: 1 year; horizon: 3 years; count: end; start: s0"
    rest = 'model "M" { discount: 0% }', "outcome ly: life_years", "strategy s { -> m }"
    return "\n".join([*params, *rest, head, *states, f"state s{count}: death }}"])


@pytest.mark.parametrize("most_cells", [1, 20, 4_000_000])
def test_the_others_stay_at_their_base_or_follow_their_formulas(model, monkeypatch, most_cells):
    monkeypatch.setattr(sharing, "_MOST_CELLS", most_cells)
    loaded = model(
        "param a = 1; param b = 10 * a; param c = 100; param d = 10 * c; param idle = 7\n"
        "indicator x = a + b + c + d"
    )
    found = varied(loaded, {"a": [2, 3], "b": [20], "c": [0, 200, 300], "d": [0], "idle": [8]})
    assert {name: values for name, (values, _) in found.items()} == {
        "a": [1122, 1133],
        "b": [1121],
        "c": [11, 2211, 3311],
        "d": [111],
        "idle": [1111],
    }


def test_chances_that_share_a_cohort(model):
    def years(p, q):
        return 3 - p * q - p * q * (3 - p - q)  # dead after two cycles, and after three

    found = varied(model(chain(2)), {"p0": [0.2, 0.3], "p1": [0.5]})
    assert found["p0"][0] == exactly([years(0.2, 0.1), years(0.3, 0.1)])
    assert found["p1"][0] == exactly([years(0.1, 0.5)])


def test_each_parameter_that_fails_in_one_formula_gets_its_own_message(model):
    loaded = model(
        "param a = 0.1; param b = 0.1; param c = 0.1\nindicator x: probability = a + b + c"
    )
    found = varied(loaded, {"a": [0.2, 1.8], "b": [2.8, 0.2], "c": [0.3]})
    assert list(found["a"][1]) == [1] and " is 2," in found["a"][1][1]
    assert list(found["b"][1]) == [0] and " is 3," in found["b"][1][0]
    assert found["c"] == (exactly([0.5]), {})


@pytest.mark.slow
def test_verify_runs_a_longer_chain_no_more_often(model, monkeypatch):
    runs, start = [], Run.__init__
    monkeypatch.setattr(Run, "__init__", lambda *a, **k: runs.append(1) or start(*a, **k))
    counts = []
    for states in (3, 30):
        runs.clear()
        model(chain(states)).verify()
        counts.append(len(runs))
    assert counts[0] == counts[1]


@pytest.mark.parametrize("seed", range(20))
def test_states_are_in_one_circle_if_each_leads_to_the_other(seed):
    rng = random.Random(seed)
    moves = {tuple(rng.sample(range(8), 2)) for _ in range(12)}
    step = np.eye(8) + [[(i, j) in moves for j in range(8)] for i in range(8)]
    reaches = np.linalg.matrix_power(step, 8) > 0
    groups = strongly_connected(range(8), moves)
    circles = {state: number for number, group in enumerate(groups) for state in group}
    for i, j in moves:
        assert (circles[i] == circles[j]) == reaches[j, i]
