import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelspec.backends.engine import convolution, sweep
from tests.support import codes, fewer, generated, generated_populations, slow, slow_budgets
from tests.support.described import CATEGORIES, SIZES
from tests.support.slow_partitions import CrossingError

cells = st.sampled_from([1, 40, sweep.WINDOW_CELLS])
edges = st.lists(
    st.sampled_from([1, 0.25, 1 / 12, 0.5, 0.6, 1.25, 2, 2.5, 3, 4.1, 6, 13]),
    min_size=1,
    max_size=2,
    unique=True,
).map(sorted)


def questions(described, text, cuts):
    """Formulas, each with the arguments of `slow.accrued` that give its value."""
    asked = {"cost": {}}
    if not cuts:
        return asked
    states = list(described.cohort.chain()[-1].states) if described.cohort else []
    for i, (start, end) in enumerate(pairwise([0, *cuts, math.inf])):
        window = f", from: {start} years" if start else ""
        window += f", to: {end} years" if end < math.inf else ""
        times = {"start": start, "end": end}
        asked[f"accrued(cost{window})"] = times
        for state in states[i :: len(cuts) + 1]:
            asked[f'accrued(cost{window}, state: "{state}")'] = times | {"state": state}
        if "cost." in text and i < len(CATEGORIES):
            asked[f"cost.{CATEGORIES[i]}"] = {"category": CATEGORIES[i]}
            asked[f"accrued(cost.{CATEGORIES[i]}{window})"] = times | {"category": CATEGORIES[i]}
    return asked | {f'accrued(cost, state: "{state}")': {"state": state} for state in states[-1:]}


def occupancies(described):
    """Formulas that read each model's trace, at its ends and after a cycle."""
    return {
        f'occupancy({m.name}, "{state}", at: {t * m.months} months)': (m.name, state, t)
        for m in (described.cohort.chain() if described.cohort else [])
        for state in list(m.states)[:2]
        for t in (0, 1, min(m.cycles.values()))
    }


def compare(model, described, cuts, with_trace=False):
    text = slow.text(described)
    try:
        ledgers = slow.follow(described).values()
    except CrossingError:
        assert set(codes(lambda: model(text).evaluate())) == {"E610"}
        return
    asked = {
        formula: [slow.accrued(own.paid, **arguments) for own in ledgers]
        for formula, arguments in questions(described, text, cuts).items()
    }
    for formula, key in occupancies(described).items() if with_trace else []:
        asked[formula] = [own.occupancy[key] for own in ledgers]
    result = model(text).evaluate(show=list(asked))
    for formula, wanted in asked.items():
        found = np.broadcast_to(result[formula].values.ravel(), 2).tolist()
        assert found == pytest.approx(wanted, rel=1e-9, abs=1e-9), f"{formula}\n{text}"


@given(described=generated.trees, cuts=edges)
def test_trees(model, described, cuts):
    compare(model, described, cuts)


@pytest.mark.slow
@given(described=generated.markov_models, cells=cells)
def test_markov_models_in_windows_of_any_size(model, monkeypatch, described, cells):
    monkeypatch.setattr(sweep, "WINDOW_CELLS", cells)
    compare(model, described, [])


@pytest.mark.slow
@fewer(4)
@given(described=generated.dosed_markov_models, cuts=edges, cells=cells)
def test_markov_models_with_doses_and_curves(model, monkeypatch, described, cuts, cells):
    monkeypatch.setattr(sweep, "WINDOW_CELLS", cells)
    compare(model, described, cuts)


@pytest.mark.slow
@fewer(3)
@given(described=generated.partition_models, cuts=edges, cells=cells)
def test_partitions(model, monkeypatch, described, cuts, cells):
    monkeypatch.setattr(sweep, "WINDOW_CELLS", cells)
    compare(model, described, cuts)


@pytest.mark.slow
@pytest.mark.parametrize("sort", ["counted", "chained", "opened", "with_feedback", "mixing"])
@fewer(10)
@given(data=st.data(), cuts=edges, cells=cells)
def test_populations(model, monkeypatch, sort, data, cuts, cells):
    monkeypatch.setattr(sweep, "WINDOW_CELLS", cells)
    compare(model, data.draw(getattr(generated_populations, sort)), cuts, with_trace=True)


@pytest.mark.slow
@fewer(6)
@given(budget=generated_populations.budgets(), cells=cells)
def test_a_budget_is_the_sum_of_its_cohorts(model, monkeypatch, budget, cells):
    monkeypatch.setattr(sweep, "WINDOW_CELLS", cells)
    monkeypatch.setattr(convolution, "_MOST_READINGS", 20 * cells)
    text = slow_budgets.text(budget)
    result = model(text).evaluate(show=["budget_without", "budget_with", "budget_impact"])
    for group in SIZES:
        without, with_ = np.array(slow_budgets.spending(budget, group))
        wanted = {"budget_without": without, "budget_with": with_, "budget_impact": with_ - without}
        for name, amounts in wanted.items():
            own = result[name].sel(group=group) if "group" in result[name].dims else result[name]
            rounding = 1e-9 + 1e-12 * max(with_)
            assert own.values == pytest.approx(amounts, rel=1e-9, abs=rounding), f"{name}\n{text}"


@pytest.mark.slow
@fewer(6)
@given(
    described=generated.trees
    | generated.dosed_markov_models
    | generated.partition_models
    | generated_populations.any_population
)
def test_each_year_of_an_outcome_that_is_split(model, described):
    if described.cohort and not described.cohort.start:
        described.cohort.crossing = "cap"
    split = model(slow.text(described)).evaluate(by="state,category,year")["cost"]
    by_year = split.values.sum((-3, -2)).reshape(-1, split.values.shape[-1])
    for found, group in zip(np.broadcast_to(by_year, (2, by_year.shape[1])), SIZES, strict=True):
        paid = slow.payments(described, group)
        wanted = [slow.accrued(paid, year, year + 1) for year in range(len(found))]
        assert found.tolist() == pytest.approx(wanted, rel=1e-9, abs=1e-9)
        assert sum(found) == pytest.approx(slow.accrued(paid), rel=1e-9, abs=1e-9)
