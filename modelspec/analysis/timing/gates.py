"""Finds the tests of a clock, which confine a chance or a payoff to some of the cycles."""

from dataclasses import replace

from modelspec.analysis.timing.accrual import Accrual
from modelspec.analysis.timing.formulas import Formulas
from modelspec.functions.operators import COMPARISONS
from modelspec.program import Node, ops
from modelspec.program.shapes import is_wrapper, operation


class Gates:
    def __init__(self, formulas: Formulas) -> None:
        self.signs: dict[Node, str] = {}  # of comparison, for each test
        for node in (node for node in formulas.nodes if node in formulas.clocked):
            inner = [self.signs[source] for source in node.inputs if source in self.signs]
            if operation(node) in COMPARISONS and not inner:
                self.signs[node] = operation(node)
            elif inner and _is_logic(node):
                self.signs[node] = "==" if "==" in inner else inner[0]

    def confined(self, found: Accrual | None, test: Node, *, holds: bool = True) -> Accrual | None:
        """A value that counts only where the test `holds`, or else only where it does not."""
        if not found or test not in self.signs:
            return found
        if self.signs[test] == ("==" if holds else "!="):
            return None  # what happens in single cycles, such as screening, may be for any period
        return found.each(lambda period: replace(period, is_in_window=True))


def _is_logic(node: Node) -> bool:
    """Whether it passes a test on. Lowering writes `a and b` as `if a then b != 0 else 0`."""
    sides = node.inputs[1:] if isinstance(node.op, ops.Choose) else ()
    return is_wrapper(node) or any(operation(n) == "!=" for n in (node, *sides))
