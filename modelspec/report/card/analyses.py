"""A card's sections on the analyses other than the base case."""

from collections import Counter
from dataclasses import dataclass, field, replace

from modelspec import ir
from modelspec.arrays.numeric import UNIT_YEARS
from modelspec.functions.frontier import POOLED
from modelspec.report import scenarios, views
from modelspec.report.card import markdown
from modelspec.report.card.durations import duration
from modelspec.report.card.placeholders import Placeholders
from modelspec.report.formatter import INPUT_DIGITS, ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.tables import Table, text_table
from modelspec.results.base_case import Scenarios
from modelspec.results.curves import CurvesToDraw
from modelspec.results.psa.summary import PsaSummary
from modelspec.results.request import Request
from modelspec.results.sensitivity import OneWay

_MOST_OF_A_KIND, _MOST_PICTURES, _MOST_SWINGS, _MOST_ROWS = 4, 8, 10, 30


@dataclass(frozen=True)
class Section:
    """The tables and pictures of one analysis on a card."""

    tables: list[Table] = field(default_factory=list)
    pictures: list[markdown.Markdown] = field(default_factory=list)


class Analyses:
    """Builds a card's pictures and its sections on the PSA, one-way analysis and scenarios.

    `placeholders` is None if the card cannot show pictures.
    """

    def __init__(
        self, request: Request, labeller: Labeller, placeholders: Placeholders | None
    ) -> None:
        self.request, self.labeller, self.placeholders = request, labeller, placeholders

    def pictures(self, *found: views.Views, prefix: str = "") -> list[markdown.Markdown]:
        """Placeholders for the first few pictures, leaving out any kind that has too many."""
        if not self.placeholders:
            return []
        return self._few([p for one in found for p in one.pictures(self.labeller)], prefix)

    def curve_pictures(self, found: CurvesToDraw) -> list[markdown.Markdown]:
        if not (found.named or found.partitions):
            return []
        from modelspec.report.plots.curves import curve_pictures

        return self._few(curve_pictures(found, self.labeller))

    def _few(self, pictures: list[Picture], prefix: str = "") -> list[markdown.Markdown]:
        assert self.placeholders
        counts = Counter(picture.kind for picture in pictures)
        pictures.sort(key=lambda picture: POOLED not in picture.at.values())  # as the summary leads
        few = [p for p in pictures if counts[p.kind] <= _MOST_OF_A_KIND][:_MOST_PICTURES]
        return [
            self.placeholders.add(replace(picture, kind=prefix + picture.kind)) for picture in few
        ]

    def probabilistic(self, summary: PsaSummary) -> Section:
        found = views.of_psa(summary, self.request)
        return Section(found.tables(self.labeller), self.pictures(found, prefix="psa_"))

    def one_way(self, swings: OneWay) -> Section:
        found = views.of_one_way(swings, self.request)
        tables, words = list(map(self._widest, found.tables(self.labeller))), self.labeller.words
        if held := [self.labeller.title(p) for p in self.request.spec.params.values() if not p.dsa]:
            tables.append(
                Table("", notes=[words("card.not_varied", names=words.listed_labels(held))])
            )
        return Section(tables, self.pictures(found))

    def _widest(self, table: Table) -> Table:
        """Cut a tornado table to the inputs with the widest swings, with a note that says so."""
        if len(table.rows) <= _MOST_SWINGS:
            return table
        note = self.labeller.words("card.widest", some=_MOST_SWINGS, all=len(table.rows))
        return replace(table, rows=table.rows[:_MOST_SWINGS], notes=[note, *table.notes])

    def _change(self, change: ir.Change) -> str:
        """In words if it sets a labelled parameter to a plain number, and otherwise as written."""
        labeller, new = self.labeller, change.formula
        is_plain = isinstance(new, ir.Number) and not (change.keys or change.distribution)
        if not (is_plain and labeller.text(labeller.spec.params[change.name], "label")):
            return markdown.formula(ir.change_text(change))
        assert isinstance(new, ir.Number)
        words, formatter = labeller.words, ValueFormatter(labeller)
        if new.unit in UNIT_YEARS:
            value = duration(new.value * UNIT_YEARS[new.unit], words)
        elif new.unit == "%":
            value = words.percent(new.value / 100, INPUT_DIGITS)
        else:
            (number,) = formatter.texts(change.name, [new.value], INPUT_DIGITS)
            value = formatter.with_unit(change.name, number)
        return words("column.set_to", name=labeller.name(change.name), value=value)

    def scenarios(self, found: Scenarios) -> list[Table]:
        """The tables of what each scenario changes, its decision, and its main results."""
        spec, labeller, words = self.request.spec, self.labeller, self.labeller.words
        rows = [
            [
                labeller.title(scenario),
                markdown.joined(map(self._change, scenario.changes), "; "),
                labeller.text(scenario, "about"),
            ]
            for scenario in spec.scenarios.values()
        ]
        headings = [words("fact.scenario"), words("column.changes"), words("column.description")]
        tables = [replace(text_table(headings, rows), title=words("card.scenario_changes"))]
        tables += scenarios.base_case_decisions(found, labeller)
        # Show results up to `_MOST_ROWS` values in all, starting with those that have the fewest.
        results, names, room = found[None].results, [], _MOST_ROWS
        listed = [*spec.indicators] or ([] if spec.decision else [*results])
        for name in sorted(listed, key=lambda name: results[name].values.size):
            room -= results[name].values.size
            names += [name] if room >= 0 else []
        return tables + scenarios.value_tables(found, names, labeller)
