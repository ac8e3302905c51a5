"""The Monte Carlo errors in a diff of versions of which one or both simulate individuals."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from modelspec.results.diff import Diff, Labels

# A result's name, its labels, and whether it is one of the decision's rows.
Result: TypeAlias = tuple[str, Labels, bool]


class Noise(NamedTuple):
    """Monte Carlo errors. Each is 0 where chance plays no part, and NaN where there is no value."""

    old: float
    new: float
    difference: float


@dataclass(frozen=True)
class SimulatedDiff(Diff):
    noise: Mapping[Result, Noise]
