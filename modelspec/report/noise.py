"""Writes simulated values to the digits that their Monte Carlo errors support."""

import math

from modelspec.report.wording import Wording

_JOINT = "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}"


def with_error(value: float, error: float, words: Wording, digits: int = 5) -> str:
    """Such as "112,300 ± 1,200". A value with no error is written to so many `digits`."""
    if not (0 < error < math.inf and math.isfinite(value)):
        return words.number(value, digits)
    return f"{rounded(value, error, words)}{_JOINT}{rounded(error, error, words)}"


def rounded(value: float, error: float, words: Wording, digits: int = 5) -> str:
    """The value alone, to the place of its error's second digit."""
    if not (0 < error < math.inf and math.isfinite(value)):
        return words.number(value, digits)
    decimals = 1 - int(f"{error:.1e}".partition("e")[2])
    return words.fixed(round(float(value), decimals) + 0.0, max(decimals, 0), grouped=True)
