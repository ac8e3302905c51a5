"""Users' files to rows of labels and values. `read.py` shows the steps."""

from modelspec.data.column import Column
from modelspec.data.layout import Key, Layout
from modelspec.data.read import Facts, read_facts, read_grids
from modelspec.data.reading import Reading
from modelspec.data.sheet import Sheet
from modelspec.data.table import Table

__all__ = [
    "Column",
    "Facts",
    "Key",
    "Layout",
    "Reading",
    "Sheet",
    "Table",
    "read_facts",
    "read_grids",
]
