"""How the first page writes amounts, ranges and long lists."""

import math
from collections.abc import Sequence

from modelspec.arrays import LabelledArray
from modelspec.report import ratios
from modelspec.report.decision import DecisionWords
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.noise import number, rounded
from modelspec.report.wording import Wording
from modelspec.results.comparison import Option, Pair
from modelspec.results.noise import errors_of

DIGITS = 3
MOST_NAMED = 3

Range = tuple[float, float]


def figure(value: float, error: float, words: Wording) -> str:
    """For a sentence. A simulated value has no more digits than its Monte Carlo error supports."""
    if math.isnan(error):  # none can be given
        return words.number(float(f"{value:.2g}"))
    return rounded(value, error, words, DIGITS)


def cells(name: str, array: LabelledArray, labeller: Labeller) -> list[str]:
    """For a table: each element with any Monte Carlo error, and no unit but `%`."""
    formatter, errors = ValueFormatter(labeller), errors_of(array).values.ravel().tolist()
    each = zip(ratios.elements(array, labeller.words), errors, strict=True)
    return [formatter.text(name, value, error, DIGITS) for value, error in each]


def money(amount: float, decision: DecisionWords, error: float = 0) -> str:
    return f"{figure(amount, error, decision.words)} {decision.units.currency}".strip()


def ratio(owner: Pair | Option, decision: DecisionWords) -> str:
    """Even in a sentence it has its error, since it is the figure that readers carry away."""
    text = number(owner.icer, owner.errors.get("icer", 0), decision.words, DIGITS)
    return f"{text} {decision.units.currency}".strip()


def span(ends: Range, words: Wording, error: float = 0) -> str:
    low, high = (figure(end, error, words) for end in ends)
    return low if low == high else words("first.between", low=low, high=high)


def increments(gain: Range, cost: Range, pair: Pair, decision: DecisionWords) -> str:
    """They are rounded as the pair's own are."""
    words, errors = decision.words, pair.errors
    return words(
        "first.increments",
        gains=decision.effect("gains"),
        gain=span(gain, words, errors.get("gain", 0)),
        cost=f"{span(cost, words, errors.get('extra_cost', 0))} {decision.units.currency}".strip(),
    )


def some_of(names: Sequence[str], words: Wording, most: int = MOST_NAMED) -> str:
    """The first few, and how many more there are. A label may hold commas and "and"."""
    if len(names) <= most + 1:
        return "; ".join(names)
    return words("first.and_more", names="; ".join(names[:most]), count=len(names) - most)
