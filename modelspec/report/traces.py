"""Where the people go, as tables and as records."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.arrays import Array
from modelspec.report import noise
from modelspec.report.labeller import Labeller
from modelspec.report.paths import path_text
from modelspec.report.records import Records, free_column
from modelspec.report.tables import Column, Table, from_columns
from modelspec.results.traces import ModelTrace, PathTrace

_OWN_WORDS = ("path", "chance", "people", "state", "occupancy", "arrivals", "mc_se")


def _has_paths(paths: Sequence[PathTrace]) -> bool:
    """Whether to report tree paths: true if any path branches, or none has states."""
    return any(path.branched for path in paths) or not any(path.models for path in paths)


# Tables


def trace_tables(paths: Sequence[PathTrace], labeller: Labeller) -> list[Table]:
    """Tables of each strategy's tree paths, and a table of the states of each model on a path."""
    tables = list[Table]()
    if paths and (sample := paths[0].sample):
        said = noise.sample_note if _has_paths(paths) else noise.sample_size
        tables.append(Table("", notes=[said(sample, labeller.words)]))
    for _, own in groupby(paths if _has_paths(paths) else (), lambda path: path.strategy):
        tables += _path_tables(list(own), labeller)
    return tables + [_state_table(path, m, labeller) for path in paths for m in path.models]


def _path_tables(paths: Sequence[PathTrace], labeller: Labeller) -> Iterator[Table]:
    """One strategy's payoffs for each person, and with `people:` its totals."""
    words, strategy = labeller.words, labeller.strategy(paths[0].strategy)

    def column(of: Callable[[PathTrace], Any]) -> list[str]:
        errors = (of(path.errors) if path.errors else 0 for path in paths)
        return noise.column(map(of, paths), errors, words)

    def outcomes(amounts: Callable[[PathTrace], Mapping[str, float]]) -> list[Column]:
        def of(name: str) -> list[str]:
            return column(lambda path: amounts(path)[name])

        return [(labeller.heading(name), of(name)) for name in labeller.spec.outcomes]

    dims = dict.fromkeys(dim for path in paths for dim in path.labels)
    keys = [
        (labeller.name(dim), [labeller.label(dim, path.labels.get(dim, "")) for path in paths])
        for dim in dims
    ]
    keys.append(
        (words("trace.path"), [_path_title(path.strategy, path.path, labeller) for path in paths])
    )
    chances = (words("trace.chance"), column(lambda path: path.chance))
    if not any(path.is_open for path in paths):
        numbers = [chances, *outcomes(lambda path: path.payoffs)]
        yield from_columns(words("trace.paths", strategy=strategy), keys, numbers)
    if labeller.spec.header.people:
        people = (words("trace.starters"), column(lambda path: path.people))
        numbers = [chances, people, *outcomes(lambda path: path.totals)]
        notes = [words("trace.totals_open")] * any(path.is_open for path in paths)
        yield from_columns(words("trace.totals", strategy=strategy), keys, numbers, notes=notes)


def _path_title(strategy: str, path: str, labeller: Labeller) -> str:
    return path and path_text(strategy, path.split(" > "), labeller)


def _state_table(path: PathTrace, model: ModelTrace, labeller: Labeller) -> Table:
    words, notes = labeller.words, []
    cycles = (words("trace.cycle"), [str(cycle) for cycle in range(len(model.times))])
    numbers: list[Column] = [(words("trace.time"), words.numbers(model.times.tolist(), 4))]
    if model.elapsed is not None and model.elapsed[0]:
        numbers.append((words("trace.elapsed"), words.numbers(model.elapsed.tolist(), 4)))
    if bound := max((float(x.max()) for x in model.errors.values()), default=0):
        numbers += _simulated_columns(model, bound, labeller)
        notes.append(words("noise.trace_bound", error=noise.at_most(bound, words)))
    elif path.people is None:
        numbers += [
            (labeller.state(state), [words.fixed(share, 5) for share in held])
            for state, held in model.occupancy.items()
        ]
    else:
        numbers += _people_columns(model, labeller)
    if model.arrivals:
        states = words.listed(map(labeller.state, model.arrivals))
        notes.append(words("trace.joining_note", states=states))
    notes += [words("noise.trace_horizons")] * model.has_own_horizons
    notes += [words("noise.trace_origins")] * (model.has_own_origins and model.elapsed is not None)
    if model is not path.models[0] and not model.has_own_origins:
        notes.append(words("trace.carried_note"))
    place = labeller.labels_text({"strategy": path.strategy, **path.labels})
    shares = "noise.occupancy" if path.sample else "trace.occupancy"
    key = shares if path.people is None else "trace.people_in"
    title = words(key, path=_path_title(path.strategy, model.path, labeller), place=place)
    return from_columns(title, [cycles], numbers, notes=notes)


def _simulated_columns(model: ModelTrace, bound: float, labeller: Labeller) -> list[Column]:
    """All are rounded to the greatest error, so that a row can be added up."""
    return [
        (labeller.state(state), [noise.rounded(x, bound, labeller.words) for x in held])
        for state, held in model.occupancy.items()
    ]


def _people_columns(model: ModelTrace, labeller: Labeller) -> list[Column]:
    """The states, their total and those who join, all with the same decimals so that they add up."""
    total: Array = np.sum(list(model.occupancy.values()), axis=0)
    words = labeller.words
    columns = [(labeller.state(state), held) for state, held in model.occupancy.items()]
    columns.append((words("trace.everyone"), total))
    if model.arrivals:
        columns.append((words("trace.joining"), np.sum(list(model.arrivals.values()), axis=0)))
    decimals = max(2, 5 - math.floor(math.log10(max(total.max(), 1e-6))))
    cells = words.numbers(np.concatenate([x for _, x in columns]).round(decimals).tolist())
    rows = len(total)
    return [(heading, cells[i * rows : (i + 1) * rows]) for i, (heading, _) in enumerate(columns)]


# Records


def trace_records(paths: Sequence[PathTrace], spec: ir.Spec) -> Records:
    """The records of each path's chance and payoffs, and of state occupancy in each cycle."""
    taken, has_paths = [*spec.dims, *spec.outcomes], _has_paths(paths)
    named = {word: free_column(word, taken) for word in _OWN_WORDS}
    rows: list[dict[str, Any]] = []
    for path in paths:
        key = {"strategy": path.strategy, **path.labels}
        errors = _of_path(path.errors, named) if path.errors else {}
        for name, value in _of_path(path, named).items() if has_paths else ():
            rows.append({"name": name, **key, named["path"]: path.path, "value": value})
            rows[-1] |= {named["mc_se"]: errors[name]} if errors else {}
        for model in path.models:
            rows += _state_rows(model, key | {named["path"]: model.path}, named)
    used = {column for row in rows for column in row}
    columns = [named["path"], named["state"], "cycle", "time", "value", "elapsed", named["mc_se"]]
    return Records([column for column in ["name", *spec.dims, *columns] if column in used], rows)


def _of_path(path: PathTrace, named: Mapping[str, str]) -> dict[str, float]:
    """An outcome's own name always stands for one person's payoff."""
    values = {named["chance"]: path.chance, **path.payoffs}
    if path.people is not None:
        values[named["people"]] = path.people
        values |= {f"total({name})": total for name, total in path.totals.items()}
    return values


def _state_rows(
    model: ModelTrace, key: Mapping[str, str], named: Mapping[str, str]
) -> Iterator[dict[str, Any]]:
    for word, by_state in (("occupancy", model.occupancy), ("arrivals", model.arrivals)):
        for cycle, time in enumerate(model.times.tolist()):
            elapsed = {} if model.elapsed is None else {"elapsed": float(model.elapsed[cycle])}
            for state, values in by_state.items():
                at = {named["state"]: state, "cycle": cycle, "time": time}
                row = {"name": named[word], **key, **at, "value": float(values[cycle]), **elapsed}
                yield row | (
                    {named["mc_se"]: float(model.errors[state][cycle])} if model.errors else {}
                )
