"""Where the people go: each tree path's chance and payoffs, and each state's share by cycle."""

import math
from dataclasses import dataclass

import numpy as np

from modelspec.analysis.case import Case, Where
from modelspec.arrays import Array
from modelspec.diagnostics import Code, error
from modelspec.engine import Run
from modelspec.graph import Node
from modelspec.graph.builder import MAX_CELLS
from modelspec.graph.nodes import Axis
from modelspec.graph.trace import TracedPath, traced_paths


@dataclass(frozen=True)
class Leg:
    """One path of one strategy, at one set of labels.

    `payoffs` are for each person who takes the path. `occupancy` holds shares of all the strategy's
    people at `times`, which count from when the path's Markov model begins.
    """

    strategy: str
    path: str
    branched: bool
    labels: dict[str, str]
    chance: float
    payoffs: dict[str, float]
    times: Array
    occupancy: dict[str, Array]


def trace(case: Case) -> list[Leg]:
    if not case.spec.strategies:
        hint = "`--show NAME` prints any value on the way to a result"
        raise error(Code.REQUEST, None, "the spec has no strategies to trace", hint)
    case.problems.stop_on_errors()
    paths, where = traced_paths(case.x), case.request.where
    run = case.run(node for path in paths for node in path.nodes)
    shown = [path for path in paths if path.strategy in where.get("strategy", [path.strategy])]
    if (size := sum(_size(path, run, where) for path in shown)) > MAX_CELLS:
        message = f"the trace has {size:,} elements, and the limit is {MAX_CELLS:,}"
        raise error(Code.LIMIT, None, message, "choose some labels with `--where`")
    return [leg for path in shown for leg in _legs(path, run, where)]


def _axes(path: TracedPath) -> list[Axis]:
    return sorted({a for node in path.nodes for a in node.dimensions}, key=lambda a: a.order)


def _size(path: TracedPath, run: Run, where: Where) -> int:
    """Each set of labels has its own copy of the occupancy, even if that is the same for all."""
    legs = math.prod(len(where.get(axis.name, axis.labels)) for axis in _axes(path))
    return legs * (int(run.value(path.run.count).max()) * len(path.run.states) if path.run else 1)


def _legs(path: TracedPath, run: Run, where: Where) -> list[Leg]:
    axes, legs = _axes(path), []
    for index in np.ndindex(*(len(axis.labels) for axis in axes)):
        labels = {axis.name: axis.labels[i] for axis, i in zip(axes, index, strict=True)}
        if all(label in where.get(name, [label]) for name, label in labels.items()):
            at = {axis.position: i for axis, i in zip(axes, index, strict=True)}
            legs.append(_leg(path, run, labels, at))
    return legs


def _leg(path: TracedPath, run: Run, labels: dict[str, str], at: dict[int, int]) -> Leg:
    def by_cycle(node: Node) -> Array:
        array = run.value(node)
        index = [at[p] if array.shape[p] > 1 else 0 for p in range(1, array.ndim)]
        return np.moveaxis(array, 0, -1)[tuple(index)]

    chance, times, occupancy = float(by_cycle(path.chance)[0]), np.zeros(0), {}
    if path.run:
        count = int(by_cycle(path.run.count)[0])
        times = np.arange(count + 1.0) * by_cycle(path.run.length)
        for state, (start, later) in path.run.states.items():
            occupancy[state] = chance * np.concatenate([by_cycle(start), by_cycle(later)[:count]])
    payoffs = {name: float(by_cycle(node)[0]) for name, node in path.payoffs.items()}
    return Leg(path.strategy, path.name, path.branched, labels, chance, payoffs, times, occupancy)
