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


def error_from(deviations: Array, values: Array, terms: Any = 0) -> Array:
    """From what each lot of individuals adds to it, along the last axis. What the arithmetic alone
    leaves, in the values or in the `terms` that they are differences of, counts as 0."""
    with np.errstate(all="ignore"):
        found = np.sqrt((deviations**2).sum(-1))
        is_exact = found <= np.maximum(1e-9 * np.abs(values), 1e-12 * np.abs(terms))
    return np.where(is_exact, 0.0, np.where(np.isfinite(found), found, np.nan))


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


def error_column(array: LabelledArray) -> LabelledArray:
    """The same for other programs to read, with NaN beside text and undefined values."""
    is_number = array.values.dtype != object and np.isfinite(array.values)
    return LabelledArray(np.where(is_number, errors_of(array).values, np.nan), array.labels)


def scaled(array: LabelledArray, factor: float) -> LabelledArray:
    found = replace(array, values=array.values * factor)
    return replace(found, errors=found.errors * factor) if isinstance(found, Simulated) else found
