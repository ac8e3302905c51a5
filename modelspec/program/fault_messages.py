"""The message and the hint for each fault."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from modelspec.arrays.cells import why_no_number
from modelspec.arrays.numeric import whole_units
from modelspec.diagnostics import figure, listed, nearest, quoted
from modelspec.functions import BUILTINS
from modelspec.program import ops
from modelspec.program.faults import OVERFLOW
from modelspec.program.nodes import Node

Words: TypeAlias = tuple[str, str]  # a message and a hint


@dataclass(frozen=True)
class Point:
    """The element of a node at which its fault arose."""

    node: Node
    index: Sequence[int]  # on every axis
    values: Sequence[float]  # of the node's inputs there
    texts: Sequence[str]  # the Program's


def describe(point: Point) -> Words:
    fault = point.node.fault or OVERFLOW
    if fault.phrase in _WRITERS:
        return _WRITERS[fault.phrase](point, **fault.arguments)
    message, hint = (
        text.format(*map(figure, point.values), **fault.arguments)
        for text in _TEMPLATES[fault.phrase]
    )
    return message, hint


_FLOOR_A_SPLINE = (
    "a spline's hazard can be negative; use fewer knots, or keep it from falling below 0: "
    "`max_hazard(curve, exponential_curve(rate: 0), step: 1 week)`"
)

# {0} and {1} are the values of the node's inputs, and the named slots are the fault's arguments.
_TEMPLATES: dict[str, Words] = {
    "overflow": ("this value is too large to hold", "check its powers and exponentials"),
    "division": (
        "this divides {0} by zero",
        "guard it, as in `if n > 0 then x / n else 0`; only an `indicator` may be undefined",
    ),
    "power": (
        "({0}) ^ ({1}) has no value",
        "a negative number has no fractional power, and zero no negative one",
    ),
    "out_of_range": ("{subject} is {0}, but {rule}", "check the values that it comes from"),
    "share_out_of_range": (
        "{subject} is {0}, but {rule}",
        "check the values that it comes from; a percentage needs its `%`",
    ),
    "no_icer": (
        "this strategy has no ICER",
        "only a strategy that follows another on the frontier has one",
    ),
    "too_late": (
        "this falls in year {0}",
        "a discount rate that changes with time can be followed for {most} years",
    ),
    "open_band": (
        'the band "{label}" is open, so it has no `{edge}`',
        "say where it ends: `dim {dimension}: bands {{ open_end: {example} }}`",
    ),
    "too_many_cycles": (
        "the horizon is {0} cycles, and the limit is {most:,}",
        "use longer cycles, or a shorter horizon",
    ),
    "too_many_cohorts": (
        "this makes {0} cohorts, and the limit is {most:,}",
        "let them start less often",
    ),
    "too_many_steps": (
        "the curve is read {0} steps from time 0, and the limit is {most:,}",
        "use a longer `step:`",
    ),
    "backward_period": (
        "`to` comes before `from` in `{function}`",
        "both are times since the start; write the earlier as `from:`",
    ),
    "time_in_unit": (
        "`{argument}` counts the curve's `unit:`, but this is a length of time",
        "give a plain number; or leave `unit:` out, and give any rates per year, as in "
        "`weekly_rate / (1 week)`",
    ),
    "knots_out_of_order": (
        "the knot {2} follows the knot {1}",
        "list the knots in rising order, in log time",
    ),
    "rising_steps": (
        "this table's survival rises from {1} to {0}",
        "give the share who have not had the event, and not the share who have",
    ),
    "steps_ended": (
        "this curve is read past its last row in the table `{table}`",
        "give it a tail with `join(table, fitted, at: ...)`, no later than that row",
    ),
    "rising_curve": ("this curve rises from {1} to {0}", _FLOOR_A_SPLINE),
    "negative_risk": ("this curve rises, so its risk is {0}", _FLOOR_A_SPLINE),
    "no_hazard": (
        "this curve's hazard is infinite, negative or undefined at this time",
        "`risk(curve, at: ...)` gives the chance of the event within a period",
    ),
    "steps_hazard": (
        "a curve that falls in steps has no hazard",
        "`risk(curve, at: ...)` gives the chance of the event within a period",
    ),
    "no_median": (
        "this curve does not fall to a half within {latest:,} years",
        "use `restricted_mean`; only an `indicator` may be undefined",
    ),
    "crossing": (
        "{curve} is {0}, which is above the {1} of {limit}",
        "check the curves, and the order of the states; if they do cross, say which rule repairs "
        "that: `crossing: cap` or `crossing: cap_hazard`",
    ),
}


def _yearly_rate(point: Point, subject: str) -> Words:
    return (
        f"{subject} is {figure(point.values[0] * 100)}% a year",
        "it must lie between -100% and 100%; write three per cent as `3%` or `0.03`",
    )


def _nearest_cycles(cycles: float, cycle_length: float, most: float) -> str:
    """The two nearest whole numbers of cycles, written in the cycle's own unit where it has one."""
    below = math.floor(max(min(cycles, most - 1), 0))
    counts = [count for count in (below, below + 1) if count <= most]
    unit, size = whole_units(cycle_length)
    if size.is_integer():
        times = [f"{count * int(size)} {unit}" + "s" * (count * size != 1) for count in counts]
        return quoted(times, last="or") + f" ({listed(map(str, counts), 'or')} cycles)" * (
            size != 1
        )
    return quoted((f"{count} cycles" for count in counts), last="or")


def _part_cycle(point: Point, most: int) -> Words:
    horizon, length = point.values
    message = f"the horizon is {figure(horizon / length)} cycles, which is not a whole number"
    return message, f"write {_nearest_cycles(horizon / length, length, most)}"


def _part_dose(point: Point) -> Words:
    interval, length = point.values
    nearest_two = _nearest_cycles(max(interval / length, 1), length, math.inf)
    return (
        f"this dose comes every {figure(interval / length)} cycles, which is not a whole number",
        f"write {nearest_two}, or use shorter cycles",
    )


def _off_cycle(point: Point) -> Words:
    time, length, most = point.values
    nearest_two = _nearest_cycles(time / length, length, most)
    return (
        f"this time is {figure(time / length)} cycles after the model began",
        f"`at` must be a whole number of cycles, from 0 to the horizon, such as {nearest_two}",
    )


def _backward_range(point: Point) -> Words:
    message = f"this range ends {figure(-point.values[0])} below where it starts"
    return message, "write the lower end first"


def _named_values(names: Sequence[str], values: Sequence[float]) -> str:
    return ", ".join(f"{name}: {figure(x)}" for name, x in zip(names, values, strict=True))


def _no_value(point: Point, function: str) -> Words:
    builtin = BUILTINS[function]
    hint = f"`{function}` is: {builtin.help}"
    if builtin.along:
        return f"`{function}` has no value for these arguments", hint
    given = _named_values(builtin.signature.names, point.values)
    return f"`{function}({given})` has no value", hint


def _no_distribution(
    point: Point, family: str, names: Sequence[str], needs: str, is_around_base: bool
) -> Words:
    _, base, *arguments = point.values
    around = f" around {figure(base)}" if is_around_base else ""
    return f"there is no `{family}({_named_values(names, arguments)})`{around}", f"it needs {needs}"


def _chance_sum(point: Point, what: str, names: Sequence[str], has_rest: bool) -> Words:
    each = listed(f"`{name}` {figure(x)}" for name, x in zip(names, point.values, strict=True))
    whole = sum(point.values)
    gap = f"{abs(1 - whole):.6g} {'over' if whole > 1 else 'short of'} 1"
    hint = "write `rest` for one of them; nothing is rescaled"
    if has_rest:
        hint = "nothing is left for `rest`; if some apply only to survivors, nest them"
    return f"the {what}s sum to {figure(whole)}, which is {gap}: {each}", hint


def _missing_entry(point: Point, dimension: str, labels: Sequence[str], position: int) -> Words:
    label = labels[point.index[position]]
    return f'this gives no value for {dimension} "{label}"', "add that label to the list"


def _missing_cell(
    point: Point,
    table: str,
    file: str,
    dimensions: Sequence[str],
    gaps: Sequence[tuple[int, int, str, str | None]],
) -> Words:
    """Each of the `gaps` is a row that gives no value: its flat index in the table's dimensions,
    its line in the file, its column's heading, and any text that the cell holds."""
    axes = sorted(point.node.dimensions, key=lambda axis: dimensions.index(axis.name))
    indices = [point.index[axis.position] for axis in axes]
    wanted = np.ravel_multi_index(indices, [len(axis.labels) for axis in axes])
    if_zero = "if it means zero, say `{ missing: 0 }` on the table"
    for _, line, heading, text in (gap for gap in gaps if gap[0] == wanted):
        cell = f"the cell in row {line}, column `{heading}` of {file}"
        if text is None:
            return f"{cell} gives no number", f"fill it in; {if_zero}"
        holds, hint = why_no_number(text, line)
        return f"{cell} holds {holds}", hint
    labels = listed(f'{a.name} "{a.labels[i]}"' for a, i in zip(axes, indices, strict=True))
    return (
        f"the table `{table}` ({file}) has no row for {labels}",
        f"add the row, or check how each table spells it; {if_zero}",
    )


def _failed_lookup(point: Point, tables: Sequence[str]) -> Words:
    op, key = point.node.op, point.values[0]
    assert isinstance(op, ops.Locate)
    name, labels, bands = op.dimension.name, op.dimension.labels, op.dimension.bands
    source = f"the table {quoted(tables)}" if tables else "this value"
    if op.by_text:
        text = point.texts[int(key)]
        return f'{source} has no {name} "{text}"', nearest(text, labels, mark='"')
    if not bands:
        hint = f"its labels are {listed(labels)}; intervals need `dim {name}: bands`"
        return f'{source} has no {name} "{figure(key)}"', hint
    reach = "upward" if math.isinf(bands[-1].end) else f"up to {figure(bands[-1].end)}"
    hold = f", or extend the last band with `dim {name}: bands {{ beyond: hold }}`"
    return (
        f"{name} {figure(key)} is in no band of {source}, "
        f"whose bands run from {figure(bands[0].lower)} {reach}",
        "add the missing rows" + (hold if key > bands[-1].lower else ""),
    )


def _past_curve_table(point: Point, function: str) -> Words:
    message, hint = _failed_lookup(point, ())
    message = message.replace("this value", f"this `{function}`")
    if function == "steps_curve":
        bands = point.node.op.dimension.bands if isinstance(point.node.op, ops.Locate) else None
        hint = "give it a tail with `join(table, fitted, at: ...)`, before its last band ends"
        if bands and point.values[0] < bands[0].lower:
            hint = "start the table with a row for time 0, where survival is 1"
    return message, hint


def _unknown_state(point: Point, model: str, states: Sequence[str]) -> Words:
    text = point.texts[int(point.values[0])]
    return f'"{text}" is not a state of {model}', nearest(text, states, mark='"')


_WRITERS: dict[str, Callable[..., Words]] = {
    "yearly_rate": _yearly_rate,
    "part_cycle": _part_cycle,
    "part_dose": _part_dose,
    "off_cycle": _off_cycle,
    "past_curve_table": _past_curve_table,
    "backward_range": _backward_range,
    "no_value": _no_value,
    "no_distribution": _no_distribution,
    "chance_sum": _chance_sum,
    "missing_entry": _missing_entry,
    "missing_cell": _missing_cell,
    "failed_lookup": _failed_lookup,
    "unknown_state": _unknown_state,
}
