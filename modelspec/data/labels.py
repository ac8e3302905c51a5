"""Cleans cells and headings for use as the labels of a dimension."""

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from modelspec.arrays import label_number
from modelspec.arrays.cells import without_footnotes
from modelspec.data.column import Column, tidy
from modelspec.data.layout import Key, Layout
from modelspec.data.numbers import is_year

# 2021p, 2021 prov., and the World Bank's 2021 [YR2021].
_FLAGGED_YEAR = re.compile(r"((?:19|20)\d\d)(?: \[YR\1\]| ?[befprs]| (?:prov|prel|est)\w*\.?)")


def bare_label(label: str) -> str:
    """A label without its footnote marks, or a year without a flag such as the "p" of "2021p"."""
    bare = without_footnotes(label)
    return found[1] if (found := _FLAGGED_YEAR.fullmatch(bare)) else bare


def without_marks(
    labels: Iterable[str], key: Key, layout: Layout, *, in_header: bool
) -> dict[str, str]:
    """Map each label to the form in which it is read, usually without footnote marks and flags.

    Marks stay if they tell labels apart, or if the spec writes them. Outside the header, a word
    also keeps its marks unless the spec uses it without them: G63* is a diagnosis.
    """
    spellings = defaultdict(list)
    for label in dict.fromkeys(labels):
        spellings[bare_label(label)].append(label)
    found: dict[str, str] = {}
    for bare, written in spellings.items():
        marked = [label for label in written if label != bare]
        found |= {label: label for label in written}
        if len(marked) != 1 or _is_quoted(marked[0], key, layout):
            continue
        is_period = is_year(bare) or (key.banded and key.recognises(bare))
        is_known = label_number(bare) is not None or key.declares(bare) or bare in layout.quoted
        # One region's 2021 may be final while another's is provisional.
        may_merge = is_period and len(layout.keys) > 1 and not in_header
        if (in_header or is_period or is_known) and (len(written) == 1 or may_merge):
            found[marked[0]] = bare
    return found


def _is_quoted(label: str, key: Key, layout: Layout) -> bool:
    return label in layout.quoted or bool(key.declared and label in key.declared.labels)


def as_labels(column: Column, key: Key, layout: Layout) -> Column:
    """Convert a column's cells to clean labels. With `fill:`, empty ones repeat the one above."""
    column = column.rewritten(tidy)
    column = column.rewritten(without_marks(column.cells, key, layout, in_header=False).__getitem__)
    if not key.filled:
        return column
    rows = np.arange(len(column.codes))
    return column.take(np.maximum.accumulate(np.where(column.map(bool), rows, 0)))
