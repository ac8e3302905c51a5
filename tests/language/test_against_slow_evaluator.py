import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelspec.backends.engine import sweep
from tests.support import codes, fewer, generated, slow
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
    states = list(described.cohort.states) if described.cohort else []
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


def compare(model, described, cuts):
    text = slow.text(described)
    try:
        paid = [slow.payments(described, group) for group in SIZES]
    except CrossingError:
        assert set(codes(lambda: model(text).evaluate())) == {"E610"}
        return
    asked = questions(described, text, cuts)
    result = model(text).evaluate(show=list(asked))
    for formula, arguments in asked.items():
        found = np.broadcast_to(result[formula].values.ravel(), 2).tolist()
        wanted = [slow.accrued(own, **arguments) for own in paid]
        assert found == pytest.approx(wanted, rel=1e-9, abs=1e-9), f"{formula}\n{text}"


@given(described=generated.trees, cuts=edges)
def test_trees(model, described, cuts):
    compare(model, described, cuts)


@given(described=generated.markov_models, cells=cells)
def test_markov_models_in_windows_of_any_size(model, monkeypatch, described, cells):
    monkeypatch.setattr(sweep, "WINDOW_CELLS", cells)
    compare(model, described, [])


@fewer(4)
@given(described=generated.dosed_markov_models, cuts=edges, cells=cells)
def test_markov_models_with_doses_and_curves(model, monkeypatch, described, cuts, cells):
    monkeypatch.setattr(sweep, "WINDOW_CELLS", cells)
    compare(model, described, cuts)


@fewer(3)
@given(described=generated.partition_models, cuts=edges, cells=cells)
def test_partitions(model, monkeypatch, described, cuts, cells):
    monkeypatch.setattr(sweep, "WINDOW_CELLS", cells)
    compare(model, described, cuts)


@fewer(6)
@given(described=generated.trees | generated.dosed_markov_models | generated.partition_models)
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
