"""Long tunnels whose results are known exactly."""

import math

import numpy as np
import pytest

from modelspec.backends.engine import BatchFunction, run_base_case
from tests.support import program_of

CYCLES = 300
CHANCES = [0.02, 0.1, 0.3, 0.6]  # the values of `p` in a batch. The first is its base value


@pytest.fixture
def check(model):
    """Compares `it` with a function of `p`, in the base case and in a batch."""

    def compare(states, formula, expected, way):
        spec = f"""
            model "m" {{ discount: 0% }}
            param p = {CHANCES[0]} ~ beta(se: 0.001)
            outcome events: count
            markov m {{
              cycle: 1 year; horizon: {CYCLES} years; count: start; start: first
              {states}
              state dead: death
            }}
            strategy only {{ -> m }}
            indicator it = {formula}"""
        program = program_of(model(spec))
        base, output = run_base_case(program, program.requirements), program.outputs["it"]
        assert getattr(base.plan.factored.tunnels, way)
        given = {"p": np.reshape(CHANCES, [*[1] * (program.rank - 1), -1])}
        (batch,), errors = BatchFunction(base, given, [output], are_draws=True)(given)
        assert not errors
        found = [base.value(output).item(), *batch.ravel()]
        assert found == pytest.approx(list(map(expected, [CHANCES[0], *CHANCES])), 1e-9, 0)

    return compare


def test_a_fixed_stay_holds_those_who_entered_within_it(check):
    states = """state first { -> second: p; -> first: rest }
        state second { -> dead: (if state_cycle >= 50 then 1 else 0); -> second: rest }"""
    formula = 'occupancy(m, "second", at: 280 years)'
    check(states, formula, lambda p: (1 - p) ** 230 - (1 - p) ** 280, "pooled")


# The chance of a second success in this cycle, for those who have not had one. The first cycle has none.
SECOND_SUCCESS = "(state_cycle - 1) * p^2 / (1 + (state_cycle - 2) * p)"


def binomial(successes, trials, p):
    return math.comb(trials, successes) * p**successes * (1 - p) ** (trials - successes)


def test_a_geometric_stay_and_a_negative_binomial_one_add_up(check):
    """People are in the second state after one or two successes, and die at the third."""
    states = f"""state first {{ -> second: p; -> first: rest }}
        state second {{ -> dead: {SECOND_SUCCESS}; -> second: rest }}"""
    formula = 'occupancy(m, "second", at: 280 years)'
    check(states, formula, lambda p: binomial(1, 280, p) + binomial(2, 280, p), "convolved")


def test_mortality_by_the_cycle_multiplies_the_survivors(check):
    """It leaves 1 / (k + 1) of them after k cycles."""
    dying = "-> dead: 1 / (cycle + 1); lives: rest"
    states = f"""state first {{ {dying} {{ -> second: p; -> first: rest }} }}
        state second {{ {dying} {{ -> dead: {SECOND_SUCCESS}; -> second: rest }} }}"""
    formula = 'occupancy(m, "second", at: 280 years)'
    check(states, formula, lambda p: (binomial(1, 280, p) + binomial(2, 280, p)) / 281, "convolved")


def test_people_who_go_to_and_fro_move_at_every_second_success(check):
    """Half the successes are moves, less half of one where their number is odd."""
    states = "\n".join(
        f"state {a} {{ -> {b}: {SECOND_SUCCESS} {{ events += 1 }}; -> {a}: rest }}"
        for a, b in [("first", "second"), ("second", "first")]
    )
    check(states, "events", lambda p: CYCLES * p / 2 - (1 - (1 - 2 * p) ** CYCLES) / 4, "convolved")
