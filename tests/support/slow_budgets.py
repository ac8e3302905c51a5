"""A budget as plain data, its text, and what it spends: one cohort and one payment at a time."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import count, takewhile

from tests.support import slow
from tests.support.described import CATEGORIES, SIZES, Model, Term, before


@dataclass
class Budget:
    usual: Model
    new: Model
    cost: tuple[str, list[str | None]]  # the formula, and its categories. None is all of them
    years: int
    first_year: int | None
    starting: Term | None
    entering: Term
    every: tuple[str, float]  # as written, and in years
    without: Term  # the share who get `new`
    uptake: Term


def text(budget):
    declared = f"outcome cost: USD {{ categories: {', '.join(CATEGORIES)} }}"
    lines = [
        re.sub("outcome cost.*", declared, slow.text(budget.usual, new=budget.new)),
        f"budget {{ cost: {budget.cost[0]}; years: {budget.years}",
        f"first_year: {budget.first_year}" if budget.first_year else "",
        f"starting: {budget.starting.text}" if budget.starting else "",
        f"entering: {budget.entering.text}; every: {budget.every[0]}",
        f'without: by strategy ("only": rest, "new": {budget.without.text})',
        f'with: by strategy ("new": {budget.uptake.text}, "only": rest) }}',
    ]
    return "\n".join(lines)


def spending(budget, group):
    """In each year, without and with."""
    size, every = SIZES[group], budget.every[1]
    starts = takewhile(lambda start: before(start, budget.years), (i * every for i in count()))
    cohorts = [(t, budget.entering.at({"size": size, "elapsed": t}) * every) for t in starts]
    cohorts += [(0, budget.starting.of(size))] if budget.starting else []
    paid = [_undiscounted(arm, group, budget.cost[1]) for arm in (budget.usual, budget.new)]
    without, with_ = [0] * budget.years, [0] * budget.years
    for start, people in cohorts:
        usual, new = (_by_year(own, start, budget.years) for own in paid)
        for totals, term in ((without, budget.without), (with_, budget.uptake)):
            share = term.at({"size": size, "elapsed": start})
            for year in range(budget.years):
                totals[year] += people * ((1 - share) * usual[year] + share * new[year])
    return without, with_


def _undiscounted(model, group, categories):
    """One person's spending, by when it starts and how long it is spread over."""
    found = defaultdict(float)
    for p in slow.payments(replace(model, rates=(0, 0)), group):
        if None in categories or p.category in categories:
            found[p.start, p.length] += p.worth
    return found


def _by_year(paid, began, years):
    found = defaultdict(float)
    for (start, length), amount in paid.items():
        first, last = began + start, began + start + length
        if not length:
            year = math.floor(first)
            found[year if before(first, year + 1) else year + 1] += amount
            continue
        for year in range(math.floor(first), min(math.ceil(last), years)):
            found[year] += amount * (min(last, year + 1) - max(first, year)) / length
    return found
