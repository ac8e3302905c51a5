"""Runs through the cycles of one timeline, a window of them at a time.

Only the cohorts and the running totals pass from one window to the next, so memory does not grow with
the horizon. A timeline that is convolved is one window.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

from modelspec.arrays import Array
from modelspec.backends.engine import cohort, pools
from modelspec.backends.engine.estimates import Estimates, estimable
from modelspec.backends.engine.factoring import SplitCohort
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.limits import refuse_excess
from modelspec.backends.engine.plan import CycleLoop
from modelspec.backends.engine.renewal import Renewal
from modelspec.backends.engine.sizes import cells
from modelspec.backends.engine.stacks import stacked_totals
from modelspec.backends.engine.window import Common, Window
from modelspec.program import Node, ops

# Numbers of elements. These keep a window in the processor's cache: in one value, and in all traces.
WINDOW_CELLS, _TRACE_CELLS = 65_536, 1_000_000
# These bound memory: what a batch's cohorts carry from cycle to cycle, and what batches share.
_CARRIED_CELLS, _SHARED_CELLS = 10_000_000, 20_000_000
# With fewer than these, setting up a batch or a window takes longer than the cache saves.
_FEWEST_DRAWS, _FEWEST_CYCLES = 2_048, 4


class Sweep:
    """How to run one loop over cycles.

    Given a `base` run, the nodes that are not the plan's `own` are computed once from it, for all
    cycles, and shared by every batch.
    """

    def __init__(
        self, loop: CycleLoop, count: int, steps: int, own: Collection[int], base: Frame | None
    ) -> None:
        self.loop, self.count = loop, count
        self.slots = len(loop.pools) if loop.pools else count + 1
        refuse_excess(loop, count, self.slots, steps)
        size = partial(cells, slots=self.slots, steps=steps)

        # 1. What the windows have in common.
        read = defaultdict(set)
        for node in loop.changing:
            if isinstance(node.op, ops.Occupancy):
                read[node.inputs[0].id].add(node.op.state)
        cohorts = {n: n.op.cohort for n in loop.changing if isinstance(n.op, SplitCohort)}
        followed = {node.id: cohort.followed(op, read[node.id]) for node, op in cohorts.items()}
        self.common = Common(followed, self.slots, loop.pools)
        steady = [node for node in loop.changing if node.id not in own]
        if base and 0 < count * sum(map(size, steady)) <= _SHARED_CELLS:
            whole = Window(self.common, base, range(count), {})
            finite = {node.id for node in steady if whole.is_finite(node)}
            shared = {node.id: whole.value(node) for node in steady}
            self.common = replace(self.common, shared=shared, finite=finite)

        # 2. Their work. A running total may need only the first cycles, so later ones have less.
        self.running = [node for node in loop.folds if isinstance(node.op, ops.RunningTotal)]
        self._stacked = stacked_totals(loop.folds, followed, self.common.shared)
        folds = [node for node in loop.folds if not any(node in one.rows for one in self._stacked)]
        folds += [one.node for one in self._stacked]
        self.early_work = self.late_work = self._work(folds)
        if self.running:
            self.late_work = self._work([node for node in folds if node not in self.running])
        work, checked = [node for node, _ in self.early_work], [r.value for r in loop.requirements]
        self.inputs = {source.id: source for node in work for source in node.inputs}
        self._estimable = estimable(work, checked) if loop.is_convolved else ()

        # 3. Their elements in one cycle and one draw: in the largest value, in all the states, and
        # in the queues of pooled slots.
        self._largest, self._traced, self._queued = max(map(size, work), default=1), 1, 0
        for node, op in cohorts.items():
            tunnels = sum(op.tunnels[state] for state in followed[node.id])
            self._traced += cells(node, 1) * len(followed[node.id])
            self._queued += cells(node, 1) * tunnels * pools.held(loop.pools or ())

    @property
    def most_in_batch(self) -> int:
        """The number of draws that suits it."""
        if self.loop.is_convolved:
            series = self._largest * max(self.count, 1)
            renewals = [node.op for node, _ in self.early_work if isinstance(node.op, Renewal)]
            if not renewals:
                return WINDOW_CELLS // series
            # A renewal takes the cycles in turn, at a cost that more draws should share.
            held = max(op.states + len(op.moves) for op in renewals)
            return min(4 * WINDOW_CELLS, _CARRIED_CELLS // held) // series
        traced = _FEWEST_CYCLES * self._traced
        in_cache = max(_TRACE_CELLS // (2 * traced), _FEWEST_DRAWS)
        return min(
            WINDOW_CELLS // self._largest, in_cache, _CARRIED_CELLS // (traced + self._queued)
        )

    def _cycles_in_window(self, batch: int) -> int:
        if self.loop.is_convolved:
            return max(self.count, 1)
        # With no cohort to step, a window mostly reads tables in place, so a longer one is quicker.
        room = WINDOW_CELLS if self.common.followed else 4 * WINDOW_CELLS
        in_cache = max(_TRACE_CELLS // (self._traced * batch), _FEWEST_CYCLES)
        return max(min(room // (self._largest * batch), in_cache), 1)

    def _work(self, folds: Sequence[Node]) -> list[tuple[Node, list[int]]]:
        """The nodes to compute or to fold, each with those that nothing later reads.

        Freeing those keeps the rest in the processor's cache. Tracing a fault computes them again.
        """
        loop, order, placed = self.loop, list[Node](), set[int]()
        followed, shared = self.common.followed, self.common.shared
        cohorts = (node.op for node in loop.changing if isinstance(node.op, SplitCohort))
        vouched = {key for op in cohorts for key in op.vouches_for}
        checked = (r.value for r in loop.requirements if r.value.by_cycle)
        wanted = [*(value for value in checked if value.id not in vouched), *folds]
        pending = [(node, False) for node in reversed(wanted)]
        pending = [(n, False) for n in loop.changing if n.id in followed] + pending
        while pending:
            node, ready = pending.pop()
            if ready:
                order.append(node)
            elif node.id not in placed and node.id not in shared:
                placed.add(node.id)
                pending += [(node, True), *((n, False) for n in node.inputs if n.by_cycle)]
        last_use = {n.id: i for i, node in enumerate(order) for n in node.inputs if n.by_cycle}
        spent: dict[int, list[int]] = defaultdict(list)
        for key, i in last_use.items():
            spent[i] += [] if key in followed else [key]
        return [(node, spent[i]) for i, node in enumerate(order)]

    def run(self, outer: Frame, batch: int, folded: dict[int, list[Array]]) -> Iterator[Window]:
        """Each window, when it is computed and its parts of the folds are in `folded`."""
        fixed = {key: outer.value(n) for key, n in self.inputs.items() if n.timeline is None}
        shared, steppers = self.common.shared, dict[int, cohort.Stepper]()
        sliced = [(key, shared[key]) for key in self.inputs if key in shared]
        required, step = {r.value.id for r in self.loop.requirements}, self._cycles_in_window(batch)
        ends = {node.id: int(fixed[node.inputs[1].id].max()) for node in self.running}
        is_estimated = self._estimable and batch > 1  # a single run is quick enough without
        estimates = Estimates(outer.program, self._estimable) if is_estimated else None
        for done in range(0, self.count, step):
            cycles = range(done, min(done + step, self.count))
            window = Window(self.common, outer, cycles, steppers, estimates)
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
                    folded[node.id].append(values[node.inputs[0].id].copy())
                elif isinstance(node.op, ops.RunningTotal):
                    left = max(ends[node.id] - done, 0)
                    folded[node.id].append(values[node.inputs[0].id][:left].copy())
                elif (part := window.total(node)) is not None:
                    if sums := folded[node.id]:
                        sums[0] += part
                    else:
                        sums.append(part)
                for key in spent:
                    del values[key]
            yield window.exact
        for whole, rows in self._stacked:
            for node, row in rows.items():
                folded[node.id] = [sums[:, row : row + 1] for sums in folded[whole.id]]
