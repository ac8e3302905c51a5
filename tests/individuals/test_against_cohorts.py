"""Generated cohort models, simulated, must agree with the cohort engine within their errors."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modelspec
from tests.individuals.simulating import simulated
from tests.support import codes, fewer, generated, generated_populations, slow, slow_budgets

COUNT = 20_000
OF_COST = ["cost", "undiscounted(cost)", "accrued(cost, from: 7 months, to: 2.5 years)"]


def compare(model, text, formulas):
    try:
        cohort = model(text).evaluate(show=formulas)
    except modelspec.ModelError as failure:  # such as curves that cross
        wanted = {found.code for found in failure.diagnostics if found.severity == "error"}
        assert set(codes(lambda: simulated(text, formulas, COUNT))) == wanted
        return
    # Something with a chance of 8 in COUNT can happen to nobody, and then leaves no error behind.
    unseen = 8 / COUNT * max(np.abs(cohort[formula].values).max() for formula in formulas)
    for formula, (value, error) in zip(formulas, simulated(text, formulas, COUNT), strict=True):
        distance = np.abs(value - cohort[formula].values)
        assert np.all(distance <= 4.5 * error + unseen + 1e-9), f"{formula}\n{text}"


def of_states(described):
    last = described.cohort.chain()[-1]
    state = next(iter(last.states))
    return [f'accrued(cost, state: "{state}")', f'occupancy({last.name}, "{state}", at: 1 cycle)']


@fewer(3)
@given(described=generated.trees)
def test_trees(model, described):
    compare(model, slow.text(described), OF_COST)


@pytest.mark.slow
@pytest.mark.parametrize(
    "models",
    [
        pytest.param(generated.markov_models, id="markov"),
        pytest.param(generated.dosed_markov_models, id="doses and curves"),
        pytest.param(generated.partition_models, id="partition"),
        pytest.param(generated_populations.counted, id="people"),
        pytest.param(generated_populations.chained, id="next"),
    ],
)
@fewer(6)
@given(data=st.data())
def test_models_with_states(model, models, data):
    described = data.draw(models)
    compare(
        model, slow.text(described), OF_COST + (of_states(described) if described.cohort else [])
    )


@pytest.mark.slow
@fewer(10)
@given(budget=generated_populations.budgets())
def test_budgets(model, budget):
    compare(model, slow_budgets.text(budget), ["budget_without", "budget_with", "budget_impact"])
