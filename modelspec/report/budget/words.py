"""The titles and notes that all the reports of a budget share."""

from collections.abc import Collection, Iterable, Sequence

from modelspec import ir
from modelspec.report.labeller import Labeller
from modelspec.results.budget import CUMULATIVE, IMPACT, TOTALS, split_summed, summed_name
from modelspec.results.request import Request

_FIRST_CALENDAR_YEAR = 1000


class BudgetWords:
    """Names a budget's years, results and categories, and gives its amounts their currency."""

    def __init__(self, labeller: Labeller, currency: str) -> None:
        self.labeller, self.words, self.currency = labeller, labeller.words, currency
        self.years = list(labeller.spec.labels_of(ir.BUDGET_YEAR))
        self._span = "–".join(dict.fromkeys([self.years[0], self.years[-1]]))
        self._is_calendar = int(self.years[0]) >= _FIRST_CALENDAR_YEAR

    def year(self, label: str) -> str:
        """As in "2027" or "Year 1"."""
        return label if self._is_calendar else self.words("budget.year", year=label)

    @property
    def period(self) -> str:
        """All the years, as in "2027–2031" or "years 1–5"."""
        key = "budget.some_years" if len(self.years) > 1 else "budget.one_year"
        return self._span if self._is_calendar else self.words(key, span=self._span)

    @property
    def during(self) -> str:
        """As in "in 2027–2031" or "in years 1–5"."""
        key = "budget.in_some_years" if len(self.years) > 1 else "budget.in_one_year"
        return self.words("budget.in_calendar" if self._is_calendar else key, span=self._span)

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

    def dimensions(self, dims: Iterable[str]) -> str:
        return self.words.listed(map(self.labeller.name_in_sentence, dims))

    def summed(self, title: str, dims: Sequence[str]) -> str:
        """A title that says which dimensions have been added up, if any have."""
        if not dims:
            return title
        return self.words("budget.summed", title=title, dimensions=self.dimensions(dims))

    def title(self, key: str, dims: Sequence[str]) -> str:
        """That of a table of money, which has been added up over `dims`."""
        return self.money(self.summed(self.words(key), dims))

    def result(self, name: str) -> str:
        """The title of one of the three results, or of a sum of one."""
        name, dims = split_summed(name)
        if dims:
            return self.summed(self.result(name), dims)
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

    def notes(self, dims: Iterable[str], groups: Sequence[str], request: Request) -> list[str]:
        """What the amounts are, for results that have these dimensions and a sum over `groups`."""
        notes = [self.words("budget.scale")]
        if groups:
            notes.append(self.words("budget.added", dimensions=self.dimensions(groups)))
        if others := [dim for dim in dims if dim not in (ir.BUDGET_YEAR, *groups)]:
            names, formula = self.dimensions(others), summed_name(IMPACT, others)
            notes.append(self.words("budget.no_total", dimensions=names, formula=formula))
        if request.compare or "strategy" in request.where:
            notes.append(self.words("budget.every_treatment"))
        if ir.BUDGET_YEAR in request.where:
            notes.append(self.words("budget.every_year"))
        return notes
