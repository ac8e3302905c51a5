"""`people:` turns what one person can expect into a total."""

import pytest

from tests.support import codes, exactly


def spec(people="1_000", tree="-> m", more=""):
    """One person costs 8 + 4 in the Markov model, and 6 + 3 in the partition."""
    return f"""model "m" {{ discount: 0%; people: {people} }}
        dim region = "north", "south"
        outcome cost: USD {{ categories: drug }}
        markov m {{ cycle: 1 year; horizon: 2 years; count: start; start: well
          state well {{ cost.drug += 8 per year; -> dead: 0.5; -> well: rest }}; state dead: death }}
        partition p {{ cycle: 1 year; horizon: 2 years; count: start
          state well {{ until: exponential_curve(rate: ln(2)); cost += 6 per year }}; state dead: death }}
        strategy s {{ {tree} }}
        {more}\n"""


@pytest.mark.parametrize(
    ("tree", "each"),
    [
        ("cost += 5", 5),
        ("cost += 5 per year for 3 years; -> m after 1 year", 27),
        ("-> p", 9),
        ("a: 0.25 { cost += 4; -> m }; b: rest { -> p }", 4 + 6.75),
    ],
)
def test_every_payoff_is_paid_by_them_all(value, tree, each):
    assert value("cost", spec(tree=tree)) == exactly([1_000 * each])


@pytest.mark.parametrize(
    ("formula", "wanted"),
    [
        ("cost.drug", 3_000),
        ("undiscounted(cost)", 9_750),
        ("accrued(cost, from: 1 year)", 3_250),
        ('accrued(cost, state: "well", to: 6 months)', 3_250),
        ('occupancy(m, "dead", at: 2 years)', 187.5),
        ('occupancy(p, "well", at: 1 year)', 375),
    ],
)
def test_whatever_reads_the_model_counts_them_all(value, formula, wanted):
    assert value(formula, spec(tree="a: 0.25 { -> m }; b: rest { -> p }")) == exactly([wanted])


def test_the_number_may_vary_by_label_and_hold_zeros(model):
    cost = model(spec('by region ("north": 0, "south": 10)')).evaluate()["cost"]
    assert cost.sel(strategy="s").values.tolist() == exactly([0, 120])


def test_one_number_holds_for_each_label_and_is_not_shared_among_them(value):
    text = spec(tree='cost += by region ("north": 1, "south": 2)')
    assert value("sum(cost, over: region)", text) == exactly([3_000])


def test_the_number_may_be_set_and_drawn(model):
    loaded = model(spec("n", more="param n = 100 ~ gamma(se: 10)\nindicator drawn = n"))
    assert float(loaded.evaluate({"n": 7})["cost"]) == exactly(84)
    draws = loaded.psa(draws=5, seed=1)
    numbers = draws.samples("drawn").values.ravel()
    assert len(set(numbers)) == 5 and draws.samples("cost").values.ravel() == exactly(12 * numbers)


def test_a_ratio_is_the_same_for_one_person_and_for_many(value):
    text = """model "m" { people: 50 }
        outcome cost: USD
        outcome qalys: qaly
        strategy a { qalys += 1 }
        strategy b { cost += 300; qalys += 3 }
        decision { cost: cost; effect: qalys; threshold: 1_000 }"""
    assert value('icer[strategy: "b"]', text) == exactly(150)
    assert value("incremental(net_benefit)", text) == exactly([0, 50 * 1_700])


@pytest.mark.parametrize(
    ("people", "code"),
    [("-1", "E603"), ("0 / 0", "E605"), ("time", "E211"), ("cost", "E210"), ("n", "E201")],
)
def test_what_is_refused(model, people, code):
    assert codes(lambda: model(spec(people)).evaluate())[:1] == [code]


NAMES = ["people", "arrivals", "headcount", "next", "budget", "budget_year", "budget_impact"]
USES = {
    "param": "param NAME = 3\nindicator y = NAME",
    "indicator": "indicator NAME = 3\nindicator y = NAME",
    "dim": "dim NAME = 1, 2\nindicator y = sum(NAME, over: NAME)",
    "fn": "fn NAME(x) = x + 1\nindicator y = NAME(2)",
    "outcome": "outcome NAME: count\nstrategy s { NAME += 3 }\nindicator y = NAME",
    "strategy": "outcome y: count\nstrategy NAME { NAME: 1 { y += 3 } }",
    "part": """outcome y: count
        markov NAME(NAME = 3) { cycle: 1 year; horizon: 1 year; count: end; start: NAME
          state NAME { y += NAME per year; NAME: 1 { -> NAME } } }
        strategy s { -> NAME }""",
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("name", NAMES)
def test_the_words_of_populations_are_ordinary_names_too(model, name, use):
    assert float(model(USES[use].replace("NAME", name)).evaluate()["y"]) == 3
