"""The engine's requirements as cells that count faults.

The engine takes an invalid value for 0 and checks, on the side, that it affects nobody. A workbook
does the same: its formulas hold IFERROR only where these checks watch the value.
"""

from collections.abc import Callable, Iterator, Sequence

from modelspec.backends.spreadsheet.graph.algebra import (
    add,
    below,
    call,
    choose,
    either,
    factors_of,
    multiply,
    negation,
    number,
    numeric,
    or_else,
)
from modelspec.backends.spreadsheet.graph.values import Value
from modelspec.backends.spreadsheet.library import built_ins
from modelspec.backends.spreadsheet.library.primitives import is_finite
from modelspec.diagnostics import Code
from modelspec.functions.checks import ROUNDING, TOLERANCE
from modelspec.program import AllowedFaults, Node, Program, Requirement, ops
from modelspec.program.choices import is_parameter
from modelspec.program.shapes import operation

_OF_CHANCES = (Code.CHANCE_RANGE, Code.CHANCE_SUM)


def watched(program: Program) -> list[Requirement]:
    """Those that need cells. Any other's error simply goes on to the results."""
    zeroed = {node.inputs[0] for node in program.nodes if isinstance(node.op, ops.ZeroFaults)}
    return [r for r in program.requirements if r.shares or r.value in zeroed]


def checked_aside(program: Program) -> set[Node]:
    """The checks of a range or a sum that those cells, or an input's own, make."""
    of_kinds = (r.value for r in program.requirements if r.allowed is AllowedFaults.INHERITED)
    found = {node for node in of_kinds if is_parameter(node.inputs[0], program)}
    return found | {r.value for r in watched(program) if operation(r.value) == "between"}


def is_of_chances(requirement: Requirement) -> bool:
    return bool(requirement.value.fault and requirement.value.fault.code in _OF_CHANCES)


def faults(requirements: Sequence[Requirement], translate: Callable[[Node], Value]) -> Value:
    """How many of these fail, at each label and cycle."""
    by_people: dict[object, tuple[Value, list[Value], list[Value]]] = {}
    for requirement in requirements:
        tests, values = _failures(requirement.value, translate)
        if tests or values:
            people = multiply(*dict.fromkeys(_factors(requirement.shares, translate)))
            own = by_people.setdefault(people.key, (people, [], []))
            own[1].extend(tests)
            own[2].extend(values)
    terms = []
    for people, tests, values in by_people.values():
        # An error in a tested value shows in the test.
        errors = [negation(is_finite(x)) for x in values if not _is_read(x, tests)]
        # 0.7, 0.2 and 0.1 leave a `rest` that is nobody, but for rounding.
        fails = or_else(numeric(either(*tests, *errors)), 1)
        terms.append(choose(call("<", or_else(people, 1), ROUNDING), 0, fails))
    return add(*terms)


def _factors(shares: Sequence[Node], translate: Callable[[Node], Value]) -> Iterator[Value]:
    """Of the people who are affected. One that is never 0 need not be asked."""
    for share in shares:
        yield from (x for x in factors_of(translate(share)) if not x.facts.low > 0)


def _is_read(value: Value, tests: Sequence[Value]) -> bool:
    return not value.facts.can_be_infinite and any(value in test.inputs for test in tests)


def _failures(node: Node, translate: Callable[[Node], Value]) -> tuple[list[Value], list[Value]]:
    """The tests that hold where a node is invalid, and the values that must not be errors."""
    value, name, test = translate(node), operation(node), number(0)
    if name == "sum_of_one":
        test = built_ins.misses_one(*map(translate, node.inputs))
    elif name == "rest" or (node.fault and node.fault.code is Code.CHANCE_RANGE):
        test = below(value, 0, TOLERANCE)  # if none is negative, none is above 1
    elif isinstance(node.op, ops.Call) and name == "between":
        test = built_ins.is_outside(value, *node.op.constants)
    is_doubtful = value.facts.can_fail or value.facts.can_be_infinite
    return [test] * (test.constant != 0), [value] * is_doubtful
