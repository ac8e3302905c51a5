"""What a budget impact analysis finds."""

from collections.abc import Mapping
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


def total_over_years(array: LabelledArray) -> LabelledArray:
    labels = {dim: known for dim, known in array.labels.items() if dim != BUDGET_YEAR}
    return LabelledArray(np.asarray(array.values.sum(array.dims.index(BUDGET_YEAR))), labels)


def sums_over_years(results: Mapping[str, LabelledArray]) -> dict[str, LabelledArray]:
    """The cumulative impact and the three totals, from results that have all their years. If those
    have an axis of draws, each draw is summed by itself."""
    impact = results[IMPACT]
    running = impact.values.cumsum(impact.dims.index(BUDGET_YEAR))
    totals = {total: total_over_years(results[name]) for name, total in TOTALS.items()}
    return {CUMULATIVE: LabelledArray(running, impact.labels), **totals}
