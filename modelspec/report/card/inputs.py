"""A card's sections on the model's inputs: parameters, data tables and derived values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.arrays.numeric import UNIT_YEARS
from modelspec.report.card import markdown
from modelspec.report.card.citations import Citations
from modelspec.report.card.distributions import (
    distribution_cell,
    distributions,
    interval_text,
    reads_names,
)
from modelspec.report.card.durations import duration
from modelspec.report.formatter import INPUT_DIGITS, MOST_LISTED, ValueFormatter
from modelspec.report.groups import Group, grouped
from modelspec.report.labeller import Labeller
from modelspec.report.layout import array_tables
from modelspec.report.tables import Table, text_table
from modelspec.report.wording import Wording
from modelspec.results.card import CardResults
from modelspec.results.evidence import POSTERIOR, evidence, lets_of_individuals, target_sources
from modelspec.results.request import Request

_MOST_IN_ANNEX, _MOST_STEPS = 300, 40
_FITTED_DIGITS = 4  # nobody wrote a best fit down, so it has no digits of its own to keep


@dataclass(frozen=True)
class Parameter:
    """A parameter as a template receives it, with every field formatted as text."""

    name: str
    label: str
    about: str
    note: str
    value: str
    range: str
    distribution: str  # empty if it is not drawn
    source: str
    standing: str  # sourced, user, changed, calibrated, assumed or unsourced
    interval: str  # that holds 95% of its draws
    confidential: bool
    prior: str  # empty unless it is drawn from a calibration's posterior


def source_text(
    declared: ir.Described, request: Request, words: Wording, citations: Citations
) -> str:
    """An input's citations, after a word on its standing unless that is `sourced`."""
    standing, sources = evidence(declared, request)
    phrase = "" if standing == "sourced" else words(f"standing.{standing}")
    return f"{phrase} {citations.placeholder(sources)}".strip()


class Inputs:
    """Builds a card's tables and lists of the model's inputs."""

    def __init__(
        self, results: CardResults, request: Request, labeller: Labeller, citations: Citations
    ) -> None:
        self.base_case = results.base_case
        self.calibration = results.calibration
        self.request = request
        self.labeller = labeller
        self.citations = citations
        self.spec = labeller.spec
        self.words = labeller.words
        self.formatter = ValueFormatter(labeller)
        self.groups = [
            Group(group.title, [self._parameter(param) for param in group.members])
            for group in grouped(self.spec.params.values(), labeller)
        ]

    def _source(self, declared: ir.Described) -> str:
        return source_text(declared, self.request, self.words, self.citations)

    def _standing(self, param: ir.Param) -> str:
        standing, changed = evidence(param, self.request)[0], {c.name for c in self.request.changes}
        is_calibrated = param.name in self.calibration.parameters and param.name not in changed
        return "calibrated" if is_calibrated else standing

    def _parameter_source(self, param: ir.Param) -> str:
        """A calibrated one has the targets' sources, and then those of its prior."""
        if self._standing(param) != "calibrated":
            return self._source(param)
        words, is_partial = self.words, self._is_partly_calibrated(param)
        said = words("calibration.partly_source" if is_partial else "calibration.source")
        said = f"{said} {self.citations.placeholder(target_sources(self.request))}".strip()
        said = words("calibration.stale_source") if self.calibration.is_stale else said
        return f"{said}. {words('calibration.prior_source')} {self._source(param)}"

    def _is_partly_calibrated(self, param: ir.Param) -> bool:
        texts = self.base_case.uncertainty[param.name].distribution.values
        return 0 < int((texts == POSTERIOR).sum()) < texts.size

    def _prior(self, param: ir.Param) -> str:
        """Empty too if the parameter is redacted, since its distribution then is."""
        drawn = self.base_case.uncertainty.get(param.name)
        return drawn.prior if drawn and POSTERIOR in distributions(drawn) else ""

    def _parameter(self, param: ir.Param) -> Parameter:
        name, labeller, drawn = (
            param.name,
            self.labeller,
            self.base_case.uncertainty.get(param.name),
        )
        if name in self.base_case.inputs:
            digits = _FITTED_DIGITS if self._standing(param) == "calibrated" else INPUT_DIGITS
            value = self._value(param, self.base_case.inputs[name], digits)
        else:
            value = ir.formula_text(param.base) if param.base else ""
        ends = [self._value(param, end) for end in self.base_case.ranges.get(name, ())]
        return Parameter(
            name=name,
            label=labeller.title(param),
            about=labeller.text(param, "about"),
            note=labeller.text(param, "note"),
            value=value,
            range=self.words("value.range", low=ends[0], high=ends[1]) if ends else "",
            distribution="; ".join(distributions(drawn)) if drawn else "",
            source=self._parameter_source(param),
            standing=self._standing(param),
            interval=interval_text(name, drawn, labeller) if drawn else "",
            confidential=param.confidential,
            prior=self._prior(param),
        )

    def _value(self, param: ir.Param, array: LabelledArray, digits: int = 5) -> str:
        """One that is written as `52 weeks` is shown as a duration, and not as 0.9965777."""
        is_duration = isinstance(param.base, ir.Number) and param.base.unit in UNIT_YEARS
        is_plain = array.values.size == 1 and array.values.dtype != object
        is_plain = is_plain and not (param.distribution or self.labeller.text(param, "unit"))
        if is_duration and is_plain and math.isfinite(years := float(array)):
            return duration(years, self.words)
        return self.formatter.summary(param.name, array, digits)

    def _distribution(self, param: Parameter) -> str:
        drawn = self.base_case.uncertainty.get(param.name)
        return distribution_cell(drawn, param.prior, self.labeller) if drawn else ""

    def _mention(self, param: Parameter) -> str:
        """Nobody assumed a calibrated value, though they may have assumed other elements."""
        if param.standing != "calibrated":
            return f"{param.label} ({param.value})"
        is_partial = self._is_partly_calibrated(self.spec.params[param.name])
        key = "calibration.partly_prior" if is_partial else "calibration.only_prior"
        return self.words(key, name=param.label)

    def without_evidence(self, standing: str) -> list[str]:
        """List the inputs of every sort that are `assumed`, or `unsourced`."""

        def is_listed(declared: ir.Described) -> bool:
            return evidence(declared, self.request)[0] == standing

        params = (p for group in self.groups for p in group.members)
        found = [self._mention(p) for p in params if is_listed(self.spec.params[p.name])]
        spec = self.spec
        others = [*spec.persons.values(), *spec.tables.values()]
        others += [value for value in (*spec.lets.values(), *spec.tracks) if value.assumed]
        found += [self.labeller.title(other) for other in others if is_listed(other)]
        targets = (self.labeller.title(one) for one in self.spec.targets.values() if is_listed(one))
        return found + [self.words("calibration.as_target", name=title) for title in targets]

    def parameter_table(self, group: Group[Parameter]) -> Table:
        """The table of a group's parameters, with their notes as lettered footnotes."""
        members, words = group.members, self.words
        notes = list(dict.fromkeys(p.note for p in members if p.note))
        marks = {note: f"({_letters(i)})" for i, note in enumerate(notes)}
        secret = markdown.Markdown(f"**{markdown.escaped(words('standing.confidential'))}**")
        named = (
            markdown.joined(
                [
                    p.label,
                    marks.get(p.note),
                    p.confidential and secret,
                ]
            )
            for p in members
        )
        columns: dict[str, Sequence[str]] = {
            "parameter": list(named),
            "description": [p.about for p in members],
            "value": [p.value for p in members],
            "range": [p.range for p in members],
            "distribution": [self._distribution(p) for p in members],
            "source": [p.source for p in members],
            "interval": [p.interval for p in members],
        }
        rows = list(zip(*columns.values(), strict=True))
        footnotes = [f"{mark} {note}" for note, mark in marks.items()]
        return text_table([words(f"column.{key}") for key in columns], rows, footnotes)

    def data_table(self) -> Table:
        """List the model's data tables, with their files, dimensions and sources."""
        labeller, rows = self.labeller, []
        for table in self.spec.tables.values():
            dims = self.words.listed(labeller.name_in_sentence(d.name) for d in table.dimensions)
            title = labeller.title(table)
            about = [
                labeller.text(table, "about"),
                labeller.text(table, "note"),
                self._source(table),
            ]
            rows.append([title, table.file.rpartition("/")[2], dims, " ".join(about).strip()])
        columns = [self.words(f"column.{key}") for key in ("table", "file", "by", "source")]
        return Table("", columns, rows, 4)

    def name_table(self) -> Table:
        """What the names in the formulas stand for, since the rest of the card shows only labels."""
        spec, words = self.spec, self.words
        groups = (spec.params, spec.persons, spec.outcomes, spec.tables)
        records: list[ir.Described] = [record for group in groups for record in group.values()]
        records += [column for table in spec.tables.values() for column in table.titles.values()]
        written = {name: distributions(own) for name, own in self.base_case.uncertainty.items()}
        rows = []
        for record in records:
            own = []
            if isinstance(record, ir.Param):
                texts = written.get(record.name, [])
                own = [*dict.fromkeys(self._prior(record) if x == POSTERIOR else x for x in texts)]
            formulas = [markdown.formula(text) for text in own if reads_names(text, self.labeller)]
            if (title := self.labeller.title(record)) != record.name or formulas:
                rows.append([markdown.code(record.name), title, markdown.joined(formulas, "; ")])
        keys = ("column.name", "annex.meaning", "column.distribution")
        table = text_table([*map(words, keys)], rows)
        return replace(table, title=words("heading.names")) if rows else table

    def derived_table(self) -> Table:
        """The table of the spec's `let` values and functions, with their formulas."""
        rows, personal = [], lets_of_individuals(self.spec)
        for name, let in self.spec.lets.items():
            value = self.base_case.inputs.get(name)
            in_words = self.words("microsimulation.own_value") if name in personal else ""
            title = markdown.joined([self.labeller.text(let, "label"), markdown.code(name)])
            formula = markdown.formula(ir.formula_text(let.formula))
            rows.append(
                [
                    title,
                    formula,
                    self.formatter.summary(name, value) if value else in_words,
                    self._about(let),
                ]
            )
        for name, function in self.spec.functions_shown.items():
            call = markdown.formula(
                f"{name}({', '.join(formal.name for formal in function.formals)})"
            )
            title = markdown.joined([self.labeller.text(function, "label"), call])
            rows.append(
                [
                    title,
                    markdown.formula(ir.formula_text(function.formula)),
                    "",
                    self._about(function),
                ]
            )
        return text_table(
            [self.words(f"column.{k}") for k in ("name", "formula", "value", "description")], rows
        )

    def _about(self, declared: ir.Described) -> str:
        source = self._source(declared) if declared.sources or declared.assumed else ""
        texts = [
            self.labeller.text(declared, "about"),
            self.labeller.text(declared, "note"),
            source,
        ]
        return " ".join(filter(None, texts))

    def annex_tables(self) -> list[Table]:
        """Tabulate the inputs that have too many values for one cell, and the data columns.

        An array with more than `_MOST_IN_ANNEX` values is left out. So is a long Kaplan-Meier table,
        which the section on curves sums up.
        """
        fits = range(MOST_LISTED + 1, _MOST_IN_ANNEX + 1)
        arrays = {n: a for n, a in self.base_case.inputs.items() if a.values.size in fits}
        arrays |= {n: a for n, a in self.base_case.columns.items() if a.values.size < fits.stop}
        # Even the labels of a redacted input may tell, as the times in a Kaplan-Meier table do.
        blank = {self.words("redact.blank")}
        arrays = {n: a for n, a in arrays.items() if set(a.values.flat) != blank}
        steps = self._kaplan_meier_columns()
        kept = {n: a for n, a in arrays.items() if n not in steps or a.values.size <= _MOST_STEPS}
        return array_tables("", kept, self.labeller)

    def _kaplan_meier_columns(self) -> set[str]:
        records = (record for let in self.spec.lets.values() for record in ir.descendants(let))
        calls = (r for r in records if isinstance(r, ir.Call) and r.function == "steps_curve")
        read = (record for call in calls for record in ir.descendants(call))
        return {ir.formula_text(record) for record in read if isinstance(record, ir.Field)}


def _letters(index: int) -> str:
    """The letters of the footnote at `index`: a to z, then aa, bb and so on."""
    return ascii_lowercase[index % 26] * (index // 26 + 1)
