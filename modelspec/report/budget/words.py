"""The titles and notes that all the reports of a budget share."""

from collections.abc import Collection, Iterable

from modelspec import ir
from modelspec.report.labeller import Labeller
from modelspec.results.budget import CUMULATIVE, TOTALS
from modelspec.results.request import Request

_FIRST_CALENDAR_YEAR = 1000


class BudgetWords:
    """Names a budget's years, results and categories, and gives its amounts their currency."""

    def __init__(self, labeller: Labeller, currency: str) -> None:
        self.labeller, self.words, self.currency = labeller, labeller.words, currency
        self.years = list(labeller.spec.labels_of(ir.BUDGET_YEAR))
        self._is_calendar = int(self.years[0]) >= _FIRST_CALENDAR_YEAR

    def year(self, label: str) -> str:
        """As in "2027" or "Year 1"."""
        return label if self._is_calendar else self.words("budget.year", year=label)

    @property
    def period(self) -> str:
        """All the years, as in "2027–2031" or "years 1–5"."""
        span = "–".join(dict.fromkeys([self.years[0], self.years[-1]]))
        key = "budget.some_years" if len(self.years) > 1 else "budget.one_year"
        return span if self._is_calendar else self.words(key, span=span)

    def total(self, shown: Collection[str]) -> str:
        """The heading of a total over all the years. It names them if only some are shown."""
        is_whole = len(shown) == len(self.years)
        return (
            self.words("by.total") if is_whole else self.words("budget.total", period=self.period)
        )

    def money(self, title: str) -> str:
        return f"{title} ({self.currency})" if self.currency else title

    def amount(self, value: float) -> str:
        return f"{self.words.number(value)} {self.currency}".strip()

    def result(self, name: str) -> str:
        """The title of one of the three results, or of a sum of one over the years."""
        for row, total in TOTALS.items():
            if name == total:
                return self.words("budget.total_of", name=self.result(row), period=self.period)
        return self.words("budget.cumulative" if name == CUMULATIVE else f"budget.{name}")

    def category(self, outcome: str, category: str | None, outcomes: Iterable[str]) -> str:
        """A category's title, after that of its outcome if the budget adds up several."""
        labeller = self.labeller
        if not labeller.spec.outcomes[outcome].categories:
            return labeller.name(outcome)
        title = labeller.category(outcome, category)
        return f"{labeller.name(outcome)}: {title}" if len(set(outcomes)) > 1 else title

    def scenario(self, name: str | None) -> str:
        scenarios = self.labeller.spec.scenarios
        return self.labeller.title(scenarios[name]) if name else self.words("dsa.base")

    def notes(self, dims: Iterable[str], request: Request) -> list[str]:
        """What the amounts are, for results that have these dimensions."""
        notes = [self.words("budget.scale")]
        if others := [dim for dim in dims if dim != ir.BUDGET_YEAR]:
            names = self.words.listed(map(self.labeller.name_in_sentence, others))
            notes.append(self.words("budget.not_added", dimensions=names))
        if request.compare or "strategy" in request.where:
            notes.append(self.words("budget.every_treatment"))
        if ir.BUDGET_YEAR in request.where:
            notes.append(self.words("budget.every_year"))
        return notes
