"""What a budget impact analysis finds."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from modelspec.arrays import LabelledArray
from modelspec.ir import BUDGET_ROWS, BUDGET_YEAR

WITHOUT, WITH, IMPACT = BUDGET_ROWS
CUMULATIVE = f"cumulative({IMPACT})"
TOTALS = {name: f"total({name})" for name in BUDGET_ROWS}  # over all the years
TOTAL_IMPACT = TOTALS[IMPACT]
TOTAL_FORMULAS = {total: f"sum({name}, over: {BUDGET_YEAR})" for name, total in TOTALS.items()}
_OVER = ", over: "


@dataclass(frozen=True)
class Series:
    """An amount in each year that is shown, and its total over all the years, shown or not."""

    by_year: LabelledArray
    total: LabelledArray


Compared: TypeAlias = Mapping[
    str, Series
]  # under WITHOUT and WITH, and the difference under IMPACT


@dataclass(frozen=True)
class BudgetImpact:
    """The base case. All its arrays have the same dimensions, but that some add `strategy`."""

    currency: str
    spending: Compared
    cumulative: LabelledArray  # the impact, from the first year to the end of each
    by_strategy: Compared
    by_category: Mapping[tuple[str, str | None], Compared]  # by outcome, and its category if any
    starters: Compared  # the people who start each strategy
    all_starters: Series
    every: float  # the years between cohorts
    summed_over: tuple[str, ...] = ()  # the dimensions that have been added up, and so are gone
    overall: "BudgetImpact | None" = None  # the sum of the budgets of different people

    @property
    def with_overall(self) -> list["BudgetImpact"]:
        """Any overall budget, and then this one, in the order in which they are reported."""
        return [self.overall, self] if self.overall else [self]


def summed_name(name: str, dims: Sequence[str]) -> str:
    """The name of a row once it is added up over these dimensions, as a formula would say it."""
    return f"sum({_OVER.join([name, *dims])})" if dims else name


def split_summed(name: str) -> tuple[str, list[str]]:
    """The row and the dimensions from which `summed_name` made this name."""
    if _OVER not in name:
        return name, []
    row, *dims = name.removeprefix("sum(").removesuffix(")").split(_OVER)
    return row, dims


def summed(array: LabelledArray, dims: Collection[str]) -> LabelledArray:
    labels = {dim: known for dim, known in array.labels.items() if dim not in dims}
    return LabelledArray(np.asarray(array.values.sum(tuple(map(array.dims.index, dims)))), labels)


def total_over_years(array: LabelledArray) -> LabelledArray:
    return summed(array, [BUDGET_YEAR])


def sums_over_years(results: Mapping[str, LabelledArray]) -> dict[str, LabelledArray]:
    """The cumulative impact and the three totals, from results that have all their years. If those
    have an axis of draws, each draw is summed by itself."""
    impact = results[IMPACT]
    running = impact.values.cumsum(impact.dims.index(BUDGET_YEAR))
    totals = {total: total_over_years(results[name]) for name, total in TOTALS.items()}
    return {CUMULATIVE: LabelledArray(running, impact.labels), **totals}


def all_sums(results: Mapping[str, LabelledArray], dims: Sequence[str]) -> dict[str, LabelledArray]:
    """The `sums_over_years`, and those and the three results added up over any `dims`."""
    if not dims:
        return sums_over_years(results)
    overall = {name: summed(results[name], dims) for name in BUDGET_ROWS}
    overall |= sums_over_years(overall)
    return sums_over_years(results) | {summed_name(n, dims): row for n, row in overall.items()}
