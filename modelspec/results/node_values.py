"""The numbers that a card's diagrams show, each for one label of every dimension."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal, TypeAlias

from modelspec import ir


@dataclass(frozen=True)
class Between:
    """The least and the most that a value is. They are equal if it is one number."""

    low: float
    high: float


class Withheld(Enum):
    SECRET = "secret"  # it reads a confidential input
    INDIVIDUAL = "individual"  # it differs between individuals
    VARIES = "varies"  # its range would take too long to find


Shown: TypeAlias = Between | Withheld | None  # None where there is no value, as nobody gets there


def merged(values: Iterable[Shown]) -> Shown:
    """What holds for all these uses of a value."""
    every = list(values)
    for reason in Withheld:
        if reason in every:
            return reason
    spans = [value for value in every if isinstance(value, Between)]
    return Between(min(x.low for x in spans), max(x.high for x in spans)) if spans else None


@dataclass(frozen=True)
class Measure:
    """The cost or the effect that the nodes show: one outcome, or the sum of several."""

    side: Literal["cost", "effect"]
    terms: tuple[tuple[str, int], ...]  # each outcome, with its sign
    is_decisions: bool = False  # whether the decision compares just this


@dataclass(frozen=True)
class Way:
    """A strategy or a branch, and what follows it."""

    chance: Shown = None
    amounts: tuple[Shown, ...] = ()  # each measure's expected value from here on, with its own
    fork: int | None = None  # the index of the chance node that it leads to
    # The cohort models that it leads into, each with the index of its `Variant` if that is known.
    models: tuple[tuple[str, int | None], ...] = ()
    state: str = ""  # that it leads to, in a tree that a state uses


@dataclass(frozen=True)
class Fork:
    """A chance node. The uses of one in the spec share a record if their values are all equal."""

    tree: str  # the name of the tree that it is written in, or "" if it is in a strategy
    body: ir.Body
    ways: tuple[Way, ...]  # for each of the body's branches


@dataclass(frozen=True)
class Variant:
    """The transition probabilities that some of the entries into a Markov model share."""

    strategies: tuple[str, ...]  # that make those entries
    chances: Mapping[tuple[str, str], Shown]  # in a cycle, by source and target
    cycle_length: Shown  # in years


@dataclass(frozen=True)
class Label:
    """The label of a dimension that some values are for."""

    dimension: str
    label: str
    is_first_of_many: bool  # whether the card has others too


@dataclass(frozen=True)
class Transitions:
    """A Markov model's transition probabilities. It has no variants if nobody enters it."""

    labels: Sequence[Label] = ()
    variants: Sequence[Variant] = ()

    @property
    def is_by_strategy(self) -> bool:
        """Whether each strategy has only one variant."""
        users = [name for variant in self.variants for name in variant.strategies]
        return len(users) == len(set(users))


@dataclass(frozen=True)
class NodeValues:
    """Chances, and expected costs and effects, at the nodes of a model."""

    labels: Sequence[Label] = ()  # of the strategies' trees
    measures: Sequence[Measure] = ()
    are_totals: bool = False  # for all the model's `people`; if so, only strategies have amounts
    strategies: Mapping[str, Way] = field(default_factory=dict)
    forks: Sequence[Fork] = ()
    is_merged: bool = False  # whether all the uses of a chance node share a fork, with ranges
    # The first fork of each tree that no strategy's tree leads to, such as one that states use.
    other_trees: Mapping[str, int] = field(default_factory=dict)
    other_labels: Sequence[Label] = ()  # of those trees
    transitions: Mapping[str, Transitions] = field(default_factory=dict)  # by Markov model
