"""The incremental analysis, in words wherever a bare ratio would mislead."""

from collections import defaultdict
from collections.abc import Sequence

from modelspec.report.labeller import Labeller
from modelspec.report.layout import key_columns
from modelspec.report.tables import Table, from_columns
from modelspec.results.base_case import Units
from modelspec.results.comparison import Comparison, Option

_MOST_NAMED = 12


class DecisionWords:
    """Writes the incremental cost-effectiveness analysis as headings, sentences and tables."""

    def __init__(self, labeller: Labeller, units: Units) -> None:
        self.labeller, self.words, self.units = labeller, labeller.words, units
        self.comparator = labeller.strategy(labeller.spec.comparator)

    def effect(self, form: str) -> str:
        """The words for the decision's effect, such as QALYs, in one of four forms.

        `form` is `total` or `gains` for a heading, and `gained` or `lost` for one unit of the
        effect.
        """
        decision = self.labeller.spec.decision
        assert decision
        if unit := self.labeller.text(decision, "unit"):
            return self.words(f"effect.{decision.better}_{form}", unit=unit)
        if (key := f"effect.{self.units.effect}_{form}") in self.words.phrases:
            return self.words(key)
        return self.words(f"effect.{decision.better}_{form}", unit=self.words("effect.unit"))

    def money(self, key: str) -> str:
        """The phrase under `key`, followed by the currency in brackets if there is one."""
        currency = self.units.currency
        return f"{self.words(key)} ({currency})" if currency else self.words(key)

    def threshold(self, value: float) -> str:
        """Write a threshold as an amount of money per unit of effect gained."""
        amount = f"{self.words.number(value)} {self.units.currency}".strip()
        return self.words("decision.ratio", ratio=amount, unit=self.effect("gained"))

    def verdict(self, option: Option) -> str:
        """Say that a strategy is dominated, or else how it compares with the comparator."""
        extra, gain = option.extra_cost, option.gain
        if option.beaten_by:
            return self.words(
                "decision.dominated_by", other=self.labeller.strategy(option.beaten_by)
            )
        if "dominated" in option.status:
            return self.words(f"decision.{option.status}")
        if extra * gain > 0:
            key, form = ("ratio", "gained") if gain > 0 else ("saves", "lost")
            ratio = self.words.number(extra / gain, 4)
            return self.words(f"decision.{key}", ratio=ratio, unit=self.effect(form))
        if extra == gain == 0:
            return self.words("decision.same")
        return self.words("decision.dominant")

    def sentence(self, option: Option) -> str:
        """State a strategy's extra cost, gain and verdict against the comparator.

        If the next cheaper strategy on the frontier is not the comparator, add the ICER against it.
        """
        words, extra = self.words, option.extra_cost
        amount = f"{words.number(abs(extra), 4)} {self.units.currency}".strip()
        step = ""
        if option.previous and option.previous != self.labeller.spec.comparator:
            ratio, other = words.number(option.icer, 4), self.labeller.strategy(option.previous)
            step = " " + words(
                "decision.next", ratio=ratio, unit=self.effect("gained"), other=other
            )
        text = words(
            "decision.sentence",
            strategy=self.labeller.strategy(option.strategy),
            other=self.comparator,
            cost=words("decision.less" if extra < 0 else "decision.more", amount=amount),
            gains=self.effect("gains"),
            gain=words.number(option.gain, 4),
            verdict=self.verdict(option),
        )
        return text + step

    def frontier_status(self, option: Option) -> str:
        """A strategy's ICER against the next cheaper one on the frontier, or else its status."""
        if option.previous is None:
            return self.words(f"decision.{option.status}")
        ratio, other = self.words.number(option.icer, 4), self.labeller.strategy(option.previous)
        return self.words("decision.step", ratio=ratio, other=other)

    def conclusions(self, comparisons: Sequence[Comparison]) -> list[str]:
        """Sentences that say which strategy is preferred at the threshold.

        Comparisons with the same threshold and the same preferred strategies share one sentence.
        """
        groups = defaultdict(list)
        for comparison in comparisons:
            if comparison.threshold is not None:
                groups[comparison.threshold, tuple(comparison.preferred)].append(comparison)
        sentences = []
        for (threshold, preferred), group in groups.items():
            places = [" / ".join(comparison.labels.values()) for comparison in group]
            if len(group) == len(comparisons) > 1:
                dims = self.words.listed(map(self.labeller.name_in_sentence, group[0].labels))
                place = self.words("decision.everywhere", dimensions=dims)
            elif len(places) > _MOST_NAMED:
                place = self.words("decision.in_some", some=len(group), all=len(comparisons))
            else:
                place = places[0] and self.words("decision.for", labels=self.words.listed(places))
            sentences.append(
                self.words(
                    "decision.preferred" if len(preferred) == 1 else "decision.equal",
                    threshold=self.threshold(threshold),
                    strategy=self.words.listed(map(self.labeller.strategy, preferred)),
                    place=place,
                )
            )
        return sentences

    def tables(self, comparisons: Sequence[Comparison]) -> list[Table]:
        """The table against the comparator, and the frontier if there are over two strategies."""
        spec = self.labeller.spec
        rows = [(c, option) for c in comparisons for option in c.options]
        tables = [
            self._comparator_table([row for row in rows if row[1].strategy != spec.comparator])
        ]
        if len(spec.strategies) > 2:
            by_cost = [(c, o) for c in comparisons for o in sorted(c.options, key=lambda o: o.cost)]
            tables.append(self._frontier_table(by_cost))
        return [table for table in tables if table.rows]

    def _keys(self, rows: Sequence[tuple[Comparison, Option]]) -> list[tuple[str, Sequence[str]]]:
        return key_columns([{**c.labels, "strategy": o.strategy} for c, o in rows], self.labeller)

    def differences(self, options: Sequence[Option]) -> list[tuple[str, Sequence[str]]]:
        """The columns of incremental cost and incremental effect, against the comparator."""
        numbers = self.words.numbers
        return [
            (self.money("decision.extra_cost"), numbers([o.extra_cost for o in options])),
            (self.effect("gains"), numbers([o.gain for o in options])),
        ]

    def _comparator_table(self, rows: Sequence[tuple[Comparison, Option]]) -> Table:
        words, options, keys = self.words, [option for _, option in rows], self._keys(rows)
        title = words("decision.against", comparator=self.comparator)
        if len(keys) > 1 and len(set(keys[-1][1])) == 1:
            title = words("decision.one_against", strategy=keys.pop()[1][0], other=self.comparator)
        verdicts = (words("decision.verdict"), [self.verdict(option) for option in options])
        return from_columns(title, keys, self.differences(options), [verdicts])

    def _frontier_table(self, rows: Sequence[tuple[Comparison, Option]]) -> Table:
        words, options = self.words, [option for _, option in rows]
        numbers = [
            (self.money("decision.cost"), words.numbers([o.cost for o in options])),
            (self.effect("total"), words.numbers([o.effect for o in options])),
        ]
        heading = words("decision.icer", unit=self.effect("gained"))
        statuses = (heading, [self.frontier_status(option) for option in options])
        return from_columns(words("decision.frontier_title"), self._keys(rows), numbers, [statuses])
