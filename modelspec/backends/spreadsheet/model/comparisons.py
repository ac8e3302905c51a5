"""Compares a workbook's results with the engine's, and with the spec's `expect` lines."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from modelspec.arrays import LabelledArray
from modelspec.backends.spreadsheet.graph.algebra import (
    add,
    both,
    call,
    choose,
    multiply,
    negation,
    number,
    numeric,
    or_else,
    subtract,
    text,
)
from modelspec.backends.spreadsheet.graph.arrays import cell, take
from modelspec.backends.spreadsheet.graph.values import DASH, Title, Value
from modelspec.backends.spreadsheet.library import tolerant
from modelspec.backends.spreadsheet.model.checks import Check, check
from modelspec.backends.spreadsheet.model.inputs import Inputs
from modelspec.backends.spreadsheet.model.translation import Translator
from modelspec.program.choices import labels_needed
from modelspec.program.program import Expectation

# A ratio of small differences magnifies the rounding in which a spreadsheet and the engine differ.
RELATIVE, ABSOLUTE = 1e-7, 1e-9


@dataclass(frozen=True)
class Expected:
    check: Check
    sides: tuple[Value, ...]  # if it compares two single values


def with_engine(
    results: Mapping[str, Value],
    by_scenario: Mapping[str, LabelledArray],
    by_draw: Mapping[str, LabelledArray],
    inputs: Inputs,
    unchanged: Value,
) -> Iterator[Check]:
    scenarios = inputs.scenario.axis if inputs.scenario else None
    for name, result in results.items():
        stored = inputs.stored(by_scenario[name], Title("stored", name), scenarios)
        draws = by_draw.get(name)
        drawn = inputs.stored(draws, Title("drawn_result", name), inputs.draws) if draws else None
        yield _with_stored(name, result, stored, drawn, inputs, unchanged)


def _with_stored(
    name: str, result: Value, stored: Value, drawn: Value | None, inputs: Inputs, unchanged: Value
) -> Check:
    """`stored` is by scenario and `drawn` by draw. Both are at all the labels."""
    scenario = {inputs.scenario.axis: inputs.scenario.position} if inputs.scenario else {}
    engine, is_undrawn = take(stored, inputs.chosen | scenario), call("=", inputs.draw, 0)
    if drawn and inputs.draws:
        engine = choose(
            is_undrawn, engine, take(drawn, inputs.chosen | {inputs.draws: inputs.draw})
        )
    ours = cell(result, Title("in_workbook", name))
    engine = cell(engine, Title("in_engine", name), ours.axes)
    if result.facts.is_text:
        differs = tolerant.compare("!=", ours, engine)
    else:
        allowed = add(multiply(RELATIVE, call("ABS", engine)), ABSOLUTE)
        differs = call(">", call("ABS", subtract(ours, engine)), allowed)
    faults = call("IFERROR", differs, 1)
    if engine.facts.can_fail:
        faults = choose(call("ISERROR", engine), negation(call("ISERROR", ours)), faults)
    applies = unchanged if drawn else both(unchanged, is_undrawn)
    return check(Title("engine", name), cell(faults, Title("differs", name)), applies)


def with_expectations(
    translate: Translator, scenarios: Sequence[int], unchanged: Value
) -> list[Expected]:
    """`scenarios` has the number of each one's."""
    each = enumerate(zip(translate.program.expectations, scenarios, strict=True))
    return [
        _with_expectation(i, own, scenario, translate, unchanged) for i, (own, scenario) in each
    ]


def _with_expectation(
    index: int, expectation: Expectation, scenario: int, translate: Translator, unchanged: Value
) -> Expected:
    """It applies only to its own scenario, and to any label that it names."""
    inputs, needed = translate.inputs, labels_needed(expectation, translate.program)
    tests = [unchanged, call("=", inputs.draw, 0), call("=", inputs.scenario_number, scenario)]
    for axis, chosen in zip(inputs.chosen_in_program, inputs.chosen.values(), strict=True):
        tests += [call("=", chosen, (label or 0) + 1) for label in needed.get(axis.position, ())]
    title, sides = Title("expect", subject=index), tuple(map(translate, expectation.sides))
    if any(side.axes for side in sides) or not sides:
        sides = ()
    else:
        shown = (
            call("IFERROR", side, text(DASH)) if side.facts.can_fail else side for side in sides
        )
        sides = tuple(cell(side, Title("side", str(i), title)) for i, side in enumerate(shown))
    fails = or_else(numeric(negation(translate(expectation.holds))), number(1))
    return Expected(check(title, fails, both(*tests)), sides)
