"""What is kept of the individuals as they go by: sums, extremes and traces."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.individuals.frames import whole
from modelspec.backends.engine.tables import running_total
from modelspec.program import Node, ops
from modelspec.program.axes import CYCLE
from modelspec.program.builder import shape

# Individuals are dealt in turn into so many lots, each with its own sum. Their spread gives the Monte
# Carlo error, itself good to about 1%. A sum takes its individuals in order, whatever the size of a group.
LOTS = 4_096


class Tallies:
    def __init__(self, count: int, draws: int) -> None:
        self.count, self.draws, self.lots = count, draws, min(count, LOTS)
        self._found: dict[int, Array] = {}
        self._by_cycle = defaultdict[int, list[Array]](list)

    def add(self, node: Node, values: Array, among: range, cycle: int = 0) -> None:
        """`values` are those of its input, for the individuals at these places in the order."""
        values, found = whole(values, node, [self.draws, len(among)]), self._found
        if isinstance(node.op, ops.Mean):
            if node.id not in found:
                found[node.id] = np.zeros((*values.shape[:-1], self.lots))
            self._deal(found[node.id], values, among)
        elif isinstance(node.op, ops.OfEveryone):
            most = values.max(-1) if isinstance(node.op, ops.Greatest) else values.any(-1)
            found[node.id] = np.maximum(found.get(node.id, most), most)
        else:
            sums, has_lots = self._by_cycle[node.id], isinstance(node.op, ops.RunningTotal)
            if cycle == len(sums):
                sums.append(np.zeros((*values.shape[:-1], self.lots if has_lots else 1)))
            if has_lots:
                self._deal(sums[cycle], values, among)
            else:
                sums[cycle] += values.sum(-1, keepdims=True)

    def _deal(self, sums: Array, values: Array, among: range) -> None:
        """A group's size is a power of two, so its rows never run past the last lot."""
        lot = among.start % self.lots
        for first in range(0, len(among), self.lots):
            row = values[..., first : first + self.lots]
            sums[..., lot : lot + row.shape[-1]] += row

    def settled(self, nodes: Iterable[Node]) -> set[int]:
        """The ids of those that no further individual can change."""
        seen = (
            node for node in nodes if isinstance(node.op, ops.Anyone) and node.id in self._found
        )
        return {node.id for node in seen if self._found[node.id].all()}

    def by_lot(self, node: Node, rank: int) -> Array:
        """The sums of a mean, or of a trace, with the lots along one more axis."""
        if isinstance(node.op, ops.Mean):
            return self._found[node.id]
        sums = self._by_cycle[node.id]
        if isinstance(node.op, ops.RunningTotal):
            return running_total(sums, [*shape(node.axes, rank), self.lots])
        return np.concatenate(sums or [np.zeros([*shape(node.axes, rank), 1])], CYCLE.position)

    def value(self, node: Node, rank: int) -> Array:
        if isinstance(node.op, ops.Greatest | ops.Anyone):
            return self._found.get(node.id, np.zeros(shape(node.axes, rank))).astype(float)
        return self.by_lot(node, rank).sum(-1) / self.count
