"""The strategies side by side, once for each set of labels that the decision varies by."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, pairwise
from typing import Any

import numpy as np

from modelspec.arrays import LabelledArray, aligned, close, places
from modelspec.arrays.numeric import RELATIVE_TOLERANCE
from modelspec.results.noise import could_flip
from modelspec.results.ratios import CHEAPER_WORSE, DEARER_BETTER, quadrant
from modelspec.results.request import Where


@dataclass(frozen=True)
class Option:
    """One strategy's row in the incremental analysis."""

    strategy: str
    cost: float
    effect: float
    extra_cost: float  # over the comparator's
    gain: float  # how much better its effect is than the comparator's
    status: str
    icer: float  # against `previous`
    previous: str | None  # the next cheaper strategy on the frontier
    beaten_by: str | None  # a strategy on the frontier that dominates this one
    net_benefit: float | None = None
    threshold: float | None = None
    # Of simulated individuals: the Monte Carlo errors of the fields above, by name, and whether
    # chance could change its status or the strategy before it.
    errors: Mapping[str, float] = field(default_factory=dict)
    is_unsure: bool = False


@dataclass(frozen=True)
class Pair:
    """One strategy judged against one other, whatever the rest may cost or gain."""

    option: Option
    other: str
    extra_cost: float
    gain: float
    net_benefit: float | None  # over the other's
    # From a probabilistic analysis: the columns of each estimate, by the name of its row.
    estimates: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    # Of simulated individuals: those of `extra_cost`, `gain`, `net_benefit` and `icer`.
    errors: Mapping[str, float] = field(default_factory=dict)

    @property
    def unsure_signs(self) -> list[str]:
        """Those of `extra_cost` and `gain` that chance could have given another sign."""
        parts = {"extra_cost": self.extra_cost, "gain": self.gain}
        errors = {name: self.errors.get(name, 0) for name in parts}
        return [n for n, x in parts.items() if could_flip(x, errors[n]) or math.isnan(errors[n])]

    @property
    def is_unsure(self) -> bool:
        return bool(self.unsure_signs)

    @property
    def strategy(self) -> str:
        return self.option.strategy

    @property
    def quadrant(self) -> str:
        return quadrant(self.extra_cost, self.gain)

    @property
    def icer(self) -> float:
        """The pairwise ratio, or NaN if one of the two dominates."""
        has_ratio = self.quadrant in (DEARER_BETTER, CHEAPER_WORSE)
        return self.extra_cost / self.gain if has_ratio else math.nan


@dataclass(frozen=True)
class Comparison:
    """The incremental analysis at one set of labels."""

    labels: dict[str, str]
    options: list[Option]  # of the strategies asked for
    preferred: list[str]  # those with the most net monetary benefit
    threshold: float | None
    pairs: list[Pair]  # each of the options against the comparator, or else the pair asked for
    # The best strategy against the runner-up, if there are over two and no pair was asked for.
    contest: Pair | None
    rivals: Sequence[str] = ()  # whose net benefit falls short of the best by no more than chance


def compare(
    decision: Mapping[str, LabelledArray], where: Where, pair: tuple[str, str] | None = None
) -> list[Comparison]:
    """If there is a `pair`, its second strategy is judged against its first."""
    if not decision:
        return []
    labels = {name: known for array in decision.values() for name, known in array.labels.items()}
    strategies = labels.pop("strategy")
    wanted, comparisons = where.get("strategy", strategies), []
    chosen, order = places(labels, where), {**labels, "strategy": strategies}
    by_place = {
        name: aligned(array, order).reshape(-1, len(strategies))[list(chosen)].tolist()
        for name, array in decision.items()
    }
    for row, (at, _) in enumerate(chosen.values()):
        columns = {name: values[row] for name, values in by_place.items()}
        options = _options(strategies, columns)
        shown = [option for option in options if option.strategy in wanted]
        benefits = columns.get("net_benefit")
        is_best = close(np.array(benefits), max(benefits)).tolist() if benefits else []
        best = list(compress(strategies, is_best))
        if pair:
            other, judged = (options[strategies.index(name)] for name in pair)
            pairs, contest = [pair_of(judged, other)], None
        else:
            pairs = [pair_of(option, options[0]) for option in shown if option is not options[0]]
            contest = _contest(options, best[0]) if best and len(options) > 2 else None
        if contest and contest.strategy not in wanted and contest.other not in wanted:
            contest = None
        comparisons.append(Comparison(at, shown, best, options[0].threshold, pairs, contest))
    return comparisons


def _options(strategies: Sequence[str], columns: Mapping[str, list[Any]]) -> list[Option]:
    frontier = [i for i, status in enumerate(columns["status"]) if status == "frontier"]
    frontier.sort(key=columns["cost"].__getitem__)
    previous = {b: strategies[a] for a, b in pairwise(frontier)}
    beaten_by = {
        i: strategies[j]
        for i, status in enumerate(columns["status"])
        for j in frontier
        if status == "dominated"
        and columns["extra_cost"][j] <= columns["extra_cost"][i]
        and columns["gain"][j] >= columns["gain"][i]
    }
    return [
        Option(
            strategy=name,
            previous=previous.get(i),
            beaten_by=beaten_by.get(i),
            **{key: column[i] for key, column in columns.items()},
        )
        for i, name in enumerate(strategies)
    ]


def _over(a: float, b: float) -> float:
    return 0.0 if math.isclose(a, b, rel_tol=RELATIVE_TOLERANCE) else a - b


def pair_of(option: Option, other: Option) -> Pair:
    # The effects give the size of the gain without rounding, and the gains say which way is better.
    gain = math.copysign(_over(option.effect, other.effect), option.gain - other.gain) + 0.0
    benefit = None
    if option.net_benefit is not None and other.net_benefit is not None:
        benefit = _over(option.net_benefit, other.net_benefit)
    return Pair(option, other.strategy, _over(option.cost, other.cost), gain, benefit)


def _contest(options: Sequence[Option], best: str) -> Pair | None:
    """A strategy with the same cost and effect as the best is no rival, and is passed over."""
    winner = next(option for option in options if option.strategy == best)
    ranked = sorted(options, key=lambda option: option.net_benefit or 0, reverse=True)
    pairs = (pair_of(winner, option) for option in ranked if option is not winner)
    return next((pair for pair in pairs if pair.quadrant != "same"), None)
