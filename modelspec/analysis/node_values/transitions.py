"""The transition probabilities of each Markov model, with the range of any that changes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.node_values.forks import after_jumps, is_taken
from modelspec.analysis.node_values.reading import Reader, chosen_index, rounded, secret_ids
from modelspec.backends.engine.frame import Frame
from modelspec.depth import any_depth
from modelspec.program import GraphBuilder, Node, Path, Process, Program, Strategy, ops
from modelspec.program.axes import SLOT
from modelspec.program.flows import Chance, State
from modelspec.program.reach import downstream, upstream
from modelspec.results.node_values import (
    Between,
    Label,
    Shown,
    Transitions,
    Variant,
    Way,
    Withheld,
)

# A range over the time in a state needs every slot in every cycle, at every label, in every entry.
_MOST_CELLS = 8_000_000


@dataclass(frozen=True)
class _Range:
    """A chance that changes: its least and its most in each cycle, over the slots that count."""

    count: Node  # of the cycles
    present: Node  # not 0 in the cycles and slots that count
    low: Node  # above 1 in a cycle in which none does
    high: Node


_Chance = Node | _Range | Withheld


@dataclass
class _Entry:
    """One entry into a Markov model."""

    strategy: str
    path: Path
    process: Process
    moves: dict[tuple[str, str], _Chance] = field(default_factory=dict)
    # Each chance node of a tree that a state uses, with the chances of its branches.
    forks: list[tuple[ir.Body, list[_Chance]]] = field(default_factory=list)


@dataclass
class InStates:
    """The chances that are met in states."""

    transitions: dict[str, Transitions] = field(default_factory=dict)  # by Markov model
    variant_of: dict[int, int] = field(default_factory=dict)  # by the `id` of a process
    tree_uses: list[tuple[ir.Body, Sequence[Way]]] = field(default_factory=list)
    labels: Sequence[Label] = ()  # of those trees


class MarkovChances:
    """Makes the `nodes` that give the chances, and reads them once they have run."""

    def __init__(
        self,
        case: Case,
        strategies: Sequence[Strategy],
        is_secret: Callable[[Node], bool],
        *,
        with_ranges: bool,
    ) -> None:
        self.spec, self.where, self.with_ranges = case.spec, case.request.where, with_ranges
        self.graph, self.nodes = GraphBuilder.extending(case.program), list[Node]()
        self.entries = [
            _Entry(strategy.name, path, process)
            for strategy in strategies
            for path in strategy.paths
            for process in path.processes
            if not process.is_partition
        ]
        self._secrets = secret_ids(case.program.nodes, is_secret)
        self._has_slots = self._slot_cells(case.program) <= _MOST_CELLS
        for entry in self.entries:
            markov = self.spec.parts[entry.process.name]
            assert isinstance(markov, ir.Markov)
            for declared, state in zip(markov.states, entry.process.states, strict=True):
                targets = self._targets(entry, state, "", declared.body, iter(state.chances))
                for target, chance in targets.items():
                    entry.moves[state.name, target] = self._watched(entry, state, chance)

    def _slot_cells(self, program: Program) -> float:
        """The work of stepping every slot. A secret horizon must not decide what is shown."""
        folds = [node.id for node in program.nodes if isinstance(node.op, ops.Fold)]
        unknown, frame, cells = self._secrets | downstream(program.nodes, folds), Frame(program), {}
        for process in (entry.process for entry in self.entries):
            by_slot = [state.before for state in process.states]
            if program.individuals:  # whose states have no slots, though their chances may
                by_slot = [move.chance for move in process.moves if not move.chance.individual]
            tunnels, count = [node for node in by_slot if SLOT in node.axes], process.timeline.count
            if tunnels and count.id not in unknown and not count.individual:
                with np.errstate(all="ignore"):
                    cycles = float(frame.value(count).max())
                labels = math.prod(len(axis.labels) for axis in tunnels[0].dimensions)
                cells[tunnels[0].id] = labels * cycles**2
        return sum(cells.values())

    # Making the nodes

    @any_depth
    def _targets(
        self, entry: _Entry, state: State, tree: str, body: ir.Body, written: Iterator[Chance]
    ) -> dict[str, Node]:
        """The chance of going from a body to each state.

        The Program's own moves will not do, since they hold 0 for an invalid chance that nobody meets.
        """
        graph = self.graph
        tree, body = after_jumps(self.spec, tree, body)
        if not body.branches:
            return {body.jump.target if body.jump else state.name: graph.one}
        stated, onward = list[Node | None](), []
        for branch in body.branches:
            stated.append(next(written).value if branch.chance else None)
            onward.append(self._targets(entry, state, tree, branch.body, written))
        others = [chance for chance in stated if chance]
        chances = [
            x or (self._made(graph.call("rest", *others)) if others else graph.one) for x in stated
        ]
        if tree:
            entry.forks.append((body, [self._watched(entry, state, x) for x in chances]))
        routes = defaultdict(list)
        for chance, later in zip(chances, onward, strict=True):
            for target, share in later.items():
                routes[target].append(self._then(chance, share))
        return {target: self._made(graph.total(*shares)) for target, shares in routes.items()}

    def _then(self, chance: Node, later: Node) -> Node:
        """The product of two chances. The later may be invalid if nobody gets to it."""
        graph = self.graph
        if later.id == graph.one.id:
            return chance
        return self._made(
            graph.choose(chance, self._made(graph.product(chance, later)), graph.zero)
        )

    def _made(self, node: Node) -> Node:
        if any(source.id in self._secrets for source in node.inputs):
            self._secrets.add(node.id)
        return node

    def _watched(self, entry: _Entry, state: State, chance: Node) -> _Chance:
        """A chance, with the nodes that give its range if it can change."""
        graph, timeline, by_slot = self.graph, entry.process.timeline, SLOT in chance.axes
        if chance.individual:
            return Withheld.INDIVIDUAL
        if chance.id in self._secrets:
            return Withheld.SECRET
        if not (chance.by_cycle or by_slot):
            self.nodes.append(chance)
            return chance
        if timeline.count.individual:  # so the cycles that the range would cover differ too
            return Withheld.INDIVIDUAL
        if not self.with_ranges or (by_slot and not self._has_slots):
            return Withheld.VARIES
        is_valid = graph.zero_faults(graph.operate(chance, "+", 1))
        present = graph.product(is_valid, timeline.running, self._occupied(entry, state, chance))
        ends = []
        for function, outside in (("min", 2), ("max", -1)):
            value = graph.choose(present, chance, graph.number(outside, chance.span))
            value = graph.reduce(function, value, [SLOT])
            for axis in (axis for axis in value.dimensions if axis.name != "strategy"):
                value = graph.element(value, axis, chosen_index(axis, self.where))
            ends.append(graph.node(ops.History(), [value], chance.span))
        self.nodes += ends
        return _Range(timeline.count, present, *ends)

    def _occupied(self, entry: _Entry, state: State, chance: Node) -> Node:
        """Not 0 where someone is in the state, or if that is secret or simulated, could be."""
        graph, by_slot = self.graph, SLOT in chance.axes
        if state.before.id not in self._secrets and not self.spec.individuals:
            return state.before if by_slot else graph.reduce("sum", state.before, [SLOT])
        if not by_slot:
            return graph.one
        slots = next(node for node in upstream([chance]) if isinstance(node.op, ops.Slots))
        return graph.operate(slots, "<=", entry.process.timeline.cycle)

    # Reading them

    def read(self, reader: Reader) -> InStates:
        found, by_model, of_trees = InStates(), defaultdict(list), reader.fresh()
        for entry in self.entries:
            by_model[entry.process.name].append(entry)
        for name, entries in by_model.items():
            own, variants = reader.fresh(), list[Variant]()
            each = [(entry, _variant(entry, own)) for entry in entries]
            users = list[dict[str, None]]()
            for entry, variant in ((e, variant) for e, variant in each if _is_entered(e, reader)):
                if variant not in variants:
                    variants.append(variant)
                    users.append({})
                users[variants.index(variant)][entry.strategy] = None
                for body, chances in entry.forks:
                    ways = [Way(_shown(x, entry.strategy, of_trees)) for x in chances]
                    found.tree_uses.append((body, ways))
            found.variant_of |= {id(e.process): variants.index(v) for e, v in each if v in variants}
            named = [replace(v, strategies=(*who,)) for v, who in zip(variants, users, strict=True)]
            found.transitions[name] = Transitions(own.labels(), named)
        found.labels = of_trees.labels()
        return found


def _is_entered(entry: _Entry, reader: Reader) -> bool:
    return all(is_taken(reader.shown(chance, entry.strategy)) for chance in entry.path.chances)


def _variant(entry: _Entry, reader: Reader) -> Variant:
    chances = {move: _shown(chance, entry.strategy, reader) for move, chance in entry.moves.items()}
    return Variant((), chances, reader.shown(entry.process.timeline.cycle_length, entry.strategy))


def _shown(chance: _Chance, strategy: str, reader: Reader) -> Shown:
    if isinstance(chance, Withheld):
        return chance
    if isinstance(chance, Node):
        return reader.shown(chance, strategy)
    if reader.is_secret(chance.low):
        return Withheld.SECRET
    reader.note_axes(chance.present)
    count = int(reader.number(chance.count, strategy))
    low = float(reader.by_cycle(chance.low, strategy)[:count].min(initial=2))
    high = float(reader.by_cycle(chance.high, strategy)[:count].max(initial=-1))
    return Between(rounded(low), rounded(high)) if low <= high else None
