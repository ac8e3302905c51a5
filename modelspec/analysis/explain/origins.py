"""The ends of an explanation: a parameter's sources, and a table's rows."""

from itertools import groupby

import numpy as np

from modelspec import ir
from modelspec.diagnostics import listed
from modelspec.results.evidence import evidence
from modelspec.results.request import Request, Where

_STANDINGS = {
    "user": "chosen by the user",
    "changed": "changed for this run",
    "assumed": "assumed",
    "unsourced": "no source",
}


def source(declared: ir.Described, request: Request) -> str:
    standing, names = evidence(declared, request)
    cited = ", ".join(f"@{name}" for name in names)
    return " ".join(filter(None, [_STANDINGS.get(standing), cited]))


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
    said = f"{'rows' if lines[1:] else 'row'} {spans}" if lines else "no row"
    return f"{table.file}, {said}: {source(table, request)}"
