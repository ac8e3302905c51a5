"""Builds the old model with some of its inputs taken from the new one.

An input is taken as it is declared, and not by its value. What it reads stays as the old version has
it, so no change is counted twice. Only what the old version lacks comes with it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from modelspec import ir
from modelspec.analysis.diff.calibration import with_calibration
from modelspec.analysis.diff.data import is_implied, row_labels
from modelspec.arrays import Dimension
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Problems, error, phrase, quoted
from modelspec.lower import has_circle
from modelspec.results.diff import CALIBRATION, Labels
from modelspec.results.request import Request

Input: TypeAlias = tuple[str, str]  # `param`, `person`, `table` or `calibration`, and a name
_Key: TypeAlias = tuple[str, str]  # a field of the spec, and a name in it

_FIELDS = {"param": "params", "person": "persons", "table": "tables"}
_VALUES = ("params", "persons", "lets", "indicators")  # which a formula reads alike
_NAMED = (*_VALUES, "functions", "dims", "outcomes")  # which share their names


def hybrid(
    old: Request, new: Request, inputs: Sequence[Input], others: Sequence[Input]
) -> tuple[Request, list[str]]:
    """The request, and the names that came with the inputs. `others` are the changed inputs that
    stay as they were. If no such model can be built, a ModelError says why."""
    # 1. The inputs, and all that they read which the old version lacks.
    chosen = [(_FIELDS[keyword], name) for keyword, name in inputs if keyword in _FIELDS]
    taken = inputs_first(chosen, lambda key: list(_lacking(key, old.spec, new.spec)), tuple)
    brought = [key for key in taken if key not in chosen]
    fields = {field: dict(getattr(old.spec, field)) for field in (*_NAMED, "tables")}
    for field, name in taken:
        fields[field][name] = _without_new_strategies(getattr(new.spec, field)[name], old.spec)
        if field == "params":
            fields["lets"].pop(name, None)

    # 2. The labels that they add or remove.
    staying = [(_FIELDS[keyword], name) for keyword, name in others if keyword in _FIELDS]
    for name in _relabelled(taken, old.spec, new.spec):
        if also := [key[1] for key in staying if name in _relabelled([key], old.spec, new.spec)]:
            message = phrase(
                "the labels of `{dimension}` changed in {names} too",
                dimension=name,
                names=quoted(also),
            )
            raise error(Code.DIMENSIONS, None, message)
        found = new.spec.dims[name].dimension
        update = {"dimension": found and _with_old_options(found, old.spec)}
        fields["dims"][name] = old.spec.dims[name].model_copy(update=update)

    # 3. Every table, on those labels.
    spec = old.spec.model_copy(update=fields)
    tables = {name: _on_labels(table, spec, old.spec) for name, table in spec.tables.items()}
    for name in tables.keys() & old.spec.tables.keys() & new.spec.tables.keys():
        if ("tables", name) in taken:  # the old formulas may read a column that is gone
            tables[name] = _with_columns(tables[name], old.spec.tables[name])
        elif wanted := _columns_read(name, taken, new.spec):
            tables[name] = _with_columns(tables[name], new.spec.tables[name], wanted)
    spec = spec.model_copy(update={"tables": tables})

    # 4. The calibration. Targets and studies move no result, and could only keep it from running.
    source, other = (new, old) if (CALIBRATION, "") in inputs else (old, new)
    spec = with_calibration(spec, source.spec, other.spec)
    spec = spec.model_copy(update={"targets": {}, "studies": {}})

    changes = [*old.changes, *(c for c in new.changes if ("params", c.name) in brought)]
    if has_circle(spec, changes):
        raise error(Code.CIRCULAR, None, phrase("a value would depend on itself"))
    names = [name for field, name in brought if field != "dims"]
    return replace(old, spec=spec, changes=changes, problems=Problems()), names


def _lacking(key: _Key, old: ir.Spec, new: ir.Spec) -> Iterator[_Key]:
    """What a declaration of the new version reads that the old one does not have."""
    for field, name in _read_by(getattr(new, key[0])[key[1]], new):
        if field == "tables":
            yield from [] if name in old.tables else [(field, name)]
        elif (own := _field_of(name, old)) is None:
            yield field, name
        elif not _is_read_alike(name, own, field, old, new):
            message = phrase("`{name}` is declared differently in the two versions", name=name)
            raise error(Code.MISUSED_NAME, None, message)


def _field_of(name: str, spec: ir.Spec) -> str | None:
    return next((field for field in _NAMED if name in getattr(spec, field)), None)


def _is_read_alike(name: str, old_field: str, new_field: str, old: ir.Spec, new: ir.Spec) -> bool:
    if old_field == new_field == "functions":
        first, second = (
            {(formal.name, formal.default is None) for formal in spec.functions[name].formals}
            for spec in (old, new)
        )
        return first == second
    return old_field == new_field or {old_field, new_field} <= {*_VALUES}


def _read_by(declaration: ir.Record, spec: ir.Spec) -> Iterator[_Key]:
    names = list(ir.names_used([declaration]))
    for record in ir.descendants(declaration):
        match record:
            case ir.Field(owner=owner) if not owner.local and owner.name in spec.tables:
                yield "tables", owner.name
            case ir.Field(owner=ir.Name(name=name, local=False)) | ir.ByLabel(dimension=name):
                names.append(name)
            case ir.Select(keys=keys):
                names += [key.name for key in keys]
            case ir.Table(dimensions=dimensions):
                names += [dimension.name for dimension in dimensions]
            case ir.Argument(name="cov", value=ir.Name(name=name)) if name in spec.tables:
                yield "tables", name
    yield from ((field, name) for name in names if (field := _field_of(name, spec)))


def _without_new_strategies(declaration: ir.Record, old: ir.Spec) -> ir.Record:
    """The old model has no use for the values of a strategy, or a budget's year, that it lacks."""

    def edit(record: ir.Record) -> ir.Record:
        if not isinstance(record, ir.ByLabel):
            return record
        kept = [e for e in record.entries if not _is_unused(record.dimension, e.label, old)]
        return record.model_copy(update={"entries": tuple(kept)}) if kept else record

    return ir.rewritten(declaration, edit)


def _is_unused(dim: str, label: str, old: ir.Spec) -> bool:
    if dim not in old.dims or not is_implied(dim, old):
        return False
    return old.dimensions_named(dim)[0].find(label) is None


def _relabelled(keys: Sequence[_Key], old: ir.Spec, new: ir.Spec) -> list[str]:
    """The dimensions to which these declarations give a new label, or from which they drop one."""
    found = set[str]()
    for field, name in keys:
        before, after = (_labels_used(getattr(spec, field).get(name)) for spec in (old, new))
        for dim in {dim for dim, _ in before ^ after} & old.dims.keys() & new.dims.keys():
            moved = {*old.labels_of(dim)} ^ {*new.labels_of(dim)}
            if not is_implied(dim, old) and any((dim, x) in before ^ after for x in moved):
                found.add(dim)
    return sorted(found)


def _labels_used(declaration: ir.Record | None) -> set[tuple[str, str]]:
    if isinstance(declaration, ir.Table):
        return {label for row in row_labels(declaration) for label in row}
    records = ir.descendants(declaration) if declaration else ()
    return {(r.dimension, e.label) for r in records if isinstance(r, ir.ByLabel) for e in r.entries}


def _with_old_options(dimension: Dimension, old: ir.Spec) -> Dimension:
    """`beyond` and `open_end` are structure, and so stay."""
    if dimension.name not in old.dims:
        return dimension
    own = old.dimensions_named(dimension.name)[0]
    return replace(dimension, hold=own.hold, open_end=own.open_end)


def _on_labels(table: ir.Table, spec: ir.Spec, old: ir.Spec) -> ir.Table:
    """The same rows, placed by their labels along the dimensions of `spec`."""
    dimensions = tuple(
        spec.dims[own.name].dimension or _with_old_options(own, old) for own in table.dimensions
    )
    if dimensions == table.dimensions:
        return table
    rows, indices = [], []
    for row, labels in enumerate(map(dict, row_labels(table))):
        if not any(_is_unused(dim, label, old) for dim, label in labels.items()):
            rows.append(row)
            indices.append([_position(labels[d.name], d, table) for d in dimensions])
    shape = [len(dimension.labels) for dimension in dimensions]
    cells = np.ravel_multi_index(tuple(np.array(indices).T), shape).tolist() if rows else []
    update: dict[str, Any] = {
        field: {name: tuple(own[i] for i in rows) for name, own in getattr(table, field).items()}
        for field in ("numbers", "words", "headings")
    }
    update |= {"cells": tuple(cells), "lines": tuple(table.lines[i] for i in rows)}
    return table.model_copy(update={**update, "dimensions": dimensions})


def _position(label: str, dimension: Dimension, table: ir.Table) -> int:
    if (found := dimension.find(label)) is None:
        message = phrase(
            '`{table}` has a row for "{label}", which would not be a label of `{dimension}`',
            table=table.name,
            label=label,
            dimension=dimension.name,
        )
        raise error(Code.UNKNOWN_LABEL, None, message)
    return found


def _columns_read(table: str, keys: Sequence[_Key], spec: ir.Spec) -> set[str]:
    records = (r for field, name in keys for r in ir.descendants(getattr(spec, field)[name]))
    fields = (r for r in records if isinstance(r, ir.Field) and r.owner.name == table)
    return {column for field in fields for column in spec.tables[table].columns_called(field.name)}


def _with_columns(table: ir.Table, other: ir.Table, wanted: set[str] | None = None) -> ir.Table:
    """The table, with the other version's columns that it lacks: all, or those `wanted`.

    None is added unless the other has every row, since a gap could be read as a zero.
    """
    rows: Mapping[Labels, int] = {labels: i for i, labels in enumerate(row_labels(other))}
    own = row_labels(table)
    if not rows.keys() >= set(own):
        return table
    update = {
        field: getattr(table, field)
        | {
            name: tuple(cells[rows[labels]] for labels in own)
            for name, cells in getattr(other, field).items()
            if not table.columns_called(name) and (wanted is None or name in wanted)
        }
        for field in ("numbers", "words")
    }
    return table.model_copy(update=update)
