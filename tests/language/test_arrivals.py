"""People who join a Markov model as it runs."""

import pytest

from tests.support import codes, exactly

COUNT = "count: start"


def spec(well="", arrivals='by state ("well": 8)', head=COUNT, tree="-> m", top="people: 16"):
    """Half of the well die in each cycle, so cycles open with 24, 20, 18 and close with 12, 10, 9."""
    return f"""model "m" {{ {top} }}
        dim region = "north", "south"
        fn w(t) = 10^t
        outcome cost: USD
        markov m {{ cycle: 1 year; horizon: 3 years; start: well; {head}
          arrivals: {arrivals}
          state well {{ {well}; -> dead: 0.5; -> well: rest }}; state dead: death }}
        strategy s {{ {tree} }}\n"""


def well_by_year(value, text):
    return value('occupancy(m, "well", at: t * 1 year)[strategy: "s"]', f"{text}dim t = 0 to 3")


def test_occupancy_includes_those_who_join_then_and_nobody_joins_at_the_horizon(value):
    assert well_by_year(value, spec()) == exactly([24, 20, 18, 9])
    assert value('occupancy(m, "dead", at: 3 years)', spec()) == exactly([16 + 3 * 8 - 9])


@pytest.mark.parametrize(
    ("count", "wanted"),
    [
        ("start", 24 + 20 + 18),
        ("end", 12 + 10 + 9),
        ("half_cycle", 18 + 15 + 13.5),
        ("weights(w)", 24 + 200 + 1_800 + 9_000),
    ],
)
def test_a_cycle_opens_with_its_arrivals_and_closes_without_the_next(value, count, wanted):
    assert value("cost", spec("cost += 1 per year", head=f"count: {count}")) == exactly([wanted])


@pytest.mark.parametrize("head", [COUNT, "count: end", "count: half_cycle; discount_at: middle"])
@pytest.mark.parametrize(
    ("payoff", "wanted"),
    [
        ("1 on entry", 24 + 8 / 2 + 8 / 4),
        ("cycle on entry", 24 + 16 / 2 + 24 / 4),
        ("1 every 2 years", 24 + 8 / 2 + (6 + 8) / 4),  # each on a course of their own
    ],
)
def test_they_pay_on_entry_and_their_first_dose_as_they_join(value, head, payoff, wanted):
    text = spec(f"cost += {payoff}", head=head, top="people: 16; discount: 100%")
    assert value("cost", text) == exactly([wanted])


def test_their_entry_falls_at_its_moment(value):
    window = 'accrued(cost, from: 1 year, to: 13 months, state: "well")'
    assert value(window, spec("cost += 1 on entry")) == exactly([8])


def test_their_state_clock_starts_as_they_join(value):
    wanted = 24 + (2 * 12 + 8) + (3 * 6 + 2 * 4 + 8)
    assert value("cost", spec("cost += state_cycle per year")) == exactly([wanted])


def test_they_pay_nothing_that_comes_before_the_model(value):
    assert value("cost", spec(tree="cost += 100; -> m")) == exactly([1_600])


@pytest.mark.parametrize(
    ("number", "wanted"),
    [
        ("cycle", [1, 2.5, 4.25, 2.125]),
        ("8 * time", [0, 8, 20, 10]),
        ("elapsed", [2, 4, 6, 3]),
        ("if cycle == 1 then 8 else headcount(well)", [8, 8, 8, 4]),  # before anyone joins
    ],
)
def test_the_number_may_read_the_clocks_and_those_already_there(value, number, wanted):
    text = spec("", f'by state ("well": {number})', tree="-> m after 2 years", top="people: 0")
    assert well_by_year(value, text) == exactly(wanted)


def test_the_number_holds_for_each_label(value):
    text = spec("cost += 1 on entry", top='people: by region ("north": 0, "south": 16)')
    assert value('cost[strategy: "s"]', text) == exactly([24, 40])


def test_each_label_stops_taking_people_at_its_own_horizon(value):
    horizon = 'by region ("north": 1, "south": 3) * 1 year'
    text = spec("cost += 1 on entry").replace("3 years", horizon)
    assert value('cost[strategy: "s"]', text) == exactly([24, 40])


def test_a_model_may_be_reached_through_a_tree_that_does_not_branch(value):
    text = spec("cost += 1 on entry", tree="-> t") + "tree t { -> m }"
    assert value("cost", text) == exactly([40])


def test_a_fault_is_reported_in_a_state_that_only_arrivals_reach(model):
    text = spec("cost += 0 / 0 per year", top="people: 0")
    assert codes(lambda: model(text).evaluate()) == ["E605"]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"top": "discount: 0%"}, "E404"),
        ({"tree": "a: 0.5 { -> m }; b: rest"}, "E404"),
        ({"arrivals": "8"}, "E206"),
        ({"arrivals": 'by state ("well": 8, "dead": rest)'}, "E206"),
        ({"arrivals": 'by state ("wel": 8)'}, "E201"),
        ({"arrivals": 'by state ("well": 2 - cycle)'}, "E603"),
        ({"arrivals": 'by state ("well": 1 / (cycle - 2)^2)'}, "E605"),
    ],
)
def test_what_is_refused(model, changes, code):
    assert codes(lambda: model(spec("cost += 1 per year", **changes)).evaluate()) == [code]
