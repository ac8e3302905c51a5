"""The phrases and number formats of one language, read from its file in `templates/wording`."""

import math
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

from modelspec.diagnostics import Code, error, phrase, quoted, translated
from modelspec.diagnostics.phrases import SLOT
from modelspec.files import bundled, decode, read_bytes, readable
from modelspec.report.conjunctions import Conjunctions

_DIGITS = 5
_SLOT = re.compile(r"\{\w+\}|[{}]")
_FIRST_WORD = re.compile(r"\w+")
_MESSAGES = "messages."  # starts the keys of a file's `[messages]`, which are English templates


def _read(path: Path) -> dict[str, str]:
    """Read a file of wording as phrases by `group.key`."""
    try:
        groups = tomllib.loads(decode(read_bytes(path, None), path, None))
        return {f"{group}.{key}": text for group in groups for key, text in groups[group].items()}
    except (tomllib.TOMLDecodeError, AttributeError) as failure:
        hint = phrase("start from a copy of en.toml, and change only what is in quotes")
        message = phrase("{file} cannot be read: {reason}", file=path.name, reason=failure)
        raise error(Code.TEMPLATE, None, message, hint) from None


def languages() -> dict[str, Path]:
    """The file of each bundled language, by its code."""
    return {file.stem: file for file in sorted((bundled("templates") / "wording").glob("*.toml"))}


def default_language(stated: str) -> str:
    """The language that a spec states, if there is wording for it, and otherwise English."""
    return stated if stated == "en" or stated in languages() else "en"


@cache
def _bundled_phrases(lang: str) -> dict[str, str]:
    if lang not in (files := languages()):
        message = phrase("there is no wording for the language `{lang}`", lang=lang)
        codes = quoted(files, last="or")
        hint = phrase("use {codes}, or a file of wording such as fr.toml", codes=codes)
        raise error(Code.REQUEST, None, message, hint)
    phrases = _read(files[lang])
    # Where a space comes before the sign, no line may break at it.
    return {key: text.replace(" %", "\N{NO-BREAK SPACE}%") for key, text in phrases.items()}


@cache
def _bundled_messages(lang: str) -> dict[str, str]:
    """The translations of the diagnostics' templates, by their English."""
    files = sorted((bundled("templates") / "messages" / lang).glob("*.toml"))
    texts = (tomllib.loads(file.read_text(encoding="utf-8")) for file in files)
    return {english: own for text in texts for english, own in text["messages"].items()}


def _user_phrases(path: Path) -> dict[str, str]:
    """Read a user's translation, and check that each phrase uses only its English one's slots."""
    phrases, english = _read(path), _bundled_phrases("en")
    for key, text in phrases.items():
        if key.startswith(_MESSAGES):  # in which a brace that opens no slot is text
            key = key.removeprefix(_MESSAGES)
            pattern, original = SLOT, key
        elif key in english:
            pattern, original = _SLOT, english[key]
        else:
            continue
        slots = {found[0] for found in pattern.finditer(original)}
        if not isinstance(text, str) or any(x[0] not in slots for x in pattern.finditer(text)):
            message = phrase("`{key}` in {file} cannot be used", key=key, file=path.name)
            allowed = quoted(sorted(slots)) or phrase("nothing")
            hint = phrase("it must be text, and may hold in braces: {slots}", slots=allowed)
            raise error(Code.TEMPLATE, None, message, hint)
    return phrases


def _without_capital(label: str) -> str:
    """An acronym, a single letter or a name such as `HbA1c` or `Cost_a` is left as it is."""
    word = found[0] if (found := _FIRST_WORD.match(label)) else ""
    return label[0].lower() + label[1:] if word.isalpha() and word[1:].islower() else label


class Wording:
    """Writes phrases and numbers in one language. Call it with a key to get that phrase.

    `lang` is a bundled language's code, or the path of a `.toml` file named for its code. A phrase
    that the language lacks is given in English.
    """

    def __init__(self, lang: str = "en") -> None:
        own = _user_phrases(Path(lang)) if lang.endswith(".toml") else _bundled_phrases(lang)
        self.lang, self.phrases = readable(Path(lang).stem), _bundled_phrases("en") | own
        separators = {".": self.phrases["number.decimal"], ",": self.phrases["number.thousands"]}
        self._separators = str.maketrans({a: b for a, b in separators.items() if a != b})
        self._conjunctions = Conjunctions(self.phrases)
        self._templates = self._conjunctions.marked(self.phrases)

    def __call__(self, key: str, /, **values: object) -> str:
        return self._conjunctions.agreed(self._templates[key].format(**values))

    def message(self, text: str) -> str:
        """A diagnostic's message, hint or place, in this language."""
        return self._conjunctions.agreed(translated(text, self._messages))

    def meaning(self, code: str) -> str:
        """What a diagnostic's code means."""
        key = f"warning.{code}"
        return self(key) if key in self.phrases else self.message(Code(code).meaning)

    @cached_property
    def _messages(self) -> Mapping[str, str]:
        own = {
            key.removeprefix(_MESSAGES): text
            for key, text in self.phrases.items()
            if key.startswith(_MESSAGES)
        }
        return self._conjunctions.marked(_bundled_messages(self.lang) | own)

    @property
    def has_decimal_point(self) -> bool:
        return self.phrases["number.decimal"] == "."

    def with_spec_numbers(self) -> Self:
        """The same phrases, with numbers written as in a spec: `12_345.6`."""
        words = copy(self)
        words._separators = str.maketrans({",": "_"})
        return words

    def with_changed(self, phrases: Mapping[str, str]) -> Self:
        """The same wording, with other texts under some keys."""
        words = copy(self)
        words.phrases = self.phrases | dict(phrases)
        words._templates = self._conjunctions.marked(words.phrases)
        return words

    def listed(self, items: Iterable[str]) -> str:
        """Join items as in "a, b and c"."""
        *others, last = list(items) or [""]
        return self("list.last", others=", ".join(others), last=last) if others else last

    def listed_labels(self, labels: Iterable[str]) -> str:
        """List the labels of values within a sentence. They are common nouns, unlike those of
        strategies, states and places, so a language may drop their capitals."""
        if self.phrases["list.case"] != "lower":
            return self.listed(labels)
        small = list(map(_without_capital, labels))
        # With no capitals, only a semicolon shows where a label with a comma ends.
        return "; ".join(small) if any(", " in label for label in small) else self.listed(small)

    def number(self, value: Any, digits: int = _DIGITS) -> str:
        return self.numbers([value], digits)[0]

    def fixed(self, value: float, decimals: int, *, grouped: bool = False) -> str:
        return f"{value:{',' if grouped else ''}.{decimals}f}".translate(self._separators)

    def percent(self, share: float, digits: int = 3) -> str:
        return self("number.percent", number=self.number(share * 100, digits))

    def chance(self, share: float) -> str:
        """Write a probability to a tenth of a per cent, without ever rounding it to 0% or 100%."""
        shown = share if share in (0, 1) else min(max(share, 0.001), 0.999)
        text = self("number.percent", number=self._formatted(100 * shown, 1))
        return text if shown == share else ("<" if share < 0.5 else ">") + text

    def numbers(self, values: Sequence[Any], digits: int = _DIGITS) -> list[str]:
        """Round a column of numbers for reading, with the same number of decimals in each.

        Text is returned unchanged, and NaN or infinity becomes an empty string.
        """
        sizes = [abs(v) for v in values if not isinstance(v, str) and math.isfinite(v) and v]
        plain = [size for size in sizes if size >= 1e-6] or [1]
        for_largest = max(0, digits - 1 - math.floor(math.log10(max(plain))))
        decimals = min(max(for_largest, 1 - math.floor(math.log10(min(plain)))), for_largest + 2)
        while decimals and all(f"{size:.{decimals}f}".endswith("0") for size in plain):
            decimals -= 1
        return [self._formatted(value, decimals) for value in values]

    def _formatted(self, value: Any, decimals: int) -> str:
        if isinstance(value, str) or not math.isfinite(value):
            return value if isinstance(value, str) else ""
        # Use significant digits for a huge value, and for one that would otherwise print as zero.
        if abs(value) >= 1e15 or (0 < abs(value) < 1 and not round(value, decimals)):
            text = f"{value:.3g}"
        else:  # halves are rounded away from zero, as in a spreadsheet
            text = f"{math.nextafter(value, 2 * value) + 0.0:,.{decimals}f}"
        return text.translate(self._separators) if self._separators else text
