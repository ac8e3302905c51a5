"""Nested curves, against the slow evaluator."""

import math

import numpy as np
import pytest
from hypothesis import assume, given

from tests.support import fewer, generated_curves
from tests.support.described import FOR_CURVES, GROUPS, SIZES

curves = generated_curves.nested(3)
TIMES = (0, 0.1, 0.25, 0.5, 1, 1.37, 2, 3.25, 6, 11.9)


def read(model, curve, formula, times=TIMES):
    """The formula's values, by `group` and `t`."""
    loaded = model(f"""{GROUPS}\n{FOR_CURVES}\ndim t = {", ".join(map(str, times))}
        let c = {curve.text}\nindicator it = {formula} + 0 * size * t""")
    found = loaded.evaluate()["it"]
    return np.array([found.sel(group=group).values for group in SIZES])


def table(function, times=TIMES):
    return np.array([[function(t, size) for t in times] for size in SIZES.values()])


@fewer(2)
@given(curve=curves)
def test_survival(model, curve):
    wanted = table(curve.survival)
    assert read(model, curve, "survival(c, at: t)") == pytest.approx(wanted, rel=1e-9, abs=1e-200)


@pytest.mark.slow
@fewer(2)
@given(curve=curves)
def test_risk(model, curve):
    wanted = table(lambda t, size: -math.expm1(-curve.rise(t, t + 0.75, size)))
    found = read(model, curve, "risk(c, at: t, period: 9 months)")
    assert found == pytest.approx(wanted, rel=1e-9, abs=1e-11)


@pytest.mark.slow
@fewer(2)
@given(curve=curves)
def test_the_hazard_is_the_slope_of_the_cumulative_hazard(model, curve):
    times = (0.1371, 1.3713, 4.4471)  # at which no curve breaks
    wanted = table(curve.hazard, times)
    assume(np.isfinite(wanted).all() and "steps_curve" not in curve.text)
    assert read(model, curve, "hazard(c, at: t)", times) == pytest.approx(
        wanted, rel=1e-6, abs=1e-8
    )


@pytest.mark.slow
@fewer(4)
@given(curve=curves)
def test_the_median_is_where_bisection_finds_it(model, curve):
    wanted = table(lambda _, size: curve.median(size), [1])
    assume((wanted < 100).all())
    assert read(model, curve, "median_survival(c)", [1]) == pytest.approx(
        wanted, rel=1e-9, abs=1e-9
    )


@pytest.mark.slow
@fewer(6)
@given(curve=curves)
def test_the_restricted_mean_is_the_area_by_adaptive_quadrature(model, curve):
    wanted = table(curve.restricted_mean, [7.3])
    assert read(model, curve, "restricted_mean(c, to: t)", [7.3]) == pytest.approx(wanted, rel=1e-9)
