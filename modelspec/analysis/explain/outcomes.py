"""An outcome's flows, grouped by tree path and by state."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from modelspec import ir
from modelspec.analysis.explain.steps import Draft, single
from modelspec.arrays import LabelledArray
from modelspec.program import Flow, GraphBuilder, Node, Occasion, Path, Strategy, groupings


@dataclass(frozen=True)
class PathPart:
    """What one path adds to one outcome."""

    path: Path
    payments: list[Flow]  # those on the tree's branches
    states: dict[str, Node]  # what each state adds, for a person on the path
    each: Node  # the sum of those payments and states
    total: Node  # that, times the path's share

    @property
    def nodes(self) -> list[Node]:
        return [*self.states.values(), self.each, self.total]


def path_parts(graph: GraphBuilder, strategy: Strategy, outcome: str) -> Iterator[PathPart]:
    for path in strategy.paths:
        flows = [flow for flow in strategy.flows_on(path) if flow.outcome == outcome]
        by_state = defaultdict(list)
        for flow in flows:
            by_state[flow.state].append(flow)
        states = {s: groupings.path_total(graph, own, outcome) for s, own in by_state.items() if s}
        each = groupings.path_total(graph, flows, outcome)
        payments = [flow for flow in flows if flow.occasion is Occasion.PATH]
        yield PathPart(path, payments, states, each, groupings.of_strategy(graph, path, each))


def path_steps(
    part: PathPart, outcome: str, spec: ir.Spec, value: Callable[[Node], LabelledArray]
) -> list[Draft]:
    """The path's chance times what a person on it gets. There are no steps if that is nothing."""
    path, total = part.path, value(part.total)
    if not total.values.any():
        return []
    payments = [Draft("payoff", value(flow.each), origin=flow.text) for flow in part.payments]
    markov = spec.parts[path.process.name] if path.process else None
    states = [
        Draft(f"state {state.name}", value(part.states[state.name]), origin=_paid(state, outcome))
        for state in (markov.states if isinstance(markov, ir.Markov) else ())
        if state.name in part.states
    ]
    if not path.branches:
        return payments + states
    factors = [single(value(node)) for node in (*path.chances, part.each)]
    working = [" * ".join(filter(None, factors))] if all(factors) else []
    step = Draft(f"path {' > '.join(path.branches)}", total, working, parts=payments + states)
    if len(payments) == 1 and not states:
        return [replace(step, origin=payments[0].origin, parts=[])]
    return [step]


def _paid(state: ir.State, outcome: str) -> str:
    return "; ".join(ir.payoff_text(p) for p in ir.payoffs_in(state) if p.outcome == outcome)
