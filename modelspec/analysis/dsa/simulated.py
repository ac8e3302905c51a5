"""Runs the same individuals at other values of the parameters, and measures the noise there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from modelspec.analysis.dsa.watched import Watched
from modelspec.analysis.pace import Pace
from modelspec.arrays import Array
from modelspec.backends.engine import BatchFunction, RequirementsFailed, Run
from modelspec.backends.engine.halves import HALVES, Halves, error_of
from modelspec.backends.engine.individuals import progress
from modelspec.diagnostics import Diagnostic
from modelspec.results.noise import could_flip
from modelspec.results.sensitivity import preferred

RARELY = 0.025  # what fewer of the halves find is ruled out


@dataclass(frozen=True)
class Reading:
    """One result at one point. The arrays are by the result's dimensions."""

    outputs: list[Array]  # the result, and if it is a ratio, its extra cost and its gain
    error: Array
    change_error: Array  # of its difference from the base case
    is_unsure: Array  # chance could change the preferred strategy, or a ratio's quadrant
    failure: Diagnostic | None = None


class Simulator:
    """Each point is simulated once, for all the results that are watched."""

    def __init__(self, run: Run, watched: Sequence[Watched]) -> None:
        assert run.program.individuals
        self.run, self.watched, self.count = run, watched, run.program.individuals.count
        self._nodes = [node for one in watched for node in one.outputs]
        self._halves = Halves(run, self._nodes)
        self._base = self._samples(run, self._halves)
        self._functions: dict[frozenset[str], BatchFunction] = {}
        self._readings: dict[object, list[Reading]] = {}
        self._pace: Pace | None = None

    def expect(self, runs: int, remedy: str) -> None:
        """Start to show progress through about so many points."""
        self._pace = Pace(runs, self.count, remedy)

    def finish(self) -> None:
        if pace := self._pace:
            progress.report(pace.runs * self.count, pace.runs * self.count)
        self._pace = None

    def _samples(self, run: Run, halves: Halves) -> dict[int, Array]:
        pairs = zip(self._nodes, halves.by_draw(), strict=True)
        return {n.id: np.concatenate([run.by_draw(n), own[..., 0, :]], -1) for n, own in pairs}

    def samples(
        self, point: Mapping[str, Array], only: Mapping[str, Array]
    ) -> tuple[dict[int, Array], Diagnostic | None]:
        """Each output by its id, with a last axis for all the individuals and then each half. If the
        model fails, they are NaN. For `only`, see `BatchFunction`."""

        def supply(name: str, run: Run) -> Array:
            if name not in only:
                return point[name]
            formula = run.value(run.program.variables[name].inputs[0])
            return np.where(only[name], point[name], formula)

        if (names := frozenset(point)) not in self._functions:
            self._functions[names] = BatchFunction(self.run, names, self._nodes)
        try:
            run = self._functions[names].run(supply, 1)
        except RequirementsFailed as failure:
            nothing = {key: np.full(own.shape, np.nan) for key, own in self._base.items()}
            return nothing, failure.violations[0].diagnostic
        finally:
            self._advance()
        return self._samples(run, Halves(run, self._nodes, self._halves)), None

    def _advance(self) -> None:
        if (pace := self._pace) and pace.done + 1 < pace.runs:
            pace.advance(1)
            progress.report(pace.done * self.count, pace.runs * self.count)

    def readings(
        self, watched: Watched, given: Mapping[str, Array], only: Mapping[str, Array]
    ) -> list[Reading]:
        """At each point along the last axis of what is `given`."""
        found, position = [], [one is watched for one in self.watched].index(True)
        masks = tuple((name, mask.tobytes()) for name, mask in only.items())
        for i in range(max(values.shape[-1] for values in given.values())):
            point = {name: values[..., [i]] for name, values in given.items()}
            key = masks, *((name, values.tobytes()) for name, values in point.items())
            if key not in self._readings:
                samples, failure = self.samples(point, only)
                each = (self._reading(one, samples) for one in self.watched)
                self._readings[key] = [replace(one, failure=failure) for one in each]
            found.append(self._readings[key][position])
        return found

    def at_base(self, watched: Watched) -> Reading:
        return self._reading(watched, self._base)

    @np.errstate(all="ignore")
    def _reading(self, watched: Watched, samples: Mapping[int, Array]) -> Reading:
        result, *increments = outputs = [samples[node.id] for node in watched.outputs]
        is_unsure = np.zeros(result.shape[:-1], bool)
        for part in increments:
            is_unsure = is_unsure | could_flip(part[..., 0], noise_in(part))
        if watched.measure in ("net_benefit", "contest"):
            axis = list(watched.node.labels).index("strategy")
            best = np.expand_dims(preferred(result, axis), axis)
            is_unsure = is_unsure | ((best != best[..., :1]).sum(-1) > RARELY * HALVES)
        change = noise_in(result - self._base[watched.node.id])
        return Reading([x[..., 0].copy() for x in outputs], noise_in(result), change, is_unsure)


def noise_in(samples: Array) -> Array:
    return error_of(samples[..., 0], samples[..., 1:])
