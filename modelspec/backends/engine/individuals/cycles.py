"""Takes a group of individuals through the cycles of one timeline."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.individuals.frames import Cycle, Group, whole
from modelspec.backends.engine.individuals.operations import Code, code_of, is_finite
from modelspec.backends.engine.window import Common, Window
from modelspec.depth import inputs_first
from modelspec.program import Node, Program, Requirement, ops
from modelspec.program.builder import shape

_SHARED_CELLS = 20_000_000  # of the values that are the same for all, which the groups share

Updates = Mapping[int, Sequence[Node]]  # by the id of a `Carry`, its values at the end of a cycle


def individual_inputs(node: Node) -> Sequence[Node]:
    return () if isinstance(node.op, ops.Carried) or not node.individual else node.inputs


def updates_of(node: Node, updates: Updates) -> tuple[Node, Node]:
    """The first value of a `Carried`, and its next."""
    assert isinstance(node.op, ops.Carried)
    (carry,) = node.inputs
    return carry.inputs[1 + node.op.position], updates[carry.id][node.op.position]


def needed(roots: Iterable[Node], updates: Updates, within_cycle: bool = False) -> list[Node]:
    """The roots and what they read, each after its inputs, and then whatever keeps that up to date."""

    def inputs(node: Node) -> Sequence[Node]:
        return individual_inputs(node) if node.by_cycle or not within_cycle else ()

    wanted, count = list(roots), -1
    while len(nodes := inputs_first(wanted, inputs, attrgetter("id"))) > count:
        carried, count = (node for node in nodes if isinstance(node.op, ops.Carried)), len(nodes)
        wanted += (own for node in carried for own in updates_of(node, updates))
    return nodes


class CommonValues:
    """What changes with the cycles, but is the same for everyone. It is computed once if it fits."""

    def __init__(self, outer: Frame, nodes: Sequence[Node], count: int) -> None:
        self.outer, self.nodes, self.count = outer, nodes, count
        first = self._window(range(1))
        cells = sum(max(map(np.size, first.values.values())) for _ in nodes) if count else 0
        self._length = max(_SHARED_CELLS // max(cells, 1), 1)
        self._cycles, self._kept = range(0), list[dict[int, Array]]()
        self.finite: set[int] = set()  # the ids of those that are, in the cycles now held

    def _window(self, cycles: range) -> Window:
        window = Window(Common({}, 0, None), self.outer, cycles, {})
        for node in self.nodes:
            window.value(node)
        return window

    def at(self, done: int) -> dict[int, Array]:
        if done not in self._cycles:
            self._cycles = range(done, min(done + self._length, self.count))
            window = self._window(self._cycles)
            self.finite = {node.id for node in self.nodes if window.is_finite(node)}
            arrays = [(node.id, window.value(node)[..., None]) for node in self.nodes]
            places = range(len(self._cycles))
            self._kept = [{key: own[k : k + 1] for key, own in arrays} for k in places]
        return self._kept[done - self._cycles.start]

    def any_value(self, done: int, node: Node) -> Array:
        return Window(Common({}, 0, None), self.outer, range(done, done + 1), {}).value(node)[
            ..., None
        ]


class _Step(NamedTuple):
    node: Node
    code: Code | None  # None for a random number
    inputs: list[int]
    is_required: bool
    readers: list[Node]  # the sums and tallies that take it in
    spent: list[int]  # the values that nothing later reads


class Cycles:
    """The work of one timeline: its `gathering` nodes, which are sums and tallies, and its checks."""

    def __init__(
        self,
        cycles: Node,
        gathering: Sequence[Node],
        requirements: Sequence[Requirement],
        updates: Updates,
        program: Program,
        outer: Frame,
    ) -> None:
        self.count, self.gathering = int(outer.value(cycles.inputs[0]).max()), gathering
        self.requirements = defaultdict[int, list[Requirement]](list)
        for requirement in requirements:
            if (
                requirement.value.by_cycle
                or requirement.value.individual
                or not outer.is_finite(requirement.value)
            ):
                self.requirements[requirement.value.id].append(requirement)
        checked = [own[0].value for own in self.requirements.values()]

        # 1. What each cycle needs. A share is computed only if a check fails, but what it reads is carried.
        roots = [
            *checked,
            *(source for node in gathering for source in node.inputs if source.by_cycle),
        ]
        shares = (share for own in self.requirements.values() for r in own for share in r.shares)
        roots += (n for n in needed(shares, updates, True) if isinstance(n.op, ops.Carried))
        nodes = needed(roots, updates, within_cycle=True)
        self.fixed = [node for node in nodes if not node.by_cycle]
        self.fixed += (n.inputs[1] for n in gathering if isinstance(n.op, ops.RunningTotal))
        self.common = CommonValues(
            outer, [n for n in nodes if n.by_cycle and not n.individual], self.count
        )
        self.carried = {n: updates_of(n, updates) for n in nodes if isinstance(n.op, ops.Carried)}

        # 2. The steps. A sum follows as soon as its last input is there, so that little is held.
        own = [n for n in nodes if n.by_cycle and n.individual and n not in self.carried]
        place = {node.id: i for i, node in enumerate(own)}
        readers = defaultdict(list)
        for node in gathering:
            readers[max(place.get(source.id, -1) for source in node.inputs)].append(node)
        last_use = {
            source.id: i
            for i, node in enumerate(own)
            for n in (node, *readers[i])
            for source in n.inputs
        }
        kept, spent = {later.id for _, later in self.carried.values()}, defaultdict(list)
        for key in place.keys() - kept:
            spent[last_use.get(key, place[key])].append(key)
        self.first_readers = readers[-1]
        self.given_checks = [node for node in checked if node.id not in place]
        self.steps = [
            _Step(
                node,
                None if isinstance(node.op, ops.Random) else code_of(node, program),
                [source.id for source in node.inputs],
                node.id in self.requirements,
                readers[i],
                spent[i],
            )
            for i, node in enumerate(own)
        ]

    def run(
        self, group: Group, tally: Callable[[Node, Array, int], None]
    ) -> Iterator[tuple[Cycle, Requirement]]:
        """Leaves the sums in the group, and gives each requirement that may have failed in a cycle."""
        given = {node.id: group.value(node) for node in self.fixed}
        doubted = [
            node.id for node in self.given_checks if not node.by_cycle and not group.is_finite(node)
        ]
        held = {node: group.value(first) for node, (first, _) in self.carried.items()}
        sums: dict[int, Array] = {}

        def gather(node: Node, cycle: Cycle) -> None:
            inputs = [cycle.values[source.id] for source in node.inputs]
            if node.individual:
                _add_product(sums, node.id, *inputs)
            elif not isinstance(node.op, ops.RunningTotal) or cycle.done < inputs[1].max():
                tally(node, inputs[0], cycle.done)

        for done in range(self.count):
            given |= self.common.at(done)
            given |= {node.id: whole(own, node) if node.axes else own for node, own in held.items()}
            cycle = Cycle(group, done, given, partial(self.common.any_value, done))
            changing = (
                n for n in self.given_checks if n.by_cycle and n.id not in self.common.finite
            )
            failed = [*doubted, *(node.id for node in changing if not cycle.is_finite(node))]
            for reader in self.first_readers:
                gather(reader, cycle)
            for node, code, inputs, is_required, readers, spent in self.steps:
                found = cycle.run(node, code, inputs)
                if is_required and not is_finite(found):
                    failed.append(node.id)
                for reader in readers:
                    gather(reader, cycle)
                for key in spent:
                    del cycle.values[key]
            held = {node: cycle.values[later.id] for node, (_, later) in self.carried.items()}
            yield from ((cycle, own) for key in failed for own in self.requirements[key])
        for node in (node for node in self.gathering if node.individual):
            none = np.zeros(shape(node.axes, group.program.rank))
            group.values[node.id] = whole(sums.get(node.id, none), node)


def _add_product(
    sums: dict[int, Array], key: int, first: Array, second: Array | None = None
) -> None:
    if second is not None and first.size == 1 and not first.item():
        return  # a cycle with no weight
    term = first.astype(float) if second is None else np.multiply(first, second, dtype=float)
    if key not in sums:
        sums[key] = term
    elif sums[key].shape == term.shape:
        sums[key] += term
    else:  # at first, everyone may be alike
        sums[key] = sums[key] + term
