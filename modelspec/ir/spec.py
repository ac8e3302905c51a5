"""The declarations, and the spec that holds them."""

import json
from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict

from modelspec.arrays import Dimension
from modelspec.diagnostics import Diagnostic
from modelspec.ir.base import Described, Kind, Record
from modelspec.ir.formulas import Argument, Formula, innermost_first
from modelspec.ir.parts import Formal, Part, Strategy, Value

SECTIONS = (
    "summary",
    "introduction",
    "description",
    "assumptions",
    "limitations",
    "discussion",
    "notes",
    "analysis_plan",
    "engagement",
    "engagement_effect",
    "funding",
    "conflicts",
)


class Header(Described):
    """It is not `named` if the spec has no `model`, and its title is the file's name."""

    named: bool = True
    language: str = "en"
    currency: Kind | None = None
    discount: Formula | None = None
    authors: tuple[str, ...] = ()


class Source(Described):
    citation: str


class Dim(Described):
    """`dimension` is missing where tables disagree on the bands and the spec declares none."""

    dimension: Dimension | None


class Table(Described):
    """Row i stands on `lines[i]` of the file, at the flat index `cells[i]` of the dimensions.

    A column of numbers keeps the text of any cell that is not one, to name it if it is needed.
    `headings` gives the file's own column for each row, where that has another name, and
    `synonyms` the other names to which columns answer. A warning in `column_warnings` is due if the
    model reads that column, and one in `sum_warnings` if it sums over that dimension.
    """

    file: str
    dimensions: tuple[Dimension, ...]
    cells: tuple[int, ...]
    lines: tuple[int, ...]
    numbers: dict[str, tuple[float | str | None, ...]]
    words: dict[str, tuple[str | None, ...]]
    missing: float | None = None
    headings: dict[str, tuple[str, ...]] = {}
    synonyms: dict[str, str] = {}
    rows_read: int = 0
    rows_left_out: int = 0
    column_warnings: dict[str, tuple[Diagnostic, ...]] = {}
    sum_warnings: dict[str, tuple[Diagnostic, ...]] = {}


class Distribution(Record):
    name: str
    arguments: tuple[Argument, ...]


class Param(Described):
    kind: Kind | None = None
    base: Formula | None = None
    distribution: Distribution | None = None
    range: tuple[Formula, Formula] | None = None
    user: bool = False


class Function(Described):
    formals: tuple[Formal, ...]
    formula: Formula


class Outcome(Described):
    kind: Kind
    discount: Formula | None = None


class Decision(Described):
    cost: Formula
    effect: Formula
    threshold: Formula | None = None
    better: Literal["more", "less"]


class Equity(Record):
    """Indicators to draw: baseline health and net benefit by group; the impacts on total health and
    on equality; and gains in EDE by aversion."""

    groups: tuple[str, str] | None = None
    impacts: tuple[str, str] | None = None
    ede_gains: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [*(self.groups or ()), *(self.impacts or ()), *self.ede_gains]


class Change(Record):
    """A new value for a parameter, or for the elements at `keys`."""

    name: str
    keys: tuple[Argument, ...] = ()
    formula: Formula


class Scenario(Described):
    changes: tuple[Change, ...]


class Expectation(Described):
    test: Formula
    tolerance: Formula | None = None
    scenario: str | None = None


class Quotation(Record):
    """`{name}` in a card's text."""

    formula: Formula


class Citation(Record):
    """`[@source]` in a card's text."""

    sources: tuple[str, ...]


class Prose(Record):
    pieces: tuple[str | Quotation | Citation, ...]


class Spec(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    format: Literal[1] = 1
    header: Header
    hashes: dict[str, str]
    sources: dict[str, Source]
    dims: dict[str, Dim]
    tables: dict[str, Table]
    params: dict[str, Param]
    lets: dict[str, Value]
    functions: dict[str, Function]
    outcomes: dict[str, Outcome]
    parts: dict[str, Part]
    strategies: dict[str, Strategy]
    decision: Decision | None
    equity: Equity | None
    indicators: dict[str, Value]
    scenarios: dict[str, Scenario]
    expectations: tuple[Expectation, ...]
    card: dict[str, Prose]

    @property
    def comparator(self) -> str:
        """The first strategy's name, or an empty one if there are no strategies."""
        return next(iter(self.strategies), "")

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickling recurses, so a deep formula is pickled from its innermost parts outward."""
        values = [v for field in vars(self).values() for v in _members(field)]
        records = innermost_first(value for value in values if isinstance(value, Record))
        return _unpickled, (records, dict(vars(self)))

    def to_json(self) -> str:
        return self.model_dump_json(indent=1)

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls.model_validate(json.loads(text))


def _members(field: object) -> Iterable[object]:
    if isinstance(field, dict):
        return field.values()
    return field if isinstance(field, tuple) else [field]


def _unpickled(records: list[Record], fields: dict[str, Any]) -> Spec:
    return Spec.model_construct(**fields)
