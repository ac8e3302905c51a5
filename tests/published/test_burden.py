"""The two studies of premature death, against their papers, from tables in many forms."""

import csv
from pathlib import Path

import pytest

import modelspec
from tests.support import SPECS, exactly, failure
from tests.support.saving import as_ods, as_text, as_xlsx, grouped


def cells(name):
    with (SPECS / "data" / f"{name}_deaths.csv").open(encoding="utf-8") as file:
        rows = list(csv.reader(file))
    return [[int(n) if (n := c.replace(",", "")).isdigit() else c for c in row] for row in rows]


def evaluate(name, content=None, **request):
    if content is not None:
        Path("deaths").write_bytes(content)
    data = {} if content is None else {"deaths": "deaths"}
    return modelspec.load(SPECS / f"{name}.mspec", data=data).evaluate(**request)


def test_tanzania_by_cause():
    result = evaluate("tanzania")
    assert [round(x) for x in result["ypll"].values] == [
        *(137_996, 424_293, 301_024, 1_010_193, 789_989, 120_509, 66_925)
    ]
    assert result["yppll"].values.tolist() == [
        *(113_149, 323_704, 196_505, 243_490, 174_317, 101_412, 54_922)
    ]
    assert [round(x / 1000) for x in result["cpl"].values] == [
        *(17_747, 43_265, 18_703, 26_398, 21_670, 13_239, 7_408)
    ]


@pytest.mark.parametrize(
    ("name", "scenario", "result", "figure"),
    [
        ("tanzania", "as_described", "ypll_total", 2_988_393.6),
        ("tanzania", "as_described", "yppll_total", 1_215_367),
        ("tanzania", "as_described", "cpl_total", 149_980_846.53),
        ("tanzania", "annuity", "cpl_total", 493_702_207.93),
        ("cabo_verde", "as_described", "cpl", 100_274_479.44),
        ("cabo_verde", "annuity", "cpl", 174_018_908.00),
    ],
)
def test_scenarios_against_a_separate_calculation(name, scenario, result, figure):
    assert round(float(evaluate(name, scenario=scenario)[result]), 2) == figure


def test_cabo_verde_by_age():
    assert evaluate("cabo_verde")["cpl_by_age"].values.round(2).tolist() == [
        *(2039060.92, 4414685.25, 5703762.09, 7759233.06, 11719895.17),
        *(13302435.01, 15024112.24, 17361120.77, 15308207.51, 6026641.22),
    ]


def dressed(rows):
    header = [f" {name.upper()} " for name in rows[0]]
    notes = [[], ["Fonte: Ministério da Saúde"], ["Dados preliminares de 2020."]]
    return [["Tabela 1. Óbitos"], [], header, *rows[1:5], [""] * len(header), *rows[5:], *notes]


FORMS = {
    "utf-16 with tabs": lambda rows: as_text(rows, "\t", encoding="utf-16", end="\r\n"),
    "windows": lambda rows: as_text(rows, ";", grouped(".", ","), "cp1252", "\r\n"),
    "decimal commas": lambda rows: as_text(rows, ";", grouped(".", ",", 2), "utf-8-sig"),
    "spaces in numbers": lambda rows: as_text(rows, ",", grouped("\N{NO-BREAK SPACE}", ".")),
    "excel's hint": lambda rows: b"sep=|\n" + as_text(rows, "|"),
    "titles and notes": lambda rows: as_text(dressed(rows), ";"),
    "xlsx": lambda rows: as_xlsx(notes=[["Read me"]], data=dressed(rows)),
    "ods": lambda rows: as_ods(dressed(rows)),
    "reversed": lambda rows: as_text([row[::-1] for row in [rows[0], *rows[:0:-1]]]),
}
TOTALS = {"tanzania": ("cpl_total", 148_430_009), "cabo_verde": ("cpl", 98_659_153)}


def assert_published(name, content):
    result = evaluate(name, content)
    assert (round(float(result[TOTALS[name][0]])), result.warnings) == (TOTALS[name][1], ())


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", TOTALS)
def test_the_same_table_saved_another_way(name, form):
    assert_published(name, FORMS[form](cells(name)))


def test_tanzania_as_a_long_table_with_strata():
    header, *rows = cells("tanzania")
    long = [
        [row[0], cause, n] for row in rows for cause, n in zip(header[1:], row[1:], strict=True)
    ]
    assert_published("tanzania", as_text([["age", "cause", "deaths"], *long]))
    strata = [["stratum", "age", "cause", "deaths"], *([s, *row] for s in "xy" for row in long)]
    weighted = evaluate("tanzania", as_text(strata), changes={'weight[stratum: "y"]': 3})
    assert float(weighted["yppll_total"]) == 4 * 1_207_499


@pytest.mark.slow
def test_cabo_verde_as_a_wide_table_and_as_a_register():
    rows = cells("cabo_verde")[1:]
    wide = [[m[1], m[2], f[2], m[2] + f[2]] for m, f in zip(rows[:10], rows[10:], strict=True)]
    assert_published("cabo_verde", as_text([["Age", "Male", "Female", "Both sexes"], *wide]))
    register = [
        [sex, int(age[:2]) + i % 5, f"cause {i % 3}"] for sex, age, n in rows for i in range(n)
    ]
    content = as_text([["sex", "age", "cause"], *register, ["male", 0, "x"], ["male", 3, "y"]])
    assert_published("cabo_verde", content)
    by_cause = evaluate("cabo_verde", content)["ypll_by_cause"]
    assert [float(by_cause.sel(cause=cause)) for cause in "xy"] == exactly([0, 74 - 3])


def test_a_mistyped_cell_is_caught_by_the_totals():
    rows = cells("tanzania")
    rows[3][4] = 684
    said = str(failure(lambda: evaluate("tanzania", as_text(rows))))
    assert "deaths:4:9: error E507" in said
    assert "is 26985, but its parts sum to 26805" in said


def test_a_misnamed_column_of_counts_does_not_pass_for_a_register():
    content = as_text([["sex", "age", "obitos"], *cells("cabo_verde")[1:]])
    assert "has no column `deaths`" in str(failure(lambda: evaluate("cabo_verde", content)))
