"""Finds the Monte Carlo errors of two versions' results, and of the differences between them."""

import math
from collections.abc import Iterator
from itertools import product
from typing import TypeAlias

import numpy as np

from modelspec import ir
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.backends.engine.jackknife import Jackknife
from modelspec.program import Node
from modelspec.results.diff import Labels, Noise, Result

# For each element: its value, and then if it is simulated, its value without each lot of individuals.
_Estimates: TypeAlias = dict[Result, Array]


class Estimator:
    """Reads the base run of one version."""

    def __init__(self, spec: ir.Spec, run: Run) -> None:
        self.spec, self.run, self.program = spec, run, run.program
        self.jackknife = Jackknife(self.run) if self.program.individuals else None

    def error(self, estimate: Array | None) -> float:
        if estimate is None or not np.isfinite(estimate[0]):
            return math.nan
        if not self.jackknife:
            return 0.0
        return float(self.jackknife.spread(np.asarray(estimate[0]), estimate[1:]))

    def of_output(self, name: str) -> _Estimates:
        node = self.program.outputs.get(name)
        if node is None or node.kind.is_text:
            return {}
        return {(name, labels, False): own for labels, own in self._elements(node).items()}

    def of_decision(self, comparator: str) -> _Estimates:
        if not self.spec.decision:
            return {}
        names = ("cost", "effect", "net_benefit", "icer")
        nodes = {name: node for name, node in self.program.decision.items() if name in names}
        arrays = {name: self._elements(node) for name, node in nodes.items()}
        every = {
            d: own for node in self.program.decision.values() for d, own in node.labels.items()
        }

        def at(labels: dict[str, str]) -> dict[str, Array]:
            keys = {n: tuple(sorted((d, labels[d]) for d in x.labels)) for n, x in nodes.items()}
            return {name: arrays[name][key] for name, key in keys.items()}

        found, sign = _Estimates(), -1 if self.spec.decision.better == "less" else 1
        for labels in (dict(zip(every, own, strict=True)) for own in product(*every.values())):
            own, other = at(labels), at({**labels, "strategy": comparator})
            rows = {
                f"incremental_{name}": own[name] - other[name] for name in own if name != "icer"
            }
            rows["incremental_effect"] *= sign
            rows["pairwise_icer"] = rows["incremental_cost"] / rows["incremental_effect"]
            rows |= {name: own[name] for name in ("net_benefit", "icer") if name in own}
            found |= {(name, tuple(sorted(labels.items())), True): x for name, x in rows.items()}
        return found

    def _elements(self, node: Node) -> dict[Labels, Array]:
        values = self.run.by_draw(node)
        if self.jackknife:
            values = np.concatenate([values, self.jackknife.left_out(node)], -1)
        places = (zip(node.labels, at, strict=True) for at in product(*node.labels.values()))
        rows = values.reshape(-1, values.shape[-1])
        return {tuple(sorted(place)): row for place, row in zip(places, rows, strict=True)}


def noise(first: Estimator, second: Estimator) -> dict[Result, Noise]:
    """Of the old version and the new. It is empty if both are cohorts."""
    if not (first.jackknife or second.jackknife):
        return {}
    is_paired = first.program.individuals == second.program.individuals
    found = {}
    with np.errstate(all="ignore"):
        for before, after in _estimates(first, second):
            for result in before | after:
                a, b = before.get(result), after.get(result)
                errors = first.error(a), second.error(b)
                # The same individuals cancel much of each other's chance. Others are taken as
                # independent, which errs on the large side.
                paired = (
                    first.error(b - a) if is_paired and a is not None and b is not None else None
                )
                found[result] = Noise(*errors, math.hypot(*errors) if paired is None else paired)
    return found


def _estimates(old: Estimator, new: Estimator) -> Iterator[tuple[_Estimates, _Estimates]]:
    """A result at a time, since each element has thousands of numbers."""
    for name in {**old.program.outputs, **new.program.outputs}:
        yield old.of_output(name), new.of_output(name)
    own = old.spec.comparator, new.spec.comparator
    common = next((x for x in own if x in old.spec.strategies and x in new.spec.strategies), None)
    yield old.of_decision(common or own[0]), new.of_decision(common or own[1])
