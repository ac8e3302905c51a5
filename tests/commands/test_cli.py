import json
import subprocess
import sys
from pathlib import Path

import pytest

import modelspec
from tests.support import BUNDLED, ROOT, SPECS, each_spec, rows

HIV, PPH = SPECS / "hiv.mspec", SPECS / "pph_oxytocin.mspec"


def test_csv_is_one_long_table_with_every_digit(cli):
    found = rows(cli("eval", HIV, "--format", "csv", "--show", "rr").stdout)
    assert list(found[0]) == ["name", "strategy", "value"]
    cells = {(row["name"], row["strategy"]): row["value"] for row in found}
    assert cells["cost", "mono"].startswith("44663.4535636966")
    assert (cells["status", "comb"], cells["icer", "mono"], cells["rr", ""]) == (
        "frontier",
        "",
        "0.509",
    )


def test_json_says_where_its_numbers_come_from(cli):
    found = json.loads(cli("eval", PPH, "--format", "json", "--set", "target=95%").stdout)
    assert (found["layout"], found["seed"], found["overrides"]["set"]) == (1, None, ["target=95%"])
    assert list(found["hashes"]) == ["pph_oxytocin.mspec", "data/pph_countries.csv"]


def test_where_narrows_the_output_and_not_the_sums(cli):
    run = cli("eval", PPH, "--where", "country=Peru", "--show", "sum(births)", "--format", "csv")
    assert {row["country"] for row in rows(run.stdout)} == {"Peru", ""}
    assert rows(run.stdout)[-1]["value"] == "5610559.0"


@pytest.mark.parametrize("path", each_spec(BUNDLED))
def test_tables_fit_eighty_columns(path):
    assert max(map(len, modelspec.load(path).evaluate().render(width=80).splitlines())) <= 80


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["--set", "rrr=1"], 2, "did you mean `rr`?"),
        (["--set", "rr"], 2, "the line ends too soon"),
        (["--set", "rr=0,6"], 2, "`0.6` for a decimal"),
        (["--set", "rr=-1"], 1, "cannot be negative"),
        (["--set", "rr=cost"], 2, "a result of the model"),
        (["--scenario", "x"], 2, "no scenario `x`"),
        (["--where", "strategy=combo"], 2, 'did you mean "comb"?'),
        (["--where", "strategy"], 2, "DIMENSION=LABEL"),
        (["--data", f"t={HIV}"], 2, "no table `t`"),
        (["--show", "nothing"], 2, "not declared"),
        (["-o", "out.doc"], 2, "does not give a format"),
        (["-o", "absent/out.csv"], 1, "cannot be written"),
    ],
)
def test_a_wrong_request(cli, arguments, status, said):
    run = cli("eval", HIV, *arguments)
    assert (run.exit_code, run.stdout) == (status, "")
    assert said in run.stderr


def test_a_failed_run_leaves_the_old_file(cli):
    cli("eval", HIV, "-o", "out.csv")
    before = Path("out.csv").read_bytes()
    assert cli("eval", HIV, "--set", "rr=9", "-o", "out.csv").exit_code == 1
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


def test_labels_cannot_act_in_a_spreadsheet(model):
    text = 'dim k = "=1+1", "-5"\nindicator x = by k ("=1+1": -1, "-5": 2)'
    assert model(text).evaluate().render("csv") == "name,k,value\nx,'=1+1,-1.0\nx,-5,2.0\n"


@pytest.mark.slow
@pytest.mark.parametrize("origin", ["tree", "markov", "partition", "cost", "thr"])
def test_new_writes_a_spec_that_runs_and_never_overwrites(cli, origin):
    assert cli("new", "sub/mine", "--from", origin).exit_code == 0
    assert [cli(verb, "sub/mine.mspec").exit_code for verb in ("eval", "check", "card")] == [0] * 3
    assert "already exists" in cli("new", "sub/mine", "--from", "hiv").stderr


def test_check_prints_the_ir_alone_on_standard_output(cli):
    assert json.loads(cli("check", HIV, "--ir").stdout)["parts"]["infection"]["count"] == "end"


def test_help_imports_nothing_heavy():
    script = "import sys, modelspec.cli; print({'numpy', 'lark', 'pydantic'} & set(sys.modules))"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert run.stdout == "set()\n"


def test_results_as_a_data_frame():
    result = modelspec.load(HIV).evaluate()
    assert list(result.to_pandas().columns) == ["name", "strategy", "value"]
    assert round(result["cost"].to_pandas()["comb"]) == 50_602


@pytest.mark.parametrize(
    ("spec", "unused"),
    [
        ("hiv", ["scipy", "modelspec.data", "modelspec.results.card", "multiprocessing"]),
        ("oncology", ["matplotlib"]),
    ],
)
def test_eval_imports_only_what_it_needs(spec, unused):
    command = [sys.executable, "-X", "importtime", "-m", "modelspec", "eval", f"specs/{spec}.mspec"]
    run = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "numpy" in imported
    assert imported.isdisjoint(unused)
