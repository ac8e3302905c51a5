"""Measures of inequality, against closed forms and the properties that define them."""

import math
from decimal import Decimal, localcontext
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelspec.functions import equity
from tests.support import SPECS, codes, exactly

TWO = """
    dim g = "rich", "poor"
    let h = by g ("rich": 80, "poor": 60)
    let w = by g ("rich": 1, "poor": 3)
"""
GROUPS = st.lists(st.tuples(st.integers(1, 90), st.integers(1, 50)), min_size=2, max_size=8)


def measure(function, *arrays):
    with np.errstate(all="ignore"):
        return function(*np.broadcast_arrays(*(np.array(a, float) for a in arrays)), axis=0).item()


@pytest.mark.parametrize(
    ("formula", "wanted"),
    [
        ("fractional_rank(h, over: g, weights: w)", [7 / 8, 3 / 8]),
        ("sii(h, over: g, weights: w)", 40),
        ("sii(h, over: g, rank_by: w)", -40),
        ("sii(0 * h + 0.1, over: g, weights: w)", 0),
        ("rii(h, over: g, weights: w)", 40 / 65),
        ("gini(h, over: g, weights: w)", 2 * 3 / 16 * 20 / 130),
        ("concentration_index(h, over: g, weights: w, rank_by: w)", -2 * 3 / 16 * 20 / 130),
        ("gini_ede(h, aversion: 3, over: g, weights: w)", 80 / 64 + 60 * 63 / 64),
        ("atkinson_ede(h, aversion: 1, over: g)", math.sqrt(4800)),
        ("atkinson_ede(h, aversion: 1 + 1e-13, over: g)", math.sqrt(4800)),
        ("atkinson_ede(h, aversion: 2, over: g)", 2 / (1 / 80 + 1 / 60)),
        ("atkinson_ede(h - 60, aversion: 0.5, over: g)", 5),
        ("atkinson_ede(h - 60, aversion: 2, over: g)", 0),
        ("atkinson_index(h, aversion: 1, over: g)", 1 - math.sqrt(4800) / 70),
        ("kolm_ede(h, aversion: 50, over: g)", 60 + math.log(2) / 50),
        ("kolm_index(h, aversion: 0.1, over: g)", math.log(math.cosh(1)) / 0.1),
        ("kolm_ede(h, aversion: 50, over: g, weights: h - 60)", 80),
        ("opportunity_cost(h, threshold: 13, over: g, weights: w)", [5, 5]),
        ("opportunity_cost(10, threshold: 5, over: g, weights: w, borne: 1)", [4, 4 / 3]),
    ],
)
def test_two_groups(value, formula, wanted):
    assert value(formula, TWO) == exactly(wanted)


@pytest.mark.parametrize(
    "formula",
    [
        "sii(h, over: g, rank_by: 1)",
        "gini(-h, over: g)",
        "kolm_ede(h, aversion: w, over: g)",
        "gini(h, over: g, weights: 0)",
    ],
)
def test_what_has_no_value_is_an_error(value, formula):
    assert codes(lambda: value(formula, TWO))[0] in ("E603", "E606")


@given(GROUPS)
def test_slopes_and_ginis_follow_their_definitions(groups):
    h, w = np.array(groups, float).T
    w /= w.sum()
    rank = [w[h < x].sum() + w[h == x].sum() / 2 for x in h]
    assert measure(equity.gini, h, w) == pytest.approx(w @ abs(h - h[:, None]) @ w / 2 / (w @ h))
    if len(set(h)) > 1:
        assert measure(equity.sii, h, w, h, w) == exactly(np.polyfit(rank, h, 1, w=w**0.5)[0])
        assert measure(equity.sii, h, w, h, 1) == exactly(np.polyfit(rank, h, 1)[0])


@given(GROUPS, st.sampled_from([1e-9, 0.5, 2, 30, 50]))
def test_edes_keep_their_digits(groups, aversion):
    with localcontext(prec=60):
        e, people = Decimal(aversion), sum(w for _, w in groups)
        atkinson = (sum(w * Decimal(h) ** (1 - e) for h, w in groups) / people) ** (1 / (1 - e))
        kolm = -(sum(w * (-e * h).exp() for h, w in groups) / people).ln() / e
    h, w = zip(*groups, strict=True)
    assert measure(equity.atkinson_ede, h, aversion, w) == pytest.approx(float(atkinson), rel=1e-13)
    assert measure(equity.kolm_ede, h, aversion, w) == pytest.approx(float(kolm), rel=1e-13)


@given(GROUPS, st.floats(0, 30), st.sampled_from([equity.atkinson_ede, equity.kolm_ede]))
def test_a_transfer_to_the_worse_off_never_lowers_the_ede(groups, aversion, ede):
    h, w = np.array(sorted(groups), float).T
    assert measure(ede, h, 0, w) == exactly(np.average(h, weights=w))
    moved, fairer = (h[-1] - h[0]) / 2 * min(w[0], w[-1]), h.copy()
    fairer[[0, -1]] += moved / w[0], -moved / w[-1]
    assert measure(ede, fairer, aversion, w) >= measure(ede, h, aversion, w) * (1 - 1e-13)


@pytest.mark.slow
@pytest.mark.parametrize("command", [["eval"], ["psa", "--draws", 50]])
def test_the_three_pictures(cli, command):
    assert cli(*command, SPECS / "quintiles.mspec", "--plots", "p").exit_code == 0
    assert {p.stem for p in Path("p").iterdir()} == {"groups", "equity_plane", "curve_ede_gain"}


def test_equity_names_indicators_of_the_right_shape(model):
    spec = TWO + "indicator a = h\nindicator b = 1\nequity { %s }"
    for attributes, code in {
        "baseline: a": "E207",
        "baseline: h; net_benefit: a": "E201",
        "baseline: a; net_benefit: b": "E302",
        "ede_gain: a": "E302",
    }.items():
        assert codes(lambda a=attributes: model(spec % a).evaluate()) == [code]
