"""One spelling for each label, and a looser one for finding columns."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np


def label_number(label: str) -> float | None:
    return float(label) if re.fullmatch(r"-?\d+(\.\d+)?", label, re.ASCII) else None


def as_label(value: str | float) -> str:
    """The same whatever spaces, accents or decimals it came with."""
    if not isinstance(value, str):
        return np.format_float_positional(float(value), trim="-")
    if not value.isascii():
        value = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff\u00ad]", "", value))
    return " ".join(value.split())


def unaccented(text: str) -> str:
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in parts if not unicodedata.combining(c))


def folded(text: str) -> str:
    """Its words alone, without capitals, accents or punctuation."""
    return " ".join(re.findall(r"[^\W_]+|[%<>+]", unaccented(text)))


def loosely(name: str) -> str:
    """What is left of a column's name when case, spaces, accents and punctuation do not count."""
    return folded(name).replace(" ", "")


def matching(name: str, known: Iterable[str]) -> list[str]:
    """Those spelled just so, or else those spelled alike: a life table has both `lx` and `Lx`."""
    known, loose = list(known), loosely(name)
    exact = [other for other in known if other == name]
    return exact or [other for other in known if loosely(other) == loose]
