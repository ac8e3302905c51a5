"""The names, labels and units under which a report shows the things in a spec."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Self, TypeVar

from modelspec import ir
from modelspec.arrays import UNIT_YEARS
from modelspec.diagnostics import Code, Diagnostic, Span, phrase, quoted
from modelspec.functions.frontier import POOLED
from modelspec.functions.kinds import is_currency
from modelspec.report.references import column_behind, column_read, element_read, written_unit
from modelspec.report.titles import as_words, with_groups, with_names
from modelspec.report.wording import Wording, languages

_Text = TypeVar("_Text")


@cache
def _shorter_times() -> frozenset[str]:
    """The words for months, weeks and days, in every bundled language."""
    keys = [f"timing.{unit}{s}" for unit in UNIT_YEARS.keys() - {"year"} for s in ("", "s")]
    return frozenset(Wording(lang)(key, number="").strip() for lang in languages() for key in keys)


@dataclass(frozen=True)
class Labeller:
    """Gives the text that a report shows for each thing in a spec, in the report's language.

    Cards, pictures, workbooks and translated tables show labels, and other tables the spec's names.
    Things that share a label, and could stand side by side, are told apart by group or by name.
    """

    spec: ir.Spec
    words: Wording = field(default_factory=Wording)
    labelled: bool = False  # whether to show labels in place of names
    # The keys of the texts that were asked for and had no translation, as an ordered set.
    untranslated: dict[str, None] = field(default_factory=dict)

    @classmethod
    def for_readers(cls, spec: ir.Spec, lang: str | None) -> Self:
        """Make a labeller that shows labels, in the language `lang`.

        The default is the spec's own language if there is wording for it, and otherwise English.
        """
        own = spec.header.language if spec.header.language in languages() else "en"
        return cls(spec, Wording(lang or own), labelled=True)

    def translated(self, texts: Mapping[str, _Text], key: str, owner: str = "card") -> _Text | None:
        """The text under `key` in the report's language, or else in the spec's own.

        A missing translation is recorded in `untranslated`, under the name of its `owner`.
        """
        lang = self.words.lang
        has_words = key in texts and any(map(str.isalpha, str(texts[key])))
        if lang != self.spec.header.language and has_words and f"{key}.{lang}" not in texts:
            self.untranslated[f"{owner}.{key}".lstrip(".")] = None
        return texts.get(f"{key}.{lang}", texts.get(key))

    def translation_warnings(self) -> list[Diagnostic]:
        """One warning on all the texts that have been shown untranslated, if any have."""
        if not self.untranslated:
            return []
        lang = self.words.lang
        message = phrase(
            "with no `{lang}` translation, these stand as written: {names}",
            lang=lang,
            names=quoted(self.untranslated),
        )
        hint = phrase('add them, as in `label.{lang}: "..."`', lang=lang)
        return [Diagnostic(Code.UNTRANSLATED.value, None, message, hint)]

    def text(self, record: ir.Described, key: str) -> str:
        """One of a record's texts. A value that is just a column has the column's by default."""
        own = self.translated(record.texts, key, record.name) or ""
        if own or key in record.texts or not (column := column_behind(self.spec, record)):
            return own
        text, kind = self.text(column, key), getattr(record, "kind", None)
        # A probability is shown as a percentage, and money must not lose its currency.
        has_unit = kind and (
            kind.name == "probability" or (is_currency(kind.name) and kind.name not in text)
        )
        return "" if key == "unit" and has_unit else text

    def title(self, record: ir.Described) -> str:
        """A record's name, or if labels are shown, its label or else its name as words."""
        if not self.labelled:
            return record.name
        label = self.text(record, "label") or as_words(record.name)
        return self._titles.get((record.name, record.span), label)

    @cached_property
    def _titles(self) -> dict[tuple[str, Span], str]:
        """The title of each declaration and state, by its name and place."""
        quiet = Labeller(self.spec, self.words)  # so that no missing translation is recorded yet
        titles = dict[tuple[str, Span], str]()
        for records, ours in self._neighbours():
            names = [record.name for record in records]
            labels = [quiet.text(record, "label") or as_words(record.name) for record in records]
            labels = with_groups(labels, [quiet.text(record, "group") for record in records])
            labels = self._with_outcomes_marked(labels, records)
            units = [quiet.unit(r.name) if r is self.declared(r.name) else "" for r in records]
            *labels, _ = with_names([*labels, ours], [*names, ""], [*units, ""])
            titles |= {(r.name, r.span): label for r, label in zip(records, labels, strict=True)}
        return titles

    def _with_outcomes_marked(
        self, labels: list[str], records: Sequence[ir.Described]
    ) -> list[str]:
        """An outcome often has the label of the indicator that gives its total."""
        pairs = list(zip(labels, records, strict=True))
        of_indicators = {label for label, record in pairs if not isinstance(record, ir.Outcome)}
        return [
            self.words("table.outcome", name=label)
            if isinstance(r, ir.Outcome) and label in of_indicators
            else label
            for label, r in pairs
        ]

    def _neighbours(self) -> Iterator[tuple[Sequence[ir.Described], str]]:
        """Each set of things that can stand side by side, and any title of our own among them."""
        spec = self.spec
        yield [*spec.outcomes.values(), *spec.indicators.values()], ""
        yield [*spec.params.values(), *spec.lets.values()], ""
        yield [d for d in spec.dims.values() if d.name != "strategy"], self.words("name.strategy")
        yield [*spec.scenarios.values()], self.words("dsa.base")
        for group in (spec.strategies, spec.parts, spec.tables):
            yield [*group.values()], ""
        for part in spec.parts.values():
            if isinstance(part, ir.CohortModel):
                yield part.states, ""
        yield from ((o.categories, self.words("card.other")) for o in spec.outcomes.values())

    def declared(self, name: str) -> ir.Described | None:
        """The outcome, indicator, parameter, `let` or dimension with this name, if there is one.

        A name such as `t.cost` finds a column that has a label or a unit.
        """
        spec = self.spec
        if "." in name and (found := column_read(spec, name)):
            table, column = found
            return table.titles.get(column)
        groups = (spec.outcomes, spec.indicators, spec.params, spec.lets, spec.dims)
        return next((group[name] for group in groups if name in group), None)

    def name(self, name: str) -> str:
        """The text to show for a name. A built-in name gets its label from the wording."""
        if self.labelled and f"name.{name}" in self.words.phrases:
            own = self.declared(name)
            return (
                self.title(own) if own and self.text(own, "label") else self.words(f"name.{name}")
            )
        if self.labelled and (column := column_read(self.spec, name)):
            return self._column_title(*column)
        if self.labelled and (element := element_read(self.spec, name)):
            return self.with_labels(self.name(element[0]), element[1])
        found = self.declared(name)
        return self.title(found) if found and self.labelled else name

    def _column_title(self, table: ir.Table, column: str) -> str:
        """The table's title comes first where the column's own would not say which is meant."""
        title = self._own_title(table, column)
        quiet = Labeller(self.spec, self.words)  # the other columns may not be shown
        is_shared = any(
            quiet._own_title(other, theirs).casefold() == title.casefold()
            for other in self.spec.tables.values()
            if other is not table
            for theirs in (*other.numbers, *other.words)
        )
        is_alone = title == as_words(column) and len(table.numbers) + len(table.words) == 1
        if not (is_shared or is_alone):
            return title
        # Unless the spec names them, a wide table's cells are `value` and a register's `count`.
        whole, is_ours = self.title(table), title in ("value", "count")
        if not (is_shared or is_ours or self.text(table, "label")):
            return title
        adds_nothing = is_ours or title.casefold() in whole.casefold().split()
        return whole if is_alone and adds_nothing else f"{whole}: {title}"

    def _own_title(self, table: ir.Table, column: str) -> str:
        record = table.titles.get(column)
        return (record and self.text(record, "label")) or as_words(column)

    def name_in_sentence(self, name: str) -> str:
        """The text for a name, with its first letter in lower case unless it starts an acronym."""
        text = self.name(name)
        return text[:1].lower() + text[1:] if text[1:2].islower() else text

    def unit(self, name: str) -> str:
        """A value's stated unit, or else its currency, without the year if that is the model's."""
        element = element_read(self.spec, name) if self.labelled else None
        found = self.declared(element[0] if element else name)
        kind = getattr(found, "kind", None)
        currency, money = self.spec.header.currency, ""
        if kind and is_currency(kind.name):
            same_year = currency and kind.year == currency.year
            money = str(kind.model_copy(update={"year": None}) if same_year else kind)
        stated = self.text(found, "unit") if found else ""
        # `3 months { unit: "months" }` has the value 0.25, which is in years.
        formula = getattr(found, "base", None) or getattr(found, "formula", None)
        is_time = stated and written_unit(self.spec, formula) in UNIT_YEARS
        if is_time and stated.casefold() in _shorter_times():
            return self.unit_of_time("year")
        return stated or money

    def unit_of_time(self, unit: str) -> str:
        """Such as "weeks"."""
        return self.words(f"timing.{unit}s", number="").strip()

    def heading(self, name: str) -> str:
        """The text for a name, followed by its unit in brackets if it has one."""
        unit = self.unit(name)
        return f"{self.name(name)} ({unit})" if unit else self.name(name)

    def strategy(self, name: str) -> str:
        return self.title(self.spec.strategies[name])

    def label(self, dimension: str, label: str) -> str:
        """The text to show for one label of a dimension."""
        decision = self.spec.decision
        if label == POOLED and self.labelled and decision and dimension in decision.subgroups:
            return self.words("decision.pooled")
        if dimension == "strategy":
            return self.strategy(label)
        dim = self.spec.dims.get(dimension)
        if not (self.labelled and dim):
            return label
        if label in dim.titles and (own := self.text(dim.titles[label], "label")):
            return own
        # An author who has given some labels their texts has left the others as they should be.
        if "_" not in label or dim.titles or not dim.dimension:
            return label
        return as_words(label) if dim.dimension.find(as_words(label)) is None else label

    def labels_text(self, labels: Mapping[str, str]) -> str:
        """Write a set of labels, as in "sex: male, age: 10-14"."""
        return ", ".join(f"{self.name(d)}: {self.label(d, x)}" for d, x in labels.items())

    def with_labels(self, title: str, labels: Mapping[str, str]) -> str:
        """A title followed by these labels in brackets, or either alone if the other is empty."""
        text = self.labels_text(labels)
        return f"{title} ({text})" if title and labels else title or text

    def state(self, name: str, model: ir.CohortModel | None = None) -> str:
        """A state's title in a Markov model or a partition. With none given, the title that all the
        models with such a state agree on, or else its name. A model that comes `next` need not
        repeat the label."""
        parts = [model] if model else self.spec.parts.values()
        later = {p.next.target for p in parts if isinstance(p, ir.Markov) and p.next}
        models = (part for part in parts if isinstance(part, ir.CohortModel))
        states = (s for m in models for s in m.states if m.name not in later or s.text("label"))
        titles = {self.title(state) for state in states if state.name == name}
        return titles.pop() if len(titles) == 1 else as_words(name) if self.labelled else name

    def category(self, outcome: str, name: str | None) -> str:
        """The title of one of an outcome's categories, or of the payoffs that name none."""
        for category in self.spec.outcomes[outcome].categories:
            if category.name == name:
                return self.title(category)
        return self.words("card.other") if self.labelled else ir.OTHER
