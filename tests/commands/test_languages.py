"""`--lang`, or the spec's `language`, sets all that commands print for people."""

import re
from pathlib import Path

import openpyxl
import pytest

import modelspec
from modelspec.report.wording import Wording
from tests.support import ROOT, SPECS, quick_one_in

SPANISH = """
model "Vacuna" { language: "es"; currency: USD }
param precio: USD = 1234.5 { label: "Precio de la dosis" }
param inutil = 1 { label: "Internación" }
param ocioso = 1 { label: "Hielo" }
outcome costo: USD { label: "Costo total" }
outcome avad: daly { label: "Carga" }
strategy nada "Sin vacuna" { avad += 2 }
strategy vacuna "Vacunación" { costo += precio; avad += 1.5 }
decision { cost: costo; effect: avad + 0; better: less; unit: "AVAD"; threshold: 5000 }
scenario caro "Precio alto" { precio = 2000 }
expect precio > 0
"""
WARNED = SPANISH + "let miles = 50.000\n"


def run(cli, text, *arguments):
    Path("m.mspec").write_text(text, encoding="utf-8")
    return cli(arguments[0], "m.mspec", *arguments[1:])


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_tables_have_the_specs_language_labels_and_number_signs(cli):
    found = lines(run(cli, SPANISH, "eval").stdout)
    assert "Costo total (USD) 0 1.235" in found and "2.469 por AVAD evitado" in " ".join(found)
    assert "Escenario: Precio alto" in cli("eval", "m.mspec", "--scenario", "caro").stdout
    english = cli("eval", "m.mspec", "--lang", "en").stdout
    assert "Costo total (USD) 0 1,235" in lines(english) and "2,469 per DALY averted" in english


@pytest.mark.parametrize("language", ["en", "fr"])
def test_with_no_other_wording_tables_have_english_and_names(cli, language):
    found = lines(run(cli, SPANISH.replace('"es"', f'"{language}"'), "eval").stdout)
    assert "vacuna 1,234.5 1.5" in found and "2,469 per AVAD averted" in " ".join(found)


def test_python_follows_the_same_rule(model):
    result = model(WARNED).evaluate()
    assert "2.469 por AVAD evitado" in str(result)
    assert "2.469 por DALY evitado" in result.render("table", lang="pt")
    (warning,) = result.warnings
    translation = Wording("es").message(warning.message)
    assert translation != warning.message
    result.save("r.txt")
    assert translation in " ".join(Path("r.txt").read_text(encoding="utf-8").split())
    result.save("r.xlsx")
    assert translation in list(openpyxl.load_workbook("r.xlsx")["Avisos"].values)[1]


@pytest.mark.parametrize("command", [["eval"], ["verify"], ["explain", "icer"], ["dsa"]])
@pytest.mark.parametrize("format", ["csv", "json"])
def test_csv_and_json_do_not_change(cli, command, format):
    spanish = run(cli, WARNED, *command, "--format", format)
    english = run(cli, WARNED, *command, "--format", format, "--lang", "en")
    assert spanish.stdout == english.stdout != ""
    assert "aviso W101" in spanish.stderr and "warning W101" in english.stderr


@pytest.mark.parametrize("command", ["eval", "check", "data", "card", "verify"])
@pytest.mark.parametrize(
    "mistake", ["let x = (1 +", 'let x = "open', 'table t = "absent.csv" by a', "import 3 {"]
)
def test_a_spec_that_does_not_compile_still_sets_the_language(cli, command, mistake):
    found = run(cli, SPANISH + mistake, command).stderr
    assert "sugerencia: " in found and "hint: " not in found


def test_an_imported_model_sets_the_language(cli):
    Path("base.mspec").write_text(SPANISH + 'import "m.mspec"', encoding="utf-8")
    assert (
        "¿quiso decir `precio`?" in run(cli, 'import "base.mspec"\nlet x = presio', "eval").stderr
    )


@pytest.mark.parametrize(
    "text", ['# language: "es"', 'dim language = "es", "pt"\nlet a = b[language: "es"]']
)
def test_only_the_attribute_sets_the_language(cli, text):
    assert "hint: " in run(cli, text + "\nlet x = y", "eval").stderr


def test_an_import_that_is_refused_does_not_set_the_language(cli, monkeypatch):
    Path("base.mspec").write_text(SPANISH, encoding="utf-8")
    Path("own").mkdir()
    monkeypatch.chdir("own")
    assert "hint: " in run(cli, 'import "../base.mspec"', "eval").stderr


def test_exceptions_stay_in_english(model):
    with pytest.raises(modelspec.ModelError, match="hint: did you mean `precio`"):
        model(SPANISH + "let x = presio")


def test_each_checked_spec_has_its_own_language_and_none_outlasts_its_command(cli):
    Path("en.mspec").write_text("indicator a = 1")
    assert lines(run(cli, SPANISH, "check", "en.mspec").stdout) == [
        "m.mspec: comprobaciones que se cumplen: 1 de 1",
        "en.mspec: runs, and has no expectations",
    ]
    assert cli("eval", "m.mspec", "-o", "r.csv").stderr == "se guardó r.csv\n"
    assert cli("new", "a").stderr.startswith("wrote a.mspec")
    assert cli("new", "b", "--lang", "pt").stderr.startswith("arquivo gravado: b.mspec")


def test_an_unknown_language_is_refused_in_the_specs(cli):
    found = run(cli, SPANISH, "check", "--lang", "xx")
    assert found.exit_code == 2 and "no hay traducción al idioma `xx`" in found.stderr


def test_an_explanation_has_one_meaning_for_the_point(cli):
    found = lines(run(cli, SPANISH, "explain", "precio * 2.001").stdout)
    assert {"precio * 2.001 = 2_470.235", "= 1234.5 * 2.001"} <= {*found}
    assert "precio «Precio de la dosis» = 1_234.5" in found


def test_a_break_even_value_is_also_given_as_it_must_be_typed(cli):
    found = run(cli, SPANISH, "threshold", "precio").stdout  # 5,000 for each of 0.5 DALYs
    assert "Precio de la dosis = 2.500 USD" in found and "precio = 2500\n" in found


# English that is not also Spanish or Portuguese.
ENGLISH = re.compile(
    r"\b(the|and|of|is|are|in|to|with|its|at|by|from|that|this|not|rows?|state|strategy|path|payoff"
    r"|mean|above|assumed|source|undefined|people|starters|other|years?|curve|frontier|dominated"
    r"|probability|wrote|warning|hint|where|draws|cycle|expectations|pass|fail|n/a|while)\b",
    re.IGNORECASE,
)
# Formulas, and what else is quoted from a spec.
QUOTED = re.compile(
    r"`[^`]*`|«[^»]*»|“[^”]*”|\"[^\"]*\"|--\w+|@\w+: .*|\S+ \+= .*|^ *= (?!the ).*|\w+\(.*"
    r"|\w+\[.*|\S+\.(csv|mspec)|^ +\d* *\| .*",
    re.MULTILINE,
)
NEW = ROOT / "templates" / "new"
COMMANDS = [
    ("explain", SPECS / "pph_oxytocin.mspec", "net_benefit", "--where", "country=Chile"),
    ("explain", SPECS / "sick_sicker.mspec", "status", "--depth", "1"),
    ("explain", SPECS / "hiv.mspec", "icer"),
    ("explain", NEW / "epidemic.mspec", "cost"),
    ("explain", NEW / "partition.mspec", "qalys"),
    ("explain", NEW / "budget.mspec", "budget_impact"),
    ("verify", SPECS / "hiv.mspec"),
    ("verify", NEW / "partition.mspec"),
    ("verify", NEW / "epidemic.mspec"),
    ("check", SPECS / "hiv.mspec"),
    ("dsa", SPECS / "pph_oxytocin.mspec", "--where", "country=Chile"),
    ("psa", SPECS / "pph_oxytocin.mspec", "--where", "country=Chile", "--draws", "5"),
    ("explain", "E602"),
    ("explain", "W401"),
]


def english_in(text, own=""):
    """The English words of a text, apart from the names and labels of the spec `own`."""
    texts = re.findall(r'"([^"\n]+)"', own) + re.findall(r"\b(?:param|let|dim|state) (\w+)", own)
    for written in sorted(texts, key=len, reverse=True):
        text = re.sub(rf"\b{re.escape(written)}(?!\w)", "_", text, flags=re.IGNORECASE)
    return ENGLISH.findall(QUOTED.sub("_", text))


@pytest.mark.parametrize("lang", ["es", "pt"])
@pytest.mark.parametrize(
    ("command",),
    quick_one_in(3, [(command,) for command in COMMANDS]),
    ids=lambda c: f"{c[0]} {Path(c[1]).stem}",
)
def test_no_english_is_left(cli, monkeypatch, command, lang):
    monkeypatch.setattr("modelspec.cli.report_writer.terminal_width", lambda: 10_000)
    found, spec = cli(*command, "--lang", lang), Path(command[1])
    assert found.exit_code == 0
    own = spec.read_text(encoding="utf-8") if spec.suffix else ""
    assert english_in(found.output, own) == [], found.output


def test_the_hunt_finds_english(cli):
    assert {"state", "strategy", "mean"} <= {*english_in(cli(*COMMANDS[2]).output)}


def test_verify_translates_kinds_and_the_errors_that_it_quotes(cli):
    text = SPANISH + (
        "param p: probability = 0.9 ~ normal(se: 0.3)\n"
        "param q = 1 { range: 0, 2 }\nindicator raiz = sqrt(q - 0.5)"
    )
    found = " ".join(run(cli, text, "verify").stdout.split())
    assert "su tipo (probabilidad)" in found and "extremo inferior del rango de q" in found
    assert english_in(found) == [], found


@pytest.mark.parametrize(
    ("last", "joined"),
    [
        ("Internación", "a e Internación"),
        ("hígado", "a e hígado"),
        ("«Índice»", "a e «Índice»"),
        ("Hielo", "a y Hielo"),
        ("hiato", "a y hiato"),
        ("yodo", "a y yodo"),
        ("b y iglú", "a y b y iglú"),  # a user's own text
    ],
)
def test_y_becomes_e_before_the_sound_of_i(last, joined):
    assert Wording("es").listed(["a", last]) == joined


def test_o_becomes_u_in_messages(cli):
    assert (
        "use `a` u `otro`"
        in run(
            cli,
            'model "m" { language: "es" }\nscenario a {}\nscenario otro {}',
            "eval",
            "--scenario=z",
        ).stderr
    )


def test_listed_labels_lose_their_capitals_but_acronyms_do_not(cli):
    assert "Sin efecto en este resultado: internación y hielo." in run(cli, SPANISH, "dsa").stdout
    labels = ["RR de muerte", "HbA1c", "A futuro", "Éxito"]
    assert Wording("es").listed_labels(labels) == "RR de muerte, HbA1c, A futuro y éxito"
    assert Wording("pt").listed_labels(["Custo, por ano", "Dose"]) == "custo, por ano; dose"
    assert Wording("en").listed_labels(["Cost", "Dose"]) == "Cost and Dose"


def test_no_line_breaks_before_a_percent_sign():
    assert Wording("es").percent(0.176) == "17,6\N{NO-BREAK SPACE}%"


def test_a_users_wording_may_translate_messages(cli):
    Path("fr.toml").write_text('[messages]\n"did you mean {name}?" = "plutôt {name} ?"', "utf-8")
    found = run(cli, SPANISH + "let x = presio", "eval", "--lang", "fr.toml")
    assert "hint: plutôt `precio` ?" in found.stderr


@pytest.mark.parametrize("translation", ['"plutôt {nom} ?"', "3"])
def test_a_users_message_may_hold_only_its_own_slots(cli, translation):
    Path("fr.toml").write_text(f'[messages]\n"did you mean {{name}}?" = {translation}', "utf-8")
    found = run(cli, "indicator a = 1", "eval", "--lang", "fr.toml")
    assert "E109: `did you mean {name}?` in fr.toml cannot be used" in found.stderr
