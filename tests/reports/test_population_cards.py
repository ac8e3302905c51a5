"""Cards of open populations, dynamic models and chains of models, and their outcomes by year."""

import re

import pytest

from tests.support import exactly

FEVER = """
model "Fever" { people: 1_000; discount: 0% }
dim age = "young", "old"
dim other = "young", "old"
table t = "t.csv" by age
param contacts = by age ("young": 0.7, "old": 0.3)
outcome cases: count
markov early {
  cycle: 1 month; horizon: 2 years; count: end
  start: by state ("well": rest, "ill": 1%)
  arrivals: by state ("well": t.births)
  let share = headcount(ill) / headcount(well, ill)
  state well "Well" { -> ill: contacts * MEETS; -> dead: 0.01; -> well: rest }
  state ill "Ill" { cases += 1 on entry; -> well: 0.5; -> ill: rest }
  state dead: death
  next: late(0.02)
}
markov late(risk) {
  cycle: 1 year; horizon: 3 years; count: end; start: dead
  state well { -> ill: risk; -> well: rest }
  state ill { cases += 1 on entry; -> well: rest }
  state dead: death
}
strategy usual { -> early }
"""
MIXING = "mean(share[age: other], over: other)"


@pytest.fixture
def fever(model):
    def load(meets="share", more=""):
        return model(FEVER.replace("MEETS", meets) + more, t="age,births\nyoung,10\nold,2\n")

    return load


@pytest.mark.slow
def test_arrivals_and_feedback_are_in_words_and_in_the_diagram(fever):
    card = fever().card()
    assert (
        "**Size of the population:** 1,000 people at the start, and 48 to 240 who join, depending on age"
        in card
    )
    assert "Markov cohort model; dynamic; open population" in card
    assert "join these states: Well: `t.births`." in card and 'a0[/"Arrivals"/] ==> s0' in card
    assert "in its states: Well → Ill. So" in card and "counted are: Well and Ill." in card
    assert re.findall(r"(s\d) -\.->\|.*\| (s\d)", card) == [("s0", "s1")]
    assert " mix" not in card
    page = fever().card(html=True)
    assert page.count('stroke-dasharray="6 4"') == 1 and ">Arrivals</text>" in page


@pytest.mark.slow
def test_a_later_model_has_no_start_of_its_own_unless_it_is_entered(fever):
    card = fever().card()
    assert "| Everyone, at the horizon |  |  | late `(risk: 0.02)` |" in card
    assert "3 cycles of 1 year. People come into it at the horizon of “early”" in card
    assert "“early” and “late” cover a horizon of 5 years" in card and "start again" in card
    assert (
        "People start in dead" not in card and "| young | Ill | " in card.partition("by state")[2]
    )
    both = fever(more="strategy direct { -> late(0) }")
    assert "People start in dead. People come into it" in both.card()
    alone = both.card(where={"strategy": "direct"})
    assert "People start in dead. A state" in alone and "early" not in alone.partition("## Data")[0]


@pytest.mark.slow
def test_a_card_of_one_group_has_the_inputs_of_all_that_mix(fever):
    mixed, apart = (fever(x).card(where={"age": "young"}) for x in (MIXING, "share"))
    assert "these results rest on the inputs of all of them" in mixed
    assert "young: 0.7; old: 0.3" in mixed and re.search(r"\| old \| 2 \|", mixed)
    assert "**Size of the population:** 1,000 people at the start, and 240 who join\n" in mixed
    assert "rest on the inputs" not in apart and "0.3" not in apart


@pytest.mark.slow
@pytest.mark.parametrize("meets", [MIXING, "share"])
def test_a_warning_of_another_group_stays_only_if_the_groups_mix(model, meets):
    doubtful = 'expected_vials(1, vial: 50, mean: 70, sd: by age ("young": 10, "old": 90))'
    text = FEVER.replace("+= 1 on", f"+= {doubtful} on").replace("MEETS", meets)
    card = model(text, t="age,births\nyoung,10\nold,2\n").card(where={"age": "young"})
    assert ("It arose at other labels (age: old)" in card) == (meets == MIXING)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lang", "said"),
    [
        ("es", "1.000 personas al inicio y 240 que ingresan después"),
        ("pt", "1.000 pessoas no início e 240"),
    ],
)
def test_other_languages(fever, lang, said):
    card = fever(MIXING).card(lang=lang, where={"age": "young"})
    assert said in card and not re.search(
        r"\b(people|Arrivals|depend|the)\b", card.replace("\\", "")
    )


def test_a_column_that_only_people_reads_is_an_input(model):
    loaded = model(
        """model "M" { people: t.size }
        table t = "t.csv" by age
        param p = 2
        outcome visits: count
        strategy usual { visits += p }""",
        t="age,size\nyoung,123\nold,456\n",
    )
    assert "| age | size |" in loaded.card().partition("## Annex")[2]
    assert "they are not parameters: t.size" in str(loaded.dsa())
    assert "present | Results, by age" in loaded.card(cheers=True)


def test_years_and_states_count_arrivals_and_go_on_into_the_next_model(model):
    found = model("""
        model "M" { people: 100; discount: 0% }
        outcome cost: USD
        markov early {
          cycle: 6 months; horizon: 18 months; count: start; start: well
          arrivals: by state ("well": 10)
          state well { cost += 1 on entry; cost += 2 per year; -> well: rest }
          next: late
        }
        markov late {
          cycle: 1 year; horizon: 2 years; count: start
          arrivals: by state ("new": 5)
          state well { cost += 1_000 on entry; cost += 4 per year; -> well: rest }
          state new { cost += 3 on entry; -> new: rest }
        }
        strategy usual { -> early }
    """).evaluate(by=["state", "year"])
    cost = found["cost"].sel(strategy="usual")
    # 110, 120 and then 130 are well. The later model's years run from 1.5 to 3.5.
    well = [120 + 110 + 120, 10 + 130 + 130 * 2, 130 * 4, 130 * 2]
    assert cost.sel(state="well").values.tolist() == exactly(well)
    assert cost.sel(state="new").values.tolist() == exactly([0, 15, 15, 0])
    assert "for 100 people at the start, and 40 who join" in " ".join(str(found).split())
