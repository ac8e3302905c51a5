"""An outcome's flows, grouped by tree path, and by state or `while` curve."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from modelspec.analysis.explain.steps import Draft, single
from modelspec.arrays import LabelledArray
from modelspec.diagnostics import joined, phrase
from modelspec.program import Flow, GraphBuilder, Node, Occasion, Path, Strategy, groupings


@dataclass(frozen=True)
class _Held:
    """A payoff on a branch, a state, or the curve of a `while`."""

    title: str
    each: Node  # what it adds, if everyone takes the path; or for the individuals who do
    payoffs: str


@dataclass(frozen=True)
class PathPart:
    """What one path adds to one outcome, or to one category of it."""

    path: Path
    chances: tuple[Node, ...]  # of its branches, or the share of the individuals who take it
    payments: list[_Held]  # those on the tree's branches
    states: list[_Held]
    each: Node  # the sum of those payments and states
    total: Node  # that, times the path's share

    @property
    def nodes(self) -> list[Node]:
        return [
            *(held.each for held in (*self.payments, *self.states)),
            *self.chances,
            self.each,
            self.total,
        ]


def _payoffs(flows: list[Flow]) -> str:
    """A state's own as they are written, and then those that it shares."""
    ordered = sorted(flows, key=lambda f: (bool(f.shared_by), f.span.line, f.span.column))
    texts = {
        flow.span: phrase("while {states}", states=flow.shared_by) + f": {flow.text}"
        if flow.state and flow.shared_by
        else flow.text
        for flow in ordered
    }
    return joined("; ", texts.values())


def _title(flow: Flow, path: Path) -> str:
    if flow.state:
        title = phrase("state {name}", name=flow.state)
    else:
        title = phrase("while {states}", states=flow.shared_by)
    if flow.occasion is Occasion.ARRIVAL:
        title = phrase("arrivals in {state}", state=title)
    if len(path.processes) > 1:
        title = phrase("{state} of {model}", state=title, model=flow.process)
    return title


def _if_taken(graph: GraphBuilder, path: Path, flows: list[Flow], outcome: str) -> Node:
    """Those who take a path may be unlike the others, so only they count towards its mean."""
    each = groupings.path_total(graph, flows, outcome)
    if not (path.share.individual and each.individual):
        return graph.mean(each)
    total = graph.mean(groupings.of_strategy(graph, path, each))
    return graph.operate(total, "/", graph.mean(path.share))


def path_parts(
    graph: GraphBuilder, strategy: Strategy, outcome: str, category: str | None
) -> Iterator[PathPart]:
    for path in strategy.paths:
        flows = [flow for flow in strategy.flows_on(path) if flow.outcome == outcome]
        flows = [flow for flow in flows if category in (None, flow.category)]
        groups = defaultdict(list)
        for flow in (flow for flow in flows if flow.in_process):
            groups[_title(flow, path)].append(flow)
        states = [
            _Held(title, _if_taken(graph, path, own, outcome), _payoffs(own))
            for title, own in groups.items()
        ]
        payments = [
            _Held(phrase("payoff"), _if_taken(graph, path, [flow], outcome), flow.text)
            for flow in flows
            if flow.occasion is Occasion.PATH
        ]
        total = groupings.of_strategy(graph, path, groupings.path_total(graph, flows, outcome))
        chances = (graph.mean(path.share),) if path.share.individual else path.chances
        each = _if_taken(graph, path, flows, outcome)
        yield PathPart(path, chances, payments, states, each, graph.mean(total))


def path_steps(
    part: PathPart, value: Callable[[Node], LabelledArray], has_people: bool
) -> list[Draft]:
    """The path's chance times what it gives if it is taken. There are no steps if that is nothing."""
    path, total = part.path, value(part.total)
    if not total.values.any():
        return []
    payments, states = (
        [Draft(held.title, value(held.each), origin=held.payoffs) for held in own]
        for own in (part.payments, part.states)
    )
    if not path.branches:
        return payments + states
    factors = [single(value(node)) for node in (*part.chances, part.each)]
    working = [" * ".join(filter(None, factors))] if all(factors) else []
    title = phrase("path {branches}", branches=" > ".join(path.branches))
    step = Draft(title, total, working, parts=payments + states)
    if len(payments) == 1 and not states:
        return [replace(step, origin=payments[0].origin, parts=[])]
    if has_people:
        step.origin = phrase("its parts are as if all the people took it")
    elif path.share.individual:
        step.origin = phrase(
            "the share who took it, times their own mean, which its parts add up to"
        )
    return [step]
