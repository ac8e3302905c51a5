"""The Monte Carlo error of any result of simulated individuals.

The result is worked out again with each lot of individuals left out in turn, and the error comes from
how much it moves. That serves any smooth formula of the means, and keeps their correlations, so an
increment gains from the random numbers that strategies share. For a plain mean it is the standard
deviation over the square root of the number of individuals.
"""

from collections.abc import Collection, Sequence

import numpy as np

from modelspec.arrays import Array, LabelledArray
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

_CELLS = 2_000_000  # in one value


class Jackknife:
    """Of a base run of a Program that has individuals."""

    def __init__(self, run: Run) -> None:
        assert run.program.individuals and run.base is None
        self.run, self.count = run, run.program.individuals.count
        self.sizes = sizes = lot_sizes(self.count)
        # How far a result moves without a lot, times this, is what that lot adds to its error.
        self.weights = (self.count - sizes) / np.sqrt(sizes * self.count * (len(sizes) - 1.0))

    def error(self, node: Node) -> LabelledArray:
        """It is 0 where chance plays no part, and NaN where the value is, or could be, undefined."""
        return LabelledArray(
            self.spread(self.run.by_draw(node)[..., 0], self.left_out(node)), node.labels
        )

    def spread(self, value: Array, left_out: Array) -> Array:
        """The error of any statistic. `left_out` has its value without each lot, along the last axis."""
        with np.errstate(all="ignore"):
            return error_from_variance((left_out - value[..., None]) ** 2 @ self.weights**2, value)

    def left_out(self, node: Node) -> Array:
        """With an axis for each of the node's dimensions, and last one for the lot that is left out."""
        root = self.run.plan.factored.node(node)
        varying = noisy_nodes([root])
        widths = (self.run.value(own).size for own in varying.values())
        step, parts = max(_CELLS // max(widths, default=1), 1), []
        for first in range(0, len(self.sizes), step):
            frame = _LeftOut(self, varying, slice(first, first + step))
            with np.errstate(all="ignore"):
                found = arranged(node, frame.value(root))
            parts.append(np.broadcast_to(found, (*found.shape[:-1], len(self.sizes[frame.lots]))))
        return np.concatenate(parts, -1)


class _LeftOut(Frame):
    """The lots lie along the axis of draws."""

    def __init__(self, owner: Jackknife, varying: Collection[int], lots: slice) -> None:
        super().__init__(owner.run.program)
        self.owner, self.varying, self.lots = owner, varying, lots

    def needs(self, node: Node) -> Sequence[Node]:
        return result_inputs(node) if node.id in self.varying else ()

    def compute(self, node: Node) -> Array:
        owner = self.owner
        if node.id not in self.varying:
            return owner.run.value(node)
        if not has_lots(node):
            return super().compute(node)
        sums = owner.run.sums_by_lot(node)[..., 0, :]
        others = sums.sum(-1, keepdims=True) - sums[..., self.lots]
        return others / (owner.count - owner.sizes[self.lots])
