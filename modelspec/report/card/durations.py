"""Lengths of time in words."""

from collections.abc import Iterable

from modelspec.arrays.numeric import whole_units
from modelspec.report.wording import Wording


def duration(years: float, words: Wording) -> str:
    """Write a duration in the longest unit that gives a whole number, or else in years."""
    unit, count = whole_units(years)
    number = round(count, 6)
    return words(f"timing.{unit}" + "s" * (number != 1), number=words.number(number))


def rough_duration(years: float, words: Wording) -> str:
    """Like `duration`, but in years where it would be hundreds of days or weeks."""
    is_long = years > 1 and whole_units(years)[1] > 110
    return duration(round(years, 2), words) if is_long else duration(years, words)


def span(texts: Iterable[str], words: Wording) -> str:
    """Write sorted values as the range from the first to the last, or as the only value."""
    first, *others = dict.fromkeys(texts)
    return words("value.range", low=first, high=others[-1]) if others else first
