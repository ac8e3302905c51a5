"""Where a partition's rule on crossing lowers a curve, and by how much."""

from dataclasses import dataclass

from modelspec.diagnostics import Span


@dataclass(frozen=True)
class CurvePair:
    """A curve of a partition that has a rule, and the one that it must stay under."""

    partition: str
    rule: str
    state: str | None  # whose `until:` it is; None for a `while`
    curve: str  # as it is written
    limit: str | None  # likewise; None for the living
    span: Span

    @property
    def name(self) -> str:
        return f"{self.partition}, {self.state or f'while {self.curve}'}"


@dataclass(frozen=True)
class Repair:
    """What the rule does in the base case, on one path of a strategy and at one set of labels.

    Cycles are counted when they end, and times are in years from when the partition is entered.
    """

    pair: CurvePair
    strategy: str
    branches: tuple[str, ...]
    labels: dict[str, str]
    first_cycle: int
    largest_cycle: int
    cycle_length: float
    size: float  # the most by which survival is lowered
    taken: float  # the share of the strategy's people who take the path
    is_individual: bool = False  # whether the curve reads a person; `size` is then anyone's largest
