"""The split outcomes as one long table, and as arrays."""

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.report.records import Records, free_column, long_table
from modelspec.results.disaggregation import Disaggregation

# The name of each column in the long table, and that of its array for an outcome.
_COLUMNS = {
    "value": "{}",
    "incremental": "incremental({})",
    "share": "share({})",
    "undiscounted": "undiscounted({})",
    "incremental_undiscounted": "incremental(undiscounted({}))",
    "share_undiscounted": "share(undiscounted({}))",
}


def _rows(found: Disaggregation) -> dict[str, dict[str, LabelledArray]]:
    """The totals have names of their own, so that the rows of an outcome add up to it."""
    rows = dict[str, dict[str, LabelledArray]]()
    for name in found.discounted:
        parts, totals = dict[str, LabelledArray](), dict[str, LabelledArray]()
        for splits, value, suffix in (
            (found.discounted, "value", ""),
            (found.undiscounted, "undiscounted", "_undiscounted"),
        ):
            if split := splits.get(name):
                increment = f"incremental{suffix}"
                parts |= {value: split.parts.value, increment: split.parts.increment}
                parts[f"share{suffix}"] = split.share
                totals |= {value: split.total.value, increment: split.total.increment}
        rows |= {name: parts, f"total({name})": totals}
    return rows


def disaggregated_records(found: Disaggregation, spec: ir.Spec) -> Records:
    named = {column: free_column(column, spec.dims) for column in (*_COLUMNS, "comparator")}
    arrays = {
        name: {named[column]: array for column, array in columns.items()}
        for name, columns in _rows(found).items()
    }
    records = long_table(arrays, [*spec.dims, *found.by.values()], list(named.values()))
    comparator = {named["comparator"]: found.comparator}
    return Records(records.columns, [{**row, **comparator} for row in records.rows])


def disaggregated_arrays(found: Disaggregation) -> dict[str, LabelledArray]:
    return {
        _COLUMNS[column].format(name): LabelledArray(array.values.copy(), array.labels)
        for name, columns in _rows(found).items()
        for column, array in columns.items()
    }
