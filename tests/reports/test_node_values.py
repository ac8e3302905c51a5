"""The numbers in diagrams, against the slow evaluator and closed forms."""

import math
from collections import defaultdict
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import modelspec
from modelspec.results.node_values import Between, Label, Withheld
from tests.support import SPECS, exactly, fewer, generated, generated_populations, slow
from tests.support.described import SIZES, Model, Node
from tests.support.diagrams import values_of

HEAD = 'model "m" { discount: 0% }\noutcome c: USD\noutcome q: qaly\n'


def ends(value):
    return value.low, value.high


def number(value):
    assert value.low == value.high
    return value.low


@pytest.mark.slow
@fewer(4)
@given(
    generated.trees | generated.markov_models | generated_populations.chained,
    st.sampled_from([*SIZES]),
)
def test_every_node_matches_the_slow_evaluator(model, described, group):
    values = values_of(model(slow.text(described)), where={"group": group})
    people = described.people[group] if described.people and not values.are_totals else 1

    def check(node, way, is_reached):
        if is_reached and people:
            expected = slow.expected_cost(replace(described, root=node), group) / people
            assert number(way.amounts[0]) == exactly(expected)
        if not is_reached:
            assert not way.amounts
        chances = [chance.of(SIZES[group]) for chance, _ in node.branches[:-1]]
        for i, (_, child) in enumerate(node.branches):
            chance, branch = [*chances, 1 - sum(chances)][i], values.forks[way.fork].ways[i]
            assert number(branch.chance) == exactly(chance)
            check(child, branch, is_reached and chance > 0)

    check(described.root, values.strategies["only"], True)


@pytest.mark.slow
@fewer(4)
@given(generated.markovs(), st.sampled_from([*SIZES]))
def test_a_range_is_over_the_cycles_and_times_in_state_that_someone_meets(model, markov, group):
    def shares(node, clocks, state):
        if not node.branches:
            return [(node.target or state, 1)]
        chances = [chance.at(clocks) for chance, _ in node.branches[:-1]]
        pairs = zip([*chances, 1 - sum(chances)], node.branches, strict=True)
        return [(to, p * q) for p, (_, child) in pairs for to, q in shares(child, clocks, state)]

    met, length = defaultdict(list), markov.months / 12
    present = {(state, 1) for state, share in markov.start.items() if share}
    for cycle in range(1, markov.cycles[group] + 1):
        now, present = present, set()
        for state, slot in now:
            time, chances = (cycle - 1) * length, defaultdict(float)
            clocks = {"size": SIZES[group], "cycle": cycle, "time": time, "elapsed": time}
            clocks |= {"state_cycle": slot, "state_time": (slot - 1) * length}
            for target, share in shares(markov.states[state].moves, clocks, state):
                chances[target] += share
            for target, chance in chances.items():
                met[state, target].append(chance)
                present |= {(target, slot + 1 if target == state else 1)} if chance else set()

    loaded = model(slow.text(Model((0, 0), Node([], target="m"), markov)))
    (variant,) = values_of(loaded, where={"group": group}).transitions["m"].variants
    for move, chances in met.items():
        assert ends(variant.chances[move]) == exactly((min(chances), max(chances)))


@pytest.mark.parametrize(
    ("name", "where", "cost", "effect"),
    [
        ("pph_oxytocin", {"country": "Peru"}, ["prevention", "treatment"], "dalys"),
        ("sumatriptan", {}, ["cost"], "qaly"),
        ("thr", {}, ["cost"], "qaly"),
        ("transmission", {}, ["cost"], "life_years"),
    ],
)
def test_each_strategy_has_the_values_of_its_results(name, where, cost, effect):
    loaded = modelspec.load(SPECS / f"{name}.mspec")
    results = loaded.evaluate()
    for strategy, way in values_of(loaded, where=where).strategies.items():
        each = [float(results[x].sel(strategy=strategy, **where)) for x in (*cost, effect)]
        assert list(map(number, way.amounts)) == exactly([sum(each[:-1]), each[-1]])


@pytest.mark.parametrize(
    ("cost", "terms", "is_decisions"),
    [
        ("d", [("d", 1)], True),
        ("both", [("c", 1), ("d", 1)], True),
        ("c - d", [("c", 1), ("d", -1)], True),
        ("n * (c + d) / 2", [("c", 1), ("d", 1)], False),
        ("n * c + n * d", [("c", 1), ("d", 1)], False),
        ("d + 100", [("d", 1)], False),
        ("c + n * d", [("c", 1)], False),  # no sum of outcomes, so the first is shown by its name
    ],
)
def test_the_cost_is_the_sum_that_the_decision_reads(model, cost, terms, is_decisions):
    text = HEAD + "outcome d: USD\nparam n = 5\nlet both = c + d\nstrategy a { c += 7; d += 2 }\n"
    values = values_of(
        model(text + f"strategy b {{ q += 1 }}\ndecision {{ cost: {cost}; effect: q }}")
    )
    assert (list(values.measures[0].terms), values.measures[0].is_decisions) == (
        terms,
        is_decisions,
    )
    expected = sum(sign * {"c": 7, "d": 2}[name] for name, sign in terms)
    assert number(values.strategies["a"].amounts[0]) == expected


def test_values_are_for_the_first_of_the_labels_shown(model):
    text = HEAD + 'dim k = "x", "y", "z"\ndim unused = "u", "v"\n'
    loaded = model(text + 'strategy s { a: by k ("x": .1, "y": .2, "z": .3) { c += 10 }; b: rest }')
    for where, label, cost in [
        ({}, Label("k", "x", True), 1),
        ({"k": ["z", "y"]}, Label("k", "y", True), 2),
        ({"k": "z"}, Label("k", "z", False), 3),
    ]:
        values = values_of(loaded, where=where)
        assert values.labels == [label] and number(values.strategies["s"].amounts[0]) == cost


def test_a_tree_is_shared_only_by_uses_with_the_same_values(model):
    text = HEAD + "tree t(p, pay) { a: p { c += pay }; b: rest }\n"
    uses = {"s": "0.1, 5", "same": "1 / 10, 2 + 3", "likelier": "0.2, 5", "dearer": "0.1, 6"}
    values = values_of(
        model(text + "\n".join(f"strategy {s} {{ -> t({x}) }}" for s, x in uses.items()))
    )
    assert [way.fork for way in values.strategies.values()] == [0, 0, 1, 2]


def test_a_tree_with_very_many_uses_has_ranges(model):
    branches = "; ".join(f"-> t({i}): 1 / 50" for i in range(1, 51))
    text = HEAD + "tree t(i) { a: i / 100 { c += 3 }; b: rest { c += i } }\n"
    values = values_of(model(text + f"strategy s {{ {branches} }}"))
    outer = values.forks[values.strategies["s"].fork]
    a, b = values.forks[outer.ways[0].fork].ways
    assert values.is_merged and len(values.forks) == 2
    assert (a.chance, a.amounts[0]) == (Between(0.01, 0.5), Between(3, 3))
    assert (b.chance, b.amounts[0]) == (Between(0.5, 0.99), Between(1, 50))
    assert number(outer.ways[9].amounts[0]) == exactly(0.1 * 3 + 0.9 * 10)


def markov(states, horizon=10, formals=""):
    head = f"cycle: 1 year; horizon: {horizon} years; count: end; start: well"
    return f"markov m{formals} {{ {head}; {states}; state dead: death }}\n"


def test_what_nobody_takes_has_no_values_and_gives_no_warnings(model):
    text = HEAD + markov("state well { c += 1 per year; -> dead: p; -> well: rest }", formals="(p)")
    loaded = model(
        text + "param nobody = 0\n"
        "strategy s { a: nobody { x: 2 + nobody { c += 1 / nobody }; y: rest }\n"
        "b: nobody { -> m(3 + nobody) }; d: rest { -> m(0.5) } }"
    )
    values = values_of(loaded)
    a, b, _ = values.forks[values.strategies["s"].fork].ways
    assert number(values.strategies["s"].amounts[0]) == exactly(1 - 0.5**10)
    assert a.amounts == b.amounts == () and b.models == (("m", None),)
    assert [way.chance for way in values.forks[a.fork].ways] == [None, None]
    assert [number(x.chances["well", "dead"]) for x in values.transitions["m"].variants] == [0.5]
    assert "nan" not in loaded.card().lower().split()


def test_a_range_stops_when_the_state_is_empty(model):
    text = HEAD + markov("state well { -> dead: cycle / 4; -> well: rest }") + "strategy s { -> m }"
    (variant,) = values_of(model(text)).transitions["m"].variants
    assert variant.chances["well", "dead"] == Between(0.25, 1)  # it is invalid from the fifth cycle
    assert variant.chances["well", "well"] == Between(0, 0.75)
    (no_cycles,) = values_of(model(text.replace("10 years", "0 years"))).transitions["m"].variants
    assert no_cycles.chances["well", "dead"] is None


def test_a_range_over_a_long_time_in_state(model):
    def chances(horizon):
        states = "state well { -> ill: 0.1; -> well: rest }\n"
        states += (
            "state ill { c += 1 per year; -> dead: 1 - exp(-state_cycle / 999); -> ill: rest }"
        )
        text = HEAD + markov(states, horizon) + "strategy s { -> m }"
        return values_of(model(text)).transitions["m"].variants[0].chances

    # Nobody is ill before the second cycle, so the longest stay is one short of the horizon.
    assert ends(chances(200)["ill", "dead"]) == exactly(
        (-math.expm1(-1 / 999), -math.expm1(-199 / 999))
    )
    long = chances(5000)
    assert long["ill", "dead"] is Withheld.VARIES and number(long["well", "ill"]) == 0.1


def test_a_tree_that_states_use_has_the_range_of_its_uses(model):
    text = HEAD + "tree event(p) { -> dead: p; -> ill: rest }\nstrategy s { -> m }\n"
    states = "state well { -> event(0.2): 0.1; -> well: rest }; state ill { -> event(0.6) }"
    values = values_of(model(text + markov(states)))
    dies, lives = values.forks[values.other_trees["event"]].ways
    assert (dies.chance, dies.state, lives.chance) == (Between(0.2, 0.6), "dead", Between(0.4, 0.8))
    assert number(values.transitions["m"].variants[0].chances["well", "dead"]) == 0.02


WITH_SECRETS = (
    HEAD
    + markov(
        "state well { q += 1 per year; -> ill: risk; -> dead: cycle / 100; -> well: rest }\n"
        "state ill { c += 2 per year; -> dead: state_cycle / 20; -> ill: rest }",
        formals="(risk)",
    )
    + """
    param secret = 0.3
    tree t(p) { a: p { c += 10 }; b: rest }
    strategy one { x: 0.5 { q += 2; -> t(secret) }; y: rest { -> t(0.3) } }
    strategy two { x: 0.25 { -> m(secret) }; y: 0.25 { -> m(0.3) }; z: rest { c += secret; q += 1 } }
    """
)


def test_what_reads_a_secret_is_left_out_and_nothing_else(model):
    values = values_of(model(WITH_SECRETS), secrets=["secret"])
    one, two = values.strategies.values()
    x, y = values.forks[one.fork].ways
    assert one.amounts == (Withheld.SECRET, Between(1, 1)) and two.amounts == (Withheld.SECRET,) * 2
    assert x.fork != y.fork and y.amounts[0] == Between(3, 3)
    assert [way.chance for way in values.forks[x.fork].ways] == [Withheld.SECRET] * 2
    hidden, _ = values.transitions["m"].variants
    blank = {move for move, chance in hidden.chances.items() if chance is Withheld.SECRET}
    assert blank == {("well", "ill"), ("well", "well")}
    assert hidden.chances["ill", "dead"] == Between(0.05, 0.5)


def test_nothing_that_is_left_depends_on_a_secret(model):
    loaded = model(WITH_SECRETS)
    first, *others = (values_of(loaded, {"secret": x}, secrets=["secret"]) for x in (0.3, 0, 0.9))
    assert others == [first, first]


def test_a_tree_that_nothing_uses_borrows_no_values(model):
    text = HEAD + "tree t(p) { a: p { c += 1 }; b: rest }\nstrategy s { -> t(0.1) }\n"
    values = values_of(model(text + "tree spare { x: 0.5 { -> t(0.9) }; y: rest }"))
    x, _ = values.forks[values.other_trees["spare"]].ways
    assert [(way.chance, way.amounts) for way in values.forks[x.fork].ways] == [(None, ())] * 2
