"""Slips with tracks and persons that give a wrong number, each beside a sound way to write it."""

import pytest

from tests.support import failure

TABLE = 'table t = "t.csv" by id\n'
PICK = TABLE + "person who ~ pick(t.weight, over: id)\n"


def spec(state, tracks="track k = 0", count="start", cycle="1 year", top=""):
    return f"""model "M" {{ discount: 0%; individuals: 50 }}\noutcome cost: USD\n{top}
        markov m {{ cycle: {cycle}; horizon: 6 years; count: {count}; start: a; {tracks}
            state a {{ {state} }} }}
        strategy s {{ -> m }}"""


def tree(top, paid):
    return f'model "M" {{ individuals: 50 }}\noutcome cost: USD\n{top}\nstrategy s {{ cost += {paid} }}'


def on_event(assignment):
    return f"event: cycle == 3 {{ set {assignment}; -> a }}; -> a: rest"


RISING = "set k = k + cycle_length; "
MONTHS = {"tracks": "track months_on = 0", "cycle": "6 months"}
FOR_MONTHS = "cost += (months_on < {}) per year; set months_on = months_on + {}"
# For each: the code, the slip, the sound form, and what that one costs.
CASES = {
    "a period that the count shortens": (
        "W402",
        spec(RISING + "cost += 100 * (k < 1 year) per year", count="half_cycle"),
        spec(RISING + "cost += 100 * (k < 1 year) every 1 cycle", count="half_cycle"),
        100,
    ),
    "such a period with a cap": (
        "W402",
        spec("set k = min(k + 1, 5); cost += 100 * (k < 2) per year", count="end"),
        spec("set k = min(k + 1, 5); cost += 100 * (time < 2 years) per year", count="end"),
        200,
    ),
    "time since an event": (
        "W412",
        spec("cost += 100 * (time - k < 1 year) per year; " + on_event("k = time"), "track k = -9"),
        spec(RISING + "cost += 100 * (k < 1 year) per year; " + on_event("k = 0"), "track k = 9"),
        100,
    ),
    "time since an event, counted at both ends": (
        "W412",
        spec(
            "cost += 100 * (time - k < 1 year) per year; " + on_event("k = time + cycle_length"),
            "track k = -9",
            "half_cycle",
        ),
        spec(
            RISING + "cost += 100 * (k < 1 year) per year; " + on_event("k = 0"),
            "track k = 9",
            "half_cycle",
        ),
        100,
    ),
    "two increases on a route": (
        "W412",
        spec("cost += k per year; set k = k + 1; more: 100% { set k = k + 1; -> a }"),
        spec("cost += k per year; set k = k + 1; more: 100% { set k = k + 2; -> a }"),
        2 + 4 + 6 + 8 + 10,
    ),
    "a track that hides a parameter": (
        "W412",
        spec(RISING + "cost += twice per year", top="param k = 0\nlet twice = 2 * k"),
        spec(RISING + "cost += twice(k) per year", top="fn twice(k) = 2 * k"),
        30,
    ),
    "months that gain years": (
        "W412",
        spec(FOR_MONTHS.format("24", "cycle_length"), **MONTHS),
        spec(FOR_MONTHS.format("24 months", "cycle_length"), **MONTHS),
        2,
    ),
    "months that gain one a cycle": (
        "W412",
        spec(FOR_MONTHS.format("24", "1"), **MONTHS),
        spec(FOR_MONTHS.format("24", "6"), **MONTHS),
        2,
    ),
    "a course that starts within a state": (
        "W412",
        spec("cost += 10 * k every 1 year for 2 years; " + on_event("k = 1")),
        spec("cost += 10 * (1 - k) every 1 year for 5 years; " + on_event("k = 1")),
        30,
    ),
    "a row of another patient": (
        "W412",
        tree(PICK + "person age ~ resample(t.age, over: id)", "age - t.age[id: who]"),
        tree(PICK + "let age = t.age[id: who]", "age"),
        None,
    ),
    "percentages that miss the whole": (
        "W412",
        tree("dim d = 1, 2\nperson z ~ pick(by d (1: 60%, 2: 30%), over: d)", "z"),
        tree("dim d = 1, 2\nperson z ~ pick(by d (1: 60%, 2: 40%), over: d)", "z"),
        None,
    ),
    "a rare value that nobody drew": (
        "W716",
        tree("person z ~ uniform(0, 1)", "100 + 1e9 * (z < 1e-6)"),
        tree("person z ~ uniform(0, 1)", "100 + 1e9 * (z < 0.5)"),
        None,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_slip_is_warned_of_and_its_sound_form_is_not(model, name):
    code, slip, sound, cost = CASES[name]
    table = "id,age,weight\na,50,4\nb,70,5\nc,85,3\n"
    assert [found.code for found in model(slip, t=table).evaluate().warnings] == [code]
    result = model(sound, t=table).evaluate()
    assert not result.warnings
    assert cost is None or result["cost"].values.item() == pytest.approx(cost)


def test_a_payoff_that_a_strategy_switches_off_is_no_rare_value(model):
    text = (
        tree("person z ~ uniform(0, 1)\nparam given = 0", "100")
        + "\nstrategy t { cost += given * z }"
    )
    assert not model(text).evaluate().warnings


def test_a_horizon_of_an_individual_s_own_is_to_be_rounded(model):
    text = spec("cost += 1 per year; set k = 1", top="person left ~ uniform(2, 3)")
    (found,) = failure(model(text.replace("6 years", "left * 1 year")).evaluate).diagnostics
    assert found.code == "E607" and "ceil(years / cycle_length) * cycle_length" in found.hint
    rounded = model(text.replace("6 years", "ceil(left / cycle_length) * cycle_length"))
    assert rounded.evaluate()["cost"].values.item() == 3


def test_a_partition_with_no_cycles(model):
    text = """model "M" { individuals: 2 }\noutcome x: count\nstrategy s { -> p }
        partition p { cycle: 1 year; horizon: 0 years; count: end
          state a { until: exponential_curve(rate: 1); x += 1 per year; x += 5 on entry }; state b }"""
    assert model(text).trace(individual=1).to_pandas().set_index("name").value["total(x)"] == 5
