"""A two-way analysis, as tables and as records."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from modelspec.arrays import Array, LabelledArray, part, places
from modelspec.report import ratios, targets, varied_individuals
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.records import Records, from_rows
from modelspec.report.tables import Table
from modelspec.report.targets import Labels
from modelspec.results.request import Request, Where
from modelspec.results.sensitivity import Grid, Target, TwoWay

_MARK = "\N{NO-BREAK SPACE}(?)"


def step_texts(grid: Grid, i: int, at: Mapping[str, str], labeller: Labeller) -> list[str]:
    """Write the values that input `i` takes along its side of the grid.

    If its elements have different values, write how far each step lies from low to high instead.
    """
    values = part(grid.values[i], at).values
    if np.isnan(values).any():
        parts = map(labeller.words.percent, np.linspace(0, 1, len(values)))
        return [labeller.words("dsa.of_the_way", part=text) for text in parts]
    return ValueFormatter(labeller).column(grid.inputs[i].name, values.tolist(), 4)


def shown_grids(found: TwoWay, where: Where) -> list[tuple[Grid, Labels]]:
    """Each element of each result that people are shown, in order."""
    labels = [targets.reported_labels(g.target, [g.results], where) for g in found.grids]
    order = targets.reading_order([grid.target for grid in found.grids], labels)
    return [(found.grids[i], at) for i, at in order]


def decision_labels(target: Target, where: Where) -> list[Labels]:
    """Each set of labels at which a strategy is chosen. Empty unless the result is net benefit."""
    others = {dim: known for dim, known in target.base.labels.items() if dim != "strategy"}
    return [at for at, _ in places(others, where).values()] if target.is_net_benefit else []


def two_way_tables(found: TwoWay, request: Request, labeller: Labeller) -> list[Table]:
    """A grid for each element of the results, and for net benefit, grids of the best strategy."""
    words, main, tables = labeller.words, found.grids[0], varied_individuals.opening(labeller)
    down, across = (targets.input_name(varied, labeller) for varied in main.inputs)

    def table(title: str, grid: Grid, at: Labels, cells: list[str]) -> Table:
        rows, columns = (step_texts(grid, i, at, labeller) for i in (0, 1))
        lines = [[row, *cells[i * len(rows) :][: len(rows)]] for i, row in enumerate(rows)]
        return Table(words("dsa.grid", result=title, name=across), [down, *columns], lines)

    for grid, at in shown_grids(found, request.where):
        values = ratios.elements(part(grid.results, at), words)
        cells = words.numbers(values, 4)
        if noise := grid.noise:
            cells = varied_individuals.cells(
                values, _at(grid, noise.errors, at).ravel().tolist(), words
            )
            cells = cells if grid.target.is_net_benefit else _marked(cells, grid, at)
        tables.append(table(targets.result_title(grid.target, at, labeller), grid, at, cells))
    names = [*map(labeller.strategy, main.target.base.labels.get("strategy", ())), ""]
    for at in decision_labels(main.target, request.where):
        title = ": ".join(filter(None, [words("psa.preferred"), labeller.labels_text(at)]))
        best = targets.preferred_at(main.results, [at]).ravel()
        tables.append(table(title, main, at, _marked([names[i] for i in best], main, at)))
    notes = targets.target_notes(main.target, request.compare, labeller)
    if any(
        cell.endswith(_MARK) for one in tables for row in one.rows for cell in row if main.noise
    ):
        notes.append(words("dsa.unsure_cells"))
    return [*tables, Table("", notes=notes)]


def _at(grid: Grid, values: Array, at: Mapping[str, str]) -> Array:
    return part(LabelledArray(values, grid.results.labels), at).values


def unsure_cells(grid: Grid, at: Mapping[str, str]) -> Array:
    """Where chance could change the preferred strategy, or a ratio's quadrant."""
    steps = grid.results.values.shape[-2:]
    if not grid.noise:
        return np.zeros(steps, bool)
    return np.asarray(_at(grid, grid.noise.is_unsure, at).reshape(-1, *steps).any(0))


def _marked(cells: list[str], grid: Grid, at: Labels) -> list[str]:
    flags = unsure_cells(grid, at).flat
    return [
        cell + _MARK if is_unsure else cell for cell, is_unsure in zip(cells, flags, strict=True)
    ]


def two_way_records(found: TwoWay, request: Request) -> Records:
    columns = ["parameter_1", "step_1", "value_1", "parameter_2", "step_2", "value_2", "value"]
    columns += targets.added_columns([grid.target for grid in found.grids], ["status"])
    rows: list[tuple[str, Mapping[str, str], list[Any]]] = []
    for grid in sorted(found.grids, key=lambda grid: grid.target.measure == "aside"):
        name, (a, b) = targets.row_name(grid.target, request.spec), grid.inputs
        for at in targets.selected_labels(grid.target, request.where):
            results, other = part(grid.results, at), targets.against(grid.target, at)
            first, second = (part(values, at).values.tolist() for values in grid.values)
            errors = _at(grid, grid.noise.errors, at) if grid.noise else None
            points = zip(
                np.ndindex(*results.values.shape), ratios.quadrants_of(results), strict=True
            )
            for (i, j), quadrant in points:
                cells = [a.text, i + 1, first[i], b.text, j + 1, second[j]]
                cells += [float(results.values[i, j]), other, quadrant]
                error = [] if errors is None else [float(errors[i, j])]
                rows.append((name, at, cells[: len(columns)] + error))
    return from_rows(rows, request.spec.dims, columns + ["mc_se"] * bool(request.spec.individuals))
