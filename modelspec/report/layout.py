"""Lays named arrays out as tables that can be read at a glance."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import product

import numpy as np

from modelspec.arrays import LabelledArray
from modelspec.report import ratios
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Column, Table, from_columns
from modelspec.results.ratios import sliced

_MOST_ACROSS = 12
_MOST_OUTCOMES = 200


def array_tables(
    title: str, arrays: Mapping[str, LabelledArray], labeller: Labeller
) -> list[Table]:
    """Tabulate the arrays, with one table for those that have the same dimensions and labels."""
    groups: dict[object, dict[str, LabelledArray]] = defaultdict(dict)
    for name, array in arrays.items():
        if array.values.size:
            groups[tuple(array.labels.items())][name] = array
    return [_table(title, group, labeller, len(groups) > 1) for group in groups.values()]


def too_many_note(outcomes: Mapping[str, LabelledArray], labeller: Labeller) -> list[Table]:
    """A note to print in place of the outcomes if they have too many values, or else no table."""
    largest = max(outcomes.values(), key=lambda array: array.values.size, default=None)
    if largest is None or largest.values.size <= _MOST_OUTCOMES:
        return []
    words, count = labeller.words, labeller.words.number(largest.values.size)
    dims = words.listed(map(labeller.name_in_sentence, largest.dims))
    key = "scale.too_many" if labeller.spec.header.people else "table.too_many"
    return [Table("", notes=[words(key, count=count, dimensions=dims)])]


def key_columns(rows: Sequence[Mapping[str, str]], labeller: Labeller) -> list[Column]:
    """The columns of labels that identify these rows, which must all have the same dimensions."""
    dims = rows[0] if rows else {}
    return [(labeller.name(dim), [labeller.label(dim, at[dim]) for at in rows]) for dim in dims]


def row_tables(
    title: str,
    rows: Iterable[tuple[str, Mapping[str, str], Sequence[str]]],
    headings: Sequence[str],
    labeller: Labeller,
) -> list[Table]:
    """Tabulate rows that each have a name, labels and formatted cells.

    There is one table for each set of dimensions. Labels that all the rows of a table share go in
    its title.
    """
    groups, tables = defaultdict(list), []
    for row in rows:
        groups[tuple(row[1])].append(row)
    for names, labels, cells in (zip(*group, strict=True) for group in groups.values()):
        shared = {dim: x for dim, x in labels[0].items() if all(at[dim] == x for at in labels)}
        own = [{dim: x for dim, x in at.items() if dim not in shared} for at in labels]
        keys = [(labeller.words("table.name"), names), *key_columns(own, labeller)]
        columns = zip(headings, zip(*cells, strict=True), strict=True)
        tables.append(from_columns(labeller.with_labels(title, shared), keys, columns))
    return tables


def without_zero_comparator(array: LabelledArray, comparator: str) -> LabelledArray:
    """Drop the comparator from an array if all its values there are zero or undefined.

    Such an array is usually a difference from the comparator, or a ratio of differences, and says
    nothing about the comparator itself.
    """
    strategies = array.labels.get("strategy", ())
    if len(strategies) < 2 or strategies[0] != comparator or array.values.dtype == object:
        return array
    is_zero = not np.nan_to_num(array.sel(strategy=comparator).values).any()
    return sliced(array, {"strategy": strategies[1:]}) if is_zero else array


def _table(
    title: str, group: dict[str, LabelledArray], labeller: Labeller, one_of_several: bool
) -> Table:
    """Tabulate arrays that have the same labels, in one of three layouts.

    1. A row for each array, if they are single values, or are many with one short dimension.
    2. For one array with several dimensions, the shortest dimension across the top if it fits.
    3. Otherwise, a row for each set of labels and a column for each array.
    """
    words, labels = labeller.words, dict(next(iter(group.values())).labels)
    fixed = {dim: known[0] for dim, known in labels.items() if len(known) == 1}
    labels = {dim: known for dim, known in labels.items() if dim not in fixed}
    if title and labels and one_of_several and len(group) > 1:
        title = words(
            "table.across",
            name=title,
            dimension=words.listed(map(labeller.name_in_sentence, labels)),
        )
    title = labeller.with_labels(title, fixed)
    keys = [
        [labeller.label(dim, label) for dim, label in zip(labels, at, strict=True)]
        for at in product(*labels.values())
    ]
    # A list, since two results may have the same heading.
    cells = [
        (labeller.heading(name), words.numbers(ratios.elements(array, words)))
        for name, array in group.items()
    ]
    dims = [labeller.name(dim) for dim in labels]
    if len(labels) < 2 and (len(keys) < len(group) > 4 or not labels):
        across = [key[0] if key else words("table.value") for key in keys]
        rows = [[heading, *column] for heading, column in cells]
        return Table(title, [words("table.name"), *across], rows)
    short = min(labels, key=lambda dim: len(labels[dim]))
    if len(group) == 1 and len(labels) > 1 and len(labels[short]) <= _MOST_ACROSS:
        (heading, column), at = cells[0], list(labels).index(short)
        # The positions of the cells, with a row for each set of labels of the other dimensions.
        positions = np.arange(len(keys)).reshape([*map(len, labels.values())])
        lines = np.moveaxis(positions, at, -1).reshape(-1, len(labels[short])).tolist()
        rows = [
            [*keys[line[0]][:at], *keys[line[0]][at + 1 :], *(column[i] for i in line)]
            for line in lines
        ]
        across_by = words("table.across", name=heading, dimension=labeller.name_in_sentence(short))
        title = f"{title}: {across_by}" if title else across_by
        del dims[at]
        columns = [*dims, *(labeller.label(short, label) for label in labels[short])]
        return Table(title, columns, rows, len(dims))
    return from_columns(title, zip(dims, zip(*keys, strict=True), strict=True), cells)
