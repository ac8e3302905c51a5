"""The value of studies, as tables, records and arrays."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from modelspec.arrays import LabelledArray, as_label
from modelspec.report.decision import DecisionWords
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.records import Records, free_column, from_rows
from modelspec.report.scale import with_scale
from modelspec.report.tables import Table, from_columns
from modelspec.report.views import Views
from modelspec.results.evsi import Amount, Appraisal, StudyValues
from modelspec.results.request import Request

_IN_RECORDS = ("evsi", "enbs")
_BY_SIZE = (*_IN_RECORDS, "population", "population_evsi", "population_evpi", "cost")


def of_studies(found: StudyValues, request: Request) -> Views:
    def pictures(labeller: Labeller) -> list[Picture]:
        from modelspec.report.plots.evsi import study_pictures

        return study_pictures(found, request.compare, labeller)

    return Views(
        partial(_tables, found, request),
        partial(_records, found, request),
        lambda: {n: a for n, a in _arrays(found, request).items() if n in _IN_RECORDS},
        pictures,
        partial(_arrays, found, request),
        partial(_sheets, found),
        found.units,
    )


def _tables(found: StudyValues, request: Request, labeller: Labeller) -> list[Table]:
    words, decision = labeller.words, DecisionWords(labeller, found.units)
    notes = [words("psa.run", draws=words.number(found.count), seed=found.seed)]
    if request.compare:
        first, second = map(labeller.strategy, request.compare)
        notes.append(words("evsi.pair", first=first, second=second))
    elif "strategy" in request.where:
        notes.append(words("evsi.among_all"))
    tables = [_table(appraisal, decision) for appraisal in found.appraisals]
    return [Table("", notes=notes), *tables, Table("", notes=_last_notes(found, labeller))]


def _table(appraisal: Appraisal, decision: DecisionWords) -> Table:
    labeller, words, sizes = decision.labeller, decision.words, appraisal.sizes
    numbers = []
    for name in ("evsi", "population_evsi", "cost", "enbs"):
        if amounts := [amount for one in sizes if (amount := getattr(one, name))]:
            values = words.numbers([amount.value for amount in amounts], 4)
            numbers.append((words(f"evsi.{name}"), values))
            if name in _IN_RECORDS or (name == "population_evsi" and not appraisal.best):
                numbers.append((words("evsi.error"), words.numbers([x.mc_se for x in amounts], 2)))
    name = labeller.title(labeller.spec.studies[appraisal.study])
    title = labeller.with_labels(words("evsi.title", name=name), appraisal.at)
    keys = [(words("evsi.size"), words.numbers([one.size for one in sizes], 8))]
    return from_columns(title, keys, numbers, notes=list(_notes(appraisal, decision)))


def _notes(appraisal: Appraisal, decision: DecisionWords) -> Iterator[str]:
    words, sizes = decision.words, appraisal.sizes

    def money(value: float) -> str:
        return f"{words.number(value, 4)} {decision.units.currency}".strip()

    def with_error(amount: Amount) -> str:
        return words("evsi.amount", amount=money(amount.value), error=words.number(amount.mc_se, 2))

    scale = decision.scale.of_net_benefit(appraisal.at) or words("evsi.own_scale")
    yield words("evsi.bound", scale=scale, evpi=with_error(appraisal.evpi))
    if counted := [
        (x.population, x.population_evpi) for x in sizes if x.population and x.population_evpi
    ]:
        ends = [words.number(f(people.value for people, _ in counted)) for f in (min, max)]
        times = ends[0] if ends[0] == ends[1] else words("value.range", low=ends[0], high=ends[1])
        bound = max((bound for _, bound in counted), key=lambda bound: bound.value)
        yield words("evsi.population_bound", times=times, evpi=with_error(bound))
    if (best := appraisal.best) and not best.is_worth_doing:
        yield words("evsi.not_worth")
    elif best:
        (net,) = (one.enbs for one in sizes if one.size == best.size and one.enbs)
        yield words("evsi.best", size=words.number(best.size, 8), amount=money(net.value))
        if best.close:
            yield words("evsi.close", sizes=words.listed(words.number(x, 8) for x in best.close))


def _last_notes(found: StudyValues, labeller: Labeller) -> list[str]:
    words, decision = labeller.words, labeller.spec.decision
    costed = [appraisal for appraisal in found.appraisals if appraisal.best]
    notes = [words("evsi.terms"), *([words("evsi.net_terms")] if costed else [])]
    notes += [words("evsi.separate")] if any(appraisal.at for appraisal in costed) else []
    return notes + ([words("evsi.pooled")] if decision and decision.subgroups else [])


def _own_columns(request: Request) -> tuple[str, str]:
    return free_column("study", request.spec.dims), free_column("size", request.spec.dims)


def _records(found: StudyValues, request: Request) -> Records:
    study, size = _own_columns(request)
    rows: list[tuple[str, Mapping[str, Any], Sequence[float]]] = [
        (name, {study: own.study, size: _plain(one.size), **own.at}, (amount.value, amount.mc_se))
        for name in _IN_RECORDS
        for own in found.appraisals
        for one in own.sizes
        if (amount := getattr(one, name))
    ]
    return from_rows(rows, [study, size, *request.spec.dims], ["value", "mc_se"])


def _plain(size: float) -> float:
    return int(size) if size.is_integer() else size


def _arrays(found: StudyValues, request: Request) -> dict[str, LabelledArray]:
    """Each is NaN where a study lacks that size, or has no cost."""
    (study, size), appraisals = _own_columns(request), found.appraisals
    sizes = sorted({one.size for own in appraisals for one in own.sizes})
    labels = {study: tuple(dict.fromkeys(own.study for own in appraisals))}
    labels[size] = tuple(map(as_label, sizes))
    labels |= {d: tuple(dict.fromkeys(own.at[d] for own in appraisals)) for d in appraisals[0].at}
    arrays = dict[str, LabelledArray]()

    def put(name: str, at: Mapping[str, str], value: float) -> None:
        if name not in arrays:
            own = {dim: known for dim, known in labels.items() if dim in at}
            arrays[name] = LabelledArray(np.full([*map(len, own.values())], np.nan), own)
        arrays[name].values[tuple(labels[d].index(at[d]) for d in arrays[name].dims)] = value

    for own in appraisals:
        at = {study: own.study, **own.at}
        amounts = [
            (n, at | {size: as_label(x.size)}, getattr(x, n)) for x in own.sizes for n in _BY_SIZE
        ]
        for name, place, amount in [*amounts, ("evpi", at, own.evpi)]:
            if amount:
                put(name, place, amount.value)
                put(f"mc_se({name})", place, amount.mc_se)
        if own.best:
            put("best_size", at, own.best.size if own.best.is_worth_doing else 0)
    return arrays


def _sheets(found: StudyValues, labeller: Labeller) -> dict[str, Records]:
    """One sheet for reading, with a row for each size."""
    words, decision, rows = labeller.words, DecisionWords(labeller, found.units), []
    for own in found.appraisals:
        scale = decision.scale.of_net_benefit(own.at)
        for one in own.sizes:
            row: dict[str, Any] = {
                words("evsi.study"): labeller.title(labeller.spec.studies[own.study])
            }
            cells: list[tuple[str, Any]] = [
                (labeller.name(d), labeller.label(d, x)) for d, x in own.at.items()
            ]
            cells.append((words("evsi.size"), one.size))
            for name in ("evsi", "evpi", "population_evsi", "population_evpi", "cost", "enbs"):
                if amount := getattr(own if name == "evpi" else one, name):
                    cells.append((decision.money(f"evsi.{name}"), amount.value))
                    if name in _IN_RECORDS:
                        heading = with_scale(words("evsi.error"), words(f"evsi.{name}"))
                        cells.append((heading, amount.mc_se))
            cells.append((words("evsi.scale"), scale or words("evsi.own_scale")))
            if own.best and own.best.is_worth_doing and own.best.size == one.size:
                cells.append((words("evsi.note"), words("evsi.best_size")))
            for heading, cell in cells:
                row[free_column(heading, row)] = cell
            rows.append(row)
    columns = dict.fromkeys(key for row in sorted(rows, key=len, reverse=True) for key in row)
    return {"studies": Records(list(columns), rows)}
