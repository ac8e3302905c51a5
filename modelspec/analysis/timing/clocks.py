"""Which values are arithmetic on a clock, and which of those rise or fall in a straight line."""

from dataclasses import dataclass, replace

from modelspec.analysis.timing.formulas import Formulas
from modelspec.functions.operators import COMPARISONS
from modelspec.program import Node, ops
from modelspec.program.shapes import follows_clock, is_wrapper, operation

ROUNDINGS = ("floor", "ceil", "round")


@dataclass(frozen=True)
class Line:
    """A value that is `first` in the first cycle, and rises by `step` in each."""

    first: float
    step: float
    cycle_length: float
    is_rounded: bool = False  # so that it follows the line only roughly

    @property
    def per_year(self) -> float:
        return self.step / self.cycle_length

    def times(self, factor: float) -> "Line":
        return replace(self, first=self.first * factor, step=self.step * factor)


class Clocks:
    def __init__(self, formulas: Formulas) -> None:
        self.formulas = formulas
        # Such as `time ^ 2`. A value that a clock only chooses or looks up is not among them.
        self.computed: set[Node] = set()
        self.lines: dict[Node, Line] = {}
        for node in filter(follows_clock, formulas.nodes):
            if self._is_computed(node):
                self.computed.add(node)
                if line := self._line(node):
                    self.lines[node] = line

    def _is_computed(self, node: Node) -> bool:
        if isinstance(node.op, ops.Cycles | ops.Slots):
            return True
        if isinstance(node.op, ops.Held | ops.Carried):
            return node in self.formulas.clocked
        if operation(node) in COMPARISONS or operation(node).endswith("_prob"):
            return False
        if node.kind.is_curve or isinstance(node.op, ops.CurveReading):
            return False
        chosen = {ops.Choose: node.inputs[1:], ops.Take: node.inputs[:1]}
        return not self.computed.isdisjoint(chosen.get(type(node.op), node.inputs))

    def _line(self, node: Node) -> Line | None:
        if length := self.formulas.counted_length(node):
            return Line(1, 1, length)
        name, first = operation(node), self.lines.get(node.inputs[0])
        if name in ("+", "-", "total"):
            return self._sum(node.inputs, -1 if name == "-" else 1)
        if name in ("*", "/"):
            a, b = node.inputs if first or name == "/" else node.inputs[::-1]
            line, factor = self.lines.get(a), self.formulas.constant(b)
            return line.times(factor if name == "*" else 1 / factor) if line and factor else None
        if first and name == "NEGATIVE":
            return first.times(-1)
        if first and name in ROUNDINGS:
            return replace(first, is_rounded=True)
        return first if is_wrapper(node) else None

    def _sum(self, terms: tuple[Node, ...], later_sign: int) -> Line | None:
        lines, offset = [], 0.0
        for i, term in enumerate(terms):
            sign = later_sign if i else 1
            if term in self.lines:
                lines.append(self.lines[term].times(sign))
            elif (value := self.formulas.constant(term)) is None:
                return None
            else:
                offset += sign * value
        return replace(lines[0], first=lines[0].first + offset) if len(lines) == 1 else None
