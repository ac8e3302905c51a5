"""No name of the spec, and no label of its data, reaches a reader who could be given a label."""

import re
from collections import Counter
from pathlib import Path

import openpyxl
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from modelspec.report.labeller import Labeller

SPEC = Path(__file__).with_name("nonsense.mspec").read_text(encoding="utf-8")
CSV = "zqland,zqbirths,zqprice,zqvisit\nzqnorth,1000,5,30\nzqsouth,2000,6,40\n"
NORTH = {"zqland": "North"}
ANALYSES = {
    "base case": lambda m: m.evaluate(show="zqt.zqvisit", where=NORTH),
    "psa": lambda m: m.psa(draws=20, where=NORTH),
    "one-way": lambda m: m.dsa(where=NORTH),
    "two-way": lambda m: m.grid("zqdose", 'zqrisk[zqsex: "zqm"]', where=NORTH),
    "trace": lambda m: m.trace(where=NORTH),
    "scenarios": lambda m: m.scenarios(),
    "verify": lambda m: m.verify(where=NORTH),
}


@pytest.fixture
def loaded(model):
    return model(SPEC, t=CSV)


def leaks(text):
    """The lines that hold a marked word outside code and the addresses of pictures."""
    plain = re.sub(r"`[^`\n]+`|\]\([^)]*\)", "", text)
    return [line for line in plain.splitlines() if "zq" in line]


@pytest.mark.parametrize("analysis", ANALYSES)
def test_tables_and_pictures(loaded, analysis):
    result = ANALYSES[analysis](loaded)
    texts = [result._text(500, "en", with_warnings=False)]
    for picture in result._views().pictures(Labeller.for_readers(loaded._spec, "en")):
        picture.draw(figure := Figure())
        texts += [picture.title, *(text.get_text() for text in figure.findobj(Text))]
    assert not (found := leaks("\n".join(texts))), "\n".join(found)


@pytest.mark.slow
@pytest.mark.parametrize("where", [None, NORTH])
def test_a_card(loaded, where):
    card = loaded.card(where=where, psa=20, dsa=True)
    assert not (found := leaks(card)), "\n".join(found)
    assert "In North, 300 cases among Boys." in card
    titles = re.findall(r"^\*\*(.*)\*\*\n\n\|", card, re.MULTILINE)
    assert len(titles) > 20
    assert [title for title, uses in Counter(titles).items() if uses > 1] == []


def test_a_workbook_keeps_the_real_labels_beside_the_shown_ones(loaded):
    loaded.evaluate().save("out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    assert leaks(str([*book.worksheets[0].values])) == []
    for sheet in ("Indicators", "Inputs"):
        heading, *rows = book[sheet].values
        at = heading.index("zqland")
        assert heading[at + 1] == "label(zqland)"
        assert {row[at : at + 2] for row in rows if row[at]} == {
            ("zqnorth", "North"),
            ("zqsouth", "South"),
        }
