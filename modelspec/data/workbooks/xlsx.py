"""The details of a sheet in an .xlsx file (ECMA-376, part 1, section 18.3)."""

import posixpath
from functools import cache, reduce
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from modelspec.data.workbooks.details import Details

XLSX_WORKBOOK = "xl/workbook.xml"
_TRUE = ("1", "true")


def read_xlsx_details(archive: ZipFile, sheet: str) -> Details:
    book = ElementTree.fromstring(archive.read(XLSX_WORKBOOK))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    entry = next(e for e in book.iterfind(".//{*}sheet") if e.get("name") == sheet)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    target = next(e.attrib["Target"] for e in links if e.get("Id") == link)
    scan = _Scan()
    with archive.open(posixpath.normpath(posixpath.join("xl", target)).lstrip("/")) as part:
        scan.parser.ParseFile(part)
    # Libraries that cannot calculate save 0 for every formula, and ask Excel to recalculate.
    asks = any(e.get("fullCalcOnLoad") in _TRUE for e in book.iterfind("{*}calcPr"))
    if asks and not scan.calculated:
        scan.details.error_cells += scan.zeros
    return scan.details


@cache
def _column_number(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - 64, letters.upper(), 0)


class _Scan:
    """Collects a sheet's details in one pass over its XML.

    `row` and `column` count from 1, as in the file.
    """

    def __init__(self) -> None:
        self.details = Details()
        self.zeros: list[tuple[range, range, str]] = []  # formulas whose saved result is 0
        self.calculated = False  # whether any formula has another result
        self.row = self.column = 0
        self.cell_type = ""
        self.texts: dict[str, list[str]] = {}  # the current formula or error cell's texts, by tag
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self.start

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self.column = _column_number(letters) if letters else self.column + 1
            self.cell_type = attributes.get("t", "n")
        elif tag in ("v", "f", "is"):
            if self.row > self.details.height or self.column > self.details.width:
                self.details.extend_to(self.row, self.column)
            if tag == "f" or self.texts or self.cell_type == "e":
                # Text and end tags are handled only in such cells, which keeps a long sheet quick.
                self.parser.CharacterDataHandler = self.texts.setdefault(tag, []).append
                self.parser.EndElementHandler = self.end
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            if attributes.get("hidden") in _TRUE or not float(attributes.get("ht", 1)):
                self.details.hidden_rows.append(range(self.row - 1, self.row))
        elif tag == "col" and (
            attributes.get("hidden") in _TRUE or not float(attributes.get("width", 1))
        ):
            first, last = int(attributes["min"]), int(attributes["max"])
            self.details.hidden_columns.append(range(first - 1, last))

    def end(self, name: str) -> None:
        self.parser.CharacterDataHandler = None
        if name.rpartition(":")[2] != "c":
            return
        texts = {tag: "".join(pieces).strip() for tag, pieces in self.texts.items()}
        self.texts, self.parser.EndElementHandler = {}, None
        cell = range(self.row - 1, self.row), range(self.column - 1, self.column)
        result, formula = texts.get("v", texts.get("is")), f"={texts.get('f') or '...'}"
        if self.cell_type == "e":
            self.details.error_cells.append((*cell, result or "#VALUE!"))
        elif result is None or (not result and self.cell_type not in ("str", "inlineStr")):
            self.details.error_cells.append((*cell, formula))
        elif result == "0":
            self.zeros.append((*cell, formula))
        else:
            self.calculated = True
