"""Sums of flows and of occupancies, which lowering and the analyses share."""

from collections.abc import Iterable

from modelspec.program.builder import GraphBuilder
from modelspec.program.flows import Flow, Path, Process, State, Timeline
from modelspec.program.nodes import Node


def strategy_total(graph: GraphBuilder, flows: Iterable[Flow], outcome: str) -> Node:
    """What these flows add to an outcome. Of individuals, this is their mean."""
    return mean_of_sum(graph, (flow.total for flow in flows if flow.outcome == outcome))


def path_total(graph: GraphBuilder, flows: Iterable[Flow], outcome: str) -> Node:
    """What these flows add to an outcome, if all the strategy's people take their path."""
    return graph.total(*(flow.each for flow in flows if flow.outcome == outcome))


def occupancy_after(graph: GraphBuilder, timeline: Timeline, state: State, cycles: Node) -> Node:
    """Those in a state after so many cycles, which may be 0, before anyone else joins them."""
    is_now = graph.operate(timeline.cycle, "==", graph.zero_faults(cycles))
    at_start = graph.product(state.start, graph.operate(cycles, "==", 0))
    return graph.total(at_start, graph.over_cycles(state.occupancy, is_now))


def occupancy_at(graph: GraphBuilder, timeline: Timeline, state: State, cycles: Node) -> Node:
    """Like `occupancy_after`, with those who join at that moment, for the next cycle."""
    held = occupancy_after(graph, timeline, state, cycles)
    if state.arrivals.id == graph.zero.id:
        return held
    is_next = graph.operate(timeline.cycle, "==", graph.operate(graph.zero_faults(cycles), "+", 1))
    return graph.total(held, graph.over_cycles(state.arrivals, is_next))


def mean_of_sum(graph: GraphBuilder, terms: Iterable[Node]) -> Node:
    """Terms that are the same for everyone stay outside the mean, so that their faults can be traced."""
    parts = list(terms)
    own = graph.total(*(term for term in parts if term.individual))
    return graph.total(*(term for term in parts if not term.individual), graph.mean(own))


def joined(graph: GraphBuilder, process: Process) -> Node:
    """All those who join a process, over its horizon."""
    arrivals = graph.total(*(state.arrivals for state in process.states))
    return graph.over_cycles(arrivals) if process.is_open else graph.zero


def of_strategy(graph: GraphBuilder, path: Path, value: Node) -> Node:
    """A value that holds if everyone takes a path, times its share. It is 0 if nobody does."""
    return graph.choose(path.share, graph.product(path.share, value), graph.zero)
