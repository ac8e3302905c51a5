"""Phrases that many messages share."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 10
_MOST_COMPARED = 1_000


def figure(value: float) -> str:
    """A number with enough digits to recognise it, and none of the noise of binary rounding."""
    return f"{value + 0.0:.10g}"


def listed(items: Iterable[str], last: str = "and") -> str:
    words = list(items)
    if len(words) > _MOST_LISTED + 1:
        words[_MOST_LISTED:] = [f"{len(words) - _MOST_LISTED} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def quoted(items: Iterable[str], mark: str = "`", last: str = "and") -> str:
    return listed((f"{mark}{item}{mark}" for item in items), last)


def nearest(word: str, known: Iterable[str], otherwise: str = "", mark: str = "`") -> str:
    """A hint with the nearest spelling, or else `otherwise`, or else the choices."""
    choices = {choice.casefold(): choice for choice in known}
    near, word = list(choices), word.casefold()
    if (
        len(near) > _MOST_COMPARED
    ):  # comparing is slow, and a slip seldom touches both ends of a word
        near = [x for x in near if x[:3] == word[:3] or x[-3:] == word[-3:]][:_MOST_COMPARED]
    if close := get_close_matches(word[:200], near, n=1, cutoff=0.65):
        return f"did you mean {mark}{choices[close[0]]}{mark}?"
    if otherwise or not choices:
        return otherwise or "the spec has none"
    return f"use {quoted(choices.values(), mark, 'or')}"
