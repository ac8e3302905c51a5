"""Compares parameters: as they are written, and by the values that their formulas give."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from modelspec import ir
from modelspec.analysis.diff.data import is_same_cell
from modelspec.analysis.diff.meaning import meaning
from modelspec.analysis.diff.statements import edits_of, whole
from modelspec.arrays import LabelledArray
from modelspec.results.diff import COMPUTED, Cell, Edit, Labels

Values = Mapping[str, LabelledArray]  # by parameter


def parameter_edits(old: ir.Param, new: ir.Param, at: Edit) -> Iterator[Edit]:
    yield from _base_edits(old.base, new.base, replace(at, old_span=old.span, new_span=new.span))
    yield from edits_of(old, new, at, skip=["base"])


def _base_edits(old: ir.Formula | None, new: ir.Formula | None, at: Edit) -> Iterator[Edit]:
    """An array that is written label by label is compared so."""
    if (old and meaning(old)) == (new and meaning(new)):
        return
    if (
        isinstance(old, ir.ByLabel)
        and isinstance(new, ir.ByLabel)
        and old.dimension == new.dimension
    ):
        before, after = ({entry.label: entry.value for entry in x.entries} for x in (old, new))
        for label in before | after:
            here = replace(at, labels=(*at.labels, (old.dimension, label)))
            yield from _base_edits(before.get(label), after.get(label), here)
    else:
        is_value = all(_is_literal(formula) for formula in (old, new) if formula)
        yield whole(old, new, replace(at, attribute="value" if is_value else "formula"))


def _is_literal(formula: ir.Formula | None) -> bool:
    plain = (ir.Number, ir.Text, ir.Unary, ir.ByLabel, ir.Entry)
    return formula is not None and all(isinstance(r, plain) for r in ir.descendants(formula))


def computed_edits(
    old: ir.Param, new: ir.Param, old_values: Values, new_values: Values, at: Edit
) -> Iterator[Edit]:
    """The elements that differ, where the spec does not show them. The formula may be the same, and
    read something that has changed."""
    if _is_literal(old.base) and _is_literal(new.base):
        return
    if old.name not in old_values or new.name not in new_values:
        return
    before, after = elements_of(old_values[old.name]), elements_of(new_values[new.name])
    at = replace(at, attribute=COMPUTED, old_span=old.span, new_span=new.span)
    for labels, value in after.items():
        if labels in before and not is_same_cell(before[labels], value):
            yield replace(at, labels=labels, old=before[labels], new=value)


def elements_of(array: LabelledArray) -> dict[Labels, Cell]:
    return {
        tuple(sorted(zip(array.dims, at, strict=True))): (
            None if isinstance(value, float) and math.isnan(value) else value
        )
        for at, value in array.items()
    }
