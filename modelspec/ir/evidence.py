"""Calibration targets and proposed studies, which both say how data arise."""

from modelspec.ir.base import Described, Record
from modelspec.ir.formulas import Argument, Formula
from modelspec.ir.parts import Formal


class Likelihood(Record):
    """The distribution of some data, given the model: `binomial`, `poisson` or `normal`."""

    name: str
    arguments: tuple[Argument, ...]


class Target(Described):
    """Data that the model should reproduce."""

    observed: Formula
    likelihood: Likelihood


class Datum(Record):
    """One thing that a study would measure."""

    name: str
    likelihood: Likelihood


class Study(Described):
    """A study that could be done. Its data, cost and population may read its `size`."""

    size: Formal
    sizes: tuple[Formula, ...]
    data: tuple[Datum, ...]
    cost: Formula | None = None
    population: Formula | None = None  # how many times the decision's cost and effect count
