"""The incremental analysis, in words wherever a bare ratio would mislead."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache

from modelspec.functions.kinds import HEALTH_DIRECTION
from modelspec.report import noise
from modelspec.report.labeller import Labeller
from modelspec.report.ratios import quadrant_words
from modelspec.report.scale import ScaleWords, with_scale
from modelspec.report.wording import Wording, default_language
from modelspec.results.base_case import Units
from modelspec.results.comparison import Comparison, Option, Pair
from modelspec.results.scale import COST, EFFECT

_MOST_NAMED = 12
_wording = cache(Wording)


def _singular(name: str) -> list[str]:
    return [word.removesuffix("s") for word in name.casefold().split()]


class DecisionWords:
    """Writes the incremental cost-effectiveness analysis as headings, phrases and sentences."""

    def __init__(self, labeller: Labeller, units: Units) -> None:
        self.labeller, self.words, self.units = labeller, labeller.words, units
        self.scale = ScaleWords(labeller, units)

    def titled(self, title: str, at: Mapping[str, str] | None = None) -> str:
        """The title of a table or a picture of costs and effects, with whom they count."""
        return with_scale(title, self.scale.of_decision(at))

    def titled_benefit(self, title: str, at: Mapping[str, str] | None = None) -> str:
        """The same for net benefit, or for the value of information."""
        return with_scale(title, self.scale.of_net_benefit(at))

    def titled_evpi(self, title: str) -> str:
        """The same for a table of chances, in which only the value of information is an amount."""
        scale = self.scale.of_net_benefit()
        return with_scale(title, scale and f"{self.words('psa.evpi')} {scale}")

    def effect(self, form: str) -> str:
        """The words for the decision's effect, such as QALYs, in one of four forms.

        `form` is `total` or `gains` for a heading, and `gained` or `lost` for one unit of the
        effect.
        """
        decision = self.labeller.spec.decision
        assert decision
        if (key := f"effect.{self.kind}_{form}") in self.words.phrases:
            return self.words(key)
        unit = self.labeller.text(decision, "unit") or self.words("effect.unit")
        return self.words(f"effect.{decision.better}_{form}", unit=unit)

    @property
    def kind(self) -> str:
        """The kind of the effect, such as `daly`. It is "" for a unit of the author's own."""
        decision = self.labeller.spec.decision
        if decision and (unit := self.labeller.text(decision, "unit")):
            return self._kind_called(unit, decision.better)
        return self.units.effect

    def _kind_called(self, unit: str, better: str) -> str:
        """The kind of effect, such as `daly`, if readers are given a unit that is its usual name.
        Its own phrases are more natural than those that must suit any unit."""
        if not self.labeller.labelled:
            return ""
        own = default_language(self.labeller.spec.header.language)
        for words in (self.words, _wording(own)):
            for kind, direction in HEALTH_DIRECTION.items():
                name = words(f"effect.{kind}_total")
                if direction == better and _singular(unit) == _singular(name):
                    return kind
        return ""

    def change(self, change: str, amount: str) -> str:
        """Such as "averts 70 DALYs". `change` is `gain` or `loss`."""
        decision = self.labeller.spec.decision
        assert decision
        if (key := f"first.{self.kind}_{change}") in self.words.phrases:
            return self.words(key, amount=amount)
        unit = self.labeller.text(decision, "unit")
        return self.words(f"first.effect_{change}", amount=f"{amount} {unit}".strip())

    def money(self, key: str) -> str:
        """The phrase under `key`, followed by the currency in brackets if there is one."""
        currency = self.units.currency
        return f"{self.words(key)} ({currency})" if currency else self.words(key)

    def threshold(self, value: float) -> str:
        """Write a threshold as an amount of money per unit of effect gained."""
        amount = f"{self.words.number(value)} {self.units.currency}".strip()
        return self.words("decision.ratio", ratio=amount, unit=self.effect("gained"))

    def amount(self, found: Pair | Option, name: str, *, is_signed: bool = True) -> str:
        """One of its numbers for a sentence, with any Monte Carlo error."""
        value = getattr(found, name)
        value = value if is_signed else abs(value)
        return noise.number(value, found.errors.get(name, 0), self.words, 4)

    def amounts(self, rows: Sequence[Pair | Option], name: str) -> list[str]:
        """The same for a column."""
        errors = (row.errors.get(name, 0) for row in rows)
        return noise.column((getattr(row, name) for row in rows), errors, self.words)

    def pairwise(self, pair: Pair, currency: str = "") -> str:
        """The ratio of a pair's increments, or words if one of the two dominates."""
        if signs := pair.unsure_signs:
            return self.words(f"noise.unsure_{signs[0] if len(signs) == 1 else 'both'}")
        if math.isnan(pair.icer):
            return quadrant_words(pair.quadrant, self.words)
        key, form = ("ratio", "gained") if pair.gain > 0 else ("saves", "lost")
        ratio = f"{self.amount(pair, 'icer')} {currency}".strip()
        return self.words(f"decision.{key}", ratio=ratio, unit=self.effect(form))

    def verdict(self, pair: Pair, currency: str = "") -> str:
        """The same, and whether other strategies rule this one out."""
        words, option, text = self.words, pair.option, self.pairwise(pair, currency)
        if pair.is_unsure and option.is_unsure:
            return text
        if pair.quadrant.startswith("dominated") and not pair.is_unsure:
            return words("decision.dominated_by", other=self.labeller.strategy(pair.other))
        if option.beaten_by:
            status = words("decision.dominated_by", other=self.labeller.strategy(option.beaten_by))
        elif "dominated" in option.status:
            status = words(f"decision.{option.status}")
        else:
            return text
        return words("decision.but", verdict=text, status=self._hedged(status, option))

    def _hedged(self, status: str, option: Option) -> str:
        return self.words("noise.status", status=status) if option.is_unsure else status

    def sentence(self, pair: Pair, at: Mapping[str, str]) -> str:
        """State a strategy's verdict, extra cost and gain against the other of its pair, and whom
        those count at these labels."""
        words, currency, scales = self.words, self.units.currency, self.units.scales

        def on_scale(amount: str, name: str) -> str:
            is_each = name in scales and scales[name] is None
            return words("decision.per_person", amount=amount) if is_each else amount

        amount = f"{self.amount(pair, 'extra_cost', is_signed=False)} {currency}".strip()
        cost = words("decision.less" if pair.extra_cost < 0 else "decision.more", amount=amount)
        text = words(
            "decision.sentence",
            strategy=self.labeller.strategy(pair.strategy),
            other=self.labeller.strategy(pair.other),
            cost=on_scale(cost, COST),
            gains=self.effect("gains"),
            gain=on_scale(self.amount(pair, "gain"), EFFECT),
            verdict=self.verdict(pair, currency),
        )
        has_totals = scales.get(COST) or scales.get(EFFECT)
        return f"{text} {self.scale.decision_sentence(at)}" if has_totals else text

    def next_step(self, pair: Pair) -> str:
        """A sentence on the ICER along the frontier, if that is against a third strategy."""
        option = pair.option
        if option.previous is None or option.previous == pair.other:
            return ""
        if math.isnan(option.errors.get("icer", 0)):  # its gain could be 0
            return ""
        ratio = f"{self.amount(option, 'icer')} {self.units.currency}".strip()
        other = self.labeller.strategy(option.previous)
        return self.words("decision.next", ratio=ratio, unit=self.effect("gained"), other=other)

    def frontier_status(self, option: Option) -> str:
        """A strategy's ICER against the next cheaper one on the frontier, or else its status."""
        if option.previous is None:
            return self._hedged(self.words(f"decision.{option.status}"), option)
        ratio, other = self.amount(option, "icer"), self.labeller.strategy(option.previous)
        if math.isnan(option.errors.get("icer", 0)):
            return self.words("decision.step", ratio=self.words("ratio.unsure"), other=other)
        return self._hedged(self.words("decision.step", ratio=ratio, other=other), option)

    def preferred(self, comparison: Comparison) -> str:
        """For a table's cell."""
        names = (*comparison.preferred, *comparison.rivals)
        listed = self.words.listed(map(self.labeller.strategy, names))
        return self.words("noise.too_close", strategies=listed) if comparison.rivals else listed

    def place(self, comparison: Comparison) -> str:
        return " / ".join(self.labeller.label(dim, x) for dim, x in comparison.labels.items())

    def _has_every_label(self, comparisons: Sequence[Comparison]) -> bool:
        """It does not if `--where` has left some out."""
        dimensions = (self.labeller.spec.dims[dim].dimension for dim in comparisons[0].labels)
        return all(
            {c.labels.get(d.name) for c in comparisons} >= {*d.labels} for d in dimensions if d
        )

    def conclusions(self, comparisons: Sequence[Comparison]) -> list[str]:
        """Sentences that say which strategy is preferred at the threshold.

        Comparisons with the same threshold and the same preferred strategies share one sentence.
        """
        groups = defaultdict(list)
        for comparison in comparisons:
            if comparison.threshold is not None:
                best = tuple(comparison.preferred), tuple(comparison.rivals)
                groups[comparison.threshold, *best].append(comparison)
        sentences = []
        for (threshold, preferred, rivals), group in groups.items():
            places = [self.place(comparison) for comparison in group]
            if len(group) == len(comparisons) > 1 and self._has_every_label(group):
                dims = self.words.listed(map(self.labeller.name_in_sentence, group[0].labels))
                place = self.words("decision.everywhere", dimensions=dims)
            elif len(places) > _MOST_NAMED:
                place = self.words("decision.in_some", some=len(group), all=len(comparisons))
            else:
                place = places[0] and self.words("decision.for", labels=self.words.listed(places))
            key = "decision.preferred" if len(preferred) == 1 else "decision.equal"
            sentences.append(
                self.words(
                    "noise.undecided" if rivals else key,
                    threshold=self.threshold(threshold),
                    strategy=self.words.listed(map(self.labeller.strategy, preferred + rivals)),
                    place=place,
                )
            )
        return sentences
