"""The words for a diff's results and labels, which only one of the two versions may have."""

import math
from collections.abc import Sequence
from typing import Self

from modelspec.diagnostics import Diagnostic
from modelspec.report import noise, ratios
from modelspec.report.budget.records import row_descriptions
from modelspec.report.decision import DecisionWords
from modelspec.report.diff.figures import PREFERRED, THRESHOLD, Figure, Key
from modelspec.report.labeller import Labeller
from modelspec.report.terminal import terminal_labeller
from modelspec.report.warnings import place
from modelspec.results.diff import Diff, Labels
from modelspec.results.warnings import without_folders

_MOST_NAMED = 8


class DiffNames:
    """The new version's names come first, and its language is the default."""

    def __init__(self, diff: Diff, new: Labeller) -> None:
        self.diff, self.new, self.words = diff, new, new.words
        self.old = Labeller(diff.old.spec, self.words, self.new.labelled)
        self.sides = [(diff.old, self.old), (diff.new, self.new)]
        self._budget_rows = dict[str, tuple[str, str]]()
        self._decisions = list[DecisionWords]()
        for version, labeller in self.sides:
            if (found := version.run.evaluation) and found.budget:
                self._budget_rows |= row_descriptions(found.budget, labeller)
            if found and version.spec.decision:
                self._decisions.append(DecisionWords(labeller, found.units))

    @classmethod
    def for_readers(cls, diff: Diff, lang: str | None) -> Self:
        return cls(diff, terminal_labeller(diff.new.spec, lang))

    @classmethod
    def plain(cls, diff: Diff) -> Self:
        """For other programs: English, with the specs' own names."""
        return cls(diff, Labeller(diff.new.spec))

    def result(self, key: Key) -> str:
        """With its unit, unless the versions differ in that."""
        if key.of_decision:
            return self._decision_row(key.name)
        if key.name in self._budget_rows:
            label, unit = self._budget_rows[key.name]
            return f"{label} ({unit})" if unit else label
        owners = [x for x in (self.new, self.old) if x.declared(key.name)] or [self.new]
        has_one_unit = len({owner.unit(key.name) for owner in owners}) == 1
        return owners[0].heading(key.name) if has_one_unit else owners[0].name(key.name)

    def _decision_row(self, name: str) -> str:
        if name == "incremental_effect":
            each = {decision.effect("gains") for decision in self._decisions}
        elif name == "incremental_cost":
            each = {decision.money("decision.extra_cost") for decision in self._decisions}
        elif name in (PREFERRED, THRESHOLD, "status", "icer"):
            return self.words(f"diff.{name}")
        else:
            return self.words("name.icer" if name == "pairwise_icer" else f"name.{name}")
        return each.pop() if len(each) == 1 else self.words(f"name.{name}")

    def label(self, dim: str, label: str) -> str:
        is_new = dim != "strategy" or label in self.new.spec.strategies
        return (self.new if is_new else self.old).label(dim, label)

    def strategies(self, names: str) -> str:
        return self.words.listed(self.label("strategy", name) for name in names.split(", "))

    def place(self, labels: Labels) -> str:
        """Such as "Peru / expanded", with the strategy last."""
        ordered = sorted(labels, key=lambda pair: pair[0] == "strategy")
        return " / ".join(self.label(dim, label) for dim, label in ordered)

    def some(self, names: Sequence[str]) -> str:
        """A list that is cut short."""
        shown = list(dict.fromkeys(names))
        if len(shown) > _MOST_NAMED:
            others = self.words("diff.others", count=len(shown) - _MOST_NAMED + 1)
            shown = [*shown[: _MOST_NAMED - 1], others]
        return self.words.listed(shown)

    def values(
        self, key: Key, figures: Sequence[Figure | None], errors: Sequence[float] = ()
    ) -> list[str]:
        """Some runs' values of one result, with the same decimals or with their Monte Carlo `errors`,
        or words in their place."""
        known = [error if error > 0 else 0.0 for error in errors] or [0.0] * len(figures)
        pairs = zip(figures, known, strict=True)
        return self.words.numbers([self._cell(key, figure, error) for figure, error in pairs])

    def _cell(self, key: Key, figure: Figure | None, error: float) -> float | str:
        if figure is None:
            return self.words("diff.absent")
        if isinstance(figure.value, str) and key.of_decision:
            if key.name == PREFERRED:
                return self.strategies(figure.value)
            is_on = figure.value == "frontier"
            return self.words("diff.on_frontier" if is_on else f"decision.{figure.value}")
        value: float | str = ratios.worded(figure.value, figure.quadrant, self.words)
        if isinstance(value, str):
            return value
        if not math.isfinite(value):
            return self.words("value.undefined")
        if key.of_decision and key.name == "icer":
            other = self.label("strategy", figure.against)
            ratio = noise.with_error(value, error, self.words)
            return self.words("decision.step", ratio=ratio, other=other)
        return noise.cell(value, error, self.words)

    def signed(self, value: float, error: float = 0) -> str:
        return "+" * (value > 0) + noise.with_error(value, error, self.words, 4)

    def problem(self, found: Diagnostic) -> str:
        """An error or a warning, on one line."""
        found = without_folders(without_folders(found, self.old.spec), self.new.spec)
        places = "; ".join(filter(None, [place(found), self.words.message(found.where)]))
        line = f"{found.code}: {self.words.message(found.message)}"
        return f"{line} ({places})" if places else line
