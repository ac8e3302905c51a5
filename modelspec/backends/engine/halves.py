"""What a run would have given with half of its individuals, for many different halves.

A half's result differs from the whole's about as much as the whole's does from the truth, so the
differences give the Monte Carlo error (balanced repeated replication). Every run of a Program has the
same halves. Any statistic of many runs, such as a chance of being best, can therefore be worked out
again for each half, and unlike the jackknife this also serves one that moves in steps.
"""

from collections.abc import Sequence

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.lots import (
    error_from_variance,
    has_lots,
    lot_sizes,
    noisy_nodes,
    result_inputs,
)
from modelspec.backends.engine.run import Run, arranged
from modelspec.program import Node

_GROUPS = 256
HALVES = _GROUPS - 1  # which give an error to within about 5%


class Halves(Frame):
    """Of a base run, or of a batch if it is given the halves of the `base`. Each draw's halves lie
    side by side along the axis of draws."""

    def __init__(self, run: Run, nodes: Sequence[Node], base: "Halves | None" = None) -> None:
        super().__init__(run.program)
        assert run.program.individuals and (base is None) == (run.base is None)
        self.run, self.base, self.count = run, base, run.program.individuals.count
        self._roots = list(map(run.plan.factored.node, nodes))
        self._noisy = noisy_nodes(self._roots)
        self._nodes = nodes

    @np.errstate(all="ignore")
    def by_draw(self) -> list[Array]:
        """For each node, an array by its dimensions, then by draw, and last by half."""
        found = []
        for node, root in zip(self._nodes, self._roots, strict=True):
            values = arranged(node, self.value(root))
            values = np.broadcast_to(values, (*values.shape[:-1], self.run.size * HALVES))
            found.append(values.reshape(*values.shape[:-1], self.run.size, HALVES))
        return found

    def needs(self, node: Node) -> Sequence[Node]:
        return result_inputs(node) if node.id in self._noisy and self._is_own(node) else ()

    def _is_own(self, node: Node) -> bool:
        return not self.base or node.id in self.run.plan.own

    def compute(self, node: Node) -> Array:
        if node.id not in self._noisy:
            values = self.run.value(node)
            return values if values.shape[-1] == 1 else values.repeat(HALVES, -1)
        if self.base and not self._is_own(node):
            return np.tile(self.base.value(node), self.run.size)
        if not has_lots(node):
            return super().compute(node)
        means = _in_halves(self.run.sums_by_lot(node)) / _in_halves(lot_sizes(self.count))
        means = np.broadcast_to(means, (*means.shape[:-2], self.run.size, HALVES))
        return means.reshape(*means.shape[:-2], -1)


def _in_halves(by_lot: Array) -> Array:
    """Twice the sum of each half. The lots are dealt into groups, and each row of a Hadamard matrix
    chooses half of those. Its transform is written out, so that every machine rounds alike."""
    sums = np.zeros((*by_lot.shape[:-1], _GROUPS))
    for first in range(0, by_lot.shape[-1], _GROUPS):
        row = by_lot[..., first : first + _GROUPS]
        sums[..., : row.shape[-1]] += row
    for _ in range(HALVES.bit_length()):
        even, odd = sums[..., ::2], sums[..., 1::2]
        sums = np.concatenate([even + odd, even - odd], -1)
    return sums[..., :1] + sums[..., 1:]


@np.errstate(all="ignore")
def error_of(value: Array, halves: Array) -> Array:
    """The Monte Carlo error of any statistic, from its value in each half along the last axis."""
    return error_from_variance(np.square(halves - value[..., None]).mean(-1), value)
