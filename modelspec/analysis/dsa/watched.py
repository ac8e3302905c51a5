"""Chooses the results that a sensitivity analysis watches, and builds their nodes."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace

import numpy as np

from modelspec import ir
from modelspec.analysis.budget import groups, only_in_budget
from modelspec.analysis.case import Case
from modelspec.analysis.dsa import pairs
from modelspec.analysis.ratios import RatioParts, ratio_parts
from modelspec.arrays.labels import indexed
from modelspec.backends.engine import Run
from modelspec.backends.engine.sizes import cells
from modelspec.diagnostics import Code, error, phrase
from modelspec.functions.frontier import POOLED
from modelspec.lower.kinds import require_number
from modelspec.program import GraphBuilder, Node
from modelspec.program.reach import parameters_behind
from modelspec.results.budget import IMPACT, TOTAL_FORMULAS, TOTAL_IMPACT, summed_name
from modelspec.results.comparison import compare
from modelspec.results.sensitivity import Measure

# The name of each of a budget's results and totals, by its formula.
_BUDGET_RESULTS = {name: name for name in ir.BUDGET_ROWS} | {
    formula: name for name, formula in TOTAL_FORMULAS.items()
}
_INCREMENTS: dict[str, Measure] = {
    "incremental_net_benefit": "net_benefit",
    "incremental_cost": "extra_cost",
    "incremental_effect": "gain",
}


@dataclass(frozen=True)
class Watched:
    """The nodes of one result."""

    name: str
    measure: Measure
    node: Node
    against: Node | None = None  # the index of the strategy that it is set against, or -1
    parts: RatioParts | None = None  # if it is a ratio
    inner: Sequence[RatioParts] = ()  # if it is no ratio, those of the ICERs that it reads

    @property
    def outputs(self) -> list[Node]:
        """What each run must give: the result, and if it is a ratio, its extra cost and its gain."""
        return [self.node, *([self.parts.extra_cost, self.parts.gain] if self.parts else [])]

    @property
    def nodes(self) -> list[Node]:
        parts = (node for own in (self.parts or (), *self.inner) for node in own)
        return [self.node, *parts, *filter(None, [self.against])]


def choose(
    case: Case,
    run: Run,
    graph: GraphBuilder,
    on: ir.Formula | None,
    named: Set[str],
    savings: bool,
) -> list[Watched]:
    """The results to watch, with the main one first: `on`, or else the usual ones and the total of
    any budget. `named` are the parameters to vary, if the user chose them. For `savings`, see
    `pairs.with_fixed_comparators`."""
    spec, program = case.spec, case.program
    if on:
        one = _of_formula(case, run, graph, ir.formula_text(on), _node_of(case, on), savings)
        name = spec.budget and _BUDGET_RESULTS.get(one.name)
        return [replace(one, name=name, measure="budget") if name else one]
    if not spec.budget:
        return _usual(case, run, graph, savings)
    impact, budget = program.outputs[IMPACT], _of_budget(case, graph)
    if not (spec.decision or spec.indicators or case.request.compare):
        return budget
    usual = _usual(case, run, graph, savings)
    if named and named.isdisjoint(parameters_behind(impact)):
        return usual
    shown = (one.node for one in usual if one.measure != "aside")
    if named and named <= only_in_budget(program) - parameters_behind(*shown):
        # It cannot move, but a program finds the same main result whichever parameters it names.
        return [replace(usual[0], measure="aside"), *budget]
    return [*usual, *budget]


def _of_budget(case: Case, graph: GraphBuilder) -> list[Watched]:
    """The impact over all the years: that of any groups of people together, and then each one's."""
    impact = case.program.outputs[IMPACT]

    def total(dims: Sequence[str]) -> Watched:
        axes = [axis for axis in impact.dimensions if axis.name in (ir.BUDGET_YEAR, *dims)]
        return Watched(summed_name(TOTAL_IMPACT, dims), "budget", graph.reduce("sum", impact, axes))

    return [total(dims), total(())] if (dims := groups(case)) else [total(())]


def _usual(case: Case, run: Run, graph: GraphBuilder, savings: bool) -> list[Watched]:
    """The decision's increments, or else a main result."""
    found = _of_decision(case, run, graph)
    if case.request.compare and not found:
        hint = phrase("name a result with `--on`, or add `decision { cost: ...; effect: ... }`")
        message = phrase("there is no decision in which to compare them")
        raise error(Code.REQUEST, None, message, hint)
    if case.request.compare or (found and found[0].measure == "net_benefit"):
        return found
    if (name := _main_result(case)) and not (found and _unpooled(case, case.program.outputs[name])):
        main = _of_formula(case, run, graph, name, case.program.outputs[name], savings)
        return [replace(main, measure="aside") if found else main, *found]
    if not found:
        hint = phrase("add an `indicator`, or name a value with `--on`")
        raise error(Code.REQUEST, None, phrase("the spec has no result to watch"), hint)
    return found


def _node_of(case: Case, on: ir.Formula) -> Node:
    """A row of the decision is as `eval` prints it, with any pooled subgroups."""
    spec, program, text = case.spec, case.program, ir.formula_text(on)
    is_row = text in ir.DECISION_ROWS and text not in {*spec.params, *spec.lets, *spec.dims}
    node = program.decision[text] if is_row else program.formulas[text]
    require_number(node.kind, on.span)
    return node


def _unpooled(case: Case, node: Node) -> str | None:
    """A dimension of which only the pooled label is asked for, if the node lacks that label."""
    where = case.request.where
    axes = (a for a in node.dimensions if {*where.get(a.name, ())} == {POOLED})
    return next((axis.name for axis in axes if POOLED not in axis.labels), None)


def _comparator(case: Case) -> int | None:
    """The index of the comparator that the request chose."""
    pair = case.request.compare
    return list(case.spec.strategies).index(pair[0]) if pair else None


def _of_formula(
    case: Case, run: Run, graph: GraphBuilder, name: str, node: Node, savings: bool
) -> Watched:
    pair, comparator = case.request.compare, _comparator(case)
    if pair and not node.axis("strategy"):
        message = phrase(
            "`{name}` does not vary by strategy, so there is nothing to compare", name=name
        )
        hint = phrase("leave out `--compare`, or watch another result")
        raise error(Code.REQUEST, None, message, hint)
    if dim := _unpooled(case, node):
        message = phrase(
            "only the decision is pooled, and `{name}` has the subgroups themselves", name=name
        )
        hint = phrase(
            "watch their weighted `mean`, or leave out `--where {dimension}={pooled}`",
            dimension=dim,
            pooled=POOLED,
        )
        raise error(Code.REQUEST, None, message, hint)
    node, sources = pairs.with_fixed_comparators(
        graph, run, node, comparator, savings=savings or bool(pair)
    )
    if parts := ratio_parts(graph, [node], sources).get(node.id):
        parts = RatioParts(*(pairs.of_pair(graph, part, pair) for part in parts))
        return Watched(name, "value", pairs.of_pair(graph, node, pair), parts.against, parts)
    if comparator is None:
        return Watched(name, "value", node, inner=[*sources.values()])
    other = graph.number(comparator, node.span)
    if sources:
        return Watched(name, "value", pairs.of_pair(graph, node, pair), other)
    difference = pairs.of_pair(graph, pairs.increment(graph, node, other), pair)
    return Watched(name, "difference", difference, other)


def of_increments(case: Case, graph: GraphBuilder) -> list[Watched]:
    """Any net benefit, the extra cost and the gain, each over the comparator's."""
    decision, pair = case.program.decision, case.request.compare
    if not decision or len(case.spec.strategies) < 2:
        return []
    other = graph.number(_comparator(case) or 0, case.program.span)

    def over_comparator(measure: Measure) -> Node:
        return pairs.of_pair(graph, pairs.increment(graph, decision[measure], other), pair)

    return [
        Watched(name, measure, over_comparator(measure), other)
        for name, measure in _INCREMENTS.items()
        if measure in decision
    ]


def _of_decision(case: Case, run: Run, graph: GraphBuilder) -> list[Watched]:
    """Net benefit over the comparator's, and then over the runner-up's. With no threshold, the extra
    cost and the gain."""
    found = of_increments(case, graph)
    if not found or "net_benefit" not in case.program.decision:
        return found
    is_pair = case.request.compare or len(case.spec.strategies) == 2
    return found[:1] + ([] if is_pair else [_contest(case, run, graph)])


def _contest(case: Case, run: Run, graph: GraphBuilder) -> Watched:
    """Net benefit over that of the runner-up in the base case. Only the best strategy's is reported."""
    decision, names = case.program.decision, list(case.spec.strategies)
    benefit, span = decision["net_benefit"], case.program.span
    comparisons = compare({name: run.labelled(node) for name, node in decision.items()}, {})
    axis = pairs.strategy_axis(benefit)
    others = [a for a in benefit.dimensions if a is not axis]
    runner_up = np.zeros([len(a.labels) for a in others])
    against = np.full((*runner_up.shape, len(names)), -1.0)
    for comparison in comparisons:
        if contest := comparison.contest:
            at = tuple(indexed(a.labels).positions[comparison.labels[a.name]] for a in others)
            runner_up[at] = against[*at, names.index(contest.strategy)] = names.index(contest.other)
    node = pairs.increment(graph, benefit, graph.array(runner_up, others, span))
    shown = graph.array(against, [*others, axis], span)
    return Watched("net_benefit_over_runner_up", "contest", node, shown)


def _main_result(case: Case) -> str | None:
    """The first indicator or outcome among those with fewest elements, and money if there is any."""
    spec, outputs = case.spec, case.program.outputs
    if spec.equity and spec.equity.impacts:
        return spec.equity.impacts[0]
    names = [name for name in spec.indicators or spec.outcomes if not outputs[name].kind.is_text]
    return min(names, key=lambda name: _preference(outputs[name]), default=None)


def _preference(node: Node) -> tuple[bool, int]:
    return not node.kind.currencies, cells(node, 1)
