"""Finds the parameters, `let`s, targets and studies that have only been given another name."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from modelspec import ir
from modelspec.analysis.diff.meaning import meaning
from modelspec.results.diff import Edit
from modelspec.results.request import Request


def with_new_names(old: Request, new: ir.Spec) -> tuple[Request, list[Edit]]:
    """The old request under the new names, so that what reads them is not taken to have changed."""
    edits = list[Edit]()
    while pair := _next_rename(old.spec, new):  # which may reveal another that reads it
        before, after = pair
        is_param = isinstance(before, ir.Param)
        at = Edit("inputs", "param") if is_param else Edit("structure", "let")
        edits.append(_edit(at, before, after))
        old = _renamed_request(old, before.name, after.name)
    for field, keyword in (("targets", "target"), ("studies", "study")):
        own = dict(getattr(old.spec, field))
        for before, after in _alike(own, getattr(new, field), _without_name):
            edits.append(_edit(Edit("structure", keyword), before, after))
            own[after.name] = own.pop(before.name).model_copy(update={"name": after.name})
        old = replace(old, spec=old.spec.model_copy(update={field: own}))
    return old, edits


def _edit(at: Edit, before: ir.Described, after: ir.Described) -> Edit:
    at = replace(at, old_span=before.span, new_span=after.span)
    return replace(at, name=after.name, action="renamed", old=before.name, new=after.name)


def _without_name(record: ir.Described) -> ir.Described:
    return record.model_copy(update={"name": ""})


def _next_rename(old: ir.Spec, new: ir.Spec) -> tuple[ir.Described, ir.Described] | None:
    pairs = _alike(_values(old), _values(new), lambda value: _renamed(value, value.name, ""))
    return next(
        ((gone, added) for gone, added in pairs if _can_rename(old, gone, added.name)), None
    )


def _alike(
    old: Mapping[str, ir.Described],
    new: Mapping[str, ir.Described],
    nameless: Callable[[ir.Described], ir.Described],
) -> list[tuple[ir.Described, ir.Described]]:
    """Each that is gone and one that is new, which alone have the same definition and texts."""
    alike = defaultdict[str, tuple[list[ir.Described], list[ir.Described]]](lambda: ([], []))
    for side, (own, other) in enumerate([(old, new), (new, old)]):
        for name, value in own.items():
            if name not in other:
                alike[meaning(nameless(value))][side].append(value)
    return [(gone[0], added[0]) for gone, added in alike.values() if len(gone) == len(added) == 1]


def _values(spec: ir.Spec) -> Mapping[str, ir.Described]:
    return {**spec.params, **spec.lets}


def _can_rename(spec: ir.Spec, value: ir.Described, name: str) -> bool:
    """Neither name may mean anything else in the spec, such as an argument or a table."""
    records = spec.records()
    meant = (ir.Formal, ir.Value, ir.Table, ir.Dim, ir.Function, ir.Outcome, ir.State, ir.Person)
    taken = {r.name for r in records if isinstance(r, meant) and r is not value}
    read = {r.name for r in records if isinstance(r, ir.Name)}
    return taken.isdisjoint([value.name, name]) and name not in read


def _renamed_request(request: Request, old: str, new: str) -> Request:
    fields = {field: _renamed(value, old, new) for field, value in vars(request.spec).items()}
    for field in ("params", "lets"):
        fields[field] = {value.name: value for value in fields[field].values()}
    if posterior := request.spec.posterior:
        columns = tuple(
            column.model_copy(update={"name": new}) if column.name == old else column
            for column in posterior.columns
            if column.name != new  # which no parameter took
        )
        fields["posterior"] = posterior.model_copy(update={"columns": columns})
    return replace(
        request,
        spec=request.spec.model_copy(update=fields),
        changes=_renamed(tuple(request.changes), old, new),
        shown=_renamed(dict(request.shown), old, new),
    )


def _renamed(value: Any, old: str, new: str) -> Any:
    def edit(record: ir.Record) -> ir.Record:
        is_it = isinstance(record, ir.Name | ir.Change | ir.Param | ir.Value) and record.name == old
        return record.model_copy(update={"name": new}) if is_it else record

    if isinstance(value, dict):
        return {key: _renamed(item, old, new) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(_renamed(item, old, new) for item in value)
    has_formulas = isinstance(value, ir.Record) and not isinstance(value, ir.Table)
    return ir.rewritten(value, edit) if has_formulas else value
