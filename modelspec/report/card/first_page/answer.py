"""The first page's question, its proposal and its answer, in plain sentences."""

import math
from collections.abc import Iterator, Sequence

from modelspec.report.card.first_page.figures import figure, money, ratio
from modelspec.report.card.first_page.focus import leading_pairs, leading_rows
from modelspec.report.card.first_page.precision import is_unclear
from modelspec.report.decision import DecisionWords
from modelspec.report.labeller import Labeller
from modelspec.results.comparison import Comparison, Pair
from modelspec.results.request import Request
from modelspec.results.selection import strategies_shown

_MOST_DESCRIBED = 4


def question(request: Request, labeller: Labeller) -> str:
    """For a spec that does not write its own. One with no strategies to choose among has none."""
    names = [*(request.compare or (strategy.name for strategy in strategies_shown(request)))]
    if len(names) < 2:
        return ""
    words = labeller.words
    other, *options = (words("first.named", name=labeller.strategy(name)) for name in names)
    if len(options) == 1:
        return words("first.question_one", strategy=options[0], other=other)
    if len(options) > _MOST_DESCRIBED:
        return words("first.question_many", count=len(options), other=other)
    return words("first.question_some", strategies=words.listed(options), other=other)


def proposals(request: Request, labeller: Labeller) -> list[str]:
    """What the authors say that each strategy is, with the comparator last."""
    strategies = strategies_shown(request)
    strategies = [s for s in strategies if not request.compare or s.name in request.compare]
    if len(strategies) > _MOST_DESCRIBED:
        return []
    comparator = request.compare[0] if request.compare else request.spec.comparator
    strategies.sort(key=lambda strategy: strategy.name == comparator)
    return [
        labeller.words(
            "first.comparator" if strategy.name == comparator else "first.proposal",
            strategy=labeller.title(strategy),
            about=about.rstrip("."),
        )
        for strategy in strategies
        if (about := labeller.text(strategy, "about"))
    ]


def verdicts(
    every: Sequence[Comparison],
    leading: Sequence[Comparison],
    is_pair: bool,
    decision: DecisionWords,
) -> tuple[list[str], list[str]]:
    """What is preferred at the threshold: the sentences that answer the page's question, and those
    on other strategies or on subgroups, which follow its figures."""
    words, own = decision.words, decision.conclusions(leading)
    groups = decision.conclusions([one for one in every if all(one is not x for x in leading)])
    after = [words("first.by_subgroup", sentence=" ".join(groups))] if groups and own else groups
    if not (is_pair and own and len(decision.labeller.spec.strategies) > 2):
        return own, after
    after.insert(0, words("first.among_all", sentence=" ".join(own)))
    (pair,), threshold = leading[0].pairs, leading[0].threshold
    if len(leading) > 1 or not pair.net_benefit or threshold is None:
        return [], after
    better = decision.labeller.strategy(pair.strategy if pair.net_benefit > 0 else pair.other)
    at = decision.threshold(threshold)
    if is_unclear(pair, "net_benefit"):
        return [words("first.close_of_two", threshold=at)], after
    return [words("first.better_of_two", threshold=at, strategy=better)], after


def decision_sentences(comparisons: Sequence[Comparison], decision: DecisionWords) -> list[str]:
    """What the leading strategies gain and cost. Over several populations, how often they do."""
    if len(comparisons) != 1:
        return _tallies(comparisons, decision)
    (comparison,), words = comparisons, decision.words
    pairs = leading_pairs(comparison)
    sentences = [" ".join(_on_pair(pair, comparison, decision)) for pair in pairs]
    # A dearer strategy may look worth its cost against the comparator, and not be against the best.
    sentences += [
        words(
            "first.further",
            other=decision.labeller.strategy(option.previous),
            strategy=decision.labeller.strategy(option.strategy),
            ratio=ratio(option, decision),
            unit=decision.effect("gained"),
        )
        for option in (pair.option for pair in comparison.pairs if pair not in pairs)
        if option.previous and [option.previous] == comparison.preferred
        if not (option.is_unsure or comparison.rivals or math.isnan(option.errors.get("icer", 0)))
    ]
    if comparison.threshold is None and any(math.isfinite(pair.icer) for pair in pairs):
        sentences.append(words("first.no_threshold"))
    return sentences


def _tallies(comparisons: Sequence[Comparison], decision: DecisionWords) -> list[str]:
    leading = {row.pair.strategy for row in leading_rows(comparisons)}
    every = zip(*(one.pairs for one in comparisons), strict=True)
    by_strategy = [pairs for pairs in every if pairs[0].strategy in leading]
    few = by_strategy if len(by_strategy) < _MOST_DESCRIBED else []
    return [_tally(pairs, decision) for pairs in few]


def _tally(pairs: Sequence[Pair], decision: DecisionWords) -> str:
    unsure = sum(pair.is_unsure for pair in pairs)
    return decision.words(
        "first.unclear_tally" if unsure else "first.tally",
        strategy=decision.labeller.strategy(pairs[0].strategy),
        other=decision.labeller.strategy(pairs[0].other),
        gains=sum(pair.gain > 0 and not is_unclear(pair, "gain") for pair in pairs),
        saves=sum(pair.extra_cost < 0 and not is_unclear(pair, "extra_cost") for pair in pairs),
        all=len(pairs),
        some=unsure,
    )


def _on_pair(pair: Pair, comparison: Comparison, decision: DecisionWords) -> Iterator[str]:
    words, labeller = decision.words, decision.labeller
    scale = decision.scale.of_decision(comparison.labels)
    yield words(
        "first.pair_on_scale" if scale else "first.pair",
        strategy=labeller.strategy(pair.strategy),
        other=labeller.strategy(pair.other),
        health=_health(pair, decision),
        money=_cost(pair, decision),
        scale=scale,
    )
    if pair.is_unsure:
        yield words("first.no_ratio")
    elif math.isfinite(pair.icer):
        key, form = ("first.pays", "gained") if pair.gain > 0 else ("first.recovers", "lost")
        yield words(key, ratio=ratio(pair, decision), unit=decision.effect(form))
    if pair.option.is_unsure:
        return
    if "dominated" in pair.option.status and not pair.quadrant.startswith("dominated"):
        yield words("first.ruled_out")
    elif step := decision.next_step(pair):
        yield step


def _health(pair: Pair, decision: DecisionWords) -> str:
    """Such as "averts 70 DALYs"."""
    if is_unclear(pair, "gain"):
        return decision.words("first.unclear_health")
    if not pair.gain:
        return decision.words("first.same_health")
    amount = figure(abs(pair.gain), pair.errors.get("gain", 0), decision.words)
    return decision.change("gain" if pair.gain > 0 else "loss", amount)


def _cost(pair: Pair, decision: DecisionWords) -> str:
    if is_unclear(pair, "extra_cost"):
        return decision.words("first.unclear_cost")
    key = "costs" if pair.extra_cost > 0 else "saves" if pair.extra_cost < 0 else "same_cost"
    amount = money(abs(pair.extra_cost), decision, pair.errors.get("extra_cost", 0))
    return decision.words(f"first.{key}", amount=amount)
