"""Normalises the spelling of labels, and matches the names of columns loosely."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import numpy as np


def label_number(label: str) -> float | None:
    """The number that a label spells in plain decimals, or None if it is not one."""
    return float(label) if re.fullmatch(r"-?\d+(\.\d+)?", label, re.ASCII) else None


def as_label(value: str | float) -> str:
    """The standard spelling of a text or a number as a label.

    Spaces are collapsed, accents get one Unicode form, and a number loses its trailing zeros.
    """
    if not isinstance(value, str):
        return np.format_float_positional(float(value), trim="-")
    if not value.isascii():
        value = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff\u00ad]", "", value))
    return " ".join(value.split())


def unaccented(text: str) -> str:
    """The text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in parts if not unicodedata.combining(c))


def folded(text: str) -> str:
    """The words of a text, in lower case and without accents or punctuation other than `%<>+`."""
    return " ".join(re.findall(r"[^\W_]+|[%<>+]", unaccented(text)))


@lru_cache(maxsize=4096)  # the search for a header compares the same few names many times
def loosely(name: str) -> str:
    """A column's name without its case, spaces, accents and punctuation, for loose matching."""
    return folded(name).replace(" ", "")


def matching(name: str, known: Iterable[str]) -> list[str]:
    """The names in `known` that equal `name`, or if there are none, those that match it loosely.

    An exact match comes first because a life table has both `lx` and `Lx`.
    """
    known, loose = list(known), loosely(name)
    exact = [other for other in known if other == name]
    return exact or [other for other in known if loosely(other) == loose]
