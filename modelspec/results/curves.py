"""A model's survival curves at the parameters' base values. Times are in years."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from modelspec.arrays import Array, LabelledArray
from modelspec.results.crossings import CurvePair, Repair


@dataclass(frozen=True)
class SampledCurve:
    """A curve at enough times to draw it. It is NaN where it has no value, or no hazard."""

    name: str  # or its formula
    times: Array
    survival: LabelledArray  # with a last axis, which has no labels, for the times
    hazard: LabelledArray
    follow_up: Sequence[LabelledArray]  # where the data behind it end


@dataclass(frozen=True)
class UsedCurve:
    """One curve of a partition, at the start and after each cycle."""

    state: str | None  # None for the curve of a `while`
    text: str  # its formula
    is_declared: bool  # whether that is the name of a top-level `let`
    given: Array
    used: Array  # after any repair of crossings


@dataclass(frozen=True)
class PartitionCurves:
    """The curves of one entry into a partition, at one set of labels."""

    strategy: str
    branches: tuple[str, ...]  # of the strategy's tree, that lead to it
    partition: str
    labels: dict[str, str]
    times: Array
    curves: Sequence[UsedCurve]
    follow_up: Collection[float]


@dataclass(frozen=True)
class CurvesToDraw:
    named: Sequence[SampledCurve] = ()
    were_asked_for: bool = False  # whether the user chose the named ones
    partitions: Sequence[PartitionCurves] = ()
    left_out: Sequence[str] = ()  # the curves that would be drawn, if they were fewer or smaller
    without_values: Sequence[str] = ()  # those that have none at the labels that are shown


@dataclass(frozen=True)
class Operation:
    """A family of curves, a curve from a table, or a step that makes one curve from others."""

    function: str
    labels: dict[str, str]  # of the entries of `by` in which it stands
    arguments: Mapping[str, LabelledArray]  # those that are numbers
    tables: Sequence[str] = ()  # that hold its bands


@dataclass(frozen=True)
class DescribedCurve:
    """What a card says of a named curve."""

    name: str
    made_from: Sequence[str]  # other named curves
    operations: Sequence[Operation]  # its own, innermost first
    values: Collection[str]  # the parameters and `let`s behind it, through any number of steps
    tables: Collection[str]
    median: LabelledArray | None  # None if the curve varies by too many labels
    survival: Sequence[LabelledArray]  # at each landmark
    follow_up: LabelledArray | None  # as it states it
    scenarios: Sequence[str]  # that choose it, if the base case does not


@dataclass(frozen=True)
class DescribedCurves:
    landmarks: Sequence[float] = ()
    in_use: Sequence[DescribedCurve] = ()  # or all of them, if no result reads any
    alternatives: Sequence[DescribedCurve] = ()  # that only scenarios choose
    unused: Sequence[str] = ()
    repairs: Mapping[CurvePair, Sequence[Repair]] = field(default_factory=dict)
