"""How a report calls the things in a spec: by their names, or on a card by their labels."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self, TypeVar

from modelspec import ir
from modelspec.functions.kinds import is_currency
from modelspec.report.wording import Wording, languages

_Text = TypeVar("_Text")


@dataclass(frozen=True)
class Labeller:
    """`untranslated` gathers the texts that had to be given in the spec's own language."""

    spec: ir.Spec
    words: Wording = field(default_factory=Wording)
    labelled: bool = False
    untranslated: dict[str, None] = field(default_factory=dict)

    @classmethod
    def for_readers(cls, spec: ir.Spec, lang: str | None) -> Self:
        """By labels, and in the spec's own language if it has wording and no other is asked for."""
        own = spec.header.language if spec.header.language in languages() else "en"
        return cls(spec, Wording(lang or own), labelled=True)

    def translated(self, texts: Mapping[str, _Text], key: str, owner: str = "card") -> _Text | None:
        """The text under `key` in this language, or else in the spec's own."""
        lang = self.words.lang
        has_words = key in texts and any(map(str.isalpha, str(texts[key])))
        if lang != self.spec.header.language and has_words and f"{key}.{lang}" not in texts:
            self.untranslated[f"{owner}.{key}".lstrip(".")] = None
        return texts.get(f"{key}.{lang}", texts.get(key))

    def text(self, record: ir.Described, key: str) -> str:
        return self.translated(record.texts, key, record.name) or ""

    def title(self, record: ir.Described) -> str:
        return (self.labelled and self.text(record, "label")) or record.name

    def declared(self, name: str) -> ir.Described | None:
        spec = self.spec
        groups = (spec.outcomes, spec.indicators, spec.params, spec.lets, spec.dims)
        return next((group[name] for group in groups if name in group), None)

    def name(self, name: str) -> str:
        if self.labelled and f"name.{name}" in self.words.phrases:
            own = self.declared(name)
            return (own and self.text(own, "label")) or self.words(f"name.{name}")
        return self.title(found) if (found := self.declared(name)) else name

    def name_in_sentence(self, name: str) -> str:
        """For the middle of a sentence."""
        text = self.name(name)
        return text[:1].lower() + text[1:] if text[1:2].islower() else text

    def unit(self, name: str) -> str:
        found = self.declared(name)
        kind = getattr(found, "kind", None)
        currency, money = self.spec.header.currency, ""
        if kind and is_currency(kind.name):
            same_year = currency and kind.year == currency.year
            money = str(kind.model_copy(update={"year": None}) if same_year else kind)
        return (found and self.text(found, "unit")) or money

    def heading(self, name: str) -> str:
        unit = self.unit(name)
        return f"{self.name(name)} ({unit})" if unit else self.name(name)

    def strategy(self, name: str) -> str:
        return self.title(self.spec.strategies[name])

    def label(self, dimension: str, label: str) -> str:
        return self.strategy(label) if dimension == "strategy" else label

    def labels_text(self, labels: Mapping[str, str]) -> str:
        return ", ".join(f"{self.name(d)}: {self.label(d, x)}" for d, x in labels.items())

    def with_labels(self, title: str, labels: Mapping[str, str]) -> str:
        text = self.labels_text(labels)
        return f"{title} ({text})" if title and labels else title or text

    def state(self, name: str) -> str:
        markovs = (part for part in self.spec.parts.values() if isinstance(part, ir.Markov))
        return next(self.title(s) for markov in markovs for s in markov.states if s.name == name)
