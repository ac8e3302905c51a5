"""Faults of arithmetic, of ranges, of chances and of distributions."""

from collections.abc import Sequence

from modelspec.diagnostics import figure, listed, phrase
from modelspec.functions import BUILTINS
from modelspec.program.fault_messages.point import Point, Words

_PLURALS = {
    "chance": phrase("the chances"),
    "share": phrase("the shares"),
    "starting share": phrase("the starting shares"),
}


def overflow(point: Point) -> Words:
    return phrase("this value is too large to hold"), phrase("check its powers and exponentials")


def division(point: Point) -> Words:
    return (
        phrase("this divides {value} by zero", value=point.figures[0]),
        phrase(
            "guard it, as in `if n > 0 then x / n else 0`; only an `indicator` may be undefined"
        ),
    )


def power(point: Point) -> Words:
    base, exponent = point.figures
    return (
        phrase("({base}) ^ ({exponent}) has no value", base=base, exponent=exponent),
        phrase("a negative number has no fractional power, and zero no negative one"),
    )


def out_of_range(point: Point, subject: str, rule: str) -> Words:
    return (
        phrase(
            "{subject} is {value}, but {rule}", subject=subject, value=point.figures[0], rule=rule
        ),
        phrase("check the values that it comes from"),
    )


def share_out_of_range(point: Point, subject: str, rule: str) -> Words:
    message, _ = out_of_range(point, subject, rule)
    return message, phrase("check the values that it comes from; a percentage needs its `%`")


def yearly_rate(point: Point, subject: str) -> Words:
    percent = figure(point.values[0] * 100)
    return (
        phrase("{subject} is {percent}% a year", subject=subject, percent=percent),
        phrase("it must lie between -100% and 100%; write three per cent as `3%` or `0.03`"),
    )


def backward_range(point: Point) -> Words:
    message = phrase("this range ends {gap} below where it starts", gap=figure(-point.values[0]))
    return message, phrase("write the lower end first")


def not_a_count(point: Point, subject: str) -> Words:
    return (
        phrase(
            "{subject} is {value}, but a count is a whole number, 0 or more",
            subject=subject,
            value=point.figures[0],
        ),
        phrase("give numbers of people or events; for a share or a rate, use `normal(mean:, sd:)`"),
    )


def count_above_size(point: Point) -> Words:
    count, size = point.figures
    return (
        phrase("the observed count is {count}, out of only {size}", count=count, size=size),
        phrase("the count goes before the `~`, and the number at risk after `n:`"),
    )


def no_icer(point: Point) -> Words:
    return (
        phrase("this strategy has no ICER"),
        phrase("only a strategy that follows another on the frontier has one"),
    )


def _named_values(names: Sequence[str], values: Sequence[float]) -> str:
    return ", ".join(f"{name}: {figure(x)}" for name, x in zip(names, values, strict=True))


def no_value(point: Point, function: str) -> Words:
    builtin = BUILTINS[function]
    hint = phrase("`{function}` is: {help}", function=function, help=builtin.help)
    if builtin.along:
        return phrase("`{function}` has no value for these arguments", function=function), hint
    given = _named_values(builtin.signature.names, point.values)
    return phrase("`{function}({given})` has no value", function=function, given=given), hint


def no_distribution(
    point: Point, family: str, names: Sequence[str], needs: str, is_around_base: bool
) -> Words:
    _, base, *arguments = point.values
    written = f"{family}({_named_values(names, arguments)})"
    message = phrase("there is no `{distribution}`", distribution=written)
    if is_around_base:
        message = phrase(
            "there is no `{distribution}` around {base}", distribution=written, base=figure(base)
        )
    return message, phrase("it needs {needs}", needs=needs)


def chance_sum(point: Point, what: str, names: Sequence[str], has_rest: bool) -> Words:
    each = listed(f"`{name}` {x}" for name, x in zip(names, point.figures, strict=True))
    whole = sum(point.values)
    size = f"{abs(1 - whole):.6g}"
    gap = (
        phrase("{size} over 1", size=size) if whole > 1 else phrase("{size} short of 1", size=size)
    )
    message = phrase(
        "{parts} sum to {whole}, which is {gap}: {each}",
        parts=_PLURALS[what],
        whole=figure(whole),
        gap=gap,
        each=each,
    )
    if has_rest:
        return message, phrase(
            "nothing is left for `rest`; if some apply only to survivors, nest them"
        )
    return message, phrase("write `rest` for one of them; nothing is rescaled")
