"""Whether a spec with no `people` seems to multiply its payoffs by a population itself.

That is a guess, so all that follows from it is that reports do not say "per person".
"""

from collections.abc import Iterable, Sequence

import numpy as np

from modelspec import ir
from modelspec.depth import inputs_first
from modelspec.functions.kinds import HEALTH_DIRECTION
from modelspec.program import Node, Program, ops
from modelspec.program.shapes import alternatives, operation

_MANY_IN_HEALTH = 1_000  # more than the years or the days in any one person's payoff
_MANY_COUNTED = 10_000  # more than one person's visits or doses


def pays_for_many(spec: ir.Spec, program: Program) -> bool:
    """Whether a payoff of health has a large factor, or any payoff a large `count` as one."""
    flows = [flow for strategy in program.strategies for flow in strategy.flows]
    health = (f.written for f in flows if spec.outcomes[f.outcome].kind.name in HEALTH_DIRECTION)
    counts = (n for n in _factors(flow.written for flow in flows) if n.kind.name == "count")
    return _largest(health) >= _MANY_IN_HEALTH or _largest(counts) >= _MANY_COUNTED


def _factors(roots: Iterable[Node]) -> list[Node]:
    """Not those in a quotient, which may be what makes an amount one per person."""

    def within(node: Node) -> Sequence[Node]:
        return node.inputs if operation(node) == "*" else alternatives(node)

    return inputs_first(roots, within, id)


def _largest(roots: Iterable[Node]) -> float:
    """The largest number, written or read from a table, among their factors."""
    operations = [node.op for node in _factors(roots)]
    values = [op.values for op in operations if isinstance(op, ops.Constant)]
    values += [np.array(op.value) for op in operations if isinstance(op, ops.Number)]
    return max((x[np.isfinite(x)].max(initial=0) for x in values), default=0)
