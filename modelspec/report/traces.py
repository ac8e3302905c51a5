"""Where the people go, as tables and as records."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from modelspec import ir
from modelspec.report.labeller import Labeller
from modelspec.report.records import Records, free_column
from modelspec.report.tables import Table, from_columns
from modelspec.results.traces import PathTrace


def _has_paths(paths: Sequence[PathTrace]) -> bool:
    """Whether to report tree paths: true if any path branches, or none has states."""
    return any(path.branched for path in paths) or not any(path.occupancy for path in paths)


def trace_tables(paths: Sequence[PathTrace], labeller: Labeller) -> list[Table]:
    """A table of each strategy's tree paths, and a table of the states on each path."""
    words, tables = labeller.words, []
    for strategy, group in groupby(paths if _has_paths(paths) else (), lambda path: path.strategy):
        strategy_paths = list(group)
        dims = dict.fromkeys(dim for path in strategy_paths for dim in path.labels)
        keys = [
            (labeller.name(dim), [path.labels.get(dim, "") for path in strategy_paths])
            for dim in dims
        ]
        keys.append((words("trace.path"), [path.path for path in strategy_paths]))
        numbers = [(words("trace.chance"), words.numbers([path.chance for path in strategy_paths]))]
        for name in labeller.spec.outcomes:
            payoffs = [path.payoffs[name] for path in strategy_paths]
            numbers.append((labeller.heading(name), words.numbers(payoffs)))
        title = words("trace.paths", strategy=labeller.strategy(strategy))
        tables.append(from_columns(title, keys, numbers))
    for path in (path for path in paths if path.occupancy):
        place = labeller.labels_text({"strategy": path.strategy, **path.labels})
        cycles = (words("trace.cycle"), [str(cycle) for cycle in range(len(path.times))])
        times = (words("trace.time"), words.numbers(path.times.tolist(), 4))
        shares = [(state, [f"{x:.5f}" for x in held]) for state, held in path.occupancy.items()]
        title = words("trace.occupancy", path=path.path, place=place)
        tables.append(from_columns(title, [cycles], [times, *shares]))
    return tables


def trace_records(paths: Sequence[PathTrace], spec: ir.Spec) -> Records:
    """The records of each path's chance and payoffs, and of state occupancy in each cycle."""
    taken, has_paths = [*spec.dims, *spec.outcomes], _has_paths(paths)
    named = {word: free_column(word, taken) for word in ("path", "chance", "state", "occupancy")}
    rows: list[dict[str, Any]] = []
    for path in paths:
        key = {"strategy": path.strategy, **path.labels, named["path"]: path.path}
        values = {named["chance"]: path.chance, **path.payoffs} if has_paths else {}
        rows += [{"name": name, **key, "value": value} for name, value in values.items()]
        for cycle, time in enumerate(path.times.tolist()):
            for state, shares in path.occupancy.items():
                at = {named["state"]: state, "cycle": cycle, "time": time}
                rows.append(
                    {"name": named["occupancy"], **key, **at, "value": float(shares[cycle])}
                )
    used = {column for row in rows for column in row}
    columns = ["name", *spec.dims, named["path"], named["state"], "cycle", "time", "value"]
    return Records([column for column in columns if column in used], rows)
