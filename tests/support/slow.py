"""A slow evaluator of the models of `described`, which shares no code with the product.

People are followed one state and one `state_cycle` at a time, and streams one payment at a time.
It lists every payment, and a total or an `accrued` is a sum over that list.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

from tests.support.described import SIZES, YEARS, before, text
from tests.support.slow_cohorts import Run, pay_all

__all__ = ["accrued", "expected_cost", "follow", "payments", "text"]


@dataclass
class Payment:
    worth: float  # discounted
    category: str | None
    state: str | None
    start: float
    length: float = 0  # of the cycle over which it is spread


def expected_cost(model, group):
    return sum(p.worth for p in payments(model, group))


def accrued(paid, start=0, end=math.inf, state=None, category=None):
    def inside(p):
        if p.length:
            return max(min(end, p.start + p.length) - max(start, p.start), 0) / p.length
        return not before(p.start, start) and before(p.start, end)

    own = (p for p in paid if state in (None, p.state) and category in (None, p.category))
    return sum(p.worth * inside(p) for p in own)


def payments(model, group):
    return follow(model)[group].paid


def follow(model):
    """Each group's ledger."""
    ledgers = {group: _Ledger(model.rates) for group in SIZES}
    walks = [
        ledger.walk(model.root, model.people[group] if model.people else 1, {"size": size}, 0)
        for (group, size), ledger in zip(SIZES.items(), ledgers.values(), strict=True)
    ]
    for reached in zip(*walks, strict=True):
        if not (leaf := reached[0][0]).target:
            continue
        runs = {
            group: Run(model.cohort, group, ledgers[group], people, leaf.delay)
            for group, (_, people) in zip(SIZES, reached, strict=True)
        }
        pay_all(runs)
        for later in model.cohort.chain()[1:]:
            runs = {group: run.going_on_in(later) for group, run in runs.items()}
            pay_all(runs)
    return ledgers


class _Ledger:
    def __init__(self, rates):
        self.rates, self.paid = rates, []
        self.occupancy = defaultdict(float)  # by model, state and the cycles done

    def pay(self, payoff, people, clocks, moment, state=None, cycle=None):
        """`cycle` is the start and the length of the cycle over which the payment is spread."""
        early, late = self.rates
        discount = (1 + early) ** -min(moment, 2) * (1 + late) ** -max(moment - 2, 0)
        worth = people * payoff.amount.at(clocks) * discount
        self.paid.append(Payment(worth, payoff.category, state, *(cycle or [moment])))

    def walk(self, node, share, clocks, now, state=None, cycle=None):
        """Pays what is due on the way, and gives each leaf with its share."""
        for p in node.payoffs:
            spread = None if p.per or p.after else cycle
            for wait in [i * YEARS[p.per] for i in range(p.payments)] if p.per else [0]:
                self.pay(p, share, clocks, now + p.after + wait, state, spread)
        if not node.branches:
            return [(node, share)]
        chances = [chance.at(clocks) for chance, _ in node.branches[:-1]]
        return [
            leaf
            for chance, (_, child) in zip([*chances, 1 - sum(chances)], node.branches, strict=True)
            for leaf in self.walk(child, share * chance, clocks, now, state, cycle)
        ]
