"""The rows that a decision's pairs add to the records and arrays of an analysis."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.arrays import LabelledArray, reordered
from modelspec.report.ratios import status_rows
from modelspec.report.records import free_column
from modelspec.results.comparison import Comparison, Pair
from modelspec.results.noise import Simulated
from modelspec.results.psa.estimates import Estimate

_Cells = Mapping[str, Mapping[str, Any]]  # by the name of a row, and then by column
_ROWS = {
    "extra_cost": "incremental_cost",
    "gain": "incremental_effect",
    "net_benefit": "incremental_net_benefit",
    "icer": "pairwise_icer",
}


def _cells(pair: Pair) -> _Cells:
    values = {
        "comparator": pair.other,
        "incremental_cost": pair.extra_cost,
        "incremental_effect": pair.gain,
        "incremental_net_benefit": pair.net_benefit,
        "pairwise_status": pair.quadrant,
        "pairwise_icer": pair.icer,
    }
    cells: dict[str, dict[str, Any]] = {n: {"mean": x} for n, x in values.items() if x is not None}
    for field, error in pair.errors.items():
        cells[_ROWS[field]]["mc_se"] = error
    return {**cells, **pair.estimates}


def _rows(
    comparisons: Sequence[Comparison], cells: Sequence[Mapping[str, _Cells]], dims: Iterable[str]
) -> dict[str, Estimate]:
    """Arrays from the cells of each comparison, which are given by strategy."""
    if not comparisons or not cells[0]:
        return {}
    labels = {
        dim: tuple(dict.fromkeys(comparison.labels[dim] for comparison in comparisons))
        for dim in comparisons[0].labels
    } | {"strategy": tuple(cells[0])}
    each = [own for by_strategy in cells for own in by_strategy.values()]

    def array(name: str, column: str) -> LabelledArray:
        values = [own[name].get(column, math.nan) for own in each]
        flat = np.array(values, dtype=object if isinstance(values[0], str) else float)
        return reordered(LabelledArray(flat.reshape([*map(len, labels.values())]), labels), dims)

    return {name: {c: array(name, c) for c in columns} for name, columns in each[0].items()}


def with_increments(
    rows: Mapping[str, Estimate], comparisons: Sequence[Comparison], spec: ir.Spec
) -> dict[str, Estimate]:
    """The rows of an analysis, with those of its pairs after the decision's own, and the quadrant
    of each ratio. A new row gives way to any result or dimension of the same name."""
    steps = [
        {o.strategy: {"icer_against": {"mean": o.previous or ""}} for o in comparison.options}
        for comparison in comparisons
    ]
    pairs = [{pair.strategy: _cells(pair) for pair in c.pairs} for c in comparisons]
    added = _rows(comparisons, steps, spec.dims) | _rows(comparisons, pairs, spec.dims)
    taken = [*rows, *spec.indicators, *spec.dims]
    added = {free_column(name, taken): estimate for name, estimate in added.items()}
    statuses = status_rows({name: estimate["mean"] for name, estimate in rows.items()}, [*added])
    leading = {n: e for n, e in rows.items() if n in spec.outcomes or n in ir.DECISION_ROWS}
    found = leading | added | {**rows} if added else {**rows}
    return found | {name: {"mean": array} for name, array in statuses.items()}


def base_case_rows(
    results: Mapping[str, LabelledArray], comparisons: Sequence[Comparison], spec: ir.Spec
) -> dict[str, LabelledArray]:
    """The same for results that have one value each."""
    rows = with_increments({name: {"mean": x} for name, x in results.items()}, comparisons, spec)
    return {
        name: Simulated(e["mean"].values, e["mean"].labels, e["mc_se"].values)
        if "mc_se" in e
        else e["mean"]
        for name, e in rows.items()
    }
