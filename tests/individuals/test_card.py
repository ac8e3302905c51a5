"""The card of a simulated model says what it is, and claims no more than the simulation supports."""

import re
from pathlib import Path

import pytest

import modelspec
from modelspec.analysis.curves import curves_to_draw, describe_curves
from modelspec.analysis.dynamics import dynamics
from modelspec.analysis.node_values import node_values
from modelspec.backends.engine.individuals.simulation import Simulation
from tests.support import SPECS

PATIENTS = "id,weight,age,earlier\na,7,55,0\nb,11,64,1\nc,13,71,3\n"
ATTACKS = """
model "Attacks" { currency: USD; discount: 3%; individuals: 2_000 }
source registry "A registry"
table patients = "patients.csv" by id { label: "Patients"; source: registry; totals: none }
param hr: ratio = 0.4 ~ lognormal(se: 0.05) { label: "Hazard ratio"; source: registry }
person who ~ pick(patients.weight, over: id) { label: "Patient" }
person frailty ~ lognormal(meanlog: -0.18, sdlog: 0.6) { label: "Frailty" }
person adherence ~ uniform(min: 0.6, max: 1) { label: "Adherence"; assumed: true }
let age = patients.age[id: who]
let usual_curve = exponential_curve(rate: 0.03) { source: registry }
let own_curve = apply_hr(usual_curve, frailty)
outcome cost: USD { categories: drug, care }
outcome qaly: qaly
markov life(treated) {
  cycle: 1 year; horizon: (80 - age) * 1 year; count: end; start: living
  track attacks = patients.earlier[id: who] { label: "Attacks so far" }
  state living {
    cost.drug += treated * 400 per year; qaly += 0.9 - 0.1 * min(attacks, 5) per year
    -> dead: risk(own_curve, at: time)
    attack: 0.2 * (if treated then hr else 1) { set attacks = attacks + 1; cost.care += 500; -> living }
    -> living: rest
  }
  state dead: death
}
strategy usual { -> life(treated: false) }
strategy test {
  positive: 0.3 { takes: adherence { -> life(treated: true) }; refuses: rest { -> life(treated: false) } }
  negative: rest { -> life(treated: false) }
}
decision { cost: cost; effect: qaly; threshold: 50_000 }
"""
# Each strategy pays for a toss of its own coin. So an increment of such an outcome has the variance
# 2 * 0.25 * amount^2, which over 5,000 individuals gives an error of a hundredth of the amount.
COINS = """
model "Coins" {{ currency: USD; discount: 0%; individuals: 5_000 }}
dim region = "north", "south"
param price: USD = {price} ~ gamma(se: 1) {{ assumed: true }}
param benefit = {benefit} {{ assumed: true }}
outcome cost: USD
outcome qaly: qaly
tree first {{ heads: 0.5 {{ qaly += 1; cost += 1_000 }}; tails: rest {{ cost += 0 }} }}
tree second {{ up: 0.5 {{ qaly += 1; cost += 1_000 }}; down: rest {{ cost += 0 }} }}
strategy usual {{ -> first }}
strategy new {{ cost += price; qaly += benefit; -> second }}
decision {{ cost: cost; effect: qaly; threshold: 10_000 }}
{more}
"""


def coins(model, price=1_000, benefit=0.5, more=""):
    return model(COINS.format(price=price, benefit=benefit, more=more))


def section(card, heading):
    return card.partition(f"## {heading}\n")[2].partition("\n## ")[0].replace("\xa0", " ")


@pytest.fixture
def attacks(model):
    return model(ATTACKS, patients=PATIENTS)


def test_it_describes_the_simulation_and_its_individuals(attacks):
    card = attacks.card(seed=7, cheers=True)
    assert "Microsimulation; Decision tree; Individual-level" in section(card, "The model")
    assert "2,000, with the random seed 7" in section(card, "The model")
    timing = section(card, "Timing and discounting")
    assert "the same random numbers" in timing and "changes when that cycle ends" in timing
    assert "a horizon of their own: (80 - age)" in timing
    rows = section(card, "What differs between individuals")
    assert re.search(r"`who`.*`patients.weight`.*`patients.age`, `patients.earlier`.*\[1\\\]", rows)
    assert "| `uniform(min: 0.6, max: 1)` | Assumed |" in rows
    assert "Attacks so far `attacks` | life | `patients.earlier[id: who]`" in rows
    summary = section(card, "Summary")
    assert "without evidence:** Adherence." in summary and "given for:** Frailty." in summary
    assert re.search(r"living › attack .*`set attacks = attacks \+ 1`", card)
    assert re.search(r"\| 22\\\. .*What differs between individuals", card)
    assert "All inputs together" not in card


def test_what_differs_between_individuals_has_no_number(attacks):
    card = attacks.card()
    structure = section(card, "Structure")
    assert set(re.findall(r'-->\|"(.*)"\|', structure)) == {
        *("varies by person", "30#37;", "70#37;", "100#37;")
    }
    assert "USD" not in structure and "Costs and effects are left out" in structure
    assert "| `patients.age[id: who]` | Differs between individuals |" in card
    curves = section(card, "Survival curves")
    assert re.search(r"`own_curve` \| Each individual has their own", curves)
    assert re.findall(r"\| (\w+ curve) \| ([\d.]+)", curves.replace("\\_", " ")) == [
        ("usual curve", "23.1")  # log(2) / 0.03
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("lang", "word"), [("en", "cohort"), ("es", "cohorte"), ("pt", "coorte")])
def test_no_sentence_or_picture_speaks_of_a_cohort(attacks, lang, word):
    files = attacks.card_files("card.md", plots="pictures", lang=lang, cheers=True)
    assert any("trace" in path.name for path in files)
    assert not [path for path, content in files.items() if word.encode() in content.lower()]


def test_a_chance_that_everyone_shares_keeps_its_range(model):
    text = """
    model "M" { discount: 0%; individuals: 50 }
    outcome years: life_years
    markov m {
      cycle: 1 year; horizon: 4 years; count: end; start: well
      state well { years += 1 per year; -> ill: 0.1 * cycle; -> well: rest }
      state ill { -> dead: 0.05 * state_cycle; -> ill: rest }
      state dead: death
    }
    strategy only { -> m }
    """
    card = model(text).card()
    assert 's0 -->|"10 to 40#37;"| s1' in card and 's1 -->|"5 to 20#37;"| s2' in card


def test_figures_are_rounded_to_their_errors(model):
    more = """indicator gained = incremental(qaly) { headline: true }
    card { summary: "It gains {gained[strategy: \\"new\\"]} in all." }"""
    summary = section(coins(model, more=more).card(), "Summary")
    assert re.search(r"gains 0\.\d{3} QALYs and costs [\d,]+ USD more", summary)
    assert re.search(r"\| QALYs gained \| 0\.\d{3,4} ± 0\.0(10|099) \|", summary)
    assert re.search(r"\| Net cost \(USD\) \| [\d,.]+ ± (10|9\.9) \|", summary)
    assert re.search(r"\| gained \| 0\.\d{3,4} ± 0\.0(10|099) \|", summary)
    assert re.search(r"It gains 0\.\d{3,4} ± 0\.0(10|099) in all", summary)
    assert (
        "simulating 5,000 people" in summary and "the ratio could well be anything from" in summary
    )
    assert "new is preferred" in summary


def test_a_close_call_has_no_winner(model):
    card = coins(model, price=5_000, more="scenario cheap { price = 10 }").card()
    summary = section(card, "Summary")
    assert not re.search("(new|usual) is preferred", card) and "referred strategy" not in summary
    assert "more people must be simulated" in summary and "W716" in summary


def test_a_gain_within_chance_has_no_ratio(model):
    summary = section(coins(model, benefit=0).card(), "Summary")
    assert "no difference to health that can be told from chance" in summary
    assert "gives no reliable ratio" in summary and "unclear (within chance)" in summary
    assert "That is" not in summary and "better, at no more cost" not in summary


def test_a_rare_event_that_nobody_had_leaves_the_choice_open(model):
    text = """
    model "Rare" { currency: USD; discount: 0%; individuals: 200 }
    outcome cost: USD
    outcome qaly: qaly
    person years ~ uniform(min: 20, max: 40)
    strategy usual { cost += 2; qaly += years }
    strategy new { cost += 1; dies: 0.00001 { qaly += 0 }; lives: rest { qaly += years } }
    decision { cost: cost; effect: qaly; threshold: 50_000 }
    """
    card = model(text).card()  # in truth `new` loses 15 USD of health to save 1
    assert "new is preferred" not in card and "too close to tell apart" in card
    assert "“± ?” marks a figure whose error is unknown" in section(card, "Summary")
    card = model(text.replace("qaly += years", "qaly += 30")).card()  # with no error at all
    assert "too close to tell apart" in card
    # Where the results differ for other reasons too, only the warning tells of the event.
    card = model(
        text.replace("lives: rest { qaly += years", "lives: rest { qaly += 2 * years")
    ).card()
    assert re.search(r"The answer.*Take this with care: too few people", card)


def test_a_scenario_or_an_input_that_leads_to_a_close_call_is_not_said_to_hold(model):
    card = coins(model, price=4_150, more="scenario dear { price = 5_000 }").card()
    summary = section(card, "Summary")
    assert "new is preferred" in summary and "too close to call in these scenarios: dear" in summary
    assert "same throughout" not in summary


def test_a_change_in_the_budget_within_chance_is_no_rise_or_fall(model):
    more = "budget { years: 2; cost: cost; starting: 100; without: usual; with: new }"
    assert "cannot be told from chance" in section(
        coins(model, price=1, more=more).card(), "Summary"
    )
    assert re.search(
        r"increases spending by [\d,]+ ± ", section(coins(model, more=more).card(), "Summary")
    )


def test_a_users_template_still_says_that_the_figures_are_simulated(model):
    Path("own.md.jinja").write_text('# Ours\n\nQALYs: {{ result("qaly", strategy="usual") }}\n')
    card = coins(model).card(template="own.md.jinja").replace("\xa0", " ")
    assert card.startswith("# Ours\n\n> The figures come from simulating 5,000 people")
    assert re.search(r"QALYs: 0\.\d{4} ± 0\.0071", card)  # 0.5 / sqrt(5,000)


@pytest.mark.slow
def test_the_command_takes_a_number_and_a_seed(cli):
    spec, flags = SPECS / "sumatriptan.mspec", ["--individuals", "300", "--seed", "5"]
    assert cli("card", spec, *flags, "-o", "card.md").exit_code == 0
    card = Path("card.md").read_text(encoding="utf-8")
    assert "300, with the random seed 5" in card and "All inputs together" not in card
    assert "can fail by chance alone" in section(card, "Summary") and "as written" not in card
    assert card == modelspec.load(spec, individuals=300, seed=5).card()
    assert cli("card", spec, *flags, "--check", "card.md").exit_code == 0
    assert cli("card", spec, *flags[:2], "--check", "card.md").exit_code == 1


def test_the_draws_have_the_same_seed(model):
    card = coins(model).card(psa=True, draws=5, seed=3)
    assert "5,000, with the random seed 3" in card and "The random seed was 3." in card
    assert "All inputs together" in card


def test_each_label_has_its_card(model):
    by_region = 'by region ("north": 1_000, "south": 9_000)'
    files = coins(model, price=by_region).card_files("card.md", each="region")
    north, south = (section(content.decode(), "Summary") for content in files.values())
    assert "new is preferred" in north and "usual is preferred" in south


def test_a_picked_dimension_has_no_card_for_each_label(attacks):
    with pytest.raises(modelspec.ModelError, match="each individual has one label of `id`"):
        attacks.card_files("card.md", each="id")


def test_describing_the_structure_and_the_curves_simulates_nobody(model, monkeypatch):
    loaded = model(ATTACKS.replace("(80 - age)", "9"), patients=PATIENTS)
    monkeypatch.delattr(Simulation, "run")
    with loaded._asking(None, None) as (request, _):
        assert node_values(request, lambda _: False).transitions["life"].variants
        assert describe_curves(request).in_use and curves_to_draw(request).named
        assert not dynamics(request).own_horizons
