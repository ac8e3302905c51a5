"""A card's section on the spec's `expect` lines."""

from modelspec import ir
from modelspec.arrays import as_label
from modelspec.report.card import markdown
from modelspec.report.card.citations import Citations
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table
from modelspec.results.card import CardResults
from modelspec.results.request import Request
from modelspec.results.review import Check


class Checks:
    """Builds the table of checks. Those that name only labels which the card hides are counted."""

    def __init__(
        self, results: CardResults, request: Request, labeller: Labeller, citations: Citations
    ) -> None:
        self.request, self.labeller, self.citations = request, labeller, citations
        self.values = results.base_case.inputs | results.base_case.evaluation.results
        self.shown: list[tuple[ir.Expectation, Check]] = []
        self.others: list[Check] = []
        for expectation, check in zip(request.spec.expectations, results.checks, strict=True):
            if any(self._is_of_other_labels(expectation.test, dim) for dim in request.where):
                self.others.append(check)
            else:
                self.shown.append((expectation, check))

    def _is_of_other_labels(self, test: ir.Formula, dim: str) -> bool:
        """Whether a test reads a dimension only by selecting labels that the card does not show."""
        pending, labels = list[ir.Record]([test]), []
        while pending:
            record = pending.pop()
            keys = record.keys if isinstance(record, ir.Select) else ()
            if selected := [self._label(key) for key in keys if key.name == dim]:
                labels += selected
            elif self._varies_by(record, dim):
                return False
            else:
                pending += ir.children(record)
        return bool(labels) and {None, *self.request.where[dim]}.isdisjoint(labels)

    def _varies_by(self, record: ir.Record, dim: str) -> bool:
        if not isinstance(record, ir.Name):
            return False
        if table := self.request.spec.tables.get(record.name):
            return any(dimension.name == dim for dimension in table.dimensions)
        return record.name in self.values and dim in self.values[record.name].dims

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
        words = self.labeller.words
        if self.request.spec.individuals:
            return f"{words('microsimulation.checks')} {words('microsimulation.checks_by_chance')}"
        return words("card.checks_on_data" if self.request.replaced else "card.checks")

    def failures(self) -> int:
        return sum(not check.passed for _, check in self.shown)

    def table(self) -> Table:
        labeller, words, rows = self.labeller, self.labeller.words, []
        for expectation, check in self.shown:
            scenario = check.scenario and labeller.title(labeller.spec.scenarios[check.scenario])
            test = [
                labeller.text(expectation, "label"),
                markdown.formula(check.test),
                scenario and f"({scenario})",
                self.citations.placeholder(expectation.sources),
            ]
            fails = markdown.Markdown(f"**{markdown.escaped(words('check.fails'))}**")
            rows.append([markdown.joined(test), words("check.holds") if check.passed else fails])
        failing = sum(not check.passed for check in self.others)
        note = words("card.other_checks", count=len(self.others), failing=failing)
        columns = [words("column.check"), words("column.result")]
        return Table("", columns, rows, 2, notes=[note] if self.others else [])
