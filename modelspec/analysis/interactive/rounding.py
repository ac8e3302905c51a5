"""The engine's results, and how far rounding alone may take another back end from them."""

from dataclasses import dataclass

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.depth import inputs_first
from modelspec.program import Node, ops
from modelspec.program.shapes import alternatives, operands, operation

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Expected:
    values: Array  # with all the Program's axes. Text is its code in the engine's Program
    texts: tuple[str, ...]
    slack: float  # besides a relative error, for a result that is the difference of larger numbers


def expected_results(run: Run) -> dict[str, Expected]:
    def read(node: Node) -> list[Node]:
        return [] if isinstance(node.op, ops.Fold) else list(operands(node))

    outputs, sizes = run.program.outputs, dict[int, float]()
    for node in inputs_first(outputs.values(), read, lambda node: node.id):
        sizes[node.id] = _size(node, run, [sizes[source.id] for source in read(node)])
    return {
        name: Expected(run.value(node), run.program.texts, _ROUNDING * sizes[node.id])
        for name, node in outputs.items()
    }


def _size(node: Node, run: Run, inputs: list[float]) -> float:
    """How large the value would be if none of its terms cancelled."""
    if operation(node) == "*":
        return inputs[0] * inputs[1]
    if operation(node) == "/":
        divisors = _magnitudes(run.value(node.inputs[1]))
        return inputs[0] / divisors[divisors > 0].min(initial=np.inf)
    own = float(_magnitudes(run.value(node)).max(initial=0))
    return max([own, *(inputs if alternatives(node) else ())])


def _magnitudes(values: Array) -> Array:
    return np.abs(values[np.isfinite(values)])
