"""The axes of a Program's arrays.

Every array has the same axes: cycle, tunnel slot, year of discounting or step of a curve's table, one
for each of the spec's dimensions, and last the draws. Its length is 1 along those that it does not
vary by, so broadcasting aligns arrays by name.
"""

from dataclasses import dataclass
from typing import Any

from modelspec.arrays import Dimension

MAX_YEARS = 500  # over which a discount rate may vary


@dataclass(frozen=True, eq=False)
class Axis:
    """A dimension with its place in the arrays. Axes are compared by identity, for speed."""

    dimension: Dimension
    # Dimensions take their positions by name, so that the order of their declarations cannot change
    # the order of a sum, or of draws.
    position: int
    order: int = -1  # of declaration, which output follows

    @property
    def name(self) -> str:
        return self.dimension.name

    @property
    def labels(self) -> tuple[str, ...]:
        return self.dimension.labels

    def __reduce__(self) -> tuple[Any, ...]:
        return axis_of, (self.dimension, self.position, self.order)


# The lengths of CYCLE, SLOT and STEP are known only when the model runs.
CYCLE = Axis(Dimension("cycle", ("",)), 0, -3)
SLOT = Axis(Dimension("state_cycle", ("",)), 1, -2)
YEAR = Axis(Dimension("elapsed", tuple(map(str, range(MAX_YEARS)))), 2)
STEP = Axis(Dimension("step", ("",)), YEAR.position)  # no value varies by both
FIRST_DIMENSION = 3


def axis_of(dimension: Dimension, position: int, order: int) -> Axis:
    """A stored axis. Those that every Program has come back as the same objects."""
    if position < FIRST_DIMENSION:
        return STEP if dimension == STEP.dimension else (CYCLE, SLOT, YEAR)[position]
    return Axis(dimension, position, order)
