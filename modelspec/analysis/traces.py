"""Where the people go: each tree path's chance and payoffs, and each state's share by cycle."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.diagnostics import Code, error
from modelspec.program import Axis, GraphBuilder, Node, Path, Strategy, groupings, ops
from modelspec.program.builder import MAX_CELLS
from modelspec.results.request import Request, Where
from modelspec.results.traces import PathTrace


@dataclass(frozen=True)
class _TracedPath:
    """A path, with the nodes that its trace shows."""

    strategy: str
    path: Path
    payoffs: dict[str, Node]  # its flows, summed by outcome
    histories: list[Node]  # each state's occupancy after every cycle

    @property
    def name(self) -> str:
        names, process = self.path.branches, self.path.process
        if process and not (names and names[-1].split()[0] == process.name):
            names += (process.name,)
        return " > ".join(names)

    @property
    def nodes(self) -> list[Node]:
        nodes = [self.path.share, *self.payoffs.values(), *self.histories]
        if process := self.path.process:
            nodes += [process.timeline.count, process.timeline.cycle_length]
        return nodes

    @property
    def axes(self) -> list[Axis]:
        return sorted({a for node in self.nodes for a in node.dimensions}, key=lambda a: a.order)


def trace(request: Request) -> list[PathTrace]:
    if not request.spec.strategies:
        hint = "`--show NAME` prints any value on the way to a result"
        raise error(Code.REQUEST, None, "the spec has no strategies to trace", hint)
    case, where = Case.of(request), request.where
    graph = GraphBuilder.extending(case.program)
    paths = [
        _traced(graph, strategy, path, request.spec)
        for strategy in case.program.strategies
        if strategy.name in where.get("strategy", [strategy.name])
        for path in strategy.paths
    ]
    run = case.extended(graph, (node for path in paths for node in path.nodes)).run(
        check_intervals=False
    )
    if (size := sum(_size(path, run, where) for path in paths)) > MAX_CELLS:
        message = f"the trace has {size:,} elements, and the limit is {MAX_CELLS:,}"
        raise error(Code.LIMIT, None, message, "choose some labels with `--where`")
    return [found for path in paths for found in _by_labels(path, run, where)]


def cohort_traces(request: Request) -> list[PathTrace]:
    """The traces that pictures of the base case show: none, unless it has states."""
    has_states = any(isinstance(part, ir.CohortModel) for part in request.spec.parts.values())
    return trace(request) if has_states and request.spec.strategies else []


def _traced(graph: GraphBuilder, strategy: Strategy, path: Path, spec: ir.Spec) -> _TracedPath:
    flows, states = strategy.flows_on(path), path.process.states if path.process else ()
    payoffs = {name: groupings.path_total(graph, flows, name) for name in spec.outcomes}
    histories = [graph.node(ops.History(), [s.occupancy], s.occupancy.span) for s in states]
    return _TracedPath(strategy.name, path, payoffs, histories)


def _size(traced: _TracedPath, run: Run, where: Where) -> int:
    """Each set of labels has its own copy of the occupancy, even if that is the same for all."""
    copies = math.prod(len(where.get(axis.name, axis.labels)) for axis in traced.axes)
    if process := traced.path.process:
        return copies * int(run.value(process.timeline.count).max()) * len(process.states)
    return copies


def _by_labels(traced: _TracedPath, run: Run, where: Where) -> Iterator[PathTrace]:
    axes = traced.axes
    for index in np.ndindex(*(len(axis.labels) for axis in axes)):
        labels = {axis.name: axis.labels[i] for axis, i in zip(axes, index, strict=True)}
        if all(label in where.get(name, [label]) for name, label in labels.items()):
            at = {axis.position: i for axis, i in zip(axes, index, strict=True)}
            yield _path_trace(traced, run, labels, at)


def _path_trace(
    traced: _TracedPath, run: Run, labels: dict[str, str], at: dict[int, int]
) -> PathTrace:
    def by_cycle(node: Node) -> Array:
        array = run.value(node)
        index = [at[p] if array.shape[p] > 1 else 0 for p in range(1, array.ndim)]
        return np.moveaxis(array, 0, -1)[tuple(index)]

    path = traced.path
    chance, times, occupancy = float(by_cycle(path.share)[0]), np.zeros(0), {}
    if process := path.process:
        count = int(by_cycle(process.timeline.count)[0])
        times = np.arange(count + 1.0) * by_cycle(process.timeline.cycle_length)
        for state, history in zip(process.states, traced.histories, strict=True):
            shares = np.concatenate([by_cycle(state.start), by_cycle(history)[:count]])
            occupancy[state.name] = chance * shares
    payoffs = {name: float(by_cycle(node)[0]) for name, node in traced.payoffs.items()}
    return PathTrace(
        traced.strategy, traced.name, bool(path.branches), labels, chance, payoffs, times, occupancy
    )
