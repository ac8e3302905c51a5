"""Messages that are put together far from their cause still reach the reader's language."""

import ast
import inspect
import re
from pathlib import Path

import pytest

from modelspec.diagnostics import Diagnostic, Span, phrase
from modelspec.program.fault_messages import _WRITERS
from modelspec.report.wording import Wording
from modelspec.results.warnings import without_folders
from tests.support.messages import PACKAGE

MONTHLY = """
model "m" {{ discount: 0% }}
outcome qalys: qaly
param p: probability = {chance}
markov m {{
  cycle: 1 month; horizon: 1 year; count: start; start: well
  state well {{ qalys += 1 per year; -> dead: p; -> well: rest }}
  state dead: death
}}
strategy s {{ -> m }}
"""


def stderr(cli, chance, *command):
    Path("m.mspec").write_text(MONTHLY.format(chance=chance), encoding="utf-8")
    return cli(command[0], "m.mspec", *command[1:]).stderr


@pytest.mark.parametrize(
    ("lang", "words"),
    [("es", ["5 años", "ciclo de 1 mes"]), ("pt", ["5 anos", "ciclo de 1 mês"])],
)
def test_a_length_of_time_is_translated_in_prose_and_kept_in_code(cli, lang, words):
    text = stderr(cli, '0.1 { unit: "over 5 years" }', "check", "--lang", lang)
    assert all(word in text for word in words)
    assert "`rescale_prob(..., from: 5 years)`" in text


def test_an_error_from_a_worker_process_is_translated(cli):
    options = ("--draws", "200", "--jobs", "2", "--lang", "es")
    text = stderr(cli, "0.1 ~ normal(se: 0.2)", "psa", *options)
    assert "pero una probabilidad va de 0 a 1" in text
    assert re.search(r"simulación \d+, con `p` = -", text)


def test_a_warning_without_its_folders_is_still_translated():
    message = phrase("{cell} gives no number", cell="home/me/m.mspec")
    found = without_folders(Diagnostic("W501", Span("home/me/m.mspec", 1), message), None)
    assert Wording("es").message(found.message) == "m.mspec no da ningún número"


@pytest.mark.slow
def test_every_fault_has_a_writer_that_takes_its_arguments():
    sources = (file.read_text(encoding="utf-8") for file in PACKAGE.rglob("*.py"))
    calls = [
        node
        for source in sources
        if "fault(" in source
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "fault"
    ]
    named = [call for call in calls if isinstance(call.args[1], ast.Constant)]
    assert len(named) > 30
    for call in named:
        _, *taken = inspect.signature(_WRITERS[call.args[1].value]).parameters
        assert {keyword.arg for keyword in call.keywords} == set(taken), call.args[1].value
