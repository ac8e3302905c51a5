"""The operations that a Program is made of. They hold no code: each back end gives them meaning.

Any operation gives NaN where an input that it reads is NaN.
"""

from dataclasses import dataclass
from typing import Any, Literal

from modelspec.arrays import Array, Dimension
from modelspec.functions.primitives import Primitive
from modelspec.program.axes import Axis
from modelspec.program.frozen import read_only


@dataclass(frozen=True)
class Op:
    """The base of all operations."""


@dataclass(frozen=True)
class Number(Op):
    """A single number. Text is its index in the Program's `texts`."""

    value: float


@dataclass(frozen=True)
class Column:
    table: str
    name: str


@dataclass(frozen=True, eq=False)
class Constant(Op):
    """An array of the Program's rank. If it is a table's column, `column` says which."""

    values: Array
    column: Column | None = None

    # Comparing the values would be slow, so the builder makes one Constant for equal ones.
    __eq__, __hash__ = object.__eq__, object.__hash__

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", read_only(self.values))

    def __reduce__(self) -> tuple[Any, ...]:
        return Constant, (self.values, self.column)


@dataclass(frozen=True)
class Apply(Op):
    """A primitive, element by element."""

    primitive: Primitive


@dataclass(frozen=True)
class Call(Op):
    """A function in `functions.ELEMENTWISE`, of its inputs and then of these constants."""

    function: str
    constants: tuple[float, ...] = ()


@dataclass(frozen=True)
class Along(Op):
    """A function in `functions.ALONG`, such as a sum or a rank, of whole lines along one axis."""

    function: str
    position: int


@dataclass(frozen=True)
class Named(Op):
    """Its input, under a declared name. A draw or a one-way variation replaces a `param` here.

    Only an editable Program has the roles after the first four: a local `let`; a parameter as the
    chosen scenario leaves it; the number of that scenario; and what is read from a named curve.
    """

    role: Literal[
        "param",
        "let",
        "indicator",
        "person",
        "local",
        "in_use",
        "scenario",
        "survival",
        "cumulative",
        "hazard",
    ]
    name: str
    labels: tuple[tuple[str, str], ...] = ()  # at which a curve was selected, by dimension


@dataclass(frozen=True)
class Undrawn(Op):
    """Its input as it is when no parameter is drawn. The input does not change with the cycles."""


@dataclass(frozen=True)
class FittedMean(Op):
    """The mean of the gamma or the beta whose 2.5th and 97.5th percentiles are its two inputs."""

    family: str


@dataclass(frozen=True)
class ZeroFaults(Op):
    """Its input, with 0 for each value that is not finite. A requirement must check that no people
    are affected by those values."""


@dataclass(frozen=True)
class Choose(Op):
    """The second input where the first is not 0, and else the third. The other is not read."""


@dataclass(frozen=True)
class Stack(Op):
    """Its inputs side by side: one for each label of an axis."""

    position: int


@dataclass(frozen=True)
class Locate(Op):
    """The index in a dimension of each number or text in its input, or NaN if there is none."""

    dimension: Dimension
    by_text: bool


@dataclass(frozen=True)
class Take(Op):
    """The first input at the indices that the others give, one for each of `positions`."""

    positions: tuple[int, ...]


@dataclass(frozen=True)
class Cycles(Op):
    """1, 2, ... up to the greatest value of its input, along the axis of cycles.

    Cycles of a later `stage` run after those of an earlier one, and may read their folds.
    """

    stage: int = 0


@dataclass(frozen=True)
class Slots(Op):
    """1, 2, ... up to one more than the greatest value of its input, along the axis of slots: each
    `state_cycle` that someone can reach in so many cycles."""


@dataclass(frozen=True)
class Steps(Op):
    """0, 1, ... up to the greatest value of its input, along an axis that has no labels."""

    position: int


@dataclass(frozen=True)
class Curve(Op):
    """A survival curve. It has no value of its own: `program/curves` builds what is read from it.

    A curve from a table has that table as its first input, with the bands along `over`.
    """

    function: str
    over: Axis | None = None


@dataclass(frozen=True)
class CurveReading(Op):
    """Its first input. The others, which need not be computed, are the curve and the times from
    which that was read."""

    function: str


@dataclass(frozen=True)
class Input(Op):
    """In a `Feedback`: this cycle's value of one of the cohort's inputs."""

    position: int


@dataclass(frozen=True)
class Present(Op):
    """In a `Feedback`: the people who are in a state at that point, in all its slots."""

    state: int


@dataclass(frozen=True)
class Instruction:
    op: Op
    operands: tuple[int, ...] = ()  # the positions of earlier instructions


@dataclass(frozen=True)
class Feedback:
    """Formulas that read a cohort, and so must be worked out as it goes, one cycle at a time."""

    instructions: tuple[Instruction, ...] = ()
    # Each move or arrival that they give, by its position, with the instruction that gives it.
    results: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class Cohort(Op):
    """Moves people between states, cycle by cycle. It is read only through `Occupancy`.

    Its inputs are the cycles, those who start in each state, each move's probability, the number of
    each of the arrivals, and then whatever else a feedback reads. An input that a feedback replaces
    is 1. In a tunnel state, people enter the first slot, and go on to the next with each cycle that
    they stay. In each cycle the arrivals are worked out and join, and then the moves.
    """

    moves: tuple[tuple[int, int], ...]  # each one's source and target
    tunnels: tuple[bool, ...]  # for each state
    arrivals: tuple[int, ...] = ()  # the states that people join
    arrival_feedback: Feedback = Feedback()
    move_feedback: Feedback = Feedback()

    @property
    def instructions(self) -> tuple[Instruction, ...]:
        return self.arrival_feedback.instructions + self.move_feedback.instructions


@dataclass(frozen=True)
class Occupancy(Op):
    """Those of a cohort who are in one state, before or after each cycle."""

    state: int
    after: bool
    with_arrivals: bool = True  # whether "before" is once that cycle's arrivals have joined


@dataclass(frozen=True)
class Headcount(Op):
    """The sum of its inputs, which are the people in these states."""

    states: tuple[str, ...]


@dataclass(frozen=True)
class Fold(Op):
    """The base of the operations that gather all the cycles into one value."""


@dataclass(frozen=True)
class Total(Fold):
    """The product of its inputs, summed over all cycles and tunnel slots."""


@dataclass(frozen=True)
class History(Fold):
    """Its input in every cycle, kept for a trace. Of individuals, it keeps their mean."""


@dataclass(frozen=True)
class RunningTotal(Fold):
    """A table of its first input summed over 0, 1, 2, ... cycles, along the axis of steps. It ends
    with the cycles, or sooner at the greatest value of the second input. Of individuals, it is their
    mean."""


@dataclass(frozen=True)
class Convolve(Op):
    """A sum along the axis of steps: of the third input, times the first read at the second.

    The first is a table that starts at 0, and is read on a straight line between its entries. All
    three are valid.
    """


# Only a Program that simulates individuals has the rest.


@dataclass(frozen=True)
class Random(Op):
    """A uniform number from 0 to 1, given by the seed, this key and the individual; and if it has the
    cycles as its input, by the cycle too."""

    key: str


@dataclass(frozen=True)
class Quantile(Op):
    """A distribution's quantile at its first input. The others are its mean and its arguments."""

    family: str
    arguments: tuple[str, ...]


@dataclass(frozen=True)
class Pick(Op):
    """The index of the label on which the second input falls, if the weights in the first share out
    the line from 0 to 1, in this `order`."""

    position: int
    order: tuple[int, ...]


@dataclass(frozen=True)
class Held(Op):
    """In the inputs of a `Carry`, it stands for one of that operation's values. It has none itself."""

    position: int
    name: str


@dataclass(frozen=True)
class Carry(Op):
    """Takes some values through the cycles, for each individual. It is read only through `Carried`.

    Its inputs are the cycles, each value at first, and each one's formula for the end of a cycle.
    """


@dataclass(frozen=True)
class Carried(Op):
    """One of the values of a `Carry`, at the start of each cycle."""

    position: int


@dataclass(frozen=True)
class OfEveryone(Op):
    """The base of the operations that gather all the individuals into one value."""


@dataclass(frozen=True)
class Mean(OfEveryone):
    """The mean of its input, which does not change with the cycles."""


@dataclass(frozen=True)
class Greatest(OfEveryone):
    """The greatest value of its input, which does not change with the cycles."""


@dataclass(frozen=True)
class Anyone(OfEveryone):
    """1 if its input is not 0 for some individual, in some cycle. Otherwise 0."""


OF_INDIVIDUALS: tuple[type[Op], ...] = (
    *(Random, Quantile, Pick, Held, Carry, Carried),
    *(Mean, Greatest, Anyone),
)
OPERATIONS: tuple[type[Op], ...] = (
    *(Number, Constant, Apply, Call, Along, Named, ZeroFaults, Choose, Stack, Locate, Take),
    *(Undrawn, FittedMean, Cycles, Slots, Cohort, Occupancy, Total, History),
    *(Steps, Curve, CurveReading, Input, Present, Headcount, RunningTotal, Convolve),
)
