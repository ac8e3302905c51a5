"""The Program: everything that lowering makes of a spec and its changes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from typing import Any, Self

from modelspec.arrays import Array
from modelspec.diagnostics import Span
from modelspec.functions import DISTRIBUTIONS
from modelspec.functions.distributions import POSTERIOR_FORM
from modelspec.functions.families import Family, Form
from modelspec.program.axes import FIRST_DIMENSION, Axis
from modelspec.program.budget import Budget
from modelspec.program.evidence import Design, Target
from modelspec.program.flows import Path, Process, Strategy
from modelspec.program.frozen import FrozenMap, read_only
from modelspec.program.nodes import Node, Notice, Requirement
from modelspec.program.reach import uses_in_order


@dataclass(frozen=True, eq=False)
class Distribution:
    """A parameter's distribution, as its changes leave it."""

    name: str  # of its family
    argument_names: tuple[str, ...]  # which say in what form it is given
    text: str  # as it is written
    span: Span
    base: Node  # the parameter's value when it is not drawn
    arguments: tuple[Node, ...] = ()  # those that are numbers
    mean: Node | None = None  # if it is given by its own parameters
    valid: Node | None = None  # NaN wherever no distribution has these arguments
    over: Axis | None = None  # along which elements are drawn together, or a label is resampled
    covariance: Array | None = None
    # Only of a calibration's posterior, which has no arguments: its draws, along the last axis.
    draws: Array | None = None
    fixed: Node | None = None  # not 0 at the elements that a change has left with no distribution
    is_dropped: bool = False  # whether a change has left all the elements with none
    is_brought: bool = False  # whether it comes from a change, and no later one sets a value
    # Changes may bring `later` distributions for some elements. Each, and this one, then holds only
    # where its `chosen` is not 0.
    later: tuple["Distribution", ...] = ()
    chosen: Node | None = None

    def __post_init__(self) -> None:
        for name in ("covariance", "draws"):
            if (array := getattr(self, name)) is not None:
                object.__setattr__(self, name, read_only(array))

    def __reduce__(self) -> tuple[Any, ...]:
        return Distribution, tuple(getattr(self, field.name) for field in fields(self))

    @property
    def family(self) -> Family:
        return DISTRIBUTIONS["resample" if self.is_posterior else self.name]

    @property
    def form(self) -> Form:
        if self.is_posterior:
            return POSTERIOR_FORM
        return next(form for form in self.family.forms if form.arguments == self.argument_names)

    @property
    def parts(self) -> tuple["Distribution", ...]:
        return self, *self.later

    @property
    def whole_text(self) -> str:
        return "; ".join(dict.fromkeys(part.text for part in self.parts))

    @property
    def shares(self) -> Axis | None:
        """The axis along which its elements sum to 1, if they do."""
        return self.over if self.name == "dirichlet" else None

    @property
    def is_resampled(self) -> bool:
        return self.name == "resample"

    @property
    def is_posterior(self) -> bool:
        return self.draws is not None

    @property
    def nodes(self) -> list[Node]:
        """All the nodes that a draw reads."""
        read = ((p.base, *p.arguments, p.valid, p.fixed, p.chosen) for p in self.parts)
        return [node for nodes in read for node in nodes if node]


@dataclass(frozen=True)
class Expectation:
    """An `expect` line. If it compares two values, they are its `sides`."""

    holds: Node
    sides: tuple[Node, ...]


@dataclass(frozen=True)
class Individuals:
    """Those who are simulated. They are numbered from 0, and the number gives the random numbers."""

    count: int
    seed: int
    first: int = 0


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    """A spec, with its changes made and its calls expanded, as one graph of array operations."""

    # Every node, each after its inputs. They come first so that pickling, which recurses, meets no
    # long chain of them.
    nodes: tuple[Node, ...]
    span: Span  # of the spec's header
    dimensions: tuple[str, ...]  # in the order of their declaration
    texts: tuple[str, ...]  # a value that is text is an index into these

    inputs: Mapping[
        str, Node
    ]  # the parameters and `let`s that read no clock; a `let` may read results
    curves: Mapping[str, Node]  # the `let`s that are survival curves, which are not among `inputs`
    follow_up: Mapping[str, Node]  # for some of those, the years that their data cover
    variables: Mapping[str, Node]  # the `Named` node of each parameter that a batch can replace
    ranges: Mapping[str, tuple[Node, Node]]
    distributions: Mapping[str, Distribution]
    priors: Mapping[str, Distribution]  # as declared, of the parameters that have a posterior

    people: Node | None  # who start each strategy, if the spec says
    individuals: Individuals | None  # None if the strategies are run as cohorts
    persons: Mapping[str, Node]
    strategies: tuple[Strategy, ...]
    undiscounted: tuple[Strategy, ...]  # the same without discounting, if any formula reads that
    decision: Mapping[str, Node]
    budget: Budget | None
    outputs: Mapping[str, Node]  # what `eval` prints
    # An editable Program has neither of these.
    targets: Mapping[str, Target]
    studies: Mapping[str, tuple[Design, ...]]

    # What an analysis asked to have lowered besides. The maps are by the text of each formula.
    formulas: Mapping[str, Node]
    selections: Mapping[str, Node]  # 1 at the elements of a parameter that are selected, and else 0
    expectations: tuple[Expectation, ...]

    requirements: tuple[Requirement, ...]  # of every run
    distribution_requirements: tuple[Requirement, ...]  # that each distribution exists
    range_requirements: tuple[Requirement, ...]  # that each range has valid ends, in order
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, **parts: Any) -> Self:
        """From all its fields but `nodes`, which are those that the others need."""
        frozen: dict[str, Any] = {
            name: FrozenMap(part) if isinstance(part, dict) else part
            for name, part in parts.items()
        }
        return cls(nodes=tuple(uses_in_order(_nodes_in(frozen.values(), []))), **frozen)

    def extended(self, nodes: Iterable[Node], texts: Iterable[str]) -> Self:
        """A copy that has these nodes too."""
        ordered = uses_in_order([*self.nodes, *nodes])
        return replace(self, nodes=tuple(ordered), texts=tuple(texts))

    def with_only(self, nodes: Iterable[Node], texts: Iterable[str]) -> Self:
        """A copy that has these nodes and their inputs, and no others."""
        return replace(self, nodes=()).extended(nodes, texts)

    @property
    def rank(self) -> int:
        """The number of axes that every array has."""
        return FIRST_DIMENSION + len(self.dimensions) + 1

    @cached_property
    def drawn(self) -> Mapping[str, Distribution]:
        """The distributions that a probabilistic analysis draws from."""
        return FrozenMap(
            (name, found)
            for name, found in self.distributions.items()
            if not all(part.is_dropped for part in found.parts)
        )

    @property
    def target_requirements(self) -> list[Requirement]:
        return [own for target in self.targets.values() for own in target.requirements]

    @property
    def evidence_requirements(self) -> list[Requirement]:
        """Those of all the targets and studies."""
        designs = (design for own in self.studies.values() for design in own)
        return [*self.target_requirements, *(own for one in designs for own in one.requirements)]

    @property
    def entries(self) -> list[tuple[Strategy, Path, Process]]:
        """Each entry into a Markov model or a partition, with the strategy and the path that lead to it."""
        paths = ((strategy, path) for strategy in self.strategies for path in strategy.paths)
        return [(strategy, path, one) for strategy, path in paths for one in path.processes]

    def __repr__(self) -> str:
        return f"<Program of {self.span.file}, with {len(self.nodes):,} nodes>"


def _nodes_in(parts: Iterable[Any], found: list[Node]) -> list[Node]:
    """Adds to `found` the nodes that these parts are or hold."""
    for part in parts:
        if isinstance(part, Node):
            found.append(part)
        elif isinstance(part, tuple):
            _nodes_in(part, found)
        elif part is None or isinstance(part, (str, Axis, Span)):
            continue
        elif is_dataclass(part):
            _nodes_in([getattr(part, field.name) for field in fields(part)], found)
        elif isinstance(part, Mapping):
            _nodes_in(part.values(), found)
    return found
