"""What differs between two versions of a spec, and how far each changed input moves the results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from modelspec import ir
from modelspec.diagnostics import Diagnostic, Span
from modelspec.results.base_case import Evaluation
from modelspec.results.request import Request, Where

Section: TypeAlias = Literal["inputs", "data", "structure", "texts"]
SECTIONS: tuple[Section, ...] = ("inputs", "data", "structure", "texts")
Labels: TypeAlias = tuple[tuple[str, str], ...]  # each dimension with its label
# A result's name, its labels, and whether it is one of the decision's rows.
Result: TypeAlias = tuple[str, Labels, bool]
Cell: TypeAlias = str | float | None

# The attribute of a parameter's value, where that is worked out from a formula.
COMPUTED = "computed"
# The keyword of a calibration, which is one input with no name, and the attribute of its values.
CALIBRATION, BEST_FIT = "calibration", "best_fit"


@dataclass(frozen=True)
class Edit:
    """One thing that differs. `old` and `new` are source text, or the values of a cell."""

    section: Section
    keyword: str  # of the declaration, such as `param` or `markov`
    name: str = ""
    within: tuple[str, ...] = ()  # the way down to a statement, or a table's column
    attribute: str = ""  # such as `range`. It is empty if the whole of something differs
    labels: Labels = ()  # of an element or a row
    action: Literal["added", "removed", "changed", "renamed"] = "changed"
    old: Cell = None
    new: Cell = None
    old_span: Span | None = None
    new_span: Span | None = None


@dataclass(frozen=True)
class Run:
    """A model's base case, or the errors that stopped it."""

    evaluation: Evaluation | None
    errors: Sequence[Diagnostic]
    warnings: Sequence[Diagnostic]


@dataclass(frozen=True)
class Version:
    file: str
    request: Request
    run: Run

    @property
    def spec(self) -> ir.Spec:
        return self.request.spec


@dataclass(frozen=True)
class Hybrid:
    """The old model, with some inputs taken from the new one."""

    inputs: tuple[tuple[str, str], ...]  # each `param`, `table` or `calibration`, and a name
    brought: tuple[str, ...]  # what those read that only the new version has
    run: Run  # with only those warnings that neither version has


class Noise(NamedTuple):
    """Monte Carlo errors. Each is 0 where chance plays no part, and NaN where there is no value."""

    old: float
    new: float
    difference: float


@dataclass(frozen=True)
class Diff:
    old: Version
    new: Version
    edits: Sequence[Edit]
    alone: Sequence[Hybrid]  # one for each changed input. A calibration may take some with it
    together: Hybrid | None  # those that fail alone, if they are several and not all
    all_inputs: Hybrid | None
    warnings: Sequence[Diagnostic]  # on setting the two side by side
    scenarios: Sequence[str]  # that both were run under
    on: str | None  # the result to watch
    where: Where  # narrows the results that are shown, never the edits
    noise: Mapping[Result, Noise]  # empty unless both versions run, and either simulates

    @property
    def versions(self) -> dict[str, Version]:
        return {"old": self.old, "new": self.new}

    @property
    def confidential(self) -> list[str]:
        """The parameters that either version marks so."""
        params = (p for version in self.versions.values() for p in version.spec.params.values())
        return list(dict.fromkeys(param.name for param in params if param.confidential))
