"""The output of `modelspec explain`, as an indented outline and as records."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.report.labeller import Labeller
from modelspec.report.records import Records, from_rows
from modelspec.report.scale import ScaleWords
from modelspec.report.tables import Table
from modelspec.results.review import Step

_DIGITS, _MOST_LISTED = 7, 6
_REMARKS = {"": "", "repeated": " (as above)", "too long": " (explain it by itself to see more)"}


def _value(array: LabelledArray, labeller: Labeller) -> str:
    """Write an array briefly: one value, a few with their labels, or the range of many."""
    words, values = labeller.words, array.values.ravel().tolist()
    texts = [
        words.number(value, _DIGITS) or words("value.undefined") for value in values[:_MOST_LISTED]
    ]
    varying = [i for i, dim in enumerate(array.dims) if len(array.labels[dim]) > 1]
    if len(set(values)) == 1:
        return texts[0]
    if len(values) <= _MOST_LISTED:
        names = (" / ".join(at[i] for i in varying) for at, _ in array.items())
        return "; ".join(
            f"{name}: {text}" if name else text for name, text in zip(names, texts, strict=True)
        )
    dims = words.listed(array.dims[i] for i in varying)
    if array.values.dtype == object or np.isnan(array.values).all():
        return words("value.by", dimensions=dims)
    low, high = (words.number(float(end(array.values)), _DIGITS) for end in (np.nanmin, np.nanmax))
    return words("value.span", low=low, high=high, dimensions=dims)


def _outline(steps: Sequence[Step], labeller: Labeller) -> Table:
    """The outline of one value: each step with its working and its origin, indented by depth."""
    lines = []
    for step in steps:
        value, margin = _value(step.value, labeller), 4 * step.depth
        lines.append(
            (margin, f"{step.title} = {value}{_REMARKS[step.left_closed] if value else ''}")
        )
        lines += [(margin + 2, f"= {t}") for t in step.working if t != value.replace(",", "")]
        lines += [(margin + 2, f"[{step.origin}]")] if step.origin else []
    labels = steps[0].value.labels
    fixed = {dim: known[0] for dim, known in labels.items() if len(known) == 1}
    hints = [
        f'Choose one element with --where, as in --where "{dim}={known[0]}".'
        for dim, known in labels.items()
        if len(known) > 1
    ]
    scale = (
        ScaleWords(labeller, units).of(steps[0].title, fixed) if (units := steps[0].units) else ""
    )
    title = "; ".join(filter(None, [labeller.labels_text(fixed), scale]))
    return Table(title, lines=lines, notes=hints[:1])


def explanation_tables(steps: Sequence[Step], labeller: Labeller) -> list[Table]:
    """An outline for each step of depth 0, and then the sources that the steps cite."""
    starts = [i for i, step in enumerate(steps) if step.depth == 0]
    tables = [_outline(steps[a:b], labeller) for a, b in pairwise([*starts, len(steps)])]
    origins = " ".join(step.origin for step in steps)
    cited = (
        name
        for name in dict.fromkeys(re.findall(r"@(\w+)", origins))
        if name in labeller.spec.sources
    )
    return [
        *tables,
        Table("", lines=[(0, f"@{n}: {labeller.spec.sources[n].citation}") for n in cited]),
    ]


def explanation_records(steps: Sequence[Step], spec: ir.Spec) -> Records:
    rows = [
        (
            step.title,
            dict(zip(step.value.dims, at, strict=True)),
            [i, step.depth, " = ".join(step.working), step.origin, value],
        )
        for i, step in enumerate(steps, 1)
        for at, value in step.value.items()
    ]
    return from_rows(rows, spec.dims, ("step", "depth", "formula", "origin", "value"))
