"""Phrases that many messages share."""

from collections.abc import Iterable
from difflib import get_close_matches

from modelspec.diagnostics.phrases import joined, offering, phrase

_MOST_LISTED = 10
_MOST_COMPARED = 1_000


def figure(value: float) -> str:
    """Format a number with enough digits to recognise it, and no floating-point noise."""
    return f"{value + 0.0:.10g}"


def grouped(number: int) -> str:
    """Write a whole number as 12,345. Languages with a decimal comma part the digits otherwise."""
    text, *groups = f"{number:,}".split(",")
    for group in groups:
        text = phrase("{thousands},{units}", thousands=text, units=group)
    return text


def listed(items: Iterable[str], last: str = "and") -> str:
    """Join items as "a, b and c", or with `last="or"` as "a, b or c".

    A long list is cut short, and ends with how many more there are.
    """
    words = list(items)
    if len(words) > _MOST_LISTED + 1:
        words[_MOST_LISTED:] = [phrase("{count} more", count=len(words) - _MOST_LISTED)]
    if len(words) < 2:
        return words[0] if words else ""
    others = joined(", ", words[:-1])
    if last == "or":
        return phrase("{others} or {last}", others=others, last=words[-1])
    return phrase("{others} and {last}", others=others, last=words[-1])


def quoted(items: Iterable[str], mark: str = "`", last: str = "and") -> str:
    """Join items as `listed` does, with `mark` on both sides of each."""
    return listed((phrase("{mark}{item}{mark}", mark=mark, item=item) for item in items), last)


def nearest(word: str, known: Iterable[str], otherwise: str = "", mark: str = "`") -> str:
    """A hint that suggests the known word closest in spelling to `word`.

    If none is close, the hint is `otherwise`, or failing that a list of the known words.
    """
    choices = {choice.casefold(): choice for choice in known}
    near, folded = list(choices), word.casefold()
    if len(near) > _MOST_COMPARED:
        # Comparing is slow, and a typing mistake seldom changes both ends of a word.
        near = [x for x in near if x[:3] == folded[:3] or x[-3:] == folded[-3:]][:_MOST_COMPARED]
    if close := get_close_matches(folded[:200], near, n=1, cutoff=0.65):
        meant = choices[close[0]]
        return offering(phrase("did you mean {name}?", name=mark + meant + mark), meant, old=word)
    if otherwise or not choices:
        return otherwise or phrase("the spec has none")
    return phrase("use {choices}", choices=quoted(choices.values(), mark, "or"))
