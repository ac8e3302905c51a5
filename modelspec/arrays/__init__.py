"""Dimensions, bands and labelled arrays."""

from modelspec.arrays.bands import Band, BandError, gaps, overlap, read_bands
from modelspec.arrays.dimension import Dimension
from modelspec.arrays.labelled import (
    LabelledArray,
    aligned,
    element,
    gathered,
    last_numeric,
    narrowed,
    part,
    places,
    reordered,
)
from modelspec.arrays.numeric import UNIT_YEARS, Array, close, floor
from modelspec.arrays.text import as_label, folded, label_number, loosely, matching, unaccented

__all__ = [
    "UNIT_YEARS",
    "Array",
    "Band",
    "BandError",
    "Dimension",
    "LabelledArray",
    "aligned",
    "as_label",
    "close",
    "element",
    "floor",
    "folded",
    "gaps",
    "gathered",
    "label_number",
    "last_numeric",
    "loosely",
    "matching",
    "narrowed",
    "overlap",
    "part",
    "places",
    "read_bands",
    "reordered",
    "unaccented",
]
