"""Vials with wastage, against sums over every count of vials."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from modelspec.functions import ELEMENTWISE
from tests.support import codes, exactly


def doses(mean, sd, normal):
    if normal:
        return stats.norm(mean, sd)
    return stats.lognorm(
        math.sqrt(math.log(1 + (sd / mean) ** 2)), scale=mean**2 / math.hypot(mean, sd)
    )


def summed(distribution, vial, cap=math.inf):
    """Each count of vials, times the share of the patients who need just that many."""
    counts = np.arange(1, math.ceil(distribution.isf(1e-14) / vial) + 2)
    shares = distribution.sf((counts - 1) * vial) - distribution.sf(counts * vial)
    return math.fsum(np.minimum(counts, np.ceil(cap / vial)) * shares)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variation", "normal"),
    [(1e-4, 0), (0.01, 0), (0.05, 0), (0.2, 0), (0.6, 0), (0.002, 1), (0.12, 1), (1 / 3, 1)],
)
def test_any_ratio_of_dose_to_vial_agrees_with_the_sum(variation, normal):
    distribution = doses(300, 300 * variation, normal)
    for vial in 300 / np.geomspace(0.01, 3000, 40):
        for cap in (math.inf, 200, 310, 700):
            given = np.array(
                [4, 75, 75 * variation, vial, cap if cap < math.inf else -1, 0, normal]
            )
            with np.errstate(all="ignore"):
                found = ELEMENTWISE["expected_vials"](*given)
            assert found == exactly(summed(distribution, vial, cap)), (vial, cap)


@pytest.mark.parametrize("normal", ["false", "true"])
def test_shared_vials_waste_nothing(value, normal):
    distribution = doses(3 * 75, 3 * 16, normal == "true")
    given = integrate.quad(distribution.sf, 0, 250, epsabs=1e-11)[0] / 40
    formula = (
        f"expected_vials(3, mean: 75, sd: 16, vial: 40, cap: 250, sharing: 30%, normal: {normal})"
    )
    assert value(formula) == exactly(0.3 * given + 0.7 * summed(distribution, 40, 250))


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        ("3, mean: 70, sd: 0, vial: 100", 3),
        ("0.1 * 3, mean: 1_000, sd: 0, vial: 100", 3),  # 300.00000000000006 opens no fourth vial
        ("3, mean: 70, sd: 0, vial: 100, cap: 200", 2),
        ("3, mean: 70, sd: 0, vial: 100, sharing: 100%", 2.1),
        ("3, mean: 70, sd: 15, vial: 100, sharing: 100%", 2.1),
        ("0, mean: 70, sd: 15, vial: 100", 0),
    ],
)
def test_doses_that_need_no_sum(value, arguments, wanted):
    assert value(f"expected_vials({arguments})") == exactly(wanted)


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ("3, mean: 70, sd: 30, vial: 100, normal: true", "E606"),
        ("3, mean: 70, sd: -1, vial: 100", "E603"),
        ("3, mean: 70, sd: 15, vial: 0", "E603"),
        ("3, mean: 70, sd: 15, vial: 100, cap: -1", "E603"),
        ("3, mean: 70, sd: 15, vial: 100, sharing: 50", "E603"),
        ("3, mean: 70, sd: 15, vial: 100, vial: 160", "E208"),
    ],
)
def test_what_has_no_answer_is_refused(value, arguments, code):
    assert codes(lambda: value(f"expected_vials({arguments})")) == [code]
