"""What the two ways of finding Monte Carlo errors share. Both work a result out again from some lots."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.individuals.tallies import LOTS
from modelspec.depth import inputs_first
from modelspec.program import Node, ops
from modelspec.program.reach import downstream

# An error below this part of its value comes from the arithmetic, and not from chance.
_ROUNDING = 1e-9


def lot_sizes(count: int) -> Array:
    lots = min(count, LOTS)
    return count // lots + (np.arange(lots) < count % lots)


def has_lots(node: Node) -> bool:
    """Whether it is a mean of individuals, whose sums are kept by lot."""
    is_running = isinstance(node.op, ops.RunningTotal) and node.inputs[0].individual
    return is_running or isinstance(node.op, ops.Mean)


def result_inputs(node: Node) -> Sequence[Node]:
    """Its inputs, unless it gathers cycles or individuals."""
    return () if isinstance(node.op, ops.Fold | ops.OfEveryone) else node.inputs


def noisy_nodes(roots: Iterable[Node]) -> dict[int, Node]:
    """By id, the means that the roots read, and all that lies between those and the roots."""
    nodes = inputs_first(roots, result_inputs, attrgetter("id"))
    noisy = downstream(nodes, [node.id for node in nodes if has_lots(node)])
    return {node.id: node for node in nodes if node.id in noisy}


@np.errstate(all="ignore")
def error_from_variance(variance: Array, value: Array) -> Array:
    """It is NaN if some lots leave the value undefined, and 0 if they differ only by rounding."""
    found = np.sqrt(variance)
    is_exact = found <= _ROUNDING * np.abs(value)
    return np.where(is_exact, 0.0, np.where(np.isfinite(found), found, np.nan))
