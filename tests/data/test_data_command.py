import json
import shutil
from pathlib import Path

import pytest

import modelspec
from modelspec.ledger import Reason
from modelspec.report.wording import Wording, languages
from tests.support import rows
from tests.support.saving import as_xlsx

FILES = Path(__file__).with_name("files")
TABLE = """Óbitos de 2020
age;code;sex;deaths;rate
(1);(2);(3);(4);(5)
0-4;A;m;10;0,5
0-4;A;f;20;1,5
5+;B;m;30;2,5
Ignorada;C;m;2;0
Total;;m;42;1,2
Fonte: exemplo
"""
SPEC = """dim age: bands
table t = "t.csv" by age { where: sex == "m"; unknown: drop; ignore: code }
table u = "u.csv" by k
indicator x = sum(t.deaths * t.rate)
"""


@pytest.fixture
def spec(model):
    model(SPEC, t=TABLE.encode("cp1252"), u="k,v\na,1")


def test_each_row_and_column_has_its_reason(spec, cli):
    found = rows(cli("data", "m.mspec", "t", "--format", "csv").stdout)
    assert {row["name"]: row["value"] for row in found if not row["number"]} == {
        "file": "t.csv",
        "encoding": "Windows-1252",
        "separator": "semicolon",
        "decimal": "comma",
        "rows_read": "2",
        "rows_left_out": "4",
    }
    assert [row["reason"] for row in found if row["name"] == "column"] == [
        *("labels", "ignore", "tested", "data", "data")
    ]
    assert {int(row["number"]): row["reason"] for row in found if row["name"] == "row"} == {
        **{1: "title", 2: "header", 3: "column_numbers", 5: "where"},
        **{7: "unknown", 8: "checked_total", 9: "note"},
    }


@pytest.mark.parametrize("lang", languages())
def test_in_each_language(spec, cli, lang):
    run, words = cli("data", "m.mspec", "--lang", lang), Wording(lang)
    assert run.exit_code == 0 and words("reason.checked_total") in run.stdout
    assert all(words(f"reason.{reason.name.lower()}") and reason.role for reason in Reason)


def test_a_table_that_fails_is_shown_as_far_as_it_got(spec, cli):
    Path("t.csv").write_text(TABLE.replace("5+;B;m;30;2,5", "5+;B;30"), encoding="utf-8")
    run = cli("data", "m.mspec")
    assert run.exit_code == 1 and "t.csv:6:1: error E501" in run.stderr
    assert "Separator: semicolon" in run.stdout and "Table u" in run.stdout


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("m.mspec tt", "no table `tt`"),
        ("t.csv one", "is not a workbook"),
        ("t.csv --data t=u.csv", "goes with a spec"),
        ("m.mspec -o out.xlsx", "writes no workbook"),
    ],
)
def test_a_wrong_request(spec, cli, arguments, said):
    run = cli("data", *arguments.split())
    assert run.exit_code == 2 and said in run.stderr


@pytest.mark.parametrize(
    ("file", "rows_read"),
    [
        ("wonder/w.txt", 4),
        ("eurostat/e.tsv", 3),
        ("spaces/lt.txt", 3),
        ("stacked_header/s.csv", 2),
        ("two_pages/lt.xlsx", 4),
        ("named_column/lt.xlsx", 2),
        ("layouts/numbered.csv", 2),
        ("wide_columns/provisional.csv", 2),
        ("merged_cells/y.xlsx", 4),
    ],
)
def test_the_declaration_guessed_for_a_bare_file_reads_it(cli, file, rows_read):
    shutil.copy(FILES / file, "file")
    found = json.loads(cli("data", "file", "--format", "json").stdout)
    assert {"name": "rows_read", "table": "t", "value": rows_read} in found["results"]
    Path("m.mspec").write_text(found["declaration"], encoding="utf-8")
    assert json.loads(modelspec.load("m.mspec").to_json())["tables"]["t"]["rows_read"] == rows_read


def test_a_workbooks_fullest_sheet_unless_one_is_named(cli):
    Path("b.xlsx").write_bytes(
        as_xlsx(about=[["k", "v"], ["a", 1]], all=[["k", "v"], ["a", 1], ["b", 5]])
    )
    assert "Sheet: all" in cli("data", "b.xlsx").stdout
    assert "Sheet: about" in cli("data", "b.xlsx", "about").stdout


def test_a_files_text_stays_text(cli):
    Path("t.csv").write_text('=cmd\x1b[2J\n"a""b",v\nx,1\ny,5\n')
    assert "'=cmd" in cli("data", "t.csv", "--format", "csv").stdout
    run = cli("data", "t.csv")
    assert run.exit_code == 0 and "\x1b" not in run.stdout
