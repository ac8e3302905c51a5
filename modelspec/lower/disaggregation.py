"""Each outcome's flows, summed by strategy, state and category, and cut into years."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from modelspec import ir
from modelspec.arrays import Dimension
from modelspec.lower.accrual import Accruals, Window
from modelspec.lower.context import Lowering
from modelspec.lower.models.strategies import lower_strategies
from modelspec.lower.scope import ReadContext
from modelspec.program import Node
from modelspec.program.groupings import mean_of_sum

# All the years are computed at once, along a dimension that no spec can name.
YEARS = "elapsed year"
_NEVER = 1e100  # a time after all others, which arithmetic can still be done with


class Cell(NamedTuple):
    outcome: str
    strategy: str
    state: str | None
    category: str


def lower_cells(ctx: Lowering, years: int, discounted: bool) -> dict[Cell, Node]:
    """The cells that some flow adds to. With over one year they vary by `YEARS`, and the last year
    has all the time that is left."""
    graph, window, parts = ctx.graph, _each_year(ctx, years), defaultdict(list)
    for i, strategy in enumerate(lower_strategies(ctx, discounted)):
        accruals = Accruals(ctx, strategy, ReadContext(i, discounted=discounted))
        for flow in strategy.flows:
            cell = Cell(flow.outcome, strategy.name, flow.state, flow.category or ir.OTHER)
            parts[cell].append(accruals.within(flow, window))
    return {cell: mean_of_sum(graph, own) for cell, own in parts.items()}


def _each_year(ctx: Lowering, years: int) -> Window:
    if years == 1:
        return Window()
    graph, span = ctx.graph, ctx.spec.header.span
    axis = graph.axis(Dimension(YEARS, tuple(map(str, range(1, years + 1)))))
    ends = np.append(np.arange(1, years), _NEVER)
    return Window(graph.indices(axis, span), graph.array(ends, [axis], span))
