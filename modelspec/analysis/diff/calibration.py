"""A calibration as one input: how two differ, and a spec with another version's."""

from collections.abc import Iterator
from dataclasses import replace
from posixpath import basename
from typing import TypeAlias

import numpy as np

from modelspec import ir
from modelspec.analysis.diff.data import is_same_cell
from modelspec.analysis.diff.parameters import Values, elements_of
from modelspec.analysis.diff.statements import whole
from modelspec.arrays.numeric import RELATIVE_TOLERANCE
from modelspec.diagnostics import Span
from modelspec.results.diff import BEST_FIT, CALIBRATION, Cell, Edit, Labels

_Element: TypeAlias = tuple[str, Labels]  # a parameter, and the labels within it


def calibrated(spec: ir.Spec) -> dict[_Element, ir.PosteriorColumn]:
    """The columns of its calibration that a parameter can take."""
    return {
        (column.name, tuple(sorted(column.keys.items()))): column
        for column in (spec.posterior.columns if spec.posterior else ())
        if _has_element(spec, column) and spec.params[column.name].distribution
    }


def with_calibration(spec: ir.Spec, source: ir.Spec, other: ir.Spec) -> ir.Spec:
    """A hybrid with the calibration of `source`. An element that only the `other` version has
    keeps its best fit there, since no version gives it its written value."""
    fits = [column for column in calibrated(other).values() if not _has_element(source, column)]
    owner = other if fits and not source.header.calibration else source
    if posterior := owner.posterior:
        rows = len(posterior.modes)
        fits = [column.model_copy(update={"values": column.values[:1] * rows}) for column in fits]
        posterior = posterior.model_copy(update={"columns": (*calibrated(source).values(), *fits)})
    header = spec.header.model_copy(update={"calibration": owner.header.calibration})
    update = {"header": header, "posterior": posterior, "posterior_errors": owner.posterior_errors}
    return spec.model_copy(update=update)


def _has_element(spec: ir.Spec, column: ir.PosteriorColumn) -> bool:
    return column.name in spec.params and all(
        dim in spec.dims and label in spec.labels_of(dim) for dim, label in column.keys.items()
    )


def calibration_edits(
    old: ir.Spec, new: ir.Spec, old_values: Values, new_values: Values
) -> Iterator[Edit]:
    """The file's name and format are no change."""
    first, second = (spec.header.calibration for spec in (old, new))
    at = Edit("inputs", CALIBRATION)
    at = replace(
        at, old_span=first.span if first else None, new_span=second.span if second else None
    )
    if _has_other_draws(old, new):
        was, now = _described(old), _described(new)
        if was == now:
            was, now = f"{was} {_digest(old)}", f"{now} {_digest(new)}"
        yield whole(was, now, replace(at, attribute="draws" if first and second else ""))
    if old.posterior_errors or new.posterior_errors:
        return

    before, after = calibrated(old), calibrated(new)
    old_fits = _fits(before, after, old_values)
    new_fits = _fits(after, before, new_values)
    for name, labels in after | before:
        if not is_same_cell(a := old_fits[name, labels], b := new_fits[name, labels]):
            are_fits = None in (a, b) or ((name, labels) in before and (name, labels) in after)
            edit = whole(a, b, replace(at, within=(name,), labels=labels))
            yield replace(
                edit,
                attribute=BEST_FIT if are_fits else "value",
                old=a,
                new=b,
                old_span=at.old_span or _span(old, name),
                new_span=at.new_span or _span(new, name),
            )


def _span(spec: ir.Spec, name: str) -> Span | None:
    return spec.params[name].span if name in spec.params else None


def _fits(
    own: dict[_Element, ir.PosteriorColumn],
    other: dict[_Element, ir.PosteriorColumn],
    values: Values,
) -> dict[_Element, Cell]:
    """A version's best fits, and its plain values where only the other is calibrated."""
    names = {name for name, _ in other.keys() - own.keys()} & values.keys()
    plain = {(name, at): x for name in names for at, x in elements_of(values[name]).items()}
    return {key: own[key].values[0] if key in own else plain.get(key) for key in own | other}


def _has_other_draws(old: ir.Spec, new: ir.Spec) -> bool:
    if not (old.posterior and new.posterior):
        return _described(old) != _described(new)
    if old.posterior.modes != new.posterior.modes:
        return True
    before, after = calibrated(old), calibrated(new)
    pairs = ((before[key].values, after[key].values) for key in before.keys() & after.keys())
    return not all(np.allclose(a, b, rtol=RELATIVE_TOLERANCE, atol=0) for a, b in pairs)


def _described(spec: ir.Spec) -> str | None:
    """Its file, with the flags that `calibrate` was given."""
    if not (file := spec.header.calibration):
        return None
    own = spec.posterior
    return basename(file.value) + (f" (--draws {own.draws} --seed {own.seed})" if own else "")


def _digest(spec: ir.Spec) -> str:
    """What tells two files apart that are described alike."""
    return f"SHA-256 {spec.hashes.get(spec.posterior_file or '', '')[:8]}"
