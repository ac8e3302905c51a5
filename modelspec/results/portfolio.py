"""Several models' interventions side by side, as league tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.diagnostics import Diagnostic
from modelspec.results.noise import could_flip
from modelspec.results.ratios import TRADE_OFFS, quadrant
from modelspec.results.request import Request
from modelspec.results.scale import People

# A `mean` is a weighted mean of subgroups' totals. The empty text means that it is not known.
Scale: TypeAlias = Literal["total", "per_person", "mean", ""]
Status: TypeAlias = Literal[
    "saves", "buys", "loses_health", "dominated", "extendedly_dominated", "tied"
]


@dataclass(frozen=True)
class Measure:
    """What a number is counted in. Whatever is not known is empty."""

    currency: str = ""
    power: int = 0  # of the currency: 1 for money, and -1 for an amount for each unit of money
    years: tuple[int, ...] = ()  # of its prices: one, unless it adds up several
    kind: str = ""  # such as `daly`
    units: tuple[str, ...] = ()  # its author's `unit`, in each language
    scale: Scale = ""

    @property
    def year(self) -> int | None:
        return self.years[0] if len(self.years) == 1 else None


@dataclass(frozen=True)
class Indicator:
    """One of a model's indicators."""

    values: LabelledArray
    measure: Measure
    is_quotient: bool  # if so, it is neither a total nor an amount per person
    may_hide_money: bool  # whether it may be money, though its kind does not say so
    sums_over: frozenset[str]  # the dimensions that it reads and does not vary by


@dataclass(frozen=True)
class Member:
    """One model in a portfolio, with its results at its own prices."""

    name: str  # its file's name, which no other member has
    request: Request
    scenarios: Sequence[str]
    changes: Sequence[str]  # as they were written
    # Both are over the comparator's, and have the same labels. More gain is better.
    net_cost: LabelledArray
    gain: LabelledArray
    cost: Measure
    effect: Measure
    people: People | None  # whom they count, if they are totals
    named: tuple[str, str] | None  # the indicators that these are, if they are not its decision's
    indicators: Mapping[str, Indicator]
    # The discount rates of its cost and of its effect. One that is not a number is its formula.
    rates: tuple[Sequence[float | str], Sequence[float | str]]
    quoted: Mapping[str, LabelledArray]  # by their text, the formulas that its prose quotes
    inputs: Mapping[str, LabelledArray]  # the values of its assumed parameters
    failed_checks: int
    # Of simulated individuals: what each lot adds to the errors of `net_cost` and of `gain`.
    deviations: tuple[LabelledArray, LabelledArray] | None = None

    @property
    def confidential(self) -> list[ir.Param]:
        return [param for param in self.request.spec.params.values() if param.confidential]

    @property
    def subgroups(self) -> tuple[str, ...]:
        """The dimensions along which its cost and its gain also have a pooled label."""
        decision = self.request.spec.decision
        return decision.subgroups if decision and not self.named else ()


@dataclass(frozen=True)
class Increment:
    """A net cost and a gain in health, over those of another strategy."""

    cost: float
    gain: float
    # Their Monte Carlo errors, and the ratio's.
    cost_error: float = 0
    gain_error: float = 0
    ratio_error: float = 0

    @property
    def is_unsure(self) -> bool:
        """Whether chance could have put it in another quadrant."""
        return bool(
            could_flip(self.cost, self.cost_error) or could_flip(self.gain, self.gain_error)
        )

    @property
    def quadrant(self) -> str:
        return quadrant(self.cost, self.gain)

    @property
    def ratio(self) -> float:
        """NaN unless there is a trade-off between money and health."""
        return self.cost / self.gain if self.quadrant in TRADE_OFFS else float("nan")


@dataclass(frozen=True)
class Row:
    """One strategy of one model."""

    member: str
    strategy: str  # empty for a model that has no strategies
    whole: Increment  # over its model's comparator
    status: Status
    # If it is ranked, the strategy that it replaces, and otherwise the one that dominates it or is
    # tied with it. None stands for the comparator.
    other: str | None = None
    rank: int | None = None  # only if it `saves` or `buys`
    step: Increment | None = None  # over the strategy that it replaces, which gives its rank
    running: Increment | None = None  # of all the steps down to this one, if they are totals


@dataclass(frozen=True)
class League:
    """The league table at one set of labels, such as one country."""

    labels: Mapping[str, str]  # as the first model that has each of them spells it
    at: Mapping[str, Mapping[str, str]]  # for each member in the table, its own labels
    absent: Sequence[str]  # the members that lack one of the labels
    rows: Sequence[Row]  # the ranked ones first

    @property
    def ranked(self) -> list[Row]:
        return [row for row in self.rows if row.rank]


@dataclass(frozen=True)
class SharedIndicator:
    """An indicator that several members have, in the same units and at the same prices."""

    measure: Measure
    is_quotient: bool
    values: Mapping[str, LabelledArray]  # by member
    raised_from: Mapping[str, int]  # the price years of the members whose values were raised


@dataclass(frozen=True)
class Portfolio:
    """What `compare` reports. All its money is at the prices of `cost.year`."""

    members: Mapping[str, Member]
    cost: Measure
    effect: Measure
    inflation: Mapping[int, float]  # by price year, the whole rise in prices since then
    leagues: Sequence[League]
    indicators: Mapping[str, SharedIndicator]
    warnings: Sequence[Diagnostic]  # on putting them together. Each member's are in its request

    @property
    def present(self) -> list[Member]:
        """The members that are in some table."""
        names = {name for league in self.leagues for name in league.at}
        return [member for name, member in self.members.items() if name in names]
