"""Lays a budget out with its years across, for a table or a sheet."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from modelspec import ir
from modelspec.arrays import LabelledArray, part, places
from modelspec.report.budget.words import BudgetWords
from modelspec.results.budget import CUMULATIVE, WITH, WITHOUT, BudgetImpact, Series
from modelspec.results.noise import errors_of

DIGITS = 5
Labels = dict[str, str]


@dataclass(frozen=True)
class Row:
    title: str
    part: str  # a category or a treatment, or "" in the row that adds those up
    by_year: LabelledArray
    total: LabelledArray | None  # None if the years' amounts do not add up to anything

    def amounts(self, at: Mapping[str, str]) -> list[float]:
        """Those of each year at these labels, and then the total or NaN."""
        total = math.nan if self.total is None else float(part(self.total, at))
        return [*part(self.by_year, at).values.tolist(), total]

    def errors(self, at: Mapping[str, str]) -> list[float]:
        """The Monte Carlo errors of those amounts."""
        total = self.total and errors_of(self.total)
        return replace(self, by_year=errors_of(self.by_year), total=total).amounts(at)


@dataclass(frozen=True)
class Block:
    """Rows that belong together. They are repeated at each label of any further dimension."""

    title: str
    heading: str  # of the rows' titles
    rows: Sequence[Row]
    digits: int = DIGITS  # that its largest amount is shown to, at least


def budget_places(arrays: Iterable[LabelledArray]) -> list[Labels]:
    """Each set of labels that has a budget of its own. The arrays may differ in their dimensions,
    since a scenario can add one."""
    known = (item for array in arrays for item in array.labels.items())
    others = {dim: labels for dim, labels in known if dim != ir.BUDGET_YEAR}
    return [at for at, _ in places(others, {}).values()]


def row_of(series: Series, title: str, part: str = "") -> Row:
    return Row(title, part, series.by_year, series.total)


def spending(found: BudgetImpact, words: BudgetWords) -> Block:
    rows = [row_of(series, words.result(name)) for name, series in found.spending.items()]
    rows.append(Row(words.result(CUMULATIVE), "", found.cumulative, None))
    return Block(
        words.title("budget.by_year", found.summed_over), words.words("budget.spending"), rows
    )


def breakdowns(found: BudgetImpact, words: BudgetWords) -> list[Block]:
    """By category and by treatment, where there is more than one."""
    say, outcomes = words.words, [outcome for outcome, _ in found.by_category]
    by_category, by_treatment = list[Row](), list[Row]()
    for name, whole in found.spending.items():
        title = words.result(name)
        by_category.append(row_of(whole, title))
        for key, own in found.by_category.items():
            by_category.append(row_of(own[name], title, words.category(*key, outcomes)))
        by_treatment += _by_treatment(whole, found.by_strategy[name], title, words)
    split = {"by_category": by_category} if len(found.by_category) > 1 else {}
    split |= {"by_treatment": by_treatment} if len(words.labeller.spec.strategies) > 1 else {}
    return [
        Block(words.money(say(f"budget.{key}")), say("budget.spending"), rows)
        for key, rows in split.items()
    ]


def starters(found: BudgetImpact, words: BudgetWords) -> Block:
    rows = [
        row
        for name in (WITHOUT, WITH)
        for row in _by_treatment(
            found.all_starters, found.starters[name], words.result(name), words
        )
    ]
    return Block(words.words("budget.starters"), words.words("budget.patients"), rows, digits=3)


def _by_treatment(whole: Series, parts: Series, title: str, words: BudgetWords) -> list[Row]:
    rows = [row_of(whole, title)]
    for name in parts.by_year.labels["strategy"]:
        own = Series(parts.by_year.sel(strategy=name), parts.total.sel(strategy=name))
        rows.append(row_of(own, title, words.labeller.strategy(name)))
    return rows


def money_blocks(found: BudgetImpact, words: BudgetWords) -> list[Block]:
    return [*(spending(own, words) for own in found.with_overall), *breakdowns(found, words)]


def blocks(found: BudgetImpact, words: BudgetWords) -> list[Block]:
    return [*money_blocks(found, words), starters(found, words)]


def amount_headings(row: Row, words: BudgetWords) -> list[str]:
    years = row.by_year.labels[ir.BUDGET_YEAR]
    return [*map(words.year, years), words.total(years)]
