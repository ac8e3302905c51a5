"""Two things with one label are both shown, and can be told apart."""

import re
from pathlib import Path

import openpyxl
import pytest

from modelspec.report.titles import with_names
from tests.support.diagrams import mermaids

TWINS = """
    model "Twins" { discount: 0% }
    dim one = "x", "y" { label: "Same" }
    dim two = "x", "y" { label: "Same" }
    param p = by one ("x": 1, "y": 2) * by two ("x": 1, "y": 3) { label: "Same" }
    param q = 5 ~ gamma(se: 1) { label: "Same" }
    param r = 7 { label: "Same" }
    outcome cost: USD { label: "Same" }
    outcome fees: USD { label: "Same" }
    outcome life: qaly
    markov m { cycle: 1 year; horizon: 1 year; count: end; start: well
      state well "Same" { -> ill }; state ill "Same" { life += 1 per year } }
    strategy a "Same" { cost += q; fees += 1 }
    strategy b "Same" { cost += 2 * q + r; fees += 2
      left: 50% { label: "Same"; -> m }; right: rest { label: "Same"; life += 0.5 } }
    strategy c "Same" { cost += 100; life += 0.8 }
    decision { cost: cost; effect: life; threshold: 50 }
    indicator grid = p
    scenario low "Same" { r = 1 }
    scenario high "Same" { r = 9 }
    scenario usual "Base case" { r = 8 }
"""


def section(card, heading):
    return card.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


def test_groups_tell_two_indicators_apart(model):
    loaded = model("""
        indicator a = 100 { label: "Life years saved"; group: "Undiscounted" }
        indicator b = 10 { label: "Life years saved"; group: "Discounted" }
    """)
    results = section(loaded.card(), "Results")
    assert "| Life years saved (Undiscounted) | 100 |" in results
    assert "| Life years saved (Discounted) | 10 |" in results
    loaded.evaluate().save("r.xlsx")
    assert list(openpyxl.load_workbook("r.xlsx")["Indicators"].values)[1:] == [
        ("a", "Life years saved", 100),
        ("b", "Life years saved", 10),
    ]


@pytest.mark.parametrize(
    ("first", "second", "lang"),
    [
        ('{ label: "X" }', '{ label: "X" }', "en"),
        ('{ label: "X"; group: "G" }', '{ label: "x "; group: "G" }', "en"),
        ('{ label: "A"; label.es: "X" }', '{ label: "B"; label.es: "X" }', "es"),
        ('{ label: "A"; label.pt: "X" }', '{ label: "X" }', "pt"),
        ('{ label: "b" }', "", "en"),
        ('{ label: "X (days)" }', '{ label: "X"; unit: "days" }', "en"),
    ],
)
def test_however_they_come_to_share_it(model, first, second, lang):
    card = model(f"indicator a = 100 {first}\nindicator b = 10 {second}").card(lang=lang)
    found = dict(re.findall(r"(?m)^\| (.*) \| (\d+) \|$", card))
    assert list(found.values()) == ["100", "10"] and "(a)" in next(iter(found))


def test_every_sort_of_thing(model):
    card = model(TWINS).card(dsa=True, psa=True, draws=5)
    results = section(card, "Results")
    assert "| Name | Same (a) | Same (b) | Same (c) |" in results
    assert "| Same (cost) (USD) | 5 | 17 | 100 |" in results
    assert "| Same (fees) (USD) | 1 | 2 | 0 |" in results and "| Same (two) | x | y |" in results
    assert "Same (b) is preferred" in section(card, "Summary")
    for name in ("well", "ill", "left", "right"):
        assert f"Same ({name})" in "".join(mermaids(card))
    for title in ("Same (low)", "Same (high)", "Base case (usual)"):
        assert f"| {title} |" in section(card, "Scenarios")
    for name in ("q", "r"):
        assert f"| Same ({name}) |" in section(card, "Uncertainty")


def test_inputs_in_the_annex(model):
    loaded = model("""
        dim k = 1, 2, 3, 4, 5
        param a = k * 10 { label: "Same" }
        let b = k * 100 { label: "Same" }
    """)
    assert "| k | Same (a) | Same (b) |\n| --- | --: | --: |\n| 1 | 10 | 100 |" in loaded.card()


@pytest.mark.slow
def test_in_pictures(model):
    model(TWINS).evaluate().save_plots("p")
    plane = Path("p/plane.svg").read_text(encoding="utf-8")
    assert all(f"Same ({name})" in plane for name in "abc")


def test_a_title_with_a_name_added_may_meet_a_third():
    assert with_names(["X", "X", "X (a)"], ["a", "b", "c"]) == ["X (a)", "X (b)", "X (a) (c)"]
