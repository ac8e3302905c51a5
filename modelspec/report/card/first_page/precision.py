"""What the first page says of the part that chance plays in a simulation."""

import math
from collections.abc import Iterator, Sequence

from modelspec import ir
from modelspec.diagnostics import Code, Diagnostic
from modelspec.report.card.first_page.figures import figure, money
from modelspec.report.card.first_page.focus import leading_rows
from modelspec.report.decision import DecisionWords
from modelspec.report.wording import Wording
from modelspec.results.comparison import Comparison, Pair
from modelspec.results.noise import MARGIN, could_flip


def simulation_notice(spec: ir.Spec, words: Wording) -> str:
    """Every card of a simulated model has it, whatever its template leaves out."""
    count = spec.individuals
    return words("first.simulated", count=words.number(count)) if count else ""


def is_unclear(pair: Pair, name: str) -> bool:
    """Whether chance could give its `gain`, `extra_cost` or `net_benefit` the other sign."""
    error = pair.errors.get(name, 0)
    return math.isnan(error) or bool(could_flip(getattr(pair, name) or 0, error))


def is_close_call(comparisons: Sequence[Comparison]) -> bool:
    """Whether chance could change the preferred strategy anywhere."""
    return any(one.rivals for one in comparisons)


def _is_unsettled(comparisons: Sequence[Comparison]) -> bool:
    if any(one.threshold is not None for one in comparisons):
        return is_close_call(comparisons)
    return any(row.pair.is_unsure for row in leading_rows(comparisons))


def caveats(
    comparisons: Sequence[Comparison], warnings: Sequence[Diagnostic], words: Wording
) -> list[str]:
    """For an answer that looks settled despite the base case's warnings, as of a branch that nobody
    took. The errors know nothing of that."""
    is_warned = any(warning.code == Code.NOISY.value for warning in warnings)
    return [words("first.too_few")] if is_warned and not _is_unsettled(comparisons) else []


def precision(comparisons: Sequence[Comparison], decision: DecisionWords) -> Iterator[str]:
    """The notice, and what that means for the answer."""
    words, pairs = decision.words, [row.pair for row in leading_rows(comparisons)]
    yield simulation_notice(decision.labeller.spec, words)
    if len(pairs) == 1 and math.isfinite(pairs[0].icer) and not pairs[0].is_unsure:
        yield _range_of_ratio(pairs[0], decision)
    if _is_unsettled(comparisons):
        yield words("first.simulate_more")


def _range_of_ratio(pair: Pair, decision: DecisionWords) -> str:
    """Only if the error is small. A ratio with a larger one is skewed, and may lie far higher."""
    error = pair.errors.get("icer", 0)
    if not 0 < error < pair.icer / 10:
        return ""
    return decision.words(
        "first.ratio_within",
        low=figure(pair.icer - MARGIN * error, error, decision.words),
        high=money(pair.icer + MARGIN * error, decision, error),
        unit=decision.effect("gained" if pair.gain > 0 else "lost"),
    )
