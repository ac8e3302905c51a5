"""How the model counts time and discounts, in words."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from modelspec import ir
from modelspec.arrays.numeric import whole_units
from modelspec.report.card.selection import parts_shown, strategies_shown
from modelspec.report.labeller import Labeller
from modelspec.report.wording import Wording
from modelspec.results.base_case import BaseCase
from modelspec.results.request import Request


def conventions(base_case: BaseCase, request: Request, labeller: Labeller) -> list[str]:
    """Paragraphs on the timing of each Markov model and of payoffs, and on discounting."""
    words, paragraphs = labeller.words, []
    parts = {part.name: part for part in parts_shown(request)}
    for name, (lengths, counts) in base_case.timing.items():
        if isinstance(markov := parts.get(name), ir.Markov):
            paragraphs.append(" ".join(_markov(markov, lengths, counts, labeller)))
    bodies = [
        *strategies_shown(request),
        *(part for part in parts.values() if isinstance(part, ir.Tree)),
    ]
    if ir.payoffs_in(*bodies):
        paragraphs.append(words("timing.trees"))
    if any(payoff.lasting for payoff in ir.payoffs_in(*bodies, *parts.values())):
        paragraphs.append(words("timing.streams"))
    return [*paragraphs, *_discounting(base_case, labeller)]


def _duration(years: float, words: Wording) -> str:
    """Write a duration in the longest unit that gives a whole number, or else in years."""
    unit, count = whole_units(years)
    number = round(count, 6)
    return words(f"timing.{unit}" + "s" * (number != 1), number=words.number(number))


def _span(texts: list[str], words: Wording) -> str:
    """Write sorted values as the range from the first to the last, or as the only value."""
    return texts[0] if len(texts) == 1 else words("value.range", low=texts[0], high=texts[-1])


def _markov(
    markov: ir.Markov, lengths: Collection[float], counts: Collection[float], labeller: Labeller
) -> Iterator[str]:
    """Yield sentences on a Markov model's cycles, starting states, counting and discounting."""
    words = labeller.words
    yield words(
        "timing.cycles",
        name=labeller.title(markov),
        count=_span([words.number(count) for count in sorted(counts)], words),
        length=_span([_duration(length, words) for length in sorted(lengths)], words),
    )
    titles = {state.name: labeller.title(state) for state in markov.states}
    shares = [
        titles[share.state]
        + f" ({ir.formula_text(share.value) if share.value else words('structure.rest')})"
        * (len(markov.start) > 1)
        for share in markov.start
    ]
    yield words("timing.start", states=words.listed(shares))
    yield words(
        f"timing.count_{markov.count}",
        name=ir.formula_text(markov.weights) if markov.weights else "",
    )
    yield words(f"timing.discount_{markov.discount_at or 'usual'}")


def _discounting(base_case: BaseCase, labeller: Labeller) -> Iterator[str]:
    """Yield a sentence for each discount rate, which names the outcomes that use it."""
    spec, words, groups = labeller.spec, labeller.words, defaultdict(list)

    def rate(formula: ir.Formula | None) -> str:
        """Write a rate as a percentage if it has one value, or else as its formula.

        A rate that is zero or absent gives an empty string.
        """
        text = ir.formula_text(formula) if formula else ""
        values = (
            set(base_case.quoted[text].values.ravel().tolist()) if text in base_case.quoted else ()
        )
        return (words.percent(x, 5) if (x := min(values)) else "") if len(values) == 1 else text

    default_rate = rate(spec.header.discount)
    for name, outcome in spec.outcomes.items():
        ignores_default = outcome.discount or outcome.kind.name == "count"
        own = rate(outcome.discount) if ignores_default else default_rate
        groups[own].append(labeller.name(name))
    for own, names in groups.items():
        yield words(
            "timing.discounted" if own else "timing.undiscounted",
            rate=own,
            names=words.listed(names),
        )
    if spec.header.discount and not groups:
        yield words("timing.rate", rate=default_rate or words.percent(0))
    if not spec.header.discount and not groups:
        yield words("timing.no_rate")
