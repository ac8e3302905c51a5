"""Writes the numbers in diagrams, and the sentences that say what they are."""

import math
from collections.abc import Callable, Sequence

from modelspec.functions.kinds import is_currency
from modelspec.report.labeller import Labeller
from modelspec.results.node_values import Between, Label, Measure, NodeValues, Shown, Withheld
from modelspec.results.scale import Scales, scale_of

_LONGEST_UNIT = 12  # characters; a longer unit or name is given only in the caption
_UNITS = {"qaly": "effect.qaly_total", "daly": "effect.daly_total", "life_years": "diagram.years"}
_IN_PLACE_OF = {
    Withheld.SECRET: "redact.blank",
    Withheld.INDIVIDUAL: "diagram.individual",
    Withheld.VARIES: "diagram.varies",
}


class Numbers:
    def __init__(self, values: NodeValues, labeller: Labeller, scales: Scales) -> None:
        self.values, self.labeller, self.scales = values, labeller, scales
        self.spec, self.words = labeller.spec, labeller.words

    def chance(self, value: Shown) -> str:
        """As a percentage, which is never rounded to 0 or to 100."""

        def percentage(share: float) -> str:
            near_all = 1e-12 < 1 - share < 1e-3
            return self.words.number(
                100 * share, 1 - math.floor(math.log10(1 - share)) if near_all else 3
            )

        return self._written(value, percentage, lambda x: self.words("number.percent", number=x))

    def amounts(self, amounts: Sequence[Shown], digits: int) -> list[str]:
        """A line for each measure."""
        pairs = zip(self.values.measures, amounts, strict=False)  # a node may have none
        return [line for pair in pairs if (line := self._amount(*pair, digits))]

    def _amount(self, measure: Measure, value: Shown, digits: int) -> str:
        unit, text = self._unit(measure), self.bare(value, digits)
        if unit and len(unit) <= _LONGEST_UNIT:
            return text and f"{text} {unit}"
        (first, _), *others = measure.terms
        name = self.labeller.title(self.spec.outcomes[first])
        is_brief = not others and len(name) <= _LONGEST_UNIT
        return text and f"{name if is_brief else self.side(measure)}: {text}"

    def bare(self, value: Shown, digits: int) -> str:
        return self._written(value, lambda x: self.words.number(x, digits), str)

    def _written(
        self, value: Shown, number: Callable[[float], str], with_unit: Callable[[str], str]
    ) -> str:
        if isinstance(value, Between):
            low, high = number(value.low), number(value.high)
            return with_unit(low if low == high else self.words("value.range", low=low, high=high))
        if value is None:
            return ""
        return self.words(_IN_PLACE_OF[value])

    def is_range(self, value: Shown) -> bool:
        """Whether its two ends differ as far as a diagram's digits go."""
        return isinstance(value, Between) and f"{value.low:.5g}" != f"{value.high:.5g}"

    def side(self, measure: Measure) -> str:
        return self.words(f"diagram.{measure.side}")

    def _unit(self, measure: Measure, *, with_year: bool = False) -> str:
        """The unit that all its outcomes share, or ""."""
        decision = self.spec.decision
        is_decided = decision and measure.side == "effect" and measure.is_decisions
        if decision and is_decided and (unit := self.labeller.text(decision, "unit")):
            return unit
        units = {self._outcome_unit(name, with_year) for name, _ in measure.terms}
        return units.pop() if len(units) == 1 else ""

    def _outcome_unit(self, name: str, with_year: bool) -> str:
        outcome, stated = self.spec.outcomes[name], self.spec.header.currency
        if unit := self.labeller.text(outcome, "unit"):
            return unit
        if is_currency((kind := outcome.kind).name):
            dated = stated if stated and stated.name == kind.name and not kind.year else kind
            return str(dated) if with_year else kind.name
        return self.words(_UNITS[kind.name]) if kind.name in _UNITS else ""

    # Captions

    def labels_note(self, labels: Sequence[Label]) -> str:
        """Which labels the values are for."""
        labeller, words = self.labeller, self.words
        if not labels:
            return ""
        listed = words.listed(
            f"{labeller.label(x.dimension, x.label)} ({labeller.name_in_sentence(x.dimension)})"
            for x in labels
        )
        is_first = any(label.is_first_of_many for label in labels)
        return words("diagram.first_labels" if is_first else "diagram.labels", labels=listed)

    def measures_note(self) -> str:
        """A sentence on each measure: its outcomes, its unit, and whom it counts."""
        return " ".join(map(self._measure_note, self.values.measures))

    def _measure_note(self, measure: Measure) -> str:
        outcomes, signs = self.spec.outcomes, {1: "+", -1: "−"}
        terms = (f"{signs[x]} {self.labeller.title(outcomes[n])}" for n, x in measure.terms)
        names, unit = " ".join(terms).removeprefix("+ "), self._unit(measure, with_year=True)
        is_said = unit.casefold() in ("", *names.casefold().split())
        in_unit = "" if is_said else self.words("diagram.in_unit", unit=unit)
        side, details = self.side(measure), [*filter(None, [in_unit]), self._scale(measure)]
        if names.casefold() == side.casefold():
            return f"{side} {', '.join(details)}."
        return f"{side}: {', '.join([names, *details])}."

    def _scale(self, measure: Measure) -> str:
        scale = scale_of(self.scales, *(name for name, _ in measure.terms))
        if self.spec.header.people:
            scale = "total" if self.values.are_totals else "per_person"
        return self.words(f"diagram.{scale or 'as_results'}")
