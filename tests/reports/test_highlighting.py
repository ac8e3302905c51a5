"""An HTML card colours its formulas, and nothing else."""

import re
from html import unescape
from pathlib import Path

import pytest

import modelspec
from modelspec.report.card import markdown
from modelspec.report.card.highlighting import highlighted
from tests.support import ROOT, SPECS

SPEC = """
model "A made-up clinic" { currency: USD; discount: 0% }
dim sex = "male", "female"
param price: USD = 50.000 ~ gamma(se: 7)
param rebate = 0.3719 { confidential: true }
let dose = if sex == "male" then max(price, 2) else 10%
outcome cost: USD
strategy usual { cost += dose * (1 - rebate) per year for 18 months }
indicator doubled = 2 * cost
expect rebate < 0.3721
card { notes: "Open `2024/max(1).csv` and see." }
"""
_SPAN = re.compile(r'<span class="(keyword|function|number|string)">([^<]*)</span>')


def marked(html):
    """The text, with each coloured piece as `<class's initial:text>`."""
    return unescape(_SPAN.sub(lambda span: f"<{span[1][0]}:{span[2]}>", html))


def inline_code(page):
    return [marked(code) for code in re.findall("<code>(.*?)</code>", page)]


@pytest.mark.parametrize(
    "expected",
    [
        "<k:if> a <k:and> <k:not> b <k:then> <n:1e-06> <k:else> <n:2.5%>",
        "cost += <n:1_000> <k:per year> <k:for> <n:18 months> <k:after> (a + b)",
        "cost.drug += x[age: <n:10>] <k:every> <n:3 weeks>",
        "cost += <f:max>(a, b) <k:on entry>",
        '<k:by> year (<n:2012>: a, <s:"if \\" 3">: b)',
        "p ~ <f:beta>(se: <n:.1>)",
        "target.study ~ <f:binomial>(n: study, p: target)",
        "<k:after> <n:2 years>",
        "(risk: p2) <k:after> delay",
        "after * per + year - t.every + <f:f>(for: on)",
        "<k:if> per <k:then> after <k:else> every",
        "<f:años_2>(población1, notas, iffy)",
    ],
)
def test_pieces(expected):
    formula = re.sub("<[kfns]:([^>]*)>", r"\1", expected)
    assert marked(highlighted(formula)) == expected


@pytest.mark.parametrize("text", ['a <b & "</code><i>" > c', '"never closed <i>', "&amp; '\\", ""])
def test_text_stays_text(text):
    bare = _SPAN.sub(r"\2", highlighted(text))
    assert unescape(bare) == text and not set(bare) & set('<>"')


def test_formulas_are_coloured_wherever_they_stand(model):
    found = inline_code(model(SPEC).card({"price": "2 * 30"}, html=True))
    assert {
        '<k:if> sex == <s:"male"> <k:then> <f:max>(price, <n:2>) <k:else> <n:10%>',
        "cost += dose * (<n:1> - rebate) <k:per year> <k:for> <n:18 months>",
        "doubled = <n:2> * cost",
        "rebate < <n:0.3721>",
        "price=<n:2> * <n:30>",
    } <= set(found)


def test_other_inline_code_is_plain(model):
    found = inline_code(model(SPEC).card(html=True))
    assert {"2024/max(1).csv", "m.mspec:4", "50.000"} <= set(found)
    assert any(re.fullmatch("[0-9a-f]{64}", code) for code in found)


def test_a_users_template_colours_what_it_calls_code(model):
    Path("own.jinja").write_text('## {{ "1 + x" | code }}\n\n`2 + x`')
    page = model(SPEC).card(html=True, template="own.jinja")
    assert inline_code(page)[:2] == ["<n:1> + x", "2 + x"]
    assert '<a href="#section-1">1 + x</a>' in page


@pytest.mark.slow
@pytest.mark.parametrize("name", ["card.md", "card.html", "card.docx"])
def test_colour_changes_nothing_else(name, monkeypatch):
    def card():
        files = modelspec.load(SPECS / "sick_sicker.mspec").card_files(name, {"c_A": 11_000})
        return files[Path(name)]

    coloured = card()
    monkeypatch.setattr(markdown, "formula", markdown.code)
    plain = card()
    if name == "card.html":
        assert coloured != plain
        coloured = _SPAN.sub(r"\2", coloured.decode()).encode()
    assert coloured == plain


def test_a_redacted_card_is_coloured_and_hides_its_secret(model):
    pages = [
        model(SPEC.replace("0.3719", secret)).card(html=True, redact=True)
        for secret in ("0.3719", "0.2846")
    ]
    assert pages[0] == pages[1] and "3719" not in pages[0] and "3721" not in pages[0]
    assert "doubled = <n:2> * cost" in inline_code(pages[0])


def luminance(colour):
    """Relative luminance, as WCAG 2 defines it."""
    channels = [byte / 255 for byte in bytes.fromhex(colour)]
    red, green, blue = (
        x / 12.92 if x <= 0.04045 else ((x + 0.055) / 1.055) ** 2.4 for x in channels
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


@pytest.mark.parametrize("style", ["keyword", "function", "number", "string"])
def test_colours_have_enough_contrast(style):
    css = (ROOT / "templates" / "page.html.jinja").read_text(encoding="utf-8")
    colour = re.search(rf"code \.{style} {{ color: #(\w+)", css)[1]
    background = re.search(r"--wash: #(\w+)", css)[1]  # which is darker than paper
    assert (luminance(background) + 0.05) / (luminance(colour) + 0.05) >= 4.5
