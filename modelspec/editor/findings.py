"""What checking a spec has found so far: plain records, which pass between processes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path

from modelspec.arrays import Array
from modelspec.editor.project import Stamp


@dataclass(frozen=True)
class Edit:
    """Its offsets are into the normalised text of the file."""

    file: str
    start: int
    end: int
    text: str


@dataclass(frozen=True)
class Problem:
    """A diagnostic in the user's language, at a place in one of the spec's files."""

    file: str
    start: int
    end: int
    code: str  # empty for a note from the server itself
    message: str
    fixes: tuple[tuple[str, Edit], ...] = ()  # each with its title


@dataclass(frozen=True)
class Hint:
    """A result that is shown in line."""

    file: str
    offset: int
    text: str


@dataclass(frozen=True)
class Value:
    summary: str  # one line of plain text
    details: str  # Markdown


class Stage(IntEnum):
    COMPILED = 1  # with no error so far, and nothing evaluated
    DIAGNOSED = 2
    VALUED = 3  # the base case is done with, and only scenarios remain
    FINISHED = 4


@dataclass(frozen=True)
class Findings:
    stage: Stage = Stage.COMPILED
    problems: tuple[Problem, ...] = ()
    hints: tuple[Hint, ...] = ()
    values: Mapping[str, Value] = field(default_factory=dict)  # by name, or by `table.column`
    curves: tuple[str, ...] = ()  # the names of those, which have no value until one is asked for
    labels: Mapping[str, list[str]] = field(default_factory=dict)  # by dimension
    columns: Mapping[str, list[str]] = field(default_factory=dict)  # by table
    strategies_in_data: Collection[str] = ()  # whose names are also cells, or other labels
    is_whole: bool = False  # whether the base case ran with nothing left out
    is_simulated: bool = False  # if so, what needs individuals has no value
    stamps: Mapping[Path, Stamp] = field(default_factory=dict)  # of the files that were read
    # Every result of the base case and then of each scenario that was run. It is empty for a run
    # that failed. Constants stand in for simulated results. A rename must leave these as they are.
    numbers: tuple[Array, ...] = ()
