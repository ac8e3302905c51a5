"""Warns where a track that holds a time, such as an age, does not keep pace with the cycles."""

from collections.abc import Iterator
from itertools import product

from modelspec import ir
from modelspec.analysis.timing import words
from modelspec.analysis.timing.carried import DeclaredTrack
from modelspec.analysis.timing.keys import unit_of_key
from modelspec.analysis.timing.lengths import IN_YEARS, Lengths
from modelspec.analysis.timing.units import about, length_words
from modelspec.arrays import UNIT_YEARS
from modelspec.diagnostics import Code, Diagnostic, figure, offering, phrase, quoted
from modelspec.functions.operators import COMPARISONS
from modelspec.program import Node, ops
from modelspec.program.shapes import operation, unwrapped


def slips(lengths: Lengths) -> Iterator[Diagnostic]:
    formulas = lengths.formulas
    for track in formulas.tracks:
        readings = {node for node in formulas.read if formulas.tracks.read_by(node) is track}
        if readings:
            yield from _wrong_step(lengths, track, readings)
            yield from _wrong_unit(lengths, track, readings)
            yield from _stops_ageing(track)


def _is_in_years(lengths: Lengths, track: DeclaredTrack, readings: set[Node]) -> bool:
    """Whether it is declared, named or used as a number of years."""
    declared, formulas = track.declared, lengths.formulas
    if units := words.unit_of_time(declared.text("unit"), formulas.cycle_lengths):
        return units == (1,)
    if (declared.kind and declared.kind.name == "years") or words.is_own_age(declared.name):
        return True
    if track.is_clock and words.counts_years(declared.name):
        return True

    def is_track(node: Node) -> bool:
        return unwrapped(node) in readings

    def is_years(node: Node) -> bool:
        return not is_track(node) and lengths.found.get(node) == IN_YEARS

    for node in (node for node in formulas.nodes if any(map(is_track, node.inputs))):
        if isinstance(node.op, ops.Locate) and unit_of_key(lengths, node) == (1,):
            return True
        if operation(node) in COMPARISONS and any(map(is_years, node.inputs)):
            return True
    return False


def _years(step: ir.Formula) -> float | None:
    """A step that is written as a number, or as a fraction such as `1 / 12`."""
    if isinstance(step, ir.Binary) and step.operator == "/":
        above, below = _years(step.left), _years(step.right)
        return above / below if above and below else None
    if isinstance(step, ir.Number) and step.unit in ("", *UNIT_YEARS):
        return step.value * UNIT_YEARS.get(step.unit, 1)
    return None


def _wrong_step(
    lengths: Lengths, track: DeclaredTrack, readings: set[Node]
) -> Iterator[Diagnostic]:
    """Only an age must rise just as time does. Other years, such as pack-years, may have any step."""
    name, cycles = track.declared.name, lengths.formulas.lengths_of(track.process.timeline)
    for increase in track.increases:
        years = _years(increase.step)
        if not years or (years != 1 and not words.is_own_age(name)):
            continue
        cycle = next((length for length in cycles if not about(length, years)), None)
        if cycle and _is_in_years(lengths, track, readings):
            message = phrase(
                "`{name}` is taken to be in years, and gains {step} in each cycle of {cycle}",
                name=name,
                step=length_words(years),
                cycle=length_words(cycle),
            )
            hint = phrase("write `set {name} = {name} + cycle_length`", name=name)
            hint = offering(hint, "cycle_length", old=ir.formula_text(increase.step))
            span = increase.assignment.span
            yield Diagnostic(Code.DOUBTFUL_INDIVIDUALS.value, span, message, hint)


def _wrong_unit(
    lengths: Lengths, track: DeclaredTrack, readings: set[Node]
) -> Iterator[Diagnostic]:
    """`months_on_drug < 24`, where it gains `cycle_length`, which is in years, or 1 in a longer cycle."""
    formulas, declared = lengths.formulas, track.declared
    units = words.unit_of_time(declared.text("unit"), ()) or words.time_named(declared.name, ())
    tests = (node.inputs for node in formulas.nodes if operation(node) in COMPARISONS)
    limits = (b for own in tests for a, b in (own, own[::-1]) if unwrapped(a) in readings)
    if units in ((), (1,)) or not any(
        formulas.constant(x) and x not in lengths.found for x in limits
    ):
        return
    for increase, cycle in product(track.increases, formulas.lengths_of(track.process.timeline)):
        text = ir.formula_text(increase.step)
        is_plain = text == "1" or getattr(increase.step, "unit", "") in UNIT_YEARS
        step = cycle if text == "cycle_length" else _years(increase.step) if is_plain else None
        if step and not about(step * units[0], cycle):
            message = phrase(
                "`{name}` is taken to count units of {unit}, and gains {step} in each cycle of {cycle}",
                name=declared.name,
                unit=length_words(units[0]),
                step=figure(step),
                cycle=length_words(cycle),
            )
            hint = phrase(
                "add `cycle_length`, which is in years, and test it with a unit: `< 24 months`"
            )
            yield Diagnostic(
                Code.DOUBTFUL_INDIVIDUALS.value, increase.assignment.span, message, hint
            )


def _stops_ageing(track: DeclaredTrack) -> Iterator[Diagnostic]:
    name, ageing = track.declared.name, {increase.state for increase in track.increases}
    if not (ageing and words.is_own_age(name)):
        return

    def may_set(record: ir.Record) -> bool:
        is_tree = isinstance(record, ir.Jump) and not record.to_state
        return is_tree or (isinstance(record, ir.Assignment) and record.name == name)

    def is_dead(state: ir.State) -> bool:
        is_left = state.body.branches or state.body.jump
        return state.death or ir.speaks_of_death(state.name) or not is_left

    living = (state for state in track.markov.states if not is_dead(state))
    if still := [state for state in living if not any(map(may_set, ir.descendants(state)))]:
        message = phrase(
            "nothing sets `{name}` in {states}, so nobody grows older there",
            name=name,
            states=quoted([state.name for state in still], last="or"),
        )
        hint = phrase(
            "set it in every living state, or write it as a `let`: the first age + `time`"
        )
        yield Diagnostic(Code.DOUBTFUL_INDIVIDUALS.value, still[0].span, message, hint)
