"""`explain` breaks a simulated result into parts that add up to it, each with its error."""

import pytest

from tests.support import codes, exactly, rows

COUNT = 4_000
SPEC = f"""
model "m" {{ discount: 0%; individuals: {COUNT} }}
source trial "A trial"
dim id
table patients = "patients.csv" by id {{ source: trial }}
param top = 2 {{ assumed: true }}
param price: USD = 100
person size ~ uniform(min: 0, max: top) {{ source: trial }}
person who ~ pick(1, over: id)
let bill = price * size
let visits = patients.visits[id: who]
outcome cost: USD
markov m {{
  cycle: 1 year; horizon: 2 years; count: start; start: a
  track seen = visits
  state a {{ cost += bill per year; -> b: 0.5; -> a: rest }}
  state b {{ cost += seen per year; set seen = seen + 1 }}
}}
strategy s {{ large: size > 1 {{ cost += bill; -> m }}; small: rest {{ cost += 7 }} }}
"""


@pytest.fixture
def loaded(model):
    return model(SPEC, patients="id,visits\n1,10\n2,30\n")


def steps(loaded, formula):
    found = rows(loaded.explain(formula).render("csv"))
    return {row["name"]: row for row in reversed(found)}


def number(row):
    return float(row["value"])


def is_near(row, wanted):
    return abs(number(row) - wanted) <= 4 * float(row["mc_se"]) < 0.1 * wanted


def test_a_path_gives_the_mean_of_those_who_take_it(loaded):
    found = steps(loaded, "cost")
    # The larger half have a mean bill of 150, and not 100. They spend 1.5 years in `a`.
    assert is_near(found["state a"], 225)
    assert abs(number(found["state b"]) - 0.5 * 20) < 4 * float(found["state b"]["mc_se"]) < 2
    assert is_near(found["payoff"], 150) and is_near(found["path large"], (150 + 225 + 10) / 2)
    paths = number(found["path large"]), number(found["path small"])
    assert sum(paths) == exactly(number(found["cost"]))
    share = 1 - paths[1] / 7
    parts = sum(number(found[name]) for name in ("payoff", "state a", "state b"))
    assert share * parts == exactly(paths[0])
    assert number(found["cost"]) == exactly(loaded.evaluate()["cost"].values.item())


def test_a_person_has_its_distribution_its_source_and_its_parameters(loaded):
    found = steps(loaded, "bill")
    assert found["bill"]["formula"] == "price * size = 100 * size"
    assert is_near(found["bill"], 100)
    assert float(found["bill"]["sd"]) == pytest.approx(200 / 12**0.5, rel=0.03)
    assert float(found["bill"]["mc_se"]) == pytest.approx(200 / (12 * COUNT) ** 0.5, rel=0.03)
    assert "uniform(min: 0, max: top)" in found["size"]["formula"]
    assert "@trial" in found["size"]["origin"] and found["top"]["origin"] == "assumed"
    text = " ".join(str(loaded.explain("size")).split())
    assert "differs between individuals" in text and "4,000 simulated individuals" in text


def test_a_picked_label_has_no_mean(loaded):
    found = steps(loaded, "visits")
    assert found["who"]["value"] == "a label that differs between individuals"
    assert is_near(found["visits"], 20) and "rows 2-3" in found["visits"]["origin"]


def test_accrued_adds_up_by_state(loaded):
    found = steps(loaded, formula := "accrued(cost, to: 1 year)")
    assert is_near(found["state a"], 75) and is_near(found["in no state"], 75 + 3.5)
    assert number(found["state a"]) + number(found["in no state"]) == exactly(
        number(found[formula])
    )


def test_an_occupancy_has_its_error(loaded):
    found = steps(loaded, formula := 'occupancy(m, "b", at: 1 year)')
    assert abs(number(found[formula]) - 0.25) < 4 * float(found[formula]["mc_se"]) < 0.03
    assert "size" in found


def test_a_person_cannot_be_mixed_with_a_result(loaded):
    assert codes(lambda: loaded.explain("cost * size")) == ["E214"]
