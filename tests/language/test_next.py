"""One Markov model that goes on in another."""

import pytest

from tests.support import codes, exactly


def spec(late="", early="", head="", goes="late", **changes):
    """A quarter are well after two years. Then half of the well die in each of two half years."""
    parts = {"top": "discount: 0%", "tree": "-> early", "horizon": "2 years", "more": ""} | changes
    return f"""model "m" {{ {parts["top"]} }}
        dim region = "north", "south"
        outcome cost: USD
        markov early {{ cycle: 1 year; horizon: {parts["horizon"]}; count: start; start: well
          next: {goes}
          state well {{ {early}; -> dead: 0.5; -> well: rest }}; state dead: death }}
        markov late(price = 1) {{ cycle: 6 months; horizon: 1 year; count: start; {head}
          state dead: death; state well {{ {late}; -> dead: 0.5; -> well: rest }} }}
        strategy s {{ {parts["tree"]} }}
        {parts["more"]}\n"""


@pytest.mark.parametrize(
    ("amount", "first", "second"),
    [
        ("1", 1, 1),
        ("cycle", 1, 2),
        ("time", 0, 0.5),
        ("state_time", 0, 0.5),
        ("elapsed", 2, 2.5),
        ("cycle_length", 0.5, 0.5),
    ],
)
def test_elapsed_runs_on_and_the_other_clocks_start_again(value, amount, first, second):
    text = spec(f"cost += {amount} per cycle", top="discount: 100%")
    assert value("cost", text) == exactly([first / 4 / 2**2 + second / 8 / 2**2.5])


@pytest.mark.parametrize("head", ["", "start: dead", 'start: by state ("well": 0.5, "dead": rest)'])
def test_people_keep_their_states_whatever_the_start_says(value, head):
    formula = 'occupancy(late, "dead", at: t * 6 months)[strategy: "s"]'
    text = spec(head=head, more="dim t = 0 to 2")
    assert value(formula, text) == exactly([3 / 4, 7 / 8, 15 / 16])


def test_going_on_is_no_entry(value):
    assert value("cost", spec("cost += 100 on entry", "cost += 1 on entry")) == exactly([1])


def test_the_same_model_is_entered_as_usual_by_a_jump(value):
    text = spec("cost += 1 on entry", head="start: well", more="strategy t { -> late }")
    assert value("cost", text) == exactly([0, 1])


@pytest.mark.parametrize(
    ("goes", "wanted"), [("late(8)", 3), ("late(price: 8 * cycle)", 4), ("late", 3 / 8)]
)
def test_arguments_are_read_where_they_are_used(value, goes, wanted):
    assert value("cost", spec("cost += price per cycle", goes=goes)) == exactly([wanted])


def test_each_label_goes_on_at_its_own_horizon(value):
    horizon = 'by region ("north": 1, "south": 3) * 1 year'
    text = spec("cost += elapsed per cycle", horizon=horizon)
    assert value('cost[strategy: "s"]', text) == exactly([1 / 2 + 1.5 / 4, 3 / 8 + 3.5 / 16])
    assert value('accrued(cost, from: 2 years)[strategy: "s"]', text) == exactly([0, 9.5 / 16])


def test_each_branch_goes_on_at_its_own_time(value):
    tree = "a: 0.5 { -> early }; b: 0.25 { -> early after 10 years }; c: rest"
    wanted = 0.5 * (2 / 4 + 2.5 / 8) + 0.25 * (12 / 4 + 12.5 / 8)
    assert value("cost", spec("cost += elapsed per cycle", tree=tree)) == exactly([wanted])


def test_a_model_of_no_cycles_hands_on_its_starters(value):
    horizon = 'by region ("north": 0, "south": 1) * 1 year'
    text = spec("cost += 1 per cycle", "cost += 100 on entry", horizon=horizon)
    assert value('cost[strategy: "s"]', text) == exactly([101.5, 100.75])


def test_a_chain_of_three(value):
    last = """markov last { cycle: 2 years; horizon: 4 years; count: end
        state well { cost += elapsed per cycle }; state other; state dead: death }"""
    assert value("cost", spec(head="next: last", more=last)) == exactly([(3 + 5) / 16])


def test_people_may_arrive_and_be_counted_in_the_later_model(value):
    paid = "cost += headcount(well) on entry"
    text = spec(paid, head='arrivals: by state ("well": 6)', top="people: 8")
    assert value("cost", text) == exactly([6 * (2 + 6) + 6 * (4 + 6)])


@pytest.mark.parametrize(
    ("early", "late", "wanted"),
    [
        ("state_time per year", "state_time per year", ["W410"]),
        ("state_cycle per year", "1 every 1 year", ["W410"]),
        ("1 every 1 year", "1 every 1 year", ["W410"]),
        ("state_time per year", "1 per year", []),
        ("1 per year", "state_time per year", []),
    ],
)
def test_a_warning_where_both_models_read_a_states_clock(model, early, late, wanted):
    text = spec(f"cost += {late}", f"cost += {early}").replace("0.5", "rate_to_prob(1)")
    assert [found.code for found in model(text).evaluate().warnings] == wanted


@pytest.mark.parametrize(
    ("late", "wanted"), [("60 + time", ["W410"]), ("60 + elapsed", []), ("62 + time", [])]
)
def test_a_warning_where_the_cohort_becomes_young_again(model, late, wanted):
    ages = 'dim age: bands = "60-61", "62+"\nparam care = by age ("60-61": 1, "62+": 2)'
    paid = (f"cost += care[age: {age}] per year" for age in (late, "60 + time"))
    text = spec(*paid, more=ages).replace("0.5", "rate_to_prob(1)")
    assert [found.code for found in model(text).evaluate().warnings] == wanted


def going_into(part):
    return {"goes": "other", "head": "start: well", "more": part}


ONE_STATE = "other { cycle: 1 year; horizon: 1 year; count: end; state well }"


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        (going_into(f"markov {ONE_STATE}"), "E404"),
        (going_into(f"partition {ONE_STATE}"), "E404"),
        (going_into("tree other { cost += 1 }"), "E404"),
        ({"goes": "later"}, "E201"),
        ({"goes": "late(prise: 1)"}, "E208"),
        ({"goes": "early"}, "E204"),
        ({"head": "next: early"}, "E204"),
        ({"more": "strategy t { -> late }"}, "E207"),
        (
            {"late": "cost += headcount(well) per year", "tree": "a: 0.5 { -> early }; b: rest"},
            "E404",
        ),
    ],
)
def test_what_is_refused(model, changes, code):
    assert codes(lambda: model(spec(**changes)).evaluate())[:1] == [code]
