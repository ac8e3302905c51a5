"""A card's tables of the outcomes by state, by category and by year."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from modelspec import ir
from modelspec.arrays import Array, LabelledArray, narrowed
from modelspec.report.disaggregation.layout import notes
from modelspec.report.disaggregation.tables import disaggregated_tables
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table
from modelspec.results.disaggregation import NO_STATE, Amounts, Disaggregation, Split

_MOST_ROWS, _MOST_SINGLE_YEARS = 40, 10
_PERIOD_STARTS = (0, 1, 2, 3, 4, 5, 10, 20, 30, 50)


def split_tables(
    found: Disaggregation | None, labeller: Labeller
) -> tuple[list[Table], list[Table]]:
    """The tables for the section on results, and those for an annex.

    Results have the discounted outcomes by category and by state, and the annex has them by year.
    It has the undiscounted ones too, if the model has categories or a partition, as submissions do.
    """
    spec, main, annex = labeller.spec, list[Table](), list[Table]()
    if not found:
        return main, annex
    is_detailed = any(outcome.categories for outcome in spec.outcomes.values()) or any(
        isinstance(part, ir.Partition) for part in spec.parts.values()
    )
    main_notes, annex_notes = list[str](), list[str]()
    for way in found.by:
        for one in _outcomes(_in_periods(found) if way == "year" else found.only_by(way)):
            first, *undiscounted, _ = disaggregated_tables(one, labeller, _MOST_ROWS)
            tables, said = (annex, annex_notes) if way == "year" else (main, main_notes)
            tables.append(first)
            said += notes(one, labeller) if first.rows else []
            if is_detailed and undiscounted:
                annex += undiscounted
                annex_notes += notes(one, labeller)
    for tables, said in ((main, main_notes), (annex, annex_notes)):
        tables += [Table("", notes=[" ".join(dict.fromkeys(said))])] if said else []
    return main, annex


def _outcomes(found: Disaggregation) -> Iterator[Disaggregation]:
    """Each outcome by itself, unless it would have one row and its total, or falls in no state."""
    (dim,) = found.by.values()
    for name, split in found.discounted.items():
        parts = split.parts.value
        in_states = [label for label in parts.labels[dim] if label != NO_STATE]
        is_of_trees = (
            NO_STATE in parts.labels[dim] and not narrowed(parts, {dim: in_states}).values.any()
        )
        if len(parts.labels[dim]) > 1 and not is_of_trees:
            yield replace(found, discounted={name: split})


def _in_periods(found: Disaggregation) -> Disaggregation:
    """By year alone, with the later years in periods that grow longer."""
    by_year = found.only_by("year")
    discounted, undiscounted = (
        {name: _with_periods(split, found.by["year"]) for name, split in splits.items()}
        for splits in (by_year.discounted, by_year.undiscounted)
    )
    return replace(by_year, discounted=discounted, undiscounted=undiscounted)


def _with_periods(split: Split, dim: str) -> Split:
    value = split.parts.value
    if len(years := value.labels[dim]) <= _MOST_SINGLE_YEARS:
        return split
    starts = [start for start in _PERIOD_STARTS if start < len(years) - 1]
    labels = []
    for start, end in pairwise([*starts, len(years)]):
        first, last = years[start], years[end - 1]
        labels.append(f"{first}+" if last.endswith("+") else "–".join(dict.fromkeys([first, last])))

    def summed(array: Array) -> Array:
        return np.add.reduceat(array, starts, value.dims.index(dim))

    by_period = LabelledArray(summed(value.values), {**value.labels, dim: tuple(labels)})
    own = split.parts.deviations
    deviations = own and (summed(own[0]), summed(own[1]))
    return Split(Amounts.of(by_period, summed(split.parts.baseline), deviations), split.total)
