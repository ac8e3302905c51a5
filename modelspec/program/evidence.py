"""The targets and the studies of a Program."""

from collections.abc import Mapping
from dataclasses import dataclass

from modelspec.functions.likelihoods import LIKELIHOODS, LikelihoodFamily
from modelspec.program.nodes import Node, Requirement


@dataclass(frozen=True, eq=False)
class Likelihood:
    """How some data arise. Each element of the data is independent of the others."""

    name: str  # of its family
    arguments: tuple[Node, ...]  # in the family's order, and NaN where they are out of range

    @property
    def family(self) -> LikelihoodFamily:
        return LIKELIHOODS[self.name]


@dataclass(frozen=True, eq=False)
class Target:
    observed: Node  # it has all the axes of the likelihood's arguments, and is never drawn
    likelihood: Likelihood
    # That the likelihood exists. They are not among the Program's own, since most runs do without it.
    requirements: tuple[Requirement, ...]


@dataclass(frozen=True, eq=False)
class Design:
    """A study at one of its sizes."""

    size: Node  # one number above 0, which is never drawn
    data: Mapping[str, Likelihood]
    cost: Node | None
    population: Node | None
    requirements: tuple[Requirement, ...]  # as for a target
