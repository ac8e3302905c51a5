"""What a probabilistic analysis reports."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

from modelspec.arrays import LabelledArray
from modelspec.results.base_case import Units
from modelspec.results.comparison import Comparison
from modelspec.results.psa.budget import BudgetEstimates
from modelspec.results.psa.crossings import RepairsInDraws
from modelspec.results.psa.decision import DecisionDraws
from modelspec.results.psa.estimates import Estimate


@dataclass(frozen=True)
class PsaSummary:
    seed: int
    count: int  # of draws
    # Each result, with a last axis for the draws. It has one element if no draw changes the result.
    draws: dict[str, LabelledArray]
    decision: DecisionDraws | None
    pair: DecisionDraws | None  # the same for only the two strategies that were asked for
    rows: dict[str, Estimate]  # all the estimates, narrowed to the labels asked for
    evppi_inputs: dict[str, tuple[str, ...]]  # for each row that is an EVPPI, the inputs it is of
    comparisons: list[Comparison]  # of the mean costs and effects, with each pair's estimates
    units: Units
    with_curves: bool  # whether every point of the acceptability curves is reported
    repairs: list[RepairsInDraws]  # for each pair of curves that has a rule on crossing
    budget: BudgetEstimates | None
    posterior_draws: int = 0  # of a calibration, if the errors include theirs

    def without_draws(self) -> Self:
        """Only the estimates, which take little memory."""
        return replace(self, draws={}, decision=None, pair=None)


# By name, with the base case under None. Each is without its draws.
PsaScenarios: TypeAlias = Mapping[str | None, PsaSummary]
