"""A budget impact analysis: who starts, when, and on which strategy."""

from modelspec.ir.base import Described, Record
from modelspec.ir.formulas import Formula

BUDGET_YEAR = "budget_year"
BUDGET_ROWS = ("budget_without", "budget_with", "budget_impact")  # the results that it adds


class MarketShare(Record):
    """The share of a cohort that starts on a strategy."""

    strategy: str
    value: Formula | None  # None for `rest`


class Budget(Described):
    cost: Formula  # an outcome in money, a category, or a sum of them
    years: int
    first_year: int | None = None
    starting: Formula | None = None  # people at the outset
    entering: Formula | None = None  # people a year
    every: Formula | None = None  # the time between cohorts
    # The shares in each world: as they were listed, or as one formula by strategy.
    without: tuple[MarketShare, ...] | Formula
    with_: tuple[MarketShare, ...] | Formula

    @property
    def worlds(self) -> dict[str, tuple[MarketShare, ...] | Formula]:
        return {"without": self.without, "with": self.with_}
