"""A calibration as one long table, and as arrays.

Only a parameter has a bare name. Every other has brackets, so that no name in a spec can be one.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from modelspec import ir
from modelspec.arrays import LabelledArray, places
from modelspec.report.arrays import Arrays
from modelspec.report.records import Records, free_column
from modelspec.results.calibration import Calibration, TargetFit

_NUMBERS = ("value", "mean", "sd", "lower", "upper", "mc_se")

_Labels: TypeAlias = Mapping[str, str]
_Row: TypeAlias = tuple[str, _Labels, dict[str, Any]]  # a name, its labels, and cells by column


def calibration_records(found: Calibration, spec: ir.Spec) -> Records:
    mode, other = ours = _our_dimensions(spec.dims)
    rows = list(_rows(found, mode, other))
    used = {dim for _, at, _ in rows for dim in at}
    columns = {column: free_column(column, spec.dims) for column in (*_NUMBERS, "prior")}
    return Records(
        ["name", *(dim for dim in spec.dims if dim in used), *ours, *columns.values()],
        [
            {"name": name, **at, **{columns[column]: cell for column, cell in cells.items()}}
            for name, at, cells in rows
        ],
    )


def best_fits(found: Calibration, spec: ir.Spec) -> Arrays:
    return _arrays(((x.name, x.keys, {"value": x.best_fit}) for x in found.elements), spec)


def calibration_arrays(found: Calibration, spec: ir.Spec) -> Arrays:
    """Each `value` under its row's name, and the other numbers under names such as `sd(p)`."""
    return _arrays(_rows(found, *_our_dimensions({*spec.dims, *spec.params})), spec)


def _our_dimensions(taken: Collection[str]) -> list[str]:
    return [free_column(word, taken) for word in ("mode", "other")]


def _rows(found: Calibration, mode: str, other: str) -> Iterator[_Row]:
    for x in found.elements:
        numbers = (x.best_fit, x.mean, x.sd, *x.interval, x.mc_se)
        yield x.name, x.keys, {**dict(zip(_NUMBERS, numbers, strict=True)), "prior": x.prior_text}

    run = found.posterior
    yield "calibration(draws)", {}, {"value": run.draws}
    yield "calibration(effective_size)", {}, {"value": run.effective_size}
    yield "calibration(log_evidence)", {}, {"value": run.log_evidence, "mc_se": run.log_evidence_se}
    yield "calibration(share_failed)", {}, {"value": run.share_failed}
    yield "calibration(seed)", {}, {"value": run.seed}

    for i, one in enumerate(found.modes):
        at = {mode: str(i + 1)}
        yield "mode(share)", at, {"value": one.share, "mc_se": one.mc_se}
        yield "mode(log_likelihood)", at, {"value": one.log_likelihood}
        yield "mode(log_prior)", at, {"value": one.log_prior}
        for x in found.elements:
            yield f"peak({x.name})", {**x.keys, **at}, {"value": float(x.peaks[i])}

    for name, fit in found.targets.items():
        yield from _target_rows(name, fit)

    texts = [x.text for x in found.elements]
    for x, correlations in zip(found.elements, found.correlations.tolist(), strict=True):
        for text, value in zip(texts, correlations, strict=True):
            yield f"correlation({x.name})", {**x.keys, other: text}, {"value": value}


def _target_rows(name: str, fit: TargetFit) -> Iterator[_Row]:
    groups = {
        "observed": {"value": fit.observed},
        "size": {"value": fit.size} if fit.size else {},
        "expected": {"value": fit.best_fit, "lower": fit.expected[0], "upper": fit.expected[1]},
        "predicted": {"lower": fit.predicted[0], "upper": fit.predicted[1]},
        "residual": {"value": fit.residuals},
    }
    for word, arrays in groups.items():
        for at, index in places(fit.observed.labels, {}).values() if arrays else ():
            yield f"{word}({name})", at, {c: float(x.values[index]) for c, x in arrays.items()}


def _arrays(rows: Iterable[_Row], spec: ir.Spec) -> Arrays:
    groups = defaultdict(list)
    for name, at, cells in rows:
        for column in (column for column in _NUMBERS if column in cells):
            groups[name if column == "value" else f"{column}({name})"].append((at, cells[column]))
    return {name: _array(cells, spec) for name, cells in groups.items()}


def _array(cells: Sequence[tuple[_Labels, float]], spec: ir.Spec) -> LabelledArray:
    """It has only the labels that some cell has, and NaN where a set of them has no cell."""
    positions = {}
    for dim in cells[0][0]:
        used = dict.fromkeys(at[dim] for at, _ in cells)
        # Tables may have different bands of one dimension, and each has its own order.
        known = (d.labels for d in (spec.dimensions_named(dim) if dim in spec.dims else ()))
        order = next((labels for labels in known if used.keys() <= set(labels)), used)
        positions[dim] = {label: i for i, label in enumerate(x for x in order if x in used)}
    values = np.full([len(own) for own in positions.values()], np.nan)
    for at, value in cells:
        values[tuple(own[at[dim]] for dim, own in positions.items())] = value
    return LabelledArray(values, {dim: tuple(own) for dim, own in positions.items()})
