"""The Monte Carlo error of any result of simulated individuals.

The result is worked out again with each lot of individuals left out in turn, and the error comes from
how much it moves. That serves any smooth formula of the means, and keeps their correlations, so an
increment gains from the random numbers that strategies share. For a plain mean it is the standard
deviation over the square root of the number of individuals.
"""

from collections.abc import Sequence

import numpy as np

from modelspec.arrays import Array, LabelledArray
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.individuals.tallies import LOTS
from modelspec.backends.engine.run import Run, arranged
from modelspec.depth import inputs_first
from modelspec.program import Node, ops
from modelspec.program.reach import downstream

_CELLS = 2_000_000  # in one value
_ROUNDING = (
    1e-9  # an error below this part of its value comes from the arithmetic, and not from chance
)


class Jackknife:
    """Of a base run of a Program that has individuals."""

    def __init__(self, run: Run) -> None:
        assert run.program.individuals and run.base is None
        self.run, self.count = run, run.program.individuals.count
        lots = min(self.count, LOTS)
        self.sizes = self.count // lots + (np.arange(lots) < self.count % lots)

    def error(self, node: Node) -> LabelledArray:
        """It is 0 where chance plays no part, and NaN where the value is, or could be, undefined."""
        return LabelledArray(
            self.spread(self.run.by_draw(node)[..., 0], self.left_out(node)), node.labels
        )

    def spread(self, value: Array, left_out: Array) -> Array:
        """The error of any statistic. `left_out` has its value without each lot, along the last axis."""
        weights = (self.count - self.sizes) ** 2 / (self.sizes * self.count * (len(self.sizes) - 1))
        with np.errstate(all="ignore"):
            found = np.sqrt((left_out - value[..., None]) ** 2 @ weights)
            return np.where(
                found <= _ROUNDING * np.abs(value), 0.0, np.where(np.isfinite(found), found, np.nan)
            )

    def left_out(self, node: Node) -> Array:
        """With an axis for each of the node's dimensions, and last one for the lot that is left out."""
        root = self.run.plan.factored.node(node)
        nodes = inputs_first([root], _between_results, lambda node: node.id)
        varying = downstream(nodes, [node.id for node in nodes if _has_lots(node)])
        widths = (self.run.value(own).size for own in nodes if own.id in varying)
        step, parts = max(_CELLS // max(widths, default=1), 1), []
        for first in range(0, len(self.sizes), step):
            frame = _LeftOut(self, varying, slice(first, first + step))
            with np.errstate(all="ignore"):
                found = arranged(node, frame.value(root))
            parts.append(np.broadcast_to(found, (*found.shape[:-1], len(self.sizes[frame.lots]))))
        return np.concatenate(parts, -1)


def _has_lots(node: Node) -> bool:
    is_running = isinstance(node.op, ops.RunningTotal) and node.inputs[0].individual
    return is_running or isinstance(node.op, ops.Mean)


def _between_results(node: Node) -> Sequence[Node]:
    return () if isinstance(node.op, ops.Fold | ops.OfEveryone) else node.inputs


class _LeftOut(Frame):
    """The lots lie along the axis of draws."""

    def __init__(self, owner: Jackknife, varying: set[int], lots: slice) -> None:
        super().__init__(owner.run.program)
        self.owner, self.varying, self.lots = owner, varying, lots

    def needs(self, node: Node) -> Sequence[Node]:
        return _between_results(node) if node.id in self.varying else ()

    def compute(self, node: Node) -> Array:
        owner = self.owner
        if node.id not in self.varying:
            return owner.run.value(node)
        if not _has_lots(node):
            return super().compute(node)
        sums = owner.run.sums_by_lot(node)[..., 0, :]
        others = sums.sum(-1, keepdims=True) - sums[..., self.lots]
        return others / (owner.count - owner.sizes[self.lots])
