"""Slips with numbers of people, each beside a sound look-alike."""

import pytest

BIRTHS = "births * cycle_length"
FORCE = "3 * headcount(ill) / headcount(alive)"


def epidemic(born=BIRTHS, force=FORCE, vaccine="-> m(0.8, 1)", more=""):
    return f"""model "m" {{ people: 1_000_000; discount: 0% }}
        param births: count = 20_000
        outcome cost: USD
        markov m(cover, scale) {{ cycle: 1 month; horizon: 5 years; count: start
          start: by state ("well": 99%, "ill": rest)
          let joining = scale * ({born})
          arrivals: by state ("well": joining * (1 - cover), "immune": joining * cover)
          state well {{ -> ill: rate_to_prob({force}); -> well: rest }}
          state ill {{ cost += 1 on entry; -> immune: rate_to_prob(1.2); -> ill: rest }}
          state immune }}
        strategy none {{ -> m(0, 1) }}
        strategy vaccine {{ {vaccine} }}
        {more}"""


def groups(cost, effect):
    return f"""model "m" {{ people: by g ("x": 100, "y": 300) }}
        outcome cost: USD; outcome q: qaly; dim g = "x", "y"
        strategy a {{ cost += 1; q += 1 }}; strategy b {{ cost += 5; q += 2 }}
        decision {{ cost: {cost}; effect: {effect}; better: more }}"""


def budget(paid="10", starting="prevalent"):
    return f"""param prevalent = 5_000; param incident = 400; outcome cost: USD
        strategy a {{ cost += {paid} }}
        budget {{ cost: cost; years: 2; starting: {starting}; entering: incident; every: 1 year
          without: a; with: a }}"""


SLIPS = {
    "yearly births in each month": (epidemic(born="births"), "W405", "over 10%"),
    "a year as a divisor": (epidemic(born="births / (1 year)"), "W405", "over 10%"),
    "a yearly rate of birth": (epidemic(born="0.02 * headcount(alive)"), "W405", "over 10%"),
    "a rate for a number": (epidemic(born="0.02 * cycle_length"), "W409", "less than one"),
    "a number for a share": (epidemic(force="3 * headcount(ill)"), "W409", "everyone in `well`"),
    "more join one strategy": (epidemic(vaccine="-> m(0.8, 2)"), "W409", "same population"),
    "one less a number": (
        epidemic(more="indicator spared = 1 - occupancy(m, immune, at: 1 year)"),
        "W409",
        "from 1",
    ),
    "a sum against each group": (groups("sum(cost, over: g)", "q"), "W409", "summed over `g`"),
    "patients paid for twice": (budget(paid="10 * incident"), "W409", "does that again"),
    "the same start and enter": (budget(starting="incident"), "W411", "same people"),
}
SOUND = {
    "converted births": epidemic(),
    "a twelfth of the births": epidemic(born="births / 12"),
    "a monthly rate of birth": epidemic(born="0.0017 * headcount(alive)"),
    "fast growth that is meant": epidemic(born="0.3 * headcount(alive) * cycle_length"),
    "places that are filled again": epidemic(born="max(0, 900_000 - headcount(well))"),
    "births that follow the well": epidemic(born="0.02 * headcount(well) * cycle_length"),
    "a rate for each pair": epidemic(force="3e-6 * headcount(ill)"),
    "one less a share": epidemic(more="indicator s = 1 - occupancy(m, ill, at: 1 year) / 1e6"),
    "two sums": groups("sum(cost, over: g)", "sum(q, over: g)"),
    "no sums": groups("cost", "q"),
    "a fixed cost shared": budget(paid="10_000 / incident"),
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_gets_one_warning(model, name):
    text, code, words = SLIPS[name]
    (warning,) = model(text).evaluate().warnings
    assert (warning.code, words in warning.message) == (code, True)


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_model_gets_none(model, name):
    assert not model(SOUND[name]).evaluate().warnings


def test_eval_says_that_those_who_join_miss_what_comes_before_the_model(model):
    said = "In vaccine, only the people at the start pay this, and not those who join: cost += 3."
    assert said in model(epidemic(vaccine="cost += 3; -> m(0.8, 1)")).evaluate().render()
    assert "only the people at the start" not in model(epidemic()).evaluate().render()
