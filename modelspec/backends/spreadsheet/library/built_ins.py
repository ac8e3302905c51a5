"""The elementwise functions whose formulas a reviewer will meet most, each in its textbook form.

Any other is written out from its definition in primitives.
"""

from collections.abc import Callable
from functools import partial

from modelspec.arrays.numeric import RELATIVE_TOLERANCE
from modelspec.backends.spreadsheet.graph.algebra import (
    above,
    add,
    below,
    both,
    call,
    choose,
    divide,
    either,
    error,
    multiply,
    negative,
    number,
    only_if,
    power,
    subtract,
)
from modelspec.backends.spreadsheet.graph.values import NEARLY_INFINITE, Value
from modelspec.backends.spreadsheet.library import hazards, tolerant
from modelspec.backends.spreadsheet.library.primitives import exp, greatest, least, log, written_out
from modelspec.backends.spreadsheet.library.vials import expected_vials
from modelspec.functions.checks import TOLERANCE
from modelspec.functions.curves import CROSSING_TOLERANCE
from modelspec.functions.operators import COMPARISONS

_NO_RATE = 1e-9  # nearer to 0 than this, an annuity's formula has fewer digits than its limit
_NEARLY_LEVEL = 1e-5  # below which Excel's SINH has, too


def is_outside(x: Value, low: float, high: float) -> Value:
    slack = 0 if x.facts.is_exact else TOLERANCE
    return either(below(x, low, slack), above(x, high, slack))


def between(x: Value, low: float, high: float) -> Value:
    return choose(is_outside(x, low, high), error(), x)


def left_over(*chances: Value) -> Value:
    found = number(1)
    for chance in chances:
        found = subtract(found, chance)
    return found


def misses_one(*chances: Value) -> Value:
    return call(">", call("ABS", subtract(add(*chances), 1)), TOLERANCE)


def _whole(time: Value, cycle_length: Value) -> Value:
    cycles = divide(time, cycle_length)
    if cycles.facts.is_whole:
        return cycles
    nearest = call("ROUND", cycles, 0)
    slack = multiply(TOLERANCE, greatest(nearest, number(1)))
    return only_if(call("<=", call("ABS", subtract(cycles, nearest)), slack), nearest)


def _whole_up_to(time: Value, cycle_length: Value, most: Value) -> Value:
    count = _whole(time, cycle_length)
    return only_if(both(call(">=", count, 0), call("<=", count, most)), count)


def _within(found: Value, wanted: Value, tolerance: Value) -> Value:
    slack = add(tolerance, multiply(RELATIVE_TOLERANCE, call("ABS", wanted)))
    return call("<=", call("ABS", subtract(found, wanted)), slack)


def _stream_value(length: Value, period: Value, force: Value) -> Value:
    undiscounted = divide(length, period)
    if force.constant == 0:
        return undiscounted
    if force.function == "LN" and force.inputs[0].function == "+":  # ln(1 + rate)
        left = [subtract(1, exp(negative(multiply(force, years)))) for years in (length, period)]
        is_zero = call("<", call("ABS", force.inputs[0].inputs[1]), _NO_RATE)
        return choose(is_zero, undiscounted, divide(*left))
    # A rate less a growth may be next to 0, where this form keeps more of its digits.
    halves = [divide(multiply(force, years), 2) for years in (length, period)]
    is_level = call("<", multiply(call("ABS", force), greatest(length, period)), _NEARLY_LEVEL)
    ratio = choose(is_level, undiscounted, divide(*(call("SINH", half) for half in halves)))
    return multiply(call("EXP", subtract(halves[1], halves[0])), ratio)


def _round(x: Value, digits: Value) -> Value:
    if digits.facts.is_whole:  # Excel drops the fraction of any other
        return call("ROUND", tolerant.away_from_zero(x, digits), digits)
    scale = power(10, digits)
    return divide(_round(multiply(x, scale), number(0)), scale)


def _apply_hr(p: Value, hr: Value) -> Value:
    return subtract(1, power(subtract(1, p), hr))


def _apply_rr(p: Value, rr: Value) -> Value:
    return choose(above(risk := multiply(p, rr), 1, TOLERANCE), error(), risk)


def _inv_logit(x: Value) -> Value:
    limited = greatest(x, number(-700)) if x.facts.can_be_infinite else x  # or EXP would overflow
    return divide(1, add(1, call("EXP", negative(limited))))


def _rise(later: Value, earlier: Value) -> Value:
    if not earlier.facts.can_be_infinite:
        return subtract(later, earlier)
    return choose(call(">", earlier, NEARLY_INFINITE), earlier, subtract(later, earlier))


def _blended(a: Value, b: Value, weight: Value) -> Value:
    mixed = add(multiply(a, subtract(1, weight)), multiply(b, weight))
    if not (a.facts.can_fail or b.facts.can_fail):
        return mixed
    return choose(call("=", weight, 0), a, choose(call("=", weight, 1), b, mixed))


def _at_most(survival: Value, limit: Value) -> Value:
    is_over = call(">", subtract(survival, limit), CROSSING_TOLERANCE)
    return choose(is_over, error(), least(survival, limit))


def _potential_years_lost(age: Value, to: Value, counts_negative: Value) -> Value:
    return choose(counts_negative, years := subtract(to, age), greatest(years, number(0)))


_FORMS: dict[str, Callable[..., Value]] = {
    "/": divide,
    "^": power,
    **{sign: partial(tolerant.compare, sign) for sign in COMPARISONS},
    "total": add,
    "difference": tolerant.difference,
    "stream_value": _stream_value,
    "between": between,
    "positive": lambda x: x if x.facts.low > 0 else only_if(call(">", x, 0), x),
    "whole": _whole,
    "whole_up_to": _whole_up_to,
    "one_if": lambda holds, *_: only_if(holds, 1),
    "within": _within,
    "rise": _rise,
    "blended": _blended,
    "at_most": _at_most,
    "survival_of": hazards.survival_of,
    "exp": partial(call, "EXP"),
    "ln": partial(call, "LN"),
    "floor": tolerant.floor,
    "ceil": tolerant.ceil,
    "round": _round,
    "mod": tolerant.mod,
    "rate_to_prob": lambda rate, period: subtract(1, hazards.survival_of(multiply(rate, period))),
    "prob_to_rate": lambda p, period: divide(negative(log(subtract(1, p))), period),
    "rescale_prob": lambda p, from_, to: _apply_hr(p, divide(to, from_)),
    "apply_hr": _apply_hr,
    "apply_rr": _apply_rr,
    "inv_logit": _inv_logit,
    "potential_years_lost": _potential_years_lost,
    "expected_vials": expected_vials,
    **hazards.FORMS,
}


def formula_of(function: str, *arguments: Value | float) -> Value:
    """A call of one of the engine's elementwise functions. Only its last arguments are constants."""
    return _FORMS.get(function, partial(written_out, function))(*arguments)
