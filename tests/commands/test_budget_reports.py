"""A budget in every report, against a model small enough to add up by hand."""

import csv
import io
import json
import pickle
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure

import modelspec
from modelspec.report.labeller import Labeller

# Nobody dies. 110, 100 and 100 people start, of whom 22, 40 and 60 get the new drug once it is adopted.
SIMPLE = """
    model "Simple" { discount: 10% }
    param price: USD = 300 { range: 200, 400 }
    param uptake: probability = 20% { range: 10%, 30% }
    param eligible = 100 { range: 50, 150 }
    param utility: utility = 0.9 { range: 0.85, 0.95 }
    outcome cost: USD {
      label: "Cost"; label.es: "Costo"
      categories: drug = "Drug", care = "Care"; categories.es: drug = "Fármaco", care = "Atención"
    }
    outcome qalys: qaly
    markov m(drug, care, u) {
      cycle: 1 year; horizon: 5 years; count: start; start: well
      state well { cost.drug += drug per year; cost.care += care per year; qalys += u per year }
    }
    strategy usual { -> m(0, 100, 0.8) }
    strategy new "New" { label.es: "Nueva"; cost += 20; -> m(price, 50, utility) }
    decision { cost: cost; effect: qalys; threshold: 5_000 }
    budget {
      cost: cost; years: 3; first_year: 2027
      starting: 10; entering: eligible; every: 1 year
      without: usual
      with: by strategy ("usual": rest, "new": uptake * (1 + elapsed))
    }
    scenario cheap "Cheap" { price = 200 }
"""
WITHOUT, WITH, IMPACT = [11_000, 21_000, 31_000], [16_940, 37_300, 62_700], [5_940, 16_300, 31_700]
TOTAL, YEARS_ON_NEW = 53_940, 22 + 62 + 122
NO_DECISION = re.sub(r"decision \{.*\}", "", SIMPLE)
DRAWN = (
    SIMPLE.replace("300 { range: 200, 400 }", "300 ~ gamma(se: 30)")
    .replace("20% { range: 10%, 30% }", '20% ~ uniform(10%, 30%) { group: "Market" }')
    .replace("0.9 { range: 0.85, 0.95 }", "0.9 ~ beta(se: 0.05)")
)
# Twice as many are eligible in the south, and as many start at the outset.
REGIONS = SIMPLE.replace(
    "param eligible = 100 { range: 50, 150 }",
    'dim region = "north", "south"\nparam eligible = by region ("north": 100, "south": 200)',
).replace("starting: 10", "starting: repeat(10, over: region)")


def lines(text):
    """Each line of a report, as its cells."""
    return [re.split(r" {2,}", line.strip()) for line in str(text).splitlines()]


def assert_close(found, expected):
    np.testing.assert_allclose(np.asarray(found), expected, rtol=1e-12)


def test_eval_prints_the_budget_by_year_category_and_treatment(model):
    printed = str(model(SIMPLE).evaluate())
    assert "Budget impact: undiscounted totals by year (USD)" in printed
    for row in (
        ["Spending", "2027", "2028", "2029", "Total"],
        ["Without adoption", "11,000", "21,000", "31,000", "63,000"],
        ["With adoption", "16,940", "37,300", "62,700", "116,940"],
        ["Budget impact", "5,940", "16,300", "31,700", "53,940"],
        ["Cumulative impact", "5,940", "22,240", "53,940"],
        ["· care", "-1,100", "-3,100", "-6,100", "-10,300"],
        ["· new", "8,140", "22,500", "43,900", "74,540"],
        ["· new", "22", "40", "60", "122"],
        ["With adoption", "110", "100", "100", "310"],
    ):
        assert row in lines(printed)
    assert "Other values" not in printed


@pytest.mark.parametrize(("every", "is_uneven"), [("1 week", True), ("1 month", False)])
def test_a_note_says_why_some_years_have_more_starters(model, every, is_uneven):
    printed = str(model(SIMPLE.replace("every: 1 year", f"every: {every}")).evaluate())
    assert ("does not divide a year evenly" in printed) == is_uneven


def test_programs_get_every_number_with_no_further_column(model):
    found = model(SIMPLE).evaluate()
    expected = {
        "budget_without": WITHOUT,
        "budget_with": WITH,
        "budget_impact": IMPACT,
        "cumulative(budget_impact)": np.cumsum(IMPACT),
        "total(budget_impact)": [TOTAL],
        "budget_with(cost.drug)": [6_600, 18_600, 36_600],
        "budget_without(cost.drug)": [0, 0, 0],
        "budget_impact(cost.other)": [440, 800, 1_200],
        "by_strategy(budget_impact)": [-2_200, -6_200, -12_200, 8_140, 22_500, 43_900],
        "starters(budget_with)": [88, 60, 40, 22, 40, 60],
    }
    rows = list(csv.DictReader(io.StringIO(found.render("csv"))))
    assert list(rows[0]) == ["name", "strategy", "budget_year", "value"]
    saved, copy = json.loads(found.render("json"))["results"], pickle.loads(pickle.dumps(found))
    for name, values in expected.items():
        assert_close([float(row["value"]) for row in rows if row["name"] == name], values)
        assert_close([row["value"] for row in saved if row["name"] == name], values)
        assert_close(copy[name].values.ravel(), values)
    assert_close(
        found.to_xarray()["starters(budget_with)"].sel(strategy="new", budget_year=2028), 40
    )


def test_a_formula_that_is_shown_keeps_its_name(model):
    text = SIMPLE + "fn total(x) = 7"
    found = model(text).evaluate(show="total(budget_impact)")
    assert float(found["total(budget_impact)"]) == 7
    assert_close(found["total(budget_impact)_"], TOTAL)


def test_where_narrows_what_is_shown_and_never_a_sum(model):
    found = model(SIMPLE).evaluate(where={"budget_year": 2028, "strategy": "new"})
    assert ["Budget impact", "16,300", "53,940"] in lines(found)
    assert ["Cumulative impact", "22,240"] in lines(found)
    assert ["With adoption", "100", "310"] in lines(found)
    assert ["Spending", "2028", "Total, 2027–2029"] in lines(found)
    assert found["by_strategy(budget_with)"].labels == {
        "strategy": ("new",),
        "budget_year": ("2028",),
    }
    said = " ".join(str(found).split())
    assert "include every treatment" in said
    assert "include the years that are not shown" in said


def test_each_label_of_a_further_dimension_has_its_own_budget(model):
    loaded = model(REGIONS)
    found = loaded.evaluate()
    assert ["north", "Budget impact", "5,940", "16,300", "31,700", "53,940"] in lines(found)
    assert ["south", "Without adoption", "21,000", "41,000", "61,000", "123,000"] in lines(found)
    assert "by year (USD) (region: south)" in str(loaded.evaluate(where={"region": "south"}))


def test_a_budget_has_no_pooled_label(model):
    text = REGIONS.replace("5_000 }", "5_000; subgroups: region; weights: eligible }")
    loaded, where = model(text.replace("m(price,", "m(price + eligible,")), {"region": "pooled"}
    for report in (loaded.evaluate(where=where), loaded.psa(draws=2, where=where)):
        assert "With adoption" not in str(report)
        assert "a separate budget for each region" in str(report)
        report.save("pooled.xlsx")
    assert "Budget impact" not in str(loaded.dsa(where=where))


def test_too_many_labels_give_a_note_in_place_of_a_table(model):
    labels = ", ".join(f'"r{i}"' for i in range(60))
    text = SIMPLE.replace("entering: eligible", "entering: repeat(eligible, over: region)")
    found = model(f"{text}\ndim region = {labels}").evaluate()
    assert "over 200 rows" in " ".join(str(found).split())
    assert_close(found["total(budget_impact)"], [TOTAL] * 60)


def test_one_strategy_and_a_sum_of_outcomes(model):
    found = model("""
        model "One" { currency: BRL }
        outcome drugs: BRL { categories: oral, injected }
        outcome visits: BRL
        strategy only { drugs.oral += 3; drugs.injected += 5 after 1 year; visits += 7 }
        budget { cost: drugs + visits; years: 2; starting: 10; without: only; with: only }
    """).evaluate()
    assert ["Spending", "Year 1", "Year 2", "Total"] in lines(found)
    assert ["· drugs: injected", "0", "50", "50"] in lines(found)
    assert ["· visits", "70", "0", "70"] in lines(found)
    assert ["Budget impact", "0", "0", "0"] in lines(found)
    assert "by treatment" not in str(found)
    assert_close(found["budget_with(visits)"], [70, 0])


def test_changes_scenarios_and_a_pair(model):
    loaded, cheap = model(SIMPLE), TOTAL - 100 * YEARS_ON_NEW
    assert_close(loaded.evaluate({"price": 200})["total(budget_impact)"], cheap)
    assert_close(loaded.evaluate(compare=("new", "usual"))["budget_impact"], IMPACT)
    found = loaded.scenarios(show="total(budget_impact)")
    assert_close(found["total(budget_impact)"], [TOTAL, cheap])
    assert ["cheap", "3,740", "10,100", "19,500", "33,340"] in lines(found)
    assert "budget_with" not in str(found)
    assert "starters(budget_with),new,2028,cheap,40" in found.render("csv")


def test_the_workbook_lays_the_budget_out_and_labels_its_rows(model):
    model(SIMPLE).evaluate().save("b.xlsx", lang="es")
    book = openpyxl.load_workbook("b.xlsx")
    assert book.sheetnames[0] == "Impacto presupuestario"
    header, *rows = book.worksheets[0].values
    assert header[-4:] == ("2027", "2028", "2029", "Total")
    (drug,) = [row for row in rows if row[1:3] == ("Con la incorporación", "Fármaco")]
    assert_close(drug[3:], [6_600, 18_600, 36_600, 61_800])
    units = {row[0]: row[-1] for row in book["Resultados"].values}
    assert (units["budget_impact"], units["starters(budget_with)"]) == ("USD", "personas")


@pytest.mark.parametrize(
    ("lang", "row"),
    [
        ("es", ["Impacto presupuestario", "5.940", "16.300", "31.700", "53.940"]),
        ("pt", ["Impacto orçamentário", "5.940", "16.300", "31.700", "53.940"]),
    ],
)
def test_the_text_is_translated(model, cli, lang, row):
    model(SIMPLE)
    assert row in lines(cli("eval", "m.mspec", "--lang", lang).stdout)


@pytest.mark.slow
def test_the_picture_has_the_means_and_the_intervals(model):
    drawn = model(DRAWN).psa(draws=50, seed=1, where={"strategy": "new"})
    labeller = Labeller.for_readers(drawn._request.spec, "en")
    (picture,) = [p for p in drawn._views().pictures(labeller) if p.kind == "budget"]
    picture.draw(figure := Figure())
    bars, _, whiskers = figure.axes[1].containers
    assert_close(bars.datavalues, drawn["budget_impact"])
    ends = [segment[:, 1] for segment in whiskers.lines[2][0].get_segments()]
    assert_close(ends[-1], [float(drawn[f"{x}(total(budget_impact))"]) for x in ("lower", "upper")])
    files = model(NO_DECISION).evaluate().save_plots("plots")
    assert Path("plots/budget.png") in files


def test_psa_gives_the_interval_of_the_sum(model):
    # Each year's price is drawn by itself, so the total's SD is the root of the sum of their squares.
    loaded = model("""
        dim year = "0", "1", "2", "3"
        param price: USD = repeat(100, over: year) ~ normal(se: 10)
        outcome cost: USD
        strategy usual { cost += 0 }
        strategy new {
          cost += price[year: 0]; cost += price[year: 1] after 1 year
          cost += price[year: 2] after 2 years; cost += price[year: 3] after 3 years
        }
        budget { cost: cost; years: 4; starting: 1; without: usual; with: new }
    """)
    found = loaded.psa(draws=20_000, seed=1, where={"budget_year": [2, 4]})
    lower, upper = (float(found[f"{end}(total(budget_impact))"]) for end in ("lower", "upper"))
    assert (lower, upper) == pytest.approx((400 - 1.96 * 20, 400 + 1.96 * 20), abs=1.2)
    assert found["sd(cumulative(budget_impact))"].values == pytest.approx([200**0.5, 20], rel=0.02)
    assert_close(found.samples("total(budget_impact)"), found.samples("price").values.sum(0))
    (total,) = [row for row in lines(found) if row[:2] == ["Budget impact", "Total, years 1–4"]]
    assert [float(x) for x in total[3].split(" to ")] == pytest.approx([lower, upper], abs=0.005)


def test_psa_of_every_scenario(model):
    loaded = model(DRAWN)
    found, alone = (
        loaded.psa_scenarios(draws=200, seed=1),
        loaded.psa(scenario="cheap", draws=200, seed=1),
    )
    lower = float(alone["lower(total(budget_impact))"])
    assert float(found["lower(total(budget_impact))"].sel(scenario="cheap")) == lower
    (row,) = [row for row in lines(found) if row[:2] == ["Total", "cheap"]]
    assert row[3].startswith(f"{lower:,.0f} to ")


def test_evppi_leaves_out_what_only_the_budget_reads(model):
    loaded = model(DRAWN)
    found = loaded.psa(draws=500, seed=1, evppi=["all", "price,utility"])
    assert [name for name in found if "evppi" in name] == [
        "evppi(price)",
        "evppi(utility)",
        "evppi(price, utility)",
    ]
    assert float(found["evppi(price, utility)"]) == float(found["evpi"]) > 0
    for asked in ("uptake", "Market"):
        with pytest.raises(modelspec.ModelError, match=f"only the budget reads `{asked}`"):
            loaded.psa(draws=500, evppi=asked)


def test_dsa_has_a_tornado_of_the_budget_beside_the_decisions(model):
    found = model(SIMPLE).dsa()
    assert found["at_low"].labels["parameter"] == ("price", "utility")
    low, high = (found[f"{end}(total(budget_impact))"] for end in ("at_low", "at_high"))
    assert low.labels == {"parameter": ("price", "uptake", "eligible")}
    # Those who start at the outset add 2 * (3 * 250 + 20), however many enter later.
    assert_close(low, [TOTAL - 100 * YEARS_ON_NEW, TOTAL / 2, (TOTAL + 1_540) / 2])
    assert_close(high.sel(parameter="uptake"), 1.5 * TOTAL)
    assert "total for 2027–2029, undiscounted (USD). Base case: 53,940." in str(found)
    assert "No effect" not in str(found)


def test_with_no_decision_the_budget_is_the_main_result(model):
    found = model(NO_DECISION).dsa()
    assert_close(found["value"], TOTAL)
    assert found["at_low"].labels == {"parameter": ("price", "uptake", "eligible")}


def test_named_parameters_show_only_the_results_that_they_move(model):
    loaded = model(SIMPLE)
    assert "Budget impact" not in str(loaded.dsa(params="utility"))
    for found in (loaded.dsa(params="uptake"), loaded.grid("uptake", "eligible", steps=2)):
        assert "Budget impact" in str(found)
        assert "net benefit" not in str(found)
        assert "strategy" in found["value"].dims
    grid = loaded.grid("uptake", "price", steps=3)["value(total(budget_impact))"].values
    assert_close(grid, np.outer([0.5, 1, 1.5], TOTAL + YEARS_ON_NEW * np.array([-100, 0, 100])))


def test_threshold_on_the_budget(model):
    loaded = model(SIMPLE)
    found = loaded.threshold("price", on="total(budget_impact)")
    assert float(found["value"]) == pytest.approx(300 - TOTAL / YEARS_ON_NEW)
    by_year = loaded.threshold("price", on="budget_impact", equals=5_940)["value"]
    assert float(by_year.sel(budget_year=2027)) == pytest.approx(300)
    with pytest.raises(modelspec.ModelError, match="only the budget reads `uptake`"):
        loaded.threshold("uptake")
    spaced = model(SIMPLE.replace("every: 1 year", "every: gap") + "param gap: years = 1 year")
    with pytest.raises(modelspec.ModelError, match="the number of a budget's cohorts"):
        spaced.threshold("gap", on="total(budget_impact)")
    with pytest.raises(modelspec.ModelError, match=r"total\(budget_impact\)"):
        model(NO_DECISION).threshold("price")
