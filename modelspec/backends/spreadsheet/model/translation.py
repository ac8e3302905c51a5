"""Turns a Program's nodes into values, each when it is first asked for."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from modelspec.backends.spreadsheet.graph import arrays
from modelspec.backends.spreadsheet.graph.algebra import add, choose, multiply, number, numeric
from modelspec.backends.spreadsheet.graph.arrays import cell, position, take
from modelspec.backends.spreadsheet.graph.values import Axis, Title, Value
from modelspec.backends.spreadsheet.library import built_ins, lines
from modelspec.backends.spreadsheet.library.frontier import frontier
from modelspec.backends.spreadsheet.library.infinity import where_defined
from modelspec.backends.spreadsheet.library.primitives import PRIMITIVES, zero_faults
from modelspec.backends.spreadsheet.model import budgets
from modelspec.backends.spreadsheet.model.cohorts import Cohorts, over_cycles
from modelspec.backends.spreadsheet.model.constants import Constants, literal
from modelspec.backends.spreadsheet.model.inputs import Inputs
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, error, phrase
from modelspec.functions import fitting
from modelspec.functions.frontier import ICER_OF
from modelspec.program import Node, ops
from modelspec.program.axes import CYCLE, SLOT, STEP
from modelspec.program.choices import is_input, is_parameter
from modelspec.program.reach import computed_from, upstream


class Mode(NamedTuple):
    whole: bool = False  # at all labels, and not only at those that are chosen
    undrawn: bool = False  # as if no draw were chosen


USUAL, WHOLE = Mode(), Mode(whole=True)
_Key = tuple[Node, Mode]


class Translator:
    """Nodes are told apart by their use, and not by their id, so each run has its own columns.

    `checked_aside` are the checks that have cells of their own, and so are left out of formulas.
    `checked` are the nodes that any such cells read.
    """

    def __init__(
        self, inputs: Inputs, checked_aside: Collection[Node], checked: Iterable[Node]
    ) -> None:
        self.inputs, self.axes, self.program = inputs, inputs.axes, inputs.axes.program
        self._aside, self._constants = checked_aside, Constants(inputs)
        self.cohorts = Cohorts(self.axes)
        # What lays a model out says here which nodes it has made cells for, or wants them for.
        self.made: dict[Node, Callable[[], Value]] = {}
        self.made_by_id: dict[int, Value] = {}
        self.finishing: dict[Node, Callable[[Value], Value]] = {}
        self.finishing_by_id: dict[int, Callable[[Value], Value]] = {}
        self.unnamed: set[int] = set()  # the ids of the indicators that get their cells in that way

        self._done: dict[_Key, Value] = {}
        self._named: dict[tuple[Title, object], Value] = {}
        named = (node.op for node in self.program.nodes if isinstance(node.op, ops.Named))
        self._in_scenarios = {op.name for op in named if op.role == "in_use"}
        read = [*self.program.outputs.values(), *(r.value for r in self.program.requirements)]
        self.before_results = {node.id for node in upstream(checked)}  # so they read none
        self._unconditional = set(inputs_first(read, _sure_inputs, id))

    def __call__(self, node: Node, mode: Mode = USUAL) -> Value:
        wanted = self._key(node, mode)
        for key in inputs_first(
            [wanted], lambda k: () if k in self._done else self._reads(k), tuple
        ):
            if key not in self._done:
                value = self._translated(*key, [self._done[read] for read in self._reads(key)])
                self._done[key] = self._finished(key[0], value) if key[1] == USUAL else value
        return self._done[wanted]

    def _finished(self, node: Node, value: Value) -> Value:
        if finish := self.finishing_by_id.pop(node.id, None):
            value = self.made_by_id[node.id] = finish(value)
        return self.finishing[node](value) if node in self.finishing else value

    def replace(self, node: Node, value: Value) -> None:
        """From now on, this use of the node reads these cells."""
        self._done[node, USUAL] = value

    def label_axes(self, node: Node, mode: Mode = USUAL) -> list[Axis]:
        own = self.axes.labelled(node.dimensions)
        return own if mode.whole else [axis for axis in own if axis not in self.inputs.chosen]

    # What each node reads

    def _key(self, node: Node, mode: Mode) -> _Key:
        is_drawn = node.drawn and bool(self.inputs.drawn)
        return node, Mode(mode.whole and bool(self.inputs.labels), mode.undrawn and is_drawn)

    def _is_made(self, node: Node, mode: Mode) -> bool:
        return mode == USUAL and (node in self.made or node.id in self.made_by_id)

    def _reads(self, key: _Key) -> list[_Key]:
        node, mode = key
        op, whole = node.op, mode._replace(whole=True)
        if self._is_made(node, mode) or isinstance(
            op, ops.Occupancy | ops.Cycles | ops.Slots | ops.Steps
        ):
            return []
        if is_parameter(node, self.program) and self._key(node, whole) != key:
            return [self._key(node, whole)]
        if isinstance(op, ops.Undrawn):
            mode = mode._replace(undrawn=True)
        found = [self._key(source, mode) for source in computed_from(node)]
        if isinstance(op, ops.Take) and self._reads_any_label(node, op):
            found[0] = self._key(node.inputs[0], whole)
        if isinstance(op, ops.Named) and op.role == "param" and mode.undrawn:
            found.append(self._key(node, mode._replace(undrawn=False)))
        return found

    def _reads_any_label(self, node: Node, op: ops.Take) -> bool:
        """Whether it reads an input at another label than the chosen one."""
        source, chosen = node.inputs[0], self.inputs.chosen
        taken = self.axes.labelled(a for a in source.dimensions if a.position in op.positions)
        return any(axis in chosen for axis in taken) and is_input(source, self.program)

    # The operations

    def _translated(self, node: Node, mode: Mode, given: list[Value]) -> Value:
        if self._is_made(node, mode):
            return self.made[node]() if node in self.made else self.made_by_id[node.id]
        op, axes = node.op, self.axes
        if not isinstance(op, ops.Take | ops.Along | ops.Convolve | ops.RunningTotal):
            given = self._aligned(computed_from(node), given)
        match op:
            case ops.Number(value=value):
                return literal(node, value, self.program.texts)
            case ops.Constant():
                return self._picked(self._constants(node), mode)
            case ops.Apply(primitive=primitive):
                return numeric(
                    where_defined(PRIMITIVES[primitive](*given), primitive.name.lower(), given)
                )
            case ops.Call():
                return numeric(self._call(node, op, given))
            case ops.Named():
                return self._name(node, op, mode, given)
            case ops.Undrawn() | ops.CurveReading():
                return given[0]
            case ops.FittedMean(family=family):
                return _fitted_mean(node, family, given)
            case ops.ZeroFaults():
                return zero_faults(given[0])
            case ops.Choose():
                return choose(*given)
            case ops.Stack(position=at):
                return self._picked(arrays.stack(axes.at(node, at), given), mode)
            case ops.Locate(dimension=dimension, by_text=by_text):
                axis, lookups = axes.of_dimension(dimension), self.inputs.lookups
                if by_text:
                    self.inputs.offer(given[0], axis)
                return add((lookups.of_text if by_text else lookups.of_number)(axis, given[0]), -1)
            case ops.Take():
                return self._take(node, op, mode, given)
            case ops.Along():
                return self._along(node, op, given)
            case ops.Cycles():
                return position(axes.timing(node)[CYCLE], from_cycle_one=True)
            case ops.Slots() | ops.Steps():
                return position(*axes.timing(node).values())
            case ops.Occupancy():
                cohort, own = self._key(node.inputs[0], mode)
                labels = self.label_axes(cohort, own)
                return self.cohorts.people(op, cohort, own, labels, lambda x: self(x, own))
            case ops.Headcount():
                return add(*given)
            case ops.Total():
                timing = {a: x for n in reversed(node.inputs) for a, x in axes.timing(n).items()}
                return over_cycles(multiply(*given), timing[CYCLE], timing.get(SLOT))
            case ops.RunningTotal():
                return budgets.running_total(given[0], axes.timing(node)[STEP])
            case ops.Convolve():
                table, *others = (axes.timing(source).get(STEP) for source in node.inputs)
                return budgets.convolve(given, table, next(filter(None, others)))
        raise AssertionError(op)

    def _aligned(self, nodes: Sequence[Node], values: list[Value]) -> list[Value]:
        """A budget adds up runs that have the same cycles. They are read at the first one's rows."""
        if len(nodes) != len(values) or len(nodes) < 2:
            return values
        timings, found = list(map(self.axes.timing, nodes)), []
        first = {role: axis for timing in reversed(timings) for role, axis in timing.items()}
        for value, timing in zip(values, timings, strict=True):
            at = {
                axis: position(first[role], from_cycle_one=value.skips is axis)
                for role, axis in timing.items()
                if axis is not first[role]
            }
            found.append(take(value, at))
        return found

    def _picked(self, value: Value, mode: Mode) -> Value:
        return value if mode.whole else self.inputs.picked(value)

    def _call(self, node: Node, op: ops.Call, given: list[Value]) -> Value:
        if op.function in ("rest", "sum_of_one"):  # whose sums are always checked aside
            return built_ins.left_over(*given) if op.function == "rest" else number(1)
        if op.function == "between" and self._is_of_inputs(node, given[0], *op.constants):
            self.inputs.restrict(given[0], *op.constants)
        elif op.function == "between" and self._is_of_let(node, given[0], *op.constants):
            self.inputs.bound(given[0], *op.constants)
        if node in self._aside:
            return given[0]
        found = built_ins.formula_of(op.function, *given, *op.constants)
        return where_defined(found, op.function, given)

    def _is_of_inputs(self, check: Node, value: Value, low: float, high: float) -> bool:
        """Whether a check of a range can be left to the inputs' own cells."""
        if is_parameter(check.inputs[0], self.program) and check in self._aside:
            return True  # that of its kind
        is_rate = check.fault is not None and check.fault.phrase == "yearly_rate"
        if not (is_rate or check in self._unconditional):
            return False
        entries = self.inputs.entries_behind(value)
        return bool(entries) and all(self.inputs.always_within(x, low, high) for x in entries)

    def _is_of_let(self, check: Node, value: Value, low: float, high: float) -> bool:
        """Whether it checks the kind of a `let` that follows no clock, and that passes it."""
        name = value.title.name if value.title and value.title.kind == "let" else None
        is_declared = (
            check.fault is not None and check.fault.arguments.get("subject") == f"`{name}`"
        )
        is_early = check.id in self.before_results and not self.axes.timing(check)
        return (
            is_declared
            and is_early
            and self.inputs.always_within(self(check.inputs[0], WHOLE), low, high)
        )

    def _take(self, node: Node, op: ops.Take, mode: Mode, given: list[Value]) -> Value:
        source, at = node.inputs[0], dict[Axis, Value]()
        indices = self._aligned(node.inputs[1:], given[1:])
        for where, index in zip(op.positions, indices, strict=True):
            if any(axis.position == where for axis in source.axes):
                axis = self.axes.at(source, where)
                at[axis] = add(index, axis.first)
        return take(given[0], at if mode.whole else {**self.inputs.chosen, **at})

    def _along(self, node: Node, op: ops.Along, given: list[Value]) -> Value:
        axes, where = self.axes, op.position
        if op.function == "merged":
            own = (axes.timing(source).get(STEP) for source in node.inputs)
            return lines.merged(axes.at(node, where), list(zip(given, own, strict=True)))
        having = next(n for n in (*node.inputs, node) if any(a.position == where for a in n.axes))
        axis, given = axes.at(having, where), self._aligned(node.inputs, given)
        if op.function in ("status", "icer"):
            found = getattr(frontier(given[0], given[1], axis, axes.rivals(axis)), op.function)
        else:
            found = lines.ALONG[op.function](axis, *given)
        return take(found, {axis: axis.first}) if axis.dimension and axis.size == 1 else found

    # Names

    def _name(self, node: Node, op: ops.Named, mode: Mode, given: list[Value]) -> Value:
        if op.role == "scenario":
            return self.inputs.scenario_number
        if is_parameter(node, self.program):
            if self.inputs.labels and not mode.whole:
                return self.inputs.picked(given[0])
            return self._parameter(node, op, mode, given)
        if op.name == ICER_OF or (op.role == "param" and op.name in self._in_scenarios):
            return given[0]
        is_replaceable = op.role in ("param", "in_use")
        value = self.inputs.overridden(op.name, given[0]) if is_replaceable else given[0]
        if node.id in self.unnamed and mode == USUAL:
            return value
        kind = "let" if op.role in ("param", "in_use", "indicator") else op.role
        return self.named(value, Title(kind, op.name, op.labels))

    def named(self, value: Value, title: Title) -> Value:
        """Like `cell`, and it makes only one for a constant too."""
        if (key := (title, value.key)) not in self._named:
            self._named[key] = cell(value, title)
        return self._named[key]

    def _parameter(self, node: Node, op: ops.Named, mode: Mode, given: list[Value]) -> Value:
        inputs, name = self.inputs, op.name
        if mode.undrawn:  # its cell's own formula may read the draws of others
            own = inputs.parameters[name]
            is_same = given[0].key == own.cell.inputs[0].key
            return own.cell if is_same else own.unless_changed(given[0])
        if op.role == "in_use":
            return inputs.in_use(name, given[0])
        found = inputs.parameter(name, given[0], self.label_axes(node, WHOLE))
        return found if name in self._in_scenarios else inputs.in_use(name, found)


def _sure_inputs(node: Node) -> Sequence[Node]:
    return node.inputs[:1] if isinstance(node.op, ops.Choose) else computed_from(node)


def _fitted_mean(node: Node, family: str, ends: Sequence[Value]) -> Value:
    """It takes a search, so it can only be the number that a parameter's cell starts with."""
    if any(end.constant is None for end in ends):
        message = phrase(
            "a workbook cannot fit this distribution to its interval, to find the base value"
        )
        hint = phrase("write the parameter's base value before the `~`")
        raise error(Code.NO_WORKBOOK, node.span, message, hint)
    return number(fitting.mean(family, *(np.array([end.constant]) for end in ends)).item())
