"""A card's first page, on models whose answers can be worked out by hand."""

import re
from pathlib import Path

import pytest

import modelspec
from tests.support import SPECS
from tests.support.printing import html_pages, word_pages

# With 2,000 births: 2,000 * (10% - 6%) * 20 = 1,600 DALYs averted, for 2,000 * 50 = 100,000 USD.
CLINIC = """
model "A made-up test" { currency: USD 2024; discount: 0%; population: "One year's births" }
source trial "A made-up trial"
dim district = "north", "south"
param births: count = by district ("north": 2_000, "south": 4_000) { user: true; dsa: false }
param risk: probability = 6% { label: "Risk with the test"; range: 5%, 9.5%; source: trial }
param price: USD = 50 ~ gamma(se: 1) { label: "Price"; range: 40, 60; assumed: true }
outcome cost: USD
outcome deaths: count
outcome dalys: daly
tree birth(p) { dies: p { deaths += 1; dalys += 20 }; lives: rest }
strategy usual "No test" { -> birth(10%) }
strategy test "Rapid test" { about: "Every mother is tested."; cost += price; -> birth(risk) }
decision { cost: births * cost; effect: births * dalys; better: less; threshold: 200 }
indicator other = 1 { label: "Something else" }
indicator saved = births * averted(deaths) { label: "Deaths averted"; headline: true }
scenario dear "A dear test" { price = 500 }
card { caution: "The trial was small."; limitations: "Only deaths are counted." }
"""


def first_page(loaded, **settings):
    return loaded.card(**settings).partition("\n## Results")[0]


@pytest.fixture
def north(model):
    def page(text=CLINIC, **settings):
        return first_page(model(text), where={"district": "north"}, **settings)

    return page


def test_it_says_what_is_proposed_and_what_it_gains_and_costs(north):
    page = north()
    assert "Is “Rapid test” worth adopting in place of “No test”?" in page
    assert "“Rapid test”: Every mother is tested." in page
    assert "averts 1,600 DALYs and costs 100,000 USD more (in total for 2,000 people)" in page
    assert "That is 62.5 USD per DALY averted." in page
    assert "| Deaths averted | 80 |" in page and "Something else" not in page
    assert "USD at 2024 prices" in page and "`" not in page


@pytest.mark.slow
def test_it_says_how_sure_that_is(north):
    page = north()
    # At a risk of 9.5% the gain is 200 DALYs, which are worth 40,000 USD. At 5% it is 2,000.
    assert "changes if any one of these moves: Risk with the test, from 6% to 9.5%." in page
    assert "DALYs averted: from 200 to 2,000; net cost: from 80,000 to 120,000 USD" in page
    assert "changes in the scenario “A dear test”" in page
    assert "does not vary all the inputs at once" in page
    assert "stays the same throughout" in north(CLINIC.replace("9.5%", "7%"))


def test_it_gives_the_chance_of_being_best_if_there_are_draws(north):
    page = north(psa=True, draws=400)
    assert "“Rapid test” is the best choice in 100.0% of them" in page
    low, high = re.search(r"net cost: from ([\d,]+) to ([\d,]+) USD", page).groups()
    ends = [float(end.replace(",", "")) for end in (low, high)]
    assert ends == pytest.approx([2000 * (50 - 1.96), 2000 * (50 + 1.96)], rel=0.01)
    assert "does not vary all the inputs" not in page


def test_it_says_what_is_assumed(north):
    page = north()
    assert "**Caution.** The trial was small." in page and "Only deaths are counted." in page
    assert "Assumed, without evidence:** Price (50 USD)." in page


@pytest.mark.slow
def test_an_option_that_is_not_worth_it_is_not_said_to_be(north):
    page = north(CLINIC.replace("threshold: 200", "threshold: 10"))
    assert "No test is preferred" in page and "averts 1,600 DALYs" in page
    page = north(CLINIC.replace("= 6% {", "= 12% {").replace("9.5%", "13%"))
    assert "adds 800 DALYs and costs 100,000 USD more" in page and "That is" not in page


def test_without_a_threshold_it_gives_no_verdict(north):
    page = north(CLINIC.replace("; threshold: 200", ""))
    assert "sets no threshold" in page and "preferred" not in page


def test_an_input_at_which_the_model_fails_is_named_and_raises_no_warning(model, cli):
    model("""
        param p = 0.9 { label: "Share" }
        outcome cost: USD
        strategy only { yes: p { cost += 10 }; no: rest }
    """)
    run = cli("card", "m.mspec")
    assert "no result at one end of: Share." in run.stdout and run.stderr == ""


def test_several_populations_each_get_a_row(model):
    page = first_page(model(CLINIC))
    assert "| north | 100,000 | 1,600 |" in page and "| south | 200,000 | 3,200 |" in page
    assert "can change in 2 of the 2 cases" in page
    assert "improves health in 2 of the 2 cases, and saves money in 0" in page


def test_one_labels_example_is_not_the_answer_for_all(model):
    loaded = model("""
        dim district = "north", "south"
        indicator saved = by district ("north": 58, "south": -35) { example: "{district}: {value} live." }
    """)
    page = first_page(loaded)
    assert "live." not in page and "| south | -35 |" in page
    assert "south: -35 live." in first_page(loaded, where={"district": "south"})


def test_a_scenario_that_a_change_undoes_is_not_said_to_agree(north):
    assert "“A dear test”" not in north(changes={"price": 45})


THREE = """
outcome cost: USD
outcome qalys: qaly
strategy a { cost += 300; qalys += 10 }
strategy b { cost += 100; qalys += 10.5 }
strategy c { cost += 900; qalys += 11 }
decision { cost: cost; effect: qalys; threshold: 1_500 }
"""


def test_a_chosen_pair_is_answered_by_itself(model):
    page = first_page(model(THREE), compare=("c", "a"))
    # Going from c to a saves 600 and loses 1 QALY, which is worth 1,500.
    assert "**At 1,500 USD per QALY gained, the better of these two is “c”.**" in page
    assert "at a cost in health: 600 USD per QALY lost" in page
    assert "Among all the model's strategies: At 1,500 USD per QALY gained, b is preferred" in page


def test_totals_of_a_decision_per_person_are_among_the_main_results(model):
    others = "".join(f"indicator part{i}: USD = {i} * births * cost\n" for i in (2, 3, 4))
    text = CLINIC.replace("births * cost; effect: births * dalys", "cost; effect: dalys")
    text = text.replace("; headline: true", "") + others
    text += 'indicator net: USD = births * incremental(cost) { label: "In all" }'
    page = first_page(model(text), where={"district": "north"})
    assert re.search(r"\| In all \(USD\) \|.* 100,000 \| in total for 2,000 people", page)


def test_a_scale_that_is_not_known_is_said_to_be_unknown(north):
    text = CLINIC.replace("births * cost; effect: births * dalys", "cost^2; effect: dalys^2")
    assert "does not say whether its cost and effect are per person or in total" in north(text)


@pytest.mark.slow
def test_results_come_before_methods_and_formulas_come_last():
    card = modelspec.load(SPECS / "pph_oxytocin.mspec").card(where={"country": "Peru"})
    wanted = ["Summary", "Results", "Structure", "Parameters", "Technical annex: formulas"]
    assert [h for h in re.findall(r"(?m)^## (.*)", card) if h in wanted] == wanted
    assert "`" not in card.partition("## Technical annex")[0].replace("```", "")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "pages"), [("c.html", html_pages), ("c.docx", word_pages)])
def test_perus_first_page_in_spanish_is_one_printed_page(name, pages):
    loaded = modelspec.load(SPECS / "pph_oxytocin.mspec")
    settings = {"lang": "es", "where": {"country": "Perú"}, "psa": True, "draws": 100}
    Path(name).write_bytes(loaded.card_files(name, **settings)[Path(name)])
    first, second, *_ = pages(Path(name))
    for words in (
        "Perú",
        "Qué se propone",
        "evita 68,2 AVAD",
        "ahorra 67.480 USD",
        "Supuestos",
    ):
        assert words in first
    assert "154.000" in first and "Limitaciones:" in first and "Limitaciones:" not in second
