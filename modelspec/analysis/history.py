"""One simulated individual's life under each strategy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from modelspec.analysis.case import Case
from modelspec.analysis.traces import Element, path_name, require_strategies, require_within_limit
from modelspec.arrays import Array, places
from modelspec.diagnostics import Code, error, grouped, phrase
from modelspec.program import Flow, GraphBuilder, Node, Path, Process, Program, Strategy, ops
from modelspec.program.flows import Occasion
from modelspec.program.individuals import reads_individuals
from modelspec.results.history import History, Life, Stay
from modelspec.results.noise import Sample
from modelspec.results.request import Request


def history(request: Request, number: int) -> History:
    """Individuals are numbered from 1."""
    require_strategies(request.spec)
    case, where = Case.of(request), request.where
    if not (everyone := case.program.individuals):
        message = phrase("this model follows a cohort, so it has no individual to trace")
        hint = phrase(
            "add `--individuals N` to simulate it, or leave out `--individual` for the cohort's trace"
        )
        raise error(Code.NOT_SIMULATED, None, message, hint)
    if not 1 <= number <= everyone.count:
        message = phrase(
            "there is no individual {number}: they are numbered from 1 to {count}",
            number=grouped(number),
            count=grouped(everyone.count),
        )
        hint = phrase(
            "`--individual` says which one to trace, and `--individuals` how many there are"
        )
        raise error(Code.REQUEST, None, message, hint)

    # The mean of one individual is their own value.
    graph = GraphBuilder.extending(case.program)
    persons = {name: graph.mean(node) for name, node in case.program.persons.items()}
    ways = [
        _Way.of(graph, strategy, path, list(request.spec.outcomes))
        for strategy in case.program.strategies
        if strategy.name in where.get("strategy", [strategy.name])
        for path in strategy.paths
    ]
    case = case.extended(graph, [*persons.values(), *(n for way in ways for n in way.nodes)])
    alone = replace(case.program, individuals=replace(everyone, count=1, first=number - 1))
    run = replace(case, program=_without_results(alone)).bare_run()
    request.problems.extend(run.warnings())

    lives = []
    for strategy in dict.fromkeys(way.strategy.name for way in ways):
        own = [way for way in ways if way.strategy.name == strategy]
        axes = sorted(
            {a for w in own for n in w.nodes for a in n.dimensions}, key=lambda a: a.order
        )
        for labels, index in places({axis.name: axis.labels for axis in axes}, where).values():
            element = Element(run, {axis.position: i for axis, i in zip(axes, index, strict=True)})
            lives += [way.life(labels, element) for way in own if element.number(way.is_taken)]
            require_within_limit(len(lives) * sum(len(s.states) for s in lives[-1].stays))
    values = {name: run.labelled(node) for name, node in persons.items()}
    return History(number, Sample(everyone.count, everyone.seed), values, lives)


def _without_results(program: Program) -> Program:
    """What must hold of everyone's means, such as that a gain is not 0, need not hold of one life."""
    own = (r for r in program.requirements if r.value.individual or not reads_individuals(r.value))
    notices = (notice for notice in program.notices if not reads_individuals(notice.condition))
    return replace(program, requirements=tuple(own), notices=tuple(notices))


@dataclass(frozen=True)
class _Course:
    """A value at the start of a model, and after each of its cycles."""

    first: Node
    later: Node

    @classmethod
    def of(cls, graph: GraphBuilder, process: Process, first: Node, later: Node) -> "_Course":
        later = graph.choose(process.timeline.running, later, graph.zero)
        return cls(graph.mean(first), graph.node(ops.History(), [later], later.span))

    def values(self, element: Element, count: int) -> Array:
        return np.append(element.number(self.first), element.by_cycle(self.later)[:count])


@dataclass(frozen=True)
class _Model:
    """The nodes that tell of an individual's time in a process."""

    process: Process
    times: tuple[Node, Node, Node]  # when it begins, the length of a cycle, and their number
    states: Sequence[_Course]
    passages: Sequence[_Course]
    tracks: dict[str, _Course]
    paid: dict[str, _Course]

    @classmethod
    def of(
        cls, graph: GraphBuilder, process: Process, flows: Sequence[Flow], outcomes: Sequence[str]
    ) -> "_Model":
        course, timeline = partial(_Course.of, graph, process), process.timeline

        def paid(outcome: str) -> _Course:
            own = [
                flow for flow in flows if (flow.process, flow.outcome) == (process.name, outcome)
            ]
            first = (flow.each for flow in own if flow.occasion is Occasion.START)
            later = (_in_cycle(graph, flow) for flow in own if flow.occasion is not Occasion.START)
            return course(graph.total(*first), graph.total(*later))

        return cls(
            process,
            (graph.mean(timeline.origin), timeline.cycle_length, graph.mean(timeline.count)),
            [course(state.start, state.occupancy) for state in process.states],
            [course(graph.zero, passage.taken) for passage in process.passages],
            {track.name: course(track.first, track.after) for track in process.tracks},
            {outcome: paid(outcome) for outcome in outcomes},
        )

    @property
    def nodes(self) -> Iterator[Node]:
        yield from self.times
        for course in (*self.states, *self.passages, *self.tracks.values(), *self.paid.values()):
            yield from (course.first, course.later)

    def stay(self, name: str, element: Element, people: float) -> Stay:
        process, (origin, length, cycles) = self.process, map(element.number, self.times)
        count = int(cycles)
        held = np.argmax([course.values(element, count) for course in self.states], 0)
        taken = [course.values(element, count) for course in self.passages]
        routes = [
            next((way for way, x in zip(process.passages, taken, strict=True) if x[cycle]), None)
            for cycle in range(count + 1)
        ]
        tracks = {key: course.values(element, count) for key, course in self.tracks.items()}
        paid = {key: course.values(element, count) / people for key, course in self.paid.items()}
        rows = _last_change(process, held, tracks, paid) + 1
        return Stay(
            path=name,
            model=process.name,
            times=origin + length * np.arange(rows),
            states=[process.states[i].name for i in held[:rows]],
            branches=[route.branches if route else () for route in routes[:rows]],
            tracks={key: values[:rows] for key, values in tracks.items()},
            paid={key: values[:rows] for key, values in paid.items()},
            is_cut_short=rows <= count,
        )


def _in_cycle(graph: GraphBuilder, flow: Flow) -> Node:
    amount = graph.product(flow.people, flow.weight, flow.amount, flow.discount)
    return graph.zero_faults(amount)  # which is invalid only where nobody is paid it


def _last_change(
    process: Process, held: Array, tracks: dict[str, Array], paid: dict[str, Array]
) -> int:
    """The last cycle to tell of: that of the horizon, unless the individual stays for good in a state
    that then pays nothing."""
    last = int(held[-1])
    is_death = process.states[last].is_death
    can_leave = process.is_partition or any(m.source == last != m.target for m in process.moves)
    if can_leave and not is_death:
        return len(held) - 1
    changes = [np.diff(x, prepend=x[0]) for x in (held, *(() if is_death else tracks.values()))]
    return int(np.flatnonzero(np.any([*changes, *paid.values()], 0)).max(initial=0))


@dataclass(frozen=True)
class _Way:
    """The nodes that tell of an individual who takes a path."""

    strategy: Strategy
    path: Path
    is_taken: Node
    payoffs: dict[str, Node]  # those of the tree
    models: Sequence[_Model]

    @classmethod
    def of(
        cls, graph: GraphBuilder, strategy: Strategy, path: Path, outcomes: Sequence[str]
    ) -> "_Way":
        flows = strategy.flows_on(path)
        in_tree = [flow for flow in flows if not flow.in_process]
        payoffs = {
            name: graph.mean(graph.total(*(flow.total for flow in in_tree if flow.outcome == name)))
            for name in outcomes
        }
        models = [_Model.of(graph, process, flows, outcomes) for process in path.processes]
        return cls(strategy, path, graph.mean(path.share), payoffs, models)

    @property
    def nodes(self) -> list[Node]:
        nodes = [self.is_taken, self.strategy.people, *self.payoffs.values()]
        return nodes + [node for model in self.models for node in model.nodes]

    def life(self, labels: dict[str, str], element: Element) -> Life:
        # With `people:`, an individual stands for them all. Their own amounts are one person's.
        people = element.number(self.strategy.people) or np.nan
        return Life(
            self.strategy.name,
            labels,
            self.path.branches,
            {name: element.number(node) / people for name, node in self.payoffs.items()},
            [
                m.stay(path_name(self.path, i + 1), element, people)
                for i, m in enumerate(self.models)
            ],
        )
