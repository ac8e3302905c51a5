"""A card's sections on the model's results: its conclusions and headlines."""

from modelspec import ir
from modelspec.report.decision import DecisionWords
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.layout import without_zero_comparator
from modelspec.report.scale import ScaleWords, with_scale
from modelspec.results.base_case import BaseCase
from modelspec.results.comparison import Comparison

_MOST_IN_SUMMARY = 4


def _sentences(comparison: Comparison, decision: DecisionWords) -> list[str]:
    """The contest if there is one, and then each strategy against its comparator if they are few."""
    contest, pairs, found = comparison.contest, comparison.pairs, []
    at = comparison.labels
    if contest:
        found.append(decision.words("contest.sentence", sentence=decision.sentence(contest, at)))
    for pair in pairs if len(pairs) <= _MOST_IN_SUMMARY else ():
        if not contest or (pair.strategy, pair.other) != (contest.strategy, contest.other):
            found.append(f"{decision.sentence(pair, at)} {decision.next_step(pair)}".strip())
    return found


class Findings:
    """Builds a card's sentences on the results of the base case."""

    def __init__(self, base_case: BaseCase, labeller: Labeller) -> None:
        self.base_case, self.labeller = base_case, labeller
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
        labeller, scale = self.labeller, ScaleWords(self.labeller, self.base_case.evaluation.units)
        first = sorted(self.values.items(), key=lambda item: item[1].values.size > 1)[
            :_MOST_IN_SUMMARY
        ]
        return [
            f"{with_scale(labeller.name(name), scale.of(name))}: {self.formatter.summary(name, array)}."
            for name, array in first
        ]
