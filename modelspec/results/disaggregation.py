"""Outcomes split by state, category and year."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from modelspec.arrays import Array, LabelledArray
from modelspec.functions.frontier import difference
from modelspec.results.base_case import Units

WAYS = ("state", "category", "year")
NO_STATE = "no state"  # which cannot be a state's name


@dataclass(frozen=True)
class Amounts:
    """Some amounts by strategy, beside the comparator's."""

    value: LabelledArray
    baseline: Array  # the comparator's, in the same shape

    @property
    def increment(self) -> LabelledArray:
        return LabelledArray(difference(self.value.values, self.baseline), self.value.labels)

    def summed(self, over: Collection[str]) -> "Amounts":
        axes = tuple(map(self.value.dims.index, over))
        labels = {dim: known for dim, known in self.value.labels.items() if dim not in over}
        return Amounts(LabelledArray(self.value.values.sum(axes), labels), self.baseline.sum(axes))


@dataclass(frozen=True)
class Split:
    """One outcome. Its parts have the dimensions of its total, and then those that it is split by."""

    parts: Amounts
    total: Amounts

    @property
    def share(self) -> LabelledArray:
        """Each part's absolute increment over the sum of all of them, or NaN if that is 0."""
        sizes = np.abs(self.parts.increment.values)
        whole = sizes.sum(tuple(range(len(self.total.value.dims), sizes.ndim)), keepdims=True)
        return LabelledArray(sizes / np.where(whole == 0, np.nan, whole), self.parts.value.labels)


@dataclass(frozen=True)
class Disaggregation:
    # For each of the `WAYS` that were asked for, in order, the name of its dimension. That differs
    # where the spec has a dimension of its own with the same name.
    by: Mapping[str, str]
    comparator: str
    discounted: Mapping[str, Split]  # by outcome, as `eval` gives it
    undiscounted: Mapping[str, Split]  # empty if the model has no value without discounting
    units: Units

    def only_by(self, *ways: str) -> Self:
        """The same outcomes, split in fewer ways."""
        by = {way: self.by[way] for way in self.by if way in ways}
        over = [dim for way, dim in self.by.items() if way not in by]
        discounted, undiscounted = (
            {name: Split(split.parts.summed(over), split.total) for name, split in splits.items()}
            for splits in (self.discounted, self.undiscounted)
        )
        return replace(self, by=by, discounted=discounted, undiscounted=undiscounted)
