"""No output replaces an input, no flag is dropped in silence, and no name or disk gives a traceback."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import modelspec
from modelspec.cli import main
from tests.support import ROOT, SPECS, codes, rows

FILES = {
    "m.mspec": """
        import "more.txt"
        table t = "t.csv" by k
        indicator y = t.v * p
        scenario double { p = p * 2 }
        scenario plus_one "One more" { p = p + 1 }
    """,
    "more.txt": "param p = 3 ~ gamma(se: 1) { range: 1, 9 }",
    "t.csv": "k,v\na,10\nb,30\nTotal,40\n",
    "mine.csv": "k,v\na,1\nb,3\n",
    "own.md": "# {{ title }}",
    "fr.toml": '[sheet]\ninputs = "Entrées"\n',
}


@pytest.fixture(autouse=True)
def _files():
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")


def untouched():
    return {path.name: path.read_text(encoding="utf-8") for path in Path().iterdir()} == FILES


@pytest.mark.parametrize(
    "command",
    [
        "eval m.mspec --data t=mine.csv -o mine.csv",
        "eval m.mspec --data t=mine.csv -o t.csv",
        "eval m.mspec -o ./absent/../t.csv",
        "eval m.mspec --format csv -o m.mspec",
        "eval m.mspec -o more.txt",
        "eval m.mspec --lang fr.toml --format csv -o fr.toml",
        "eval m.mspec --plots . --format csv -o bars_y.svg",
        "psa m.mspec --draws 9 --save-draws t.csv",
        "psa m.mspec --draws 9 --save-draws out.csv -o out.csv",
        "psa m.mspec --draws 9 --plots out.csv -o out.csv",
        "dsa m.mspec -o t.csv",
        "threshold m.mspec p --on y -o t.csv",
        "verify m.mspec -o t.csv",
        "explain m.mspec y -o t.csv",
        "card m.mspec -o more.txt",
        "card m.mspec --template own.md -o own.md",
        "data m.mspec -o t.csv",
        "data m.mspec --data other=mine.csv -o mine.csv",
        "data mine.csv -o mine.csv",
    ],
)
def test_no_output_replaces_an_input_or_another_output(cli, command):
    run = cli(*command.split())
    assert run.exit_code == 2 and "E704" in run.stderr
    assert untouched()


@pytest.mark.skipif(os.name == "nt", reason="it makes links")
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_nor_under_another_name(cli, link):
    link("t.csv", "other.csv")
    assert "E704" in cli("eval", "m.mspec", "-o", "other.csv").stderr


def test_nor_from_python_after_a_change_of_folder(tmp_path, monkeypatch):
    found = modelspec.load("m.mspec").psa(draws=5, seed=1)
    monkeypatch.chdir(ROOT)
    for save in (found.save, found.save_draws):
        assert codes(lambda save=save: save(tmp_path / "t.csv")) == ["E704"]
    for _ in range(2):  # but a script may save over its own results
        found.save(tmp_path / "out.csv")


def test_nor_a_table_whose_declaration_has_an_error(cli):
    Path("broken.mspec").write_text('table t = "t.csv" by k { where: v > 2 * 3 }')
    assert "E704" in cli("data", "broken.mspec", "-o", "t.csv").stderr


def test_a_picture_does_not_replace_a_table(cli):
    Path("bars_y.svg").write_text(FILES["t.csv"])
    assert "E704" in cli("eval", "m.mspec", "--data", "t=bars_y.svg", "--plots", ".").stderr
    assert not Path("bars_y.png").exists()


@pytest.mark.parametrize(
    ("order", "p"), [(["double", "plus_one"], 3 * 2 + 1), (["plus_one", "double"], (3 + 1) * 2)]
)
def test_scenarios_apply_in_order(cli, order, p):
    flags = [word for name in order for word in ("--scenario", name)]
    found = json.loads(cli("eval", "m.mspec", *flags, "--format", "json").stdout)
    assert (found["results"][0]["value"], found["overrides"]["scenario"]) == (10 * p, order)
    assert f"Scenario: {'; '.join(order)}" in cli("eval", "m.mspec", *flags).stdout
    titles = "; ".join(order).replace("plus_one", "One more")
    assert f"**Scenario:** {titles}" in cli("card", "m.mspec", *flags).stdout
    assert modelspec.load("m.mspec").evaluate(scenario=order)["y"].values[0] == 10 * p


@pytest.mark.parametrize(
    ("command", "flag"),
    [
        ("psa m.mspec --draws 5 --seed 1 --seed=2", "--seed"),
        ("eval m.mspec -o a.csv --output b.csv", "--output"),
        ("dsa m.mspec --on y --on p", "--on"),
        ("card m.mspec --lang es --lang en", "--lang"),
        ("threshold m.mspec p --on y --between 1 2 --between 1 9", "--between"),
    ],
)
def test_a_repeated_flag_is_named(cli, command, flag):
    run = cli(*command.split())
    assert run.exit_code == 0 and f"W706: `{flag}` is given 2 times" in run.stderr


def test_flags_that_add_up_are_not(cli):
    assert cli("eval", "m.mspec", "--show", "p", "--show", "2 * p").stderr == ""


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is always full")
@pytest.mark.parametrize("command", ["eval m.mspec", "card m.mspec", "data t.csv", "--help"])
def test_a_full_disk_on_standard_output(command):
    with Path("/dev/full").open("w") as full:
        arguments = [sys.executable, "-m", "modelspec", *command.split()]
        run = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE, text=True)
    assert run.returncode == 1
    assert (
        run.stderr.splitlines()[0]
        == "error E101: the output cannot be written: No space left on device"
    )
    assert len(run.stderr.splitlines()) == 2


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_names_that_are_not_utf8(cli):
    folder = Path(os.fsdecode(b"a\xf1o"))
    folder.mkdir()
    spec, table = (folder / os.fsdecode(name) for name in (b"se\xf1al.mspec", b"\xf3bitos.csv"))
    for name, to in {"m.mspec": spec, "mine.csv": table}.items():
        Path(name).rename(to)
    Path("more.txt").rename(folder / "more.txt")
    given = [spec, "--data", f"t={table}"]
    assert cli("eval", *given, "-o", "out.json", "--plots", folder).exit_code == 0
    assert list(json.loads(Path("out.json").read_bytes())["hashes"])[::2] == [
        "señal.mspec",
        "óbitos.csv",
    ]
    for command in (
        "eval -o a.xlsx",
        "card -o a.html",
        "check --ir",
        "data -o a.json",
        "verify -o a.csv",
    ):
        verb, *options = command.split()
        assert cli(verb, *given, *options).exit_code == 0
    assert cli("data", table, "-o", "a.txt").exit_code == 0


def test_any_translation_of_a_sheets_name(cli):
    long = "Indicateurs et données d'entrée du modèle"
    wording = (
        f'[sheet]\nindicators = "{long}"\ninputs = "{long} 2"\nprovenance = "\'D\'où? [1/2]"\n'
    )
    Path("fr.toml").write_text(wording, encoding="utf-8")
    assert cli("eval", "m.mspec", "--lang", "fr.toml", "-o", "out.xlsx").exit_code == 0
    assert openpyxl.load_workbook("out.xlsx").sheetnames == [
        long[:31].strip(),
        f"{long[:28]} 2",
        "D'où 1 2",
    ]


def test_verify_with_a_horizon_of_no_cycles(cli, variant):
    variant("hiv", {"horizon: 20 years": "horizon: 1e-12 years"})
    found = rows(cli("verify", "m.mspec", "--format", "csv").stdout)
    assert found and "fail" not in {row["value"] for row in found}


@pytest.mark.slow
def test_provenance_has_numpys_version_and_the_rows_read(cli):
    found = json.loads(cli("eval", "m.mspec", "--format", "json").stdout)
    assert found["numpy"] == np.__version__
    assert found["tables"] == {"t": {"rows_read": 2, "rows_left_out": 1}}
    for lang, heading in {"en": "Rows read", "es": "Filas leídas", "pt": "Linhas lidas"}.items():
        card = cli("card", "m.mspec", "--lang", lang).stdout
        assert heading in card and "| `t` | t.csv | 2 | 1 |" in card
    assert f"numpy {np.__version__}" in cli("card", SPECS / "hiv.mspec", "--draws", 5).stdout


@pytest.mark.parametrize("command", main.commands)
def test_every_command_has_its_help(cli, command):
    run = cli(command, "--help")
    assert run.exit_code == 0 and run.stdout.startswith("Usage:")
