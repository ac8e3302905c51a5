"""Where the people go."""

from dataclasses import dataclass, field

from modelspec.arrays import Array
from modelspec.results.noise import Sample


@dataclass(frozen=True)
class ModelTrace:
    """One Markov model or partition on a path, at its start and after each cycle.

    Its numbers are people if the spec has `people:`, and else shares of the strategy's people.
    """

    path: str  # the way to this model, which ends with its name
    times: Array  # in years from when it begins
    elapsed: Array | None  # in years from the start of the strategy, if the spec has a `next:`
    occupancy: dict[str, Array]  # of each state at those times, with those who join then
    arrivals: dict[str, Array]  # those who join then, for each state that people may join
    has_feedback: bool
    # Only of simulated individuals:
    has_own_horizons: bool = False  # past which they are left out of the occupancy
    has_own_origins: bool = False  # of which `elapsed` has the mean
    errors: dict[str, Array] = field(default_factory=dict)  # of the occupancy


@dataclass(frozen=True)
class PathTrace:
    """One path of one strategy, at one set of labels."""

    strategy: str
    path: str
    branched: bool  # whether the path takes any branch of a tree
    labels: dict[str, str]
    chance: float
    people: float | None  # who start the strategy and take the path, if the spec has `people:`
    payoffs: dict[str, float]  # for each person who takes the path; empty if others join them
    totals: dict[str, float]  # the path's part of each of the strategy's outcomes
    models: tuple[ModelTrace, ...]  # in the order in which people pass through them
    sample: Sample | None = None
    errors: "PathTrace | None" = None  # of a sample: the errors of the numbers, in their places

    @property
    def is_open(self) -> bool:
        return any(model.arrivals for model in self.models)
