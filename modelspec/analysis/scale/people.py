"""Counts the people who start each strategy, and those who join it."""

import numpy as np

from modelspec.analysis.scale.coverage import Counted, Coverage
from modelspec.arrays import LabelledArray, aligned, narrowed
from modelspec.backends.engine import Run
from modelspec.backends.engine.factoring import FactoredProgram
from modelspec.backends.engine.plan import Plan
from modelspec.functions.frontier import POOLED
from modelspec.program import GraphBuilder, Node, Program, groupings
from modelspec.program.reach import parameters_behind
from modelspec.results.request import Request
from modelspec.results.scale import People


def base_values(program: Program, graph: GraphBuilder, nodes: list[Node]) -> list[LabelledArray]:
    """Of nodes of the Program, or of a graph that extends it."""
    needed = program.with_only(nodes, graph.texts)  # factoring the rest is slow
    run = Run(Plan(FactoredProgram(needed, plain=True), nodes, ()))
    return [run.labelled(node) for node in nodes]


class PeopleCounter:
    """The base case's people: the model's own, or those of a population that multiplies amounts."""

    def __init__(
        self, request: Request, program: Program, graph: GraphBuilder, who: Counted | Node
    ) -> None:
        self._request = request
        people = program.people if who is Counted.MODEL else who
        if not isinstance(people, Node):
            people = graph.number(np.nan, program.span)
        joined: dict[str, list[Node]] = {strategy.name: [] for strategy in program.strategies}
        for strategy, _, process in program.entries if who is Counted.MODEL else ():
            joined[strategy.name] += [groupings.joined(graph, process)] if process.is_open else []
        totals = [graph.total(*own) for own in joined.values()]
        start, *join = base_values(program, graph, [people, *totals])

        known = {dim: labels for node in (people, *totals) for dim, labels in node.labels.items()}
        known.pop("strategy", None)
        self._labels = {"strategy": tuple(joined) or ("",)} | known
        self._start = aligned(start, self._labels)
        each = [aligned(own, self._labels)[i] for i, own in enumerate(join)]
        self._join = np.stack(each) if each else np.zeros_like(self._start)
        self._is_open = any(joined.values())
        self._parameters = {"start": parameters_behind(people), "join": parameters_behind(*totals)}

        # Along any other dimension, such as one of items of cost, the same people may be meant.
        shares = [path.share for strategy in program.strategies for path in strategy.paths]
        shares += [state.occupancy for *_, process in program.entries for state in process.states]
        self._groups = {dim: own for node in shares for dim, own in node.labels.items()} | known

    def behind(self, result: Node, coverage: Coverage) -> People:
        """The people whom a result counts."""
        decision, where = self._request.spec.decision, self._request.where
        subgroups = decision.subgroups if decision else ()
        pooled = {
            dim: labels[:-1]
            for dim, labels in result.labels.items()
            if dim in subgroups and labels[-1] == POOLED
        }
        averaged = tuple(pooled) if decision and decision.weights else ()
        added = {dim: self._groups[dim] for dim in coverage.summed if dim in self._groups}
        # An increment also counts the comparator's people, and a pooled mean those of every group.
        whole = ["strategy", *(dim for dim in averaged if POOLED in where.get(dim, ()))]
        shown = {dim: labels for dim, labels in where.items() if dim not in whole}
        shown |= {dim: frozenset([label]) for dim, label in coverage.selected}

        def counted(numbers: LabelledArray) -> LabelledArray:
            labels = {**self._labels, **pooled, **added}
            values = aligned(numbers, labels).sum(tuple(map([*labels].index, added)))
            labels = {dim: known for dim, known in labels.items() if dim not in added}
            for dim in (dim for dim in pooled if dim in labels and dim not in averaged):
                axis = [*labels].index(dim)
                values = np.concatenate([values, values.sum(axis, keepdims=True)], axis)
                labels[dim] = (*labels[dim], POOLED)
            return narrowed(LabelledArray(values, labels), shown)

        start, join = (counted(LabelledArray(x, self._labels)) for x in (self._start, self._join))
        each = [
            dim
            for dim, labels in result.labels.items()
            if dim not in start.labels and len(where.get(dim, labels)) > 1
        ]
        summed = tuple(sorted(coverage.summed - added.keys()))
        averaged = tuple(dim for dim in averaged if POOLED in where.get(dim, [POOLED]))
        return People(start, join, self._is_open, tuple(each), summed, averaged, self._parameters)
