"""A card describes the run that was made: its labels, its changes and its files."""

import json
from pathlib import Path

import pytest

import modelspec

COUNTRIES = """
    model "X" { language: "es" }
    dim country = "Perú", "Chile" { label: "País" }
    param births = by country ("Perú": 1, "Chile": 2)
    indicator muertes = 5 { example: "En {country} se evitan {value} muertes." }
    indicator costo = 10 * births { example: "En {country} cuesta {value}." }
    indicator total = sum(births) { example: "En {country} nacen {value}." }
"""
TWO_MODELS = """
    model "Two" { discount: 0%; horizon: "Two years" }
    param span: years = 2 years
    param price: USD = 10
    outcome cost: USD
    markov slow { cycle: 1 year; horizon: span; count: end; start: a
      state a { cost += price per year } }
    markov fast { cycle: 1 month; horizon: 1 year; count: end; start: a
      state a { cost += price per year } }
    tree onward { -> fast }
    strategy wait { -> slow }
    strategy treat { -> onward }
    scenario cheap "Cheap" { price = 5 }
    card { summary: "Waiting costs more." }
"""


@pytest.mark.slow
@pytest.mark.parametrize(("country", "cost"), [("Perú", 10), ("Chile", 20)])
def test_an_example_names_the_cards_label(model, country, cost):
    loaded = model(COUNTRIES)
    card = loaded.card(where={"country": country})
    assert f"En {country} se evitan 5 muertes." in card and f"En {country} cuesta {cost}." in card
    assert loaded.card_files("c.md", each="country")[Path(f"c_{country}.md")].decode() == card
    assert "En país" not in loaded.card()


def test_a_total_is_not_passed_off_as_one_labels(model):
    card = model(COUNTRIES).card(where={"country": "Perú"}, lang="en")
    assert "nacen" not in card and "**total.** The model gives 3." in card
    assert "not narrowed to the card's own (Perú): total." in card.split("\n## ")[1]


def test_checks_of_other_labels_are_counted_and_not_listed(model):
    checks = """
        expect births[country: "PERU"] == 1
        expect births[country: "Chile"] == 99
        expect births[country: "Chile"] > births[country: "Perú"]
        expect births <= births[country: "Chile"]
    """
    loaded = model(COUNTRIES + checks)
    peru, chile = (loaded.card(where={"country": x}, lang="en") for x in ("Perú", "Chile"))
    assert "99" not in peru.partition("## Provenance")[0] and "Checks that fail" not in peru
    assert "does not show: 1. Of those, failing: 1." in peru and peru.count("| holds |") == 3
    assert "Checks that fail: 1" in chile and "does not show: 1. Of those, failing: 0." in chile


def test_a_strategys_card_has_the_parts_that_it_enters(model):
    loaded = model(TWO_MODELS)
    treat, wait = (loaded.card(where={"strategy": name}) for name in ("treat", "wait"))
    assert "### onward" in treat and "12 cycles of 1 month" in treat and "slow" not in treat
    assert "2 cycles of 1 year" in wait and "fast" not in wait and "treat" not in wait


def test_verification_is_asked_for_the_cards_labels(model, monkeypatch):
    asked = []
    monkeypatch.setattr(
        "modelspec.analysis.verify.verify", lambda request: asked.append(request.where)
    )
    model(COUNTRIES).card_files("c.md", each="country", verify=True)
    assert asked == [{"country": ["Perú"]}, {"country": ["Chile"]}]


def test_json_says_that_it_is_narrowed(model):
    found = json.loads(model(COUNTRIES).evaluate(where={"country": "Chile"}).render("json"))
    assert found["where"] == {"country": ["Chile"]}


def test_the_summary_names_the_changes(model):
    loaded = model(TWO_MODELS)
    summary = loaded.card({"span": "3 years"}, scenario="cheap").split("\n## ")[1]
    assert "with these changes: Scenario: Cheap; `span=3 years`. The authors wrote" in summary
    assert "these changes" not in loaded.card()


def test_a_changed_horizon_is_not_stated_as_the_authors_wrote_it(model):
    loaded = model(TWO_MODELS)
    assert "**Time horizon:** Two years" in loaded.card({"price": 1})
    card = loaded.card({"span": "5 years"})
    assert "**Time horizon:** Set by this card's changes" in card and "5 cycles of 1 year" in card


def test_a_change_that_undoes_a_scenario_is_named(model):
    loaded = model(TWO_MODELS)
    assert "take the place of that change: Cheap." in loaded.card({"price": 20})
    doubled = loaded.card({"price": "2 * price"})
    assert "each scenario after its own" in doubled and "take the place" not in doubled


def test_checks_say_that_they_ran_on_the_cards_files(model):
    loaded = model('table t = "t.csv" by k\nexpect sum(t.v) == 1', t="k,v\na,1\n", u="k,v\na,2\n")
    assert "the model as written" in loaded.card()
    card = modelspec.load("m.mspec", data={"t": "u.csv"}).card()
    assert "with this card's data files" in card and "**fails**" in card


def test_a_rate_of_zero_is_stated(model):
    assert "use 0% a year" in model('model "M" { discount: 0% }\nindicator y = annuity(3)').card()


def test_some_labels_are_not_called_every_label(model):
    loaded = model("""
        dim town = "A", "B", "C"
        outcome cost: USD
        outcome q: qaly
        strategy old { }
        strategy new { cost += by town ("A": 1, "B": 2, "C": 99); q += 1 }
        decision { cost: cost; effect: q; threshold: 10 }
    """)
    assert "new is preferred for A and B." in loaded.card(where={"town": ["A", "B"]})
