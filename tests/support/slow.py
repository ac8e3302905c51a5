"""A slow evaluator of the models of `described`, which shares no code with the product.

People are followed one state and one `state_cycle` at a time, and streams one payment at a time.
It lists every payment, and a total or an `accrued` is a sum over that list.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

from tests.support import slow_partitions
from tests.support.described import SIZES, YEARS, Dose, before, text

__all__ = ["accrued", "expected_cost", "payments", "text"]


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
    ledger = _Ledger(model.rates)
    for leaf, share in ledger.walk(model.root, 1, {"size": SIZES[group]}, 0):
        if leaf.target:
            _Run(model.cohort, group, ledger, share, leaf.delay).pay_all()
    return ledger.paid


class _Ledger:
    def __init__(self, rates):
        self.rates, self.paid = rates, []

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


class _Run:
    """One entry into a cohort model. A trace has, for each t, the shares by (state, state_cycle)."""

    def __init__(self, m, group, ledger, share, began):
        self.m, self.ledger, self.share, self.began = m, ledger, share, began
        self.size, self.length, self.last = SIZES[group], m.months / 12, m.cycles[group]

    def clocks(self, cycle, state_cycle=1):
        time = (cycle - 1) * self.length
        return {
            "size": self.size,
            "cycle": cycle,
            "cycle_length": self.length,
            "time": time,
            "elapsed": self.began + time,
            "state_cycle": state_cycle,
            "state_time": (state_cycle - 1) * self.length,
        }

    def after(self, cycles):
        return self.began + cycles * self.length

    def moment(self, cycle, usual):
        through = {"start": 0, "middle": 0.5, "end": 1}.get(self.m.discount_at, usual)
        return self.after(cycle - 1 + through)

    def span(self, cycle):
        return self.after(cycle - 1), self.length

    def enter(self, name, share, cycle):
        """Cycle 0 is for those who start in the state."""
        moment, span = (self.moment(cycle, 1), self.span(cycle)) if cycle else (self.began, None)
        due, clocks = self.m.states[name].on_entry, self.clocks(max(cycle, 1))
        self.ledger.pay(due, self.share * share, clocks, moment, name, span)

    def pay_all(self):
        m = self.m
        trace = self.markov_trace() if m.start else self.partition_trace()
        for name, state in m.states.items():
            self.pay_holders(state.payoffs, trace, [name], own_clock=bool(m.start))
        living = [name for name, state in m.states.items() if not state.death]
        for shared in m.whiles:
            if isinstance(shared.among, list | str):
                names = living if shared.among == "alive" else shared.among
                self.pay_holders(shared.payoffs, trace, names)
            else:
                alive = [sum(people[name, 1] for name in living) for people in trace]
                paying = slow_partitions.paying(m, shared.among, alive, self.size)
                self.pay_holders(shared.payoffs, [{(None, 1): s} for s in paying], [None])

    def markov_trace(self):
        trace = [{(name, 1): share for name, share in self.m.start.items()}]
        for name, share in self.m.start.items():
            self.enter(name, share, 0)
        for k in range(1, self.last + 1):
            after = defaultdict(float)
            for (name, stay), share in trace[-1].items():
                when = self.clocks(k, stay), self.moment(k, 1), name, self.span(k)
                moves = self.m.states[name].moves
                self.ledger.walk(moves, self.share * share, *when)
                for leaf, flow in _Ledger((0, 0)).walk(moves, share, *when):
                    stays = leaf.target in (None, name)
                    after[(name, stay + 1) if stays else (leaf.target, 1)] += flow
                    if not stays:
                        self.enter(leaf.target, flow, k)
            trace.append(after)
            assert math.isclose(sum(after.values()), 1)
        return trace

    def partition_trace(self):
        bounds = slow_partitions.boundaries(self.m, self.last, self.size)
        first, *later = self.m.states
        self.enter(first, 1, 0)
        for name, earlier in zip(later, bounds[:-1], strict=True):
            for k, (was, now) in enumerate(zip([1, *earlier], earlier, strict=False)):
                self.enter(name, was - now, k)
        held = slow_partitions.occupancy(self.m, bounds)
        return [{(name, 1): held[name][t] for name in held} for t in range(self.last + 1)]

    def pay_holders(self, payoffs, trace, names, own_clock=False):
        """With `own_clock`, doses follow `state_time`."""
        for t, people in enumerate(trace):
            for (name, stay), share in people.items():
                for p in payoffs if name in names else []:
                    if not isinstance(p, Dose):
                        self.pay_earning(p, share, t, name, stay)
                    elif self.is_due(p, stay - 1 if own_clock else t) and t < self.last:
                        clocks = self.clocks(t + 1, stay)
                        self.ledger.pay(p, self.share * share, clocks, self.after(t), name)

    def is_due(self, dose, cycles):
        lasts = dose.lasting is None or before(cycles * self.length, dose.lasting)
        return lasts and cycles % dose.every == 0

    def pay_earning(self, p, share, t, name, stay):
        """x(t) ends cycle t, and starts cycle t + 1."""
        if self.m.count == "weights(w)":
            counted = [(min(t + 1, self.last), 1 + t / 4, self.after(t))]
        else:
            early = {"start": 1, "end": 0, "half_cycle": 0.5}[self.m.count]
            counted = [(t, 1 - early, self.moment(t, 1)), (t + 1, early, self.moment(t + 1, 0))]
        periods = 1 if p.per == "cycle" else self.length / YEARS[p.per]
        for k, weight, moment in counted:
            if 1 <= k <= self.last:
                people = self.share * share * weight * periods
                self.ledger.pay(p, people, self.clocks(k, stay), moment, name, self.span(k))
