"""One simulated individual's life. Its amounts are discounted, and are one person's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from modelspec.arrays import Array, LabelledArray
from modelspec.results.noise import Sample


@dataclass(frozen=True)
class Stay:
    """Their time in one Markov model or partition: at its start, and after each cycle."""

    path: str  # the way to this model, which ends with its name
    model: str
    times: Array  # in years from the start of the strategy
    states: Sequence[str]
    branches: Sequence[tuple[str, ...]]  # that led to each state; none at the start
    tracks: Mapping[str, Array]
    paid: Mapping[str, Array]  # by outcome
    is_cut_short: bool  # whether later cycles are left out, since nothing happens in them


@dataclass(frozen=True)
class Life:
    """Under one strategy, at one set of labels."""

    strategy: str
    labels: Mapping[str, str]
    branches: tuple[str, ...]  # of the strategy's tree
    payoffs: Mapping[str, float]  # in that tree
    stays: Sequence[Stay]

    @property
    def totals(self) -> dict[str, float]:
        return {
            name: payoff + sum(float(stay.paid[name].sum()) for stay in self.stays)
            for name, payoff in self.payoffs.items()
        }


@dataclass(frozen=True)
class History:
    number: int  # from 1
    sample: Sample
    persons: Mapping[str, LabelledArray]
    lives: Sequence[Life]
