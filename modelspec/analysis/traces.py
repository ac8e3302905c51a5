"""Where the people go: each tree path's chance and payoffs, and each state's people by cycle."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.sampling import Sampling, sample_of
from modelspec.arrays import Array, LabelledArray, part, places
from modelspec.backends.engine import Run
from modelspec.diagnostics import Code, error, grouped, phrase
from modelspec.program import Axis, GraphBuilder, Node, Path, Process, Strategy, groupings, ops
from modelspec.program.builder import MAX_CELLS
from modelspec.program.individuals import reads_individuals
from modelspec.results.noise import Sample, errors_of
from modelspec.results.request import Request, Where
from modelspec.results.traces import ModelTrace, PathTrace


@dataclass(frozen=True)
class TracedModel:
    """A process, with the nodes that its trace shows."""

    process: Process
    origin: Node | None  # when it begins, if the trace says that
    occupancy: dict[str, Node]  # each state's after every cycle
    arrivals: dict[str, Node]  # at the start of every cycle, for the states that have any
    # Whether these differ between individuals:
    has_own_horizons: bool = False
    has_own_origins: bool = False

    @property
    def nodes(self) -> list[Node]:
        timeline = self.process.timeline
        nodes = [timeline.count, timeline.cycle_length, *([self.origin] if self.origin else [])]
        nodes += [state.start for state in self.process.states if reads_individuals(state.start)]
        return [*nodes, *self.occupancy.values(), *self.arrivals.values()]


@dataclass(frozen=True)
class TracedPath:
    """A path, with the nodes that its trace shows."""

    strategy: str
    path: Path
    people: Node | None  # who start the strategy, if the spec says
    payoffs: dict[str, Node]  # its flows, summed by outcome, as if all those people took it
    models: list[TracedModel]
    # Only of individuals: the path's part of each outcome.
    totals: dict[str, Node] = field(default_factory=dict)

    def name(self, models: int | None = None) -> str:
        return path_name(self.path, models)

    @property
    def nodes(self) -> list[Node]:
        nodes = [self.path.share, *([self.people] if self.people else []), *self.payoffs.values()]
        return [*nodes, *self.totals.values()] + [
            node for model in self.models for node in model.nodes
        ]

    @property
    def axes(self) -> list[Axis]:
        return sorted({a for node in self.nodes for a in node.dimensions}, key=lambda a: a.order)


def path_name(path: Path, models: int | None = None) -> str:
    """The whole way, or as far as so many of its models."""
    branches, names = path.branches, [process.name for process in path.processes[:models]]
    is_named_by_branch = bool(branches and names and branches[-1].split()[0] == names[0])
    return " > ".join([*branches, *names[is_named_by_branch:]])


def require_strategies(spec: ir.Spec) -> None:
    if not spec.strategies:
        hint = phrase("`--show NAME` prints any value on the way to a result")
        raise error(Code.REQUEST, None, phrase("the spec has no strategies to trace"), hint)


def require_within_limit(size: int) -> None:
    if size > MAX_CELLS:
        message = phrase(
            "the trace has {size} elements, and the limit is {most}",
            size=grouped(size),
            most=grouped(MAX_CELLS),
        )
        raise error(Code.LIMIT, None, message, phrase("choose some labels with `--where`"))


def trace(request: Request) -> list[PathTrace]:
    require_strategies(request.spec)
    case, where = Case.of(request), request.where
    graph = GraphBuilder.extending(case.program)
    traced = _of_individuals if case.program.individuals else traced_path
    paths = [
        traced(graph, strategy, path, request.spec)
        for strategy in case.program.strategies
        if strategy.name in where.get("strategy", [strategy.name])
        for path in strategy.paths
    ]
    run = case.extended(graph, (node for path in paths for node in path.nodes)).run(
        check_intervals=False
    )
    require_within_limit(sum(_size(path, run, where) for path in paths))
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


def _of_individuals(
    graph: GraphBuilder, strategy: Strategy, path: Path, spec: ir.Spec
) -> TracedPath:
    """A path's values in a simulation. Its occupancy is a mean over everyone in the strategy, and its
    payoffs are means among those who take it, since they may differ from the rest."""
    found, chance = traced_path(graph, strategy, path, spec), graph.mean(path.share)

    def in_strategy(node: Node) -> Node:
        return groupings.of_strategy(graph, path, node)

    def among_them(node: Node) -> Node:
        return (
            graph.operate(graph.mean(in_strategy(node)), "/", chance) if node.individual else node
        )

    def of_population(model: TracedModel) -> TracedModel:
        process, timeline = model.process, model.process.timeline
        states = [replace(s, start=graph.mean(in_strategy(s.start))) for s in process.states]
        running = (graph.product(s.occupancy, timeline.running) for s in process.states)
        occupancy = (graph.node(ops.History(), [in_strategy(x)], x.span) for x in running)
        longest = graph.greatest(in_strategy(timeline.count))
        count = longest if timeline.count.individual else timeline.count
        return TracedModel(
            replace(process, timeline=replace(timeline, count=count), states=tuple(states)),
            model.origin and among_them(model.origin),
            dict(zip(model.occupancy, occupancy, strict=True)),
            {},
            has_own_horizons=timeline.count.individual,
            has_own_origins=timeline.origin.individual,
        )

    return replace(
        found,
        path=replace(path, share=chance),
        payoffs={name: among_them(node) for name, node in found.payoffs.items()},
        models=list(map(of_population, found.models)),
        totals={name: graph.mean(in_strategy(node)) for name, node in found.payoffs.items()},
    )


def _size(traced: TracedPath, run: Run, where: Where) -> int:
    """Each set of labels has its own copy of the occupancy, even if that is the same for all."""
    copies = math.prod(len(where.get(axis.name, axis.labels)) for axis in traced.axes)
    sizes = [
        int(run.value(m.process.timeline.count).max()) * (len(m.occupancy) + len(m.arrivals))
        for m in traced.models
    ]
    return copies * sum(sizes or [1])


@dataclass(frozen=True)
class Element:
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
    axes, sample = traced.axes, sample_of(run.program)
    errors = _errors(traced, run) if sample else {}
    for labels, index in places({axis.name: axis.labels for axis in axes}, where).values():
        indices = {axis.position: i for axis, i in zip(axes, index, strict=True)}
        found = _path_trace(traced, labels, Element(run, indices))
        yield (
            _with_errors(found, traced, errors, sample, Element(run, indices)) if sample else found
        )


def _errors(traced: TracedPath, run: Run) -> dict[int, LabelledArray]:
    sampling, nodes = Sampling(run), (*traced.payoffs.values(), *traced.totals.values())
    return {node.id: errors_of(sampling.labelled(node)) for node in (traced.path.share, *nodes)}


def _with_errors(
    found: PathTrace,
    traced: TracedPath,
    errors: Mapping[int, LabelledArray],
    sample: Sample,
    element: Element,
) -> PathTrace:
    starters = element.number(traced.people) if traced.people else 1.0

    def of(node: Node) -> float:
        return float(part(errors[node.id], found.labels))

    def of_occupancy(held: Array) -> Array:
        """An individual is in a state or not, so the error is that of a proportion."""
        return np.asarray(np.sqrt((held * (starters - held)).clip(0) / (sample.count - 1)))

    chance = of(traced.path.share)
    own = replace(
        found,
        chance=chance,
        people=None if found.people is None else chance * starters,
        payoffs={n: of(x) / starters if starters else math.nan for n, x in traced.payoffs.items()},
        totals={name: of(node) for name, node in traced.totals.items()},
        models=(),
    )
    models = tuple(
        replace(model, errors={state: of_occupancy(x) for state, x in model.occupancy.items()})
        for model in found.models
    )
    return replace(found, models=models, sample=sample, errors=own)


def _path_trace(traced: TracedPath, labels: dict[str, str], element: Element) -> PathTrace:
    chance = element.number(traced.path.share)
    starters = element.number(traced.people) if traced.people else 1.0
    payoffs = {name: element.number(node) for name, node in traced.payoffs.items()}
    per_person = {name: x / starters if starters else math.nan for name, x in payoffs.items()}
    # The occupancy of individuals is already that of the whole strategy.
    weight = 1.0 if element.run.program.individuals else chance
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
            _model_trace(model, traced.name(i + 1), weight, element)
            for i, model in enumerate(traced.models)
        ),
    )


def _model_trace(model: TracedModel, name: str, chance: float, element: Element) -> ModelTrace:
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
    return ModelTrace(
        name,
        times,
        elapsed,
        occupancy,
        arrivals,
        process.has_feedback,
        model.has_own_horizons,
        model.has_own_origins,
    )
