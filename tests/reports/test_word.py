"""Cards as Word documents, read back from their XML and printed by LibreOffice."""

import io
import re
import struct
import time
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from modelspec.report.card.placeholders import PageBreak, Placeholders
from modelspec.report.card.word import document
from modelspec.report.picture import Picture
from modelspec.report.wording import Wording
from tests.support import SPECS
from tests.support.printing import word_pages

TEXT_WIDTH = 9638  # 17 cm, in twips

# The order of children in ECMA-376's wml.xsd, for the elements that a card uses.
SCHEMA_ORDER = {
    "pPr": "pStyle keepNext keepLines pageBreakBefore widowControl numPr pBdr shd tabs spacing ind jc "
    "outlineLvl",
    "rPr": "rStyle rFonts b i noProof color sz szCs u lang",
    "numPr": "ilvl numId",
    "pBdr": "top left bottom right",
    "tbl": "tblPr tblGrid tr",
    "tblPr": "tblStyle tblW tblInd tblBorders tblLayout tblCellMar tblLook tblCaption",
    "tblBorders": "top left bottom right insideH insideV",
    "tblCellMar": "top left bottom right",
    "tr": "trPr tc",
    "tc": "tcPr p",
    "tcPr": "tcW shd tcMar vAlign",
    "sectPr": "footerReference pgSz pgMar cols docGrid",
    "styles": "docDefaults style",
    "style": "name basedOn next semiHidden qFormat pPr rPr tblPr tblStylePr",
    "numbering": "abstractNum num",
    "abstractNum": "multiLevelType lvl",
    "lvl": "start numFmt pStyle lvlText lvlJc pPr",
    "settings": "defaultTabStop characterSpacingControl compat",
}

EVERYTHING = """# Title

## Section

Plain, **bold**, *slanted*, ***both***, `code`, **`bold code`** and <https://example.org/a?b=1&c=2>.

> A warning
>
> - within it

1. One

    More of one

    - Inner
2. Two

---

    a block

**A caption**

| Name | Cost | Note |
| --- | --: | --- |
| A | -1,234.5 | from -5 to 1e-05 |
"""


class Docx:
    """A Word file, read with the standard library alone. Names lose their namespaces."""

    def __init__(self, content):
        self.zip = zipfile.ZipFile(io.BytesIO(content))
        self.body = self.part("word/document.xml").find("body")
        self.paragraphs = self.body.findall("p")

    def part(self, name):
        root = ElementTree.fromstring(self.zip.read(name))
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
            element.attrib = {key.rpartition("}")[2]: x for key, x in element.attrib.items()}
        return root

    def styled(self):
        return [(val(p, "pPr/pStyle"), text(p)) for p in self.paragraphs]

    def tables(self):
        return [
            [[text(cell) for cell in row.iter("tc")] for row in table.iter("tr")]
            for table in self.body.iter("tbl")
        ]

    def addresses(self):
        relations = self.part("word/_rels/document.xml.rels")
        return [each.get("Target") for each in relations if each.get("TargetMode") == "External"]


def val(element, path):
    found = element.find(path)
    return None if found is None else found.get("val")


def text(element):
    marks = {"noBreakHyphen": "-", "br": "\n", "tab": "\t"}
    return "".join(e.text if e.tag == "t" else marks.get(e.tag, "") for e in element.iter())


def made(markdown, placeholders=None, title="Title", lang="en"):
    return document(markdown, placeholders or Placeholders(), title, Wording(lang))


def written(*arguments, **settings):
    return Docx(made(*arguments, **settings))


def table(rows, keys=1):
    rule = ["---"] * keys + ["--:"] * (len(rows[0]) - keys)
    return "".join(f"| {' | '.join(row)} |\n" for row in [rows[0], rule, *rows[1:]])


def picture(title="A picture", inches=(2, 1)):
    return Picture("test", {}, title, lambda figure: figure.set_size_inches(*inches))


def wide_rows():
    """Twenty years of amounts in billions, for each of two strategies in two countries."""
    names = [(strategy, country) for strategy in ("Old", "New") for country in ("Perú", "Chile")]
    heading = ["Strategy", "Country", *map(str, range(2030, 2050))]
    amounts = [[f"{-(8_888_888_000 + 20 * i + j):,}" for j in range(20)] for i in range(4)]
    return [heading, *([*name, *row] for name, row in zip(names, amounts, strict=True))]


def assert_valid(docx):
    """Check what Word insists on: the order of elements, and that whatever is named exists."""
    parts = [
        docx.part(name) for name in docx.zip.namelist() if re.fullmatch(r"word/\w+\.xml", name)
    ]
    styles = {style.get("styleId") for style in docx.part("word/styles.xml").iter("style")}
    lists = {each.get("numId") for each in docx.part("word/numbering.xml").iter("num")}
    for element in (element for part in parts for element in part.iter()):
        tags = [child.tag for child in element]
        if order := SCHEMA_ORDER.get(element.tag):
            assert tags == sorted(tags, key=order.split().index)
        assert "pPr" not in tags[1:] or element.tag != "p"
        assert "rPr" not in tags[1:] or element.tag != "r"
        assert element.tag != "tc" or tags[-1] == "p"
        if element.tag in ("pStyle", "rStyle", "tblStyle", "basedOn", "next"):
            assert element.get("val") in styles
        assert element.tag != "numId" or element.get("val") in lists
    assert [child.tag for child in docx.body][-2:] == ["p", "sectPr"]
    for tag, key in [("bookmarkStart", "id"), ("bookmarkStart", "name"), ("docPr", "id")]:
        found = [element.get(key) for element in docx.body.iter(tag)]
        assert len(set(found)) == len(found)
    bookmarks = {mark.get("name") for mark in docx.body.iter("bookmarkStart")}
    assert {link.get("anchor") for link in docx.body.iter("hyperlink")} <= {None, *bookmarks}


def test_each_kind_of_block_has_its_style():
    docx = written(EVERYTHING)
    assert_valid(docx)
    assert docx.styled()[:-1] == [
        ("Title", "Title"),
        ("Heading1", "Section"),
        (
            "BodyText",
            "Plain, bold, slanted, both, code, bold code and https://example.org/a?b=1&c=2.",
        ),
        ("Callout", "A warning"),
        ("Callout", "within it"),
        ("ListNumber", "One"),
        ("ListContinue", "More of one"),
        ("ListBullet2", "Inner"),
        ("ListNumber", "Two"),
        ("Rule", ""),
        ("CodeBlock", "a block"),
        ("Caption", "A caption"),
    ]
    runs = {text(run): val(run, "rPr/rStyle") for run in docx.paragraphs[2].iter("r")}
    assert [runs[word] for word in ("bold", "slanted", "code")] == ["Strong", "Emphasis", "Code"]
    assert docx.addresses() == ["https://example.org/a?b=1&c=2"]
    styles = {style.get("styleId"): style for style in docx.part("word/styles.xml")}
    assert val(styles["Heading1"], "name") == "heading 1"
    assert val(styles["Heading1"], "pPr/outlineLvl") == "0"
    assert styles["Caption"].find("pPr/keepNext") is not None


def test_each_numbered_list_counts_from_its_own_start():
    docx = written("1. a\n2. b\n\ntext\n\n1. c\n\ntext\n\n7. d\n")
    a, b, _, c, _, d = (val(p, "pPr/numPr/numId") for p in docx.paragraphs)
    numbering = docx.part("word/numbering.xml")
    defined = [val(numbering, f"num[@numId='{each}']/abstractNumId") for each in (a, c, d)]
    assert a == b and len(set(defined)) == 3
    starts = [val(numbering, f"abstractNum[@abstractNumId='{x}']/lvl/start") for x in defined]
    assert starts == ["1", "1", "7"]


def test_a_table_repeats_its_heading_and_keeps_rows_and_numbers_whole():
    docx = written(EVERYTHING)
    assert docx.tables() == [[["Name", "Cost", "Note"], ["A", "-1,234.5", "from -5 to 1e-05"]]]
    heading, row = docx.body.iter("tr")
    assert [each.tag for each in heading.find("trPr")] == ["cantSplit", "tblHeader"]
    assert [each.tag for each in row.find("trPr")] == ["cantSplit"]
    name, cost, note = row.iter("p")
    assert (val(name, "pPr/pStyle"), val(cost, "pPr/pStyle")) == ("TableText", "TableNumber")
    # A number alone keeps its plain minus, so that it can be pasted into a spreadsheet.
    assert [len(list(p.iter("noBreakHyphen"))) for p in (cost, note)] == [0, 2]


def test_a_row_taller_than_a_page_may_split():
    _, row = written(table([["Notes"], ["word " * 3000]])).body.iter("tr")
    assert row.find("trPr/cantSplit") is None


def test_a_wide_table_is_split_and_each_part_names_its_rows():
    rows = wide_rows()
    docx = written("**Costos**\n\n" + table(rows, keys=2), lang="es")
    assert_valid(docx)
    parts = docx.tables()
    for i, row in enumerate(rows):
        assert all(part[i][:2] == row[:2] for part in parts)
        assert [cell for part in parts for cell in part[i][2:]] == row[2:]
    captions = [words for style, words in docx.styled() if style == "Caption"]
    assert captions == ["Costos"] + ["Costos (continuación)"] * (len(parts) - 1)
    for grid in docx.body.iter("tblGrid"):
        assert sum(int(column.get("w")) for column in grid) <= TEXT_WIDTH


def test_tables_that_follow_each_other_stay_apart():
    docx = written(table([["a"], ["1"]]) + "\n" + table([["b"], ["2"]]))
    assert [child.tag for child in docx.body] == ["tbl", "p", "tbl", "p", "sectPr"]


@pytest.mark.slow
def test_a_large_table_takes_time_in_proportion_to_its_cells():
    def seconds(rows):
        start = time.process_time()
        made(table([[str(5 * i + j) for j in range(5)] for i in range(rows)]))
        return time.process_time() - start

    assert seconds(1600) < 3 * 8 * seconds(200)


def test_pictures_keep_their_size_and_shape_unless_the_page_is_too_small():
    held = Placeholders()
    figures = [picture("Small"), picture("Wide", (10, 1)), picture("Tall", (1, 12))]
    docx = written("\n\n".join(map(held.add, figures)), held)
    assert_valid(docx)
    assert [each.get("descr") for each in docx.body.iter("docPr")] == ["Small", "Wide", "Tall"]
    small, wide, tall = (
        (int(size.get("cx")) / 360_000, int(size.get("cy")) / 360_000)
        for size in docx.body.iter("extent")
    )
    assert small == pytest.approx((5.08, 2.54), abs=0.01)
    assert wide == pytest.approx((15, 1.5), abs=0.01)
    assert tall[1] < 26 and tall[1] / tall[0] == pytest.approx(12, abs=0.01)
    assert struct.unpack(">II", docx.zip.read("word/media/image1.png")[16:24]) == (600, 300)


def test_a_figure_stays_with_its_heading_and_its_legend():
    held = Placeholders()
    docx = written(f"## Tree\n\nIt has\n\n{held.add(picture())}\n\nLegend\n\nMore", held)
    kept = [p.find("pPr/keepNext") is not None for p in docx.paragraphs[1:]]
    assert kept == [True, True, False, False]


def long_first_page(held, paragraphs):
    """Each paragraph is one line, and at 10 points an A4 page holds 45 of them."""
    return "A line\n\n" * paragraphs + held.add(PageBreak())


@pytest.mark.parametrize(
    ("paragraphs", "style"),
    [(40, "BodyText"), (46, "BodyTextCompact"), (48, "BodyTextSmall"), (80, "BodyText")],
)
def test_the_first_page_takes_smaller_type_only_if_that_makes_it_fit(paragraphs, style):
    held = Placeholders()
    docx = written(long_first_page(held, paragraphs) + "\n\nNext", held)
    assert_valid(docx)
    assert docx.styled() == [(style, "A line")] * paragraphs + [("BodyText", "Next")]


def test_embedded_items_may_be_anywhere():
    held = Placeholders()
    figure, anchor, page = held.add(picture()), held.add("here-1"), held.add(PageBreak())
    line = f"a{figure}b{anchor}c{page}d"
    places = [line, f"## {line}", f"- {line}", f"`{line}`", f"[{line}](#here-1)"]
    docx = written(
        "\n\n".join([*places, table([["x"], [line]]), page, table([["y"], ["z"]])]), held
    )
    assert_valid(docx)
    assert [text(p) for p in docx.paragraphs[:5]] == ["abc\nd"] * 5
    assert docx.tables()[0] == [["x"], ["abcd"]]
    assert len(list(docx.body.iter("drawing"))) == 6
    assert len(list(docx.body.iter("pageBreakBefore"))) == 1


@pytest.mark.parametrize(
    "markdown",
    [
        "",
        "-\n- - - - - - - - 1. deep\n",
        "| a |\n| - |\n",
        "|||\n|-|-|\n|||\n",
        "- | a |\n  | - |\n  | b |\n",
        "# One\n\n# Two\n\n###### Six\n\n##\n",
        table([["a" * 400, "b"], ["1" * 400, "2" * 400]]),
    ],
    ids=range(7),
)
def test_odd_markdown_gives_a_valid_file(markdown):
    assert_valid(written(markdown))


def test_users_text_stays_text():
    fields = '{ INCLUDETEXT "a.txt" } </w:t><w:fldSimple w:instr="DATE"/> & ]]>'
    hostile = f"a\x01\x0b\x13b\x15\ufffe\ud800 {fields}"
    held = Placeholders()
    markdown = (
        f"{hostile}\n\n**{hostile} z**\n\n{table([['x'], [hostile]])}\n{held.add(picture(fields))}"
    )
    docx = written(markdown, held, title=hostile * 9)
    assert_valid(docx)
    assert text(docx.paragraphs[0]).split() == ["a", "b", *fields.split()]
    assert docx.tables()[0][1][0].endswith(fields)
    assert not {"fldSimple", "fldChar", "instrText"} & {e.tag for e in docx.body.iter()}
    footer = docx.part("word/footer1.xml")
    assert [field.get("instr") for field in footer.iter("fldSimple")] == ["PAGE", "NUMPAGES"]
    assert docx.part("docProps/core.xml").findtext("title").startswith("a b { INCLUDETEXT")


def test_links_lead_only_to_the_web_or_to_a_bookmark():
    addresses = ["run.exe", "//server/share", "ms-word:ofe", "#nowhere", "https://", "http://a:b:c"]
    docx = written(" ".join(f"[link]({address})" for address in addresses))
    assert text(docx.body).split() == ["link"] * 6
    assert not list(docx.body.iter("hyperlink")) and not docx.addresses()


@pytest.mark.parametrize(("lang", "tag"), [("en", "en-GB"), ("es", "es-MX"), ("pt", "pt-BR")])
def test_the_file_has_a_title_and_a_language_but_no_author_or_date(lang, tag):
    docx = written("text", title="Perú", lang=lang)
    assert {e.tag: e.text for e in docx.part("docProps/core.xml")} == {
        "title": "Perú",
        "language": tag,
    }
    assert [name for name in docx.zip.namelist() if "docProps" in name] == ["docProps/core.xml"]
    assert {entry.date_time for entry in docx.zip.infolist()} == {(1980, 1, 1, 0, 0, 0)}
    assert val(docx.part("word/styles.xml"), "docDefaults/rPrDefault/rPr/lang") == tag
    assert docx.body.find("sectPr/pgSz").attrib == {"w": "11906", "h": "16838"}  # A4


@pytest.mark.slow
def test_a_real_card_has_its_figures_and_is_the_same_each_time(cli):
    arguments = ("card", SPECS / "thr.mspec")
    assert cli(*arguments, "-o", "card.docx").exit_code == 0
    docx = Docx(Path("card.docx").read_bytes())
    assert_valid(docx)
    # Briggs, Claxton and Sculpher give these costs.
    assert {"512.43", "610.31"} <= {cell for rows in docx.tables() for row in rows for cell in row}
    assert "Life with a new hip" in [each.get("descr") for each in docx.body.iter("docPr")]
    (book,) = (p for p in docx.paragraphs if text(p).startswith("Briggs A"))
    anchor = book.find("bookmarkStart").get("name")
    references = [p for p in docx.paragraphs if val(p, "*/*/numId") == val(book, "*/*/numId")]
    citation = docx.body.find(f".//hyperlink[@anchor='{anchor}']")
    assert text(citation) == str(references.index(book) + 1)
    assert cli(*arguments, "--check", "card.docx").exit_code == 0


def test_libreoffice_prints_it_as_meant():
    held, rows = Placeholders(), wide_rows()
    long = [["Age", "Risk"], *([str(age), "0.5"] for age in range(100))]
    blocks = ["# First", "1. a\n2. b", "and", "1. c", long_first_page(held, 42), "## Second"]
    markdown = "\n\n".join([*blocks, table(rows, keys=2), "**Ages**", table(long)])
    Path("card.docx").write_bytes(made(markdown, held, title="Foot"))
    first, second, *others = pages = word_pages("card.docx")
    assert re.sub(r"\s|Foot.*?/ ?\d", "", first) == "First1.a2.band1.c" + "Aline" * 42
    assert {number for row in rows for number in row} <= set(second.split())
    assert others and all("Age Risk" in page for page in others)
    for number, page in enumerate(pages, 1):
        assert re.search(rf"Foot ?{number} ?/ ?{len(pages)}", page)
