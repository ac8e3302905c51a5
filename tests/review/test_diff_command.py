"""`modelspec diff`: its flags, its files, its languages and its exit status."""

import csv
import io
import json
import pickle
from pathlib import Path

import openpyxl
import pytest

from tests.support.diffs import TREE, diff, edited, row, said, write

DEARER = edited(TREE, {"300": "600"})
TABLE = 'table t = "t.csv" by region\nindicator x = t.people'


def test_the_status_is_0_whether_or_not_they_differ(cli):
    same, other = cli("diff", *write(TREE, TREE)), cli("diff", *write(TREE, DEARER))
    assert (same.exit_code, same.stderr, other.exit_code, other.stderr) == (0, "", 0, "")
    assert "No change was found." in same.stdout
    assert "value: 300 → 600 (m.mspec:4)" in other.stdout


@pytest.mark.parametrize("side", ["old", "new"])
def test_a_version_that_does_not_run_still_has_its_edits_listed(cli, side):
    broken = edited(TREE, {"20%": "120%"})
    run = cli("diff", *(write(broken, TREE) if side == "old" else write(TREE, broken)))
    assert run.exit_code == 1
    assert f"The {side} version does not run" in run.stdout
    assert "param p\n    value: " in run.stdout
    assert f"E603: in the {side} version" in run.stderr


def test_a_version_that_does_not_compile_is_an_error(cli):
    run = cli("diff", *write(TREE, edited(TREE, {"+= care": "+= kare"})))
    assert (run.exit_code, run.stdout) == (1, "")
    assert run.stderr.startswith("new/m.mspec:10")


def test_a_file_that_both_read_is_said_not_to_be_compared(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")  # in a narrower terminal the sentence would wrap
    old, _ = write(TABLE, TABLE, t="region,people\nn,1\n")
    Path("old/copy.mspec").write_text("import impact\n" + TABLE)
    run = cli("diff", old, "old/copy.mspec")
    assert "W708" in run.stderr
    assert "from the very same file is not compared: `t.csv`." in run.stdout
    assert "`t.csv`" in cli("diff", old, "old/copy.mspec", "--format", "csv").stdout


@pytest.mark.parametrize("target", ["old/t.csv", "new/t.csv", "old/m.mspec"])
def test_no_input_is_overwritten(cli, target):
    paths = write(TABLE, TABLE, t="region,people\nn,1\n")
    before = Path(target).read_bytes()
    run = cli("diff", *paths, "-o", target, "--format", "csv")
    assert (run.exit_code, "E704" in run.stderr, Path(target).read_bytes()) == (2, True, before)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--scenario", "cheap"], "in the old version, the spec has no scenario `cheap`"),
        (["--on", "kost"], "kost"),
        (["--on", 'cost[strategy: "other"]'], '"other"'),
        (["--where", "strategy=other"], '"other" is not a label'),
        (["-o", "out.docx"], "does not give a format"),
        (["--redact"], "has no `--redact`"),
    ],
)
def test_mistaken_flags(cli, flags, message):
    run = cli("diff", *write(TREE, TREE + "scenario cheap { price = 1 }"), *flags)
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr


@pytest.mark.parametrize(
    ("on", "cells"),
    [
        ("cost / 100", "price +3"),
        ("incremental_cost", "price +300"),
        ("net_benefit", "price -300"),
        ("icer", "price +7,500"),
    ],
)
def test_on_chooses_the_result(on, cells):
    assert f"{cells} New version" in said(diff(TREE, DEARER, on=on))


def test_files_hold_each_versions_warnings(cli):
    paths = write(edited(TREE, {"1_000": "1.000"}), TREE)
    for name in ("d.txt", "d.json", "d.xlsx"):
        assert "W101: in the old version" in cli("diff", *paths, "-o", name).stderr
    assert "Old version. W101" in Path("d.txt").read_text(encoding="utf-8")
    (warning,) = json.loads(Path("d.json").read_text(encoding="utf-8"))["warnings"]
    assert (warning["version"], warning["code"]) == ("old", "W101")
    assert openpyxl.load_workbook("d.xlsx").sheetnames == ["Changes", "Provenance", "Warnings"]


def test_users_text_stays_text():
    files = {"t": tuple(f"change,people,note\nn,1,{note}\n" for note in ("a", "@SUM(1)"))}
    report = diff(TABLE.replace("region", "change"), {}, files)
    *_, cell = csv.DictReader(io.StringIO(report.render("csv")))
    assert (cell["change"], cell["change_"], cell["new"]) == ("n", "changed", "'@SUM(1)")


def test_confidential_inputs_are_named():
    report = diff(edited(TREE, {"300": "300 { confidential: true }"}), DEARER)
    assert "Confidential, and nothing is hidden" in row(report, section="notes")["note"]
    assert "from the results: price." in said(report)


@pytest.mark.parametrize(
    ("lang", "texts"),
    [
        ("es", ["La decisión cambia", "5.000 12.500 +7.500", "valor: 300 → 600.5"]),
        ("pt", ["A decisão muda", "5.000 12.500 +7.500", "com ponto decimal"]),
    ],
)
def test_the_language_is_the_new_versions(cli, lang, texts):
    new = edited(TREE, {"300": "600.5", "0% }": f'0%; language: "{lang}" }}'})
    paths = write(TREE, edited(new, {"cost += price": "cost += price - 0.5"}))
    printed = " ".join(cli("diff", *paths).stdout.split())
    assert [text for text in texts if text not in printed] == []


def test_a_report_can_be_pickled_and_made_a_frame():
    frame = pickle.loads(pickle.dumps(diff(TREE, DEARER))).to_pandas()
    assert frame[frame["section"] == "inputs"]["new"].tolist() == ["600"]
