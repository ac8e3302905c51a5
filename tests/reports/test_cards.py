import re
import tomllib
from pathlib import Path

import pytest

import modelspec
from tests.support import ROOT, SPECS, codes, failure

WORDING = ROOT / "templates" / "wording"
SMALL = """
    model "Small"
    source late "Cited second"
    source early "Cited first"
    param a = 1234.5 { label: "Price"; source: late }
    param b = 2 { label: "Guess"; assumed: true }
    param c = 3 { label: "Orphan" }
    indicator y = a * b * c { example: "It is {value}." }
    expect y == 1
    card { introduction: "See [@early], where y is {y}." }
"""


@pytest.fixture(scope="module")
def oxytocin():
    return modelspec.load(SPECS / "pph_oxytocin.mspec")


def test_numbers_follow_the_model_and_doubts_come_first(model):
    card = model(SMALL).card({"a": 100})
    summary = card.partition("## Results")[0]
    assert "where y is 600." in card and "It is 600." in card
    assert re.search(r"Assumed.*Guess \(2\)", summary) and re.search(r"No source.*Orphan", summary)
    assert "Checks that fail: 1" in summary
    assert "## Structure" not in card and "## Limitations" not in card


def test_references_are_numbered_as_they_are_cited(model):
    card = model(SMALL).card()
    assert "See \\[1\\]" in card and "1. Cited first.\n2. Cited second." in card


@pytest.mark.parametrize("path", sorted(WORDING.glob("*.toml")), ids=lambda path: path.stem)
def test_every_language_has_every_phrase(path):
    def slots(file):
        groups = tomllib.loads(file.read_text(encoding="utf-8"))
        return {(g, k): set(re.findall(r"{\w+}", v)) for g in groups for k, v in groups[g].items()}

    assert slots(path) == slots(WORDING / "en.toml")


@pytest.mark.slow
def test_a_missing_translation_falls_back_with_one_warning(model, cli):
    model(SMALL)
    run = cli("card", "m.mspec", "--lang", "pt")
    assert "## Resumo" in run.stdout and "Price" in run.stdout and "1.234,5" in run.stdout
    assert run.stderr.count("aviso W705") == 1
    for lang in ("es", "pt"):
        assert cli("card", SPECS / "pph_oxytocin.mspec", "--lang", lang).stderr == ""


def test_a_fourth_language_is_one_file(model):
    Path("fr.toml").write_text(
        '[heading]\nsummary = "Résumé"\n[number]\ndecimal = ","\nthousands = " "', encoding="cp1252"
    )
    card = model(SMALL.replace('label: "Price"', 'label.fr: "Prix"')).card(lang="fr.toml")
    assert "## Résumé" in card and "Prix" in card and "1 234,5" in card
    Path("fr.toml").write_text('[card]\nseed = "{seed.real}"')
    assert codes(lambda: model(SMALL).card(lang="fr.toml")) == ["E109"]


@pytest.mark.slow
def test_a_card_for_each_country(oxytocin):
    files = oxytocin.card_files("c.md", each="country", where={"country": ["Peru", "Costa Rica"]})
    assert set(files) == {Path("c_Peru.md"), Path("c_Costa_Rica.md")}
    assert b"In Peru, 3.39 fewer mothers die" in files[Path("c_Peru.md")]
    assert b"In Argentina" not in files[Path("c_Peru.md")]


def test_the_checklist_has_28_items_and_no_score(model):
    def items(text):
        return re.findall(r"^\| (\d+)\\\. .* \| (present|\*\*missing\*\*) \|", text, re.MULTILINE)

    before = items(model(SMALL).card(cheers=True))
    after = items(model(SMALL.replace("card {", 'card { funding: "None";')).card(cheers=True))
    assert [int(number) for number, _ in before] == list(range(1, 29))
    assert set(after) - set(before) == {("27", "present")}


@pytest.mark.slow
def test_the_same_inputs_give_the_same_bytes_and_check_sees_a_change(cli):
    flags = [SPECS / "sumatriptan.mspec", "--psa", "--draws", 100, "--verify"]
    assert cli("card", *flags, "-o", "c.md").exit_code == 0
    for link in re.findall(r"!\[.*\]\((.*)\)", text := Path("c.md").read_text(encoding="utf-8")):
        assert Path(link).is_file()
    assert "psa_acceptability.svg" in text and "The random seed was 1." in text
    Path("c.md").write_bytes(text.replace("\n", "\r\n").encode())
    assert cli("card", *flags, "--check", "c.md").exit_code == 0
    assert cli("card", *flags, "--seed", 2, "--check", "c.md").exit_code == 1


def test_a_page_needs_nothing_else():
    page = modelspec.load(SPECS / "hiv.mspec").card(html=True, dsa=True)
    assert page.count('<svg class="diagram"') == 2 and page.count("<img ") == 4
    assert set(re.findall(r'src="(\w+):', page)) == {"data"} and "<script" not in page
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r'id="([^"]+)"', page))


def test_a_large_tree_is_cut_into_readable_diagrams(model):
    def tree(depth):
        return (
            "".join(f"b{i}: 1 / 3 {{ {tree(depth - 1)} }};" for i in range(3))
            if depth
            else "c += 1"
        )

    card = model(f"outcome c: USD\nstrategy s {{ {tree(4)} }}").card()
    diagrams = re.findall(r"```mermaid(.*?)```", card, re.DOTALL)
    assert max(diagram.count("-->") for diagram in diagrams) <= 13
    assert sum(diagram.count("-->") for diagram in diagrams) == 1 + 3 + 9 + 27 + 81


def test_a_template_may_extend_ours_under_the_same_name(model):
    own = '{% extends "card.md.jinja" %}'
    own += '{% block title %}{{ super() }}Signed, {{ title ~ "_*b*" }}.\n\n{% endblock %}'
    Path("card.md.jinja").write_text(own, encoding="utf-16")
    card = model(SMALL).card(template="card.md.jinja")
    assert card.startswith("# Small\n\nSigned, Small\\_\\*b\\*.\n\n## Summary")


@pytest.mark.parametrize(
    "text",
    [
        "{{ titel }}",
        "{% if %}",
        "{{ 1 / 0 }}",
        "{{ result('z') }}",
        "{{ say.__globals__ }}",
        "{{ title.__class__.__mro__ }}",
        "{{ '{0.__class__}'.format(title) }}",
        "{{ assumed.append(1) }}",
        "{% include '../x.jinja' %}",
        "{% include 'm.mspec' %}",
        "{{ 'x' * 10**9 }}",
        "{% macro f() %}{{ f() }}{% endmacro %}{{ f() }}",
    ],
)
def test_a_template_that_errs_or_overreaches_gets_its_line(model, text):
    Path("t.jinja").write_text(f"fine\n{text}")
    (found,) = failure(lambda: model(SMALL).card(template="t.jinja")).diagnostics
    assert (found.code, found.span.file, found.span.line) == ("E109", "t.jinja", 2)


def test_a_spec_may_state_its_own_language(model, cli):
    model('model "Clínica" { language: "es" }\nparam precio = 1.5 { label: "Precio" }')
    run = cli("card", "m.mspec")
    assert "## Resumen" in run.stdout and run.stderr == ""
    assert "W705" in cli("card", "m.mspec", "--lang", "en").stderr


def test_other_price_years_and_columns_in_formulas_are_shown(model):
    text = """
        model "Prices" { currency: COP 2023 }
        table t = "t.csv" by k
        param old: COP 2019 = 700
        indicator y = sum(old * t.share)
    """
    card = model(text, t="k,share\na,0.25\nb,0.35\n").card()
    assert "700 COP 2019" in card and "| a | 0.25 |" in card


@pytest.mark.slow
def test_the_summary_gives_the_ratio_that_decides():
    summary = modelspec.load(SPECS / "sick_sicker_age.mspec").card().partition("## Results")[0]
    assert "from “Treatment B” to “Both treatments” would cost 104,461 USD per QALY" in summary
    assert "81,145" not in summary  # its ratio against the comparator, which is under the threshold


def test_each_move_names_its_own_target(model):
    markov = """markov {} {{ cycle: 1 year; horizon: 1 year; count: end; start: well
        state well {{ not_sick: 0.5 {{ -> sick }}; -> ill: rest }}; state sick; state ill "{}" }}
    """
    text = markov.format("a", "Ill in A") + markov.format("b", "Ill in B")
    card = model(text + "strategy one { -> a }; strategy two { -> b }").card()
    assert card.count("| well › Ill in A |") == card.count("| well › Ill in B |") == 1
    assert card.count("| `0.5` | sick |") == 2


def test_a_percentage_is_not_also_per_thousand(model):
    text = 'param p: probability = 0.002 { unit: "per 1,000 births" }\nindicator y = p\n'
    card = model(text + 'card { summary: "The risk is {p}." }').card()
    assert "The risk is 0.2%." in card
    assert "% per 1,000" not in card
