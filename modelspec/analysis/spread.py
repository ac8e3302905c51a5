"""How far a value differs between simulated individuals."""

from dataclasses import replace

from modelspec.arrays import Array
from modelspec.backends.engine import run_base_case
from modelspec.functions.primitives import Primitive
from modelspec.program import GraphBuilder, Node, Program

_ENOUGH = 200  # to show the size of a value, though not its extremes


def ends(program: Program, node: Node) -> tuple[Array, Array]:
    """The least and the greatest, among the first individuals, of a value that follows no clock."""
    assert program.individuals
    graph, count = GraphBuilder.extending(program), min(program.individuals.count, _ENOUGH)
    low, high = graph.greatest(graph.apply(Primitive.NEGATIVE, node)), graph.greatest(node)
    few = replace(program, individuals=replace(program.individuals, count=count))
    run = run_base_case(few.with_only([low, high], graph.texts), ())
    return -run.value(low), run.value(high)
