"""The details of a sheet in an .xls file, from Excel 97 to 2003."""

import io

from modelspec.data.workbooks.details import Details


def read_xls_details(content: bytes, sheet: str) -> Details | None:
    """Read a sheet's details.

    None if xlrd, which is stricter than calamine, cannot open the file.
    """
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO()
        )
        found = book.sheet_by_name(sheet)
    except Exception:  # it raises many kinds
        return None
    details = Details(
        hidden_rows=[range(i, i + 1) for i, row in found.rowinfo_map.items() if row.hidden],
        hidden_columns=[range(j, j + 1) for j, col in found.colinfo_map.items() if col.hidden],
    )
    for i in range(found.nrows):
        for j, cell_type in enumerate(found.row_types(i)):
            if cell_type == xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(found.cell_value(i, j), "#VALUE!")
                details.error_cells.append((range(i, i + 1), range(j, j + 1), text))
    return details
