"""Hypothesis strategies for models with `people`, `arrivals`, `headcount` and `next`, and budgets."""

import math
from dataclasses import replace

from hypothesis import strategies as st

from tests.support import generated
from tests.support.described import HEADCOUNTS, MIXED, YEARS, Model, Term
from tests.support.generated import MODEL_CLOCKS, nodes, rates, terms
from tests.support.slow_budgets import Budget

# Few people, so that a chance of x / (1 + headcount) is not always near 0.
numbers = st.sampled_from([3, 0, 1, 0.5, 40])
people = st.fixed_dictionaries({"a": numbers, "b": numbers})


@st.composite
def chains(draw, name="m", lengths=(1, 2, 3), counts=(), is_open=False):
    """Markov models, each the `next` of the one before. Their formulas may read `counts`."""
    names, chain = ["s1", "s2"], []
    for i in range(draw(st.sampled_from(lengths))):
        names = draw(st.permutations(names + [f"s{len(names) + 1}"] * draw(st.booleans())))
        own = [*counts] if draw(st.integers(0, 3)) < 3 else []
        clocks = draw(st.sampled_from([generated.CLOCKS, MODEL_CLOCKS]))
        m = draw(generated.markovs(draw(st.booleans()), names, [*own, *clocks]))
        m.name = name * (i + 1)
        if is_open:
            arriving = terms(5, [*own, *MODEL_CLOCKS])
            m.arrivals = draw(st.dictionaries(st.sampled_from(names), arriving, min_size=i == 0))
        if set(counts) & set(MIXED):  # groups can meet only while both are there
            m.cycles["b"] = m.cycles["a"]
        if chain:
            chain[-1].next, m.start = m, draw(st.sampled_from([{}, m.start]))
        chain.append(m)
    return chain[0]


@st.composite
def with_people(draw, models):
    model = draw(models)
    if model.cohort and model.cohort.start is None:
        model.cohort.crossing = model.cohort.crossing or "cap"
    return replace(model, people=draw(people))


one_jump, any_jumps = nodes(0, ["m"]), nodes(1, ["m"])
counted = with_people(generated.trees | generated.dosed_markov_models | generated.partition_models)
chained = st.builds(Model, rates, any_jumps, chains(lengths=(2, 3)), st.none() | people)
opened = st.builds(Model, rates, one_jump, chains(is_open=True), people)
with_feedback = st.one_of(
    st.builds(Model, rates, one_jump, chains(counts=HEADCOUNTS), st.none() | people),
    st.builds(Model, rates, one_jump, chains(counts=HEADCOUNTS, is_open=True), people),
)
mixing = st.one_of(
    st.builds(Model, rates, one_jump, chains(counts=MIXED | HEADCOUNTS), people),
    st.builds(Model, rates, one_jump, chains(counts=MIXED, is_open=True), people),
)
any_population = st.one_of(counted, chained, opened, with_feedback, mixing)

INTERVALS = {
    "1 month": 1 / 12,
    "1 year": 1,
    "1 week": YEARS["week"],
    "1 day": 1 / 365.25,
    "3 months": 1 / 4,
    "5 months": 5 / 12,
    "0.37 years": 0.37,
    "3 weeks": 3 * YEARS["week"],
    "2 years": 2,
}
SPENDING = {
    "cost": [None],
    "cost.drug": ["drug"],
    "cost.drug + cost.care": ["drug", "care"],
}


@st.composite
def arms(draw, name):
    """A strategy for a budget, whose cycles seldom fit a year."""
    cohort = draw(st.one_of(chains(name, (1, 2)), generated.partitions(), st.none()))
    if cohort is None:
        return Model(draw(rates), draw(nodes(2, [None])))
    if cohort.start is None:
        cohort.name, cohort.crossing = name, "cap"
    for m in cohort.chain():
        m.months = draw(st.sampled_from([m.months, 12 * YEARS["week"], 3, 5]))
    return Model(draw(rates), draw(nodes(1, [name])), cohort)


def over_the_calendar(most):
    def yearly(clocks):
        return most / (1 + math.floor(clocks["elapsed"] + 1e-12))

    return terms(most, ["elapsed"]) | st.just(Term(f"{most} / (1 + floor(elapsed))", yearly))


@st.composite
def budgets(draw):
    spending = draw(st.sampled_from(list(SPENDING)))
    every = draw(st.sampled_from(list(INTERVALS)))
    return Budget(
        usual=draw(arms("m")),
        new=draw(arms("n")),
        cost=(spending, SPENDING[spending]),
        years=draw(st.integers(1, 5)),
        first_year=draw(st.sampled_from([None, 2027])),
        starting=draw(st.none() | terms(400, [])),
        entering=draw(over_the_calendar(90)),
        every=(every, INTERVALS[every]),
        without=draw(over_the_calendar(0.2)),
        uptake=draw(over_the_calendar(1)),
    )
