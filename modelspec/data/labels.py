"""Cells as the labels of a dimension."""

import re
from collections import Counter

import numpy as np

from modelspec.arrays import label_number
from modelspec.arrays.cells import without_footnotes
from modelspec.data.column import Column, tidy
from modelspec.data.layout import Key, Layout
from modelspec.data.numbers import is_year

# After a year, anything in brackets is a remark, and so is a flag: 2021 (Jan-Jun), 2021 [YR2021], 2021p.
_YEAR_WITH_REMARK = re.compile(
    r"((?:19|20)\d\d)(?: ?[\[(].*[\])]| ?[befprs]{1,2}| (?:prov|prel|est)\w*\.?)"
)


def bare_label(label: str) -> str:
    bare = without_footnotes(label)
    return found[1] if (found := _YEAR_WITH_REMARK.fullmatch(bare)) else bare


def is_quoted(label: str, key: Key, layout: Layout) -> bool:
    """Whether the spec writes it just so, marks and all."""
    return label in layout.quoted or bool(key.declared and label in key.declared.labels)


def as_labels(column: Column, key: Key, layout: Layout) -> Column:
    """A word keeps its marks unless the spec knows it without, since G63* is a diagnosis."""
    column = column.rewritten(tidy)
    bare = {label: bare_label(label) for label in column.cells}
    sharing = Counter(bare.values())

    def settled(label: str) -> str:
        if bare[label] == label or is_quoted(label, key, layout):
            return label
        if is_year(bare[label]) or (key.banded and key.recognises(bare[label])):
            return bare[label]
        known = label_number(bare[label]) is not None or key.declares(bare[label])
        alone = sharing[bare[label]] == 1  # "1 (a)" and "1 (b)" are two labels
        return bare[label] if alone and (known or bare[label] in layout.quoted) else label

    column = column.rewritten(settled)
    if key.name not in layout.fill:
        return column
    rows = np.arange(len(column.codes))
    return column.take(np.maximum.accumulate(np.where(column.map(bool), rows, 0)))
