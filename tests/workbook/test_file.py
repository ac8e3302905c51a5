"""What a live workbook holds. None of this needs a spreadsheet program."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

import modelspec
from modelspec.backends.spreadsheet.graph.functions import BY_RANGE, ELEMENTWISE, OPERATORS
from modelspec.backends.spreadsheet.library.lines import ALONG
from modelspec.backends.spreadsheet.library.primitives import PRIMITIVES
from modelspec.functions import ALONG as ENGINES_ALONG
from modelspec.functions.primitives import Primitive
from tests.support import EVERY_BUDGET, EVERY_POPULATION, ROOT, SPECS, codes, exactly, failure
from tests.support.formulas import Formulas, is_filled_down
from tests.support.spreadsheets import Workbook

SMALL = """
model "Small" { currency: USD; discount: 3% }
param price: USD = 100 ~ gamma(se: 10) { range: 80, 120 }
param risk: probability = 20%
outcome cost: USD
outcome qalys: qaly
markov m(rr) {
  cycle: 1 year; horizon: 5 years; count: half_cycle; start: well
  state well { qalys += 1 per year; -> dead: risk * rr; -> well: rest }
  state dead: death
}
strategy usual { -> m(1) }
strategy new { cost += price; -> m(0.5) }
decision { cost: cost; effect: qalys; threshold: 1000 }
"""


@pytest.fixture(scope="module")
def hip(tmp_path_factory):
    path = tmp_path_factory.mktemp("hip") / "hip.xlsx"
    modelspec.load(SPECS / "thr.mspec").workbook(path)
    return Formulas(path)


def saved(path, name):
    sheets = openpyxl.load_workbook(path, data_only=True)
    return [sheets[sheet].cell(*place).value for sheet, *place in Workbook(path).cells(name)]


def texts(path, sheet):
    rows = openpyxl.load_workbook(path, data_only=True)[sheet].iter_rows(values_only=True)
    return [cell for row in rows for cell in row if isinstance(cell, str)]


@pytest.mark.slow
def test_the_icer_leads_back_to_every_input(hip):
    _, icer = hip.book.cells("icer")
    behind = hip.behind(icer, stop=hip.book.cells("model_is_valid"))
    read = "start_age male omr_primary omr_revision p_rerevision b u_success_p u_revision"
    read += " u_success_r c_revision c_standard c_np1 cost_discount health_discount mortality_male"
    for name in read.split():
        assert set(hip.book.cells(name)) <= behind, name
    assert hip.book.cells("threshold")[0] not in behind


@pytest.mark.slow
def test_saved_results_are_the_books(hip):
    """Briggs, Claxton and Sculpher (2006), exercise 3.5."""
    assert saved(hip.book.path, "cost") == pytest.approx([512.434658, 610.311818], abs=5e-7)
    assert saved(hip.book.path, "icer") == ["–", pytest.approx(2198.486665, abs=5e-7)]
    values = openpyxl.load_workbook(hip.book.path, data_only=True)
    assert all(values[sheet].cell(*place).value is not None for sheet, *place in hip.all)


def test_a_run_has_a_headed_column_for_each_part_and_one_formula_in_each(hip):
    parts = {
        "death": "=INDEX('By label'!$B$5:$B$10,MATCH((start_age_in_use+B8+1)*(1+1E-12),age_lower,1))",
        "First operation → Dead": "=omr_primary",
        "Revision": "=P7*G8+R7*L8",
        "Discount factor (Cost)": "=1/(1+cost_discount)^$A8",
        "Revision: cost += c_revision per cycle": "=Q8*V8*c_revision",
    }
    for heading, formula in parts.items():
        assert hip.column("hip np1", heading)[0].value == formula
    for heading in (cell.value for cell in hip.sheets["hip np1"][5][1:]):
        cells = hip.column("hip np1", heading)
        assert len(cells) == 60 and (cells[0].data_type == "n" or is_filled_down(cells)), heading


def test_an_input_has_one_named_cell_with_its_label_unit_source_and_validation(hip):
    ((_, row, column),) = hip.book.cells("omr_primary")
    sheet = hip.sheets["Inputs"]
    cells = [cell.value for cell in sheet[row]]
    assert cells[:3] == ["Death at the first operation", "omr_primary", 0.02]
    assert {"probability", "beta(2, 98)", "briggs2006"} <= set(cells)
    place = sheet.cell(row, column).coordinate
    (rule,) = (rule for rule in sheet.data_validations.dataValidation if place in rule.sqref)
    assert (rule.type, float(rule.formula1), float(rule.formula2)) == ("decimal", 0, 1)


def test_the_first_sheet_lists_the_others_and_the_files(hip):
    about = texts(hip.book.path, hip.book.sheets[0])
    assert set(hip.book.sheets[1:]) < set(about)
    assert {"thr.mspec", "thr_mortality.csv", "Fixes the layout", "All checks pass"} < set(about)


def test_it_has_native_charts_and_no_macros_or_links_out(hip):
    with zipfile.ZipFile(hip.book.path) as file:
        names = file.namelist()
    assert sum(name.startswith("xl/charts/chart") for name in names) == 3
    assert not [name for name in names if re.search("vba|external|media", name, re.IGNORECASE)]


def test_the_manual_lists_every_function_that_a_formula_can_hold():
    manual = (ROOT / "docs/reference/workbook.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"`([A-Z][A-Z0-9]+)`", manual.partition("## Excel and LibreOffice")[2]))
    emitted = {*ELEMENTWISE, *BY_RANGE, "INDEX", "SUMIFS", "CHOOSE"} - {*OPERATORS, "NEGATIVE"}
    assert emitted <= listed


def test_every_operation_of_the_engine_has_a_formula():
    assert set(PRIMITIVES) == set(Primitive)
    assert {*ALONG, "merged", "status", "icer"} == set(ENGINES_ALONG)


@pytest.mark.slow
@pytest.mark.parametrize(
    "path",
    [EVERY_BUDGET, EVERY_POPULATION, SPECS / "pph_oxytocin.mspec", SPECS / "quintiles.mspec"],
    ids=lambda path: path.stem,
)
def test_formulas_are_short_old_and_never_circular(path):
    """Excel finds a circle through a whole range, even where INDEX reads another cell of it."""
    modelspec.load(path).workbook("m.xlsx")
    formulas = Formulas("m.xlsx")
    assert formulas.functions <= {*ELEMENTWISE, *BY_RANGE, "INDEX", "SUMIFS", "CHOOSE"}
    lengths = sorted(map(len, formulas.all.values()))
    assert lengths[len(lengths) * 95 // 100] < 140 and lengths[-1] < 300
    assert len(formulas.in_order()) > len(formulas.all)


@pytest.mark.parametrize(
    ("name", "defined"),
    [
        *[(name, name) for name in ("rr", "rate_", "año", "xyz1", "tp_1", "draw", "scenario")],
        *[(name, f"{name}_") for name in ("q1", "tp1", "hr2024", "r", "C", "rc", "r0", "falso")],
        *[(name, f"_{name}") for name in ("c1", "r2d2", "c1_cost")],
    ],
)
def test_a_parameter_keeps_its_name_wherever_excel_allows_it(model, name, defined):
    model(f"param {name} = 7\nindicator it = 2 * {name}\nscenario s {{ {name} = 1 }}").workbook(
        "m.xlsx"
    )
    assert saved("m.xlsx", defined) == [7]


def test_names_that_differ_only_in_case_are_told_apart(model):
    model("param n = 1\nparam N = 2\nparam n_ = 3\nindicator it = n + N + n_").workbook("m.xlsx")
    assert [saved("m.xlsx", name) for name in ("n", "n_", "N__")] == [[1], [3], [2]]


def test_users_text_stays_text(model):
    odd = ["=1+1", "@SUM(A1)", "<r>a</r>", "_x0041_", "Sheet1!$A$1", "a & {b}"]
    labels = ", ".join(f'"{text}"' for text in odd)
    spec = SMALL.replace('"Small"', '"=TITLE()"').replace(
        "strategy new", 'strategy new "Inputs!$A$1"'
    )
    spec += f'dim d = {labels}\nparam each = repeat(1, over: d) {{ label: "=LABEL()" }}\n'
    model(spec + 'indicator it = sum(each) + (d == "=1+1")').workbook("m.xlsx")
    assert {"=LABEL()", *odd} - {"_x0041_"} <= set(texts("m.xlsx", "Inputs"))
    assert texts("m.xlsx", "About")[0] == "=TITLE()"
    assert not Formulas("m.xlsx").functions & {"TITLE", "LABEL"}
    with zipfile.ZipFile("m.xlsx") as file:
        assert b"_x005F_x0041_" in file.read("xl/worksheets/sheet2.xml")
        assert b"<c:f>Inputs!" not in file.read("xl/charts/chart1.xml")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lang", "sheets"), [("es", {"Entradas", "Comprobaciones"}), ("pt", {"Verificações"})]
)
def test_another_language_changes_the_words_and_no_number(model, lang, sheets):
    loaded = model(SMALL)
    loaded.workbook("m.xlsx", lang=lang, draws=3)
    assert sheets < set(Workbook("m.xlsx").sheets)
    assert saved("m.xlsx", "qalys") == exactly(loaded.evaluate()["qalys"].values.tolist())
    every = " ".join(x for sheet in Workbook("m.xlsx").sheets for x in texts("m.xlsx", sheet))
    assert not re.search(r"\b(the|and|of|with|Step|Strategy|Cycle)\b", every)


def test_confidential_inputs_are_marked_and_warned_of(model, cli):
    model(SMALL.replace("range: 80, 120", "confidential: true"))
    run = cli("workbook", "m.mspec", "-o", "m.xlsx")
    assert run.exit_code == 0 and "W711" in run.stderr and "`price`" in run.stderr
    assert "Confidential." in texts("m.xlsx", "Inputs")
    assert texts("m.xlsx", "About")[3].startswith("This file holds confidential inputs")


def test_a_failing_expectation_is_warned_of_and_shown(model, cli):
    model(SMALL + "expect cost == 5")
    assert "W712" in cli("workbook", "m.mspec", "-o", "m.xlsx").stderr
    assert texts("m.xlsx", "Results")[1].startswith("A CHECK FAILS")


def test_a_cost_too_large_for_the_formulas_is_warned_of(cli):
    run = cli("workbook", SPECS / "sumatriptan.mspec", "--set", "c_admission=1e308", "-o", "m.xlsx")
    assert run.exit_code == 0 and "W712" in run.stderr


@pytest.mark.slow
def test_changes_and_a_named_scenario_are_built_into_the_inputs(model, cli):
    model(SMALL + 'scenario dear { price = price * 3 }\nexpect cost[strategy: "new"] == 100')
    run = cli("workbook", "m.mspec", "--scenario", "dear", "--set", "risk=0.1", "-o", "m.xlsx")
    assert "W712" not in run.stderr and "scenario" not in Workbook("m.xlsx").names
    assert [saved("m.xlsx", name) for name in ("price", "risk", "cost")] == [[300], [0.1], [0, 300]]
    assert {"dear", "risk=0.1"} < set(texts("m.xlsx", "About"))
    assert "dear" in texts("m.xlsx", "Results")


def test_runs_that_one_strategy_enters_are_named_by_their_branches(model):
    text = """
    model "m" { discount: 0% }
    outcome life: life_years
    markov course(p) {
      cycle: 1 year; horizon: 2 years; count: end; start: well
      state well { life += 1 per year; -> dead: p; -> well: rest }
      state dead: death
    }
    tree screen { found: 0.3 { -> course(0.1) }; missed: rest { -> course(0.2) } }
    strategy usual { -> screen }
    """
    model(text).workbook("m.xlsx")
    assert {"course found", "course missed"} < set(Workbook("m.xlsx").sheets)
    assert texts("m.xlsx", "course missed")[0] == "course: usual (missed)"


def test_scenarios_that_would_make_a_circle_are_left_out_by_name(model, cli):
    model(
        "param a = 1\nparam b = 2\nindicator it = a + b\nscenario x { a = b }\nscenario y { b = a }"
    )
    run = cli("workbook", "m.mspec", "-o", "m.xlsx")
    assert "W712" in run.stderr and "--scenario y" in run.stderr
    assert "y" not in texts("m.xlsx", "Lists")


def test_a_scenario_that_would_undo_a_change_is_left_out_by_name(model, cli):
    model(
        "param a = 1\nparam b = 2\nindicator it = a + b\nscenario x { a = b }\nscenario y { b = 3 }"
    )
    run = cli("workbook", "m.mspec", "--set", "b=5", "-o", "m.xlsx")
    assert "leaves out `y`, which changes `b`" in run.stderr and run.stderr.count("W712") == 1
    assert {"x", "y"} & set(texts("m.xlsx", "Lists")) == {"x"}


BY_COUNTRY = (
    'dim country = "A", "B"\nparam n = by country ("A": 1, "B": 5)\nindicator each = 2 * n\n'
)


def test_a_label_is_chosen_where_it_stands_alone_and_laid_out_where_it_is_summed(model):
    model(BY_COUNTRY).workbook("m.xlsx", where={"country": "B"})
    assert (saved("m.xlsx", "country"), saved("m.xlsx", "each")) == (["B"], [10])
    summed = model(BY_COUNTRY + "indicator all = sum(each)")
    summed.workbook("m.xlsx")
    assert (saved("m.xlsx", "each"), saved("m.xlsx", "all")) == ([2, 10], [12])
    assert codes(lambda: summed.workbook("n.xlsx", where={"country": "B"})) == ["E701"]


def test_the_same_model_gives_the_same_bytes(model):
    for name in ("a.xlsx", "b.xlsx"):
        model(SMALL).workbook(name, draws=4)
    assert Path("a.xlsx").read_bytes() == Path("b.xlsx").read_bytes()


TUNNEL = SMALL.replace("1 year; horizon: 5 years", "1 week; horizon: 2000 weeks").replace(
    "risk * rr", "risk * rr / (1 + state_time)"
)
ROWS = "dim a = 1 to 1100\ndim b = 1 to 1000\nparam k = 1\nlet both = k * a * b\nindicator it = max(both)"
FITTED = 'param low = 1\nparam p ~ gamma(lower: low, upper: 9, fit: "interval")\nindicator it = p'


@pytest.mark.parametrize(
    ("text", "settings", "code", "named"),
    [
        (ROWS, {}, "E707", '"both" needs 1,100,000 rows'),
        (TUNNEL, {}, "E707", "`state_time`"),
        (FITTED, {}, "E707", "cannot fit"),
        (BY_COUNTRY, {"draws": 5}, "E701", "nothing to draw"),
        (SMALL, {"draws": 1_100_000}, "E707", "fewer draws"),
    ],
    ids=["rows", "cells", "fit", "no draws", "draws"],
)
def test_what_a_sheet_cannot_hold_is_refused_by_name(model, text, settings, code, named):
    refusal = failure(lambda: model(text).workbook("m.xlsx", **settings))
    assert code in str(refusal) and named in str(refusal)
    assert not Path("m.xlsx").exists()


def test_it_writes_only_an_xlsx_and_never_over_an_input(model, cli):
    model(SMALL)
    assert "m.xlsx" in cli("workbook", "m.mspec", "-o", "m.xls").stderr
    assert "E704" in cli("workbook", "m.mspec", "-o", "m.mspec").stderr
    assert cli("workbook", "m.mspec", "--seed", 2, "-o", "m.xlsx").exit_code == 2
    assert not list(Path().glob("*.xls*"))
