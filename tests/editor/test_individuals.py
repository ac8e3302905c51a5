"""Persons, tracks and `set`s, as an editor gets them."""

import pytest

from tests.support.diffs import edited
from tests.support.editors import CURSOR

pytestmark = pytest.mark.asyncio(loop_scope="module")

# Simulating so many would take hours.
MODEL = """model "M" { discount: 0%; individuals: 1_000_000_000 }
dim id = 1 to 2
param p: probability = 10%
outcome cost: USD
person who ~ pick(by id (1: 1, 2: 3), over: id)
person frailty ~ lognormal(meanlog: 0, sdlog: p) { label: "Frailty" }
let risk = min(1, p * frailty)
tree relapse { set n = 0; -> well }
markov life {
  cycle: 1 year; horizon: 50 years; count: start; start: well
  track n = who { label: "Attacks" }
  state well {
    cost += 600 * n per year
    attack: risk { set n = n + 1; -> well }
    other: rest { -> relapse }
  }
}
strategy usual { -> life }
indicator twice = 2 * p
indicator doubled = 2 * cost
expect twice == 0.2
expect cost < 0
"""


@pytest.fixture
def at(editor):
    """Opens the model, with the cursor where the mark stands in a piece of its text."""

    def place(marked="", edits=None):
        text, piece = edited(MODEL, edits or {}), marked.replace(CURSOR, "")
        assert not marked or text.count(piece) == 1
        return editor.type(text.replace(piece, marked))

    return place


@pytest.mark.parametrize(
    ("marked", "said"),
    [
        ("p * frai‸lty", ["person frailty ~ lognormal(", "**Frailty**", "once for each"]),
        ("600 * n‸", ["track n = who\n", "**Attacks**", "at the end of a cycle"]),
        ("set n‸ = 0", ["track n = who\n"]),
        ("pi‸ck", ["pick(weights:, over:)", "in proportion to"]),
        ("param p‸", ["**Value:** 10%"]),
    ],
)
async def test_hover(at, marked, said):
    text = await at(marked).hover()
    assert [own for own in said if own not in text] == [], text


@pytest.mark.parametrize(
    ("marked", "offered", "withheld"),
    [
        ("who ~ ‸pick", {"pick", "gamma", "resample"}, {"dirichlet", "multinormal"}),
        ("lognormal(‸meanlog", {"meanlog:", "p", "who"}, {"se:"}),
        ("over: ‸id", {"id"}, {"p"}),
        ('{ ‸label: "Frailty"', {"unit", "source"}, {"range", "dsa"}),
        ('{ ‸label: "Attacks"', {"unit", "source"}, {"set", "cost"}),
        ("0%; ‸individuals", {"individuals"}, set()),
        ("‸person who", {"person"}, {"track", "set"}),
        ("‸track n", {"track", "state"}, {"set"}),
        ("‸cost += 600", {"set", "let"}, {"track"}),
        ("usual { ‸-> life", {"let"}, {"set"}),
        ("set ‸n = n", {"n"}, {"p", "risk", "who"}),
        ("set ‸n = 0", {"n"}, {"p"}),
        ("set n = ‸n + 1", {"n", "p", "frailty"}, set()),
        ("twice = ‸2", {"p"}, {"n"}),
    ],
)
async def test_completion(at, marked, offered, withheld):
    found = (await at(marked).completions()).keys()
    assert offered <= found and withheld.isdisjoint(found)


async def test_a_persons_distribution_shows_only_the_forms_that_it_takes(at):
    shown = (await at("lognormal(‸meanlog").signature()).signatures
    assert [usage.label for usage in shown] == [
        "lognormal(meanlog:, sdlog:)",
        'lognormal(lower:, upper:, fit: "interval")',
    ]


async def test_the_outline_has_persons_and_tracks(at):
    entries = {entry.name: entry for entry in await at().outline()}
    assert entries["frailty"].detail == "person: Frailty"
    assert [entry.detail for entry in entries["life"].children] == ["track: Attacks", "state"]


@pytest.mark.parametrize(
    ("marked", "edits"),
    [
        ("set n‸ = n", {" n ": " x "}),
        ("n = wh‸o", {"who": "x"}),
    ],
)
async def test_renaming(at, marked, edits):
    assert await at(marked).renamed("x") == {"m.mspec": edited(MODEL, edits)}


async def test_nothing_that_needs_individuals_is_shown_or_judged(at):
    assert await at().problems() == []
    unrun = "not run here: use `modelspec check`"
    assert await at().hints() == {
        "indicator twice = 2 * p": "= 0.2",
        "expect twice == 0.2": "✓ holds",
        "expect cost < 0": unrun,
    }
    assert "simulated individuals" in await at("indicator doub‸led").hover()


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ({"= 10%": "= 110%"}, "E603"),
        ({"twice == 0.2": "twice == 0.3"}, "E609"),
        ({"twice = 2 * p": "twice = 2 * frailty"}, "E214"),
        ({"600 * n": "600 * m"}, "E201"),
        ({"600 * n": "600 * "}, "E102"),
        ({"track n = who": "track n = "}, "E102"),
        ({"~ lognormal": "= lognormal"}, "E102"),
    ],
)
async def test_a_mistake_is_marked_once(at, edits, expected):
    assert [code for code, _ in await at(edits=edits).problems()] == [expected]


async def test_the_checks_of_time_still_speak(at):
    edits = {
        "cycle: 1 year": "cycle: 1 month",
        "min(1, p * frailty)": "rate_to_prob(0.1 * frailty)",
    }
    assert [code for code, _ in await at(edits=edits).problems()] == ["W403"]


async def test_a_person_whose_reader_has_a_mistake_is_not_called_unread(at):
    problems = await at(edits={"p * frailty": "p * * frailty"}).problems()
    assert [code for code, _ in problems] == ["E102"]


async def test_a_state_can_be_renamed(at):
    assert await at("state we‸ll").renamed("fit") == {"m.mspec": MODEL.replace("well", "fit")}


async def test_a_partition_and_a_target_that_need_individuals_are_left_alone(at):
    more = """partition s {
  cycle: 1 year; horizon: 50 years; count: start; crossing: cap
  state a { until: exponential_curve(rate: frailty); cost += 1 per year }
  state b { until: exponential_curve(rate: 1) }
  state c: death
}
strategy other { -> s }
target seen = 30 ~ poisson(mean: cost[strategy: "usual"])
scenario high { p = 20% }
"""
    editor = at(edits={"indicator twice": f"{more}indicator twice"})
    assert await editor.problems() == []
    assert (await editor.hints())["indicator twice = 2 * p"] == "= 0.2"
