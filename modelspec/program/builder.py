"""Makes the nodes of a Program, and gives the same id to those that must be equal."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from modelspec.arrays import Array, Dimension
from modelspec.diagnostics import Code, Span, error, grouped, listed, phrase
from modelspec.functions import ELEMENTWISE
from modelspec.functions.frontier import STATUSES
from modelspec.functions.primitives import Primitive
from modelspec.program import ops
from modelspec.program.axes import CYCLE, FIRST_DIMENSION, SLOT, STEP, YEAR, Axis
from modelspec.program.faults import Fault, fault
from modelspec.program.kinds import UNKNOWN, Kind
from modelspec.program.nodes import Node
from modelspec.program.program import Program

MAX_STEPS = 500_000
MAX_CELLS, MAX_HELD = 50_000_000, 500_000_000  # in one value, and in all

# The operations whose value is the population's, even if their input is an individual's.
GATHERING = (ops.OfEveryone, ops.History, ops.RunningTotal)

_NO_AXES = frozenset[Axis]()
_ARITHMETIC = {"+": Primitive.ADD, "-": Primitive.SUBTRACT, "*": Primitive.MULTIPLY}
_OPERATOR_FAULTS = {"/": fault(Code.DIVISION, "division"), "^": fault(Code.NO_VALUE, "power")}


class TooLarge(Exception):
    """Stops lowering at once. Its argument is a ModelError, which would only be noted if raised."""


class GraphBuilder:
    def __init__(
        self,
        dimensions: Sequence[str],
        span: Span,
        base: Program | None = None,
        *,
        editable: bool = False,
    ) -> None:
        """An `editable` Program is for readers who change its inputs where it cannot be lowered
        again. Nothing in it is settled or shortened by a parameter's value, and it keeps more names.
        """
        self.editable = editable
        self.dimensions, self.rank = tuple(dimensions), FIRST_DIMENSION + len(dimensions) + 1
        # The statuses come first among the texts, so that their indices are their own numbers.
        self.texts = list(base.texts if base else STATUSES)
        self._codes = {text: i for i, text in enumerate(self.texts)}
        self._axes: dict[Dimension, Axis] = {}
        self._constants: dict[object, ops.Constant] = {}
        self._ids = {_key(node.op, node.inputs): node.id for node in (base.nodes if base else ())}
        self._next_id = max(self._ids.values(), default=-1) + 1
        self._steps = self._held = 0
        self.zero, self.one = (self.number(n, span) for n in (0, 1))

    @classmethod
    def extending(cls, program: Program) -> Self:
        """A builder whose nodes can be added to a copy of the Program."""
        return cls(program.dimensions, program.span, program)

    def axis(self, dimension: Dimension) -> Axis:
        if dimension not in self._axes:
            position = FIRST_DIMENSION + sorted(self.dimensions).index(dimension.name)
            self._axes[dimension] = Axis(dimension, position, self.dimensions.index(dimension.name))
        return self._axes[dimension]

    def code(self, text: str) -> int:
        """The number that stands for a text."""
        if text not in self._codes:
            self._codes[text] = len(self.texts)
            self.texts.append(text)
        return self._codes[text]

    def node(
        self,
        op: ops.Op,
        inputs: Sequence[Node],
        span: Span,
        kind: Kind = UNKNOWN,
        fault: Fault | None = None,
        axes: Iterable[Axis] | None = None,
    ) -> Node:
        """A new use of an operation. Its axes are those of all its inputs, unless they are given."""
        joined, timeline, drawn, key = _NO_AXES, None, False, _key(op, inputs)
        individual = isinstance(op, (ops.Random, ops.Held))
        for source in inputs:  # in one pass, since lowering spends more time here than anywhere
            if not source.axes <= joined:
                joined = joined | source.axes
            timeline = source.timeline if timeline is None else timeline
            drawn, individual = drawn or source.drawn, individual or source.individual
        own = joined if axes is None else frozenset(axes)
        self.check_size(own, span)
        self.count_step(span)
        if (number := self._ids.setdefault(key, self._next_id)) == self._next_id:
            self._next_id += 1
            if timeline is None:
                self._count_cells(own, span)
        if isinstance(op, (ops.Cycles, ops.Fold, ops.OfEveryone)):
            timeline = number if isinstance(op, ops.Cycles) else None
        drawn = drawn and not isinstance(op, ops.Undrawn)
        individual = individual and not isinstance(op, GATHERING)
        return Node(number, op, tuple(inputs), own, span, kind, fault, timeline, drawn, individual)

    # Limits

    def count_step(self, span: Span) -> None:
        """Count one step of lowering, which a short spec could otherwise make endless."""
        self._steps += 1
        check_steps(self._steps, span)

    def _count_cells(self, axes: frozenset[Axis], span: Span) -> None:
        self._held += math.prod(len(axis.labels) for axis in axes)
        if self._held > MAX_HELD:
            message = phrase(
                "the model's values have over {most} elements in all", most=grouped(MAX_HELD)
            )
            raise TooLarge(error(Code.LIMIT, span, message, phrase("sum over a dimension sooner")))

    def check_size(self, axes: frozenset[Axis], span: Span) -> None:
        """Refuse axes that one array cannot have together."""
        if len(axes) < 2:
            return
        if STEP in axes and YEAR in axes:
            message = phrase(
                "a discount rate cannot be worked out from this curve anew for each year"
            )
            raise error(Code.LIMIT, span, message, phrase("read the curve at one time"))
        for a, b in ((a, b) for a in axes for b in axes if a.name == b.name and id(a) < id(b)):
            first, second = sorted(listed(f'"{x}"' for x in axis.labels) for axis in (a, b))
            message = phrase(
                "the two sides have different bands of `{name}`: {first}; against {second}",
                name=a.name,
                first=first,
                second=second,
            )
            hint = phrase(
                "give one table its own dimension, and look it up: `t.x[band: age.lower]`"
            )
            raise error(Code.BANDS, span, message, hint)
        if (cells := math.prod(len(axis.labels) for axis in axes)) > MAX_CELLS:
            names = listed(sorted(axis.name for axis in axes))
            message = phrase(
                "this has {cells} elements by {names}, and the limit is {most}",
                cells=grouped(cells),
                names=names,
                most=grouped(MAX_CELLS),
            )
            hint = phrase("sum over a dimension sooner, or use fewer labels")
            raise error(Code.LIMIT, span, message, hint)

    # Constants

    def number(self, value: float, span: Span, kind: Kind = UNKNOWN) -> Node:
        return self.node(ops.Number(float(value)), (), span, kind)

    def array(
        self,
        values: Sequence[float] | Array,
        axes: Sequence[Axis],
        span: Span,
        kind: Kind = UNKNOWN,
        fault: Fault | None = None,
        column: ops.Column | None = None,
    ) -> Node:
        """A constant, from flat values in the order of `axes`."""
        grid = np.asarray(values, dtype=float).reshape([len(axis.labels) for axis in axes])
        if (key := (column or grid.tobytes(), *axes)) not in self._constants:
            ordered = grid.transpose(np.argsort([axis.position for axis in axes]))
            self._constants[key] = ops.Constant(ordered.reshape(shape(axes, self.rank)), column)
        return self.node(self._constants[key], (), span, kind, fault, axes)

    def indices(self, axis: Axis, span: Span, kind: Kind = UNKNOWN) -> Node:
        """0, 1, 2, ... along an axis."""
        return self.array(np.arange(len(axis.labels)), [axis], span, kind)

    # Element by element

    def apply(self, primitive: Primitive, *inputs: Node) -> Node:
        return self.node(ops.Apply(primitive), inputs, inputs[0].span)

    def call(
        self, function: str, *inputs: Node, span: Span | None = None, fault: Fault | None = None
    ) -> Node:
        assert function in ELEMENTWISE
        return self.node(ops.Call(function), inputs, span or inputs[0].span, fault=fault)

    def operate(self, a: Node, operator: str, b: Node | float, span: Span | None = None) -> Node:
        """One of the language's operators of arithmetic or comparison."""
        second = b if isinstance(b, Node) else self.number(b, a.span)
        if operator in _ARITHMETIC:
            return self.node(ops.Apply(_ARITHMETIC[operator]), (a, second), span or a.span)
        return self.call(operator, a, second, span=span, fault=_OPERATOR_FAULTS.get(operator))

    def product(self, *factors: Node) -> Node:
        result, *others = [node for node in factors if node.id != self.one.id] or [self.one]
        for factor in others:
            result = self.operate(result, "*", factor)
        return result

    def total(self, *terms: Node) -> Node:
        kept = [node for node in terms if node.id != self.zero.id] or [self.zero]
        return kept[0] if len(kept) == 1 else self.call("total", *kept)

    def choose(self, test: Node, then: Node, otherwise: Node) -> Node:
        return self.node(ops.Choose(), (test, then, otherwise), test.span)

    def between(self, node: Node, bounds: tuple[float, float], fault: Fault, span: Span) -> Node:
        """The value, with this fault where it is out of bounds."""
        op = ops.Call("between", (float(bounds[0]), float(bounds[1])))
        return self.node(op, [node], span, node.kind, fault)

    def zero_faults(self, node: Node) -> Node:
        return node if is_valid_constant(node) else self.node(ops.ZeroFaults(), [node], node.span)

    # Along axes

    def spread(self, node: Node, axes: Iterable[Axis]) -> Node:
        """The same values at every label of these axes."""
        for axis in sorted(set(axes) - node.axes, key=lambda axis: axis.position):
            zeros = self.array(np.zeros(len(axis.labels)), [axis], node.span)
            node = replace(self.operate(node, "+", zeros), kind=node.kind)
        return node

    def take(self, source: Node, indices: dict[Axis, Node], span: Span) -> Node:
        axes = (source.axes - indices.keys()).union(*(index.axes for index in indices.values()))
        op = ops.Take(tuple(axis.position for axis in indices))
        return self.node(op, (source, *indices.values()), span, source.kind, axes=axes)

    def element(self, source: Node, axis: Axis, index: int) -> Node:
        """The element at `index`, or the value itself if it does not vary along the axis."""
        if axis not in source.axes:
            return source
        return self.take(source, {axis: self.number(index, source.span)}, source.span)

    def stack(self, axis: Axis, entries: Sequence[Node], span: Span, kind: Kind) -> Node:
        inputs = [self.element(entry, axis, i) for i, entry in enumerate(entries)]
        axes = frozenset([axis]).union(*(node.axes for node in inputs))
        return self.node(ops.Stack(axis.position), inputs, span, kind, axes=axes)

    def reduce(self, function: str, node: Node, axes: Iterable[Axis]) -> Node:
        """The `sum`, `min` or `max` over those of the axes that the value has."""
        for axis in sorted(node.axes.intersection(axes), key=lambda axis: -axis.position):
            op = ops.Along(function, axis.position)
            node = self.node(op, [node], node.span, node.kind, axes=node.axes - {axis})
        return node

    def over_cycles(self, *factors: Node) -> Node:
        """The product of the factors, summed over all cycles and tunnel slots."""
        kept = [node for node in factors if node.id != self.one.id]
        axes = frozenset().union(*(node.axes for node in kept)) - {CYCLE, SLOT}
        return self.node(ops.Total(), kept, factors[-1].span, axes=axes)

    # Over individuals

    def mean(self, node: Node) -> Node:
        """The population's value. That of a cohort is itself."""
        return self._of_everyone(ops.Mean(), node)

    def greatest(self, node: Node) -> Node:
        return self._of_everyone(ops.Greatest(), node)

    def anyone(self, test: Node) -> Node:
        """Whether a test of 0 or 1 ever holds."""
        return self._of_everyone(ops.Anyone(), test)

    def _of_everyone(self, op: ops.OfEveryone, node: Node) -> Node:
        if not node.individual:
            return node
        assert isinstance(op, ops.Anyone) or not node.by_cycle
        return self.node(op, [node], node.span, node.kind, axes=node.axes - {CYCLE})


def _key(op: ops.Op, inputs: Sequence[Node]) -> tuple[object, ...]:
    return op, *[node.id for node in inputs]


def shape(axes: Iterable[Axis], rank: int) -> list[int]:
    lengths = {axis.position: len(axis.labels) for axis in axes}
    return [lengths.get(position, 1) for position in range(rank)]


def is_valid_constant(node: Node) -> bool:
    return isinstance(node.op, ops.Number | ops.Constant) and not node.fault


def check_steps(steps: int, span: Span) -> None:
    if steps > MAX_STEPS:
        message = phrase(
            "the model takes more than {most} steps to expand", most=grouped(MAX_STEPS)
        )
        hint = phrase("look for functions or trees that use one another many times over")
        raise TooLarge(error(Code.LIMIT, span, message, hint))
