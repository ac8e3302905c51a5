"""The details of the sheets in an .ods file (OpenDocument 1.3, part 3, section 9)."""

from xml.etree import ElementTree
from zipfile import ZipFile

from modelspec.arrays.cells import is_error
from modelspec.data.workbooks.details import Details

ODS_CONTENT = "content.xml"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def read_ods_details(archive: ZipFile) -> dict[str, Details]:
    """Read the details of every sheet, since calamine loads them all on opening the file."""
    sheets, details, row, column = dict[str, Details](), Details(), 0, 0
    with archive.open(ODS_CONTENT) as content:
        for _, element in ElementTree.iterparse(content):
            hidden = element.get(f"{_TABLE}visibility") in ("collapse", "filter")
            if element.tag == f"{_TABLE}table-column":
                columns = range(column, column + _count(element, "columns-repeated"))
                details.hidden_columns += [columns] if hidden else []
                column = columns.stop
            elif element.tag == f"{_TABLE}table-row":
                rows = range(row, row + _count(element, "rows-repeated"))
                details.hidden_rows += [rows] if hidden else []
                _read_cells(element, rows, details)
                element.clear()
                row = rows.stop
            elif element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name", "")] = details
                details, row, column = Details(), 0, 0
    return sheets


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _read_cells(cells: ElementTree.Element, rows: range, details: Details) -> None:
    columns = range(0)
    for cell in cells:
        columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
        value_type, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
        if value_type or formula:
            details.extend_to(rows.stop, columns.stop)
        text = "".join(cell.itertext()).strip()
        # Excel gives an error the type "error". LibreOffice says so in an attribute of its own.
        if "error" in (value for name, value in cell.items() if name.endswith("}value-type")):
            details.error_cells.append((rows, columns, text if is_error(text) else "#VALUE!"))
        elif formula and not value_type and cell.find("{*}p") is None:
            details.error_cells.append((rows, columns, "=" + formula.partition("=")[2]))
        elif formula and is_error(text):
            details.error_cells.append((rows, columns, text))
        if (spanned := _count(cell, "rows-spanned")) > 1:
            details.merged.append((range(rows.start, rows.start + spanned), columns.start))
