"""Reads users' data files into rows of labels and values. `read.py` shows the steps."""

from modelspec.data.column import Column
from modelspec.data.context import TableContext
from modelspec.data.layout import Key, Layout
from modelspec.data.read import ParsedTable, read_grids, read_table
from modelspec.data.sheet import Sheet
from modelspec.data.table import Table

__all__ = [
    "Column",
    "Key",
    "Layout",
    "ParsedTable",
    "Sheet",
    "Table",
    "TableContext",
    "read_grids",
    "read_table",
]
