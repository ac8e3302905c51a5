"""Trees, Markov models, partitions and strategies, with their nesting kept."""

from typing import Annotated, Literal, TypeAlias

import pydantic

from modelspec.ir.base import Described, Kind, Record
from modelspec.ir.formulas import Argument, Formula, descendants

ALIVE = "alive"  # in `while` and `headcount`, all the states that are not marked `death`
Scale: TypeAlias = Literal["total", "per_person"]


class Value(Described):
    """A `let`, an `indicator`, or a `track` with its first value."""

    kind: Kind | None = None
    formula: Formula
    follow_up: Formula | None = None  # for a survival curve, the time that its data cover
    headline: bool = False  # for an indicator, whether a card's first page shows it
    scale: Scale | None = None  # of an indicator, if its author says


class Formal(Record):
    """A formal parameter of a function, a tree or a Markov model."""

    name: str
    default: Formula | None = None


class Payoff(Record):
    """An amount that is added to an outcome, such as `cost += 100 per year for 5 years`."""

    outcome: str
    amount: Formula
    per: Literal["year", "month", "week", "day", "cycle"] | None = None
    on_entry: bool = False  # whether it is paid once, on entering a state
    lasting: Formula | None = None  # the duration written after `for`
    after: Formula | None = None  # the delay before it is paid
    every: Formula | None = None  # the time between doses
    category: str | None = None  # of the outcome


class Assignment(Record):
    """`set name = formula`: a track's value from the end of the cycle."""

    name: str
    formula: Formula


class Jump(Record):
    """`-> target`: a move to a state, or into a tree or a Markov model."""

    target: str
    to_state: bool = False  # whether the target is a state, and not a tree or a Markov model
    arguments: tuple[Argument, ...] = ()
    after: Formula | None = None  # a delay to all that follows the jump


class Body(Described):
    """The contents of a strategy, a tree, a state or a branch.

    A body has local values, payoffs and assignments, and then either branches, one jump, or neither.
    """

    lets: tuple[Value, ...] = ()
    payoffs: tuple[Payoff, ...] = ()
    branches: tuple["Branch", ...] = ()
    jump: Jump | None = None
    assignments: tuple[Assignment, ...] = ()


class Branch(Record):
    """One branch of a chance node."""

    name: str  # for a move, `-> target: chance`, the name of the target
    chance: Formula | None  # None for `rest`
    body: Body


class Tree(Described):
    """A named decision tree."""

    type: Literal["tree"] = "tree"
    formals: tuple[Formal, ...] = ()
    body: Body


class State(Described):
    """A health state. Its body holds its payoffs, and in a Markov model its transitions."""

    death: bool = False
    body: Body
    until: Formula | None = None  # in a partition, the curve of being in it or an earlier state


class While(Record):
    """Payoffs that several states share, or that the share given by a curve pays."""

    among: tuple[Formula, ...]  # as written: names of states, `alive`, or one curve
    states: tuple[str, ...] | None  # those that pay, or None for a curve
    body: Body


class Share(Record):
    """The share of the cohort that starts in a state, or the number of people who join it."""

    state: str
    value: Formula | None  # None for `rest`


class CohortModel(Described):
    """What a Markov model and a partition have in common."""

    formals: tuple[Formal, ...] = ()
    lets: tuple[Value, ...] = ()
    cycle: Formula  # the cycle length
    horizon: Formula
    count: Literal["start", "end", "half_cycle", "weights"]  # when in a cycle occupancy is counted
    weights: Formula | None = None  # the function in `count: weights(w)`
    discount_at: Literal["start", "middle", "end"] | None = None
    states: tuple[State, ...]
    whiles: tuple[While, ...] = ()


class Markov(CohortModel):
    """A Markov cohort model."""

    type: Literal["markov"] = "markov"
    start: tuple[Share, ...]  # may be empty in a model that is another's `next`
    arrivals: tuple[Share, ...] = ()  # at the start of each cycle
    next: Jump | None = None  # the model in which everyone goes on after the horizon
    tracks: tuple[Value, ...] = ()  # the numbers that each individual carries


class Partition(CohortModel):
    """A partitioned survival model."""

    type: Literal["partition"] = "partition"
    crossing: Literal["cap", "cap_hazard"] | None = None  # the rule that repairs curves which cross


Part: TypeAlias = Annotated[Tree | Markov | Partition, pydantic.Field(discriminator="type")]


class Strategy(Described):
    body: Body


def payoffs_in(*records: Record) -> list[Payoff]:
    """All the payoffs within these records, at any depth."""
    return [r for record in records for r in descendants(record) if isinstance(r, Payoff)]
