"""Simulates all the individuals, a group at a time, so that memory does not grow with their number."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import attrgetter

from modelspec.arrays import Array
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.individuals import progress
from modelspec.backends.engine.individuals.cycles import Cycles
from modelspec.backends.engine.individuals.frames import Group, with_individuals_axis
from modelspec.backends.engine.individuals.needs import Updates, needed
from modelspec.backends.engine.individuals.random_numbers import RandomNumbers
from modelspec.backends.engine.individuals.tallies import LOTS, Tallies
from modelspec.backends.engine.violations import Place, Violation, violations
from modelspec.diagnostics import Code, error, grouped, phrase
from modelspec.program import Node, Requirement, ops
from modelspec.program.axes import CYCLE, FIRST_DIMENSION
from modelspec.program.builder import MAX_CELLS

# Numbers of elements in one value: what suits the processor's cache, and the most that memory allows.
GROUP_CELLS, _MOST_CELLS = 16_384, 4_000_000
# With fewer individuals in a group, the interpreter would take most of the time.
_FEWEST = 1_024


class Simulation:
    """Gives these `gathering` nodes their values, and checks these requirements of individuals."""

    def __init__(
        self,
        outer: Frame,
        gathering: Sequence[Node],
        requirements: Sequence[Requirement],
        updates: Updates,
        draws: int = 1,
    ) -> None:
        assert outer.program.individuals
        self.outer, self.individuals = outer, outer.program.individuals
        self.gathering, self.requirements, self.updates = gathering, requirements, updates
        self.tallies = Tallies(self.individuals.count, draws)

    def _needed(self, gathering: Sequence[Node]) -> list[Node]:
        roots = [node.inputs[0] for node in gathering]
        return needed([*roots, *(n for r in self.requirements for n in r.nodes)], self.updates)

    def _widest(self) -> int:
        """The most elements that a value has, for one individual in one draw."""
        nodes = self._needed(self.gathering)
        lengths = [1] * FIRST_DIMENSION  # of the axes that have no labels
        for node in nodes:
            if not node.individual and not node.by_cycle:
                lengths = list(map(max, lengths, self.outer.value(node).shape))

        def cells(node: Node) -> int:
            axes = (a for a in node.axes if a is not CYCLE or not node.by_cycle)
            return math.prod(
                lengths[a.position] if a.position < len(lengths) else len(a.labels) for a in axes
            )

        self._refuse_excess(sum(cells(n) for n in self.gathering if isinstance(n.op, ops.Mean)))
        return max((cells(node) for node in nodes if node.individual), default=1)

    def most_in_batch(self) -> int:
        """The draws of a batch share the individuals' random numbers, which saves making them again."""
        return GROUP_CELLS // (self._widest() * min(self.individuals.count, LOTS))

    def _refuse_excess(self, means: int) -> None:
        if means * LOTS > MAX_CELLS:
            message = phrase(
                "the individuals' results have {size} elements, and the limit is {most}",
                size=grouped(means),
                most=grouped(MAX_CELLS // LOTS),
            )
            hint = phrase("use fewer labels; to give each individual one label, use `pick`")
            raise error(Code.LIMIT, self.outer.program.span, message, hint)

    def run(self, *, is_watched: bool = False) -> list[Violation]:
        """It stops after the first group in which a requirement fails."""
        count, first = self.individuals.count, self.individuals.first
        width = self._widest() * self.tallies.draws
        size = max(GROUP_CELLS // width, min(_FEWEST, _MOST_CELLS // width), 1)
        size = 1 << size.bit_length() - 1  # a power of two
        program = with_individuals_axis(self.outer.program)
        numbers, settled = RandomNumbers(self.individuals.seed), set[int]()
        timelines = self._timelines(self.gathering)
        for start in range(0, count, size):
            among = range(start, min(start + size, count))
            group = Group(program, self.outer, numbers, range(first + start, first + among.stop))
            if found := self._simulate(group, among, timelines):
                return found
            if is_watched:
                progress.report(among.stop, count)
            # Once someone has taken a branch, nobody need look for that again.
            if among.stop < count and (now := self.tallies.settled(self.gathering)) != settled:
                settled = now
                timelines = self._timelines([n for n in self.gathering if n.id not in settled])
        return []

    def value(self, node: Node) -> Array:
        return self.tallies.value(node, self.outer.program.rank)

    def _timelines(self, gathering: Sequence[Node]) -> list[Cycles]:
        """In the order of their stages."""
        sums = (n for n in self._needed(gathering) if n.individual and isinstance(n.op, ops.Fold))
        own, checks = defaultdict[int | None, list[Node]](list), defaultdict(list)
        for node in (*sums, *gathering):
            own[node.inputs[0].timeline].append(node)
        for requirement in self.requirements:
            checks[requirement.timeline].append(requirement)
        every = {n.id: n for n in self.outer.program.nodes if isinstance(n.op, ops.Cycles)}
        used = [node for key, node in every.items() if own[key] or checks[key]]
        used.sort(key=attrgetter("op.stage"))
        return [Cycles(n, own[n.id], checks[n.id], self.updates, self.outer) for n in used]

    def _simulate(self, group: Group, among: range, timelines: Iterable[Cycles]) -> list[Violation]:
        def tally(node: Node, values: Array, cycle: int) -> None:
            self.tallies.add(node, values, among, cycle)

        found, place = list[Violation](), Place(first_individual=group.individuals.start)
        for timeline in timelines:
            for cycle, requirement in timeline.run(group, tally):
                found += violations(cycle, requirement, place._replace(cycles_done=cycle.done))
        # A fault before the cycles comes first, since it may be the cause of those in them.
        once = (r for r in self.requirements if r.timeline is None and not group.is_finite(r.value))
        found = [one for r in once for one in violations(group, r, place)] or found
        for node in (node for node in self.gathering if not node.inputs[0].by_cycle):
            tally(node, group.value(node.inputs[0]), 0)
        return found
