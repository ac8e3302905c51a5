"""Adds Monte Carlo errors to an incremental analysis, and finds what chance could change in it."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from modelspec.analysis.case import Case
from modelspec.analysis.sampling import Sampling, rests_on_few
from modelspec.arrays import Array, LabelledArray, aligned, part
from modelspec.functions import frontier
from modelspec.program.reach import upstream
from modelspec.results.comparison import Comparison, Option, Pair
from modelspec.results.noise import MARGIN, could_flip, error_from

Unseen = Collection[tuple[str, frozenset[str]]]  # `cost` or `effect`, and two strategies

_TRIALS = 4_000
_BEYOND_MARGIN = math.erfc(MARGIN / math.sqrt(2)) / 2  # a normal value's chance, on one side


class NoisyComparison:
    """`unseen` has the increments that are 0 only because no individual happened to differ."""

    def __init__(
        self,
        comparison: Comparison,
        replicates: Mapping[str, LabelledArray],
        sampling: Sampling,
        sign: int,
        unseen: Unseen,
    ) -> None:
        """`sign` is -1 if less effect is better."""
        self._comparison, self._sign, self._unseen = comparison, sign, unseen
        self.labels = comparison.labels
        self._strategies = replicates["cost"].labels["strategy"]
        order = {"strategy": self._strategies, **sampling.lots}
        own = {name: aligned(part(x, comparison.labels), order) for name, x in replicates.items()}
        self._sampling, self._replicates = sampling, own
        self._values = {name: x[:, 0] for name, x in own.items()}

    def _deviations(self, name: str) -> Array:
        return self._sampling.deviations(self._replicates[name])

    def with_errors(self) -> Comparison:
        found, unsure = self._comparison, {*self._unsure_statuses(), *self._level_by_chance()}
        return replace(
            found,
            options=[self._option(option, unsure) for option in found.options],
            pairs=[self._pair(pair, unsure) for pair in found.pairs],
            contest=found.contest and self._pair(found.contest, unsure),
            rivals=self._rivals(),
        )

    def resting_on_few(self) -> Iterator[tuple[str, Pair]]:
        """The increments of `cost` or `effect` whose errors cannot be trusted."""
        found = self._comparison
        for pair in filter(None, [*found.pairs, found.contest]):
            for name in ("cost", "effect"):
                _, error, deviations = self._increment(name, pair.strategy, pair.other)
                if rests_on_few(deviations, np.asarray(error)):
                    yield name, pair

    def _increment(self, name: str, strategy: str, other: str) -> tuple[float, float, Array]:
        """Its value, its error, and what each lot adds to that."""
        i, j = map(self._strategies.index, (strategy, other))
        values, deviations = self._values[name], self._deviations(name)
        sign = self._sign if name == "effect" else 1
        value = sign * float(frontier.difference(values[i], values[j]))
        own = sign * (deviations[i] - deviations[j])
        error = float(error_from(own, np.asarray(value), values[i]))
        is_unseen = not (value or error) and (name, frozenset((strategy, other))) in self._unseen
        return value, math.nan if is_unseen else error, own

    def _errors(self, strategy: str, other: str) -> dict[str, float]:
        cost, of_cost, _ = self._increment("cost", strategy, other)
        gain, of_gain, _ = self._increment("effect", strategy, other)
        errors = {"extra_cost": of_cost, "gain": of_gain, "icer": math.nan}
        # A ratio has no error to speak of while its gain could be 0.
        if gain and not could_flip(gain, of_gain):
            i, j = map(self._strategies.index, (strategy, other))
            costs, gains = (
                x[i] - x[j] for x in (self._replicates["cost"], self._replicates["effect"])
            )
            with np.errstate(all="ignore"):
                own = self._sampling.deviations(costs / gains)
            errors["icer"] = (
                float(error_from(own, np.asarray(cost / gain))) if of_cost or of_gain else 0
            )
        if "net_benefit" in self._values:
            errors["net_benefit"] = self._increment("net_benefit", strategy, other)[1]
        return errors

    def _pair(self, pair: Pair, unsure: Collection[str]) -> Pair:
        errors = self._errors(pair.strategy, pair.other)
        return replace(pair, option=self._option(pair.option, unsure), errors=errors)

    def _option(self, option: Option, unsure: Collection[str]) -> Option:
        name, i = option.strategy, self._strategies.index(option.strategy)
        step = self._errors(name, option.previous)["icer"] if option.previous else math.nan
        errors = self._errors(name, self._strategies[0]) | {"icer": step}
        for key, values in self._values.items():
            errors[key] = float(error_from(self._deviations(key)[i], values[i]))
        return replace(option, errors=errors, is_unsure=name in unsure)

    def _unsure_statuses(self) -> list[str]:
        """Costs and effects are tried around their estimates, with the errors' own correlations."""
        values = np.concatenate([self._values["cost"], self._values["effect"]])[:, None]
        deviations = np.concatenate([self._deviations("cost"), self._deviations("effect")])
        root = np.transpose(np.linalg.qr(np.nan_to_num(deviations.T), mode="r"))
        normal = np.random.default_rng(0).standard_normal((root.shape[1], _TRIALS))
        cost, effect = np.split(np.hstack([values, values + root @ normal]), 2)
        statuses = frontier.status(cost, self._sign * effect, 0)
        cheapest = np.where(statuses == 0, cost, np.inf).min(0)
        statuses[(statuses == 0) & (cost == cheapest)] = -1  # which reports tell from the others
        changed = (statuses[:, 1:] != statuses[:, :1]).mean(1)
        return [x for x, own in zip(self._strategies, changed, strict=True) if own > _BEYOND_MARGIN]

    def _level_by_chance(self) -> Iterator[str]:
        """The strategies that are off the frontier, and level with another in an `unseen` way."""
        off = {
            option.strategy for option in self._comparison.options if option.status != "frontier"
        }
        for name, strategies in self._unseen:
            if math.isnan(self._increment(name, *strategies)[1]):
                yield from off & strategies

    def _rivals(self) -> list[str]:
        if not (preferred := self._comparison.preferred):
            return []

        def is_rival(other: str) -> bool:
            # A rare event that nobody happened to have may outweigh all that was seen.
            errors = (self._increment(name, preferred[0], other)[1] for name in ("cost", "effect"))
            lead, error, _ = self._increment("net_benefit", preferred[0], other)
            return bool(could_flip(lead, error)) or any(map(math.isnan, errors))

        return [name for name in self._strategies if name not in preferred and is_rival(name)]


def noisy_comparisons(
    case: Case,
    sampling: Sampling,
    comparisons: Sequence[Comparison],
    unseen: Sequence[tuple[str, str, str]],
) -> list[NoisyComparison]:
    """`unseen` has outcomes, each with two strategies in which no individual happened to differ."""
    if not (decision := case.spec.decision):
        return []
    nodes, outputs = case.program.decision, case.program.outputs
    names = (name for name in ("cost", "effect", "net_benefit") if name in nodes)
    replicates = {name: sampling.replicates(nodes[name]) for name in names}
    sides = {
        (side, frozenset(strategies))
        for side in ("cost", "effect")
        for outcome, *strategies in unseen
        if outputs[outcome].id in {node.id for node in upstream([nodes[side]])}
    }
    sign = 1 if decision.better == "more" else -1
    return [NoisyComparison(one, replicates, sampling, sign, sides) for one in comparisons]
