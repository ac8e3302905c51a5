"""The ends of an explanation: a parameter's sources, and a table's rows."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from modelspec import ir
from modelspec.arrays import Array
from modelspec.diagnostics import joined, listed, phrase
from modelspec.results.evidence import evidence
from modelspec.results.request import Request, Where

_STANDINGS = {
    "user": phrase("chosen by the user"),
    "changed": phrase("changed for this run"),
    "assumed": phrase("assumed"),
    "unsourced": phrase("no source"),
}


def source(declared: ir.Described, request: Request) -> str:
    standing, names = evidence(declared, request)
    cited = ", ".join(f"@{name}" for name in names)
    return joined(" ", filter(None, [_STANDINGS.get(standing), cited]))


def best_fit(
    param: ir.Param, spec: ir.Spec, prior: str, fitted: Array, changes: Sequence[ir.Change]
) -> str:
    """The working of a calibrated parameter. `fitted` marks those of its elements that are."""
    assert spec.header.calibration
    # A change to the whole that leaves it fitted was made before the calibration.
    base = [param.base, *(c.formula for c in changes if c.formula and not c.keys)][-1]
    found = phrase(
        "the best fit to the targets in {file}, with the prior {prior}",
        file=spec.header.calibration.value.rpartition("/")[2],
        prior=f"{ir.formula_text(base)} ~ {prior}" if base else prior,
    )
    if fitted.all():
        return found
    counts = {"some": int(fitted.sum()), "all": fitted.size}
    if changes:
        return phrase("at {some} of {all} elements, {fit}", fit=found, **counts)
    return phrase(
        "at {some} of {all} elements, {fit}; the others keep the prior's value", fit=found, **counts
    )


def rows(table: ir.Table, at: Where, request: Request) -> str:
    wanted = np.ones(len(table.cells), dtype=bool)
    lengths = [len(dimension.labels) for dimension in table.dimensions]
    for dimension, index in zip(
        table.dimensions, np.unravel_index(np.array(table.cells, int), lengths), strict=True
    ):
        wanted &= np.array([x in at.get(dimension.name, [x]) for x in dimension.labels])[index]
    lines = np.unique(np.array(table.lines, int)[wanted]).tolist()
    runs = (
        [n for _, n in run] for _, run in groupby(enumerate(lines), lambda pair: pair[1] - pair[0])
    )
    spans = listed(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
    if len(lines) > 1:
        said = phrase("rows {lines}", lines=spans)
    else:
        said = phrase("row {line}", line=spans) if lines else phrase("no row")
    return phrase(
        "{file}, {rows}: {source}", file=table.file, rows=said, source=source(table, request)
    )
