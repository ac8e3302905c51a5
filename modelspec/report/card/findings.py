"""A card's sections on the model's results: conclusions, indicators and checks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from modelspec import ir
from modelspec.report.card import markdown
from modelspec.report.card.citations import Citations
from modelspec.report.card.inputs import Group, grouped
from modelspec.report.decision import DecisionWords
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.layout import without_zero_comparator
from modelspec.report.tables import Table
from modelspec.results.base_case import BaseCase
from modelspec.results.comparison import Comparison
from modelspec.results.review import Check

_MOST_IN_SUMMARY = 4


@dataclass(frozen=True)
class Indicator:
    """An indicator as a template receives it."""

    number: int  # its position among all the card's indicators, from 1
    name: str
    label: str
    about: str
    formula: str
    example: str  # a sentence that interprets one of its values


def _sentences(comparison: Comparison, decision: DecisionWords) -> list[str]:
    """The contest if there is one, and then each strategy against its comparator if they are few."""
    contest, pairs, found = comparison.contest, comparison.pairs, []
    if contest:
        found.append(decision.words("contest.sentence", sentence=decision.sentence(contest)))
    for pair in pairs if len(pairs) <= _MOST_IN_SUMMARY else ():
        if not contest or (pair.strategy, pair.other) != (contest.strategy, contest.other):
            found.append(f"{decision.sentence(pair)} {decision.next_step(pair)}".strip())
    return found


class Findings:
    """Builds a card's sentences and tables on the results of the base case."""

    def __init__(self, base_case: BaseCase, labeller: Labeller, citations: Citations) -> None:
        self.base_case, self.labeller, self.citations = base_case, labeller, citations
        self.spec = labeller.spec
        self.words = labeller.words
        self.formatter = ValueFormatter(labeller)
        comparator = self.spec.comparator
        self.values = {
            name: without_zero_comparator(base_case.evaluation.results[name], comparator)
            for name in self.spec.indicators
        }

    def conclusions(self) -> list[str]:
        if not self.spec.decision:
            return []
        evaluation = self.base_case.evaluation
        return DecisionWords(self.labeller, evaluation.units).conclusions(evaluation.comparisons)

    def decision(self) -> list[tuple[str, str]]:
        """The decision's formulas, each with its heading."""
        keys = ("cost", "effect", "threshold", "weights")
        formulas = {key: getattr(self.spec.decision, key, None) for key in keys}
        return [(self.words(f"compared.{k}"), ir.formula_text(f)) for k, f in formulas.items() if f]

    def headlines(self) -> list[str]:
        """The sentences for the card's summary.

        They are on the decision if the card shows it at one set of labels, or for the subgroups of
        one population. Otherwise they give the first few indicators.
        """
        evaluation, spec = self.base_case.evaluation, self.spec
        subgroups = spec.decision.subgroups if spec.decision else ()
        comparisons = evaluation.comparisons
        populations = {
            tuple(x for dim, x in c.labels.items() if dim not in subgroups) for c in comparisons
        }
        if len(populations) != 1:
            return self._first_indicators()
        decision = DecisionWords(self.labeller, evaluation.units)
        # The pooled labels come last, and lead the summary.
        *groups, whole = comparisons
        sentences = _sentences(whole, decision)
        if not subgroups:
            return sentences or self._first_indicators()
        placed = [(whole, sentence) for sentence in sentences]
        if len(groups) <= _MOST_IN_SUMMARY:
            placed += [(c, sentence) for c in groups for sentence in _sentences(c, decision)[:1]]
        return [
            self.words("decision.placed", place=decision.place(c), sentence=s) for c, s in placed
        ]

    def _first_indicators(self) -> list[str]:
        """Starting with those that are single values."""
        labeller = self.labeller
        first = sorted(self.values.items(), key=lambda item: item[1].values.size > 1)[
            :_MOST_IN_SUMMARY
        ]
        return [
            f"{labeller.name(name)}: {self.formatter.summary(name, array)}."
            for name, array in first
        ]

    def indicator_groups(self) -> list[Group[Indicator]]:
        numbers = count(1)
        return [
            Group(group.title, [self._indicator(next(numbers), member) for member in group.members])
            for group in grouped(self.spec.indicators.values(), self.labeller)
        ]

    def _indicator(self, number: int, indicator: ir.Value) -> Indicator:
        labeller, name = self.labeller, indicator.name
        texts = [labeller.text(indicator, "about"), labeller.text(indicator, "note")]
        about = " ".join(filter(None, [*texts, self.citations.placeholder(indicator.sources)]))
        formula = ir.formula_text(indicator.formula)
        return Indicator(
            number, name, labeller.title(indicator), about, formula, self._example(name)
        )

    def _example(self, name: str) -> str:
        """A sentence that interprets an indicator's first defined value.

        It uses the author's `example` text if there is one.
        """
        if (first := self.formatter.first(name, self.values[name])) is None:
            return self.words("example.undefined")
        labels, value = first
        if own := self.labeller.text(self.spec.indicators[name], "example"):
            slots = {dim: self.labeller.label(dim, x) for dim, x in labels.items()} | {
                "value": value
            }
            return re.sub(
                r"\{(\w+)\}", lambda m: slots.get(m[1]) or self.labeller.name_in_sentence(m[1]), own
            )
        strategy = labels.pop("strategy", None)
        form = "example." + "_".join(["value", *["at"] * bool(labels), *["under"] * bool(strategy)])
        under = strategy and self.labeller.strategy(strategy)
        return self.words(form, value=value, labels=", ".join(labels.values()), strategy=under)

    def check_table(self, checks: Sequence[Check]) -> Table:
        """The table of the spec's `expect` lines, and whether each holds."""
        labeller, words, rows = self.labeller, self.words, []
        for expectation, check in zip(self.spec.expectations, checks, strict=True):
            scenario = check.scenario and labeller.title(self.spec.scenarios[check.scenario])
            test = [
                labeller.text(expectation, "label"),
                markdown.code(check.test),
                scenario and f"({scenario})",
                self.citations.placeholder(expectation.sources),
            ]
            fails = markdown.Markdown(f"**{words('check.fails')}**")
            rows.append([markdown.joined(test), words("check.holds") if check.passed else fails])
        return Table("", [words("column.check"), words("column.result")], rows, 2)
