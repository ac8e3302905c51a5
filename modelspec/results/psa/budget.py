"""What a probabilistic analysis finds of a budget."""

from collections.abc import Mapping
from dataclasses import dataclass

from modelspec.results.psa.estimates import Estimate


@dataclass(frozen=True)
class BudgetEstimates:
    """The breakdowns are not drawn, since they would multiply the work."""

    currency: str
    rows: Mapping[str, Estimate]  # the three results, and their `sums_over_years`
