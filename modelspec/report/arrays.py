"""Each analysis's numbers as labelled arrays, named as the columns of its CSV are."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from modelspec.arrays import Array, LabelledArray, aligned, narrowed
from modelspec.report.records import Records, free_column
from modelspec.results.base_case import Scenarios
from modelspec.results.psa.estimates import Estimate
from modelspec.results.request import Request
from modelspec.results.sensitivity import BreakEven, OneWay, TwoWay

Arrays: TypeAlias = dict[str, LabelledArray]


def numbered(count: int) -> tuple[str, ...]:
    """The labels "1", "2", and so on."""
    return tuple(map(str, range(1, count + 1)))


def _as_asked(found: Arrays, request: Request) -> Arrays:
    """Narrowed by `where`, and copied, so that a caller who changes one leaves the report whole."""
    copies = {
        name: LabelledArray(array.values.copy(), array.labels) for name, array in found.items()
    }
    return {
        free_column(n, request.spec.dims): narrowed(a, request.where) for n, a in copies.items()
    }


def of_one_way(found: OneWay, request: Request) -> Arrays:
    base, swings = found.target.base, found.swings
    names = {free_column("parameter", request.spec.dims): tuple(s.input.text for s in swings)}
    ends, results = np.empty((2, *base.values.shape, len(swings), 2))
    for i, swing in enumerate(swings):
        ends[..., i, :], results[..., i, :] = aligned(swing.ends, base.labels), swing.results.values
    sides = {"low": ends[..., 0], "high": ends[..., 1]}
    sides |= {"at_low": results[..., 0], "at_high": results[..., 1]}
    arrays = {
        name: LabelledArray(values, {**base.labels, **names}) for name, values in sides.items()
    }
    basis = LabelledArray(np.array([swing.input.basis for swing in swings], dtype=object), names)
    return _as_asked({"basis": basis, **arrays, "value": base}, request)


def of_two_way(found: TwoWay, request: Request) -> Arrays:
    steps = numbered(found.results.values.shape[-1])
    first, second = ({free_column(f"step_{i}", request.spec.dims): steps} for i in (1, 2))
    (a, b), results = found.values, found.results
    arrays = {
        "value_1": LabelledArray(a.values, {**a.labels, **first}),
        "value_2": LabelledArray(b.values, {**b.labels, **second}),
        "value": LabelledArray(results.values, {**results.labels, **first, **second}),
    }
    return _as_asked(arrays, request)


def of_break_even(found: BreakEven, request: Request) -> Arrays:
    """Where a search has fewer break-even values than another, the rest are NaN or empty."""
    labels = dict(found.target.base.labels)
    if found.level is None:
        del labels["strategy"]
    most = max([1, *(len(search.crossings) for search in found.searches)])
    each = labels | {free_column("crossing", request.spec.dims): numbered(most)}
    arrays = {name: _blank(each, is_text=True) for name in ("before", "after")}
    arrays |= {"jump": _blank(each), **{name: _blank(labels) for name in ("low", "high", "base")}}
    arrays["value"] = _blank(each)
    indices = {dim: {label: i for i, label in enumerate(known)} for dim, known in labels.items()}
    for search in found.searches:
        at = tuple(indices[dim][search.labels[dim]] for dim in labels)
        for name in ("low", "high", "base"):
            arrays[name].values[at] = getattr(search, name)
        for i, crossing in enumerate(search.rows):
            for name in ("before", "after", "jump", "value"):
                arrays[name].values[*at, i] = getattr(crossing, name)
    return _as_asked(arrays, request)


def of_scenarios(found: Scenarios, request: Request) -> Arrays:
    """The base case is the scenario whose name is empty."""
    names = {free_column("scenario", request.spec.dims): tuple(name or "" for name in found)}
    arrays = {}
    for name in found[None].results:
        each = [evaluation.results[name] for evaluation in found.values()]
        known = {dim: labels for array in each for dim, labels in array.labels.items()}
        values = np.stack([aligned(array, known) for array in each], -1)
        arrays[name] = LabelledArray(values, known | names)
    return arrays


def of_estimates(estimates: Mapping[str, Estimate]) -> Arrays:
    """Each mean under its own name, and the other columns under names such as `sd(cost)`."""
    arrays = {name: estimate["mean"] for name, estimate in estimates.items()}
    for name, estimate in estimates.items():
        for column in (column for column in estimate if column != "mean"):
            arrays[free_column(f"{column}({name})", arrays)] = estimate[column]
    return arrays


def on_shared_labels(arrays: Mapping[str, LabelledArray]) -> Arrays:
    """With the same labels of each dimension in all of them, in the order of first mention."""
    shared: dict[str, dict[str, int]] = defaultdict(dict)
    for dim, labels in (item for array in arrays.values() for item in array.labels.items()):
        for label in labels:
            shared[dim].setdefault(label, len(shared[dim]))
    found = {}
    for name, array in arrays.items():
        whole = {dim: tuple(shared[dim]) for dim in array.dims}
        found[name] = _blank(whole, is_text=array.values.dtype == object)
        own = ([shared[dim][label] for label in labels] for dim, labels in array.labels.items())
        found[name].values[np.ix_(*own)] = array.values[()]
    return found


def by_name(records: Records, also: Sequence[str] = ()) -> Arrays:
    """An array of the `value`s of each `name`, and one of each column in `also`. Every other column
    that their rows fill is a dimension, and a combination of labels that has no row is NaN."""
    keys = [column for column in records.columns if column not in ("name", "value", *also)]
    groups: dict[str, list[tuple[Mapping[str, Any], float]]] = defaultdict(list)
    for row in records.rows:
        groups[row["name"]].append((row, row["value"]))
        for column in (column for column in also if column in row):
            groups[column].append((row, row[column]))
    return {name: _pivoted(rows, keys) for name, rows in groups.items()}


def _pivoted(rows: Sequence[tuple[Mapping[str, Any], float]], keys: Sequence[str]) -> LabelledArray:
    indices: dict[str, dict[str, int]] = {}
    for key in keys:
        if labels := dict.fromkeys(str(row[key]) for row, _ in rows if key in row):
            indices[key] = {label: i for i, label in enumerate(labels)}
    array = _blank({key: tuple(known) for key, known in indices.items()})
    for row, value in rows:
        # A row that lacks a dimension is the same at all its labels.
        at = tuple(
            known[str(row[key])] if key in row else slice(None) for key, known in indices.items()
        )
        array.values[at] = value
    return array


def by_row(records: Records) -> Arrays:
    """Each column along one dimension, `row`, for findings that are a list and not a grid."""
    rows, cells = (
        {free_column("row", records.columns): numbered(len(records.rows))},
        records.cells(),
    )
    columns = {name: [row[j] for row in cells] for j, name in enumerate(records.columns)}
    return {name: LabelledArray(_column(values), rows) for name, values in columns.items()}


def _column(cells: Sequence[Any]) -> Array:
    if any(isinstance(cell, str) for cell in cells):
        return np.array(["" if cell is None else cell for cell in cells], dtype=object)
    return np.array(cells, dtype=float)


def _blank(labels: Mapping[str, tuple[str, ...]], *, is_text: bool = False) -> LabelledArray:
    shape = tuple(map(len, labels.values()))
    return LabelledArray(np.full(shape, "", object) if is_text else np.full(shape, np.nan), labels)
