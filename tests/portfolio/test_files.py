"""The files that `compare` writes, and what must travel in each."""

import io
import json
import pickle
from pathlib import Path

import docx
import openpyxl
import pytest

import modelspec
from tests.support.portfolios import write_spec

DOUBTFUL = """
dim country = "Peru", "Chile" { labels.es: Peru = "Perú" }
param price = by country ("Peru": 1234.5, "Chile": 77) { assumed: true; label: "Unit price" }
param rebate = 50.000 { confidential: true; label: "Rebate" }
expect price < 0
card { caution: "**Mind** the price of {price}." }
"""


@pytest.fixture
def specs():
    return [
        write_spec("a", [("price", 2)], money="USD 2020", more=DOUBTFUL),
        write_spec("b", [(-5, 1), (5, -1)], more='dim country = "Perú"'),
    ]


def text_of(path):
    if path.suffix == ".docx":
        return " ".join(docx.Document(path).element.xpath("//w:t/text()"))
    if path.suffix == ".xlsx":
        cells = (x for sheet in openpyxl.load_workbook(path) for row in sheet.values for x in row)
        return " ".join(str(cell) for cell in cells if cell is not None)
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("ending", ["txt", "xlsx", "md", "html", "docx"])
def test_what_a_reader_must_know_is_in_every_file(cli, specs, ending):
    path = Path(f"out.{ending}")
    run = cli("compare", *specs, "--inflate", "2020=10%", "--where", "country=Peru", "-o", path)
    assert run.exit_code == 0 and "W101: `a`:" in run.stderr
    text = " ".join(text_of(path).split())
    for piece in (
        "the price of 1,234.5",
        "rise of 10%",
        "Confidential",
        "Checks that fail",
        "W101",
    ):
        assert piece in text
    if ending in ("md", "html", "docx"):
        assert "Unit price (1,234.5)" in text and "SHA-256" in text
        assert text.index("Start with") < text.index("Mind") < text.index("Each row is set")


def test_json_and_csv_are_the_same_in_any_language(cli, specs):
    command = ("compare", *specs, "--inflate", "2020=10%", "--format")
    run = cli(*command, "csv", "--lang", "es")
    assert run.stdout == cli(*command, "csv").stdout
    assert "Atención (a): Mind the price" in run.stderr
    found = json.loads(cli(*command, "json", "--lang", "pt").stdout)
    assert (found["price_year"], found["inflation"]) == (2025, {"2020": 0.1})
    assert found["models"]["a"]["confidential"] == ["rebate"]
    assert [(x["model"], x["code"]) for x in found["warnings"]] == [("a", "W101"), ("", "W709")]
    assert run.stdout.splitlines()[0].split(",") == found["columns"]


def test_each_card_is_the_card_of_its_label(cli, specs):
    command = ("compare", *specs, "--inflate", "2020=10%", "--lang", "es")
    assert cli(*command, "--each", "country", "-o", "cards/c.md").exit_code == 0
    assert sorted(path.name for path in Path("cards").iterdir()) == ["c_Chile.md", "c_Peru.md"]
    cli(*command, "--where", "country=Perú", "-o", "one.md")
    assert text_of(Path("one.md")) == text_of(Path("cards/c_Peru.md"))
    assert text_of(Path("one.md")).startswith("# Qué intervenciones priorizar: Perú\n")


def test_the_language_is_the_specs_if_they_share_one(cli):
    a, b = (write_spec(name, header='language: "pt"') for name in "ab")
    assert str(modelspec.compare([a, b])).startswith("Ordem de prioridade")
    assert str(modelspec.compare([a, write_spec("c")])).startswith("League table")
    assert "mesmo modelo" in cli("compare", a, a).stderr
    assert "same model" in cli("compare", a, a, "c.mspec").stderr


@pytest.mark.slow
def test_python_gives_pictures_a_frame_and_a_pickle(specs):
    report = modelspec.compare(specs, where={"country": "Peru"}, inflate={2020: 0.1})
    assert [path.name for path in report.save_plots("p")] == ["league_Peru.svg", "league_Peru.png"]
    assert "rise of 10%" in text_of(Path("p/league_Peru.svg"))
    frame = report.to_pandas()
    costs = frame[frame.name == "net_cost"].value.tolist()
    assert costs == pytest.approx([-5, 1357.95, 5]) and "W101" in frame.attrs["warnings"]
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


def test_users_text_stays_text():
    spec = write_spec("a")
    spec.write_text(spec.read_text().replace('"A"', '"=1+1 <script> *x* | {{ 2 }}"'))
    report = modelspec.compare([spec])
    for name in ("a.html", "a.xlsx"):
        report.save(name)
    assert "=1+1 &lt;script&gt; *x* | {{ 2 }}: s1</td>" in text_of(Path("a.html"))
    book = openpyxl.load_workbook(io.BytesIO(Path("a.xlsx").read_bytes()))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n"}


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--redact"], "has no `--redact`"),
        (["--each", "country"], "after `-o`"),
        (["--each", "region", "-o", "x.md"], "dimension `region`"),
        (["--where", "strategy=s1"], "holds every strategy"),
        (["-o", "x.pdf"], "does not give a format"),
        (["-o", "x.docx", "--format", "csv"], "cannot hold"),
        (["-o", "b.mspec", "--format", "csv"], "would be overwritten"),
    ],
)
def test_a_wrong_command_writes_nothing(cli, options, said):
    specs = write_spec("a"), write_spec("b")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    run = cli("compare", *specs, *options)
    assert run.exit_code == 2 and said in run.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_help_and_a_missing_spec(cli):
    assert "--inflate" in cli("compare", "--help").stdout
    assert cli("compare").exit_code == 2
