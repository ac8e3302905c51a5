"""Formats a model's values for a sentence or a table's cell."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.report import noise, ratios
from modelspec.report.denominators import denominator
from modelspec.report.labeller import Labeller
from modelspec.report.rounding import digits_of
from modelspec.results.noise import errors_of

INPUT_DIGITS = 7
MOST_LISTED = 4


class ValueFormatter:
    """Formats the values of a named parameter or result, with its unit or as percentages."""

    def __init__(self, labeller: Labeller) -> None:
        self.labeller, self.words = labeller, labeller.words

    def is_percentage(self, name: str) -> bool:
        """Whether to show a value as a percentage: it is a probability, or was written with `%`."""
        found = self.labeller.declared(name)
        kind, base = getattr(found, "kind", None), getattr(found, "base", None)
        written = isinstance(base, ir.Number) and base.unit == "%"
        return written or (kind is not None and kind.name == "probability")

    def texts(self, name: str, values: Sequence[Any], digits: int) -> list[str]:
        """Format each value separately, with no unit other than the sign of a percentage."""
        percentage = self.is_percentage(name)

        def written(value: Any) -> str:
            if isinstance(value, str) or math.isnan(value):
                return value if isinstance(value, str) else self.words("value.undefined")
            return (self.words.percent if percentage else self.words.number)(value, digits)

        return [written(value) for value in values]

    def text(self, name: str, value: Any, error: float, digits: int) -> str:
        """One of those texts, with any Monte Carlo error."""
        if isinstance(value, str) or not error or math.isnan(value):
            return self.texts(name, [value], digits)[0]
        if not self.is_percentage(name):
            return noise.number(value, error, self.words)
        percent = noise.number(100 * value, 100 * error, self.words)
        return self.words("number.percent", number=percent)

    def column(self, name: str, values: Sequence[float], digits: int) -> list[str]:
        """Format values for a column, with the same decimals, and no unit other than `%`."""
        if not self.is_percentage(name):
            return self.words.numbers(values, digits)
        numbers = self.words.numbers([100 * value for value in values], digits)
        return [self.words("number.percent", number=number) for number in numbers]

    def with_unit(self, name: str, text: str) -> str:
        unit = self.labeller.unit(name)
        if self.is_percentage(name) and denominator(unit):  # 0.2% is not "0.2% per 1,000 births"
            return text
        return (
            self.words("number.percent", number=text) if unit == "%" else f"{text} {unit}".strip()
        )

    def first(self, name: str, array: LabelledArray) -> tuple[dict[str, str], str] | None:
        """The labels and the text of the first element that has a value, or words in its place."""
        for (at, _), value in zip(array.items(), ratios.elements(array, self.words), strict=True):
            if isinstance(value, str) or not math.isnan(value):
                labels = dict(zip(array.dims, at, strict=True))
                return labels, self.summary(
                    name, array.sel(**labels), digits_of(array, self.labeller)
                )
        return None

    def quotation(self, formula: ir.Formula, values: Mapping[str, LabelledArray]) -> str:
        """A value that prose quotes. One element of an array is written like the whole of it."""
        whole = formula.base if isinstance(formula, ir.Select) else formula
        return self.summary(ir.formula_text(whole), values[ir.formula_text(formula)])

    def summary(self, name: str, array: LabelledArray, digits: int = 5) -> str:
        """Write an array briefly: one value, a few with their labels, or the range of many."""
        labeller, values = self.labeller, ratios.elements(array, self.words)
        errors = errors_of(array).values.ravel().tolist()
        in_words = list(map(ratios.needs_words, ratios.quadrants_of(array)))

        def written(i: int) -> str:
            text = self.text(name, values[i], errors[i], digits)
            return text if in_words[i] else self.with_unit(name, text)

        if len(set(values)) == 1:
            return written(0)
        varying = [i for i, dim in enumerate(array.dims) if len(array.labels[dim]) > 1]
        if len(values) <= MOST_LISTED:
            labels = (
                " / ".join(labeller.label(array.dims[i], at[i]) for i in varying)
                for at, _ in array.items()
            )
            texts = map(written, range(len(values)))
            return "; ".join(map(": ".join, zip(labels, texts, strict=True)))
        dims = self.words.listed(labeller.name_in_sentence(array.dims[i]) for i in varying)
        numbers = [v for v in values if not isinstance(v, str) and not math.isnan(v)]
        if not numbers or self.words("redact.blank") in values:
            return self.words("value.by", dimensions=dims)
        ends = (min(numbers), max(numbers))
        low, high = (self.text(name, x, errors[values.index(x)], digits) for x in ends)
        span = self.words("value.span", low=low, high=self.with_unit(name, high), dimensions=dims)
        if any(in_words):
            return self.words("ratio.partly", span=span, some=sum(in_words), all=len(values))
        return span
