"""Faults of times that fit no cycle, or that pass a limit."""

import math

from modelspec.arrays.numeric import whole_units
from modelspec.diagnostics import figure, grouped, listed, offering, phrase, quoted
from modelspec.program.fault_messages.point import Point, Words


def too_late(point: Point, most: int) -> Words:
    return (
        phrase("this falls in year {year}", year=point.figures[0]),
        phrase(
            "a discount rate that changes with time can be followed for {most} years", most=most
        ),
    )


def too_many_cycles(point: Point, most: int) -> Words:
    count = point.figures[0]
    return (
        phrase(
            "the horizon is {count} cycles, and the limit is {most}",
            count=count,
            most=grouped(most),
        ),
        phrase("use longer cycles, or a shorter horizon"),
    )


def too_many_cohorts(point: Point, most: int) -> Words:
    count = point.figures[0]
    return (
        phrase(
            "this makes {count} cohorts, and the limit is {most}", count=count, most=grouped(most)
        ),
        phrase("let them start less often"),
    )


def backward_period(point: Point, function: str) -> Words:
    return (
        phrase("`to` comes before `from` in `{function}`", function=function),
        phrase("both are times since the start; write the earlier as `from:`"),
    )


def _written(number: float, unit: str) -> str:
    return f"{figure(number)} {unit}" + "s" * (number != 1)


def _nearest_cycles(cycles: float, cycle_length: float, most: float, time: float) -> str:
    """The two nearest whole numbers of cycles, written in the cycle's own unit where it has one.

    They are offered in place of `time` where that is written out, and is not a formula.
    """
    below = math.floor(max(min(cycles, most - 1), 0))
    counts = [count for count in (below, below + 1) if count <= most]
    unit, size = whole_units(cycle_length)
    if not size.is_integer():
        return quoted((f"{count} cycles" for count in counts), last="or")
    each = [_written(count * size, unit) for count in counts]
    given_unit, given = whole_units(time if math.isfinite(time) else 0)
    times = offering(quoted(each, last="or"), *each, old=_written(given, given_unit))
    if size == 1:
        return times
    return phrase("{times} ({counts} cycles)", times=times, counts=listed(map(str, counts), "or"))


def part_cycle(point: Point, most: int) -> Words:
    horizon, length = point.values
    count = horizon / length
    message = phrase(
        "the horizon is {count} cycles, which is not a whole number", count=figure(count)
    )
    if point.node.individual:
        return message, phrase("round it, as in `ceil(years / cycle_length) * cycle_length`")
    return message, phrase("write {times}", times=_nearest_cycles(count, length, most, horizon))


def part_dose(point: Point) -> Words:
    interval, length = point.values
    count = interval / length
    times = _nearest_cycles(max(count, 1), length, math.inf, interval)
    return (
        phrase(
            "this dose comes every {count} cycles, which is not a whole number", count=figure(count)
        ),
        phrase("write {times}, or use shorter cycles", times=times),
    )


def off_cycle(point: Point) -> Words:
    time, length, most = point.values
    count = time / length
    return (
        phrase("this time is {count} cycles after the model began", count=figure(count)),
        phrase(
            "`at` must be a whole number of cycles, from 0 to the horizon, such as {times}",
            times=_nearest_cycles(count, length, most, time),
        ),
    )
