"""What a model means: where each strategy's people go, and what they are paid on the way.

An outcome's total, a trace and an explanation are all sums of the same flows, grouped in different
ways. A back end that lays a model out, as a workbook does, reads its structure here.

Where individuals are simulated, these are one individual's: a share or an occupancy is 0 or 1, and has
no slots. `Chance.value`, `Move.chance` and `Flow.written` stay as the text gives them, so they have no
value if they read a track.
"""

from collections import defaultdict
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from modelspec.diagnostics import Span
from modelspec.program.nodes import Node


@dataclass(frozen=True)
class Timeline:
    """A process's cycles. Times are in years."""

    origin: Node  # when it begins, from the start of the strategy
    cycle_length: Node
    count: Node  # of cycles, which may differ by label
    cycle: Node  # 1, 2, ... up to the greatest count
    running: Node  # 1 in each cycle up to an element's own count, and then 0


@dataclass(frozen=True)
class Chance:
    """The chance that is written on a branch from a state."""

    branches: tuple[str, ...]  # from the state to this one
    value: Node
    outer: tuple[Node, ...]  # the chances of the branches that it is nested in
    span: Span


@dataclass(frozen=True)
class State:
    """A state of a process. It counts people as if all the strategy's entered the process, so
    without `people:` it holds shares of those who do."""

    name: str
    is_death: bool
    start: Node  # those who start in it, or come on from the process before
    arrivals: Node  # those who join it at the start of each cycle; 0 past an element's horizon
    before: Node  # those in it before each cycle, with its arrivals; by slot in a tunnel state
    after: Node  # likewise after each cycle
    occupancy: Node  # `after`, summed over the slots
    chances: tuple[Chance, ...]  # all but each `rest`
    span: Span


@dataclass(frozen=True)
class Move:
    """A transition between two states, given by their indices. Staying is a move too."""

    source: int
    target: int
    chance: Node  # in each cycle


@dataclass(frozen=True)
class Boundary:
    """A curve of a partition: a state's `until:`, or that of a `while`.

    `given` and `used` are tables of its survival after 0, 1, ... cycles, along the axis of steps.
    They hold 0 for any invalid value that affects nobody.
    """

    state: str | None  # None for a `while`
    text: str  # its formula, as it was written
    curve: Node
    given: Node
    used: Node  # as the partition's rule on crossing leaves it
    span: Span


@dataclass(frozen=True)
class Track:
    """A number that each individual carries."""

    name: str
    first: Node
    before: Node  # each cycle
    after: Node
    assigned: tuple[Node, ...]  # the formulas of its `set`s, as the text gives them


@dataclass(frozen=True)
class Passage:
    """One route from a state, through its branches."""

    state: str
    branches: tuple[str, ...]
    taken: Node  # 1 in the cycles in which an individual takes it


@dataclass(frozen=True)
class Process:
    """One entry into a Markov model or a partition, with the arguments that it is given there."""

    name: str
    timeline: Timeline
    states: tuple[State, ...]
    moves: tuple[Move, ...]  # a partition has none
    span: Span
    boundaries: tuple[Boundary, ...] = ()  # a partition's: its states' in order, then its `while`s'
    follows: str | None = None  # the process whose `next:` it is
    is_open: bool = False  # whether people join it
    has_feedback: bool = False  # whether its chances or its arrivals read a `headcount`
    # Only where individuals are simulated:
    tracks: tuple[Track, ...] = ()
    passages: tuple[Passage, ...] = ()

    @property
    def is_partition(self) -> bool:
        return not self.moves

    @property
    def lasting(self) -> list[State]:
        """The states that people can stay in for more than one cycle."""
        if self.is_partition:
            return list(self.states)
        return [self.states[move.source] for move in self.moves if move.source == move.target]


@dataclass(frozen=True)
class Path:
    """One way through a strategy's tree, from its root to a leaf or into a process."""

    branches: tuple[str, ...]
    chances: tuple[Node, ...]  # of each of the branches
    share: Node  # of the strategy's people who take it
    processes: tuple[Process, ...]  # the one that it leads into, and each that comes `next`

    def process_of(self, flow: "Flow") -> Process:
        return next(process for process in self.processes if process.name == flow.process)


class Occasion(Enum):
    """What a flow is paid for."""

    PATH = "path"  # taking a branch of a tree
    BEFORE = "before"  # being in a state before a cycle
    AFTER = "after"  # being in a state after a cycle; a half-cycle correction gives both flows
    MOVE = "move"  # taking a branch from a state
    START = "start"  # starting in a state that pays `on entry`
    ENTRY = "entry"  # moving into such a state
    ARRIVAL = "arrival"  # joining the population in such a state
    DOSE = "dose"  # being present at the start of a cycle in which a dose is due


@dataclass(frozen=True)
class Stream:
    """A payment at the start of each period, for so many years."""

    length: Node
    period: Node


@dataclass(frozen=True)
class Flow:
    """An amount of an outcome that some people are paid.

    `each` is people * weight * amount * discount, summed over any cycles and tunnel slots. An invalid
    amount that nobody is paid adds 0 to `total`, but on a tree's branch it stays invalid in `each`.
    """

    outcome: str
    category: str | None
    occasion: Occasion
    path: tuple[str, ...]  # the branches of the strategy's tree that lead to it
    process: str | None  # the name of the model that pays it; None in a tree
    state: str | None  # the state held, left or entered; None in a tree, and for a `while` curve
    via: tuple[str, ...]  # the branches of a move, or the state that an entry comes from
    shared_by: str | None  # what follows `while`, if the payoff stands in one
    people: Node  # who are paid, if all the strategy's people took the path
    weight: Node  # that the counting method gives to time in a state; 1 where a dose is due
    amount: Node  # for each of those people
    time: Node  # when it falls, or its stream begins, in years from the start of the strategy
    is_spread: bool  # whether `accrued` spreads it over its cycle, and not puts it at `time`
    stream: Stream | None
    discount: Node  # the value at time 0 of an amount of 1, or of a stream of them
    each: Node  # its value at time 0, likewise; without `people:`, for each person on the path
    total: Node  # its part of the strategy's outcome: `each` times the path's share
    written: Node  # the payoff's own formula: `amount`, before any scaling to one cycle
    per: str | None  # the word after `per`
    text: str  # the payoff, as it was written
    span: Span

    @property
    def in_process(self) -> bool:
        return self.occasion is not Occasion.PATH


@dataclass(frozen=True)
class Strategy:
    name: str
    people: Node  # who start it: 1 without `people:`
    paths: tuple[Path, ...]
    flows: tuple[Flow, ...]

    def flows_on(self, path: Path) -> list[Flow]:
        """The flows that are paid along a path, from its root onward."""
        stages = (path.branches[:length] for length in range(len(path.branches) + 1))
        return [flow for stage in stages for flow in self._flows_by_path.get(stage, ())]

    @cached_property
    def _flows_by_path(self) -> dict[tuple[str, ...], list[Flow]]:
        found = defaultdict(list)
        for flow in self.flows:
            found[flow.path].append(flow)
        return found
