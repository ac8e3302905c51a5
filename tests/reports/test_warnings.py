"""A warning that bears on a number goes wherever that number goes."""

import json
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import modelspec
from modelspec.diagnostics import Code
from modelspec.report.wording import Wording, languages
from modelspec.results.warnings import BEAR_ON_NO_NUMBER
from tests.support import rows

# One warning from each stage: reading a table, compiling, lowering and running.
WARNED = """
    model "Warned"
    table t = "t.csv" by k
    param price: USD 2020 = 50.000 ~ gamma(se: 1)
    param old: USD 2010 = 1
    indicator y = sum(t.v) * present_value(price + old, after: 2 years)
"""
TABLE = 'k,v\na,"1,234"\nb,5\n'
CODES = {"W501", "W101", "W302", "W401"}
LONGER = """
    param wait: years = 1 year
    indicator y = present_value(100, after: wait)
    scenario longer { wait = 5 years }
    scenario shorter { wait = 6 months }
"""


@pytest.fixture
def warned(model):
    return model(WARNED, t=TABLE)


def listed(card):
    """The rows of a card's table of warnings, each as its code and its other cells."""
    found = re.findall(r"(?m)^\| \*\*(W\d+)\*\* (.*) \|$", card)
    return [(code, *cells.split(" | ")) for code, cells in found]


def codes_on(card):
    return {row[0] for row in listed(card)}


@pytest.mark.slow
def test_a_card_lists_them_and_points_to_them_from_its_summary(warned):
    card = warned.card()
    assert codes_on(card) == CODES and len(listed(card)) == 4
    assert "Warnings that bear on these results: 4" in card.split("\n## ")[1]
    assert {row[-1] for row in listed(card)} == {"The whole card"}
    assert all(warning.message in card for warning in warned.evaluate().warnings)
    assert all(code in warned.card(html=True) for code in CODES)


def test_a_sound_model_has_none(model):
    sound = model("indicator y = 1")
    assert "arning" not in sound.card()
    assert json.loads(sound.evaluate().render("json"))["warnings"] == []
    sound.evaluate().save("r.xlsx")
    assert openpyxl.load_workbook("r.xlsx").sheetnames == ["Indicators", "Inputs", "Provenance"]


@pytest.mark.parametrize(
    "command",
    [
        "eval m.mspec",
        "psa m.mspec --draws 9",
        "dsa m.mspec",
        "dsa m.mspec --scenarios",
        "dsa m.mspec --grid price old --steps 2",
        "threshold m.mspec price --equals 9 --on y",
        "verify m.mspec",
        "explain m.mspec y",
    ],
)
def test_every_command_puts_them_in_json_workbooks_and_text(warned, cli, command):
    for ending in ("json", "xlsx", "txt"):
        cli(*command.split(), "-o", f"r.{ending}")
    in_json = json.loads(Path("r.json").read_bytes())["warnings"]
    assert {warning["code"] for warning in in_json} == CODES
    header, *cells = openpyxl.load_workbook("r.xlsx")["Warnings"].values
    assert [row[header.index("message")] for row in cells] == [w["message"] for w in in_json]
    assert set(re.findall(r"W\d{3}", Path("r.txt").read_text(encoding="utf-8"))) == CODES


def test_json_gives_the_place_and_the_hint(warned):
    found = json.loads(warned.evaluate().render("json"))["warnings"]
    (cell,) = (warning for warning in found if warning["code"] == "W501")
    assert (cell["file"], cell["line"], cell["column"]) == ("t.csv", 2, 2)
    assert "decimal" in cell["hint"]


@pytest.mark.slow
def test_a_terminal_shows_them_once_and_a_redirected_table_keeps_them(warned, cli):
    assert cli("eval", "m.mspec").output.count("W401") == 1
    command = [sys.executable, "-m", "modelspec", "eval", "m.mspec"]
    for messages in (subprocess.DEVNULL, subprocess.STDOUT):
        with Path("r.txt").open("wb") as file:
            subprocess.run(command, stdout=file, stderr=messages, check=True)
        assert Path("r.txt").read_bytes().count(b"W401") == 1


def test_csv_stays_one_table_and_says_what_it_lacks(warned, cli):
    assert "CSV has no place for the warnings" in cli("eval", "m.mspec", "-o", "r.csv").stderr
    assert rows(Path("r.csv").read_text()) == [{"name": "y", "value": f"{1239.0 * 51}"}]


@pytest.mark.parametrize("library", ["pandas", "xarray"])
def test_frames_and_datasets_keep_them(warned, library):
    pytest.importorskip(library)
    attributes = getattr(warned.evaluate(), f"to_{library}")().attrs
    assert {line[:4] for line in attributes["warnings"].splitlines()} == CODES


def test_each_analysis_has_its_own(model):
    loaded = model(LONGER + "param zero = 0\nexpect present_value(1, after: 3 years) == 1")
    found = {(row[0], row[-1]) for row in listed(loaded.card(dsa=True, psa=True, draws=5))}
    assert ("W703", "One input at a time") in found and ("W701", "All inputs together") in found
    bears_on = "; ".join(where for code, where in found if code == "W401")
    assert "Scenarios" in bears_on and "Checks" in bears_on and "whole" not in bears_on


def test_a_scenarios_card_has_only_that_scenarios(model):
    loaded = model(LONGER + "scenario typed { wait = 1.000 * 1 year }\nexpect y == 100")
    assert codes_on(loaded.card(scenario="shorter")) == set()
    assert [(w[0], w[-1]) for w in listed(loaded.card(scenario="longer"))] == [
        ("W401", "The whole card")
    ]
    assert codes_on(loaded.card(scenario="typed")) == {"W101"}
    (typed,) = (row for row in listed(loaded.card()) if row[0] == "W101")
    assert typed[-1] == "Scenarios" and "scenario `typed`" in typed[-2]


def test_a_warning_that_a_change_mends_stays_only_with_the_checks(model):
    loaded = model(LONGER.replace("= 1 year", "= 2 years") + "expect y == 100")
    assert [(w[0], w[-1]) for w in listed(loaded.card(scenario="shorter"))] == [("W401", "Checks")]


def test_another_labels_row_is_marked_as_such(model):
    loaded = model('table t = "t.csv" by k\nindicator y = t.v', t=TABLE)
    cards = loaded.card_files("c.md", each="k")
    (own,), (other,) = (listed(cards[Path(f"c_{k}.md")].decode()) for k in "ab")
    assert own[-1] == "The whole card" and "other labels (k: a)" in other[-1]


@pytest.mark.parametrize("lang", languages())
def test_every_code_that_travels_has_its_meaning_in_every_language(lang):
    codes = [c for c in Code if c.value[0] == "W" and c.value not in BEAR_ON_NO_NUMBER]
    phrases = Wording(lang).phrases
    # Where a language lacks a phrase, the English one stands.
    same = {code: phrases[f"warning.{code.value}"] == code.meaning for code in codes}
    assert same == dict.fromkeys(codes, lang == "en")


def test_the_meaning_and_the_message_are_translated(warned):
    (row,) = (row for row in listed(warned.card(lang="es")) if row[0] == "W401")
    assert row[1] == "El modelo abarca más de un año y no indica tasa de descuento."
    assert row[2] == "el modelo abarca más de un año, y no se descuenta nada"
    warned.evaluate().save("r.xlsx", lang="pt")
    cells = [cell for row in openpyxl.load_workbook("r.xlsx")["Avisos"].values for cell in row]
    assert "O modelo abrange mais de um ano e não indica taxa de desconto." in cells


def test_those_that_bear_on_no_number_stay_on_the_terminal(warned, cli):
    run = cli("card", "m.mspec", "--lang", "pt", "--lang", "es")
    assert "W705" in run.stderr and "W706" in run.stderr and codes_on(run.stdout) == CODES
    run = cli("eval", "m.mspec", "--plots", "p", "-o", "r.json")
    assert "W704" in run.stderr and "W704" not in Path("r.json").read_text(encoding="utf-8")


@pytest.mark.parametrize("html", [False, True])
@pytest.mark.parametrize(
    "template",
    [
        "# {{ title }}\n\nMine.",
        '# {{ title }}\n\n## {{ say("heading.summary") }}\n\nMine.',
        '{% extends "card.md.jinja" %}{% block summary %}Mine.\n\n{% endblock %}',
        '{% extends "card.md.jinja" %}{% block warnings %}Mine.\n\n{% endblock %}',
        "# {{ title }}\n\nMine. {{ warnings[0].message }}",
    ],
)
def test_no_template_loses_them(warned, template, html):
    Path("own.jinja").write_text(template)
    card = warned.card(template="own.jinja", html=html)
    assert "Mine." in card and card.count("Warnings that bear on these results: 4") == 1
    assert card.count("and nothing is discounted") >= 1 and card.count("is ambiguous") == 1
    assert card.index("Warnings that bear") < card.index("modelspec gave these warnings")


def test_a_template_may_show_them_in_its_own_way(warned):
    Path("own.jinja").write_text(
        "{% for w in warnings %}{{ w.code }}: {{ w.message }}\n{% endfor %}"
    )
    assert {line[:4] for line in warned.card(template="own.jinja").splitlines()} == CODES


@pytest.mark.slow
def test_no_folder_of_the_authors_is_named(tmp_path, monkeypatch):
    folder = tmp_path / "private_folder"
    folder.mkdir()
    (folder / "m.mspec").write_text('table t = "t.csv" by k { ignore: w }\nindicator y = t.v')
    (folder / "t.csv").write_text(TABLE)
    (tmp_path / "u.csv").write_text(TABLE)
    for data in ({}, {"t": tmp_path / "u.csv"}):
        loaded = modelspec.load(folder / "m.mspec", data=data)
        assert any(tmp_path.name in warning.message for warning in loaded.evaluate().warnings)
        in_json = json.loads(loaded.evaluate().render("json"))["warnings"]
        assert len(listed(loaded.card())) == 2
        assert tmp_path.name not in loaded.card(verify=True) + str(in_json)
    card = modelspec.load(folder / "m.mspec").card()
    monkeypatch.chdir(folder)
    assert modelspec.load("m.mspec").card() == card


def test_a_cell_that_a_warning_quotes_stays_text(model):
    note = "Notes <script>x</script> | `[a](javascript:b)`` *2020*"
    loaded = model('table t = "t.csv" by k\nindicator y = t.v', t=f"k,v\na,1\nb,2\n{note},\n")
    assert [len(row) for row in listed(loaded.card())] == [5]
    page = loaded.card(html=True)
    assert "&lt;script&gt;" in page and "<script" not in page and 'href="java' not in page


def test_a_warning_that_needs_the_trace_gives_a_result(model, cli):
    model("""outcome qalys: qaly
        markov m { cycle: 1 year; horizon: 10 years; count: end; start: well
          state well { qalys += 1 per year; -> dead: 0.1; -> well: rest }; state dead: death }
        strategy a { -> m }
        let later = present_value(100, after: 10 years * occupancy(m, "well", at: 5 years))
    """)
    run = cli("eval", "m.mspec", "--format", "json")
    found = json.loads(run.stdout)
    assert found["results"][0]["value"] == pytest.approx(9 * (1 - 0.9**10), rel=1e-12)
    assert [warning["code"] for warning in found["warnings"]] == ["W401"]


BY_COUNTRY = """
    dim country = "Perú", "Chile"
    param wait: years = by country ("Perú": 1 year, "Chile": 3 years) { range: wait_low, wait_high }
    let wait_low = by country ("Perú": 6 months, "Chile": 2 years)
    let wait_high = by country ("Perú": 1 year, "Chile": 4 years)
    param p = by country ("Perú": 0.2, "Chile": 0.9) ~ normal(se: 0.05)
    param c = by country ("Perú": 20, "Chile": 50) ~ normal(lower: 10, upper: 30)
    param z = by country ("Perú": 0.2, "Chile": 0.9)
    outcome cost: USD
    strategy s { ill: z { cost += 10 }; well: rest }
    indicator spent: USD = cost
    indicator later = present_value(c, after: wait)
    indicator gap = 1 / (if p > 0.9 then 0 else 1)
    expect z < 0.5
"""


@pytest.mark.slow
def test_each_labels_card_has_its_own_warnings_and_checks(model):
    cards = model(BY_COUNTRY).card_files("c.html", each="country", dsa=True, psa=True, draws=50)
    peru, chile = (cards[Path(f"c_{name}.html")].decode() for name in ("Perú", "Chile"))
    assert set(re.findall(r"<strong>(W\d+)", chile)) >= {"W401", "W602", "W702", "W703"}
    assert "Checks that fail: 1" in chile and "Checks that fail" not in peru
    assert "<strong>W" not in peru
    # Chile's chance cannot rise by a fifth, but Perú's can.
    assert re.search(r">2\.40*</td>", peru)


def test_another_labels_warning_stays_if_a_total_takes_that_label_in(model):
    card = model(BY_COUNTRY + "indicator total = sum(later)").card(where={"country": "Perú"})
    assert codes_on(card) >= {"W401", "W602"}
    assert all("other labels (country: Chile)" in row[-1] for row in listed(card))


def test_a_parameter_that_is_held_only_at_another_label(model):
    loaded = model("""
        dim country = "Perú", "Chile"
        param p = repeat(0.5, over: country) ~ beta(alpha: 5, beta: 5)
        indicator y = p
    """)
    cards = loaded.card_files(
        "c.md", {'p[country: "Chile"]': 0.9}, each="country", psa=True, draws=5
    )
    assert [codes_on(cards[Path(f"c_{x}.md")].decode()) for x in ("Perú", "Chile")] == [
        set(),
        {"W701"},
    ]


def test_a_warning_names_every_scenario_that_has_it(model):
    loaded = model(LONGER + "scenario longest { wait = 9 years }")
    found = json.loads(loaded.scenarios().render("json"))["warnings"]
    assert [w["where"] for w in found] == ["scenario `longer`", "scenario `longest`"]
    assert [w.code for w in loaded.scenarios({"wait": "2 years"}).warnings].count("W401") == 1


def test_each_end_that_fails_has_its_own_message(model):
    loaded = model("param p = 0.5 { range: -1, 2 }\nindicator y: probability = p")
    low, high = (warning.message for warning in loaded.dsa().warnings)
    assert "is -1" in low and "is 2" in high


def test_the_account_of_a_table_has_them_too(warned, cli):
    found = json.loads(cli("data", "m.mspec", "--format", "json").stdout)
    assert "W501" in {warning["code"] for warning in found["warnings"]}
