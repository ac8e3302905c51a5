"""The decision under uncertainty: its ICERs, each strategy's chance of being best, and the EVPI."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from modelspec.arrays import Array, LabelledArray, close
from modelspec.arrays.numeric import RELATIVE_TOLERANCE
from modelspec.functions import frontier
from modelspec.results.psa import estimates
from modelspec.results.psa.estimates import Estimate
from modelspec.results.psa.tails import chance_error, evpi_error, is_rare

_CURVE_STEPS = 50
_AT_ONCE = 65_536  # draws of increments, over all the ICERs whose errors are found together


@dataclass(frozen=True)
class DecisionRisk:
    """How uncertain the decision is at one threshold."""

    p_best: Array  # each strategy's chance of having the most net benefit
    optimal: Array  # 1 for the strategies with the most expected net benefit, and else 0
    evpi: Array
    evpi_se: Array


class _Tally:
    """The wins and regrets at one threshold, summed over the pieces of draws that it is given."""

    def __init__(self, expected: Array) -> None:
        self.expected = expected  # each strategy's net benefit
        self.chosen = (expected.argmax(0), *np.ix_(*map(range, expected.shape[1:])))
        self.shares = np.zeros_like(expected)
        self.regrets, self.squares = np.zeros((2, *expected.shape[1:]))

    def add(self, benefit: Array) -> None:
        """Strategies that tie in a draw share it."""
        most = benefit.max(0)
        wins = benefit >= most - RELATIVE_TOLERANCE * np.abs(most)
        if np.count_nonzero(wins) > most.size:
            self.shares += (wins / wins.sum(0)).sum(-1)
        else:
            self.shares += np.bitwise_count(np.packbits(wins, -1)).sum(-1)
        regret = most - benefit[self.chosen]
        self.regrets += regret.sum(-1)
        self.squares += np.vecdot(regret, regret)

    def risk(self, count: int) -> DecisionRisk:
        evpi, optimal = self.regrets / count, close(self.expected, self.expected.max(0)) * 1.0
        variance = (self.squares / count - evpi**2).clip(0) / max(count - 1, 1)
        return DecisionRisk(self.shares / count, optimal, evpi, np.sqrt(variance))


@np.errstate(all="ignore")
def decision_risk(benefit: Array) -> DecisionRisk:
    """For a net benefit that is by strategy first and by draw last."""
    count, tally = benefit.shape[-1], _Tally(benefit.mean(-1))
    for piece in estimates.pieces(count, benefit[..., 0].size):
        tally.add(benefit[..., piece])
    return tally.risk(count)


@np.errstate(all="ignore")  # in whichever thread it runs
def _risks_at(thresholds: Sequence[float], good: Array, cost: Array) -> dict[float, DecisionRisk]:
    """Each piece of the draws serves all the thresholds while it is in the cache."""
    count, mean_good, mean_cost = good.shape[-1], good.mean(-1), cost.mean(-1)
    tallies = {threshold: _Tally(threshold * mean_good - mean_cost) for threshold in thresholds}
    for piece in estimates.pieces(count, mean_good.size):
        for threshold, tally in tallies.items():
            benefit = threshold * good[..., piece]
            benefit -= cost[..., piece]
            tally.add(benefit)
    return {threshold: tally.risk(count) for threshold, tally in tallies.items()}


class DecisionDraws:
    """The decision's cost, effect and threshold in every draw, and the statistics of them.

    The arrays are by strategy, then any other dimensions in `labels`, and last by draw.
    """

    def __init__(
        self,
        labels: dict[str, tuple[str, ...]],
        cost: Array,
        effect: Array,
        threshold: Array | None,
        sign: int,
        jobs: int,
    ) -> None:
        self.labels, self.threshold, self.sign, self.jobs = labels, threshold, sign, jobs
        self.others = {dim: known for dim, known in labels.items() if dim != "strategy"}
        self.cost, effect = np.broadcast_arrays(cost, effect)
        self.good = effect if sign == 1 else -effect  # the effect, so signed that more is better
        self._risks: dict[float, DecisionRisk] = {}

    def of_pair(self, pair: Sequence[str]) -> "DecisionDraws":
        """The decision between only these strategies, of which the first is the comparator."""
        kept = [self.labels["strategy"].index(name) for name in pair]
        threshold = None if self.threshold is None else self.threshold[kept]
        labels, effect = self.labels | {"strategy": tuple(pair)}, self.sign * self.good[kept]
        return DecisionDraws(labels, self.cost[kept], effect, threshold, self.sign, self.jobs)

    @cached_property
    def benefit(self) -> Array:
        """The net monetary benefit."""
        assert self.threshold is not None
        benefit = self.threshold * self.good
        benefit -= self.cost
        return benefit

    @cached_property
    def at_threshold(self) -> DecisionRisk:
        return decision_risk(self.benefit)

    @cached_property
    def means(self) -> dict[str, LabelledArray]:
        """The decision's values for the mean cost and the mean effect."""
        cost, good = estimates.mean(self.cost), estimates.mean(self.good)
        statuses = np.array(frontier.STATUSES, dtype=object)
        found = {
            "cost": cost,
            "effect": self.sign * good,
            "extra_cost": frontier.difference(cost, cost[:1]),
            "gain": frontier.difference(good, good[:1]),
            "status": statuses[frontier.status(cost, good, 0).astype(int)],
            "icer": frontier.icer(cost, good, 0),
        }
        if self.threshold is not None:
            found["threshold"] = estimates.mean(self.threshold)
            found["net_benefit"] = estimates.mean(self.benefit)
        return estimates.labelled(self.labels, **found)

    def _icer_error(self) -> Array:
        """The Monte Carlo error of each ICER against the previous strategy on the frontier."""
        cost, icer = self.means["cost"].values, self.means["icer"].values
        errors, on_frontier = np.full(icer.shape, np.nan), self.means["status"].values == "frontier"
        points, step = np.argwhere(np.isfinite(icer)), 1 + _AT_ONCE // self.cost.shape[-1]
        for first in range(0, len(points), step):
            own, *at = points[first : first + step].T
            costs, kept = (x[:, *at].reshape(len(x), -1) for x in (cost, on_frontier))
            other = np.where(kept & (costs < cost[own, *at]), costs, -np.inf).argmax(0)
            extra, gain = (x[own, *at] - x[other, *at] for x in (self.cost, self.good))
            errors[own, *at] = estimates.ratio_error(extra, gain, icer[own, *at])
        return errors

    def rows(self) -> dict[str, Estimate]:
        labels, means = self.labels, self.means
        found = {
            "status": {"mean": means["status"]},
            "icer": estimates.labelled(labels, mean=means["icer"].values, mc_se=self._icer_error()),
        }
        if self.threshold is None:
            return found
        at, count = self.at_threshold, self.benefit.shape[-1]
        spread, evpi_se = chance_error(at.p_best, count), at.evpi_se
        if (rare := is_rare((at.p_best * at.optimal).sum(0), count)).any():
            evpi_se = np.where(rare, evpi_error(self.benefit, evpi_se), evpi_se)
        return found | {
            "net_benefit": estimates.summarised(LabelledArray(self.benefit, labels), self.jobs),
            "p_best": estimates.labelled(labels, mean=at.p_best, mc_se=spread),
            "evpi": estimates.labelled(self.others, mean=at.evpi, mc_se=evpi_se),
        }

    @cached_property
    def thresholds(self) -> list[float]:
        """Round steps from 0 to twice the threshold, or with none to twice the greatest ICER."""
        marks = self.means["icer" if self.threshold is None else "threshold"].values
        reach = 2 * max(marks[marks > 0], default=0) or 2 * self._typical_ratio()
        power = 10.0 ** math.floor(math.log10(reach / _CURVE_STEPS))
        step = next(
            n * power for n in (1, 2, 4, 5, 8, 10) if n * power * _CURVE_STEPS >= reach * 0.999
        )
        return [float(f"{i * step:.6g}") for i in range(_CURVE_STEPS + 1)]

    def _typical_ratio(self) -> float:
        extra, gain = (np.abs(self.means[name].values).max() for name in ("extra_cost", "gain"))
        return float(extra / gain) if extra and gain else 1.0

    def risk_at(self, threshold: float) -> DecisionRisk:
        if threshold not in self._risks:
            self._risks |= _risks_at([threshold], self.good, self.cost)
        return self._risks[threshold]

    def curve(self, every: int = 1) -> list[tuple[float, DecisionRisk]]:
        """The points of the acceptability curves, at every so many thresholds."""
        thresholds = self.thresholds[::every]
        new = [threshold for threshold in thresholds if threshold not in self._risks]
        shares = [new[job :: self.jobs] for job in range(min(self.jobs, len(new)))]
        work = partial(_risks_at, good=self.good, cost=self.cost)
        for risks in estimates.in_threads(work, shares, self.jobs):
            self._risks |= risks
        return [(threshold, self._risks[threshold]) for threshold in thresholds]
