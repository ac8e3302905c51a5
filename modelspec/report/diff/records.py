"""A diff as one long table with every digit, for CSV, JSON and workbooks."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from modelspec.report.diff.attribution import Step, remarks, steps
from modelspec.report.diff.edits import place
from modelspec.report.diff.figures import Aligned, Figure, Key, difference, is_same, moved
from modelspec.report.diff.names import DiffNames
from modelspec.report.diff.noise import NOISE_COLUMNS, noise_of
from modelspec.report.diff.text import cautions
from modelspec.report.records import Records, free_column
from modelspec.report.scale import ScaleWords
from modelspec.report.warnings import warning_records
from modelspec.report.wording import Wording
from modelspec.results.diff import SECTIONS, Diff, Edit, Labels

_COLUMNS = (
    *("section", "keyword", "input", "within", "attribute", "change"),
    *("old", "new", "difference", "old_status", "new_status", "old_against", "new_against"),
    *("old_place", "new_place", "note"),
)
_EMPTY = (None, "")
_Row: TypeAlias = tuple[str, Labels, Mapping[str, Any]]  # a name, its labels and its other cells


def diff_records(found: Aligned, names: DiffNames) -> Records:
    diff = found.diff
    rows: list[_Row] = [("", (), {"section": "notes", "note": x}) for x in cautions(found, names)]
    for key in found.keys:
        old, new = found.old.get(key), found.new.get(key)
        name, labels, own = _of_result(key, old, new, diff, section="results")
        errors = zip(NOISE_COLUMNS, noise_of(key, diff), strict=True)
        own = {**own, **{column: error for column, error in errors if not math.isnan(error)}}
        rows.append((name, labels, own if found.both_run else {**own, "change": None}))
    for step in steps(found):
        rows += _of_step(step, found, names)
    rows += [_of_edit(edit) for part in SECTIONS for edit in diff.edits if edit.section == part]
    used = {dim for _, labels, _ in rows for dim, _ in labels}
    dims = [dim for dim in {**diff.new.spec.dims, **diff.old.spec.dims} if dim in used]
    wanted = (*_COLUMNS, *NOISE_COLUMNS) if diff.noise else _COLUMNS
    columns = {column: free_column(column, dims) for column in wanted}
    cells = [
        {"name": name, **dict(labels), **{columns[c]: x for c, x in own.items() if x not in _EMPTY}}
        for name, labels, own in rows
    ]
    return Records(["name", *dims, *columns.values()], cells)


def _of_result(key: Key, old: Figure | None, new: Figure | None, diff: Diff, **more: str) -> _Row:
    change = "added" if not old else "removed" if not new else "changed"
    cells: dict[str, Any] = {**more, "change": "same" if is_same(old, new) else change}
    for side, figure in (("old", old), ("new", new)):
        if figure:
            cells[side] = figure.value
            cells |= {f"{side}_status": figure.quadrant, f"{side}_against": figure.against}
    name = key.name
    if key.of_decision:  # it gives way to a result of the same name
        specs = (diff.old.spec, diff.new.spec)
        name = free_column(name, [x for s in specs for x in (*s.outcomes, *s.indicators)])
    return name, key.labels, {**cells, "difference": difference(old, new)}


def _of_step(step: Step, found: Aligned, names: DiffNames) -> Iterator[_Row]:
    """The results that are watched, and any other that it moves."""
    inputs = ", ".join(name or word for word, name in step.hybrid.inputs) if step.hybrid else ""
    common = {"section": "attribution", "keyword": step.sort, "input": inputs}
    for remark in remarks(step, found, names):
        yield "", (), {**common, "change": "" if step.has_run else "failed", "note": remark}
    if step.has_run:
        keys = [*filter(found.is_watched, step.before), *moved(step.before, step.after)]
        for key in (key for key in dict.fromkeys(keys) if found.is_shown(key.labels)):
            yield _of_result(key, step.before.get(key), step.after.get(key), found.diff, **common)


def _of_edit(edit: Edit) -> _Row:
    old, new = edit.old, edit.new
    cells = {
        "section": edit.section,
        "keyword": edit.keyword,
        "within": " > ".join(edit.within),
        "attribute": edit.attribute,
        "change": edit.action,
        "old": old,
        "new": new,
        "difference": new - old if isinstance(old, float) and isinstance(new, float) else None,
        "old_place": place(edit.old_span),
        "new_place": place(edit.new_span),
    }
    return edit.name, edit.labels, cells


def diff_provenance(names: DiffNames) -> dict[str, Any]:
    diff, found = names.diff, dict[str, Any]()
    for side, (version, labeller) in zip(diff.versions, names.sides, strict=True):
        evaluation = version.run.evaluation
        found[side] = {
            "file": version.file,
            "model": version.spec.header.text("label"),
            "hashes": version.spec.hashes,
            "scale": ScaleWords(labeller, evaluation.units).summary() if evaluation else [],
            "errors": [names.problem(error) for error in version.run.errors],
        }
        if count := version.spec.individuals:
            found[side] |= {"individuals": count, "seed": version.spec.header.seed}
    where = {dim: sorted(labels) for dim, labels in diff.where.items()}
    asked = {"scenario": list(diff.scenarios), "on": diff.on, "where": where}
    return found | asked | {"confidential": diff.confidential}


def diff_warning_records(diff: Diff, words: Wording) -> Records:
    """`version` is empty in those on setting the two side by side."""
    shared = warning_records(diff.warnings, None, words)
    rows = [
        {"version": side, **row}
        for side, version in diff.versions.items()
        for row in warning_records(version.run.warnings, version.spec, words).rows
    ]
    rows += [{"version": "", **row} for row in shared.rows]
    return Records(["version", *shared.columns], rows)
