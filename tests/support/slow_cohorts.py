"""People in a Markov model or a partition, cycle by cycle, for the slow evaluator."""

import math
from collections import defaultdict
from itertools import pairwise, product

from tests.support import slow_partitions
from tests.support.described import CONTACTS, HEADCOUNTS, MIXED, SIZES, YEARS, Dose, before


def pay_all(runs):
    """The groups go through each cycle together, since they may mix."""
    m = runs["a"].m
    if m.start is None:
        for run in runs.values():
            run.follow_partition()
    else:
        for k in range(1, max(m.cycles.values()) + 1):
            going = {group: run for group, run in runs.items() if k <= run.last}
            present = {group: run.closing[-1] for group, run in going.items()}
            for run in going.values():
                run.admit(k, present)
            present = {group: run.opening[-1] for group, run in going.items()}
            for run in going.values():
                run.move(k, present)
    for run in runs.values():
        run.pay_states()


class Run:
    """One group's entry into a cohort model.

    `closing[t]` has the people by (state, state_cycle) after t cycles, and `opening[t]` has
    them together with those who join for cycle t + 1.
    """

    def __init__(self, m, group, ledger, people, began, handed_on=None):
        self.m, self.group, self.ledger, self.people, self.began = m, group, ledger, people, began
        self.size, self.length, self.last = SIZES[group], m.months / 12, m.cycles[group]
        self.starters = {} if handed_on else {s: people * p for s, p in (m.start or {}).items()}
        self.closing = [{(name, 1): n for name, n in (handed_on or self.starters).items()}]
        self.opening, self.headcounts = [], {}

    def going_on_in(self, later):
        held = {name: _count(self.closing[-1], [name]) for name in self.m.states}
        return Run(later, self.group, self.ledger, None, self.after(self.last), held)

    def named(self, among):
        living = [name for name, state in self.m.states.items() if not state.death]
        return living if among == "alive" else among

    def count_heads(self, present):
        found = {f: _count(present[self.group], self.named(s)) for f, s in HEADCOUNTS.items()}
        for formula, states in MIXED.items():
            met = (
                CONTACTS[self.group][g] * _count(x, self.named(states)) for g, x in present.items()
            )
            found[formula] = sum(met)
        return found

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
        } | self.headcounts.get(cycle, {})

    def after(self, cycles):
        return self.began + cycles * self.length

    def moment(self, cycle, usual):
        through = {"start": 0, "middle": 0.5, "end": 1}.get(self.m.discount_at, usual)
        return self.after(cycle - 1 + through)

    def span(self, cycle):
        return self.after(cycle - 1), self.length

    def join(self, name, people, cycle):
        """For those who start in a state, or arrive from outside, as the cycle starts."""
        due = self.m.states[name].on_entry
        self.ledger.pay(due, people, self.clocks(cycle), self.after(cycle - 1), name)

    def enter(self, name, people, cycle):
        due, moment = self.m.states[name].on_entry, self.moment(cycle, 1)
        self.ledger.pay(due, people, self.clocks(cycle), moment, name, self.span(cycle))

    def admit(self, k, present):
        clocks = self.clocks(k) | self.count_heads(present)
        self.arriving = {name: term.at(clocks) for name, term in self.m.arrivals.items()}
        self.opening.append(defaultdict(float, self.closing[-1]))
        for name, people in self.arriving.items():
            self.opening[-1][name, 1] += people

    def move(self, k, present):
        self.headcounts[k] = self.count_heads(present)
        for name, people in [*self.arriving.items(), *(self.starters.items() if k == 1 else [])]:
            self.join(name, people, k)
        after = defaultdict(float)
        for (name, stay), people in self.opening[-1].items():
            when = self.clocks(k, stay), self.moment(k, 1), name, self.span(k)
            for leaf, flow in self.ledger.walk(self.m.states[name].moves, people, *when):
                stays = leaf.target in (None, name)
                after[(name, stay + 1) if stays else (leaf.target, 1)] += flow
                if not stays:
                    self.enter(leaf.target, flow, k)
        self.closing.append(after)
        assert math.isclose(sum(after.values()), sum(self.opening[-1].values()))

    def follow_partition(self):
        bounds = slow_partitions.boundaries(self.m, self.last, self.size)
        first, *later = self.m.states
        self.join(first, self.people, 1)
        for name, earlier in zip(later, bounds[:-1], strict=True):
            self.join(name, self.people * (1 - earlier[0]), 1)
            for k, (was, now) in enumerate(pairwise(earlier), 1):
                self.enter(name, self.people * (was - now), k)
        self.shares = slow_partitions.occupancy(self.m, bounds)
        self.closing = [
            {(name, 1): self.people * own[t] for name, own in self.shares.items()}
            for t in range(self.last + 1)
        ]
        self.opening = self.closing[:-1]

    def pay_states(self):
        m, traces = self.m, ([*self.opening, self.closing[-1]], self.closing)
        for name, state in m.states.items():
            self.pay_holders(state.payoffs, *traces, [name], own_clock=m.start is not None)
            for t, present in enumerate(traces[0]):
                self.ledger.occupancy[m.name, name, t] += _count(present, [name])
        for shared in m.whiles:
            if isinstance(shared.among, list | str):
                self.pay_holders(shared.payoffs, *traces, self.named(shared.among))
            else:
                living = [self.shares[name] for name in self.named("alive")]
                alive = list(map(sum, zip(*living, strict=True)))
                paying = slow_partitions.paying(m, shared.among, alive, self.size)
                trace = [{(None, 1): self.people * share} for share in paying]
                self.pay_holders(shared.payoffs, trace, trace, [None])

    def pay_holders(self, payoffs, opening, closing, names, own_clock=False):
        """With `own_clock`, doses follow `state_time`."""
        for p, t in product(payoffs, range(self.last + 1)):
            for (name, stay), people in opening[t].items():
                if name not in names:
                    continue
                if not isinstance(p, Dose):
                    self.pay_earning(p, people, closing[t].get((name, stay), 0), t, name, stay)
                elif self.is_due(p, stay - 1 if own_clock else t) and t < self.last:
                    self.ledger.pay(p, people, self.clocks(t + 1, stay), self.after(t), name)

    def is_due(self, dose, cycles):
        lasts = dose.lasting is None or before(cycles * self.length, dose.lasting)
        return lasts and cycles % dose.every == 0

    def pay_earning(self, p, opening, closing, t, name, stay):
        """So many people end cycle t, and with the arrivals so many start cycle t + 1."""
        if self.m.count == "weights(w)":
            counted = [(min(t + 1, self.last), opening * (1 + t / 4), self.after(t))]
        else:
            early = {"start": 1, "end": 0, "half_cycle": 0.5}[self.m.count]
            counted = [
                (t, closing * (1 - early), self.moment(t, 1)),
                (t + 1, opening * early, self.moment(t + 1, 0)),
            ]
        periods = 1 if p.per == "cycle" else self.length / YEARS[p.per]
        for k, people, moment in counted:
            if 1 <= k <= self.last:
                clocks = self.clocks(k, stay)
                self.ledger.pay(p, people * periods, clocks, moment, name, self.span(k))


def _count(present, names):
    return sum(people for (name, _), people in present.items() if name in names)
