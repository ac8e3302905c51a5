"""A model's texts in each of a page's languages."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

from modelspec import ir
from modelspec.report.labeller import Labeller

_Found = TypeVar("_Found")
_CODE = re.compile(r"`([^`]*)`")


@dataclass(frozen=True)
class Languages:
    labellers: Sequence[Labeller]

    @classmethod
    def of(cls, spec: ir.Spec, langs: Sequence[str]) -> Self:
        return cls([Labeller.for_readers(spec, lang) for lang in langs])

    @property
    def spec(self) -> ir.Spec:
        return self.labellers[0].spec

    def each(self, text: Callable[[Labeller], _Found]) -> list[_Found]:
        return list(map(text, self.labellers))

    def phrase(self, key: str) -> list[str]:
        return self.each(lambda own: own.words(key))

    def name(self, name: str) -> list[str]:
        return self.each(lambda own: own.name(name))

    def title(self, record: ir.Described) -> list[str]:
        return self.each(lambda own: own.title(record))

    def text(self, record: ir.Described, *keys: str) -> list[str]:
        """Several of a record's texts become one, as sentences."""

        def joined(labeller: Labeller) -> str:
            *others, last = [x for key in keys if (x := labeller.text(record, key))] or [""]
            return " ".join([*(f"{text.rstrip('.')}." for text in others), last])

        return self.each(joined)

    def label(self, dimension: str, label: str) -> list[str]:
        return self.each(lambda own: own.label(dimension, label))


def for_readers(message: str, labeller: Labeller) -> str:
    """A diagnostic's phrase in the labeller's language, with labels for the names that it quotes."""

    def quoted(code: re.Match[str]) -> str:
        return labeller.words("first.named", name=labeller.name(code[1]))

    return _CODE.sub(quoted, labeller.words.message(message))
