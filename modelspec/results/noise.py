"""Results of simulated individuals, which carry their Monte Carlo standard errors."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from modelspec.arrays import Array, LabelledArray

MARGIN = 2  # a difference within so many errors of 0 could have the other sign


@dataclass(frozen=True)
class Sample:
    """The individuals who were simulated."""

    count: int
    seed: int


def could_flip(value: Any, error: Any) -> Any:
    """Whether other individuals could well give these values another sign."""
    return (error > 0) & (np.abs(value) <= MARGIN * error)


@dataclass(frozen=True, eq=False)
class Annotated(LabelledArray):
    """Each further field of a subclass says something of each value, and is selected with it."""

    @property
    def notes(self) -> dict[str, LabelledArray]:
        return {f.name: LabelledArray(getattr(self, f.name), self.labels) for f in fields(self)[2:]}

    def sel(self, /, **chosen: str | float) -> Self:
        found = super().sel(**chosen)
        notes: dict[str, Any] = {
            name: own.sel(**chosen).values.astype(own.values.dtype)
            for name, own in self.notes.items()
        }
        return replace(self, values=found.values, labels=found.labels, **notes)


@dataclass(frozen=True, eq=False)
class Simulated(Annotated):
    """Values with their errors: 0 where chance plays no part, and NaN where none can be given."""

    errors: Array


def errors_of(array: LabelledArray) -> LabelledArray:
    """All 0 for an array that was not simulated."""
    errors = array.errors if isinstance(array, Simulated) else np.zeros(array.values.shape)
    return LabelledArray(errors, array.labels)
