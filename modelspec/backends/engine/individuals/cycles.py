"""Takes a group of individuals through the cycles of one timeline."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.individuals.common_values import CommonValues
from modelspec.backends.engine.individuals.frames import Cycle, Group, whole, with_individuals_axis
from modelspec.backends.engine.individuals.needs import (
    Updates,
    carried_among,
    first_and_next,
    needed,
)
from modelspec.backends.engine.individuals.operations import Code, code_of, is_finite
from modelspec.program import Node, Program, Requirement, ops
from modelspec.program.builder import shape

Tally = Callable[[Node, Array, int], None]  # takes a node, its input, and the cycles done


class _Step(NamedTuple):
    """The computing of one node, and what can be done once it is there."""

    node: Node
    code: Code | None  # None for a random number
    inputs: list[int]
    readers: list[Node]  # the sums and tallies that now have all their inputs
    spent: list[
        int
    ]  # the values that nothing later reads. Dropping them keeps the rest in the cache.


class Cycles:
    """The work of one timeline. Its `readers` are each individual's sums over the cycles, and the
    tallies of everyone in each cycle."""

    def __init__(
        self,
        cycles: Node,
        readers: Sequence[Node],
        requirements: Sequence[Requirement],
        updates: Updates,
        outer: Frame,
    ) -> None:
        self.count, self.readers = int(outer.value(cycles.inputs[0]).max()), readers
        self.requirements = defaultdict[int, list[Requirement]](list)  # by the id of their value
        for requirement in requirements:
            value = requirement.value
            if value.by_cycle or value.individual or not outer.is_finite(value):
                self.requirements[value.id].append(requirement)

        # 1. What a cycle needs. A requirement's shares are computed only if its value is invalid, but
        # what they read must be carried all along.
        checked = [own[0].value for own in self.requirements.values()]
        shares = [share for own in self.requirements.values() for r in own for share in r.shares]
        roots = [*checked, *(source for node in readers for source in node.inputs)]
        roots += carried_among(needed(shares, updates, within_cycle=True))
        nodes = needed(roots, updates, within_cycle=True)

        # 2. Where each of those values comes from.
        self.for_life = [node for node in nodes if not node.by_cycle]
        common = [node for node in nodes if node.by_cycle and not node.individual]
        self.common = CommonValues(outer, common, self.count)
        self.carried = {node: first_and_next(node, updates) for node in carried_among(nodes)}
        own = [n for n in nodes if n.by_cycle and n.individual and n not in self.carried]
        kept = {later.id for _, later in self.carried.values()}
        self.first_readers, self.steps = _steps(
            own, readers, kept, with_individuals_axis(outer.program)
        )
        computed = {node.id for node in own}
        self.given_to_check = [node for node in checked if node.id not in computed]

    def run(self, group: Group, tally: Tally) -> Iterator[tuple[Cycle, Requirement]]:
        """Leaves the sums in the group. It gives each requirement whose value is invalid in a cycle,
        which may yet concern nobody."""
        given = {node.id: group.value(node) for node in self.for_life}
        held = {node: group.value(first) for node, (first, _) in self.carried.items()}
        sums: dict[int, Array] = {}
        for done in range(self.count):
            given |= self.common.after(done)
            given |= {node.id: whole(own, node) if node.axes else own for node, own in held.items()}
            cycle = Cycle(group, done, given, partial(self.common.other, done))
            invalid = self._compute(cycle, sums, tally)
            held = {node: cycle.values[later.id] for node, (_, later) in self.carried.items()}
            yield from ((cycle, own) for key in invalid for own in self.requirements[key])
        for node in (node for node in self.readers if node.individual):
            none = np.zeros(shape(node.axes, group.program.rank))
            group.values[node.id] = whole(sums.get(node.id, none), node)

    def _compute(self, cycle: Cycle, sums: dict[int, Array], tally: Tally) -> list[int]:
        """It gives the ids of the required values that are not finite."""
        values = cycle.values
        doubted = (node.id for node in self.given_to_check if node.id not in self.common.finite)
        invalid = [key for key in doubted if not is_finite(values[key])]
        for reader in self.first_readers:
            _read(reader, cycle, sums, tally)
        for node, code, inputs, readers, spent in self.steps:
            found = code(*[values[key] for key in inputs]) if code else cycle.compute(node)
            values[node.id] = found
            if node.id in self.requirements and not is_finite(found):
                invalid.append(node.id)
            for reader in readers:
                _read(reader, cycle, sums, tally)
            for key in spent:
                del values[key]
        return invalid


def _steps(
    nodes: Sequence[Node], readers: Sequence[Node], kept: Collection[int], program: Program
) -> tuple[list[Node], list[_Step]]:
    """The readers that need none of these nodes, and a step for each node."""
    place, after = {node.id: i for i, node in enumerate(nodes)}, defaultdict(list)
    for reader in readers:
        after[max(place.get(source.id, -1) for source in reader.inputs)].append(reader)
    last_use, spent = dict(place), defaultdict(list)
    for i, node in enumerate(nodes):
        last_use.update((source.id, i) for user in (node, *after[i]) for source in user.inputs)
    for key in (key for key in place if key not in kept):
        spent[last_use[key]].append(key)
    steps = []
    for i, node in enumerate(nodes):
        code = None if isinstance(node.op, ops.Random) else code_of(node, program)
        steps.append(_Step(node, code, [source.id for source in node.inputs], after[i], spent[i]))
    return after[-1], steps


def _read(reader: Node, cycle: Cycle, sums: dict[int, Array], tally: Tally) -> None:
    first, *others = [cycle.values[source.id] for source in reader.inputs]
    if not reader.individual:
        if not isinstance(reader.op, ops.RunningTotal) or cycle.done < others[0].max():
            tally(reader, first, cycle.done)
        return
    if others and first.size == 1 and not first.item():
        return  # the cycle has no weight in this sum
    term = np.multiply(first, others[0], dtype=float) if others else first.astype(float)
    if (so_far := sums.get(reader.id)) is None:
        sums[reader.id] = term
    elif so_far.shape == term.shape:
        so_far += term
    else:  # at first, everyone may be alike
        sums[reader.id] = so_far + term
