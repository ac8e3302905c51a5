"""Sums of flows and of occupancies, which lowering and the analyses share."""

from collections.abc import Iterable

from modelspec.program.builder import GraphBuilder
from modelspec.program.flows import Flow, Path, State, Timeline
from modelspec.program.nodes import Node


def strategy_total(graph: GraphBuilder, flows: Iterable[Flow], outcome: str) -> Node:
    """What these flows add to an outcome, for each of the strategy's people."""
    return graph.total(*(flow.total for flow in flows if flow.outcome == outcome))


def path_total(graph: GraphBuilder, flows: Iterable[Flow], outcome: str) -> Node:
    """What these flows add to an outcome, for each person who takes their path."""
    return graph.total(*(flow.each for flow in flows if flow.outcome == outcome))


def occupancy_after(graph: GraphBuilder, timeline: Timeline, state: State, cycles: Node) -> Node:
    """The share of a process's people who are in a state after so many cycles, which may be 0."""
    is_now = graph.operate(timeline.cycle, "==", graph.zero_faults(cycles))
    at_start = graph.product(state.start, graph.operate(cycles, "==", 0))
    return graph.total(at_start, graph.over_cycles(state.occupancy, is_now))


def of_strategy(graph: GraphBuilder, path: Path, share: Node) -> Node:
    """A share of a path's people, as a share of the strategy's. It is 0 if nobody takes the path."""
    return graph.choose(path.share, graph.product(path.share, share), graph.zero)
