"""How large a node's values are."""

import math

from modelspec.program import Node
from modelspec.program.axes import SLOT, STEP


def cells(node: Node, slots: int, steps: int = 1) -> int:
    """The number of a node's elements in one cycle and one draw."""
    lengths = {SLOT: slots, STEP: steps}
    return math.prod(lengths.get(axis, len(axis.labels)) for axis in node.axes)
