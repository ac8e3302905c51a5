"""Ratios of an extra cost to a gain, whose meaning depends on the signs of both."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from modelspec.arrays import Array, LabelledArray, narrowed
from modelspec.results.noise import Annotated, Simulated
from modelspec.results.request import Where

DEARER_BETTER, CHEAPER_WORSE = "dearer_better", "cheaper_worse"
TRADE_OFFS = [DEARER_BETTER, CHEAPER_WORSE]  # where a ratio means something

# By the sign of the extra cost, and then by that of the gain, each from -1 to 1.
_QUADRANTS = np.array(
    [
        [CHEAPER_WORSE, "dominant_no_gain", "dominant"],
        ["dominated", "same", "dominant"],
        ["dominated", "dominated_no_gain", DEARER_BETTER],
    ],
    dtype=object,
)


def quadrant(extra_cost: float, gain: float) -> str:
    """Where a point lies on the cost-effectiveness plane."""
    row, column = (extra_cost > 0) - (extra_cost < 0) + 1, (gain > 0) - (gain < 0) + 1
    return str(_QUADRANTS[row, column])


def quadrants(extra_cost: Array, gain: Array) -> Array:
    """The quadrant of each point, or "" where it is undefined."""
    row, column = (np.sign(np.nan_to_num(x)).astype(int) + 1 for x in (extra_cost, gain))
    known = np.isfinite(extra_cost) & np.isfinite(gain)
    return np.where(known, np.asarray(_QUADRANTS[row, column], dtype=object), "")


@dataclass(frozen=True, eq=False)
class Ratios(Annotated):
    """Cost-effectiveness ratios, each with its quadrant, so that a report can put it in words."""

    quadrants: Array

    @staticmethod
    def of(ratios: LabelledArray, extra_cost: Array, gain: Array) -> "Ratios":
        return Ratios(ratios.values, ratios.labels, quadrants(extra_cost, gain))

    @property
    def status(self) -> LabelledArray:
        return LabelledArray(self.quadrants, self.labels)


@dataclass(frozen=True, eq=False)
class SimulatedRatios(Simulated, Ratios):
    unsure: Array  # whether chance could have put it in another quadrant


def sliced(array: LabelledArray, where: Where) -> LabelledArray:
    """Like `narrowed`, but ratios keep their quadrants, and simulated values their errors."""
    found = narrowed(array, where)
    if not isinstance(array, Annotated):
        return found
    notes: dict[str, Any] = {n: narrowed(own, where).values for n, own in array.notes.items()}
    return replace(array, values=found.values, labels=found.labels, **notes)


def along_last(array: LabelledArray, index: Array) -> LabelledArray:
    """The array at these positions of its last axis, which has no labels."""
    if isinstance(array, Ratios):
        return Ratios(array.values[..., index], array.labels, array.quadrants[..., index])
    return LabelledArray(array.values[..., index], array.labels)
