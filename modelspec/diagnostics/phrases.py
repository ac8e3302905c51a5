"""English text that remembers how it was put together, so that it can be translated later.

A message is written where its cause is found, long before the reader's language is known. The
files in `templates/messages` give each template in the other languages.

An f-string, `str()` or a method of `str` gives plain English. To keep a phrase, put it in a slot
of another, or use `+`, `joined` or `edited`.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, Self

SLOT = re.compile(r"\{(\w+)\}")


class Fix(NamedTuple):
    """An edit that a hint proposes, and that an editor can make.

    `old` is text that overlaps the diagnostic's span, or a string after it on its line. If it is
    None, `new` replaces the span. If it is empty, `new` is a line to add among the imports.
    """

    old: str | None
    new: str


class Phrase(str):
    """A template with its slots filled. It is the English text in every use but `translated`."""

    __slots__ = ("fixes", "template", "values")
    template: str
    values: Mapping[str, str]
    fixes: tuple[Fix, ...]

    def __new__(cls, template: str, values: Mapping[str, str], fixes: tuple[Fix, ...] = ()) -> Self:
        made = super().__new__(cls, _filled(template, values))
        made.template, made.values, made.fixes = template, values, fixes
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return Phrase, (self.template, self.values, self.fixes)

    def __add__(self, other: str) -> str:
        return joined("", (self, other))

    def __radd__(self, other: str) -> str:
        return joined("", (other, self))


def phrase(template: str, /, **values: object) -> str:
    """Text for a message. Write the template as a literal, so that the tests can find it.

    Only `{name}` for a name in `values` is a slot. Any other braces are text.
    """
    # Only the text of a value is kept, since the value may be large, or change, or not pickle.
    return Phrase(
        template, {name: x if isinstance(x, str) else f"{x}" for name, x in values.items()}
    )


def joined(separator: str, pieces: Iterable[str]) -> str:
    """Like `separator.join(pieces)`, but phrases among them can still be translated."""
    values = {str(i): piece for i, piece in enumerate(pieces)}
    if not any(isinstance(text, Phrase) for text in (separator, *values.values())):
        return separator.join(values.values())
    return Phrase("{_}".join(f"{{{i}}}" for i in values), {**values, "_": separator})


def edited(text: str, change: Callable[[str], str]) -> str:
    """Apply `change` to plain text, or to the plain text in each slot of a phrase."""
    if not isinstance(text, Phrase):
        return change(text)
    values = {name: edited(x, change) for name, x in text.values.items()}
    return Phrase(text.template, values, text.fixes)


def offering(hint: str, *texts: str, old: str | None = None) -> str:
    """The same hint, which also offers to put any one of `texts` in place of `old`. See `Fix`."""
    return Phrase("{hint}", {"hint": hint}, tuple(Fix(old, text) for text in texts))


def fixes_in(hint: str) -> list[Fix]:
    """What a hint offers, or any phrase within it."""
    if not isinstance(hint, Phrase):
        return []
    return [*hint.fixes, *(fix for value in hint.values.values() for fix in fixes_in(value))]


def translated(text: str, catalogue: Mapping[str, str]) -> str:
    """A phrase, and the phrases in its slots, by a catalogue of templates. Other text is kept."""
    if not isinstance(text, Phrase):
        return text
    values = {name: translated(value, catalogue) for name, value in text.values.items()}
    return _filled(catalogue.get(text.template, text.template), values)


def _filled(template: str, values: Mapping[str, str]) -> str:
    if not values:
        return template
    return SLOT.sub(lambda slot: values.get(slot[1], slot[0]), template)
