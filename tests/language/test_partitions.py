"""Partitioned survival and `while`, on curves that halve or quarter each year."""

import pytest

from tests.support import codes, exactly, failure

YEARLY = "cycle: 1 year; horizon: 3 years; count: start"
STATES = "state free {{ until: {}; {} }}; state ill {{ until: {}; {} }}; state dead: death {{ {} }}"


def states(free="", ill="", dead="", pfs="quarters", os="halves"):
    return STATES.format(pfs, free, os, ill, dead)


@pytest.fixture
def partition(model):
    def load(body, head=YEARLY, more="strategy s { -> m }", discount="0%"):
        return model(f"""model "m" {{ discount: {discount} }}
            let halves = exponential_curve(rate: ln(2))
            let quarters = exponential_curve(rate: ln(4))
            dim year: bands = 0, 1, 2, 3
            fn shares(a, b, c, d) = steps_curve(by year (0: a, 1: b, 2: c, 3: d), over: year)
            outcome cost: USD
            partition m {{ {head}\n{body} }}
            {more}""")

    return load


def cost(loaded):
    return loaded.evaluate()["cost"].values.ravel().tolist()


def held(loaded, state):
    asked = [f'occupancy(m, "{state}", at: {t} years)' for t in range(4)]
    result = loaded.evaluate(show=asked)
    return [float(result[formula]) for formula in asked]


def test_each_state_holds_the_difference_between_two_curves(partition):
    loaded = partition(states())
    assert held(loaded, "free") == exactly([1, 1 / 4, 1 / 16, 1 / 64])
    assert held(loaded, "ill") == exactly([0, 1 / 4, 3 / 16, 7 / 64])
    assert held(loaded, "dead") == exactly([0, 1 / 2, 3 / 4, 7 / 8])


@pytest.mark.parametrize(
    ("counting", "wanted"),
    [
        ("start", 1 + 1 / 4 + 1 / 16),
        ("end", 1 / 4 + 1 / 16 + 1 / 64),
        ("half_cycle", 1 / 2 + 1 / 4 + 1 / 16 + 1 / 128),
        ("end; discount_at: start", 1 / 2 + 1 / 8 + 1 / 32),
    ],
)
def test_counting_and_discounting_are_those_of_a_markov_model(partition, counting, wanted):
    body = "state living { until: halves; cost += 1 per year }; state dead: death"
    loaded = partition(body, YEARLY.replace("start", counting), discount="100%")
    assert cost(loaded) == exactly([wanted])


def test_one_state_holds_everyone(partition):
    assert cost(partition("state only { cost += 1 per year }")) == [3]


def test_curves_start_when_a_tree_leads_into_the_model(partition):
    tree = "strategy s { waits: 0.5 { -> m after 1 year }; leaves: rest }"
    loaded = partition(states("cost += elapsed + 10 * time per year"), more=tree, discount="100%")
    assert cost(loaded) == exactly([0.5 * (1 / 2 + 12 / 4 / 4 + 23 / 16 / 8)])


def test_curves_may_differ_by_strategy_and_horizons_by_label(partition):
    body = states("cost += 1 per year", pfs='by strategy ("a": halves, "b": quarters)')
    head = 'cycle: 1 year; horizon: by age ("young": 3 years, "old": 1 year); count: end'
    more = 'dim age = "young", "old"\nstrategy a { -> m }\nstrategy b { -> m }'
    found = partition(body, head, more).evaluate()["cost"]
    assert found.sel(strategy="a").values.tolist() == exactly([7 / 8, 1 / 2])
    assert found.sel(strategy="b").values.tolist() == exactly([21 / 64, 1 / 4])


def test_an_entry_counts_those_who_pass_straight_through(partition):
    paid = "cost += 1 on entry"
    assert cost(partition(states(free=paid), discount="100%")) == [1]
    assert cost(partition(states(ill=paid, pfs="halves"))) == exactly([7 / 8])
    assert cost(partition(states(dead=paid), discount="100%")) == exactly([1 / 4 + 1 / 16 + 1 / 64])


def test_those_whom_a_curve_leaves_out_at_time_0_enter_the_next_state_then(partition):
    body = states(ill="cost += 1 on entry", pfs="shares(0.1, 0.1, 0.1, 0.1)")
    assert cost(partition(body, discount="100%")) == exactly([0.9])


def test_a_table_of_rates_may_end_at_the_horizon_but_no_earlier(partition):
    table = "rates_curve(ln(2) + 0 * year.lower, over: year)"
    body = f"state living {{ until: {table} }}; state dead: death {{ cost += 1 on entry }}"
    assert cost(partition(body, YEARLY.replace("3", "4"))) == exactly([15 / 16])
    assert codes(lambda: cost(partition(body, YEARLY.replace("3", "5")))) == ["E604"]


def test_everyone_may_die(partition):
    body = states(pfs="stop(quarters, at: 1 year)", os="stop(halves, at: 2 years)")
    for rule in ("", "crossing: cap", "crossing: cap_hazard"):
        assert held(partition(f"{body}; {rule}"), "dead") == exactly([0, 0.5, 1, 1])


CROSSED = states(pfs="shares(1, 0.4, 0.3, 0.2)", os="halves")


def test_a_crossing_is_an_error_that_names_the_cycle(partition):
    (found,) = failure(lambda: cost(partition(CROSSED))).diagnostics
    assert found.code == "E610" and "cycle 2" in str(found) and "crossing: cap" in found.hint


def test_a_crossing_past_the_horizon_or_within_rounding_is_none(partition):
    assert cost(partition(CROSSED, YEARLY.replace("3", "1"))) == [0]
    assert held(partition(states(pfs="shares(1, 0.5 + 5e-13, 0, 0)")), "ill")[1] == 0
    assert codes(lambda: cost(partition(states(pfs="shares(1, 0.5 + 5e-12, 0, 0)")))) == ["E610"]


def test_each_rule_repairs_a_crossing_in_its_own_way(partition):
    assert held(partition(f"{CROSSED}; crossing: cap"), "free") == exactly([1, 0.4, 0.25, 0.125])
    assert held(partition(f"{CROSSED}; crossing: cap_hazard"), "free") == exactly(
        [1, 0.4, 0.2, 0.1]
    )


@pytest.mark.parametrize("rule", ["cap", "cap_hazard"])
def test_repairs_go_from_the_last_state_to_the_first(partition, rule):
    body = "state first { until: halves }; " + states(pfs="halves", os="quarters")
    assert held(partition(f"{body}; crossing: {rule}"), "first") == exactly(
        [1, 1 / 4, 1 / 16, 1 / 64]
    )


@pytest.mark.parametrize(
    ("among", "wanted"),
    [
        ("ill", 7 / 16),
        ("free, dead", 3 - 7 / 16),
        ("alive", 7 / 4),
        ("alive, free", 7 / 4),
        ("quarters", 21 / 16),
        ("stop(halves, at: 2 years)", 3 / 2),
    ],
)
def test_who_pays_a_while(partition, among, wanted):
    assert cost(partition(f"{states()}; while {among} {{ cost += 1 per year }}")) == exactly(
        [wanted]
    )


def test_a_while_curve_above_the_living_is_a_crossing_that_either_rule_caps(partition):
    body = f"{states()}; while shares(1, 0.4, 0.3, 0.2) {{ cost += 1 per year }}"
    assert codes(lambda: cost(partition(body))) == ["E610"]
    for rule in ("cap", "cap_hazard"):
        assert cost(partition(f"{body}; crossing: {rule}")) == exactly([1 + 0.4 + 0.25])


def test_while_alive_warns_if_nobody_can_die(partition):
    body = "state a { until: halves }; state b; while alive { cost += 1 per year }"
    result = partition(body).evaluate()
    assert float(result["cost"]) == exactly(3) and "W407" in [w.code for w in result.warnings]


def test_a_markov_model_has_while_but_not_over_a_curve(model):
    text = """outcome cost: USD { discount: 0% }
        let c = exponential_curve(rate: 1)
        markov m { cycle: 1 year; horizon: 3 years; count: start; start: a
          state a { -> b: 1 }; state b { -> dead: 0.5; -> b: rest }; state dead: death
          while alive { cost += 1 per year } }
        strategy s { -> m }"""
    assert cost(model(text)) == exactly([2.5])
    assert codes(lambda: cost(model(text.replace("alive", "c")))) == ["E403"]


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("", "E403"),
        ("state a; state dead: death", "E403"),
        ("state a { until: halves }", "E403"),
        (states("-> dead: 1"), "E403"),
        (states("cost += state_time per year"), "E211"),
        (states(pfs="0.5"), "E306"),
        (states(pfs="apply_hr(halves, 2 + time)"), "E211"),
        (f"{states()}; start: free", "E205"),
        (f"{states()}; crossing: raise", "E206"),
        (f"{states()}; while alive {{ cost += 1 on entry }}", "E402"),
        (f"{states()}; while fre {{ cost += 1 per year }}", "E403"),
        (f"{states()}; while free, halves {{ cost += 1 per year }}", "E403"),
        (f"{states()}; let ill = halves; while ill {{ cost += 1 per year }}", "E403"),
        (f"{states()}; let alive = halves; while alive {{ cost += 1 per year }}", "E403"),
        (states().replace("ill", "alive") + "; while alive { cost += 1 per year }", "E403"),
    ],
)
def test_what_is_refused(partition, body, code):
    assert codes(lambda: cost(partition(body))) == [code]
