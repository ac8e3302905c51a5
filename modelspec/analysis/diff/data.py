"""Compares tables by label and column, and dimensions by their labels."""

import math
from collections.abc import Collection, Iterator
from dataclasses import fields, replace

import numpy as np

from modelspec import ir
from modelspec.analysis.diff.statements import edits_of, is_reordered, whole
from modelspec.analysis.diff.written import written
from modelspec.arrays import Dimension
from modelspec.arrays.numeric import RELATIVE_TOLERANCE
from modelspec.diagnostics import Span
from modelspec.functions import BUILTINS
from modelspec.results.diff import Cell, Edit, Labels

_CONTENTS = ("dimensions", "cells", "numbers", "words")
_HOW_IT_WAS_READ = (
    *("file", "lines", "headings", "rows_read", "rows_left_out"),
    *("column_warnings", "sum_warnings"),
)
_IN_ANY_ORDER = {
    *("sum", "mean", "min", "max", "rank", "repeat", "regroup", "crude_rate", "standardised_rate"),
    *(name for name, builtin in BUILTINS.items() if builtin.subject == "Equity"),
}


def row_labels(table: ir.Table) -> list[Labels]:
    """Each row's, with the dimensions in alphabetical order."""
    shape = [len(dimension.labels) for dimension in table.dimensions]
    indices = np.unravel_index(np.array(table.cells, dtype=np.int64), shape)
    columns = [
        [(dimension.name, dimension.labels[i]) for i in own.tolist()]
        for dimension, own in zip(table.dimensions, indices, strict=True)
    ]
    return [tuple(sorted(row)) for row in zip(*columns, strict=True)]


def is_same_cell(old: Cell, new: Cell) -> bool:
    """Rows that are added up in another order differ in their last digits."""
    if isinstance(old, float) and isinstance(new, float):
        are_empty = math.isnan(old) and math.isnan(new)
        return are_empty or math.isclose(old, new, rel_tol=RELATIVE_TOLERANCE)
    return old == new


def table_edits(old: ir.Table, new: ir.Table, at: Edit) -> Iterator[Edit]:
    yield from edits_of(old, new, at, skip=(*_CONTENTS, *_HOW_IT_WAS_READ))
    at = replace(at, old_span=old.span, new_span=new.span)
    first, second = (tuple(sorted(d.name for d in table.dimensions)) for table in (old, new))
    if first != second:
        yield whole(first, second, replace(at, attribute="by"))
    yield from _added_and_removed(_columns(old), _columns(new), replace(at, attribute="column"))
    yield from _row_edits(old, new, at)


def _added_and_removed(old: Collection[str], new: Collection[str], at: Edit) -> Iterator[Edit]:
    yield from (whole(None, name, at) for name in new if name not in old)
    yield from (whole(name, None, at) for name in old if name not in new)


def _columns(table: ir.Table) -> dict[str, tuple[Cell, ...]]:
    return {**table.numbers, **table.words}


def _row_edits(old: ir.Table, new: ir.Table, at: Edit) -> Iterator[Edit]:
    before, after = _columns(old), _columns(new)
    shared = [column for column in after if column in before]
    old_rows, new_rows = ({x: i for i, x in enumerate(row_labels(t))} for t in (old, new))

    def row_text(columns: dict[str, tuple[Cell, ...]], row: int | None) -> str | None:
        if row is None:
            return None
        return "; ".join(f"{name} = {written(cells[row])}" for name, cells in columns.items())

    for labels in new_rows | old_rows:
        i, j = old_rows.get(labels), new_rows.get(labels)
        if i is not None and j is not None:
            differing = [c for c in shared if not is_same_cell(before[c][i], after[c][j])]
            found = [
                replace(at, within=(c,), attribute="cell", old=before[c][i], new=after[c][j])
                for c in differing
            ]
        else:
            found = [whole(row_text(before, i), row_text(after, j), replace(at, attribute="row"))]
        for edit in found:
            yield replace(edit, labels=labels, old_span=_line(old, i), new_span=_line(new, j))


def _line(table: ir.Table, row: int | None) -> Span | None:
    return None if row is None else Span(table.file, table.lines[row])


def is_implied(name: str, spec: ir.Spec) -> bool:
    """Whether a dimension's labels come from the strategies or the budget."""
    return name == "strategy" or (name == ir.BUDGET_YEAR and spec.budget is not None)


def dimension_edits(name: str, old: ir.Spec, new: ir.Spec, at: Edit) -> Iterator[Edit]:
    yield from edits_of(old.dims[name], new.dims[name], at, skip=["dimension"])
    at = replace(at, old_span=old.dims[name].span, new_span=new.dims[name].span)
    before, after = dict.fromkeys(old.labels_of(name)), dict.fromkeys(new.labels_of(name))
    yield from _added_and_removed(before, after, replace(at, attribute="labels"))
    if is_reordered([*before], [*after]) and any(_reads_order(name, spec) for spec in (old, new)):
        yield whole((*before,), (*after,), replace(at, attribute="order"))
    first, second = (spec.dimensions_named(name)[0] for spec in (old, new))
    at = replace(at, section="structure")
    if bool(first.bands) != bool(second.bands):
        yield whole(bool(first.bands), bool(second.bands), replace(at, attribute="bands"))
    for field in (f.name for f in fields(Dimension) if f.name not in ("labels", "bands")):
        if (a := getattr(first, field)) != (b := getattr(second, field)):
            yield whole(a, b, replace(at, attribute=field))


def _reads_order(name: str, spec: ir.Spec) -> bool:
    """Whether a function such as `cumsum` may run along the dimension. If none does, the order of
    its labels is only that of a file's rows."""
    calls = (r for r in spec.records() if isinstance(r, ir.Call) and r.builtin)
    arguments = (a for call in calls if call.function not in _IN_ANY_ORDER for a in call.arguments)
    along = (argument.value for argument in arguments if argument.name == "over")
    return any(not isinstance(x, ir.Name) or x.local or x.name == name for x in along)
