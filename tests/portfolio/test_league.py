"""The order of a league table, against figures worked out by hand and against brute force."""

import itertools
import random

import pytest

import modelspec
from tests.support import SPECS
from tests.support.portfolios import rows_of, values_of, write_spec


def order(report):
    return [(r["model"], r["strategy"], r["rank"], r["status"]) for r in rows_of(report, "gain")]


def test_strategies_of_one_spec_are_ranked_by_their_steps():
    # s3 costs 200 a QALY against usual care, but (600 - 100) / (3 - 2) = 500 after s1. So b's 300
    # comes between them. s2 costs 350 / 0.5 = 700 after s1, which s3 betters. s1 dominates s4.
    a = write_spec("a", [(100, 2), (450, 2.5), (600, 3), (200, 1)], header="people: 1")
    report = modelspec.compare([a, write_spec("b", [(300, 1)], header="people: 1")])
    assert order(report) == [
        ("a", "s1", "1", "buys"),
        ("b", "s1", "2", "buys"),
        ("a", "s3", "3", "buys"),
        ("a", "s2", "", "extendedly_dominated"),
        ("a", "s4", "", "dominated"),
    ]
    assert values_of(report, "pairwise_icer") == [50, 300, 200, 180, 200]
    assert values_of(report, "icer") == [50, 300, 500]
    assert [row["against"] for row in rows_of(report, "icer")] == ["usual", "usual", "s1"]
    assert values_of(report, "cumulative_cost") == [100, 400, 900]
    assert values_of(report, "cumulative_gain") == [2, 3, 4]
    assert "In place of no. 1; that step costs 500 USD per QALY gained" in report.render(width=200)


def test_savers_come_first_by_health_and_losers_have_no_rank():
    options = {
        "cheap": (1, 5),
        "loses": (-900, -0.1),
        "small": (-800, 1),
        "worse": (50, -1),
        "large": (-1, 3),
        "same": (0, 0),
        "thrifty": (-10, 0),
        "wasteful": (10, 0),
    }
    report = modelspec.compare([write_spec(name, [x]) for name, x in options.items()])
    assert [(name, rank, status) for name, _, rank, status in order(report)] == [
        ("large", "1", "saves"),
        ("small", "2", "saves"),
        ("thrifty", "3", "saves"),
        ("cheap", "4", "buys"),
        ("loses", "", "loses_health"),
        ("worse", "", "dominated"),
        ("same", "", "tied"),
        ("wasteful", "", "dominated"),
    ]
    ratios = [row["value"] for row in rows_of(report, "pairwise_icer")]
    assert [i for i, ratio in enumerate(ratios) if ratio] == [3, 4]
    assert not rows_of(report, "cumulative_cost")  # different people's amounts do not add up
    assert "(a) Not ranked: it loses health." in str(report)


def test_a_second_strategy_that_saves_is_ranked_by_the_saving_that_it_gives_up():
    report = modelspec.compare([write_spec("a", [(-100, 1), (-50, 3)]), write_spec("b", [(10, 1)])])
    assert [row[:2] for row in order(report)] == [("a", "s1"), ("b", "s1"), ("a", "s2")]
    assert rows_of(report, "icer")[2]["value"] == "25.0"


def test_fewer_dalys_are_a_gain():
    report = modelspec.compare([write_spec("a", [(100, -2), (100, 2)], effect="daly")])
    assert order(report) == [("a", "s1", "1", "buys"), ("a", "s2", "", "dominated")]
    assert values_of(report, "gain") == [2, -2]


@pytest.mark.parametrize("seed", range(8))
def test_stopping_at_any_ratio_gives_the_best_of_all_combinations(seed):
    draw = random.Random(seed).randint
    options = [[(100 * draw(-2, 8), draw(-1, 5)) for _ in range(4)] for _ in range(3)]
    specs = [write_spec(f"m{i}", own, header="people: 1") for i, own in enumerate(options)]
    report = modelspec.compare(specs)
    ratios = [float(row["value"] or 0) for row in rows_of(report, "icer")]
    totals = list(
        zip(*(values_of(report, f"cumulative_{x}") for x in ("cost", "gain")), strict=True)
    )
    allowed = [[(0, 0), *(x for x in own if x[1] >= 0)] for own in options]
    for worth in (1, 37, 77, 133, 277, 9999):
        cost, gain = [(0, 0), *totals][sum(ratio <= worth for ratio in ratios)]
        best = max(sum(worth * g - c for c, g in mix) for mix in itertools.product(*allowed))
        assert worth * gain - cost == pytest.approx(best)


@pytest.mark.slow
def test_the_bundled_oxytocin_model_has_its_source_tools_figures():
    names = ("pph_oxytocin", "tuberculosis", "syphilis")
    specs = [SPECS / f"{name}.mspec" for name in names]
    report = modelspec.compare(specs, where={"country": "Argentina"}, inflate={2023: 0.1})
    found = {
        name: next(float(x["value"]) for x in rows_of(report, name) if x["model"] == names[0])
        for name in ("gain", "net_cost", "indicator(net_cost)")
    }
    assert found["gain"] == pytest.approx(166.47, abs=0.005)
    assert found["net_cost"] == pytest.approx(-960_322.82 * 1.1, abs=0.006)
    assert found["indicator(net_cost)"] == pytest.approx(found["net_cost"])
    assert "Do not quote the totals for Mexico or Peru" in str(report)
