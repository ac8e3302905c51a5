"""What a partition's rule on crossing does in a probabilistic analysis."""

from dataclasses import dataclass

from modelspec.results.crossings import CurvePair
from modelspec.results.psa.estimates import Estimate


@dataclass(frozen=True)
class RepairsInDraws:
    """By strategy, and by any other dimension of the curves.

    A draw's repair is the most by which survival is lowered in it, at any time.
    """

    pair: CurvePair
    anywhere: float  # the share of draws in which it acts for any strategy, at any label shown
    share: Estimate  # of the draws in which it acts
    mean: Estimate  # of the repairs in those draws, or NaN if there are none
    largest: Estimate
