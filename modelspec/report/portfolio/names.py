"""The names, headings and short phrases under which a portfolio is shown."""

import math
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from string import ascii_lowercase
from typing import TypeAlias

from modelspec import ir
from modelspec.report import noise
from modelspec.report.labeller import Labeller
from modelspec.report.ratios import UNSURE, worded
from modelspec.report.scale import ScaleWords
from modelspec.report.titles import with_names
from modelspec.report.wording import Wording, default_language
from modelspec.results.base_case import Units
from modelspec.results.portfolio import Increment, League, Measure, Portfolio, Row

Marks: TypeAlias = Mapping[tuple[str, str], str]  # by member and strategy: a rank, or else a letter


def shared_language(specs: Iterable[ir.Spec]) -> str:
    """The specs' language if they have the same one, or else English."""
    own = {spec.header.language for spec in specs}
    return default_language(min(own)) if len(own) == 1 else "en"


def money_unit(measure: Measure) -> str:
    """Such as "USD 2025"."""
    return f"{measure.currency} {measure.year or ''}".strip()


def with_unit(heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if unit else heading


def marks_of(league: League) -> Marks:
    letters = (letter * n for n in range(1, len(league.rows) + 1) for letter in ascii_lowercase)
    return {(r.member, r.strategy): str(r.rank or f"({next(letters)})") for r in league.rows}


class PortfolioNames:
    """Each model's things are named by its own labeller, all in one language."""

    def __init__(self, portfolio: Portfolio, lang: str | None) -> None:
        lang = lang or shared_language(member.request.spec for member in portfolio.members.values())
        self.portfolio, self.words = portfolio, Wording(lang)
        self.labellers = {
            name: Labeller.for_readers(member.request.spec, lang)
            for name, member in portfolio.members.items()
        }
        titles = [x.text(x.spec.header, "label") or name for name, x in self.labellers.items()]
        self.titles = dict(zip(self.labellers, with_names(titles, [*self.labellers]), strict=True))

    def intervention(self, row: Row) -> str:
        title = self.titles[row.member]
        if not row.strategy:
            return title
        return f"{title}: {self.labellers[row.member].strategy(row.strategy)}"

    def people(self, league: League, row: Row) -> str:
        """Such as "10,000 people", if a row's figures are totals for a known number."""
        if not (people := self.portfolio.members[row.member].people):
            return ""
        scale = ScaleWords(self.labellers[row.member], Units())
        return scale.counted(people, league.at[row.member])

    def _speakers(self, members: Collection[str], name: str) -> list[str]:
        """Those of the members that have words in this language for a dimension or an indicator.
        If none has, the first member."""
        return [member for member in members if self._speaks(member, name)] or [next(iter(members))]

    def _speaks(self, member: str, name: str) -> bool:
        labeller, lang = self.labellers[member], self.words.lang
        found = labeller.declared(name)
        titles = [found, *found.titles.values()] if isinstance(found, ir.Dim) else [found]
        is_translated = any(x and f"label.{lang}" in x.texts for x in titles)
        return is_translated or labeller.spec.header.language == lang

    def dimension(self, dim: str) -> str:
        having = [name for name, labeller in self.labellers.items() if dim in labeller.spec.dims]
        return self.labellers[self._speakers(having, dim)[0]].name(dim)

    def label(self, league: League, dim: str) -> str:
        if not (having := {name: at[dim] for name, at in league.at.items() if dim in at}):
            return league.labels[dim]
        name = self._speakers(having, dim)[0]
        return self.labellers[name].label(dim, having[name])

    def place(self, league: League) -> str:
        return " / ".join(self.label(league, dim) for dim in league.labels)

    def indicator_labeller(self, name: str) -> Labeller:
        return self.labellers[self._speakers(self.portfolio.indicators[name].values, name)[0]]

    @cached_property
    def indicator_titles(self) -> dict[str, str]:
        """Where specs label one indicator differently, all their labels are given, since one's may
        not suit the rest. Two indicators with the same title are told apart by name."""
        names, titles = list(self.portfolio.indicators), []
        for name in names:
            owners = self.portfolio.indicators[name].values
            labellers = [self.labellers[member] for member in self._speakers(owners, name)]
            labels = [own.text(own.spec.indicators[name], "label") for own in labellers]
            titles.append(
                " / ".join(dict.fromkeys(filter(None, labels))) or labellers[0].name(name)
            )
        return dict(zip(names, with_names(titles, names), strict=True))

    def indicator(self, name: str) -> str:
        """Its title, with its unit, its currency, and its scale if that is not the table's."""
        labeller, measure = self.indicator_labeller(name), self.portfolio.indicators[name].measure
        unit = labeller.text(labeller.spec.indicators[name], "unit")
        is_other = measure.scale not in ("", self.portfolio.cost.scale)
        scale = self.words(f"portfolio.{measure.scale}") if is_other else ""
        units = "; ".join(filter(None, [unit, money_unit(measure), scale]))
        return with_unit(self.indicator_titles[name], units)

    def effect(self, form: str) -> str:
        """The words for the effect: `gains` for a heading, and `gained` for one unit of it."""
        if kind := self.portfolio.effect.kind:
            return self.words(f"effect.{kind}_{form}")
        member = min(self.portfolio.members.values(), key=lambda member: bool(member.named))
        spec = member.request.spec
        decision = None if member.named else spec.decision
        owner = spec.indicators[member.named[1]] if member.named else decision
        unit = owner and self.labellers[member.name].text(owner, "unit")
        better = decision.better if decision and unit else "more"
        return self.words(f"effect.{better}_{form}", unit=unit or self.words("effect.unit"))

    def money(self, heading: str) -> str:
        return with_unit(heading, money_unit(self.portfolio.cost))

    def amount(self, value: float, error: float = 0) -> str:
        return f"{noise.number(value, error, self.words, 4)} {self.portfolio.cost.currency}".strip()

    @property
    def ratio_heading(self) -> str:
        return self.money(self.words("portfolio.ratio", unit=self.effect("gained")))

    def title(self, key: str, league: League) -> str:
        """The title of a table or a picture, with its labels and its scale."""
        title = ": ".join(filter(None, [self.words(key), self.place(league)]))
        scale = self.portfolio.cost.scale
        return with_unit(title, scale and self.words(f"portfolio.{scale}"))

    def ratio(self, increment: Increment) -> str | float:
        """A ratio, or words where it would mislead."""
        quadrant = UNSURE if increment.is_unsure else increment.quadrant
        if quadrant == "dominant" and not increment.cost:
            quadrant = "free"
        if (key := f"portfolio.ratio_{quadrant}") in self.words.phrases:
            return self.words(key)
        error = increment.ratio_error
        return noise.cell(worded(increment.ratio, quadrant, self.words, error), error, self.words)

    def step_ratio(self, step: Increment) -> str:
        """With the currency."""
        return self.amount(step.ratio, math.nan if step.is_unsure else step.ratio_error)

    def standing(self, row: Row, marks: Marks) -> str:
        """What a row's own ratio does not tell: the step that ranks it, or why it has no rank."""
        words = self.words
        other = self.mention(marks[row.member, row.other]) if row.other else ""
        if row.step and other:
            ratio = self.step_ratio(row.step)
            return words("portfolio.step", other=other, ratio=ratio, unit=self.effect("gained"))
        if row.step:
            return ""
        return words(f"portfolio.{row.status}", other=other or words("portfolio.its_comparator"))

    def step(self, row: Row, marks: Marks, *, quoted: bool = False) -> str:
        """An intervention's name, with the one that it replaces."""
        name = self.intervention(row)
        name = self.words("portfolio.quoted", name=name) if quoted else name
        if not row.other:
            return name
        other = self.mention(marks[row.member, row.other])
        return self.words("portfolio.in_place_of", name=name, other=other)

    def mention(self, mark: str) -> str:
        return self.words("portfolio.number", rank=mark) if mark.isdigit() else mark
