"""What the deterministic sensitivity analyses find."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from modelspec import ir
from modelspec.arrays import Array, LabelledArray
from modelspec.arrays.numeric import RELATIVE_TOLERANCE
from modelspec.results.base_case import Units
from modelspec.results.noise import could_flip

DEFAULT_SWING = 0.2  # either way, for a parameter that has no range and no distribution

# "draws" is the 95% interval of a distribution that does not keep the one stated for it.
Basis: TypeAlias = Literal["range", "interval", "draws", "percent"]

Measure: TypeAlias = Literal[
    "value",  # a result or a formula, as it is
    "difference",  # that, less its value for the comparator
    "aside",  # a result that only other programs get, beside a decision's extra cost and gain
    "extra_cost",  # the decision's, over the comparator
    "gain",
    "net_benefit",
    "contest",  # the net benefit of the best strategy in the base case, over the runner-up
    "budget",  # one of a budget's results, or its total over the years
]


@dataclass(frozen=True)
class VariedInput:
    """A parameter that is varied, or the elements of one that `keys` choose."""

    name: str
    dims: tuple[str, ...]  # of the whole parameter
    keys: dict[str, str]
    basis: Basis  # where its low and high ends come from

    @property
    def text(self) -> str:
        """As it would be written in a formula."""
        keys = ", ".join(f"{dim}: {ir.label_text(label)}" for dim, label in self.keys.items())
        return f"{self.name}[{keys}]" if keys else self.name


@dataclass(frozen=True)
class Noise:
    """What chance does to some results of simulated individuals. Each array is shaped like those."""

    errors: Array  # of Monte Carlo
    change_errors: Array  # of their differences from the base case, which shares their chances
    is_unsure: Array  # chance could change the preferred strategy, or a ratio's quadrant

    def along_last(self, index: Array) -> "Noise":
        return Noise(*(x[..., index] for x in (self.errors, self.change_errors, self.is_unsure)))


@dataclass(frozen=True)
class Target:
    """A result that is watched while inputs are varied."""

    name: str
    measure: Measure
    base: (
        LabelledArray  # `Ratios`, as all its other values are, if it is a cost-effectiveness ratio
    )
    units: Units
    against: LabelledArray | None  # the strategy that each element is set against, or ""
    # If it is computed from ICERs, but is none itself: each strategy with the comparator of its ICER.
    inner_pairs: list[tuple[str, str]]
    noise: Noise | None = None  # of the base case

    @property
    def is_net_benefit(self) -> bool:
        """If so, the strategy with the greatest value is preferred."""
        return self.measure in ("net_benefit", "contest")

    @property
    def is_one_of_several(self) -> bool:
        """Whether it may be watched beside another result, so that its outputs need its name."""
        return self.measure in ("extra_cost", "gain", "contest", "budget")


@dataclass(frozen=True)
class Swing:
    """One input at its two ends. The arrays have a last axis for the low end and the high."""

    input: VariedInput
    ends: LabelledArray  # NaN where the elements that move together have different values
    results: LabelledArray
    noise: Noise | None = None

    def is_faint(self, target: Target) -> Array:
        """Where the result moves, but at neither end by more than chance could move it."""
        changes = self.results.values - target.base.values[..., None]
        moves = np.abs(changes) > 1e-9 * np.abs(self.results.values)
        could_be_chance = could_flip(changes, self.noise.change_errors if self.noise else 0)
        return np.asarray(moves.any(-1) & (could_be_chance | ~moves).all(-1))


@dataclass(frozen=True)
class Tornado:
    target: Target
    swings: list[Swing]


@dataclass(frozen=True)
class OneWay:
    tornadoes: list[Tornado]  # one for each result that is watched, with the main one first
    left_alone: tuple[str, ...] = ()  # uncertain parameters that bear on it, but say `dsa: false`
    only_in_calibration: tuple[str, ...] = ()  # not varied, since only targets or priors read them


@dataclass(frozen=True)
class Grid:
    target: Target
    inputs: list[VariedInput]
    values: list[LabelledArray]  # of each input, with a last axis for the steps
    results: LabelledArray  # with two last axes, for the steps of the first and of the second
    noise: Noise | None = None


@dataclass(frozen=True)
class TwoWay:
    grids: list[Grid]  # one for each result that is watched, with the main one first


@dataclass(frozen=True)
class Crossing:
    """A break-even value. Its sides are strategies, or else `below`, `at` and `above` the level."""

    value: float
    before: str
    after: str
    jump: bool  # whether the result passes the level without meeting it
    error: float = 0.0  # of Monte Carlo, in the value


@dataclass(frozen=True)
class Search:
    """The break-even values at one set of labels."""

    labels: dict[str, str]
    base: float
    low: float  # from here to `high` the model has a result
    high: float
    first: str  # the side that holds at `low`
    crossings: list[Crossing]
    # The other stretches of values in which the noise of individuals leaves the side open.
    doubts: Sequence[tuple[float, float]] = ()

    @property
    def rows(self) -> list[Crossing]:
        """The crossings. If there are none, one that has no value and the same side throughout."""
        return self.crossings or [Crossing(np.nan, self.first, self.first, False, np.nan)]


@dataclass(frozen=True)
class BreakEven:
    target: Target
    input: VariedInput
    level: float | None  # None if the search is for a change of decision
    searches: list[Search]
    pair: tuple[str, str] | None  # the only strategies that were compared, if not all


def preferred(benefit: Array, axis: int) -> Array:
    """The index of the first strategy with the most net benefit, or -1 where the model fails."""
    slack = RELATIVE_TOLERANCE * np.abs(benefit).max(axis, keepdims=True)
    best = benefit >= benefit.max(axis, keepdims=True) - slack
    return np.where(best.any(axis), best.argmax(axis), -1)
