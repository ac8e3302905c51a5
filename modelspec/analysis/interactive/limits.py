"""Refuses what a page could not run or carry, when the page is written."""

import math

from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.sizes import cells
from modelspec.diagnostics import Code, error, grouped, phrase
from modelspec.program import Node, Program, ops
from modelspec.program.axes import SLOT, STEP
from modelspec.program.reach import parameters_behind, upstream

MOST_CELLS = 20_000_000  # a page holds every cycle and every slot at once
MOST_DRAWN = 2_000_000  # numbers, which take about 20 MB


def refuse_large(run: Run) -> None:
    """`run` is the engine's base case."""
    nodes = upstream(run.program.nodes)
    cycles = (node for node in nodes if isinstance(node.op, ops.Cycles))
    counts = {node.id: int(run.value(node.inputs[0]).max()) for node in cycles}
    most = max(counts.values(), default=0)

    def size(node: Node) -> int:
        if node.kind.is_curve:
            return 0
        if node.timeline is None:
            is_table = STEP in node.axes and SLOT not in node.axes
            return run.value(node).size if is_table else cells(node, most + 1)
        tables = (x for x in node.inputs if STEP in x.axes & node.axes and not x.by_cycle)
        steps = max((run.value(table).shape[STEP.position] for table in tables), default=1)
        return counts[node.timeline] * cells(node, counts[node.timeline] + 1, steps)

    sizes = {node: size(node) for node in nodes}
    if (whole := sum(sizes.values())) > MOST_CELLS:
        largest = max(sizes, key=sizes.__getitem__)
        message = phrase(
            "a page would hold {size} numbers to run this model, and the limit is {most}",
            size=grouped(whole),
            most=grouped(MOST_CELLS),
        )
        hint = phrase("use longer cycles, or fewer labels")
        if SLOT in largest.axes:
            hint = phrase("use longer cycles, since a page keeps every value of `state_time` apart")
        raise error(Code.NO_PAGE, largest.span, message, hint)


def fitted_means(program: Program) -> dict[int, Array]:
    """A page carries the mean of a fitted distribution, and cannot search for another."""
    nodes = [node for node in program.nodes if isinstance(node.op, ops.FittedMean)]
    for node in (node for node in nodes if node.by_cycle or parameters_behind(node)):
        message = phrase("a page cannot fit this distribution to an interval that can change")
        hint = phrase("write the parameter's base value before the `~`")
        raise error(Code.NO_PAGE, node.span, message, hint)
    frame = Frame(program)
    return {node.id: frame.value(node) for node in nodes}


def refuse_many_draws(count: int, elements: int) -> None:
    if count * elements > MOST_DRAWN:
        message = phrase(
            "{count} draws give {size} numbers, and a page carries at most {most}",
            count=grouped(count),
            size=grouped(count * elements),
            most=grouped(MOST_DRAWN),
        )
        fewer = math.floor(MOST_DRAWN / elements)
        hint = phrase("write `--draws {fewer}`", fewer=fewer if fewer > 1 else 0)
        raise error(Code.NO_PAGE, None, message, hint)
