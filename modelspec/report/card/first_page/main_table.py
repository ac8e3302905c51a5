"""The first page's one table of results."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from modelspec.arrays import LabelledArray
from modelspec.report import noise
from modelspec.report.card.first_page import label_tables
from modelspec.report.card.first_page.figures import DIGITS, cells, ratio
from modelspec.report.decision import DecisionWords
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.layout import without_zero_comparator
from modelspec.report.scale import with_scale
from modelspec.report.tables import Table, from_columns
from modelspec.results.card import CardResults
from modelspec.results.comparison import Comparison, Pair
from modelspec.results.headlines import headline_names
from modelspec.results.ratios import DEARER_BETTER, Ratios, sliced

_MOST_COLUMNS = 4


class MainTable:
    """A row for each main result and a column for each strategy. A decision with many strategies
    or many populations has a row for each of those instead."""

    def __init__(
        self, results: CardResults, comparisons: Sequence[Comparison], labeller: Labeller
    ) -> None:
        self.comparisons, self.labeller, self.words = comparisons, labeller, labeller.words
        evaluation, self.spec = results.base_case.evaluation, labeller.spec
        self.currencies = results.lineage.money_indicators
        self.decision = DecisionWords(labeller, evaluation.units)
        self.values = {
            name: without_zero_comparator(evaluation.results[name], self.spec.comparator)
            for name in headline_names(self.spec, evaluation)
        }

    def table(self, redacted: Table | None) -> Table:
        """`redacted` is what is left of the decision's table, if it depends on a secret."""
        if redacted:
            table = label_tables.first_rows(redacted, len(redacted.rows), self.labeller)
        elif not self.comparisons:
            by_label = label_tables.by_one_dimension(self.values, self._scaled, self.labeller)
            table = by_label or self._by_strategy("", {}, self.values)
        elif len(self.comparisons) == 1 and len(self.comparisons[0].pairs) < _MOST_COLUMNS:
            table = self._of_one_population(self.comparisons[0])
        else:
            table = label_tables.of_many_pairs(self.comparisons, self.decision)
        is_unknown = any(noise.UNKNOWN_ERROR in cell for row in table.rows for cell in row)
        on_errors = [self.words("first.unknown_error")] * is_unknown
        notes = " ".join([*table.notes, *on_errors, *self._notes()])
        return replace(table, notes=[notes] if notes else []) if table.rows else Table("")

    def _of_one_population(self, comparison: Comparison) -> Table:
        decision, words, pairs = self.decision, self.words, comparison.pairs
        rows = {
            decision.effect("gains"): [self._figure(pair, "gain") for pair in pairs],
            decision.money("first.net_cost"): [self._figure(p, "extra_cost") for p in pairs],
            words("first.ratio"): [*map(self._verdict, pairs)],
        }
        names = [pair.strategy for pair in pairs]
        cells = {title: dict(zip(names, row, strict=True)) for title, row in rows.items()}
        # Indicators keep the model's comparator. One that is not pooled over subgroups takes room,
        # so it is shown only if the authors ask for it.
        values = {
            name: array
            for name, array in self.values.items()
            if pairs[0].other == self.spec.comparator
            if self.spec.indicators[name].headline
            or (_is_one_for_each_strategy(array) and self._heading(name) not in rows)
        }
        table = self._by_strategy(decision.scale.of_decision(comparison.labels), cells, values)
        strategy, other = map(self.labeller.strategy, (names[0], pairs[0].other))
        key = "first.one_against" if len(pairs) == 1 else "first.against"
        against = words(key, strategy=strategy, other=other)
        return replace(table, notes=[against])

    def _figure(self, pair: Pair, name: str) -> str:
        return noise.number(getattr(pair, name), pair.errors.get(name, 0), self.words, DIGITS)

    def _verdict(self, pair: Pair) -> str:
        """In plain words where they are as short as the economist's."""
        words, option = self.words, pair.option
        if pair.is_unsure:
            return words("ratio.unsure")
        if option.is_unsure or (option.previous and math.isnan(option.errors.get("icer", 0))):
            return self.decision.verdict(pair, self.decision.units.currency)
        if better := option.beaten_by or (pair.quadrant.startswith("dominated") and pair.other):
            return words("first.beaten", other=self.labeller.strategy(better))
        unit = self.decision.effect("gained")
        # That is the ratio that decides, unless the figures above it are of one chosen pair.
        is_one_of_several = len(self.comparisons[0].pairs) > 1
        if option.previous and option.previous != pair.other and is_one_of_several:
            other = self.labeller.strategy(option.previous)
            return words("first.step", ratio=ratio(option, self.decision), unit=unit, other=other)
        if "dominated" not in option.status and pair.quadrant == "dominant":
            return words("first.dominant")
        if "dominated" not in option.status and pair.quadrant == DEARER_BETTER:
            return words("decision.ratio", ratio=ratio(pair, self.decision), unit=unit)
        return self.decision.verdict(pair, self.decision.units.currency)

    def _by_strategy(
        self,
        scale: str,
        decision_cells: Mapping[str, Mapping[str, str]],
        values: Mapping[str, LabelledArray],
    ) -> Table:
        """`scale` is the decision's. If it is that of every row with one, the title says it."""
        at = self.comparisons[0].labels if self.comparisons else None
        scales = {name: self.decision.scale.of(name, at) for name in values}
        amounts = (own for name, own in scales.items() if own or not self._is_ratio(name))
        every = [*filter(None, [scale]), *amounts]
        rows = [
            (title, cells, scale if i < 2 else "")  # the third is a ratio
            for i, (title, cells) in enumerate(decision_cells.items())
        ]
        rows += [
            (self._heading(n), self._cells(n, array), scales[n]) for n, array in values.items()
        ]
        shared = every[0] if len(set(every)) == 1 else ""
        # The empty name is that of a column for the results that belong to no one strategy.
        columns = [s for s in (*self.spec.strategies, "") if any(s in row[1] for row in rows)]
        numbers = [
            (
                self.labeller.strategy(s) if s else self.words("table.value"),
                [cells.get(s, "") for _, cells, _ in rows],
            )
            for s in columns
        ]
        if decision_cells and len(columns) == 2 and not columns[-1]:  # a note names the strategy
            (_, own), (heading, others) = numbers
            numbers = [(heading, [a or b for a, b in zip(own, others, strict=True)])]
        keys = [(self.words("column.result"), [title for title, *_ in rows])]
        counted = [(self.words("first.counted"), [own for *_, own in rows])]
        title = with_scale(self.words("first.main_results"), shared)
        return from_columns(title, keys, numbers, counted if any(every) and not shared else ())

    def sentences(self) -> list[str]:
        """The first result that is not money and the first that is, for a spec with no decision."""
        firsts = {name in self.currencies: name for name in reversed(self.values)}
        return [
            self.words(
                "first.value_of",
                result=self._scaled(name),
                value=self._cell(name, self.values[name]),
            )
            for _, name in sorted(firsts.items())
        ]

    def _is_ratio(self, name: str) -> bool:
        return isinstance(self.values[name], Ratios) or self.labeller.unit(name) == "%"

    def _scaled(self, name: str) -> str:
        return with_scale(self._heading(name), self.decision.scale.of(name))

    def _heading(self, name: str) -> str:
        """With its currency, even if it does not declare one."""
        if self.labeller.unit(name) or not self.currencies.get(name):
            return self.labeller.heading(name)
        return f"{self.labeller.name(name)} ({self.currencies[name]})"

    def _cells(self, name: str, array: LabelledArray) -> dict[str, str]:
        strategies = array.labels.get("strategy", ())
        if not 0 < len(strategies) <= _MOST_COLUMNS:
            return {"": self._cell(name, array)}
        return {s: self._cell(name, sliced(array, {"strategy": [s]})) for s in strategies}

    def _cell(self, name: str, array: LabelledArray) -> str:
        formatter = ValueFormatter(self.labeller)
        if array.values.size != 1:
            return formatter.summary(name, array, DIGITS)
        return cells(name, array, self.labeller)[0]

    def _notes(self) -> Iterator[str]:
        """What a reader who is no economist needs in order to read the table."""
        words, decision, currency = self.words, self.decision, self.spec.header.currency
        if currency and currency.year and decision.units.currency in ("", currency.name):
            yield words("first.prices", currency=currency.name, year=currency.year)
        if not self.comparisons:
            return
        if any(pair.extra_cost < 0 for one in self.comparisons for pair in one.pairs):
            yield words("first.saving")
        if not decision.scale.of_decision():
            yield words("first.no_scale")
        if (key := f"first.{decision.kind}_is") in words.phrases:
            yield words(key)


def _is_one_for_each_strategy(array: LabelledArray) -> bool:
    return all(len(labels) == 1 for dim, labels in array.labels.items() if dim != "strategy")
