"""Models as plain data, and their text. `slow` evaluates them, and `generated` makes them up.

A `Term` is a formula twice over: as text in the language, and as a Python function of the clocks.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

YEARS = {"year": 1, "month": 1 / 12, "week": 7 / 365.25}
SIZES = {"a": 1, "b": 0.5}  # the parameter `size`, by `group`
CATEGORIES = ("drug", "care")
FOR_CURVES = 'dim band: bands = "0", "0.5", "2", "6+"\ndim term = 0 to 2'
GROUPS = 'dim group = "a", "b"\nparam size = by group ("a": 1, "b": 0.5)'
CONTACTS = {"a": {"a": 0.7, "b": 0.2}, "b": {"a": 1.5, "b": 0.1}}  # by `group`, then by `other`
FOR_MIXING = """dim other = "a", "b"
param contacts = by group ("a": by other ("a": 0.7, "b": 0.2), "b": by other ("a": 1.5, "b": 0.1))"""
# Formulas that a `Term` may read as it reads a clock, each with the states that it counts.
HEADCOUNTS = {
    "headcount(s1)": ["s1"],
    "headcount(s2)": ["s2"],
    "headcount(s2, s1)": ["s1", "s2"],
    "headcount(alive)": "alive",
}
MIXED = {
    f"sum(contacts * {formula}[group: other], over: other)": states
    for formula, states in HEADCOUNTS.items()
}


def before(time, other):
    """Times within a relative 1e-12 are equal."""
    return time < other and not math.isclose(time, other, rel_tol=1e-12)


@dataclass
class Term:
    text: str
    at: Callable[[dict], float] = field(repr=False)

    def of(self, size):
        return self.at({"size": size})


@dataclass
class Payoff:
    amount: Term
    after: float = 0
    per: str | None = None
    payments: int = 0
    category: str | None = None


@dataclass
class Node:
    """Branches, the last taking the rest; or a jump to a state, or to the cohort model."""

    payoffs: list[Payoff]
    branches: list[tuple[Term, "Node"]] = field(default_factory=list)
    target: str | None = None
    delay: float = 0


@dataclass
class Earning:
    """What is paid for each year, month or cycle in a state."""

    amount: Term
    per: str
    category: str | None = None


@dataclass
class Dose:
    amount: Term
    every: int  # cycles
    lasting: float | None  # years
    category: str | None = None


@dataclass
class State:
    payoffs: list[Earning | Dose]
    on_entry: Payoff
    moves: Node | None = None
    until: object = None  # in a partition, a curve
    death: bool = False


@dataclass
class While:
    among: object  # a list of states, "alive" or a curve
    payoffs: list[Earning | Dose]


@dataclass
class Cohort:
    """A Markov model, or if `start` is None a partition. One that comes `next` may start nobody."""

    months: float
    cycles: dict[str, int]
    count: str
    discount_at: str | None
    states: dict[str, State]
    whiles: list[While] = field(default_factory=list)
    start: dict[str, float] | None = None
    crossing: str | None = None
    name: str = "m"
    arrivals: dict[str, Term] = field(default_factory=dict)
    next: "Cohort | None" = None

    def chain(self):
        return [self, *(self.next.chain() if self.next else [])]


@dataclass
class Model:
    rates: tuple[float, float]  # before year 2, and from then on
    root: Node
    cohort: Cohort | None = None
    people: dict[str, float] | None = None  # by group


def text(model, **others):
    """The model is the strategy `only`. Each of the others is one more, at the same rates."""
    early, late = model.rates
    rate = early if early == late else f"if elapsed < 2 years then {early} else {late}"
    lines = []
    for name, own in {"only": model, **others}.items():
        lines.append(f"strategy {name} {{ {_body(own.root)} }}")
        for cohort in own.cohort.chain() if own.cohort else []:
            lines += _cohort(cohort)
    parts = "\n".join(lines)
    categories = f" {{ categories: {', '.join(CATEGORIES)} }}" if "cost." in parts else ""
    people = f"; people: {_by_group(model.people)}" if model.people else ""
    head = [f'model "m" {{ discount: {rate}{people} }}', GROUPS, f"outcome cost: USD{categories}"]
    tables = [FOR_CURVES] * ("_curve" in parts) + [FOR_MIXING] * ("contacts" in parts)
    return "\n".join([*head, *tables, "fn w(t) = 1 + t / 4", parts])


def _by(dimension, values):
    elements = ", ".join(f'"{label}": {value}' for label, value in values.items())
    return f"by {dimension} ({elements})"


def _by_group(numbers):
    return numbers["a"] if numbers["a"] == numbers["b"] else _by("group", numbers)


def _cohort(m):
    arrivals = {state: term.text for state, term in m.arrivals.items()}
    lines = [
        f"{'partition' if m.start is None else 'markov'} {m.name} {{",
        f"cycle: {m.months} months; count: {m.count}",
        f"horizon: {_by_group(m.cycles)} * {m.months} months",
        f"start: {_by('state', m.start)}" if m.start else "",
        f"arrivals: {_by('state', arrivals)}" if arrivals else "",
        f"next: {m.next.name}" if m.next else "",
        f"discount_at: {m.discount_at}" if m.discount_at else "",
        f"crossing: {m.crossing}" if m.crossing else "",
    ]
    for name, s in m.states.items():
        parts = [f"until: {s.until.text}"] if s.until else []
        parts += [*(_held(p, m) for p in s.payoffs), f"{_adds(s.on_entry)} on entry"]
        parts += [_body(s.moves)] if s.moves else []
        lines.append(f"state {name}{': death' if s.death else ''} {{ {'; '.join(parts)} }}")
    for i, shared in enumerate(m.whiles):
        among = ", ".join(shared.among) if isinstance(shared.among, list) else shared.among
        if not isinstance(among, str):
            lines.append(f"let paying{i} = {among.text}")
            among = f"paying{i}"
        lines.append(f"while {among} {{ {'; '.join(_held(p, m) for p in shared.payoffs)} }}")
    return [*lines, "}"]


def _adds(payoff):
    return f"cost{f'.{payoff.category}' if payoff.category else ''} += {payoff.amount.text}"


def _held(payoff, m):
    if isinstance(payoff, Earning):
        return f"{_adds(payoff)} per {payoff.per}"
    lasting = "" if payoff.lasting is None else f" for {payoff.lasting} years"
    return f"{_adds(payoff)} every {payoff.every * m.months} months{lasting}"


def _body(node):
    parts = []
    for p in node.payoffs:
        stream = f" per {p.per} for {p.payments} {p.per}s" if p.per else ""
        parts.append(_adds(p) + stream + (f" after {p.after} years" if p.after else ""))
    for i, (chance, child) in enumerate(node.branches, 1):
        parts.append(
            f"b{i}: {'rest' if i == len(node.branches) else chance.text} {{ {_body(child)} }}"
        )
    if node.target:
        parts.append(f"-> {node.target}" + (f" after {node.delay} years" if node.delay else ""))
    return "; ".join(parts)
