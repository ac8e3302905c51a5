"""A card's section on the spec's `expect` lines."""

from collections.abc import Sequence

from modelspec import ir
from modelspec.arrays import as_label
from modelspec.report.card import markdown
from modelspec.report.card.citations import Citations
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table
from modelspec.results.request import Request
from modelspec.results.review import Check


class Checks:
    """Builds the table of checks. Those that name only labels which the card hides are counted."""

    def __init__(
        self, checks: Sequence[Check], request: Request, labeller: Labeller, citations: Citations
    ) -> None:
        self.request, self.labeller, self.citations = request, labeller, citations
        self.shown: list[tuple[ir.Expectation, Check]] = []
        self.others: list[Check] = []
        for expectation, check in zip(request.spec.expectations, checks, strict=True):
            if self._is_of_other_labels(expectation):
                self.others.append(check)
            else:
                self.shown.append((expectation, check))

    def _is_of_other_labels(self, expectation: ir.Expectation) -> bool:
        """Whether a test selects labels of a narrowed dimension, and none that the card shows."""
        selections = (r for r in ir.descendants(expectation.test) if isinstance(r, ir.Select))
        keys = [key for selection in selections for key in selection.keys]
        for dim, shown in self.request.where.items():
            labels = [self._label(key) for key in keys if key.name == dim]
            if labels and all(label is not None and label not in shown for label in labels):
                return True
        return False

    def _label(self, key: ir.Argument) -> str | None:
        """The label that a key selects, or None if only running the model would tell."""
        dimension, written = self.request.spec.dims[key.name].dimension, key.value
        if isinstance(written, ir.Name) and key.name == "strategy":
            return written.name if written.name in self.request.spec.strategies else None
        if not dimension or not isinstance(written, ir.Text | ir.Number):
            return None
        position = dimension.find(as_label(written.value))
        return None if position is None else dimension.labels[position]

    def about(self) -> str:
        """Which model the checks ran on. It has none of the card's changes, but has its files."""
        return self.labeller.words(
            "card.checks_on_data" if self.request.replaced else "card.checks"
        )

    def failures(self) -> int:
        return sum(not check.passed for _, check in self.shown)

    def table(self) -> Table:
        labeller, words, rows = self.labeller, self.labeller.words, []
        for expectation, check in self.shown:
            scenario = check.scenario and labeller.title(labeller.spec.scenarios[check.scenario])
            test = [
                labeller.text(expectation, "label"),
                markdown.code(check.test),
                scenario and f"({scenario})",
                self.citations.placeholder(expectation.sources),
            ]
            fails = markdown.Markdown(f"**{markdown.escaped(words('check.fails'))}**")
            rows.append([markdown.joined(test), words("check.holds") if check.passed else fails])
        failing = sum(not check.passed for check in self.others)
        note = words("card.other_checks", count=len(self.others), failing=failing)
        columns = [words("column.check"), words("column.result")]
        return Table("", columns, rows, 2, notes=[note] if self.others else [])
