"""What in a model depends on the numbers in its states, and how long its chains of models last."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.unsimulated import run_for_inputs
from modelspec.arrays import narrowed
from modelspec.depth import inputs_first
from modelspec.program import GraphBuilder, Node, Process, Program, ops
from modelspec.program.reach import downstream, positions_read
from modelspec.results.card import Dynamics, Feedback
from modelspec.results.request import Request


def dynamics(request: Request) -> Dynamics:
    spec = request.spec
    if not (spec.individuals or any(isinstance(part, ir.Markov) for part in spec.parts.values())):
        return Dynamics()
    case, by_name = Case.of(request), defaultdict(list)
    for *_, process in case.program.entries:
        by_name[process.name].append(process)
    feedback = {name: _feedback(own, case.program) for name, own in by_name.items()}
    return Dynamics(
        {name: found for name, found in feedback.items() if found.counted},
        _whole_horizons(case),
        {name for name, own in by_name.items() if any(p.timeline.count.individual for p in own)},
    )


def mixed_dimensions(program: Program) -> list[str]:
    """Those along which what happens to one group depends on the headcounts of the others."""
    processes = [process for *_, process in program.entries]
    return _mixed(_formulas(_in_cycles(processes, program)), program)


def _mixed(nodes: Sequence[Node], program: Program) -> list[str]:
    counts = [node for node in nodes if isinstance(node.op, ops.Headcount)]
    counting = downstream(nodes, [count.id for count in counts])
    positions = {
        position
        for node in nodes
        if node.id in counting
        if not isinstance(node.op, ops.Take) or node.inputs[0].id in counting
        for position in positions_read(node.op)
    }
    mixed = {a.name for count in counts for a in count.dimensions if a.position in positions}
    return [dim for dim in program.dimensions if dim in mixed and dim != "strategy"]


def _feedback(processes: Sequence[Process], program: Program) -> Feedback:
    """Of one model, over all the entries into it."""
    nodes = _formulas(_in_cycles(processes, program))
    counts = {node.id: node.op for node in nodes if isinstance(node.op, ops.Headcount)}
    counting, names = downstream(nodes, counts), [state.name for state in processes[0].states]
    moves = (move for process in processes for move in process.moves)
    pairs = sorted({(m.source, m.target) for m in moves if m.chance.id in counting})
    return Feedback(
        counted=[name for name in names if any(name in op.states for op in counts.values())],
        # Staying only takes what the other moves leave.
        moves=[(names[source], names[target]) for source, target in pairs if source != target],
        has_arrivals=any(s.arrivals.id in counting for one in processes for s in one.states),
        has_payoffs=any(amount.id in counting for amount in _amounts(processes, program)),
        mixed=_mixed(nodes, program),
    )


def _in_cycles(processes: Sequence[Process], program: Program) -> list[Node]:
    """The chances, arrivals and payoffs of these processes."""
    chances = (move.chance for process in processes for move in process.moves)
    arrivals = (state.arrivals for process in processes for state in process.states)
    return [*chances, *arrivals, *_amounts(processes, program)]


def _amounts(processes: Sequence[Process], program: Program) -> list[Node]:
    names = {process.name for process in processes}
    return [
        f.amount for strategy in program.strategies for f in strategy.flows if f.process in names
    ]


def _formulas(roots: Iterable[Node]) -> list[Node]:
    """The nodes behind these, each after its inputs, but not the cohorts that they read."""

    def inputs(node: Node) -> Sequence[Node]:
        return () if isinstance(node.op, ops.Headcount | ops.Occupancy) else node.inputs

    return inputs_first(roots, inputs, lambda node: node.id)


def _whole_horizons(case: Case) -> dict[tuple[str, ...], set[float]]:
    graph, where = GraphBuilder.extending(case.program), case.request.where
    lengths: list[tuple[tuple[str, ...], Node]] = []
    for path in (path for strategy in case.program.strategies for path in strategy.paths):
        if len(path.processes) > 1:
            timelines = (process.timeline for process in path.processes)
            years = graph.total(*(graph.product(t.count, t.cycle_length) for t in timelines))
            lengths.append((tuple(process.name for process in path.processes), years))
    found = defaultdict[tuple[str, ...], set[float]](set)
    if lengths:
        run = run_for_inputs(case.extended(graph, [years for _, years in lengths]))
        personal = {chain for chain, years in lengths if years.individual}
        for chain, years in lengths:
            shared = None if chain in personal else narrowed(run.labelled(years), where)
            found[chain].update(shared.values.ravel().tolist() if shared else ())
    return dict(found)
