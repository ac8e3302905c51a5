"""Works out the numbers that a card's diagrams show, from one run of the base case."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.node_values.forks import MergedForks, Rollback
from modelspec.analysis.node_values.measures import measures_of
from modelspec.analysis.node_values.reading import Reader, secret_ids
from modelspec.analysis.node_values.transitions import MarkovChances
from modelspec.analysis.unsimulated import run_for_inputs
from modelspec.diagnostics import ModelError, Problems
from modelspec.program import Node, Strategy
from modelspec.program.builder import TooLarge
from modelspec.results.node_values import NodeValues
from modelspec.results.request import Request
from modelspec.results.selection import strategies_shown

_MOST_REPEATS = 40  # of chance nodes drawn again with other values, before ranges take their place


def node_values(request: Request, is_secret: Callable[[Node], bool]) -> NodeValues:
    """A value is left out if it reads a node that `is_secret`."""
    spec = request.spec
    if not (spec.strategies or spec.parts):
        return NodeValues()
    case = Case.of(replace(request, problems=Problems()))  # the results have given the warnings
    shown = {strategy.name for strategy in strategies_shown(request)}
    strategies = [strategy for strategy in case.program.strategies if strategy.name in shown]

    # 1. The transition probabilities.
    try:
        chances, reader = _run(case, strategies, is_secret, with_ranges=True)
    except (ModelError, TooLarge):  # following every cycle can pass a limit that totals do not
        chances, reader = _run(case, strategies, is_secret, with_ranges=False)
    in_states = chances.read(reader)

    # 2. Each strategy's tree, through all its jumps. A simulated one has only its chances, since a
    # mean of the few individuals who reach a late branch would be mostly noise.
    measures = [] if spec.individuals else measures_of(spec)
    are_totals = _are_totals(spec, strategies)
    rollback = Rollback(spec, reader, measures, in_states.variant_of, are_totals=are_totals)
    ways = {strategy.name: rollback.of(strategy) for strategy in strategies}
    reached = rollback.hide_unreached(ways.values())
    forks, written = rollback.forks, {id(fork.body) for fork in rollback.forks}

    # 3. If that gives too many forks, one for all the uses of each chance node.
    if is_merged := len(forks) > len(written) + _MOST_REPEATS:
        merging = MergedForks(spec, [(forks[i].body, forks[i].ways) for i in reached], [])
        for name, way in ways.items():
            ways[name] = replace(way, fork=merging.fork(spec.strategies[name].body))
        forks = merging.forks

    # 4. Likewise for the trees that states use. A tree that nothing uses has no values.
    merging = MergedForks(spec, in_states.tree_uses, forks)
    trees = (part for part in spec.parts.values() if isinstance(part, ir.Tree))
    others = {
        tree.name: merging.fork_of(tree.name, tree.body)
        for tree in trees
        if tree.body.branches and id(tree.body) not in written
    }
    return NodeValues(
        labels=reader.labels(),
        measures=measures,
        are_totals=are_totals,
        strategies=ways,
        forks=merging.forks,
        is_merged=is_merged,
        other_trees=others,
        other_labels=in_states.labels,
        transitions=in_states.transitions,
    )


def _run(
    case: Case,
    strategies: Sequence[Strategy],
    is_secret: Callable[[Node], bool],
    *,
    with_ranges: bool,
) -> tuple[MarkovChances, Reader]:
    chances = MarkovChances(case, strategies, is_secret, with_ranges=with_ranges)
    extended = case.extended(chances.graph, chances.nodes)
    secrets = secret_ids(extended.program.nodes, is_secret)
    return chances, Reader(run_for_inputs(extended), case.request.where, secrets)


def _are_totals(spec: ir.Spec, strategies: Sequence[Strategy]) -> bool:
    """Amounts for each person make sense at a tree's nodes, but not if others join them later."""
    paths = [path for strategy in strategies for path in strategy.paths]
    is_open = any(process.is_open for path in paths for process in path.processes)
    return bool(spec.header.people) and (is_open or not any(path.branches for path in paths))
