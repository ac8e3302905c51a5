"""Outcomes split by state, category and year."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from modelspec.arrays import Array, LabelledArray
from modelspec.functions.frontier import difference
from modelspec.results.base_case import Units
from modelspec.results.noise import Sample, Simulated, error_from

WAYS = ("state", "category", "year")
NO_STATE = "no state"  # which cannot be a state's name


@dataclass(frozen=True)
class Amounts:
    """Some amounts by strategy, beside the comparator's."""

    value: LabelledArray
    baseline: Array  # the comparator's, in the same shape

    # Of simulated individuals: what each lot of them adds to the errors of those two, along one
    # more axis. Unlike the errors, these can be added and subtracted.
    deviations: tuple[Array, Array] | None = None

    @classmethod
    def of(
        cls, value: LabelledArray, baseline: Array, deviations: tuple[Array, Array] | None
    ) -> Self:
        if deviations:
            value = Simulated(value.values, value.labels, error_from(deviations[0], value.values))
        return cls(value, baseline, deviations)

    @property
    def increment(self) -> LabelledArray:
        found, labels = difference(self.value.values, self.baseline), self.value.labels
        if not self.deviations:
            return LabelledArray(found, labels)
        return Simulated(
            found, labels, error_from(np.subtract(*self.deviations), found, self.baseline)
        )

    def summed(self, over: Collection[str]) -> "Amounts":
        axes = tuple(map(self.value.dims.index, over))
        labels = {dim: known for dim, known in self.value.labels.items() if dim not in over}
        own = self.deviations and (self.deviations[0].sum(axes), self.deviations[1].sum(axes))
        return self.of(
            LabelledArray(self.value.values.sum(axes), labels), self.baseline.sum(axes), own
        )


@dataclass(frozen=True)
class Split:
    """One outcome. Its parts have the dimensions of its total, and then those that it is split by."""

    parts: Amounts
    total: Amounts

    @property
    def share(self) -> LabelledArray:
        """Each part's absolute increment over the sum of all of them, or NaN if that is 0."""
        return self.shares_summed(())

    def shares_summed(self, over: Collection[str]) -> LabelledArray:
        parts, increments = self.parts, self.parts.increment.values
        ways = tuple(range(len(self.total.value.dims), increments.ndim))
        whole = np.abs(increments).sum(ways, keepdims=True)
        whole = np.where(whole == 0, np.nan, whole)
        shares, axes = np.abs(increments) / whole, tuple(map(parts.value.dims.index, over))
        labels = {dim: known for dim, known in parts.value.labels.items() if dim not in over}
        found = shares.sum(axes)
        if not parts.deviations:
            return LabelledArray(found, labels)
        # To first order, by the rule for a quotient.
        sizes = np.sign(increments)[..., None] * np.subtract(*parts.deviations)
        own = (sizes - shares[..., None] * sizes.sum(ways, keepdims=True)) / whole[..., None]
        return Simulated(found, labels, error_from(own.sum(axes), found, 1))


@dataclass(frozen=True)
class Disaggregation:
    # For each of the `WAYS` that were asked for, in order, the name of its dimension. That differs
    # where the spec has a dimension of its own with the same name.
    by: Mapping[str, str]
    comparator: str
    discounted: Mapping[str, Split]  # by outcome, as `eval` gives it
    undiscounted: Mapping[str, Split]  # empty if the model has no value without discounting
    units: Units
    sample: Sample | None = None

    def only_by(self, *ways: str) -> Self:
        """The same outcomes, split in fewer ways."""
        by = {way: self.by[way] for way in self.by if way in ways}
        over = [dim for way, dim in self.by.items() if way not in by]
        discounted, undiscounted = (
            {name: Split(split.parts.summed(over), split.total) for name, split in splits.items()}
            for splits in (self.discounted, self.undiscounted)
        )
        return replace(self, by=by, discounted=discounted, undiscounted=undiscounted)
