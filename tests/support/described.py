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
    """Branches, the last taking the rest; or a jump to a state, or to the cohort model `m`."""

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
    """A Markov model, or with no `start` a partition."""

    months: int
    cycles: dict[str, int]
    count: str
    discount_at: str | None
    states: dict[str, State]
    whiles: list[While] = field(default_factory=list)
    start: dict[str, float] | None = None
    crossing: str | None = None


@dataclass
class Model:
    rates: tuple[float, float]  # before year 2, and from then on
    root: Node
    cohort: Cohort | None = None


def text(model):
    early, late = model.rates
    rate = early if early == late else f"if elapsed < 2 years then {early} else {late}"
    lines = [f"strategy only {{ {_body(model.root)} }}"]
    if model.cohort:
        lines += _cohort(model.cohort)
    parts = "\n".join(lines)
    categories = f" {{ categories: {', '.join(CATEGORIES)} }}" if "cost." in parts else ""
    head = [f'model "m" {{ discount: {rate} }}', GROUPS, f"outcome cost: USD{categories}"]
    tables = [FOR_CURVES] if "_curve" in parts else []
    return "\n".join([*head, *tables, "fn w(t) = 1 + t / 4", parts])


def _cohort(m):
    cycles = ", ".join(f'"{group}": {n}' for group, n in m.cycles.items())
    start = ", ".join(f'"{state}": {share}' for state, share in (m.start or {}).items())
    lines = [
        f"{'markov' if m.start else 'partition'} m {{ cycle: {m.months} months; count: {m.count}",
        f"horizon: by group ({cycles}) * {m.months} months",
        f"start: by state ({start})" if m.start else "",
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
