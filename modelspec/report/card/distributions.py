"""The cells of a card's table of parameters that say how each is drawn."""

import re
from collections import defaultdict

import numpy as np

from modelspec.arrays import LabelledArray
from modelspec.report.card import markdown
from modelspec.report.formatter import MOST_LISTED, ValueFormatter
from modelspec.report.inputs import not_drawn
from modelspec.report.labeller import Labeller
from modelspec.results.base_case import Uncertainty
from modelspec.results.evidence import POSTERIOR

_DIGITS = 3


def distributions(drawn: Uncertainty) -> list[str]:
    """The distributions that some element is drawn from, as they are written."""
    return [text for text in dict.fromkeys(drawn.distribution.values.ravel().tolist()) if text]


def distribution_cell(drawn: Uncertainty, prior: str, labeller: Labeller) -> str:
    """The distribution, or that there is none. If the elements differ, each says which it is for.
    `prior` is that of any calibrated elements."""
    elements = defaultdict(list)
    for at, text in drawn.distribution.items():
        elements[text].append(_element_name(drawn.distribution, at, labeller))
    pieces = []
    for text, names in sorted(elements.items(), key=lambda item: not item[0]):
        said = briefly(text, labeller) if text else not_drawn(drawn, labeller)
        if text == POSTERIOR:
            said = markdown.joined(
                [labeller.words("calibration.from_prior"), briefly(prior, labeller)]
            )
        which = ", ".join(names)
        if len(names) > MOST_LISTED:
            which = labeller.words(
                "drawn.some", some=len(names), all=drawn.distribution.values.size
            )
        pieces.append(markdown.joined([said, len(elements) > 1 and f"({which})"]))
    return markdown.joined(pieces, "; ")


def reads_names(text: str, labeller: Labeller) -> bool:
    """Whether a distribution is written with any of the spec's names, and not just with numbers."""
    names = re.findall(r"\b[^\W\d]\w*\b(?![:(])", text)
    return any(labeller.declared(name) or name in labeller.spec.tables for name in names)


def briefly(text: str, labeller: Labeller) -> str:
    """One with a formula in it is given by its family. The annex has it in full."""
    return text.partition("(")[0] if reads_names(text, labeller) else markdown.formula(text)


def interval_text(name: str, drawn: Uncertainty, labeller: Labeller) -> str:
    """The 95% interval of the draws: one, a few with their labels, or how far many of them reach."""
    formatter, words = ValueFormatter(labeller), labeller.words
    ends = {
        at: (low, high)
        for (at, low), (_, high) in zip(drawn.lower.items(), drawn.upper.items(), strict=True)
        if np.isfinite(low + high)
    }

    def written(low: float, high: float) -> str:
        first, last = formatter.texts(name, [low, high], _digits(low, high))
        return words("value.range", low=first, high=formatter.with_unit(name, last))

    if not ends:
        return ""
    if len(set(ends.values())) == 1:
        text = written(*next(iter(ends.values())))
    elif len(ends) <= MOST_LISTED:
        each = (f"{_element_name(drawn.lower, at, labeller)}: {written(*ends[at])}" for at in ends)
        text = "; ".join(each)
    else:
        lows, highs = zip(*ends.values(), strict=True)
        text = words("drawn.within", range=written(min(lows), max(highs)))
    return f"{text} ({words('drawn.conditional')})" if drawn.follows_draws else text


def _digits(low: float, high: float) -> int:
    """Enough to show the width of a narrow interval."""
    narrowness = max(abs(low), abs(high)) / (high - low) if high > low else 1
    return max(_DIGITS, 2 + int(np.log10(narrowness)))


def _element_name(array: LabelledArray, at: tuple[str, ...], labeller: Labeller) -> str:
    pairs = zip(array.dims, at, strict=True)
    return " / ".join(labeller.label(dim, x) for dim, x in pairs if len(array.labels[dim]) > 1)
