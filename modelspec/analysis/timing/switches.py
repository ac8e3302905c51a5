"""Warns where a test of a clock switches at another time than the one that it names.

A clock is read once in each cycle, at its start. So `time < 6 months` holds for a whole yearly cycle,
and `time == 1 year` holds in no weekly one.
"""

import math
from collections.abc import Iterator

from modelspec.analysis.timing.clocks import Line
from modelspec.analysis.timing.lengths import Lengths
from modelspec.analysis.timing.units import agree, is_ordinary, length_text, length_words
from modelspec.diagnostics import Code, Diagnostic, offering, phrase
from modelspec.program import Node
from modelspec.program.axes import SLOT
from modelspec.program.shapes import follows_clock, operation, unwrapped

MOST_OFF = 0.1  # of the time that is named; a year of weekly cycles is 53, and 2% off
MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "==": "==", "!=": "!="}


def is_whole(x: float) -> bool:
    return math.isclose(x, round(x), rel_tol=1e-9)


def off_cycle(lengths: Lengths) -> Iterator[Diagnostic]:
    nodes = [node for node in lengths.formulas.nodes if follows_clock(node)]
    # An author who also writes `end - time` is sharing out the last cycle.
    terms = (term for node in nodes if operation(node) == "-" for term in node.inputs)
    shared_out = {unwrapped(term).id for term in terms if term in lengths.found}
    equated = {
        unwrapped(n) for node in nodes if operation(node) in ("==", "!=") for n in node.inputs
    }
    for node in nodes:
        if (sign := operation(node)) == "mod" and node in equated:
            yield from _repeats(lengths, node)
        elif sign in MIRRORED:
            clock, limit = node.inputs
            if follows_clock(limit):
                clock, limit, sign = limit, clock, MIRRORED[sign]
            if unwrapped(limit).id not in shared_out:
                yield from _switches(lengths, node, clock, sign, limit)


def _in_cycles(lengths: Lengths, clock: Node, limit: Node) -> Iterator[tuple[Line, float]]:
    """Each value of a limit, in cycles, if the clock is a plain one and the limit a time in its unit."""
    line, own, other = lengths.clocks.lines.get(clock), *map(lengths.found.get, (clock, limit))
    if not line or not own or line.is_rounded or line.step <= 0 or follows_clock(limit):
        return
    if limit.individual:
        return  # a time of each individual's own falls within a cycle, as any event does
    if other and not agree(own.units, other.units):
        return  # that has its own warning
    is_from_zero = abs(line.first) < 1e-9 * line.step
    if (
        is_from_zero
        or _cycles_before(lengths, clock)
        or (other and math.isclose(line.first, line.step))
    ):
        yield from (
            (line, n) for x in lengths.formulas.values(limit) if is_ordinary(n := x / line.step)
        )


def _cycles_before(lengths: Lengths, clock: Node) -> float:
    """For `elapsed` in a model that comes `next`: when that begins, in its own cycles. Else 0."""
    line, node = lengths.clocks.lines[clock], unwrapped(clock)
    later = (process for *_, process in lengths.formulas.program.entries if process.follows)
    is_elapsed = operation(node) == "total" and any(
        process.timeline.origin.id == node.inputs[0].id for process in later
    )
    return line.first / line.step if is_elapsed else 0


def _switches(
    lengths: Lengths, node: Node, clock: Node, sign: str, limit: Node
) -> Iterator[Diagnostic]:
    for line, cycles in _in_cycles(lengths, clock, limit):
        years, cycle = cycles * line.cycle_length, length_words(line.cycle_length)
        named, written = length_words(years), length_text(years)
        if cycles <= (skipped := _cycles_before(lengths, clock)):
            continue
        is_exact = is_whole(cycles - skipped)
        is_from_zero = bool(skipped) or round(line.first / line.step) == 0
        if sign in ("==", "!="):
            if is_exact:
                continue
            message = phrase(
                "no cycle of {cycle} starts at {named}, so the two sides are never equal",
                cycle=cycle,
                named=named,
            )
            hint = phrase(
                "name a whole number of cycles, such as `{count} cycles`",
                count=max(round(cycles), 1),
            )
            if skipped:
                hint = phrase(
                    "test `elapsed >= {time} and elapsed < {time} + cycle_length`", time=written
                )
        elif is_exact:
            # A count of cycles from 1 is right with `<=`. A clock from 0 then takes in one more.
            is_count = math.isclose(line.step, 1) and unwrapped(clock).kind.name != "years"
            if not is_from_zero or is_count or sign in ("<", ">=") or 1 / cycles <= MOST_OFF:
                continue
            later = length_words((cycles + 1) * line.cycle_length)
            message = phrase(
                "the clock is read at the start of each cycle, so this switches at {actual}",
                actual=later,
            )
            hint = other_sign_hint(sign, named)
        else:
            before = skipped + math.floor(cycles - skipped) + is_from_zero
            if abs(before - cycles) <= MOST_OFF * cycles:
                continue
            if before:
                message = phrase(
                    "a cycle is {cycle}, so this switches at {actual}, and not at {named}",
                    cycle=cycle,
                    actual=length_words(before * line.cycle_length),
                    named=named,
                )
            else:
                message = phrase(
                    "a cycle is {cycle}, so this switches at once, and not at {named}",
                    cycle=cycle,
                    named=named,
                )
            name = "state_time" if SLOT in clock.axes else "elapsed" if skipped else "time"
            share = f"min(max({written} - {name}, 0) / cycle_length, 1)"
            hint = phrase(
                "use shorter cycles, or multiply by the share of the cycle in which the test "
                "holds: `{share}`",
                share=share if "<" in sign else f"(1 - {share})",
            )
        yield Diagnostic(Code.DOUBTFUL_TIME.value, node.span, message, hint)
        return


def _repeats(lengths: Lengths, node: Node) -> Iterator[Diagnostic]:
    """`mod(time, 1 year)` is 0 only at the start, unless a year is a whole number of cycles."""
    for line, cycles in _in_cycles(lengths, *node.inputs):
        if not is_whole(cycles):
            named, cycle = length_words(cycles * line.cycle_length), length_words(line.cycle_length)
            message = phrase(
                "{named} is no whole number of cycles of {cycle}, so this seldom repeats",
                named=named,
                cycle=cycle,
            )
            hint = phrase("to find the first cycle of each period, test it with `< cycle_length`")
            yield Diagnostic(Code.DOUBTFUL_TIME.value, node.span, message, hint)
            return


def other_sign_hint(sign: str, named: str) -> str:
    """For `<=` or `>`, which switch one step after the time that they name."""
    other = "<" if sign == "<=" else ">="
    hint = phrase("write `{sign}` to switch at {named}", sign=other, named=named)
    return offering(hint, other, old=sign)
