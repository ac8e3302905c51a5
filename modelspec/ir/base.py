"""The base classes of the IR's records, and the kind of a value."""

import threading
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, PlainSerializer

from modelspec.diagnostics import Span

_BUILDING = threading.RLock()


def _without_line_text(span: Span) -> dict[str, str | int]:
    return {"file": span.file, "line": span.line, "column": span.column, "length": span.length}


class Frozen(BaseModel):
    """An immutable pydantic model. Its validator is built on first use, to keep start-up short."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def model_rebuild(cls, **options: Any) -> bool | None:
        with _BUILDING:  # older versions of pydantic let two threads build one at once
            return super().model_rebuild(**options)


class Record(Frozen):
    """A node of the IR. `span` says where in the source it was written."""

    span: Annotated[Span, PlainSerializer(_without_line_text)]


class Kind(Record):
    """The kind of quantity that a value is, such as `probability`, `USD 2023` or `BRL/USD`."""

    name: str
    per: str | None = None  # the second currency of an exchange rate
    year: int | None = None  # the price year of a currency

    def __str__(self) -> str:
        return self.name + (f"/{self.per}" if self.per else f" {self.year}" if self.year else "")


class Described(Record):
    """A record with the texts and sources that a model card shows for it."""

    name: str = ""
    texts: dict[str, str] = {}  # by keys such as `label`, and `label.es` for a translation
    sources: tuple[str, ...] = ()  # the names of the sources that it cites
    assumed: bool = False  # whether the author marked it as an assumption

    def text(self, key: str, lang: str = "en") -> str:
        """The text under `key` in the language `lang`, or else the untranslated text, or ""."""
        return self.texts.get(f"{key}.{lang}") or self.texts.get(key, "")
