"""Where the people go: each tree path's chance and payoffs, and each state's people by cycle."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.arrays import Array, places
from modelspec.backends.engine import Run
from modelspec.diagnostics import Code, error, grouped, phrase
from modelspec.program import Axis, GraphBuilder, Node, Path, Process, Strategy, groupings, ops
from modelspec.program.builder import MAX_CELLS
from modelspec.results.request import Request, Where
from modelspec.results.traces import ModelTrace, PathTrace


@dataclass(frozen=True)
class TracedModel:
    """A process, with the nodes that its trace shows."""

    process: Process
    origin: Node | None  # when it begins, if the trace says that
    occupancy: dict[str, Node]  # each state's after every cycle
    arrivals: dict[str, Node]  # at the start of every cycle, for the states that have any

    @property
    def nodes(self) -> list[Node]:
        timeline = self.process.timeline
        nodes = [timeline.count, timeline.cycle_length, *([self.origin] if self.origin else [])]
        return [*nodes, *self.occupancy.values(), *self.arrivals.values()]


@dataclass(frozen=True)
class TracedPath:
    """A path, with the nodes that its trace shows."""

    strategy: str
    path: Path
    people: Node | None  # who start the strategy, if the spec says
    payoffs: dict[str, Node]  # its flows, summed by outcome, as if all those people took it
    models: list[TracedModel]

    def name(self, models: int | None = None) -> str:
        """The whole way, or as far as so many of its models."""
        branches, names = self.path.branches, [p.name for p in self.path.processes[:models]]
        is_named_by_branch = bool(branches and names and branches[-1].split()[0] == names[0])
        return " > ".join([*branches, *names[is_named_by_branch:]])

    @property
    def nodes(self) -> list[Node]:
        nodes = [self.path.share, *([self.people] if self.people else []), *self.payoffs.values()]
        return nodes + [node for model in self.models for node in model.nodes]

    @property
    def axes(self) -> list[Axis]:
        return sorted({a for node in self.nodes for a in node.dimensions}, key=lambda a: a.order)


def trace(request: Request) -> list[PathTrace]:
    if not request.spec.strategies:
        hint = phrase("`--show NAME` prints any value on the way to a result")
        raise error(Code.REQUEST, None, phrase("the spec has no strategies to trace"), hint)
    case, where = Case.of(request), request.where
    graph = GraphBuilder.extending(case.program)
    paths = [
        traced_path(graph, strategy, path, request.spec)
        for strategy in case.program.strategies
        if strategy.name in where.get("strategy", [strategy.name])
        for path in strategy.paths
    ]
    run = case.extended(graph, (node for path in paths for node in path.nodes)).run(
        check_intervals=False
    )
    if (size := sum(_size(path, run, where) for path in paths)) > MAX_CELLS:
        message = phrase(
            "the trace has {size} elements, and the limit is {most}",
            size=grouped(size),
            most=grouped(MAX_CELLS),
        )
        raise error(Code.LIMIT, None, message, phrase("choose some labels with `--where`"))
    return [found for path in paths for found in _by_labels(path, run, where)]


def cohort_traces(request: Request) -> list[PathTrace]:
    """The traces that pictures of the base case show: none, unless it has states."""
    has_states = any(isinstance(part, ir.CohortModel) for part in request.spec.parts.values())
    return trace(request) if has_states and request.spec.strategies else []


def traced_path(graph: GraphBuilder, strategy: Strategy, path: Path, spec: ir.Spec) -> TracedPath:
    def history(node: Node) -> Node:
        return graph.node(ops.History(), [node], node.span)

    has_chain = any(isinstance(part, ir.Markov) and part.next for part in spec.parts.values())
    models = [
        TracedModel(
            process,
            process.timeline.origin if has_chain else None,
            {s.name: history(s.occupancy) for s in process.states},
            {s.name: history(s.arrivals) for s in process.states if s.arrivals.id != graph.zero.id},
        )
        for process in path.processes
    ]
    flows = strategy.flows_on(path)
    payoffs = {name: groupings.path_total(graph, flows, name) for name in spec.outcomes}
    people = strategy.people if spec.header.people else None
    return TracedPath(strategy.name, path, people, payoffs, models)


def _size(traced: TracedPath, run: Run, where: Where) -> int:
    """Each set of labels has its own copy of the occupancy, even if that is the same for all."""
    copies = math.prod(len(where.get(axis.name, axis.labels)) for axis in traced.axes)
    sizes = [
        int(run.value(m.process.timeline.count).max()) * (len(m.occupancy) + len(m.arrivals))
        for m in traced.models
    ]
    return copies * sum(sizes or [1])


@dataclass(frozen=True)
class _Element:
    """Reads a run at one set of labels."""

    run: Run
    indices: dict[int, int]  # by the position of each axis

    def by_cycle(self, node: Node) -> Array:
        array = self.run.value(node)
        index = [self.indices[p] if array.shape[p] > 1 else 0 for p in range(1, array.ndim)]
        return array.T[tuple(reversed(index))]

    def number(self, node: Node) -> float:
        return float(self.by_cycle(node)[0])


def _by_labels(traced: TracedPath, run: Run, where: Where) -> Iterator[PathTrace]:
    axes = traced.axes
    for labels, index in places({axis.name: axis.labels for axis in axes}, where).values():
        indices = {axis.position: i for axis, i in zip(axes, index, strict=True)}
        yield _path_trace(traced, labels, _Element(run, indices))


def _path_trace(traced: TracedPath, labels: dict[str, str], element: _Element) -> PathTrace:
    chance = element.number(traced.path.share)
    starters = element.number(traced.people) if traced.people else 1.0
    payoffs = {name: element.number(node) for name, node in traced.payoffs.items()}
    per_person = {name: x / starters if starters else math.nan for name, x in payoffs.items()}
    return PathTrace(
        strategy=traced.strategy,
        path=traced.name(),
        branched=bool(traced.path.branches),
        labels=labels,
        chance=chance,
        people=chance * starters if traced.people else None,
        payoffs={} if any(model.arrivals for model in traced.models) else per_person,
        # A payoff can be invalid only where nobody is paid it.
        totals={n: chance * x if math.isfinite(x) else 0.0 for n, x in payoffs.items()},
        models=tuple(
            _model_trace(model, traced.name(i + 1), chance, element)
            for i, model in enumerate(traced.models)
        ),
    )


def _model_trace(model: TracedModel, name: str, chance: float, element: _Element) -> ModelTrace:
    process = model.process
    count = int(element.number(process.timeline.count))
    times = np.arange(count + 1.0) * element.number(process.timeline.cycle_length)
    # People join at the start of each cycle, and so nobody does at the horizon.
    arrivals = {
        state: chance * np.append(element.by_cycle(history)[:count], 0)
        for state, history in model.arrivals.items()
    }
    occupancy = {}
    for state in process.states:
        after = element.by_cycle(model.occupancy[state.name])[:count]
        held = chance * np.concatenate([element.by_cycle(state.start), after])
        occupancy[state.name] = held + arrivals.get(state.name, 0)
    elapsed = element.number(model.origin) + times if model.origin else None
    return ModelTrace(name, times, elapsed, occupancy, arrivals, process.has_feedback)
