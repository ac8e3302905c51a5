"""Which curves a model reads, and what they are made from, once its choices are settled."""

import math
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.backends.engine import Run
from modelspec.depth import inputs_first
from modelspec.program import Node, Path, ops
from modelspec.program.reach import upstream

# A curve is worked out at all its labels, whichever are shown, and at thousands of times.
_MOST_ELEMENTS = 500


def has_curves(spec: ir.Spec) -> bool:
    """Whether the spec makes any curve. Asking this first spares other models a run."""
    groups = (spec.lets, spec.functions, spec.indicators, spec.parts, spec.strategies)
    records = (r for group in groups for owner in group.values() for r in ir.descendants(owner))
    return any(isinstance(r, ir.Call) and r.function.endswith("_curve") for r in records)


def is_small(curve: Node) -> bool:
    return math.prod(map(len, curve.labels.values())) <= _MOST_ELEMENTS


def name_of(node: Node) -> str:
    """The name of a `let` that is a curve. It keeps it when it is narrowed to some labels."""
    return node.op.name if isinstance(node.op, ops.Named) and node.kind.is_curve else ""


def individual_curves(case: Case) -> dict[str, Node]:
    """The named curves that read a `person`, which the Program does not list with the others."""
    nodes = (node for node in case.program.nodes if node.individual and not node.by_cycle)
    found = {name_of(node): node for node in reversed([*nodes])}
    return {name: found[name] for name in case.spec.lets if name in found}


def chosen_inputs(node: Node, run: Run) -> Sequence[Node]:
    """A node's inputs, without the side of a choice between curves that no label takes."""
    if not (isinstance(node.op, ops.Choose) and node.kind.is_curve):
        return node.inputs
    test, then, otherwise = node.inputs
    if test.by_cycle or test.individual:
        return node.inputs
    holds = run.value(test) != 0
    return [test, *[then] * bool(holds.any()), *[otherwise] * (not holds.all())]


def curves_within(
    roots: Iterable[Node], run: Run, stops: Callable[[Node], object] = lambda _: False
) -> list[Node]:
    """These curves and those that they are made from, but for what lies behind one that `stops`."""

    def inputs(node: Node) -> list[Node]:
        return [] if stops(node) else [n for n in chosen_inputs(node, run) if n.kind.is_curve]

    return inputs_first(roots, inputs, attrgetter("id"))


def curves_read(case: Case) -> list[Node]:
    """The curves that a partition, a move or a result reads directly."""
    program, spec = case.program, case.spec
    results = [program.outputs[name] for name in (*spec.outcomes, *spec.indicators)]
    processes = [process for *_, process in program.entries]
    moves = [move.chance for process in processes for move in process.moves]
    arrivals = [state.arrivals for process in processes for state in process.states]
    results += program.budget.totals.values() if program.budget else ()
    nodes = upstream([*results, *program.decision.values(), *moves, *arrivals])
    return [
        *(boundary.curve for process in processes for boundary in process.boundaries),
        *(node.inputs[1] for node in nodes if isinstance(node.op, ops.CurveReading)),
    ]


def names_in_use(case: Case, run: Run) -> set[str]:
    return set(map(name_of, curves_within(curves_read(case), run))) - {""}


def main_names(case: Case, run: Run) -> list[str]:
    """The named curves that the model reads with no other name between. If it reads no curve, those
    that no other curve's formula mentions."""
    curves = case.program.curves
    if read := curves_read(case):
        names = set(map(name_of, curves_within(read, run, stops=lambda n: name_of(n) in curves)))
        return [name for name in curves if name in names]
    mentioned = set(ir.names_used(case.spec.lets[name].formula for name in curves))
    return [name for name in curves if name not in mentioned]


def follow_up_of(curve: Node, run: Run) -> list[Node]:
    """Where the data behind a curve end: as it states, or as those that it is made from state."""
    stated = run.program.follow_up

    def stops(node: Node) -> bool:
        moves_time = isinstance(node.op, ops.Curve) and node.op.function in ("accelerate", "delay")
        return moves_time or name_of(node) in stated

    names = dict.fromkeys(map(name_of, curves_within([curve], run, stops)))
    return [stated[name] for name in names if name in stated]


def horizon(run: Run) -> float | None:
    """The longest time for which any Markov model, chain of them, or partition runs."""

    def years(path: Path) -> float:
        timelines = [process.timeline for process in path.processes]
        # If individuals have their own, the cycles run to the greatest.
        counts = (t.cycle.inputs[0] if t.count.individual else t.count for t in timelines)
        lengths = (run.value(t.cycle_length) for t in timelines)
        return float(np.max(sum(map(np.multiply, map(run.value, counts), lengths))))

    return max((years(path) for _, path, _ in run.program.entries), default=None)
