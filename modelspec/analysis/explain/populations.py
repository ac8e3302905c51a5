"""The numbers of people behind a strategy's results: who start, who join, and the headcounts."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from modelspec.analysis.timing.formulas import written_inputs
from modelspec.depth import inputs_first
from modelspec.program import GraphBuilder, Node, Process, Program, Strategy, groupings, ops


@dataclass(frozen=True)
class Count:
    title: str
    people: Node
    origin: str


def counts(graph: GraphBuilder, program: Program, strategy: Strategy) -> Iterator[Count]:
    if program.people:
        yield Count("people at the start", strategy.people, "the model's `people:`")
    for process in (process for path in strategy.paths for process in path.processes):
        if process.is_open:
            joined = groupings.joined(graph, process)
            yield Count(f"people who join {process.name}", joined, "its `arrivals:`, in all cycles")
        yield from _headcounts(graph, strategy, process)


def _headcounts(graph: GraphBuilder, strategy: Strategy, process: Process) -> Iterator[Count]:
    """A headcount has a value in each cycle, so its mean is given."""
    formulas = [
        *(
            (f"{s.name} > {' > '.join(c.branches)}", c.value)
            for s in process.states
            for c in s.chances
        ),
        *((f"arrivals in {state.name}", state.arrivals) for state in process.states),
        *((flow.text, flow.written) for flow in strategy.flows if flow.process == process.name),
    ]
    found, readers = dict[int, tuple[Node, str]](), defaultdict(list)
    for reader, formula in formulas:
        for node in inputs_first([formula], written_inputs, id):
            if isinstance(node.op, ops.Headcount):
                found[node.id] = node, ", ".join(node.op.states)
                readers[node.id].append(reader)
    timeline = process.timeline
    for node, states in found.values():
        mean = graph.operate(graph.over_cycles(node, timeline.running), "/", timeline.count)
        read_by = "; ".join(dict.fromkeys(readers[node.id]))
        origin = f"over the cycles of {process.name}; read by {read_by}"
        yield Count(f"mean headcount({states})", mean, origin)
