"""What `check`, `explain` and `verify` find."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, Self, TypeAlias

from modelspec.arrays import Array, LabelledArray
from modelspec.diagnostics import Diagnostic, Span
from modelspec.results.base_case import Units
from modelspec.results.noise import Simulated

Status = Literal["pass", "fail", "warning", "not_applicable"]


@dataclass(frozen=True)
class Check:
    """How one `expect` line came out. `diagnostic` says where and why, if it failed."""

    test: str
    scenario: str | None
    diagnostic: Diagnostic | None

    @property
    def passed(self) -> bool:
        return self.diagnostic is None


@dataclass(frozen=True, eq=False)
class Varying(Simulated):
    """The means of a value that differs between individuals, with its standard deviations."""

    deviations: Array


@dataclass(frozen=True)
class Step:
    """One value in an explanation. The steps that follow it at a greater depth are its parts."""

    depth: int
    title: str
    value: LabelledArray
    working: Sequence[str]  # its formula, and then the same with values put in
    origin: str  # its source, or the rows of its table
    left_closed: Literal["", "repeated", "too long"]  # why its parts are not given
    units: Units | None = None  # at depth 0 in a spec with `people:`, to say whom a total counts


@dataclass(frozen=True)
class Figure:
    """A simulated number, with its Monte Carlo error."""

    value: float
    error: float


Slot: TypeAlias = str | float | Figure | Sequence[str]
Slots: TypeAlias = dict[str, Slot]  # a note's values


@dataclass(frozen=True)
class Note:
    """One remark in a verdict."""

    key: str  # of a phrase in the wording
    # These fill the phrase. One whose name ends in `share` is shown as a percentage.
    values: Mapping[str, Slot] = field(default_factory=dict)
    span: Span | None = None
    labels: Mapping[str, str] = field(default_factory=dict)  # at which its numbers hold

    @classmethod
    def of(cls, diagnostic: Diagnostic) -> Self:
        where = " (" + diagnostic.where + ")" if diagnostic.where else ""
        return cls("error", {"message": diagnostic.message + where}, diagnostic.span)


@dataclass(frozen=True)
class Verdict:
    """How one of `verify`'s tests came out."""

    status: Status
    notes: Sequence[Note] = ()


Verdicts: TypeAlias = Mapping[str, Verdict]  # by the name of the test
