"""Ranks the strategies of several models.

The strategies of one model exclude one another, so each is ranked by its step from the one before
it on that model's frontier. Different models are taken to be independent, so their steps add up.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from modelspec.arrays import Array, part
from modelspec.functions import frontier
from modelspec.results.noise import error_from
from modelspec.results.portfolio import Increment, Member, Row


def rows_of(member: Member, at: Mapping[str, str], rise: float) -> list[Row]:
    """A row for each strategy but the comparator: first the frontier in order, then the others."""
    costs, gains = (part(array, at).values for array in (member.net_cost, member.gain))
    names = list(member.net_cost.labels.get("strategy", ()))
    deviations = [part(array, at).values for array in member.deviations or ()]
    if not names:  # the model gives one intervention, against doing without it
        names, costs, gains = ["", ""], np.append(0.0, costs), np.append(0.0, gains)
        deviations = [np.stack([0 * own, own]) for own in deviations]
    costs = costs * (1 + rise)

    def over(i: int, j: int) -> Increment:
        cost, gain = (frontier.difference(x[i], x[j]) for x in (costs, gains))
        if not deviations:
            return Increment(float(cost), float(gain))
        by_cost, by_gain = (own[i] - own[j] for own in (deviations[0] * (1 + rise), deviations[1]))
        ratio = cost / (gain or np.nan)
        by_ratio = (by_cost - ratio * by_gain) / (gain or np.nan)
        errors = map(error_from, (by_cost, by_gain, by_ratio), (cost, gain, ratio))
        return Increment(float(cost), float(gain), *map(float, errors))

    def row(i: int, status: str, other: int = 0, step: Increment | None = None) -> Row:
        named = names[other] if other else None
        return Row(member.name, names[i], over(i, 0), status, named, step=step)  # type: ignore[arg-type]

    statuses = _statuses(costs, gains)
    steps = sorted((i for i, x in enumerate(statuses) if x == "frontier"), key=lambda i: gains[i])
    rows = []
    for before, i in zip([0, *steps], steps, strict=False):
        if i:
            step = over(i, before)
            rows.append(row(i, "buys" if step.cost > 0 else "saves", before, step))
    for i, status in enumerate(statuses):
        if i and status != "frontier":
            rivals = (0, *steps, *range(len(names)))
            same = [j for j in rivals if j != i and over(j, i).quadrant == "same"]
            better = [j for j in rivals if over(j, i).quadrant.startswith("dominant")]
            if better:
                rows.append(row(i, "dominated", better[0]))
            else:
                rows.append(row(i, status, same[0] if status == "tied" else 0))
    return rows


def _statuses(costs: Array, gains: Array) -> list[str]:
    """Each strategy's place on the frontier of those that lose no health."""
    kept = np.flatnonzero(gains >= 0)
    found = dict(zip(kept, frontier.status(costs[kept], gains[kept], 0), strict=True))
    return [
        frontier.STATUSES[int(found[i])] if i in found else "loses_health"
        for i in range(len(costs))
    ]


def ranked(rows: Sequence[Row], *, are_totals: bool) -> list[Row]:
    """The steps that save money, by the health that they gain; the other steps, by their ratios;
    and then the strategies that are on no frontier."""
    steps, last_ratio = [], dict[str, float]()
    for row in rows:
        if step := row.step:
            # Rounding must not put a step before the one that it follows.
            ratio = step.ratio if row.status == "buys" else -math.inf
            last_ratio[row.member] = ratio = max(ratio, last_ratio.get(row.member, ratio))
            order = (ratio, -step.gain, step.cost) if row.status == "saves" else (ratio, 0.0, 0.0)
            steps.append((order, row, step))
    found, total, reached = [], Increment(0.0, 0.0), dict[str, Increment]()
    for rank, (_, row, step) in enumerate(sorted(steps, key=lambda each: each[0]), 1):
        # Models may share random numbers. Whatever they share, the sum of their errors is a bound.
        reached[row.member] = row.whole
        errors = np.sum([(x.cost_error, x.gain_error) for x in reached.values()], 0).tolist()
        total = Increment(total.cost + step.cost, total.gain + step.gain, *errors)
        found.append(replace(row, rank=rank, running=total if are_totals else None))
    return found + [row for row in rows if not row.step]
