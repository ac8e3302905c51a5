"""Writes simulated values to the digits that their Monte Carlo errors support."""

import math
from collections.abc import Iterable
from typing import Any

from modelspec.report.tables import Table
from modelspec.report.wording import Wording
from modelspec.results.noise import Sample

JOINT = "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}"
UNKNOWN_ERROR = f"{JOINT}?"


def with_error(value: float, error: float, words: Wording, digits: int = 5) -> str:
    """Such as "112,300 ± 1,200". A value with no error is written to so many `digits`."""
    if not (0 < error < math.inf and math.isfinite(value)):
        return words.number(value, digits)
    return f"{rounded(value, error, words)}{JOINT}{rounded(error, error, words)}"


def cell(value: Any, error: float, words: Wording) -> Any:
    """Text for a simulated number. Any other value is left as it is, to be rounded with its column."""
    if isinstance(value, str) or not error or not math.isfinite(value):
        return value
    if math.isnan(error):  # and so no digit can be vouched for
        return f"{words.number(float(f'{value:.2g}'))}{UNKNOWN_ERROR}"
    return with_error(value, error, words)


def number(value: Any, error: float, words: Wording, digits: int = 5) -> str:
    """The same as text, whether it is simulated or not."""
    return words.number(cell(value, error, words), digits)


def column(
    values: Iterable[Any], errors: Iterable[float], words: Wording, digits: int = 5
) -> list[str]:
    cells = [cell(value, error, words) for value, error in zip(values, errors, strict=True)]
    return words.numbers(cells, digits)


def among(
    texts: Iterable[str], values: Iterable[float], errors: Iterable[float], words: Wording
) -> list[str]:
    """The `texts` that would do for exact values, but for those that have errors."""
    each = zip(texts, values, errors, strict=True)
    return [number(x, error, words) if error and text else text for text, x, error in each]


def sample_note(sample: Sample, words: Wording) -> str:
    """How many were simulated, on which seed, and what the errors mean."""
    return f"{sample_size(sample, words)} {words('noise.meaning')}"


def sample_size(sample: Sample, words: Wording) -> str:
    return words("noise.sample", count=words.number(sample.count), seed=sample.seed)


def sample_tables(sample: Sample | None, words: Wording) -> list[Table]:
    return [Table("", notes=[sample_note(sample, words)])] if sample else []


def at_most(error: float, words: Wording) -> str:
    """An error that is given as a bound, and so is rounded up."""
    unit = 10.0 ** (math.floor(math.log10(error)) - 1)
    return rounded(math.ceil(error / unit) * unit, error, words)


def rounded(value: float, error: float, words: Wording, digits: int = 5) -> str:
    """The value alone, to the place of its error's second digit."""
    if not (0 < error < math.inf and math.isfinite(value)):
        return words.number(value, digits)
    decimals = 1 - int(f"{error:.1e}".partition("e")[2])
    return words.fixed(round(float(value), decimals) + 0.0, max(decimals, 0), grouped=True)
