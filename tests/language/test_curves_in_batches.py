"""A run for many values of a parameter at once gives what a run for each value gives."""

import numpy as np
import pytest
from hypothesis import given

from modelspec.backends.engine import BatchFunction, run_base_case
from tests.support import (
    fewer,
    generated,
    generated_curves,
    generated_populations,
    program_of,
    slow,
    slow_budgets,
)
from tests.support.described import FOR_CURVES, GROUPS

SCALED = GROUPS.replace("param size =", "param k = 1\nlet size = k *")


def assert_batch_agrees(loaded, values):
    """`k` takes the values, so some curves need longer tables than those of the base case."""
    program = program_of(loaded)
    run = run_base_case(program, program.requirements)
    batch = BatchFunction(run, ["k"], list(program.outputs.values()))
    found, errors = batch({"k": np.reshape(values, [1] * (program.rank - 1) + [-1])})
    assert not errors
    for i, k in enumerate(values):
        single = loaded.evaluate({"k": k})
        for name, together in zip(program.outputs, found, strict=True):
            own = np.broadcast_to(together, (*together.shape[:-1], len(values)))[..., i].ravel()
            wanted = pytest.approx(single[name].values.ravel(), rel=1e-9, abs=1e-9, nan_ok=True)
            assert own == wanted, (name, k)


@fewer(12)
@given(curve=generated_curves.nested(3))
def test_what_is_read_from_a_curve(model, curve):
    loaded = model(f"""{SCALED}\n{FOR_CURVES}\nlet c = {curve.text}
        indicator alive = survival(c, at: 2.3 years / k)
        indicator chance = risk(c, at: 4 years)
        indicator median = median_survival(c)
        indicator area = restricted_mean(c, to: 5 years)""")
    assert_batch_agrees(loaded, [0.4, 0.77, 1])


@pytest.mark.slow
@fewer(12)
@given(described=generated.dosed_markov_models | generated.partition_models)
def test_models(model, described):
    described.cohort.crossing = None if described.cohort.start else "cap_hazard"
    text = slow.text(described).replace(GROUPS, SCALED)
    loaded = model(f"{text}\nindicator early = accrued(cost, to: k * 3 years)")
    assert_batch_agrees(loaded, [0.4, 0.77, 1])


@pytest.mark.slow
@pytest.mark.parametrize(
    "reach",
    [(GROUPS, SCALED), ("people: ", "people: k * "), ("+= ", "+= k * ")],
    ids=["size", "people", "payoffs"],
)
@fewer(20)
@given(described=generated_populations.any_population)
def test_populations(model, reach, described):
    """Where `k` is only in the payoffs, the batch shares the base case's people."""
    text = slow.text(described).replace(*reach) + "\nparam k = 1" * (reach[0] != GROUPS)
    loaded = model(f"{text}\nindicator early = accrued(cost, to: k * 3 years)")
    assert_batch_agrees(loaded, [0.4, 0.77, 1])


@pytest.mark.slow
@fewer(20)
@given(budget=generated_populations.budgets())
def test_budgets(model, budget):
    text = slow_budgets.text(budget).replace(GROUPS, SCALED).replace(" after ", " after k * ")
    assert_batch_agrees(model(f"{text}\nindicator impact = budget_impact"), [0.4, 0.77, 1])


VARIED = {
    "factor": "k",
    "wait": "(k - 1) * 2 years",
    "step": "k * 1 month",
    "cycle": "1 year / (2 * k)",
    "horizon": "k * 4 years",
    "interval": "k * 1 year",
}
STEADY = {
    "factor": "1.5",
    "wait": "3 months",
    "step": "5 weeks",
    "cycle": "3 months",
    "horizon": "6 years",
    "interval": "1 year",
}


@pytest.mark.parametrize("varied", VARIED)
def test_a_parameter_that_changes_the_length_of_a_table(model, varied):
    given = STEADY | {varied: VARIED[varied]}
    loaded = model(
        """model "m" {{ discount: 3% }}
        param k = 2
        let general = gompertz_curve(shape: 0.4, rate: 0.05)
        let floored = max_hazard(loglogistic_curve(shape: 1.5, scale: 2), general, step: {step})
        let os = max_hazard(delay(accelerate(floored, {factor}), after: {wait}), general, step: 1 month)
        outcome cost: USD
        partition p {{ cycle: {cycle}; horizon: {horizon}; count: half_cycle
          state living {{ until: os; cost += 1 per year; cost += 5 every {interval} }}
          state dead: death {{ cost += 3 on entry }} }}
        markov m {{ cycle: {cycle}; horizon: {horizon}; count: end; start: living
          state living {{ cost += 5 every {interval}; -> dead: risk(os, at: state_time); -> living: rest }}
          state dead: death }}
        strategy a {{ -> p }}
        strategy b {{ -> m }}
        indicator area = restricted_mean(os, to: {horizon})""".format(**given)
    )
    assert_batch_agrees(loaded, [1, 2, 3])


@pytest.mark.slow
@pytest.mark.parametrize("varied", ["wait", "cycle", "horizon", "interval"])
def test_a_parameter_that_changes_the_times_of_a_population_or_a_budget(model, varied):
    given = STEADY | {varied: VARIED[varied]}
    text = """param k = 2
        outcome cost: USD
        markov m {{ cycle: {cycle}; horizon: {horizon}; count: half_cycle; start: well; next: n
          ARRIVALS
          state well {{ cost += 5 every {interval}; -> ill: 1 / (2 + HEADS); -> well: rest }}
          state ill {{ cost += 3 on entry; cost += HEADS per year }} }}
        markov n {{ cycle: 1 year; horizon: {horizon}; count: end
          ARRIVALS
          state well {{ cost += elapsed per year; -> ill: 1 / (2 + HEADS); -> well: rest }}
          state ill }}
        strategy a {{ -> m after {wait} }}
        indicator late = accrued(cost, from: 7 years)
        """.format(**given)
    opened = text.replace("ARRIVALS", 'arrivals: by state ("well": 1 / (1 + HEADS))')
    opened = opened.replace("HEADS", "headcount(ill)")
    assert_batch_agrees(model(f'model "m" {{ discount: 3%; people: 2 }}\n{opened}'), [1, 2, 3])
    budget = """model "m" { discount: 3% }
        budget { cost: cost; years: 9; entering: 1 + elapsed; every: k * 5 months; without: a; with: a }"""
    closed = text.replace("ARRIVALS", "").replace("HEADS", "1")
    assert_batch_agrees(model(closed + budget), [1, 2, 3])
