"""What names mean where a formula is written, and what holds where it is read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from modelspec import ir
from modelspec.diagnostics import Code, Span, error, phrase
from modelspec.program import Node


@dataclass(frozen=True, eq=False)
class Census:
    """What `headcount` reads at one point of a Markov model's cycle."""

    model: ir.Markov
    branches: tuple[str, ...]  # that lead to the model; behind one, it has only some of the people
    people: Mapping[str, Node]  # in each state


@dataclass(frozen=True)
class ReadContext:
    """What holds at the place where a formula is read.

    Arguments and local values are substituted as formulas, so they take this from their reader.
    """

    strategy: int | None = None  # the one that is being followed
    clocks: tuple[tuple[str, Node], ...] = ()  # `time`, `cycle` and the others that have a value
    discounted: bool = True  # false inside `undiscounted(...)`
    within: str = ""  # what is being lowered, if that may not read results
    census: Census | None = None
    has_individual: bool = False  # whether a `person` has a value here

    def clock(self, name: str) -> Node | None:
        return dict(self.clocks).get(name)

    def required_clock(self, name: str, span: Span) -> Node:
        if clock := self.clock(name):
            return clock
        hint = phrase(
            "clocks run in the states of a Markov model or a partition, and `elapsed` also in trees"
        )
        if self.clock("time"):
            hint = phrase(
                "a partition follows shares of people, and not how long each has been in a state"
            )
        elif self.clock("cycle_length"):
            hint = phrase("this is settled before the cycles begin")
            if not self.clock("elapsed"):
                hint += phrase("; to change a curve over time, use `join` or `blend`")
        message = phrase("`{name}` has no value where this is used", name=name)
        raise error(Code.NO_CLOCK, span, message, hint)

    def at(self, **clocks: Node) -> "ReadContext":
        """The same, with these clocks set."""
        return replace(self, clocks=tuple((dict(self.clocks) | clocks).items()))

    def without(self, *names: str) -> "ReadContext":
        """The same, without these clocks."""
        return replace(self, clocks=tuple(clock for clock in self.clocks if clock[0] not in names))

    def check_may_read_result(self, what: str, span: Span, hint: str = "") -> None:
        """Raise an error unless a result of the model may be read here."""
        if self.within:
            message = phrase(
                "{result} is a result of the model, so {reader} cannot read it",
                result=what,
                reader=self.within,
            )
            hint = hint or phrase("results belong in an `indicator` or a `let`")
            raise error(Code.READS_OUTCOME, span, message, hint)


@dataclass(eq=False)
class Local:
    """An argument or a local `let`, with the scope that it was written in."""

    formula: ir.Formula
    scope: "Scope"
    let: ir.Value | None = None
    lowered: dict[ReadContext, Node] = field(default_factory=dict)


@dataclass(eq=False, kw_only=True)
class Tracked(Local):
    """A `track`. Its formula gives its first value, and in the cycles it is read like a clock."""

    clock: str


def track_clock(model: str, track: str) -> str:
    return f"{model}.{track}"


@dataclass(frozen=True, eq=False)
class Scope:
    """The local names that a formula can see."""

    names: dict[str, Local | Node] = field(default_factory=dict)

    def with_lets(self, lets: Iterable[ir.Value]) -> "Scope":
        inner = Scope(dict(self.names))
        inner.names.update((let.name, Local(let.formula, inner, let)) for let in lets)
        return inner

    def inside(self, model: ir.CohortModel) -> "Scope":
        """With a model's `let`s and tracks."""
        inner = self.with_lets(model.lets)
        for track in model.tracks if isinstance(model, ir.Markov) else ():
            clock = track_clock(model.name, track.name)
            inner.names[track.name] = Tracked(track.formula, inner, track, clock=clock)
        return inner

    def track_given(self, name: str) -> Tracked | None:
        """The track that a local name is, or that an argument was given as."""
        local = self.names.get(name)
        while isinstance(local, Local) and not local.let:
            if not (isinstance(given := local.formula, ir.Name) and given.local):
                return None
            local = local.scope.names.get(given.name)
        return local if isinstance(local, Tracked) else None

    def calling(self, formals: Iterable[ir.Formal], arguments: Iterable[ir.Argument]) -> "Scope":
        """The scope inside a function or a part that is called from this one."""
        given, inner = {argument.name: argument.value for argument in arguments}, Scope()
        for formal in formals:
            if formal.name in given:
                inner.names[formal.name] = Local(given[formal.name], self)
            elif formal.default:
                inner.names[formal.name] = Local(formal.default, inner)
        return inner

    def stands_for(self, name: str) -> str:
        """The declared name that an argument was given as, so that tables and dimensions pass."""
        scope = self
        while isinstance(local := scope.names.get(name), Local) and isinstance(
            given := local.formula, ir.Name
        ):
            if not given.local:
                return given.name
            scope, name = local.scope, given.name
        return name
