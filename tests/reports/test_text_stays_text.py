"""Labels, titles and cells neither break nor act in any output."""

import csv
import io
import re
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest
from markdown_it import MarkdownIt

import modelspec
from tests.support import SPECS, exactly, rows

TEXTS = [
    "=1+cmd|'/c x'!A1 <script>alert(1)</script> {{ 7*7 }}",
    '"] --> x; ``` $\\frac$ *b* [l](javascript:x) ![i](//e) &amp; %%',
]
OURS = {
    *("h1", "h2", "h3", "p", "strong", "code", "pre", "ul", "ol", "li", "blockquote"),
    *("table", "thead", "tbody", "tr", "th", "td"),
}
PAGE = {
    *(
        "html",
        "head",
        "meta",
        "title",
        "style",
        "body",
        "nav",
        "main",
        "section",
        "div",
        "span",
        "a",
        "img",
    ),
    *("svg", "g", "path", "rect", "circle", "text"),
}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], set()
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links |= {value[:5] for name, value in attributes if name in ("href", "src")}

    def handle_data(self, data):
        self.texts.append(data.strip())


@pytest.fixture(params=TEXTS, ids=["formula", "markup"])
def hostile(request, model):
    text, file = request.param, io.StringIO()
    csv.writer(file).writerows([["k", "v"], [text, 1], ["plain", 2]])
    spec = """
        model TEXT { discount: 0%; perspective: TEXT }
        source s TEXT { url: "javascript:alert(1)" }
        table t = "t.csv" by k { label: TEXT }
        param p = t.v ~ gamma(se: 0.1) { label: TEXT; about: TEXT; note: TEXT
          group: TEXT; unit: TEXT; source: s }
        outcome cost: USD { label: TEXT }
        outcome q: qaly
        markov m { label: TEXT; cycle: 1 year; horizon: 2 years; count: end; start: a
          state a TEXT { cost += sum(p) + p[k: TEXT] per year; q += 1 per year } }
        strategy one TEXT { b: 50% { label: TEXT; -> m }; c: rest }
        strategy two { -> m }
        decision { cost: cost; effect: q; threshold: 10 }
        indicator y = p { label: TEXT }
        scenario z TEXT { p = 2 }
        card { notes: "<script>x</script> <img src=x onerror=y> [a](javascript:b) and **bold**" }
    """
    written = '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return text, model(spec.replace("TEXT", written), t=file.getvalue())


@pytest.mark.slow
def test_in_markdown_and_mermaid(hostile):
    text, model = hostile
    card = model.card(dsa=True)
    page = Page(MarkdownIt("commonmark").enable("table").render(card))
    assert page.tags <= OURS | {"a"} and page.links <= {"#java"}
    assert page.texts.count(text) > 10
    for diagram in re.findall(r"^```mermaid\n(.*?)^```$", card, re.DOTALL | re.MULTILINE):
        plain = re.sub(r'"(?:[\w ,.…›→\'-]|#\d+;|<br>)*"', "", diagram)
        assert re.fullmatch(r"[\w\s\[\]()|>-]*", plain)


@pytest.mark.slow
def test_in_html_and_its_pictures(hostile):
    text, model = hostile
    page = Page(model.card(html=True))
    assert page.tags <= OURS | PAGE and page.links <= {"#java", "#sect", "#refe", "data:"}
    assert page.texts.count(text) > 10 and "img" in page.tags


def test_in_csv_and_workbooks(hostile):
    text, model = hostile
    result = model.evaluate()
    assert {row["k"] for row in rows(result.render("csv"))} == {
        "",
        "plain",
        "'" * (text[0] == "=") + text,
    }
    result.save("r.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook("r.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == text} == {"s"}
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


@pytest.mark.slow
@pytest.mark.parametrize("command", [["eval"], ["psa", "--seed", 1], ["dsa"]], ids=lambda c: c[0])
def test_a_workbook_holds_the_same_numbers_with_inputs_and_provenance(cli, command):
    command = [*command, SPECS / "sumatriptan.mspec"]
    for name in ("a.xlsx", "b.xlsx"):
        assert cli(*command, "-o", name).exit_code == 0
    assert Path("a.xlsx").read_bytes() == Path("b.xlsx").read_bytes()
    book, first = openpyxl.load_workbook("a.xlsx"), rows(cli(*command, "--format", "csv").stdout)[0]
    header, cells = book.worksheets[0][1], book.worksheets[0][2]
    cell = dict(zip((h.value for h in header), cells, strict=True))[
        key := "mean" if "psa" in command else "value"
    ]
    assert cell.value == exactly(float(first[key])) and cell.number_format.startswith("#,##0")
    assert {c.value for c in book["Inputs"]["A"][1:]} == set(
        modelspec.load(command[-1])._spec.params
    )
    assert "hashes: sumatriptan.mspec" in [cell.value for cell in book["Provenance"]["A"]]
