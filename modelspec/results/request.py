"""What an analysis is asked."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from modelspec import ir
from modelspec.diagnostics import Problems

Where: TypeAlias = Mapping[str, Collection[str]]  # the labels to show, for some dimensions


@dataclass(frozen=True)
class Request:
    spec: ir.Spec
    problems: Problems  # gathers the warnings
    changes: Sequence[ir.Change] = ()  # to the parameters, in order
    shown: Mapping[str, ir.Formula] = field(default_factory=dict)  # besides the usual results
    where: Where = field(default_factory=dict)  # narrows what is shown, never what is computed
    replaced: Collection[str] = ()  # the tables that were read from other files
    inputs: Collection[Path] = ()  # the files that no output may replace
    compare: tuple[str, str] | None = None  # a comparator, and the one strategy to judge against it
