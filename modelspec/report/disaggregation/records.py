"""The split outcomes as one long table, and as arrays."""

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.report.records import Records, free_column, long_table
from modelspec.results.disaggregation import Disaggregation
from modelspec.results.noise import error_column

# The name of each column in the long table, and that of its array for an outcome.
_COLUMNS = {
    "value": "{}",
    "incremental": "incremental({})",
    "share": "share({})",
    "undiscounted": "undiscounted({})",
    "incremental_undiscounted": "incremental(undiscounted({}))",
    "share_undiscounted": "share(undiscounted({}))",
}
# The columns of their Monte Carlo errors. The value's own is the last, as in every other table.
_ERRORS = {column: f"{column}_mc_se" for column in _COLUMNS if column != "value"} | {
    "value": "mc_se"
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
    errors = _ERRORS if found.sample else {}
    named = {c: free_column(c, spec.dims) for c in (*_COLUMNS, "comparator", *errors.values())}
    arrays = {
        name: {named[column]: array for column, array in columns.items()}
        | {named[errors[c]]: error_column(array) for c, array in columns.items() if errors}
        for name, columns in _rows(found).items()
    }
    records = long_table(arrays, [*spec.dims, *found.by.values()], list(named.values()))
    comparator = {named["comparator"]: found.comparator}
    return Records(records.columns, [{**row, **comparator} for row in records.rows])


def disaggregated_arrays(found: Disaggregation) -> dict[str, LabelledArray]:
    arrays = {
        _COLUMNS[column].format(name): array
        for name, columns in _rows(found).items()
        for column, array in columns.items()
    }
    errors = {f"mc_se({name})": error_column(x) for name, x in arrays.items() if found.sample}
    return {name: LabelledArray(x.values.copy(), x.labels) for name, x in arrays.items()} | errors
