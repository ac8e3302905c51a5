"""Lets one call of numpy serve many states.

A cohort with many states stays in the processor's cache only if its batches are small, and then a call
for each move and each total would take longer than the arithmetic. So the traces of its ordinary
states are stacked in one array, along the axis of slots, and are stepped and totalled in slices.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from modelspec.backends.engine.factoring import CycleSum, SplitCohort
from modelspec.program import Node, ops
from modelspec.program.axes import SLOT

_FEWEST_TOTALS = 8


@dataclass(frozen=True)
class StackedOccupancy(ops.Op):
    """The occupancies of all the states in a cohort's stack."""

    after: bool


class Diagonal(NamedTuple):
    """Moves whose sources follow one another in the stack, and whose targets do too."""

    moves: list[int]
    sources: slice
    targets: slice


class StackedTotal(NamedTuple):
    """A `CycleSum` of a whole stack, in place of those of some of its rows."""

    node: Node
    rows: dict[Node, int]


def stack_rows(op: ops.Cohort, followed: Iterable[int]) -> dict[int, int]:
    """The row of each state that has no slots and no arrivals."""
    ordinary = (state for state in followed if not op.tunnels[state] and state not in op.arrivals)
    return {state: row for row, state in enumerate(ordinary)}


def diagonals(op: ops.Cohort, rows: Mapping[int, int], moves: Iterable[int]) -> list[Diagonal]:
    """Of those of the moves that lie within the stack. The stays come first."""
    within = (move for move in moves if rows.keys() >= set(op.moves[move]))
    ends = {move: (rows[op.moves[move][0]], rows[op.moves[move][1]]) for move in within}
    runs: dict[tuple[int, int], list[int]] = {}  # by the source and target that would come next
    for move in sorted(ends, key=ends.__getitem__):
        source, target = ends[move]
        runs[source + 1, target + 1] = [*runs.pop((source, target), ()), move]
    found = (
        Diagonal(run, slice(source - len(run), source), slice(target - len(run), target))
        for (source, target), run in runs.items()
        if len(run) > 1
    )
    return sorted(found, key=lambda one: one.sources != one.targets)


def stacked_totals(
    folds: Sequence[Node], followed: Mapping[int, Sequence[int]], shared: Collection[int]
) -> list[StackedTotal]:
    """Wherever most of a stack's states are totalled with the same weights."""
    groups = defaultdict(list)
    for fold in (node for node in folds if isinstance(node.op, CycleSum) and node.inputs[1:]):
        weights, people = fold.inputs
        if (
            isinstance(people.op, ops.Occupancy)
            and people.id not in shared
            and SLOT not in fold.axes
        ):
            groups[weights.id, people.inputs[0].id, people.op.after].append((fold, people.op.state))
    found: list[StackedTotal] = []
    for (_, cohort_id, after), members in groups.items():
        first = members[0][0]
        weights, people = first.inputs
        split = people.inputs[0].op
        assert isinstance(split, SplitCohort)
        stack = stack_rows(split.cohort, followed[cohort_id])
        rows = {fold: stack[state] for fold, state in members if state in stack}
        if len(rows) >= max(_FEWEST_TOTALS, len(stack) / 2):
            key = -2 * (len(found) + 1)  # no node of the graph has a negative id
            everyone = replace(people, id=key + 1, op=StackedOccupancy(after))
            found.append(StackedTotal(replace(first, id=key, inputs=(weights, everyone)), rows))
    return found
