"""Adds to the Monte Carlo errors that of the simulated individuals.

Every draw has the same individuals, so their error does not shrink as the draws grow in number. Each
statistic of the first draws is worked out again for every half of the individuals.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from modelspec.analysis.psa.draws import Draws
from modelspec.analysis.psa.sampler import Sampler
from modelspec.arrays import Array, LabelledArray, aligned, narrowed
from modelspec.backends.engine.halves import error_of
from modelspec.program import Node
from modelspec.results.budget import all_sums
from modelspec.results.comparison import Comparison, Pair
from modelspec.results.psa.decision import DecisionDraws, decision_risk
from modelspec.results.psa.estimates import Estimate
from modelspec.results.psa.summary import PsaSummary
from modelspec.results.request import Where

# Each array here is by draw, and last by sample: first all the individuals, and then each half.
InHalves = Mapping[str, LabelledArray]
# The extra cost, the gain and the numerator of each ratio, each in all the draws and then as above.
Ratios = Mapping[str, Sequence[tuple[LabelledArray, LabelledArray]]]


def in_halves(sampler: Sampler, draws: Draws) -> tuple[InHalves, InHalves]:
    """The sampler's results, and the parts of its decision."""
    nodes = [*sampler.results.values(), *sampler.decision.values()]
    undrawn = dict(zip((node.id for node in nodes), sampler.base_halves.by_draw(), strict=True))

    def samples(node: Node) -> LabelledArray:
        halves = draws.halves.get(node.id, undrawn[node.id])
        whole = draws.values.get(node.id, sampler.base.by_draw(node))[..., : halves.shape[-2], None]
        return LabelledArray(np.concatenate([whole, halves], -1), node.labels)

    results = {name: samples(node) for name, node in sampler.results.items()}
    return results, {name: samples(node) for name, node in sampler.decision.items()}


def of_statistic(samples: Array) -> Array:
    return error_of(samples[..., 0], samples[..., 1:])


def of_mean(samples: Array) -> Array:
    return of_statistic(samples.mean(-2))


@np.errstate(all="ignore")
def of_ratio(top: Array, bottom: Array, ratio: Array | float, gain: Array | float) -> Array:
    """By the delta method, at the `ratio` and the mean `gain` of all the draws."""
    residuals = top - np.asarray(ratio)[..., None, None] * bottom
    has_noise = (of_mean(top) != 0) | (of_mean(bottom) != 0)
    return np.where(has_noise, of_mean(residuals) / np.abs(gain), 0.0)


@dataclass(frozen=True)
class DecisionHalves:
    """The arrays of `DecisionDraws`, for its first draws and with a last axis for the samples."""

    draws: DecisionDraws
    cost: Array
    good: Array
    threshold: Array | None

    @classmethod
    def of(cls, draws: DecisionDraws, parts: InHalves) -> "DecisionHalves":
        found = {name: aligned(array, draws.labels) for name, array in parts.items()}
        return cls(draws, found["cost"], draws.sign * found["effect"], found.get("threshold"))

    @cached_property
    def benefit(self) -> Array:
        assert self.threshold is not None
        return self.threshold * self.good - self.cost

    def index(self, at: Mapping[str, str], strategy: str) -> tuple[int, ...]:
        labels = {**at, "strategy": strategy}
        return tuple(known.index(labels[dim]) for dim, known in self.draws.labels.items())

    def increment(self, values: Array, at: Mapping[str, str], own: str, other: str) -> Array:
        """Of any array that is laid out like the draws."""
        a, b = values[self.index(at, own)], values[self.index(at, other)]
        return np.where(np.isclose(a, b, 1e-12, 0), 0.0, a - b)

    def error(self, values: Array, at: Mapping[str, str], own: str, other: str) -> float:
        return float(of_mean(self.increment(values, at, own, other)))

    def ratio_error(self, at: Mapping[str, str], own: str, other: str, ratio: float) -> float:
        extra, gain = (self.increment(x, at, own, other) for x in (self.cost, self.good))
        whole = self.increment(self.draws.good, at, own, other).mean()
        return float(of_ratio(extra, gain, ratio, whole)) if math.isfinite(ratio) else math.nan


def with_individual_error(
    summary: PsaSummary,
    results: InHalves,
    ratios: Ratios,
    decision: DecisionHalves | None,
    where: Where,
) -> PsaSummary:
    errors = {name: LabelledArray(of_mean(x.values), x.labels) for name, x in results.items()}
    for name, (_, (gains, gain), (numerators, numerator)) in ratios.items():
        top, bottom = numerators.values.mean(-1), gains.values.mean(-1)
        with np.errstate(all="ignore"):
            own = of_ratio(numerator.values, gain.values, top / bottom, bottom)
        errors[name] = LabelledArray(own, gain.labels)
    if budget := summary.budget:
        sums = all_sums(results, budget.groups).items()
        errors |= {name: LabelledArray(of_mean(x.values), x.labels) for name, x in sums}
        budget = replace(budget, rows=_with_errors(budget.rows, errors, where))
    comparisons = summary.comparisons
    if decision:
        errors |= _of_decision(decision, comparisons)
        # A shift of the net benefits moves an EVPPI no more than it does the EVPI, or little more.
        errors |= dict.fromkeys(summary.evppi_inputs, errors["evpi"])
        comparisons = [_with_pair_errors(one, decision) for one in comparisons]
    rows = _with_errors(summary.rows, errors, where)
    return replace(summary, rows=rows, comparisons=comparisons, budget=budget)


def _with_errors(
    rows: Mapping[str, Estimate], errors: Mapping[str, LabelledArray], where: Where
) -> dict[str, Estimate]:
    found = dict(rows)
    for name in (name for name in rows if name in errors):
        before = rows[name]["mc_se"]
        more = aligned(narrowed(errors[name], where), before.labels)
        both = LabelledArray(np.asarray(np.hypot(before.values, more)), before.labels)
        found[name] = rows[name] | {"mc_se": both}
    return found


def _of_decision(
    halves: DecisionHalves, comparisons: Sequence[Comparison]
) -> dict[str, LabelledArray]:
    draws = halves.draws
    icer = np.full(draws.cost.shape[:-1], np.nan)
    for at, option in ((c.labels, option) for c in comparisons for option in c.options):
        if option.previous:
            own = halves.ratio_error(at, option.strategy, option.previous, option.icer)
            icer[halves.index(at, option.strategy)] = own
    found = {"icer": LabelledArray(icer, draws.labels)}
    if halves.threshold is None:
        return found
    risk = decision_risk(np.moveaxis(halves.benefit, -1, -2))
    return found | {
        "net_benefit": LabelledArray(of_mean(halves.benefit), draws.labels),
        "p_best": LabelledArray(of_statistic(risk.p_best), draws.labels),
        "evpi": LabelledArray(of_statistic(risk.evpi), draws.others),
    }


def _with_pair_errors(comparison: Comparison, halves: DecisionHalves) -> Comparison:
    def widened(pair: Pair) -> Pair:
        names = comparison.labels, pair.strategy, pair.other
        more = {
            "incremental_cost": halves.error(halves.cost, *names),
            "incremental_effect": halves.error(halves.good, *names),
            "pairwise_icer": halves.ratio_error(*names, pair.icer),
        }
        if halves.threshold is not None:
            benefit = halves.increment(halves.benefit, *names)
            more["incremental_net_benefit"] = float(of_mean(benefit))
            more["p_better"] = float(of_mean((np.sign(benefit) + 1) / 2))
        estimates = {
            name: {**own, "mc_se": math.hypot(own["mc_se"], more[name])}
            for name, own in pair.estimates.items()
        }
        return replace(pair, estimates=estimates)

    contest = comparison.contest and widened(comparison.contest)
    return replace(comparison, pairs=[*map(widened, comparison.pairs)], contest=contest)
