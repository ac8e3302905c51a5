"""The value of any node in an explanation. A simulated one comes with its Monte Carlo error."""

from collections.abc import Iterable

import numpy as np

from modelspec.analysis.case import Case
from modelspec.arrays import Array, LabelledArray, narrowed
from modelspec.backends.engine import Jackknife, run_base_case
from modelspec.diagnostics import phrase
from modelspec.program import GraphBuilder, Node
from modelspec.program.individuals import reads_individuals
from modelspec.results.noise import Simulated
from modelspec.results.ratios import sliced
from modelspec.results.request import Where
from modelspec.results.review import Varying

_CURVE = phrase("a survival curve")  # these stand for a value
_OWN_CURVE = phrase("a survival curve that differs between individuals")
OWN_LABEL = phrase("a label that differs between individuals")


def text_for(node: Node, text: str) -> LabelledArray:
    texts = np.empty([len(labels) for labels in node.labels.values()], object)
    texts.fill(text)  # `np.full` would make plain text of the phrase
    return LabelledArray(texts, node.labels)


class Values:
    """`nodes` are those of `graph` that may be asked for. A simulation leaves them until it is told to
    `include` some, since each of its means takes time and room."""

    def __init__(self, case: Case, graph: GraphBuilder, nodes: Iterable[Node]) -> None:
        self.graph, self.is_simulated = graph, case.program.individuals is not None
        self.run = case.extended(graph, () if self.is_simulated else nodes).run(
            check_intervals=False
        )
        self._known: dict[int, LabelledArray] = {}

    def include(self, nodes: Iterable[Node]) -> None:
        if self.is_simulated:
            program = self.run.program.extended(nodes, self.graph.texts)
            if len(program.nodes) > len(self.run.program.nodes):
                self.run = self.run.extended(program)

    def of(self, node: Node, where: Where) -> LabelledArray:
        if node.kind.is_curve:
            return narrowed(text_for(node, _OWN_CURVE if node.individual else _CURVE), where)
        if node.kind.is_text and node.individual:
            return narrowed(text_for(node, OWN_LABEL), where)
        if not self.is_simulated or node.kind.is_text or not reads_individuals(node):
            return narrowed(self.run.labelled(node), where)
        if node.id not in self._known:
            self._known[node.id] = self._varying(node) if node.individual else self._simulated(node)
        return sliced(self._known[node.id], where)

    def _simulated(self, node: Node) -> Simulated:
        errors = Jackknife(self.run).error(node).values
        return Simulated(self.run.labelled(node).values, node.labels, errors)

    def _varying(self, node: Node) -> Varying:
        """It needs no cycles, so the rest of the model is left out."""
        graph, program = self.graph, self.run.program
        assert program.individuals
        means = graph.mean(node), graph.mean(graph.operate(node, "*", node))
        run = run_base_case(program.with_only(means, graph.texts), ())
        mean, of_squares = (run.labelled(own).values for own in means)
        variance: Array = of_squares - mean**2
        deviations = np.sqrt(np.where(variance > 1e-12 * of_squares, variance, 0))
        return Varying(mean, node.labels, deviations / program.individuals.count**0.5, deviations)
