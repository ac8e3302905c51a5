"""Every diagnostic can be given in Spanish and in Portuguese."""

import copy
import pickle
import re
import tomllib
from pathlib import Path

import pytest

from modelspec import ir
from modelspec.diagnostics import (
    Code,
    Diagnostic,
    Span,
    edited,
    grouped,
    joined,
    listed,
    nearest,
    phrase,
    quoted,
)
from modelspec.diagnostics.advice import explained
from modelspec.diagnostics.phrases import SLOT
from modelspec.files import bundled
from modelspec.report.wording import Wording, _bundled_messages
from tests.support.messages import CODE_SPAN, LANGUAGES, missing, untranslatable_words, uses

BROKEN = Path(__file__).with_name("broken")
each_language = pytest.mark.parametrize("lang", LANGUAGES)


def spanish(text):
    return Wording("es").message(text)


@pytest.mark.slow
def test_every_template_is_a_literal():
    assert [str(use) for use in uses() if use.template is None] == []


def test_every_slot_has_a_value_and_every_value_a_slot():
    named = (use for use in uses() if use.template and use.names is not None)
    assert [str(use) for use in named if set(SLOT.findall(use.template)) != use.names] == []


@each_language
def test_every_template_is_translated(lang):
    assert {template: str(use) for template, use in missing(lang).items()} == {}


@each_language
def test_every_translation_is_used(lang):
    assert _bundled_messages(lang).keys() - {use.template for use in uses()} == set()


@each_language
def test_a_translation_keeps_the_slots_and_the_code(lang):
    def kept(text):
        return set(SLOT.findall(text)), set(CODE_SPAN.findall(text)), text.count("`") % 2

    catalogue = _bundled_messages(lang)
    assert [
        own for english, own in catalogue.items() if not own or kept(own) != kept(english)
    ] == []


@each_language
def test_no_template_has_two_translations(lang):
    catalogue = _bundled_messages(lang)
    for file in (bundled("templates") / "messages" / lang).glob("*.toml"):
        own = tomllib.loads(file.read_text(encoding="utf-8"))["messages"]
        assert [english for english in own if own[english] != catalogue[english]] == [], file.name


def test_english_outside_a_template_is_noticed():
    text = phrase('`{name}` holds "{cell}", {why}', name="a b", cell="c d", why="so it fails")
    assert untranslatable_words(text) == {"so", "it", "fails"}


@pytest.mark.parametrize("path", sorted(BROKEN.glob("*.mspec")), ids=lambda path: path.stem)
def test_a_message_has_no_words_but_its_templates_and_the_users(cli, monkeypatch, path):
    shown = []
    monkeypatch.setattr(Diagnostic, "written", lambda found, _: shown.append(found) or "")
    monkeypatch.chdir(BROKEN)
    cli("check", path.name)
    spec = re.sub("#.*", "", path.read_text(encoding="utf-8"))
    users = {path.stem, "mspec", *re.findall(r"\w+", spec)}
    assert shown
    for text in (text for found in shown for text in (found.message, found.hint, found.where)):
        assert untranslatable_words(text) <= users, text


@each_language
def test_every_code_is_explained(lang):
    words = Wording(lang)
    for code in Code:
        own = words.message(explained(code.value, words.meaning))
        assert set(explained(code.value).splitlines()).isdisjoint(own.splitlines()), own


def test_the_systems_reason_is_translated(cli):
    Path("a").touch()
    Path("m.mspec").write_text('import "a/b.mspec"')
    run = cli("check", "m.mspec", "--lang", "es")
    # Windows takes such a path for one that is missing.
    assert re.search("parte de la ruta no es una carpeta|no existe el archivo", run.stderr)


def test_lists_and_suggestions_are_translated():
    assert spanish(quoted("abc", last="or")) == "`a`, `b` o `c`"
    assert spanish(listed("abcdefghijkl")) == "a, b, c, d, e, f, g, h, i, j y 2 más"
    assert spanish(nearest("cots", ["cost"])) == "¿quiso decir `cost`?"
    assert spanish(listed([phrase("warning")])) == "aviso"


def test_a_comma_never_parts_thousands_where_it_is_the_decimal_mark():
    assert (grouped(1_234_567), spanish(grouped(1_234_567))) == ("1,234,567", "1 234 567")


def test_users_text_is_neither_translated_nor_filled():
    text = phrase("{others} and {last}", others="{last}", last="warning")
    assert (text, spanish(text)) == ("{last} and warning", "{last} y warning")


def test_phrases_survive_joining_and_editing():
    text = "(" + joined("; ", [phrase("warning"), quoted(["data/a.csv", "b"])]) + ")"
    assert text == "(warning; `data/a.csv` and `b`)"
    assert spanish(edited(text, lambda x: x.replace("data/", ""))) == "(aviso; `a.csv` y `b`)"


@pytest.mark.parametrize(
    "copied", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_phrases_survive_copying(copied):
    assert spanish(copied(nearest("z", "ab"))) == "use `a` o `b`"


def test_phrases_survive_in_the_ir_and_are_plain_text_in_its_json():
    class Holder(ir.base.Frozen):
        warnings: tuple[Diagnostic, ...]

    holder = Holder(warnings=[Diagnostic("W501", None, listed("ab"))])
    assert spanish(holder.warnings[0].message) == "a y b"
    assert '"message":"a and b"' in holder.model_dump_json()


def test_the_frame_of_a_diagnostic_is_translated():
    found = Diagnostic("W501", Span("a.mspec", 2), listed("ab"), nearest("z", "a"), listed("cd"))
    assert str(found) == "a.mspec:2:1: warning W501: a and b\n  where: c and d\n  hint: use `a`"
    assert found.written(Wording("pt").message) == (
        "a.mspec:2:1: aviso W501: a e b\n  onde: c e d\n  dica: use `a`"
    )
