"""Each analysis's numbers as labelled arrays, named as the columns of its CSV are."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from modelspec.arrays import Array, LabelledArray, aligned, narrowed
from modelspec.report.records import Records, free_column
from modelspec.report.targets import row_name
from modelspec.results.psa.estimates import Estimate
from modelspec.results.ratios import Ratios
from modelspec.results.request import Request
from modelspec.results.sensitivity import BreakEven, Grid, OneWay, Target, Tornado, TwoWay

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


def _of_each(each: Sequence[tuple[Target, Arrays]], request: Request) -> Arrays:
    """The main result's arrays, and under names such as `at_low(incremental_cost)` the others'."""
    found = dict(each[0][1])
    for target, arrays in each:
        if target.is_one_of_several:
            name = row_name(target, request.spec)
            found |= {f"{column}({name})": array for column, array in arrays.items()}
    return _as_asked(found, request)


def _against(target: Target, request: Request) -> Arrays:
    """Left out for the net benefit over the spec's own comparator."""
    is_usual = target.measure == "net_benefit" and not request.compare
    return {} if target.against is None or is_usual else {"against": target.against}


def of_one_way(found: OneWay, request: Request) -> Arrays:
    return _of_each([(one.target, _of_tornado(one, request)) for one in found.tornadoes], request)


def _of_tornado(tornado: Tornado, request: Request) -> Arrays:
    base, swings = tornado.target.base, tornado.swings
    names = {free_column("parameter", request.spec.dims): tuple(s.input.text for s in swings)}

    def by_end(low: str, high: str, each: Sequence[Array], sort: type) -> Arrays:
        values: Array = np.empty((*base.values.shape, len(swings), 2), sort)
        for i, own in enumerate(each):
            values[..., i, :] = own
        labels = {**base.labels, **names}
        return {name: LabelledArray(values[..., i], labels) for i, name in enumerate((low, high))}

    arrays = {"basis": LabelledArray(np.array([s.input.basis for s in swings], object), names)}
    arrays |= by_end("low", "high", [aligned(s.ends, base.labels) for s in swings], float)
    arrays |= by_end("at_low", "at_high", [s.results.values for s in swings], float)
    arrays |= {"value": base} | _against(tornado.target, request)
    if isinstance(base, Ratios):
        quadrants = [s.results.quadrants for s in swings if isinstance(s.results, Ratios)]
        arrays |= by_end("status_low", "status_high", quadrants, object) | {"status": base.status}
    if noise := tornado.target.noise:
        errors = [s.noise.errors for s in swings if s.noise]
        arrays |= by_end("mc_se_low", "mc_se_high", errors, float)
        arrays["mc_se"] = LabelledArray(noise.errors, base.labels)
    return arrays


def of_two_way(found: TwoWay, request: Request) -> Arrays:
    return _of_each([(grid.target, _of_grid(grid, request)) for grid in found.grids], request)


def _of_grid(grid: Grid, request: Request) -> Arrays:
    steps = numbered(grid.results.values.shape[-1])
    first, second = ({free_column(f"step_{i}", request.spec.dims): steps} for i in (1, 2))
    (a, b), results = grid.values, grid.results
    labels = {**results.labels, **first, **second}
    arrays = {
        "value_1": LabelledArray(a.values, {**a.labels, **first}),
        "value_2": LabelledArray(b.values, {**b.labels, **second}),
        "value": LabelledArray(results.values, labels),
    } | _against(grid.target, request)
    if isinstance(results, Ratios):
        arrays["status"] = LabelledArray(results.quadrants, labels)
    if grid.noise:
        arrays["mc_se"] = LabelledArray(grid.noise.errors, labels)
    return arrays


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
    errors = _blank(each)
    indices = {dim: {label: i for i, label in enumerate(known)} for dim, known in labels.items()}
    for search in found.searches:
        at = tuple(indices[dim][search.labels[dim]] for dim in labels)
        for name in ("low", "high", "base"):
            arrays[name].values[at] = getattr(search, name)
        for i, crossing in enumerate(search.rows):
            for name in ("before", "after", "jump", "value"):
                arrays[name].values[*at, i] = getattr(crossing, name)
            errors.values[*at, i] = crossing.error
    return _as_asked(arrays | ({"mc_se": errors} if request.spec.individuals else {}), request)


def of_scenarios(found: Mapping[str | None, Arrays], request: Request) -> Arrays:
    """Each scenario's arrays side by side. The base case is the scenario whose name is empty."""
    names = {free_column("scenario", request.spec.dims): tuple(name or "" for name in found)}
    arrays = {}
    # A scenario that does not draw a parameter has no row for its EVPPI.
    for name, any_one in {n: array for own in found.values() for n, array in own.items()}.items():
        blank = _blank(any_one.labels, is_text=any_one.values.dtype == object)
        each = [own.get(name, blank) for own in found.values()]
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


def by_name(records: Records, also: Sequence[str] = (), error: str = "") -> Arrays:
    """An array of the `value`s of each `name`, and one of each column in `also`. Every other column
    that their rows fill is a dimension, and a combination of labels that has no row is NaN.
    Any column of errors gives arrays such as `mc_se(cost)`."""
    keys = [column for column in records.columns if column not in ("name", "value", error, *also)]
    groups: dict[str, list[tuple[Mapping[str, Any], float]]] = defaultdict(list)
    for row in records.rows:
        groups[row["name"]].append((row, row["value"]))
        if error in row:
            groups[f"mc_se({row['name']})"].append((row, row[error]))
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
