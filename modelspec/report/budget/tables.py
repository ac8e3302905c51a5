"""A budget as tables for reading: in the base case, and in each scenario."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import islice

from modelspec.arrays import close
from modelspec.report import noise
from modelspec.report.budget import layout
from modelspec.report.budget.layout import DIGITS, Block, Labels, budget_places
from modelspec.report.budget.words import BudgetWords
from modelspec.report.labeller import Labeller
from modelspec.report.layout import key_columns
from modelspec.report.tables import Column, Table, from_columns
from modelspec.results.base_case import Scenarios
from modelspec.results.budget import IMPACT, BudgetImpact
from modelspec.results.request import Request

MOST_ROWS = 200
PART = "· "  # before the title of a row that is part of the total above it


def budget_tables(found: BudgetImpact | None, request: Request, labeller: Labeller) -> list[Table]:
    if not found:
        return []
    words = BudgetWords(labeller, found.currency)
    tables = [block_table(block, words) for block in layout.blocks(found, words)]
    return [*tables, Table("", notes=budget_notes(found, request, words))]


def _amount_notes(found: BudgetImpact, request: Request, words: BudgetWords) -> list[str]:
    groups = found.overall.summed_over if found.overall else ()
    return words.notes(found.cumulative.labels, groups, request)


def budget_notes(found: BudgetImpact, request: Request, words: BudgetWords) -> list[str]:
    notes = [*_amount_notes(found, request, words), words.words("budget.no_switching")]
    is_even = close(cohorts := 1 / found.every, round(cohorts))
    return notes if is_even else [*notes, words.words("budget.uneven")]


def budget_scenario_tables(found: Scenarios, request: Request, labeller: Labeller) -> list[Table]:
    """The impact in each scenario, or no table if the spec has no budget."""
    if not (base := found[None].budget):
        return []
    words = BudgetWords(labeller, base.currency)
    rows = defaultdict(list)  # by what is added up
    for name, evaluation in found.items():
        for own in evaluation.budget.with_overall if evaluation.budget else ():
            rows[own.summed_over].append(layout.row_of(own.spending[IMPACT], words.scenario(name)))
    heading = labeller.words("fact.scenario")
    tables = [
        block_table(Block(words.title("budget.by_scenario", dims), heading, rows[dims]), words)
        for dims in sorted(rows, reverse=True)
    ]
    return [*tables, Table("", notes=_amount_notes(base, request, words))]


def block_table(
    block: Block, words: BudgetWords, written: Callable[[Sequence[float]], list[str]] | None = None
) -> Table:
    """`written` formats all the amounts at one set of labels, if they are not plain numbers."""
    places = budget_places(row.by_year for row in block.rows)
    labels, titles, cells = [], [], []
    if len(places) * len(block.rows) > MOST_ROWS:
        return too_long(block.title, words)
    for at in places:
        amounts = [row.amounts(at) for row in block.rows]
        flat = [amount for own in amounts for amount in own]
        errors = [error for row in block.rows for error in row.errors(at)]
        exact = written(flat) if written else rounded(flat, words, block.digits)
        texts = iter(noise.among(exact, flat, errors, words.words))
        labels += [at] * len(amounts)
        titles += [PART + row.part if row.part else row.title for row in block.rows]
        cells += [list(islice(texts, len(own))) for own in amounts]
    if not cells:  # `where` has none of the budget's labels
        return Table("")
    headings = layout.amount_headings(block.rows[0], words)
    return placed_table(
        block.title, labels, [(block.heading, titles)], columns(headings, cells), words
    )


def too_long(title: str, words: BudgetWords) -> Table:
    count = words.words.number(MOST_ROWS)
    return Table("", notes=[words.words("by.too_many", title=title, count=count)])


def columns(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Column]:
    return list(zip(headings, zip(*rows, strict=True), strict=True))


def placed_table(
    title: str,
    labels: Sequence[Labels],
    keys: Sequence[Column],
    numbers: Sequence[Column],
    words: BudgetWords,
) -> Table:
    """A table whose rows have these labels. Those that they all share go in its title."""
    shared = {dim: x for dim, x in labels[0].items() if all(at[dim] == x for at in labels)}
    own = [{dim: x for dim, x in at.items() if dim not in shared} for at in labels]
    title = words.labeller.with_labels(title, shared)
    return from_columns(title, [*key_columns(own, words.labeller), *keys], numbers)


def rounded(amounts: Sequence[float], words: BudgetWords, digits: int = DIGITS) -> list[str]:
    """With the same decimals throughout, so that the rows can be added up by eye."""
    largest = max((abs(x) for x in amounts if math.isfinite(x)), default=0) or 1
    decimals = max(0, digits - 1 - math.floor(math.log10(largest)))
    return words.words.numbers([round(math.nextafter(x, 2 * x), decimals) for x in amounts])
