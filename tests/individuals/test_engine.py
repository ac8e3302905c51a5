"""A seed's numbers, their errors, and the memory that they take."""

import tracemalloc

import numpy as np
import pytest

import modelspec
from modelspec.backends.engine import BatchFunction, run_base_case
from modelspec.backends.engine.individuals import common_values, simulation
from modelspec.backends.engine.individuals.random_numbers import RandomNumbers
from tests.individuals.simulating import simulated
from tests.support import SPECS, program_of

MEMORY = (SPECS / "sick_sicker_memory.mspec").read_text(encoding="utf-8")
SHORT = MEMORY.replace("30 years", "4 years")


def test_any_size_of_group_gives_the_same_digits(monkeypatch):
    wanted = simulated(SHORT, ["cost", "icer"], 9_001)
    for cells, shared in ((128, 1), (4_096, 50), (1 << 20, 10**6)):
        monkeypatch.setattr(simulation, "GROUP_CELLS", cells)
        monkeypatch.setattr(simulation, "_FEWEST", 1)
        monkeypatch.setattr(common_values, "_MOST_CELLS", shared)
        np.testing.assert_array_equal(simulated(SHORT, ["cost", "icer"], 9_001), wanted)


def test_an_individual_is_the_same_among_any_others():
    means = [
        simulated(SHORT, ["qaly"], count, first=first)[0][0]
        for first, count in ((0, 10), (0, 4), (4, 6))
    ]
    assert 10 * means[0] == pytest.approx(4 * means[1] + 6 * means[2], rel=1e-12)


def test_another_strategy_or_person_or_name_changes_nobody():
    other = SHORT.replace("disease", "illness").replace(
        "outcome cost", "person other ~ normal(0, 1)\noutcome cost"
    )
    other = other.replace(
        "decision {", "strategy third { a: 50% { cost += other }; b: rest }\ndecision {"
    )
    ((wanted, _),), ((found, _),) = (simulated(text, ["qaly"], 500) for text in (SHORT, other))
    assert found[:2].tolist() == wanted.tolist()


def test_the_seed_is_1_unless_given():
    default, one, two = (
        simulated(SHORT, ["cost"], 500, seed)[0][0].tolist() for seed in (None, 1, 2)
    )
    assert default == one != two


def test_the_numbers_of_keys_cycles_and_neighbours_are_unrelated():
    numbers, count = RandomNumbers(1), 20_000
    series = [numbers.uniform(key, cycle, range(count)) for key in "ab" for cycle in range(20)]
    series.append(numbers.uniform("a", 0, range(1, count + 1)))
    correlations = np.corrcoef(series)[np.triu_indices(len(series), 1)]
    assert np.abs(correlations).max() < 4.5 / count**0.5


def test_the_error_of_a_few_is_their_standard_deviation_over_root_n():
    text = 'model "M"\noutcome x: count\nstrategy s { a: 50% { x += 1 }; b: rest }'
    ((share, error),) = simulated(text, ["x"], 30)
    assert error == pytest.approx(np.sqrt(share * (1 - share) / 29), rel=1e-9)


def test_the_error_of_a_ratio_is_that_of_the_delta_method():
    text = """model "M"\noutcome x: count\noutcome y: count
        person a ~ normal(10, 1)\nperson b ~ normal(a / 2, 1)\nstrategy s { x += a; y += b }"""
    ((_, error),) = simulated(text, ["x / y"], 50_000)
    # To first order, x / y - 2 is (a - 2 b) / 5, and a - 2 b has a standard deviation of 2.
    assert error == pytest.approx(0.4 / 50_000**0.5, rel=0.045)


def test_memory_does_not_grow_with_the_individuals(model):
    model(SHORT)

    def peak(count):
        loaded = modelspec.load("m.mspec", individuals=count)
        tracemalloc.start()
        try:
            loaded.evaluate()
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    few, many = peak(40_000), peak(400_000)
    assert many < few + 360_000  # under a byte for each further individual


def test_a_batch_of_a_budget_whose_first_cycle_no_parameter_moves(model):
    text = """model "M" { discount: 0%; individuals: 10 }\nparam p = 1\noutcome cost: USD
        markov m { cycle: 1 year; horizon: 2 years; count: start; start: a
          state a { cost += 10 per year; -> b: p; -> a: rest }; state b }
        strategy s { -> m }
        budget { cost: cost; years: 2; starting: 3; entering: 0; every: 1 year
          without: by strategy ("s": 1); with: by strategy ("s": 1) }"""
    program = program_of(model(text))
    base = run_base_case(program, program.requirements)
    spending = BatchFunction(base, ["p"], [program.outputs["budget_with"]])
    (found,), errors = spending({"p": np.array([0.0, 1.0]).reshape(*[1] * (program.rank - 1), 2)})
    assert not errors and found.tolist() == [[30, 30], [30, 0]]
