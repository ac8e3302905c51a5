"""Populations, costs and the best size."""

import numpy as np
import pytest

from tests.evsi import INPUTS, assert_holds, choice, doubts, normal_loss
from tests.support import codes, rows

DATA = "y ~ normal(mean: x, sd: sqrt(1 / n))"
GROUPS = f"""{INPUTS}
dim risk = "low", "high"
let gain = by risk ("low": 1, "high": 3)
let share = by risk ("low": 0.75, "high": 0.25)"""


def costed(sizes, cost, population="1_000", gain="x - 0.3", **parts):
    study = f"sizes: {sizes}; {DATA}; cost: {cost}; population: {population}"
    return choice(gain, study=study, **parts)


def worth(n):
    return normal_loss(0.3, n / (n + 1))


def test_sizes_are_sorted_and_count_once(model):
    found = model(costed("100, 0.1, 4, 2 * 2", "10 + 3 * n")).evsi(seed=1)
    assert found["enbs"].labels["size"] == ("0.1", "4", "100")
    assert_holds(found, [1000 * worth(n) - 10 - 3 * n for n in (0.1, 4, 100)], "enbs", widest=8)
    assert float(found["best_size"]) == 4
    assert doubts(found) == ""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sizes", "cost", "warning"),
    [
        ("0.1, 1", "n", "greatest at the largest size"),
        ("10, 100", "n", "greatest at the smallest size"),
        ("0.1, 4, 4.01, 100", "3 * n", "cannot tell the best size"),
        ("1", f"{1000 * worth(1):.1f}", "cannot tell whether `s` is worth its cost"),
        ("0.1, 1", "200", "greatest at the largest size"),
    ],
)
def test_a_doubtful_best_size_is_warned_of(model, sizes, cost, warning):
    assert warning in doubts(model(costed(sizes, cost)).evsi(seed=1))


def test_no_size_is_worth_doing(model):
    found = model(costed("1, 100", "500 + 10 * n")).evsi(seed=1)
    assert float(found["best_size"]) == 0
    assert "No size tried is worth its cost" in str(found)
    assert doubts(found) == ""


def test_a_value_that_falls_with_size_is_warned_of(model):
    study = "sizes: 1, 100; y ~ normal(mean: x, sd: sqrt(n))"
    assert "worth less at size 100 than at size 1" in doubts(
        model(choice("x", study=study)).evsi(seed=1)
    )


def test_a_drawn_cost_and_population_count_at_their_means(model):
    inputs = f"{INPUTS}\nparam fee ~ uniform(0, 100)\nparam many ~ uniform(0, 4000)"
    found = model(costed(1, "fee", "many", inputs=inputs)).evsi(seed=1)
    assert_holds(found, 2000 * worth(1) - 50, "enbs", widest=15)


def test_a_population_that_moves_with_the_gain_weights_the_draws(model):
    # Weighting a normal x by exp(x / 2) moves its mean to 0.5, and the weights have mean exp(1 / 8).
    found = model(costed(1, "0", "1000 * exp(x / 2)", gain="x - 0.6")).evsi(seed=1)
    assert_holds(found, normal_loss(0.6, 0.5), widest=0.01)
    assert_holds(found, 1000 * np.exp(1 / 8) * normal_loss(0.1, 0.5), "enbs", widest=20)


def test_a_population_needs_no_cost(model):
    found = model(choice("x - 0.3", study=f"sizes: 1; {DATA}; population: 10")).evsi(seed=1)
    assert list(found) == ["evsi"]
    assert_holds(found, 10 * worth(1), "population_evsi", widest=0.1)


def test_one_population_is_that_of_the_pooled_subgroups(model):
    pooling = "subgroups: risk; weights: share"
    found = model(costed(1, "10", gain="gain * x - 0.3", inputs=GROUPS, decision=pooling)).evsi(
        seed=1
    )
    each = [normal_loss(0.3, gain**2 / 2) for gain in (1, 3, 1.5)]
    assert_holds(found, each, widest=0.025)
    (net,) = (row for row in rows(found.render("csv")) if row["name"] == "enbs")
    assert net["risk"] == found["evsi"].labels["risk"][-1]
    assert float(net["value"]) == pytest.approx(1000 * each[2] - 10, abs=4 * float(net["mc_se"]))


def test_populations_and_costs_by_subgroup_add_up(model):
    parts = {"inputs": GROUPS, "decision": "subgroups: risk; weights: share"}
    found = model(costed(1, "10 * gain", "1000 * share", "gain * x - 0.3", **parts)).evsi(seed=1)
    assert found["population"].values.ravel().tolist() == [750, 250, 1000]
    assert found["cost"].values.ravel().tolist() == [10, 30, 40]


@pytest.mark.parametrize("cost", ["gain", "10 + 0 * qalys"])
def test_a_cost_cannot_vary_where_the_decision_does_not(model, cost):
    loaded = model(costed(1, cost, inputs=GROUPS))
    with pytest.raises(Exception, match="no decision for each of its labels"):
        loaded.evsi()


def test_a_cost_in_another_currency_is_refused(model):
    inputs = f"{INPUTS}\nparam fee: BRL = 10"
    assert codes(model(costed(1, "fee", inputs=inputs)).evsi) == codes(
        lambda: model(f"{choice('x', inputs=inputs)}\nparam other: USD = fee").evaluate()
    )
    with pytest.raises(Exception, match="this is BRL, but the decision's cost is USD"):
        model(costed(1, "fee + fee * n", inputs=inputs)).evsi()


@pytest.mark.parametrize(
    ("population", "is_doubted"),
    [("annuity(10, rate: 3.5%)", False), ("5_000", True), ("cohort * 2", True)],
)
def test_totals_that_are_counted_again_for_each_person(model, population, is_doubted):
    inputs = f'model "M" {{ people: cohort }}\nparam cohort = 20\n{INPUTS}'
    found = model(costed(1, "1", population, inputs=inputs)).evsi(seed=1)
    assert ("already totals" in doubts(found)) == is_doubted
    assert "in total for 20 people" in str(found)
    assert_holds(found, 20 * worth(1), widest=0.2)
