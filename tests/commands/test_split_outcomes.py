"""`eval --by`: against closed forms, and against `accrued` cell by cell."""

import csv
import io
import json
import pickle
import re
from itertools import product
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import modelspec
from tests.support import SPECS

# Half of the well fall ill each year, and the ill stay so.
SIMPLE = """
    model "Simple" { discount: 10% }
    outcome cost: USD {
      label: "Cost"; label.es: "Costo"
      categories: drug = "Drug", care = "Care"; categories.es: drug = "Fármaco", care = "Atención"
    }
    markov m(price, p) {
      cycle: 1 year; horizon: 2 years; count: start; start: well
      state well "Well" { label.es: "Sano"; cost.drug += price per year; -> ill: p; -> well: rest }
      state ill "Ill" { label.es: "Enfermo"; cost.care += 110 per year }
    }
    strategy usual { -> m(0, 50%) }
    strategy new "New" { label.es: "Nueva"; cost += 7; -> m(22, 25%) }
    strategy late { cost += 1_331 after 3 years; -> m(0, 50%) }
"""
MIXED = """
    model "Mixed" { discount: RATE }
    dim sex = "f", "m"
    param wait: years = by sex ("f": 4 months, "m": 1 year)
    outcome cost: USD { categories: drug, care, unused }
    outcome qalys: qaly
    markov slow {
      cycle: 5 months; horizon: by sex ("f": 25 months, "m": 40 months); count: half_cycle; start: well
      state well {
        qalys += 0.9 per year; cost.drug += 30 every 10 months
        falls: 10% { cost.care += 60 per year for 3 years; cost += 8 after 13 months; -> ill }
        stays: rest { -> well }
      }
      state ill { qalys += 0.5 per year; cost.care += 100 * state_cycle per year; cost += 40 on entry
        -> dead: 20% + 1% * state_cycle; -> ill: rest }
      state dead: death
    }
    partition fast {
      cycle: 1 week; horizon: 120 weeks; count: half_cycle
      state well { until: exponential_curve(rate: 0.9); qalys += 0.8 per year; cost += 5 on entry }
      state worse { until: exponential_curve(rate: 0.4); cost.care += 9 per week }
      state dead: death { cost.care += 700 on entry }
      while exponential_curve(rate: 1.5) { cost.drug += 80 every 3 weeks for 1 year }
      while alive { qalys += 0.1 per year }
    }
    strategy usual { cost += 12 per month for 6.5 years; -> slow }
    strategy new {
      cost.drug += 50 after 2 years
      early: 30% { -> fast }
      late: rest { -> fast after wait }
    }
"""


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_each_cell_has_its_closed_form(model):
    found = model(SIMPLE).evaluate(by=["state", "category,year"])
    assert found["cost"].labels == {
        "strategy": ("usual", "new", "late"),
        "state": ("well", "ill", "no state"),
        "category": ("drug", "care", "other"),
        "year": ("1", "2", "3", "4"),
    }
    wanted = {
        ("usual", "ill", "care", "2"): (50, 55),
        ("new", "well", "drug", "1"): (22, 22),
        ("new", "well", "drug", "2"): (15, 16.5),
        ("new", "ill", "care", "2"): (25, 27.5),
        ("new", "no state", "other", "1"): (7, 7),
        ("late", "ill", "care", "2"): (50, 55),
        ("late", "no state", "other", "4"): (1_000, 1_331),
    }
    for i, name in enumerate(["cost", "undiscounted(cost)"]):
        cells = {at: x for at, x in found[name].items() if x}
        assert cells == pytest.approx({at: own[i] for at, own in wanted.items()}, rel=1e-12)
    assert found["total(cost)"].values.tolist() == pytest.approx([50, 69, 1_050])
    assert list(pickle.loads(pickle.dumps(found))) == ["cost"]


@pytest.mark.slow
@pytest.mark.parametrize("rate", ["3%", "if elapsed < 2 years then 6% else 1%"])
def test_each_cell_is_what_accrued_gives_and_they_add_up(model, rate):
    loaded = model(MIXED.replace("RATE", rate))
    found, whole = loaded.evaluate(by="state,category,year"), loaded.evaluate()
    assert found["cost"].labels["year"] == tuple("1234567")
    assert found["cost"].labels["state"] == ("well", "ill", "dead", "worse", "no state")
    assert found["qalys"].labels["category"] == ("other",)
    for name in ("cost", "qalys"):
        np.testing.assert_allclose(found[name].values.sum((2, 3, 4)), whole[name].values, 1e-12)

    cells = {}
    for wrap, state, category, year in product(
        ["{}", "undiscounted({})"], ["well", "ill", None], ["drug", "care"], [1, 2, 4, 7]
    ):
        cell = found[wrap.format("cost")].sel(category=category, year=year)
        formula = f"accrued({wrap.format(f'cost.{category}')}, from: {year - 1}, to: {year}"
        if state:
            cells[f'{formula}, state: "{state}")'] = cell.sel(state=state).values
        else:
            cells[f"{formula})"] = cell.values.sum(-1)
    wanted = loaded.evaluate(show=cells)
    for formula, values in cells.items():
        np.testing.assert_allclose(values, wanted[formula].values, 1e-12, 1e-12, err_msg=formula)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["thr", "sick_sicker", "sumatriptan", "pph_oxytocin"])
def test_the_bundled_models_add_up(name):
    loaded = modelspec.load(SPECS / f"{name}.mspec")
    found = loaded.evaluate(by="year,state,category")
    whole = loaded.evaluate(show=[f"undiscounted({outcome})" for outcome in found])
    for row in (row for outcome in found for row in (outcome, f"undiscounted({outcome})")):
        assert found[row].values.sum((-1, -2, -3)) == pytest.approx(whole[row].values, rel=1e-12)


def test_csv_has_increments_and_shares_and_keeps_the_totals_apart(model, cli):
    model(SIMPLE)
    printed = cli("eval", "m.mspec", "--by", "category", "--format", "csv").stdout
    assert printed.startswith("name,strategy,category,value,incremental,share,undiscounted,")
    rows = [row for row in rows_of(printed) if row["strategy"] == "new"]
    assert [(row["name"], row["category"], row["comparator"]) for row in rows] == [
        ("cost", "drug", "usual"),
        ("cost", "care", "usual"),
        ("cost", "other", "usual"),
        ("total(cost)", "", "usual"),
    ]
    for column, wanted in {
        "value": [37, 25, 7, 69],
        "incremental": [37, -25, 7, 19],
        "share": [37 / 69, 25 / 69, 7 / 69],
        "undiscounted": [38.5, 27.5, 7, 73],
        "incremental_undiscounted": [38.5, -27.5, 7, 18],
        "share_undiscounted": [38.5 / 73, 27.5 / 73, 7 / 73],
    }.items():
        assert [float(row[column]) for row in rows if row[column]] == pytest.approx(wanted)


def test_increments_follow_the_pair_and_survive_a_slice(model):
    loaded = model(SIMPLE)
    pair = loaded.evaluate(by="category", compare=("late", "new"))["incremental(cost)"]
    assert pair.labels["strategy"] == ("new", "late")
    assert pair.values == pytest.approx(np.array([[37, -25, -993], [0, 0, 0]]))
    alone = loaded.evaluate(by="category", where={"strategy": "new"})["incremental(cost)"]
    assert alone.values == pytest.approx(np.array([[37, -25, 7]]))


def test_changes_and_slices_reach_the_cells(model):
    loaded = model(MIXED.replace("RATE", "3%") + "scenario later { wait = 9 years }")
    settings = {"scenario": "later", "where": {"sex": "m"}}
    found = loaded.evaluate(by="year", **settings)["qalys"]
    assert found.labels["sex"] == ("m",)
    assert len(found.labels["year"]) == 12  # 9 years, and then 120 weeks
    np.testing.assert_allclose(found.values.sum(-1), loaded.evaluate(**settings)["qalys"].values)


def test_printed_tables_have_subtotals_and_say_how_years_count(model, cli):
    model(SIMPLE)
    printed = cli("eval", "m.mspec", "--by", "state", "--by", "year", "--compare", "usual", "new")
    assert (
        """cost (USD), by state and year: discounted (per person)
  State     Year      usual  new  Increment   Share
  --------  --------  -----  ---  ---------  ------
  well      1             0   22         22   31.9%
  well      2             0   15         15   21.7%
  well      Subtotal      0   37         37   53.6%
  ill       2            50   25        -25   36.2%
  no state  1             0    7          7   10.1%
  Total                  50   69         19  100.0%
"""
        in printed.stdout
    )
    assert "by state and year: undiscounted" in printed.stdout
    assert "year 1 is its first twelve months" in " ".join(printed.stdout.split())


def test_a_workbook_has_titles_in_its_language_and_numbers_in_its_cells(model):
    found = model(SIMPLE).evaluate(by="state,category", compare=("usual", "new"))
    found.save("split.xlsx", lang="es")
    book = openpyxl.load_workbook("split.xlsx")
    assert book.sheetnames[:4] == [
        "Con tasa de descuento",
        "Sin tasa de descuento",
        "Notas",
        "Desenlaces",
    ]
    heading, first, *_, total = book["Sin tasa de descuento"].values
    assert heading[:6] == ("Desenlace", "Estado", "Categoría", "usual", "Nueva", "Incremento")
    assert first[:6] == ("Costo (USD)", "Sano", "Fármaco", 0, 38.5, 38.5)
    assert total[:6] == ("Costo (USD)", "Total", None, 55, 73, 18)
    assert json.loads(found.render("json"))["by"] == ["state", "category"]


@pytest.mark.slow
def test_text_is_translated_on_request_and_each_way_has_a_picture(model, cli):
    model(SIMPLE)
    flags = ["eval", "m.mspec", "--by", "state,category", "--lang", "es"]
    printed = cli(*flags, "--plots", "out").stdout
    assert "Costo (USD), por estado y categoría: sin tasa de descuento" in printed
    assert re.search(r"Sano +Fármaco +0,0 +38,5", printed)
    cli(*flags, "-o", "split.txt")
    assert "Sin estado" in Path("split.txt").read_text(encoding="utf-8")
    assert {p.stem for p in Path("out").iterdir()} == {"cost_by_state", "cost_by_category"}


def test_a_specs_own_dimensions_keep_their_names(model):
    found = model("""dim year = 2020, 2021\ndim state = "Bahia", "Pará"\noutcome cost: USD
        strategy a { cost += by state ("Bahia": 1, "Pará": 2) * year }""").evaluate(
        by="state,year", where={"year": 2021}
    )
    row = rows_of(found.render("csv"))[1]
    wanted = {"year": "2021", "state": "Pará", "state_": "no state", "year_": "1"}
    assert {key: row[key] for key in wanted} == wanted
    assert float(row["value"]) == 4_042


def test_years_may_vary_by_a_dimension_that_the_total_does_not(model):
    loaded = model("""model "Delay" { discount: 0% }\ndim sex = "f", "m"\noutcome cost: USD
        strategy a { cost += 5 after by sex ("f": 0 years, "m": 2 years) }""")
    assert loaded.evaluate()["cost"].dims == ("strategy",)
    found = loaded.evaluate(by="year")["cost"].sel(strategy="a")
    assert found.values.tolist() == [[5, 0, 0], [0, 0, 5]]


def test_the_last_row_holds_all_that_is_very_late(model):
    found = model("""model "Long" { discount: 0% }\noutcome cost: USD
        strategy a { cost += 1 per year for 2_000 years }""").evaluate(by="year")["cost"]
    assert found.labels["year"][-2:] == ("500", "501+")
    assert found.values[0].tolist() == [1] * 500 + [1_500]


def test_a_model_with_no_undiscounted_value_gives_the_rest_and_a_warning(model):
    found = model("""model "Odd" { discount: 25% }\noutcome cost: USD
        strategy a { cost += 1 / (1 - present_value(1, after: 1 year)) }""").evaluate(by="year")
    (row, _) = rows_of(found.render("csv"))
    assert (float(row["value"]), row["undiscounted"]) == (pytest.approx(5), "")
    assert any("undiscounted amounts are left out" in w.message for w in found.warnings)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--by", "years"], "did you mean `year`"),
        (["--by", "strategy"], "always given for each `strategy`"),
        (["--by", "state,"], "cannot be split by ``"),
        (["--by", "state", "--show", "cost"], "takes no `--show`"),
        (["--by", "state", "--trace"], "takes no --by"),
    ],
)
def test_bad_requests_are_refused(model, cli, flags, message):
    model(SIMPLE)
    run = cli("eval", "m.mspec", *flags)
    assert run.exit_code and message in run.stderr and not run.stdout


def test_a_spec_with_no_outcomes_is_refused(model):
    with pytest.raises(modelspec.ModelError, match="no outcomes to split"):
        model("indicator x = 1").evaluate(by="state")
