"""Runs through the cycles of one clock, a window of them at a time.

Within a window every formula is computed for all its cycles at once. Only the cohorts and the
running totals pass to the next, so memory does not grow with the horizon.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from modelspec.arrays import Array
from modelspec.diagnostics import Code, error
from modelspec.engine import cohort
from modelspec.engine.frame import Frame
from modelspec.engine.plan import Clock, cells
from modelspec.graph import Node, ops
from modelspec.graph.builder import MAX_CELLS

WINDOW_CELLS = 65_536
MAX_WORK = 10_000_000_000
_A_MOVE = 1_000  # what the interpreter adds, in operations on elements
_SHARED_CELLS = 20_000_000


class Window(Frame):
    """The cycles after `done`, up to `until`. What does not change with them comes from `outer`."""

    def __init__(
        self, sweep: "Sweep", outer: Frame, done: int, until: int, before: "Window | None" = None
    ) -> None:
        super().__init__()
        self.sweep, self.outer, self.done, self.until = sweep, outer, done, until
        self.traces: dict[int, dict[int, Array]] = {}
        ended = before.traces.items() if before else ()
        self.present = {key: {i: t[-1] for i, t in traces.items()} for key, traces in ended}

    def needs(self, node: Node) -> Sequence[Node]:
        return node.inputs if node.clock and node.id not in self.sweep.shared else ()

    def compute(self, node: Node) -> Array:
        if node.clock is None:
            return self.outer.value(node)
        if node.id in self.sweep.shared:
            return self.sweep.shared[node.id][self.done : self.until]
        op, values = node.op, self.values
        if isinstance(op, ops.Occupancy):
            trace = self.traces[node.inputs[0].id][op.state]
            return trace[1:] if op.after else trace[:-1]
        if isinstance(op, ops.Cohort):
            inputs, sweep = [values[source.id] for source in node.inputs], self.sweep
            states, present = sweep.followed[node.id], self.present.get(node.id)
            self.traces[node.id] = cohort.advance(
                op, inputs, states, present, self.done, sweep.slots
            )
            return inputs[0]
        if isinstance(op, ops.Cycles):
            rank = values[node.inputs[0].id].ndim
            return np.arange(self.done + 1.0, self.until + 1).reshape(-1, *[1] * (rank - 1))
        return super().compute(node)

    def is_sound(self, node: Node) -> bool:
        if node.clock is None:
            return self.outer.is_sound(node)
        return node.id in self.sweep.sound or super().is_sound(node)

    def total(self, node: Node) -> Array | None:
        """The window's part of a `Total`, or None if it has no weight in it."""
        weights, *others = (self.values[source.id] for source in node.inputs)
        if not others:
            return weights.sum(axis=0, keepdims=True)
        if weights.size > len(weights):
            return np.einsum("k...,k...->...", weights, others[0])[None]
        if not weights.any():
            return None
        part = np.dot(weights.ravel(), others[0].reshape(len(weights), -1))
        return part.reshape(1, *others[0].shape[1:])


class Sweep:
    """How to run one clock. Given a `base`, what is not the plan's `own` is computed once from it,
    for all cycles, and `shared` by every batch."""

    def __init__(self, clock: Clock, count: int, own: Collection[int], base: Frame | None) -> None:
        self.clock, self.count, self.slots = clock, count, count + 1
        self._refuse_excess()
        read = defaultdict(set)
        for node in clock.changing:
            if isinstance(node.op, ops.Occupancy):
                read[node.inputs[0].id].add(node.op.state)
        self.followed = {
            node.id: cohort.followed(node.op, read[node.id])
            for node in clock.changing
            if isinstance(node.op, ops.Cohort)
        }
        self.shared: Mapping[int, Array] = {}
        self.sound: set[int] = set()
        steady = [node for node in clock.changing if node.id not in own]
        if base and 0 < count * sum(cells(node, self.slots) for node in steady) <= _SHARED_CELLS:
            whole = Window(self, base, 0, count)
            self.sound = {node.id for node in steady if whole.is_sound(node)}
            self.shared = {node.id: whole.values[node.id] for node in steady}
        self.steps = self._steps()
        self.cells = max((cells(node, self.slots) for node, _ in self.steps), default=1)

    def _refuse_excess(self) -> None:
        sizes = {node: cells(node, self.slots) for node in self.clock.changing}
        moves = sum(len(node.op.moves) for node in sizes if isinstance(node.op, ops.Cohort))
        kept = sum(cells(n, self.slots) for n in self.clock.folds if isinstance(n.op, ops.History))
        largest = max(sizes, key=sizes.__getitem__)
        for what, size, limit in (
            ("one cycle needs {:,} elements here", sizes[largest], MAX_CELLS),
            ("the trace has {:,} elements", kept * self.count, MAX_CELLS),
            (
                "the cycles take {:,} operations",
                (sum(sizes.values()) + _A_MOVE * moves) * self.count,
                MAX_WORK,
            ),
        ):
            if size > limit:
                message = f"{what.format(size)}, and the limit is {limit:,}"
                raise error(Code.LIMIT, largest.span, message, "use longer cycles, or fewer labels")

    def _steps(self) -> list[tuple[Node, list[int]]]:
        """The nodes to compute or to fold, each with those that nothing later reads.

        Letting these go keeps the rest in the processor's cache. A fault's tracing recomputes them.
        """
        clock, order, placed = self.clock, list[Node](), set[int]()
        wanted = [*(r.value for r in clock.requirements if r.value.clock), *clock.folds]
        pending = [(node, False) for node in reversed(wanted)]
        pending = [(n, False) for n in clock.changing if n.id in self.followed] + pending
        while pending:
            node, ready = pending.pop()
            if ready:
                order.append(node)
            elif node.id not in placed and node.id not in self.shared:
                placed.add(node.id)
                pending += [(node, True), *((n, False) for n in node.inputs if n.clock)]
        last_use = {n.id: i for i, node in enumerate(order) for n in node.inputs if n.clock}
        spent: dict[int, list[int]] = defaultdict(list)
        for key, i in last_use.items():
            spent[i] += [] if key in self.followed else [key]
        return [(node, spent[i]) for i, node in enumerate(order)]

    def run(self, outer: Frame, batch: int, folded: dict[int, list[Array]]) -> Iterator[Window]:
        """Each window, when it is computed and its parts of the folds are in `folded`."""
        inputs = {n.id: n for node, _ in self.steps for n in node.inputs}
        fixed = {key: outer.value(node) for key, node in inputs.items() if not node.clock}
        sliced = [(key, self.shared[key]) for key in inputs if key in self.shared]
        required = {r.value.id for r in self.clock.requirements}
        step, window = max(1, WINDOW_CELLS // (self.cells * batch)), None
        for done in range(0, self.count, step):
            window = Window(self, outer, done, min(done + step, self.count), window)
            values = window.values
            values.update(fixed)
            values.update([(key, array[done : done + step]) for key, array in sliced])
            for node, spent in self.steps:
                if node.clock:
                    values[node.id] = window.compute(node)
                    if node.id in required:
                        window.is_sound(node)
                elif isinstance(node.op, ops.History):
                    folded[node.id].append(values[node.inputs[0].id])
                elif (part := window.total(node)) is not None:
                    if sums := folded[node.id]:
                        sums[0] += part
                    else:
                        sums.append(part)
                for key in spent:
                    del values[key]
            yield window
