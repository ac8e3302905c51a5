"""Runs through the cycles of one timeline, a window of them at a time.

Within a window every formula is computed for all its cycles at once. Only the cohorts and the
running totals pass to the next, so memory does not grow with the horizon.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine import cohort, pools
from modelspec.backends.engine.estimates import Estimates, estimable
from modelspec.backends.engine.factoring import SplitCohort
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.plan import CycleLoop
from modelspec.backends.engine.sizes import cells
from modelspec.diagnostics import Code, error
from modelspec.program import Node, ops
from modelspec.program.axes import SLOT
from modelspec.program.builder import MAX_CELLS, shape

WINDOW_CELLS = 65_536
MAX_WORK = 10_000_000_000
_MOVE_OVERHEAD = 1_000  # the interpreter's time for a move, as so many operations on elements
_SHARED_CELLS = 20_000_000
_CONVOLVED_CELLS, _QUEUED_CELLS = 65_536, 8_000_000


class Window(Frame):
    """The cycles after `done`, up to `until`. What does not change with them comes from `outer`."""

    def __init__(
        self, sweep: "Sweep", outer: Frame, done: int, until: int, before: "Window | None" = None
    ) -> None:
        super().__init__(outer.program)
        self.sweep, self.outer, self.done, self.until = sweep, outer, done, until
        self.traces: dict[int, dict[int, cohort.Trace]] = {}
        ended = before.traces.items() if before else ()
        self.present = {key: {i: t.ends[-1] for i, t in traces.items()} for key, traces in ended}
        self.pooled: dict[int, dict[int, pools.PooledState]] = before.pooled if before else {}
        self.estimates: Estimates | None = None

    @cached_property
    def without_estimates(self) -> "Window":
        """It computes only what it is asked for."""
        window = Window(self.sweep, self.outer, self.done, self.until)
        window._finite = {key: x for key, x in self._finite.items() if x}
        return window

    def needs(self, node: Node) -> Sequence[Node]:
        return node.inputs if node.by_cycle and node.id not in self.sweep.shared else ()

    def source_of(self, node: Node) -> Frame:
        return self.outer.source_of(node) if isinstance(node.op, ops.Undrawn) else self

    def compute(self, node: Node) -> Array:
        if node.timeline is None:
            return self.outer.value(node)
        if node.id in self.sweep.shared:
            return self.sweep.shared[node.id][self.done : self.until]
        op, values = node.op, self.values
        if self.estimates and node.id in self.sweep.estimable:
            return self.estimates.compute(node, [values[source.id] for source in node.inputs])
        if isinstance(op, ops.Occupancy):
            return self.traces[node.inputs[0].id][op.state].read(op)
        if isinstance(op, SplitCohort):
            inputs = [values[source.id] for source in node.inputs]
            if self._advance(node, op.cohort, inputs) and op.vouches_for:
                self._finite |= dict.fromkeys(op.vouches_for, True)
            return inputs[0]
        if isinstance(op, ops.Cycles):
            rank = self.program.rank
            return np.arange(self.done + 1.0, self.until + 1).reshape(-1, *[1] * (rank - 1))
        return super().compute(node)

    def _advance(self, node: Node, op: ops.Cohort, inputs: Sequence[Array]) -> bool:
        present = self.present.get(node.id) or self._starters(node, inputs)
        traces = cohort.starting(op, present, len(inputs[0]), self.sweep.slots)
        self.traces[node.id] = traces
        if node.id not in self.pooled:
            starts = self.sweep.loop.pools or ()
            shapes = ((i, trace.ends.shape[2:]) for i, trace in traces.items() if op.tunnels[i])
            self.pooled[node.id] = {i: pools.PooledState(starts, x) for i, x in shapes if starts}
        return cohort.advance(op, inputs, traces, self.pooled[node.id], self.done, self.program)

    def _starters(self, node: Node, inputs: Sequence[Array]) -> dict[int, Array]:
        """In one slot, for each of the cohort's labels and draws."""
        *lengths, _ = shape(node.axes - {SLOT}, self.program.rank)[SLOT.position :]
        whole = (*lengths, max(array.shape[-1] for array in inputs))
        return {i: np.broadcast_to(inputs[1 + i][0], whole) for i in self.sweep.followed[node.id]}

    def is_finite(self, node: Node) -> bool:
        if node.timeline is None:
            return self.outer.is_finite(node)
        return node.id in self.sweep.finite or super().is_finite(node)

    def total(self, node: Node) -> Array | None:
        """The window's part of a `CycleSum`, or None if it has no weight in it."""
        inputs = [self.values[source.id] for source in node.inputs]
        found = _cycle_sum(*inputs)
        if found is None or not self.estimates or self.estimates.is_accurate(node, inputs, found):
            return found
        return _cycle_sum(*map(self.without_estimates.value, node.inputs))


def _cycle_sum(weights: Array, values: Array | None = None) -> Array | None:
    if values is None:
        return weights.sum(axis=0, keepdims=True)
    if weights.size > len(weights):
        return np.einsum("k...,k...->...", weights, values)[None]
    if not weights.any():
        return None
    return np.dot(weights.ravel(), values.reshape(len(weights), -1)).reshape(1, *values.shape[1:])


class Sweep:
    """How to run one loop over cycles.

    Given a `base` run, the nodes that are not the plan's `own` are computed once from it, for all
    cycles, and `shared` by every batch.
    """

    def __init__(
        self, loop: CycleLoop, count: int, steps: int, own: Collection[int], base: Frame | None
    ) -> None:
        self.loop, self.count = loop, count
        self.slots = len(loop.pools) if loop.pools else count + 1
        self._cells = partial(cells, slots=self.slots, steps=steps)
        self._refuse_excess()
        read = defaultdict(set)
        for node in loop.changing:
            if isinstance(node.op, ops.Occupancy):
                read[node.inputs[0].id].add(node.op.state)
        self.followed = {
            node.id: cohort.followed(node.op.cohort, read[node.id])
            for node in loop.changing
            if isinstance(node.op, SplitCohort)
        }
        self.shared: Mapping[int, Array] = {}
        self.finite: set[int] = set()
        steady = [node for node in loop.changing if node.id not in own]
        if base and 0 < count * sum(map(self._cells, steady)) <= _SHARED_CELLS:
            whole = Window(self, base, 0, count)
            self.finite = {node.id for node in steady if whole.is_finite(node)}
            self.shared = {node.id: whole.value(node) for node in steady}
        # A running total may need only the first cycles, so the later ones have less to do.
        self.running = [node for node in loop.folds if isinstance(node.op, ops.RunningTotal)]
        self.early_work = self.late_work = self._work(loop.folds)
        if self.running:
            self.late_work = self._work([node for node in loop.folds if node not in self.running])
        self.estimable = set[int]()
        if loop.is_convolved:
            checked = [requirement.value for requirement in loop.requirements]
            self.estimable = estimable([node for node, _ in self.early_work], checked)
        self.inputs = {n.id: n for node, _ in self.early_work for n in node.inputs}
        self.cells = max((self._cells(node) for node, _ in self.early_work), default=1)

    @property
    def most_in_batch(self) -> int:
        """The number of draws that suits it."""
        if self.loop.is_convolved:
            return _CONVOLVED_CELLS // (self.cells * max(self.count, 1))
        cohorts = ((n, n.op.cohort) for n in self.loop.changing if isinstance(n.op, SplitCohort))
        each = (cells(n, 1) * op.tunnels[i] for n, op in cohorts for i in self.followed[n.id])
        queued = sum(each) * pools.held(self.loop.pools or ())
        return min(WINDOW_CELLS // self.cells, _QUEUED_CELLS // max(queued, 1))

    def _refuse_excess(self) -> None:
        sizes = {node: self._cells(node) for node in self.loop.changing}
        cohorts = [node.op.cohort for node in sizes if isinstance(node.op, SplitCohort)]
        moves = sum(len(op.moves) + len(op.instructions) for op in cohorts)
        kept = sum(self._cells(n) for n in self.loop.folds if isinstance(n.op, ops.History))
        largest = max(sizes, key=sizes.__getitem__)
        for what, size, limit in (
            ("one cycle needs {:,} elements here", sizes[largest], MAX_CELLS),
            ("the trace has {:,} elements", kept * self.count, MAX_CELLS),
            (
                "the cycles take {:,} operations",
                (sum(sizes.values()) + _MOVE_OVERHEAD * moves) * self.count,
                MAX_WORK,
            ),
        ):
            if size > limit:
                message = f"{what.format(size)}, and the limit is {limit:,}"
                raise error(Code.LIMIT, largest.span, message, "use longer cycles, or fewer labels")

    def _work(self, folds: Sequence[Node]) -> list[tuple[Node, list[int]]]:
        """The nodes to compute or to fold, each with those that nothing later reads.

        Freeing those keeps the rest in the processor's cache. Tracing a fault computes them again.
        """
        loop, order, placed = self.loop, list[Node](), set[int]()
        cohorts = (node.op for node in loop.changing if isinstance(node.op, SplitCohort))
        vouched = {key for op in cohorts for key in op.vouches_for}
        checked = (r.value for r in loop.requirements if r.value.by_cycle)
        wanted = [*(value for value in checked if value.id not in vouched), *folds]
        pending = [(node, False) for node in reversed(wanted)]
        pending = [(n, False) for n in loop.changing if n.id in self.followed] + pending
        while pending:
            node, ready = pending.pop()
            if ready:
                order.append(node)
            elif node.id not in placed and node.id not in self.shared:
                placed.add(node.id)
                pending += [(node, True), *((n, False) for n in node.inputs if n.by_cycle)]
        last_use = {n.id: i for i, node in enumerate(order) for n in node.inputs if n.by_cycle}
        spent: dict[int, list[int]] = defaultdict(list)
        for key, i in last_use.items():
            spent[i] += [] if key in self.followed else [key]
        return [(node, spent[i]) for i, node in enumerate(order)]

    def run(self, outer: Frame, batch: int, folded: dict[int, list[Array]]) -> Iterator[Window]:
        """Each window, when it is computed and its parts of the folds are in `folded`."""
        fixed = {key: outer.value(n) for key, n in self.inputs.items() if n.timeline is None}
        sliced = [(key, self.shared[key]) for key in self.inputs if key in self.shared]
        required = {r.value.id for r in self.loop.requirements}
        # With no cohort to step, a window mostly reads tables in place, so a longer one is quicker.
        room = WINDOW_CELLS if self.followed else 4 * WINDOW_CELLS
        step, window = max(1, room // (self.cells * batch)), None
        if self.loop.is_convolved:
            step = max(self.count, 1)
        ends = {node.id: int(fixed[node.inputs[1].id].max()) for node in self.running}
        for done in range(0, self.count, step):
            window = Window(self, outer, done, min(done + step, self.count), window)
            window.estimates = Estimates(outer.program) if self.estimable and batch > 1 else None
            values = window.values
            values.update(fixed)
            values.update([(key, array[done : done + step]) for key, array in sliced])
            is_early = any(done < end for end in ends.values())
            for node, spent in self.early_work if is_early else self.late_work:
                if node.timeline is not None:
                    values[node.id] = window.compute(node)
                    if node.id in required:
                        window.is_finite(node)
                elif isinstance(node.op, ops.History):
                    folded[node.id].append(values[node.inputs[0].id])
                elif isinstance(node.op, ops.RunningTotal):
                    left = max(ends[node.id] - done, 0)
                    folded[node.id].append(values[node.inputs[0].id][:left])
                elif (part := window.total(node)) is not None:
                    if sums := folded[node.id]:
                        sums[0] += part
                    else:
                        sums.append(part)
                for key in spent:
                    del values[key]
            yield window.without_estimates if window.estimates else window
