"""Each item of the checklist is judged from what the model and the card hold."""

import re
from pathlib import Path

import pytest

PRICES = "item,price,u\ndrug,10,0.7\nvisit,5,0.8\n"
TABLED = """
    model "Tabled" { currency: USD 2020 }
    source tariff "National tariff 2020"
    table prices = "p.csv" by item { source: tariff }
    outcome cost: USD { discount: 3% }
    outcome q: qaly { discount: 1.5% }
    strategy a {
      cost += sum(prices.price) per year for 5 years
      q += prices.u[item: "drug"] per year for 5 years
    }
    strategy b { cost += 2 * sum(prices.price) per year for 5 years }
"""
BY_ITEM = """
    model "Bare" { currency: USD 2020; discount: 3% }
    dim item = "drug", "visit"
    param unit_cost: USD = by item ("drug": 10, "visit": 5)
    outcome cost: USD
    strategy a { cost += sum(unit_cost) }
    strategy b { cost += 2 * sum(unit_cost) }
    indicator breakdown: USD = unit_cost * 2
"""
SOURCE = 'source s "A study"\n'
BY_SEX = 'dim sex = "f", "m"\nindicator y = by sex ("f": 1, "m": 2)'
MARKOV = "markov m { cycle: 1 year; horizon: 1 year; count: end; start: a; state a }\n"


def present(card):
    return {int(n) for n in re.findall(r"(?m)^\| (\d+)\\\. .* \| presente? \|", card)}


def test_inputs_in_a_table_and_rates_on_the_outcomes(model):
    card = model(TABLED, p=PRICES).card(cheers=True)
    assert present(card) - {2} == {1, 7, 10, 11, 12, 13, 14, 15, 22, 23}


def test_items_of_cost_are_no_subgroups(model):
    assert present(model(BY_ITEM).card(cheers=True)) == {1, 2, 7, 10, 15, 22, 23}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("item", "holding", "lacking"),
    [
        (3, 'card { introduction: "Why." }', 'card { introduction: " " }'),
        (9, MARKOV + "strategy s { -> m }", MARKOV + "strategy s { }"),
        (10, "indicator y = annuity(5, rate: 3%)", "indicator y = rate_to_prob(rate: 3%)"),
        (10, 'model "M" { discount: 0% }', 'model "M"'),
        (11, "indicator y: daly = 1", "param c: USD = 1\nindicator y = 2 * c"),
        (12, "outcome q: qaly\nstrategy s { q += 1 }", "outcome q: qaly\nstrategy s { }"),
        (
            13,
            SOURCE + "param u = 0.8 { source: s }\noutcome q: qaly\nstrategy a { q += u }",
            SOURCE
            + "param u: probability = 0.8 { source: s }\noutcome q: qaly\nstrategy a { q += u }",
        ),
        (
            14,
            SOURCE + "let c: USD = 5 { source: s }",
            SOURCE + "param p = 0.5 { source: s }\noutcome c: USD\n"
            "strategy a { x: p { c += 1 }; y: rest }\nindicator twice: USD = 2 * c",
        ),
        (15, "outcome c: USD 2020\nstrategy s { c += 1 }", "outcome c: USD\nstrategy s { c += 1 }"),
        (16, "strategy s { x: 50%; y: rest }", "strategy s { }"),
        (17, "param p = 1 { assumed: true }", "param p = 1"),
        (18, BY_SEX, "dim year = 2020, 2021\nindicator y = year"),
        (
            18,
            'dim ecog = "low", "high"\noutcome q: qaly\n'
            'strategy s { q += by ecog ("low": 1, "high": 2) }',
            "dim weight = 1, 2\noutcome q: qaly\nstrategy s { q += weight }",
        ),
        (19, BY_SEX + "\nindicator g = gini(y, over: sex)", BY_SEX),
        (23, "indicator y = 1", "param p = 1"),
    ],
)
def test_an_item_needs_what_it_is_about(model, item, holding, lacking):
    assert item in present(model(f"param unread = 1\n{holding}").card(cheers=True))
    assert item not in present(model(f"param unread = 1\n{lacking}").card(cheers=True))


def test_one_groups_card_shows_no_heterogeneity(model):
    assert "| present | Results, by sex |" in model(BY_SEX).card(cheers=True)
    assert 18 not in present(model(BY_SEX).card(cheers=True, where={"sex": "f"}))


def test_an_analysis_that_varies_nothing_shows_no_uncertainty(model):
    settings = {"cheers": True, "psa": True, "draws": 5}
    assert not {20, 24} & present(model("indicator y = 1").card(dsa=True, **settings))
    assert {20, 24} <= present(
        model("param p = 1 ~ gamma(se: 0.1)\nindicator y = p").card(**settings)
    )


def test_a_text_counts_in_the_language_that_has_it(model):
    loaded = model('model "M" { population.es: "Adultos" }\nindicator y = 1')
    assert 5 in present(loaded.card(cheers=True, lang="es")) - present(loaded.card(cheers=True))


def test_what_a_template_leaves_out_is_missing(model):
    loaded = model(TABLED + 'card { funding: "None." }', p=PRICES)
    blocks = "{% block parameters %}{% endblock %}{% block declarations %}{% endblock %}"
    Path("own.jinja").write_text('{% extends "card.md.jinja" %}' + blocks)
    whole, cut = loaded.card(cheers=True), loaded.card(cheers=True, template="own.jinja")
    assert present(whole) - present(cut) == {13, 14, 22, 27}
