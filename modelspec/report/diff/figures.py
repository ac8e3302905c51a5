"""Lines up the results of several runs by name and label."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.report.budget.records import budget_arrays
from modelspec.report.ratios import quadrants_of
from modelspec.results.base_case import Evaluation
from modelspec.results.budget import TOTAL_IMPACT, split_summed
from modelspec.results.comparison import Comparison, pair_of
from modelspec.results.diff import Diff, Hybrid, Labels
from modelspec.results.ratios import TRADE_OFFS

INCREMENTS = ("incremental_cost", "incremental_effect", "pairwise_icer", "incremental_net_benefit")
PREFERRED, THRESHOLD = "preferred", "threshold"
_TOLERANCE = 1e-10  # for sums that are made in another order
_NOISE = 1e-13  # of the amounts that a small result is the difference of


class Key(NamedTuple):
    name: str
    labels: Labels  # in alphabetical order of their dimensions
    of_decision: bool = False  # an indicator may have the name of one of the decision's rows


class Figure(NamedTuple):
    value: float | str
    quadrant: str = ""  # of a ratio
    against: str = ""  # the strategy that an increment or a ratio is set against
    size: float = 0.0  # of the amounts that it comes from


Figures: TypeAlias = Mapping[Key, Figure]


def is_same(old: Figure | None, new: Figure | None) -> bool:
    if not old or not new:
        return old is new
    if (old.quadrant, old.against) != (new.quadrant, new.against):
        return False
    if isinstance(old.value, str) or isinstance(new.value, str):
        return old.value == new.value
    if math.isnan(old.value) and math.isnan(new.value):
        return True
    return math.isclose(old.value, new.value, rel_tol=_TOLERANCE, abs_tol=_NOISE * old.size)


def difference(old: Figure | None, new: Figure | None) -> float:
    """New less old, or NaN where that would mean nothing, as between two quadrants."""
    if not old or not new or isinstance(old.value, str) or isinstance(new.value, str):
        return math.nan
    if (old.quadrant, old.against) != (new.quadrant, new.against):
        return math.nan
    if old.quadrant not in ("", *TRADE_OFFS):
        return math.nan
    return 0.0 if is_same(old, new) and math.isfinite(old.value) else new.value - old.value


def moved(old: Figures, new: Figures) -> list[Key]:
    return [key for key in {**new, **old} if not is_same(old.get(key), new.get(key))]


@dataclass(frozen=True)
class Aligned:
    """A diff's results. Those of a run that failed are empty."""

    diff: Diff

    @cached_property
    def comparator(self) -> str | None:
        """A comparator that both versions have as a strategy, the old one if possible."""
        old, new = self.diff.old.spec, self.diff.new.spec
        names = (old.comparator, new.comparator)
        return next((x for x in names if x in old.strategies and x in new.strategies), None)

    @cached_property
    def old(self) -> Figures:
        return self._figures(self.diff.old.run.evaluation, self.diff.old.spec)

    @cached_property
    def new(self) -> Figures:
        return self._figures(self.diff.new.run.evaluation, self.diff.new.spec)

    @cached_property
    def _hybrids(self) -> dict[object, Figures]:
        diff = self.diff
        every = filter(None, [*diff.alone, diff.together, diff.all_inputs])
        return {own.inputs: self._figures(own.run.evaluation, diff.old.spec) for own in every}

    def of(self, hybrid: Hybrid) -> Figures:
        return self._hybrids[hybrid.inputs]

    @property
    def both_run(self) -> bool:
        return all(version.run.evaluation for version in self.diff.versions.values())

    def is_shown(self, labels: Labels) -> bool:
        where = self.diff.where
        return all(label in where[dim] for dim, label in labels if dim in where)

    @cached_property
    def keys(self) -> list[Key]:
        """Those of either version that are shown, with each result's together."""
        keys = [key for key in {**self.new, **self.old} if self.is_shown(key.labels)]
        order = {name: i for i, name in enumerate(dict.fromkeys(key.name for key in keys))}
        return sorted(keys, key=lambda key: order[key.name])

    def is_watched(self, key: Key) -> bool:
        """Whether each input's effect on this result is given, even if it has none."""
        return (key.name, key.of_decision) in self._watched

    @cached_property
    def _watched(self) -> set[tuple[str, bool]]:
        """The result `on`; or else the increments and a budget's total; or else the indicators."""
        spec, names = self.diff.old.spec, {(key.name, key.of_decision) for key in self.old}
        if on := self.diff.on:
            run = self.diff.old.run.evaluation
            usual = {*spec.outcomes, *spec.indicators, *ir.DECISION_ROWS, *spec.budget_rows}
            shown = {(name, False) for name in (run.results if run else ()) if name not in usual}
            text = "".join(on.split())
            named = sorted(key for key in names if "".join(key[0].split()) == text)
            return shown or set(named[:1])
        found = {key for key in names if key[1] and key[0] in INCREMENTS}
        found |= {key for key in names if split_summed(key[0])[0] == TOTAL_IMPACT}
        headlines = [name for name, indicator in spec.indicators.items() if indicator.headline]
        return found or {(name, False) for name in headlines or spec.indicators or spec.outcomes}

    def _figures(self, found: Evaluation | None, spec: ir.Spec) -> Figures:
        if not found:
            return {}
        rows = ir.DECISION_ROWS if spec.decision else ()
        arrays = {name: array for name, array in found.results.items() if name not in rows}
        arrays |= budget_arrays(found.budget, spec) if found.budget else {}
        figures = {k: x for name, array in arrays.items() for k, x in _of_array(name, array)}
        for comparison in found.comparisons:
            figures |= _of_decision(comparison, self.comparator or spec.comparator)
        return figures


def _of_array(name: str, array: LabelledArray) -> Iterator[tuple[Key, Figure]]:
    values, size = array.values, 0.0
    if values.dtype != object:
        size = float(np.abs(values[np.isfinite(values)]).max(initial=0))
    for (at, value), quadrant in zip(array.items(), quadrants_of(array), strict=True):
        labels = tuple(sorted(zip(array.dims, at, strict=True)))
        yield Key(name, labels), Figure(value, quadrant, size=0.0 if quadrant else size)


def _of_decision(comparison: Comparison, comparator: str) -> dict[Key, Figure]:
    def key(name: str, **more: str) -> Key:
        return Key(name, tuple(sorted((comparison.labels | more).items())), of_decision=True)

    found, other = {}, next(o for o in comparison.options if o.strategy == comparator)
    if comparison.threshold is not None:
        found[key(THRESHOLD)] = Figure(comparison.threshold)
        found[key(PREFERRED)] = Figure(", ".join(sorted(comparison.preferred)))
    for option in comparison.options:
        rows = {}
        if option is not other:
            pair = pair_of(option, other)
            rows["incremental_cost"] = Figure(pair.extra_cost, "", comparator, abs(other.cost))
            rows["incremental_effect"] = Figure(pair.gain, "", comparator, abs(other.effect))
            rows["pairwise_icer"] = Figure(pair.icer, pair.quadrant, comparator)
            if pair.net_benefit is not None:
                size = abs(other.net_benefit or 0)
                rows["incremental_net_benefit"] = Figure(pair.net_benefit, "", comparator, size)
        rows["status"] = Figure(option.status)
        rows["icer"] = Figure(option.icer, against=option.previous or "")
        if option.net_benefit is not None:
            rows["net_benefit"] = Figure(option.net_benefit, size=abs(option.cost))
        found |= {key(name, strategy=option.strategy): figure for name, figure in rows.items()}
    return found
