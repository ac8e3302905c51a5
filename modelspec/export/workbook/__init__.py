"""A model as an Excel workbook of live formulas."""

from modelspec.export.workbook.assembly import live_workbook

__all__ = ["live_workbook"]
