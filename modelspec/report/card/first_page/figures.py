"""How the first page writes amounts, ranges and long lists."""

from collections.abc import Sequence

from modelspec.report.decision import DecisionWords
from modelspec.report.noise import rounded
from modelspec.report.wording import Wording
from modelspec.results.comparison import Pair

DIGITS = 3
MOST_NAMED = 3

Range = tuple[float, float]


def figure(value: float, error: float, words: Wording) -> str:
    """For a sentence. A simulated value has no more digits than its Monte Carlo error supports."""
    return rounded(value, error, words, DIGITS)


def money(amount: float, decision: DecisionWords, error: float = 0) -> str:
    return f"{figure(amount, error, decision.words)} {decision.units.currency}".strip()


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
