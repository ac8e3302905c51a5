"""The nodes of a Program's graph, and the checks that their values must pass."""

from dataclasses import dataclass, field
from enum import Enum

from modelspec.diagnostics import Diagnostic, Span
from modelspec.program.axes import FIRST_DIMENSION, Axis
from modelspec.program.faults import Fault
from modelspec.program.kinds import Kind
from modelspec.program.ops import Op


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """One use of an operation.

    Uses that must give the same array share an `id`, and are computed once. Each still keeps its own
    inputs, place in the text and fault, so that a message points at the use that matters.
    """

    id: int
    op: Op
    inputs: tuple["Node", ...] = field(repr=False)
    axes: frozenset[Axis] = field(repr=False)  # those that it varies along
    span: Span
    kind: Kind
    fault: Fault | None
    timeline: int | None  # the id of the `Cycles` that it changes with
    drawn: bool  # whether it depends on a parameter that has a distribution
    individual: bool = False  # whether it differs between simulated individuals

    @property
    def by_cycle(self) -> bool:
        return self.timeline is not None

    @property
    def dimensions(self) -> list[Axis]:
        """The axes that users can name, in the order of their declaration."""
        named = (axis for axis in self.axes if axis.position >= FIRST_DIMENSION)
        return sorted(named, key=lambda axis: axis.order)

    @property
    def labels(self) -> dict[str, tuple[str, ...]]:
        return {axis.name: axis.labels for axis in self.dimensions}

    def axis(self, name: str) -> Axis | None:
        return next((axis for axis in self.dimensions if axis.name == name), None)


class AllowedFaults(Enum):
    """The faults that a requirement lets pass."""

    NONE = "none"
    UNDEFINED = "undefined"  # a division by zero in an indicator
    UNDEFINED_OR_ABSENT = "undefined or absent"  # that, or a gap in a table or a `by` list
    INHERITED = "inherited"  # those of the value's inputs, which count only where they are needed


@dataclass(frozen=True)
class Requirement:
    """A check that stops the run: `value` must be finite wherever none of the `shares` is zero."""

    value: Node
    where: str = ""  # the strategy, state and branch, for the message
    shares: tuple[Node, ...] = ()  # of the people whom the value affects
    allowed: AllowedFaults = AllowedFaults.NONE
    by_cohort: bool = False  # whether its steps are a budget's cohorts, and not a model's cycles

    @property
    def nodes(self) -> tuple[Node, ...]:
        return self.value, *self.shares

    @property
    def individual(self) -> bool:
        return any(node.individual for node in self.nodes)

    @property
    def timeline(self) -> int | None:
        return next((node.timeline for node in self.nodes if node.by_cycle), None)


@dataclass(frozen=True)
class Notice:
    """A warning that is given if `condition` is 1 anywhere in the base case."""

    condition: Node
    warning: Diagnostic
