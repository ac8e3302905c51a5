"""What a budget means: the cohorts that start in each world, and what is spent on them."""

from collections.abc import Mapping
from dataclasses import dataclass

from modelspec.program.nodes import Node


@dataclass(frozen=True)
class BudgetPart:
    """What one world spends in one category, on those who start one strategy."""

    world: str  # "without" or "with"
    strategy: str
    outcome: str
    category: str | None
    amount: Node  # by `budget_year`


@dataclass(frozen=True)
class Budget:
    """Cohorts lie along the axis of steps. Amounts are undiscounted, and for all the people."""

    every: Node  # the years between cohorts
    starts: Node  # when each cohort starts, which its formulas read as `elapsed`
    starting: Node  # the people at the outset, as written; 0 if there are none
    entering: Node  # the people a year, as written; likewise
    shares: Mapping[str, Node]  # in each world, by strategy and cohort
    starters: Mapping[str, Node]  # in each world, by strategy and `budget_year`
    parts: tuple[BudgetPart, ...]
    totals: Mapping[str, Node]  # `budget_without`, `budget_with` and `budget_impact`
