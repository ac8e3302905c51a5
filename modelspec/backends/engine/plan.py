"""What a run must compute, and in what order. It is worked out once for any number of runs."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from operator import attrgetter

from modelspec.backends.engine.factoring import FactoredProgram
from modelspec.depth import inputs_first
from modelspec.program import Node, Requirement, ops
from modelspec.program.axes import STEP
from modelspec.program.builder import GATHERING
from modelspec.program.reach import downstream


@dataclass(frozen=True)
class CycleLoop:
    """All that must be done in the cycles of one timeline."""

    cycles: Node
    changing: list[Node]  # the nodes that change with those cycles, each after its inputs
    folds: list[Node]  # the nodes that gather them
    requirements: list[Requirement]
    pools: tuple[int, ...] | None  # the slots at which they start, if its tunnel states have any
    is_convolved: bool  # if so, all its cycles are computed at once


def gathers_individuals(node: Node) -> bool:
    """Whether a simulation gives its value."""
    return isinstance(node.op, GATHERING) and node.inputs[0].individual


class Plan:
    """With `varied` parameters it is a plan for batches, and leaves to a base run all the nodes that
    do not depend on them. If their values `are_draws`, it leaves each `Undrawn` too.

    Requirements are checked in three stages: `before` the cycles, in them or among any individuals, and
    `after` them. A run stops after the first stage that fails, since the later ones would only
    repeat its errors.
    """

    def __init__(
        self,
        factored: FactoredProgram,
        roots: Iterable[Node],
        requirements: Iterable[Requirement],
        varied: Collection[str] | None = None,
        *,
        are_draws: bool = False,
    ) -> None:
        def is_held(node: Node) -> bool:
            return are_draws and isinstance(node.op, ops.Undrawn)

        def inputs(node: Node) -> tuple[Node, ...]:
            return () if is_held(node) else node.inputs

        self.factored, self.roots = factored, list(map(factored.node, roots))
        required = factored.requirements(requirements, self.roots)
        wanted = [*self.roots, *(node for r in required for node in r.nodes)]
        nodes = inputs_first(wanted, inputs, attrgetter("id"))
        if later := [own for node in nodes for own in factored.updates.get(node.id, ())]:
            nodes = inputs_first([*wanted, *later], inputs, attrgetter("id"))
        nodes = [node for node in nodes if not is_held(node)]

        # 1. The nodes that a batch is given, and the plan's `own`, which it computes.
        self.supplied = {
            node.id: node.op.name
            for node in nodes
            if isinstance(node.op, ops.Named) and node.op.role == "param"
            if node.op.name in (varied or ())
        }
        self.own = {n.id for n in nodes} if varied is None else downstream(nodes, self.supplied)
        self.nodes = [node for node in nodes if node.id in self.own and not node.individual]
        self.gathering = [node for node in self.nodes if gathers_individuals(node)]

        # 2. The stage of each requirement.
        folded = (node.id for node in nodes if isinstance(node.op, ops.Fold | ops.OfEveryone))
        results = downstream(nodes, folded)
        self.before, self.after = list[Requirement](), list[Requirement]()
        self.of_individuals = list[Requirement]()
        in_cycles = defaultdict(list)
        for requirement in (r for r in required if any(node.id in self.own for node in r.nodes)):
            if requirement.individual:
                self.of_individuals.append(requirement)
            elif requirement.timeline is not None:
                in_cycles[requirement.timeline].append(requirement)
            else:
                (self.after if requirement.value.id in results else self.before).append(requirement)

        # 3. The tables that only other tables read, each with its number of readers. They are large,
        # so a run drops each as soon as it can.
        readers = Counter(source.id for node in self.nodes for source in node.inputs)
        kept = {n.id for n in wanted}
        kept |= {s.id for n in nodes if n.by_cycle or n.individual for s in n.inputs}
        tables = {node.id for node in self.nodes if STEP in node.axes and not node.by_cycle}
        kept |= {node.id for node in self.nodes if isinstance(node.op, ops.Fold)}
        self.passing = {key: readers[key] for key in tables - kept}

        # 4. The loops.
        changing, folds = defaultdict(list), defaultdict(list)
        for node in (
            node for node in nodes if not node.individual and not gathers_individuals(node)
        ):
            if node.timeline is not None:
                changing[node.timeline].append(node)
            elif node.id in self.own and isinstance(node.op, ops.Fold):
                folds[node.inputs[0].timeline].append(node)
        pooled, convolved = factored.tunnels.pooled, factored.tunnels.convolved
        loops = [
            CycleLoop(own[0], own, folds[key], in_cycles[key], pooled.get(key), key in convolved)
            for key, own in sorted(changing.items())
            if folds[key] or in_cycles[key]
        ]
        self.loops = sorted(loops, key=attrgetter("cycles.op.stage"))
