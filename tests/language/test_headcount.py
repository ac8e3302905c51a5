"""Formulas that read how many people are in a state, which gives transmission."""

import numpy as np
import pytest

from tests.support import codes, exactly, failure

GROUPS = """dim age = "young", "old"
    dim other = "young", "old"
    param contacts = by age ("young": by other ("young": 0.4, "old": 0.1),
      "old": by other ("young": 0.2, "old": 0.05)) { range: 0.5 * contacts, 1.5 * contacts }
"""
MIXING = "sum(contacts * (headcount(ill) / headcount(alive))[age: other], over: other)"
BY_AGE = 'people: by age ("young": 100, "old": 300)'


def spec(chance="headcount(ill) / headcount(alive)", ill="", head="count: start", **changes):
    """Nobody recovers, so with the first chance the well go from s to s^2: 1/2, 1/4, 1/16, 1/256."""
    parts = {"top": "people: 256", "tree": "-> m", "more": "", "horizon": "3 years"} | changes
    return f"""model "m" {{ discount: 0%; {parts["top"]} }}
        outcome cost: USD
        markov m {{ cycle: 1 year; horizon: {parts["horizon"]}; {head}
          start: by state ("well": 0.5, "ill": rest)
          state well {{ -> ill: {chance}; -> well: rest }}
          state ill {{ {ill} }}
          state dead: death }}
        strategy s {{ {parts["tree"]} }}
        {parts["more"]}\n"""


def well_by_year(value, text):
    return value('occupancy(m, "well", at: t * 1 year)[strategy: "s"]', f"{text}dim t = 0 to 3")


def test_a_chance_reads_the_people_at_the_start_of_its_cycle(value):
    assert well_by_year(value, spec()) == exactly([128, 64, 16, 1])


def test_without_people_it_is_a_share(value):
    assert well_by_year(value, spec("headcount(ill)", top="")) == exactly(
        [2**-1, 2**-2, 2**-4, 2**-8]
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"chance": "p", "head": "count: end; let p = headcount(ill) / 256"},
        {"chance": "force(headcount(ill))", "more": "fn force(n) = n / 256"},
        {"chance": "1 - headcount(well, dead) / headcount(well, ill)"},
        {"chance": "p", "more": "let p = headcount(ill, ill) / headcount(alive, ill)"},
        {"chance": "risk(exponential_curve(rate: -ln(headcount(well) / 256)), at: state_time)"},
        {"chance": "headcount(ill) / 256", "ill": "cost += state_time per year"},  # a tunnel
    ],
)
def test_other_ways_to_write_it(value, changes):
    assert well_by_year(value, spec(**changes)) == exactly([128, 64, 16, 1])


@pytest.mark.parametrize(
    ("count", "payoff", "wanted"),
    [
        ("start", "per year", 128 * 128 + 192 * 64 + 240 * 16),
        ("end", "per year", 192 * 128 + 240 * 64 + 255 * 16),
        ("end", "on entry", (128 + 64) * 128 + 48 * 64 + 15 * 16),
        ("end", "every 2 years", 128 * 128 + 64 * 64 + (128 + 48) * 16),
    ],
)
def test_a_payoff_reads_the_start_of_its_cycle_however_it_is_counted(value, count, payoff, wanted):
    text = spec(ill=f"cost += headcount(well) {payoff}", head=f"count: {count}")
    assert value("cost", text) == exactly([wanted])


def test_arrivals_are_counted(value):
    text = spec(head='count: start; arrivals: by state ("well": if cycle == 1 then 256 else 0)')
    assert well_by_year(value, text)[:2] == exactly([384, 384 * 3 / 4])


def test_each_strategy_has_its_own_epidemic(value):
    text = spec('by strategy ("s": 1, "t": 0.5) * headcount(ill) / 256', more="strategy t { -> m }")
    assert value('occupancy(m, "well", at: 2 years)', text) == exactly([16, 96 * (1 - 80 / 256)])


def still_well(contacts):
    """The young and the old after three years, by the recurrence."""
    well = np.full(2, 0.5)
    for _ in range(3):
        well = well * (1 - contacts @ (1 - well))
    return well * [100, 300]


CONTACTS = np.array([[0.4, 0.1], [0.2, 0.05]])
LEFT = 'indicator left = occupancy(m, "well", at: 3 years)[strategy: "s"]\n'


def test_groups_mix(model):
    result = model(spec(MIXING, top=BY_AGE, more=GROUPS + LEFT)).evaluate()
    assert result["left"].values == exactly(still_well(CONTACTS)) and not result.warnings


def test_showing_one_group_leaves_the_others_in_the_model(model):
    result = model(spec(MIXING, top=BY_AGE, more=GROUPS + LEFT)).evaluate(where={"age": "old"})
    assert result["left"].values == exactly(still_well(CONTACTS)[1:])


@pytest.mark.parametrize("chance", [MIXING, 'headcount(ill)[age: "old"] / 400'])
@pytest.mark.parametrize(
    "uneven", [{"horizon": "(1 + old) * 1 year"}, {"tree": "-> m after old * 1 year"}]
)
def test_groups_that_mix_must_share_their_time(model, chance, uneven):
    text = spec(chance, top=BY_AGE, more=f'{GROUPS}let old = age == "old"', **uneven)
    assert codes(lambda: model(text).evaluate()) == ["E404"]


def test_one_number_of_people_holds_for_each_group(value):
    """Both groups are there, although nothing in the chances tells them apart."""
    paid = "cost += sum(contacts * headcount(ill)[age: other], over: other) on entry"
    cost = value('cost[strategy: "s"]', spec("0", paid, more=GROUPS))
    assert cost == exactly(128 * 128 * CONTACTS.sum(1))


PLACES = {
    "a payoff": {"chance": "0.1", "ill": f"cost += {MIXING} per year"},
    "arrivals": {"chance": "0.1", "head": f'count: end; arrivals: by state ("ill": {MIXING})'},
    "a chance": {"chance": MIXING},
    "a selection": {"chance": 'own * (headcount(ill) / headcount(alive))[age: "old"]'},
    "the next model": {"chance": "own", "head": "count: end; next: n"},
}


@pytest.mark.parametrize("place", PLACES)
def test_dsa_of_a_value_by_group_gives_what_setting_each_element_gives(model, place):
    more = f"""{GROUPS}param own = by age ("young": 0.1, "old": 0.3) {{ range: 0, 0.5 }}
        param n = by age ("young": 100, "old": 300) {{ range: 50, 500 }}
        markov n {{ cycle: 1 year; horizon: 2 years; count: end; start: well; state dead: death
          state well {{ -> ill: {MIXING}; -> well: rest }}; state ill {{ cost += 1 on entry }} }}"""
    parts = {"ill": "cost += 1 per year", "top": "people: n", "more": more} | PLACES[place]
    parts["chance"] += " + own / 10"
    loaded = model(spec(**parts))
    tornado = loaded.dsa(on="cost", params=["own", "n"])["at_high"]
    assert len(tornado.labels["parameter"]) == 4
    for element in tornado.labels["parameter"]:
        wanted = loaded.evaluate({element: 0.5 if element.startswith("own") else 500})["cost"]
        assert tornado.sel(parameter=element).values == exactly(wanted.values), element


def test_dsa_varies_one_contact_at_a_time_and_every_group_feels_it(model):
    more = f"{GROUPS}{LEFT}"
    loaded = model(spec(MIXING, top=BY_AGE, more=more))
    found = loaded.dsa(on="left", params=["contacts"])["at_high"]
    by_element = np.moveaxis(found.values, found.dims.index("parameter"), 0)
    ages = [(a, b) for a in ("young", "old") for b in ("young", "old")]
    for varied, own, (a, b) in zip(by_element, np.eye(4), ages, strict=True):
        assert varied == exactly(still_well(CONTACTS * (1 + own.reshape(2, 2) / 2)))
        element = f'contacts[age: "{a}", other: "{b}"]'
        assert varied == exactly(loaded.evaluate({element: f"1.5 * {element}"})["left"].values)


def test_each_draw_has_its_own_epidemic(model):
    more = f"{GROUPS}{LEFT}param k = 1 ~ uniform(min: 0.5, max: 1.5)\nindicator drawn = k"
    draws = model(spec(f"k * {MIXING}", top=BY_AGE, more=more)).psa(draws=4, seed=1)
    wanted = [still_well(k * CONTACTS) for k in draws.samples("drawn").values]
    assert exactly(np.array(wanted)) == draws.samples("left").values.T


def test_groups_that_mix_as_shares_get_a_warning(model):
    result = model(spec(MIXING, top="", more=GROUPS + LEFT)).evaluate()
    assert [found.code for found in result.warnings] == ["W409"]


@pytest.mark.parametrize(("last", "wanted"), [("died", ["W409"]), ("immune", [])])
def test_a_warning_where_the_dead_seem_to_be_counted_as_alive(model, last, wanted):
    text = spec(
        ill=f"cost += 1 per year; -> {last}: 0.1; -> ill: rest", head=f"count: end; state {last}"
    )
    assert [found.code for found in model(text).evaluate().warnings] == wanted


def test_a_group_of_nobody_has_no_prevalence_and_that_harms_no_other_group(value):
    text = spec(top='people: by age ("young": 0, "old": 256)', more=GROUPS)
    assert value('occupancy(m, "well", at: 3 years)[strategy: "s"]', text) == exactly([0, 1])


def test_but_it_is_an_error_if_another_group_reads_it(model):
    text = spec(MIXING, top='people: by age ("young": 0, "old": 256)', more=GROUPS + LEFT)
    assert codes(lambda: model(text).evaluate()) == ["E605"]


def test_a_chance_that_grows_past_one_is_an_error(model):
    text = spec("headcount(ill) / 200", "cost += 1 per year")
    assert codes(lambda: model(text).evaluate()) == ["E601"]


def test_occupancy_in_a_chance_is_told_of_headcount(model):
    text = spec('occupancy(m, "ill", at: time) / 256', "cost += 1 per year")
    assert "`headcount(" in failure(lambda: model(text).evaluate()).diagnostics[0].hint


def test_a_function_of_that_name_hides_it_and_a_value_does_not(value):
    hidden = spec("headcount(1)", more="fn headcount(x) = x / 2")
    assert well_by_year(value, hidden) == exactly([128, 64, 32, 16])
    beside = spec("headcount(ill) / headcount", more="param headcount = 256")
    assert well_by_year(value, beside) == exactly([128, 64, 16, 1])


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"tree": "a: 0.5 { -> m }; b: rest { -> m }"}, "E404"),
        ({"tree": "a: 0.5 { -> m }; b: rest"}, "E404"),
        ({"tree": "cost += headcount(ill); -> m"}, "E404"),
        ({"more": "indicator n = headcount(ill)"}, "E404"),
        ({"horizon": "headcount(ill) * 1 year"}, "E404"),
        ({"chance": "headcount(il) / 256"}, "E201"),
        ({"chance": "headcount() / 256"}, "E208"),
        ({"chance": "headcount(1) / 256"}, "E404"),
        ({"chance": "base_case(headcount(ill)) / 256"}, "E404"),
    ],
)
def test_what_is_refused(model, changes, code):
    assert set(codes(lambda: model(spec(ill="cost += 1 per year", **changes)).evaluate())) == {code}
