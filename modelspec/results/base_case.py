"""What is found at the parameters' base values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from modelspec.arrays import LabelledArray
from modelspec.results.budget import BudgetImpact
from modelspec.results.comparison import Comparison
from modelspec.results.noise import Sample
from modelspec.results.scale import Scales


@dataclass(frozen=True)
class Units:
    """The currency of the decision's cost, the kind of its effect, and whom each result counts."""

    currency: str = ""
    effect: str = ""
    scales: Scales = field(default_factory=dict)


@dataclass(frozen=True)
class Evaluation:
    """What `eval` prints."""

    results: dict[str, LabelledArray]
    comparisons: list[Comparison]
    units: Units
    budget: BudgetImpact | None
    sample: Sample | None = None  # if there is one, the numbers above carry their errors


Scenarios: TypeAlias = Mapping[str | None, Evaluation]  # by name, with the base case under None


@dataclass(frozen=True)
class Uncertainty:
    """How each element of a parameter is drawn."""

    distribution: LabelledArray  # as it is written; empty for an element that is not drawn
    lower: LabelledArray  # the 2.5th percentile of an element that is drawn
    upper: LabelledArray
    # Whether it also depends on other parameters' draws, which the percentiles leave out.
    follows_draws: bool
    prior: str = ""  # as it is written, if any element is calibrated


@dataclass(frozen=True)
class BaseCase:
    """Every number that a card or a workbook states about the base case."""

    evaluation: Evaluation
    inputs: dict[str, LabelledArray]
    ranges: dict[str, tuple[LabelledArray, LabelledArray]]
    # By their text: the formulas that the card's prose quotes, and the constant discount rates.
    quoted: dict[str, LabelledArray]
    # For each Markov model or partition that is entered: its cycle lengths, and its numbers of cycles.
    timing: dict[str, tuple[set[float], set[float]]]
    columns: dict[str, LabelledArray]  # of tables, that the model reads with no parameter between
    uncertainty: dict[str, Uncertainty]  # of each parameter that has been given a distribution
