"""Hypothesis strategies for the models of `described`."""

import math

from hypothesis import strategies as st

from tests.support import generated_curves, slow_curves
from tests.support.described import (
    CATEGORIES,
    Cohort,
    Dose,
    Earning,
    Model,
    Node,
    Payoff,
    State,
    Term,
    While,
)

MODEL_CLOCKS = ("cycle", "time", "elapsed")
CLOCKS = (*MODEL_CLOCKS, "state_cycle", "state_time")
delays = st.sampled_from([0, 0.25, 1, 2.5])
categories = st.sampled_from([None, *CATEGORIES])


@st.composite
def terms(draw, most, names):
    """A value from 0 to `most`, which may fall as a clock runs."""
    top = draw(st.integers(0, 20)) * most / 20
    if (name := draw(st.sampled_from([None, "size", *names]))) is None:
        return Term(repr(top), lambda _: top)
    return Term(f"{top!r} / (1 + {name})", lambda clocks: top / (1 + clocks[name]))


@st.composite
def risks(draw):
    """Half of a curve's risk in one cycle."""
    curve, clock = draw(generated_curves.nested(2)), draw(st.sampled_from(["time", "state_time"]))

    def at(clocks):
        start = clocks[clock]
        return -math.expm1(-curve.rise(start, start + clocks["cycle_length"], clocks["size"])) / 2

    return Term(f"risk({curve.text}, at: {clock}) / 2", at)


@st.composite
def nodes(draw, depth, targets, names=()):
    per = st.sampled_from([None, "year", "month", "week"])
    payoff = st.builds(Payoff, terms(100, names), delays, per, st.integers(0, 14), categories)
    payoffs = draw(st.lists(payoff, max_size=2))
    if depth and draw(st.booleans()):
        branch = st.tuples(terms(0.5, names), nodes(depth - 1, targets, names))
        return Node(payoffs, draw(st.lists(branch, min_size=1, max_size=3)))
    return Node(payoffs, target=draw(st.sampled_from(targets)), delay=0 if names else draw(delays))


def earnings(names):
    per = st.sampled_from(["year", "month", "cycle"])
    return st.builds(Earning, terms(100, names), per, categories)


def held_payoffs(names):
    lasting = st.sampled_from([None, 0.5, 1, 2, 2.6, 0])
    doses = st.builds(Dose, terms(100, names), st.integers(1, 3), lasting, categories)
    return st.lists(earnings(names) | doses, min_size=1, max_size=2)


def entries(names):
    return st.builds(Payoff, terms(100, names), category=categories)


def whiles(names, clocks, *others):
    listed = st.lists(st.sampled_from(names), min_size=1, unique=True)
    among = st.one_of(listed, st.just("alive"), *others)
    return st.lists(st.builds(While, among, held_payoffs(clocks)), max_size=2)


@st.composite
def cohorts(draw, states, **own):
    count = draw(st.sampled_from(["start", "end", "half_cycle", "weights(w)"]))
    at = None if "(" in count else draw(st.sampled_from([None, "start", "middle", "end"]))
    months = draw(st.sampled_from([1, 6, 12, 24]))
    cycles = {group: draw(st.integers(1, 7)) for group in "ab"}
    return Cohort(months, cycles, count, at, states, **own)


@st.composite
def markovs(draw, with_doses=False, names=None, reads=CLOCKS):
    """`with_doses` brings `while` and the risks of curves too. Its formulas may read `reads`."""
    names = names or ["s1", "s2", "s3"][: draw(st.integers(2, 3))]
    chances = terms(0.5, reads) | risks() if with_doses else terms(0.5, reads)
    paid = held_payoffs(reads) if with_doses else st.lists(earnings(reads), min_size=1, max_size=1)
    states = {}
    for name in names:
        moves = Node([], draw(st.lists(st.tuples(chances, nodes(1, names, reads)), max_size=3)))
        states[name] = State(draw(paid), draw(entries(reads)), moves)
    shared = draw(whiles(names, reads)) if with_doses else []
    states[names[-1]].death = with_doses and draw(st.booleans())
    first = draw(st.sampled_from([1, 0.25]))
    return draw(cohorts(states, whiles=shared, start={"s1": first, "s2": 1 - first}))


@st.composite
def partitions(draw):
    names = [f"s{i}" for i in range(1, draw(st.integers(1, 5)) + 1)]
    crossing = draw(st.sampled_from(["cap", "cap_hazard", None]))
    curves = generated_curves.nested(2)
    states = {
        n: State(draw(held_payoffs(MODEL_CLOCKS)), draw(entries(MODEL_CLOCKS))) for n in names
    }
    later, ordered = None, crossing is None and draw(st.booleans())
    for name in reversed(names[:-1]):
        own = draw(curves)
        later = states[name].until = (
            slow_curves.add_hazards(own, later) if ordered and later else own
        )
    deaths = draw(st.sampled_from([1, 0, 2]))
    for name in names[1:][::-1][:deaths]:
        states[name].death = True
    shared = draw(whiles(names, MODEL_CLOCKS, curves))
    return draw(cohorts(states, whiles=shared, crossing=crossing))


rates = st.sampled_from([(0, 0), (0.03, 0.03), (0.1, 0.02)])
trees = st.builds(Model, rates, nodes(3, [None]))
markov_models = st.builds(Model, rates, nodes(1, ["m"]), markovs())
dosed_markov_models = st.builds(Model, rates, nodes(1, ["m"]), markovs(with_doses=True))
partition_models = st.builds(Model, rates, nodes(1, ["m"]), partitions())
