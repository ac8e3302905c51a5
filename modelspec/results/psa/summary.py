"""What a probabilistic analysis reports."""

from dataclasses import dataclass

from modelspec.arrays import LabelledArray
from modelspec.results.base_case import Units
from modelspec.results.comparison import Comparison
from modelspec.results.psa.decision import DecisionDraws
from modelspec.results.psa.estimates import Estimate


@dataclass(frozen=True)
class PsaSummary:
    seed: int
    count: int  # of draws
    # Each result, with a last axis for the draws. It has one element if no draw changes the result.
    draws: dict[str, LabelledArray]
    decision: DecisionDraws | None
    rows: dict[str, Estimate]  # all the estimates, narrowed to the labels asked for
    evppi_inputs: dict[str, tuple[str, ...]]  # for each row that is an EVPPI, the inputs it is of
    comparisons: list[Comparison]  # of the mean costs and effects
    units: Units
    with_curves: bool  # whether every point of the acceptability curves is reported
