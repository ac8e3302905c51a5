"""Whether each input is valid, and whether it has been changed.

A validation stops only what is typed. These also see what is pasted or deleted.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.spreadsheet.graph import arrays
from modelspec.backends.spreadsheet.graph.algebra import (
    add,
    both,
    call,
    choose,
    either,
    negation,
    number,
    numeric,
    or_else,
    subtract,
)
from modelspec.backends.spreadsheet.graph.arrays import cell
from modelspec.backends.spreadsheet.graph.values import Title, Value
from modelspec.backends.spreadsheet.model.checks import Check, check
from modelspec.backends.spreadsheet.model.inputs import Inputs, Parameter, differs
from modelspec.functions.checks import SHARES_SLACK, TOLERANCE
from modelspec.program import ops

_MOST_TERMS = 50  # in a formula that adds single elements


@dataclass(frozen=True)
class FitInputs:
    """What a calibration gives or rests on. The arrays have all the Program's axes."""

    elements: Mapping[str, Array] = field(default_factory=dict)
    columns: Sequence[ops.Column] = ()


class InputChecks:
    """For each parameter, `is_invalid` and `is_changed` have a cell beside each of its own."""

    def __init__(self, inputs: Inputs, fit: FitInputs) -> None:
        self.is_invalid, self.is_changed = dict[str, Value](), dict[str, Value]()
        for name, own in inputs.parameters.items():
            self.is_invalid[name] = _beside(own, _is_invalid(own), Title("is_invalid", name))
            self.is_changed[name] = _beside(own, own.is_changed, Title("is_changed", name))
        columns = {own: _has_changed(own) for own in inputs.columns.values()}

        self.checks = list(_of_choices(inputs))
        if self.is_invalid:
            self.checks.append(
                check(Title("inputs"), arrays.sum_of_all([*self.is_invalid.values()]))
            )
        for column, changed in columns.items():
            self.checks.append(
                check(Title("table", subject=column.title), _is_broken(column, changed))
            )
        for value in inputs.bounded:  # an error in one matters only where it is read
            is_outside = or_else(numeric(_is_out_of_range(value)), 0)
            self.checks.append(check(Title("bounded", subject=value.title), is_outside))

        # These do not stop the results.
        self.of_changes = list(_of_shares(inputs, self.is_changed))
        moved = [columns[inputs.columns[own]] for own in fit.columns if own in inputs.columns]
        for name in (name for name in fit.elements if name in self.is_changed):
            moved += _at_elements(inputs, name, self.is_changed[name], fit.elements[name])
        if moved:
            count = add(*(arrays.total(own, own.axes) for own in moved))
            self.of_changes.append(check(Title("fit"), count))

        self.changes = arrays.sum_of_all([*self.is_changed.values()])
        if columns:
            changed = add(*(arrays.total(own, own.axes) for own in columns.values()))
            self.changes = add(self.changes, cell(changed, Title("changed_tables")))


def _beside(parameter: Parameter, test: Value, title: Title) -> Value:
    return cell(call("IFERROR", test, 1), title, parameter.cell.axes)


def _is_out_of_range(value: Value) -> Value:
    """It tests the value against what its facts assume."""
    allowed = value.facts
    slack = 0 if allowed.is_exact else TOLERANCE
    tests = [call("<", value, allowed.low - slack)] if allowed.low > -math.inf else []
    tests += [call(">", value, allowed.high + slack)] if allowed.high < math.inf else []
    return either(*tests)


def _is_invalid(parameter: Parameter) -> Value:
    """1 where its cell is empty, is of the wrong sort, or is out of its range."""
    typed, used = parameter.cell, parameter.in_use
    if typed.facts.is_text:
        found = numeric(negation(call("ISTEXT", typed)))
    else:
        found = choose(call("ISNUMBER", typed), _is_out_of_range(used), 1)
    if typed.is_empty:
        return choose(call("ISBLANK", typed), 0, found)
    if used.facts.can_fail or typed.facts.can_fail:  # a gap matters only where it is read
        return choose(call("ISBLANK", typed), 1, choose(call("ISERROR", used), 0, found))
    return found


def _has_changed(column: Value) -> Value:
    """1 in each cell of a table's column that differs from a copy of it."""
    written = arrays.data(column.detail, column.axes, Title("as_written", subject=column.title))
    changed = differs(column, written)
    return cell(call("IFERROR", changed, 1), Title("cell_changed", subject=column.title))


def _is_broken(column: Value, has_changed: Value) -> Value:
    """A gap may stay as it is. An empty cell may not, since a formula would take it for 0."""
    if column.facts.is_text:
        return choose(call("ISTEXT", column), 0, has_changed)
    return choose(call("ISNUMBER", column), _is_out_of_range(column), has_changed)


def _of_shares(inputs: Inputs, is_changed: Mapping[str, Value]) -> Iterator[Check]:
    """A Dirichlet's shares that a reader has changed must sum to 1. The engine only warns of that."""
    program = inputs.axes.program
    for name, distribution in program.drawn.items():
        parts = (*distribution.parts, program.priors.get(name, distribution))
        over = (part.shares for part in parts if part.shares)
        if name in inputs.parameters and (axes := inputs.axes.labelled(over)[:1]):
            shares = arrays.total(inputs.parameters[name].in_use, axes)
            is_off = call(">", call("ABS", subtract(shares, 1)), SHARES_SLACK)
            faults = choose(call("=", arrays.total(is_changed[name], axes), 0), 0, is_off)
            yield check(Title("shares", subject=inputs.parameters[name].cell.title), faults)


def _at_elements(inputs: Inputs, name: str, value: Value, marked: Array) -> list[Value]:
    """A parameter's value at its marked elements, or at all if those are many."""
    node = inputs.axes.program.variables.get(name)
    if not node or marked.all() or marked.sum() > _MOST_TERMS:
        return [value]
    axes = {a.position: inputs.axes.of_dimension(a.dimension) for a in node.dimensions}
    return [
        arrays.take(value, {axis: number(axis.first + int(at[i])) for i, axis in axes.items()})
        for at in np.argwhere(marked)
    ]


def _of_choices(inputs: Inputs) -> Iterator[Check]:
    for choice in inputs.choices:
        yield check(Title("choice", subject=choice.cell.title), call("ISERROR", choice.position))
    if inputs.draws:
        draw = inputs.draw
        is_listed = both(call(">=", draw, 0), call("<=", draw, inputs.draws.last))
        yield check(Title("draw"), negation(both(is_listed, call("=", draw, call("INT", draw)))))
        if inputs.scenario:
            yield check(Title("draw_scenario"), both(draw, inputs.scenario_number))
