"""The budget on a card."""

import pytest

from tests.commands.test_budget_reports import DRAWN, NO_DECISION, REGIONS, SIMPLE


def section(card, heading):
    return card.split(f"\n## {heading}\n")[1].split("\n## ")[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lang", "heading", "words"),
    [
        ("en", "Summary", "by 53,940 USD in total, undiscounted. Spending goes from 63,000 USD"),
        ("es", "Resumen", "en 2027–2029, la incorporación aumenta el gasto en 53.940 USD"),
        ("pt", "Resumo", "em 2027–2029, a incorporação aumenta o gasto em 53.940 USD"),
    ],
)
def test_the_summary_has_a_sentence(model, lang, heading, words):
    assert words in section(model(SIMPLE).card(lang=lang), heading)


@pytest.mark.slow
def test_a_saving_is_called_one(model):
    # With a free drug, each of 206 years on it saves 50, and each of 122 starts costs 20.
    assert "adoption saves 7,860 USD" in model(NO_DECISION).card({"price": 0})


@pytest.mark.slow
def test_each_label_has_its_sentence(model):
    summary = section(model(REGIONS).card(), "Summary")
    assert "north: in 2027–2029, adoption increases spending by 53,940 USD" in summary
    assert "south: in 2027–2029, adoption increases spending by 106,340 USD" in summary


@pytest.mark.slow
def test_all_of_the_budget_is_in_its_own_section(model):
    card = model(DRAWN).card(dsa=True, psa=True, draws=100)
    budget = section(card, "Budget impact")
    for text in (
        "in cohorts that are 1 year apart",
        "| Share with adoption: New | `uptake * (1 + elapsed)` |",
        "| Share with adoption: usual | the rest |",
        "| · New | 20.0% | 40.0% | 60.0% | 39.4% |",
        "| **Budget impact** | **5,940** |",
        "| · Drug | 6,600 | 18,600 | 36,600 | 61,800 |",
        "| Cheap | 3,740 | 10,100 | 19,500 | 33,340 |",
        "Base case: 53,940.",
        "| Budget impact | Total |",
    ):
        assert text in budget
    assert "The 95% interval of the impact is" in section(card, "Summary")
    for heading in ("Results", "Scenarios", "Uncertainty"):
        assert "udget" not in section(card, heading)


@pytest.mark.slow
def test_the_section_has_its_pictures(model):
    files = model(NO_DECISION).card_files("card.md", plots="pictures", dsa=True)
    assert {"budget", "tornado_budget"} <= {path.stem for path in files}


def test_a_spec_without_a_budget_has_no_such_section(model):
    assert "udget" not in model(SIMPLE[: SIMPLE.index("budget {")]).card()
