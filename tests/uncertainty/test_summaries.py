"""The summaries of draws, against numpy's own statistics."""

import numpy as np
import pytest

from modelspec.arrays import LabelledArray
from modelspec.results.psa.decision import DecisionDraws
from modelspec.results.psa.estimates import summarised


@pytest.mark.parametrize("count", [2, 3, 40, 41, 42, 1_000, 70_001])
def test_intervals_and_spreads_are_numpys(count):
    rng = np.random.default_rng(count)
    skewed, tied = rng.lognormal(size=count), rng.integers(0, 30, count)
    rows = np.array([skewed, tied, np.sort(skewed)[::-1], np.full(count, 2.0)])
    given = rows.copy()
    found = summarised(LabelledArray(given, {"row": tuple("abcd")}), 1)
    lower, upper = np.quantile(rows, [0.025, 0.975], -1)
    for column, expected in {"lower": lower, "upper": upper, "sd": rows.std(-1, ddof=1)}.items():
        np.testing.assert_allclose(found[column].values, expected, rtol=1e-12)
    assert (given == rows).all()


@pytest.mark.parametrize("jobs", [1, 2, 20])
def test_acceptability_curves_count_every_draw(jobs):
    cost, effect = np.random.default_rng(1).normal(size=(2, 3, 50_001))
    labels = {"strategy": tuple("abc")}
    curve = DecisionDraws(labels, cost, effect, np.ones((3, 1)), 1, jobs).curve(5)
    assert [threshold for threshold, _ in curve] == [i / 5 for i in range(11)]
    for threshold, risk in curve:
        benefit = threshold * effect - cost
        assert risk.p_best.tolist() == (np.bincount(benefit.argmax(0)) / 50_001).tolist()
        assert risk.evpi == pytest.approx(benefit.max(0).mean() - benefit.mean(1).max(), rel=1e-12)
