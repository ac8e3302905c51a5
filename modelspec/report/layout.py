"""Lays named arrays out as tables that can be read at a glance."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from modelspec.arrays import LabelledArray
from modelspec.report import ratios
from modelspec.report.labeller import Labeller
from modelspec.report.rounding import FULL_DIGITS, digits_of
from modelspec.report.tables import Column, Table, from_columns
from modelspec.results.ratios import sliced

_FEW = 4
_MOST_ACROSS = 12
_MOST_IN_TITLE = 2
_MOST_OUTCOMES = 200


def array_tables(
    title: str, arrays: Mapping[str, LabelledArray], labeller: Labeller, *, exact: bool = True
) -> list[Table]:
    """Tabulate the arrays, with one table for those that have the same dimensions and labels.

    Unless they are `exact`, as inputs are, readers get only the digits that they need.
    """
    groups: dict[object, dict[str, LabelledArray]] = defaultdict(dict)
    for name, array in arrays.items():
        if array.values.size:
            groups[tuple(array.labels.items())][name] = array
    tables = [_table(title, group, labeller, len(groups) > 1, exact) for group in groups.values()]
    contents = [[labeller.name(name) for name in group] for group in groups.values()]
    return _told_apart(tables, contents, labeller)


def has_full_titles(labeller: Labeller) -> bool:
    """Whether every table has a title of its own. A spec's author at a terminal gets shorter ones,
    unless the results are in groups."""
    results = (*labeller.spec.outcomes.values(), *labeller.spec.indicators.values())
    return labeller.labelled or any("group" in result.texts for result in results)


def _told_apart(
    tables: list[Table], contents: Sequence[Sequence[str]], labeller: Labeller
) -> list[Table]:
    """Tables that would share a title also name the first things in them."""
    if not has_full_titles(labeller):
        return tables
    uses, found = Counter(table.title for table in tables), []
    for table, names in zip(tables, contents, strict=True):
        first = "; ".join(names[:_MOST_IN_TITLE]) + "; …" * (len(names) > _MOST_IN_TITLE)
        is_shared = uses[table.title] > 1
        found.append(replace(table, title=f"{table.title}: {first}") if is_shared else table)
    return found


def _across(title: str, dims: Iterable[str], labeller: Labeller) -> str:
    """Such as "Deaths, by country and sex"."""
    names = labeller.words.listed(map(labeller.name_in_sentence, dims))
    return labeller.words("table.across", name=title, dimension=names) if names else title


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
    groups, tables, contents = defaultdict(list), [], []
    for row in rows:
        groups[tuple(row[1])].append(row)
    for names, labels, cells in (zip(*group, strict=True) for group in groups.values()):
        shared = {dim: x for dim, x in labels[0].items() if all(at[dim] == x for at in labels)}
        own = [{dim: x for dim, x in at.items() if dim not in shared} for at in labels]
        keys = [(labeller.words("table.name"), names), *key_columns(own, labeller)]
        columns = zip(headings, zip(*cells, strict=True), strict=True)
        is_by_dims = title and len(groups) > 1 and has_full_titles(labeller)
        full = _across(title, own[0], labeller) if is_by_dims else title
        tables.append(from_columns(labeller.with_labels(full, shared), keys, columns))
        contents.append(list(dict.fromkeys(names)))
    return _told_apart(tables, contents, labeller)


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


def _title(
    title: str, names: Sequence[str], dims: Sequence[str], labeller: Labeller, one_of_several: bool
) -> str:
    """The title of one of the tables under `title`, which may be empty, for the arrays `names`."""
    if not has_full_titles(labeller):
        is_by_dims = title and one_of_several and len(names) > 1
        return _across(title, dims, labeller) if is_by_dims else title
    if title:
        return _across(title, dims, labeller) if one_of_several else title
    if len(names) == 1:
        return _across(labeller.heading(names[0]), dims, labeller)
    owner, *others = {name.partition(".")[0] if "." in name else "" for name in names}
    table = None if others else labeller.spec.tables.get(owner)
    if table and labeller.text(table, "label"):
        # Such a label often names its dimension already: "Data by country".
        own = labeller.title(table)
        return _across(own, [d for d in dims if labeller.name_in_sentence(d) not in own], labeller)
    return _across(labeller.words("table.values"), dims, labeller)


def _table(
    title: str,
    group: dict[str, LabelledArray],
    labeller: Labeller,
    one_of_several: bool,
    exact: bool,
) -> Table:
    """Tabulate arrays that have the same labels, in one of three layouts.

    1. A row for each array, if they are single values, or are many with one short dimension.
    2. For one array with several dimensions, the shortest dimension across the top if it fits.
    3. Otherwise, a row for each set of labels and a column for each array.
    """
    words, labels = labeller.words, dict(next(iter(group.values())).labels)
    fixed = {dim: known[0] for dim, known in labels.items() if len(known) == 1}
    labels = {dim: known for dim, known in labels.items() if dim not in fixed}
    keys = [
        [labeller.label(dim, label) for dim, label in zip(labels, at, strict=True)]
        for at in product(*labels.values())
    ]
    # A list, since two results may have the same heading.
    cells = [(labeller.heading(n), _cells(n, array, labeller, exact)) for n, array in group.items()]
    dims, is_full = [labeller.name(dim) for dim in labels], has_full_titles(labeller)
    short = min(labels, key=lambda dim: len(labels[dim]), default="")
    if len(group) == 1 and len(labels) > 1 and len(labels[short]) <= _MOST_ACROSS:
        (heading, column), at = cells[0], list(labels).index(short)
        # The positions of the cells, with a row for each set of labels of the other dimensions.
        positions = np.arange(len(keys)).reshape([*map(len, labels.values())])
        lines = np.moveaxis(positions, at, -1).reshape(-1, len(labels[short])).tolist()
        rows = [
            [*keys[line[0]][:at], *keys[line[0]][at + 1 :], *(column[i] for i in line)]
            for line in lines
        ]
        first, last = ({}, fixed) if is_full else (fixed, {})
        pieces = [labeller.with_labels(title, first), _across(heading, [short], labeller)]
        title = labeller.with_labels(": ".join(filter(None, pieces)), last)
        del dims[at]
        columns = [*dims, *(labeller.label(short, label) for label in labels[short])]
        return Table(title, columns, rows, len(dims))
    title = _title(title, list(group), list(labels), labeller, one_of_several)
    title = labeller.with_labels(title, fixed)
    # Groups are often short, and read best if they are all laid out alike.
    few_strategies = is_full and list(labels) == ["strategy"] and len(keys) <= _FEW
    if len(labels) < 2 and (len(keys) < len(group) > _FEW or few_strategies or not labels):
        across = [key[0] if key else words("table.value") for key in keys]
        rows = [[heading, *column] for heading, column in cells]
        return Table(title, [words("table.name"), *across], rows)
    return from_columns(title, zip(dims, zip(*keys, strict=True), strict=True), cells)


def _cells(name: str, array: LabelledArray, labeller: Labeller, exact: bool) -> list[str]:
    if array.values.dtype == object and (dim := name.partition(".")[2]) in labeller.spec.dims:
        # A text column that is named for a dimension holds its labels.
        known = labeller.spec.labels_of(dim)
        return [labeller.label(dim, x) if x in known else x for x in array.values.flat]
    digits = FULL_DIGITS if exact else digits_of(array, labeller)
    return labeller.words.numbers(ratios.cells(array, labeller.words), digits)
