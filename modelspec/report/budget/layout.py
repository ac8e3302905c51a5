"""Lays a budget out with its years across, for a table or a sheet."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from modelspec import ir
from modelspec.arrays import LabelledArray, part, places
from modelspec.report.budget.words import BudgetWords
from modelspec.results.budget import CUMULATIVE, IMPACT, WITH, WITHOUT, BudgetImpact, Series

Labels = dict[str, str]


@dataclass(frozen=True)
class Row:
    titles: tuple[str, ...]
    by_year: LabelledArray
    total: LabelledArray | None  # None if the years' amounts do not add up to anything

    def amounts(self, at: Mapping[str, str]) -> list[float]:
        """Those of each year at these labels, and then the total or NaN."""
        total = math.nan if self.total is None else float(part(self.total, at))
        return [*part(self.by_year, at).values.tolist(), total]


@dataclass(frozen=True)
class Block:
    """Rows that belong together. They are repeated at each label of any further dimension."""

    title: str
    headings: Sequence[str]  # of the rows' titles
    rows: Sequence[Row]


def budget_places(arrays: Iterable[LabelledArray]) -> list[Labels]:
    """Each set of labels that has a budget of its own. The arrays may differ in their dimensions,
    since a scenario can add one."""
    known = (item for array in arrays for item in array.labels.items())
    others = {dim: labels for dim, labels in known if dim != ir.BUDGET_YEAR}
    return [at for at, _ in places(others, {}).values()]


def row_of(series: Series, *titles: str) -> Row:
    return Row(titles, series.by_year, series.total)


def spending(found: BudgetImpact, words: BudgetWords) -> Block:
    rows = [row_of(series, words.result(name)) for name, series in found.spending.items()]
    rows.append(Row((words.result(CUMULATIVE),), found.cumulative, None))
    return Block(words.money(words.words("budget.by_year")), [words.words("budget.spending")], rows)


def breakdowns(found: BudgetImpact, words: BudgetWords) -> list[Block]:
    """By category and by treatment, where there is more than one."""
    say, blocks = words.words, []
    if len(found.by_category) > 1:
        outcomes = [outcome for outcome, _ in found.by_category]
        rows = [
            row_of(own[name], words.result(name), words.category(*key, outcomes))
            for name in ir.BUDGET_ROWS
            for key, own in found.by_category.items()
        ]
        headings = [say("budget.spending"), say("by.category")]
        blocks.append(Block(words.money(say("budget.by_category")), headings, rows))
    if len(words.labeller.spec.strategies) > 1:
        rows = _by_treatment(found.by_strategy, (WITHOUT, WITH, IMPACT), words)
        headings = [say("budget.spending"), say("budget.treatment")]
        blocks.append(Block(words.money(say("budget.by_treatment")), headings, rows))
    return blocks


def starters(found: BudgetImpact, words: BudgetWords) -> Block:
    say, rows = words.words, _by_treatment(found.starters, (WITHOUT, WITH), words)
    rows.append(row_of(found.all_starters, say("budget.either"), say("budget.all_treatments")))
    return Block(say("budget.starters"), [say("budget.mix"), say("budget.treatment")], rows)


def _by_treatment(
    compared: Mapping[str, Series], names: Iterable[str], words: BudgetWords
) -> list[Row]:
    return [
        Row(
            (words.result(name), words.labeller.strategy(strategy)),
            compared[name].by_year.sel(strategy=strategy),
            compared[name].total.sel(strategy=strategy),
        )
        for name in names
        for strategy in compared[name].by_year.labels["strategy"]
    ]


def blocks(found: BudgetImpact, words: BudgetWords) -> list[Block]:
    return [spending(found, words), *breakdowns(found, words), starters(found, words)]


def amount_headings(row: Row, words: BudgetWords) -> list[str]:
    return [*map(words.year, row.by_year.labels[ir.BUDGET_YEAR]), words.total]
