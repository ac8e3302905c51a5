"""What a probabilistic analysis finds of a budget."""

from collections.abc import Mapping
from dataclasses import dataclass

from modelspec.results.budget import CUMULATIVE, TOTALS, summed_name
from modelspec.results.psa.estimates import Estimate


@dataclass(frozen=True)
class BudgetEstimates:
    """The breakdowns are not drawn, since they would multiply the work."""

    currency: str
    rows: Mapping[str, Estimate]  # the three results, and `all_sums` of them
    groups: tuple[str, ...] = ()  # the dimensions that some of those sums add up
    summed_over: tuple[str, ...] = ()  # the dimensions that all the rows have lost in that way

    @property
    def overall(self) -> "BudgetEstimates | None":
        """The sums over the groups, under the names that each group's rows have."""
        if not self.groups:
            return None
        names = (*TOTALS, CUMULATIVE, *TOTALS.values())
        rows = {name: self.rows[summed_name(name, self.groups)] for name in names}
        return BudgetEstimates(self.currency, rows, summed_over=self.groups)

    @property
    def with_overall(self) -> list["BudgetEstimates"]:
        return [overall, self] if (overall := self.overall) else [self]
