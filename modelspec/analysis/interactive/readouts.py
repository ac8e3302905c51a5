"""The nodes that a page shows, besides the Program's own outputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from modelspec import ir
from modelspec.analysis.budget import budget_currency, groups
from modelspec.analysis.case import Case
from modelspec.analysis.dsa.pairs import increment
from modelspec.analysis.ratios import RatioParts, is_icer_of, ratio_parts
from modelspec.analysis.traces import TracedPath, traced_path
from modelspec.program import GraphBuilder, Node, ops
from modelspec.program.reach import downstream


@dataclass(frozen=True)
class Spending:
    """A budget's three results, by their names."""

    summed_over: tuple[str, ...]  # the groups of people that are added up, if any
    currency: str
    years: Mapping[str, Node]
    totals: Mapping[str, Node]
    switched: Node  # how many more people start each strategy with adoption, over all the years


@dataclass(frozen=True)
class Readouts:
    decision: Mapping[
        str, Node
    ]  # the Program's, with `incremental_net_benefit` and `pairwise_icer`
    ratios: Mapping[str, RatioParts]  # of the outputs that are an `icer_of`
    without_mean: frozenset[str]  # the outputs that read a ratio in each draw
    budgets: Sequence[Spending]
    traces: Sequence[TracedPath]

    @property
    def nodes(self) -> list[Node]:
        found = [*self.decision.values(), *(x for parts in self.ratios.values() for x in parts)]
        found += [
            x
            for own in self.budgets
            for x in (*own.years.values(), *own.totals.values(), own.switched)
        ]
        return found + [node for path in self.traces for node in path.nodes]


def readouts_of(case: Case, graph: GraphBuilder) -> Readouts:
    program, decision = case.program, dict(case.program.decision)
    if "net_benefit" in decision:
        decision["incremental_net_benefit"] = increment(graph, decision["net_benefit"], graph.zero)
    if decision:
        decision["pairwise_icer"] = graph.operate(decision["extra_cost"], "/", decision["gain"])

    outputs = program.outputs
    parts = ratio_parts(graph, outputs.values())
    of_means = ratio_parts(graph, outputs.values(), in_draws=True)
    ratios = (n for n in program.nodes if is_icer_of(n) or _is_icer(n))
    reading = downstream(program.nodes, [node.id for node in ratios]) - of_means.keys()

    dims = groups(case)
    return Readouts(
        decision,
        {name: parts[node.id] for name, node in outputs.items() if node.id in parts},
        frozenset(name for name, node in outputs.items() if node.id in reading),
        [_spending(case, graph, over) for over in dict.fromkeys([dims, ()]) if program.budget],
        [
            traced_path(graph, strategy, path, case.spec)
            for strategy in program.strategies
            for path in strategy.paths
            if path.processes
        ],
    )


def _is_icer(node: Node) -> bool:
    return isinstance(node.op, ops.Along) and node.op.function == "icer"


def _spending(case: Case, graph: GraphBuilder, over: tuple[str, ...]) -> Spending:
    def summed(node: Node, dims: Sequence[str]) -> Node:
        return graph.reduce("sum", node, [axis for axis in node.dimensions if axis.name in dims])

    years = {name: summed(case.program.outputs[name], over) for name in ir.BUDGET_ROWS}
    totals = {name: summed(node, [ir.BUDGET_YEAR]) for name, node in years.items()}
    assert case.program.budget
    starters = case.program.budget.starters
    each = (summed(starters[world], [*over, ir.BUDGET_YEAR]) for world in ("with", "without"))
    return Spending(over, budget_currency(case), years, totals, graph.call("difference", *each))
