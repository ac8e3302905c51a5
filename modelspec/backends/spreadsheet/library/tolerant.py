"""Comparisons and rounding that forgive binary rounding, as the engine's do.

Five cycles of three weeks must equal fifteen weeks. Numbers that are free of rounding are compared as
they are.
"""

from modelspec.arrays.numeric import MOST_SLACK, RELATIVE_TOLERANCE
from modelspec.backends.spreadsheet.graph.algebra import (
    Operand,
    add,
    call,
    choose,
    condition,
    divide,
    multiply,
    negation,
    negative,
    number,
    numeric,
    power,
    subtract,
)
from modelspec.backends.spreadsheet.graph.values import Op, Value

_MORE = number(1 + RELATIVE_TOLERANCE, "(1+1E-12)")
_LESS = number(1 - RELATIVE_TOLERANCE, "(1-1E-12)")
_EXCEL = {"==": "=", "!=": "<>"}


def _size(x: Value) -> Value:
    return x if x.facts.low >= 0 else call("ABS", x)


def _nudged(x: Value, direction: int) -> Value:
    if x.facts.low >= 0:
        return multiply(x, _MORE if direction > 0 else _LESS)
    return add(x, multiply(direction, RELATIVE_TOLERANCE, _size(x)))


def raised(x: Value) -> Value:
    """A little above x, so that it reaches any bound that it misses only through rounding."""
    return x if x.facts.is_exact else _nudged(x, 1)


def _are_exact(a: Value, b: Value) -> bool:
    return (a.facts.is_exact and b.facts.is_exact) or 0 in (a.constant, b.constant)


def close(a: Value, b: Value) -> Value:
    if _are_exact(a, b):
        return call("=", a, b)
    return call("<=", call("ABS", subtract(a, b)), multiply(RELATIVE_TOLERANCE, _size(b)))


def _holds_for_all(position: Value, sign: str, bound: float) -> bool:
    """Such as that each cycle is within a horizon that is written out."""
    last = position.facts.high
    return (sign == "<" and last < bound) or (sign == "<=" and last <= bound)


def compare(sign: str, first: Operand, second: Operand) -> Value:
    """One of the language's comparisons."""
    a, b = numeric(first), numeric(second)
    if a.facts.is_text or b.facts.is_text:  # Excel's `=` would take "a" for "A"
        is_written = a.op is b.op is Op.TEXT
        same = number(a.detail == b.detail) if is_written else call("EXACT", a, b)
        return same if sign == "==" else negation(same)
    if b.constant == 0 and sign in _EXCEL and (test := condition(a)) is not a:
        return test if sign == "!=" else negation(test)
    if a.op is Op.POSITION and b.constant is not None and _holds_for_all(a, sign, b.constant):
        return number(1)
    if _are_exact(a, b):
        return call(_EXCEL.get(sign, sign), a, b)
    if sign in _EXCEL:
        return close(a, b) if sign == "==" else negation(close(a, b))
    return call(sign, a, _nudged(b, -1 if sign in ("<", ">=") else 1))


def _slack(x: Value, most: Operand = MOST_SLACK) -> Value:
    return call("MIN", multiply(RELATIVE_TOLERANCE, _size(x)), most)


def _before_rounding(x: Value, direction: int) -> Value:
    if x.facts.is_exact:
        return x
    if RELATIVE_TOLERANCE * max(-x.facts.low, x.facts.high) <= MOST_SLACK:
        return _nudged(x, direction)
    return add(x, multiply(direction, _slack(x)))


def floor(x: Value) -> Value:
    return x if x.facts.is_whole else call("INT", _before_rounding(x, 1))


def ceil(x: Value) -> Value:
    return x if x.facts.is_whole else negative(call("INT", negative(_before_rounding(x, -1))))


def difference(a: Value, b: Value) -> Value:
    """a - b, without what is only rounding. Otherwise no gain could give a huge ratio."""
    return subtract(a, b) if _are_exact(a, b) else choose(close(a, b), 0, subtract(a, b))


def mod(x: Value, divisor: Value) -> Value:
    if x.facts.is_whole and divisor.facts.is_whole:
        return call("MOD", x, divisor)
    sign = number(1) if divisor.facts.low > 0 else call("SIGN", divisor)
    times = call("INT", call("/", add(x, multiply(sign, _slack(x))), divisor))
    left = subtract(x, multiply(divisor, times))
    return choose(call("<=", multiply(sign, left), _slack(x)), 0, left)


def away_from_zero(x: Value, digits: Value) -> Value:
    """For ROUND, so that what is a half but for rounding goes up."""
    if x.facts.is_whole:
        return x
    most = divide(MOST_SLACK, call("MAX", power(10, digits), 1))
    return add(x, multiply(1 if x.facts.low >= 0 else call("SIGN", x), _slack(x, most)))
