"""An explanation's steps, while they are being written."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from modelspec.arrays import LabelledArray
from modelspec.results.noise import errors_of
from modelspec.results.request import Where
from modelspec.results.review import Step


@dataclass(eq=False)
class Draft:
    """A `Step`, holding its parts."""

    title: str
    value: LabelledArray
    working: list[str] = field(default_factory=list)
    origin: str = ""
    parts: list["Draft"] = field(default_factory=list)
    left_closed: Literal["", "repeated", "too long"] = ""

    def flattened(self, most_depth: float) -> Iterator[Step]:
        pending = [(0, self)]
        while pending:
            depth, one = pending.pop()
            yield Step(depth, one.title, one.value, one.working, one.origin, one.left_closed)
            pending += [(depth + 1, part) for part in reversed(one.parts) if depth < most_depth]


@dataclass(frozen=True)
class Focus:
    """Which labels are of interest at a step, and how many more levels to show."""

    at: Where
    depth: float

    @property
    def below(self) -> "Focus":
        return replace(self, depth=self.depth - 1)

    def over(self, dims: Collection[str]) -> "Focus":
        """With all the labels of these dimensions in view."""
        return replace(self, at={dim: known for dim, known in self.at.items() if dim not in dims})


def single(array: LabelledArray) -> str | None:
    """The value as it could stand in a formula, if it has just one element."""
    if array.values.size != 1:
        return None
    if isinstance(value := array.values.item(), str):
        return f'"{value}"'
    if 0 < (error := errors_of(array).values.item()) < math.inf:
        value = round(value, 1 - math.floor(math.log10(error)))
    text = (
        "undefined" if np.isnan(value) else f"{value:.7g}" if abs(value) < 1e7 else f"{value:.12g}"
    )
    return f"({text})" if value < 0 else text
