"""One simulated individual's life, as tables and as records."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from modelspec import ir
from modelspec.report.labeller import Labeller
from modelspec.report.layout import array_tables
from modelspec.report.paths import path_text
from modelspec.report.records import Records, free_column
from modelspec.report.tables import Column, Table, from_columns
from modelspec.results.history import History, Life, Stay
from modelspec.results.ratios import sliced
from modelspec.results.request import Request

_STEP = " > "


def history_tables(found: History, request: Request, labeller: Labeller) -> list[Table]:
    words, sample = labeller.words, found.sample
    number, count = words.number(found.number), words.number(sample.count)
    tables = [
        Table("", notes=[words("history.about", number=number, count=count, seed=sample.seed)])
    ]
    persons = {name: sliced(array, request.where) for name, array in found.persons.items()}
    tables += array_tables(words("history.persons"), persons, labeller)
    for life in found.lives:
        tables += [_stay_table(life, stay, labeller) for stay in life.stays]
        tables.append(_totals_table(life, labeller))
    has_stays = any(life.stays for life in found.lives)
    return [*tables, Table("", notes=[words("history.rows")] * has_stays)]


def _place(life: Life, labeller: Labeller) -> str:
    return labeller.labels_text({"strategy": life.strategy, **life.labels})


def _stay_table(life: Life, stay: Stay, labeller: Labeller) -> Table:
    words, model = labeller.words, labeller.spec.parts[stay.model]
    assert isinstance(model, ir.CohortModel)
    keys: list[Column] = [(words("trace.cycle"), list(map(str, range(len(stay.states)))))]
    keys.append((words("trace.time"), words.numbers(stay.times.tolist(), 4)))
    # A branch that only names the next state would repeat it.
    routes = zip(stay.branches, stay.states, strict=True)
    branches = ["" if own == (state,) else _STEP.join(own) for own, state in routes]
    states = [labeller.state(name, model) for name in stay.states]
    keys.append((words("history.source"), ["", *states[:-1]]))
    keys += [(words("history.branch"), branches)] * any(branches)
    keys.append((words("history.target"), states))
    numbers = [
        (_track(name, model, labeller), words.numbers(x.tolist()))
        for name, x in stay.tracks.items()
    ]
    numbers += [(labeller.heading(n), words.numbers(x.tolist())) for n, x in stay.paid.items()]
    path = path_text(life.strategy, stay.path.split(_STEP), labeller)
    title = f"{words('history.title', path=path)} ({_place(life, labeller)})"
    return from_columns(title, keys, numbers, notes=[words("history.stopped")] * stay.is_cut_short)


def _track(name: str, model: ir.CohortModel, labeller: Labeller) -> str:
    tracks = model.tracks if isinstance(model, ir.Markov) and labeller.labelled else ()
    return next((labeller.title(track) for track in tracks if track.name == name), name)


def _totals_table(life: Life, labeller: Labeller) -> Table:
    words, rows = labeller.words, list[tuple[str, Mapping[str, float]]]()
    if life.branches:
        path = path_text(life.strategy, life.branches, labeller)
        rows.append((words("history.tree_path", path=path), life.payoffs))
    elif any(life.payoffs.values()):
        rows.append((words("history.tree"), life.payoffs))
    for stay in life.stays:
        sums = {name: float(paid.sum()) for name, paid in stay.paid.items()}
        rows.append((labeller.title(labeller.spec.parts[stay.model]), sums))
    rows.append((words("history.total"), life.totals))
    keys = [(words("history.paid_in"), [title for title, _ in rows])]
    numbers = [(labeller.heading(n), words.numbers([x[n] for _, x in rows])) for n in life.payoffs]
    return from_columns(f"{words('history.totals')} ({_place(life, labeller)})", keys, numbers)


def history_records(found: History, request: Request) -> Records:
    """A row for each `person`, and for each track and outcome in each cycle. An outcome's rows add up
    to its `total(...)`, and the one with no cycle is what the tree paid."""
    spec, rows = request.spec, list[dict[str, Any]]()
    named = {word: free_column(word, spec.dims) for word in ("path", "state", "branch")}
    for name, array in found.persons.items():
        for at, value in sliced(array, request.where).items():
            rows.append({"name": name, **dict(zip(array.dims, at, strict=True)), "value": value})
    for life in found.lives:
        key = {"strategy": life.strategy, **life.labels}
        path = {named["path"]: _STEP.join(life.branches)}
        rows += [{"name": n, **key, **path, "value": x} for n, x in life.payoffs.items()]
        rows += [key | row for stay in life.stays for row in _stay_rows(stay, named)]
        rows += [{"name": f"total({n})", **key, "value": x} for n, x in life.totals.items()]
    dims = [dim for dim in spec.dims if any(dim in row for row in rows)]
    return Records(["name", *dims, *named.values(), "cycle", "time", "value"], rows)


def _stay_rows(stay: Stay, named: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    series: Sequence[tuple[str, Any]] = [*stay.tracks.items(), *stay.paid.items()]
    for cycle, time in enumerate(stay.times.tolist()):
        at = {named["path"]: stay.path, named["state"]: stay.states[cycle], "cycle": cycle}
        at |= {named["branch"]: _STEP.join(stay.branches[cycle]), "time": time}
        yield from ({"name": name, **at, "value": float(x[cycle])} for name, x in series)
