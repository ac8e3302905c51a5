"""Reads Excel and OpenDocument workbooks as grids."""

from modelspec.data.workbooks.sheets import is_workbook, sheet_grids

__all__ = ["is_workbook", "sheet_grids"]
