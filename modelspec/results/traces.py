"""Where the people go."""

from dataclasses import dataclass

from modelspec.arrays import Array


@dataclass(frozen=True)
class PathTrace:
    """One path of one strategy, at one set of labels."""

    strategy: str
    path: str
    branched: bool  # whether the path takes any branch of a tree
    labels: dict[str, str]
    chance: float
    payoffs: dict[str, float]  # for each person who takes the path
    times: Array  # in years from when the path's Markov model or partition begins
    occupancy: dict[str, Array]  # of each state at those times, as a share of the strategy's people
