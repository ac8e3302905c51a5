"""One evaluation of a Program, with every requirement checked."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

import numpy as np

from modelspec.arrays import Array, LabelledArray
from modelspec.backends.engine.factoring import FactoredProgram
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.individuals.simulation import Simulation
from modelspec.backends.engine.limits import TooMuchWork
from modelspec.backends.engine.plan import CycleLoop, Plan, gathers_individuals
from modelspec.backends.engine.sojourns import SumOfTerms
from modelspec.backends.engine.sweep import Sweep
from modelspec.backends.engine.tables import running_total
from modelspec.backends.engine.violations import Place, Violation, violations
from modelspec.diagnostics import Code, Diagnostic, ModelError, error, phrase
from modelspec.program import Node, Program, Requirement, ops
from modelspec.program.axes import SLOT, STEP
from modelspec.program.builder import shape


class RequirementsFailed(ModelError):
    """The errors of a run, each with the draws that it arose in."""

    def __init__(self, found: Iterable[Violation]) -> None:
        self.violations = list(found)
        super().__init__(violation.diagnostic for violation in self.violations)

    def __reduce__(self) -> tuple[type[ModelError], tuple[object, ...]]:
        return ModelError, (self.diagnostics,)


class NeedsStepping(Exception):
    """A run that pools or convolves has met a fault, or has lost digits. Only the plain stepper can
    say whether the model fails, and where."""

    def __init__(self, found: Iterable[Violation], given: Mapping[str, Array]) -> None:
        self.violations, self.given = list(found), given  # the values of a batch's parameters

    def if_too_long(self, refusal: TooMuchWork) -> ModelError:
        """The error to give if the model is too large for that."""
        return RequirementsFailed(self.violations) if self.violations else refusal


def run_base_case(
    program: Program, requirements: Iterable[Requirement], varied: Collection[int] = ()
) -> "Run":
    """It goes through all the cycles at once, so the run can afterwards give the value of any of the
    Program's nodes that does not change with them. Batches may replace the `varied` nodes."""
    required = list(requirements)
    try:
        return run_factored(FactoredProgram(program, varied), required)
    except NeedsStepping as doubt:
        try:
            return run_factored(FactoredProgram(program, plain=True), required)
        except TooMuchWork as refusal:
            raise doubt.if_too_long(refusal) from None


def run_factored(factored: FactoredProgram, requirements: Iterable[Requirement]) -> "Run":
    nodes = (node for node in factored.program.nodes if not node.individual)
    folds = [node for node in nodes if isinstance(node.op, ops.Fold | ops.OfEveryone)]
    return Run(Plan(factored, folds, requirements))


class Run(Frame):
    """Evaluates the plan's roots, or raises `RequirementsFailed`, or `NeedsStepping`.

    A batch has a `base` run, and a `supply` that gives each varied parameter `size` values along
    the last axis. It is asked once for each, and may read from the run what they depend on.

    Individuals are simulated only when a requirement or a value needs them, and then for all of the
    plan's means at once.
    """

    def __init__(
        self,
        plan: Plan,
        base: "Run | None" = None,
        supply: Callable[[str, "Run"], Array] | None = None,
        size: int = 1,
    ) -> None:
        super().__init__(plan.factored.program)
        self.plan, self.base, self.size, self._supply = plan, base, size, supply
        self.given: dict[str, Array] = {}
        self._readers = dict(plan.passing)
        self._violations: dict[object, Violation] = {}
        self._sweeps: dict[Plan, dict[int, Sweep]] = defaultdict(dict)
        self._simulations: dict[int, Simulation] = {}  # by the id of each node that one has given
        with np.errstate(all="ignore"):
            for node in plan.nodes:
                if node.id in plan.supplied:
                    self.value(node)
            self._check(self, plan.before, Place())
            self._stop_on_violations()
            for loop in plan.loops:
                self._run_loop(loop)
            if plan.of_individuals:
                self._simulate(self._not_yet_gathered(), plan.of_individuals)
            self._stop_on_doubts()
            self._stop_on_violations()
            self._check(self, plan.after, Place())
            self._stop_on_violations()

    # Values

    def value(self, node: Node) -> Array:
        """With all the Program's axes. It is computed now if no requirement has needed it."""
        if node.id in self.values:
            return self.values[node.id]
        with np.errstate(all="ignore"):
            return super().value(self.plan.factored.node(node))

    def by_draw(self, node: Node) -> Array:
        """With an axis for each of the node's dimensions, and last one for the draws."""
        return arranged(node, self.value(node))

    def each_draw(self, node: Node) -> Array:
        """Like `by_draw`, with an element for every draw even if they are all the same."""
        return np.broadcast_to(values := self.by_draw(node), (*values.shape[:-1], self.size))

    def labelled(self, node: Node) -> LabelledArray:
        values = self.by_draw(node)[..., 0]
        if node.kind.is_text:
            texts = np.array([*self.program.texts, ""], dtype=object)
            values = np.asarray(texts[np.nan_to_num(values, nan=-1).astype(int)], dtype=object)
        else:
            values = np.where(np.isfinite(values), values + 0.0, np.nan)
        return LabelledArray(values, node.labels)

    def extended(self, program: Program) -> "Run":
        """The base run of a copy of its Program that has more nodes. Nobody is simulated again for
        the values that this one has."""
        run = run_base_case(program, ())
        for key, simulation in self._simulations.items():
            run.values[key], run._simulations[key] = self.values[key], simulation
        return run

    def warnings(self) -> list[Diagnostic]:
        return [n.warning for n in self.program.notices if (self.value(n.condition) == 1).any()]

    # How nodes are computed

    def needs(self, node: Node) -> Sequence[Node]:
        elsewhere = self.base and (node.id not in self.plan.own or node.id in self.plan.supplied)
        return () if elsewhere or node.individual or gathers_individuals(node) else node.inputs

    def source_of(self, node: Node) -> Frame:
        is_held = isinstance(node.op, ops.Undrawn) and node.id not in self.plan.own
        return self.base if self.base and is_held else self

    def compute(self, node: Node) -> Array:
        if node.individual:
            message = phrase(
                "this differs between individuals, and here one value is needed for all"
            )
            raise error(
                Code.NOT_SIMULATED,
                node.span,
                message,
                phrase("add it to an outcome, and read that"),
            )
        if self.base and node.id not in self.plan.own:
            return self.base.value(node)
        if gathers_individuals(node):
            # The number of cycles may be a `Greatest`, which the means must then wait for.
            others = [] if isinstance(node.op, ops.Greatest) else self._not_yet_gathered()
            self._simulate([node, *(other for other in others if other.id != node.id)], ())
            return self.values[node.id]
        if self._supply and (name := self.plan.supplied.get(node.id)):
            if name not in self.given:
                self.given[name] = self._supply(name, self)
            return self.given[name]
        found = super().compute(node)
        for source in (source for source in node.inputs if source.id in self._readers):
            self._readers[source.id] -= 1
            if self._readers[source.id] == 0:
                del self.values[source.id]
        return found

    def _not_yet_gathered(self) -> list[Node]:
        nodes = (node for node in self.plan.gathering if node.id not in self.values)
        return [node for node in nodes if not isinstance(node.op, ops.Greatest)]

    def _simulate(self, nodes: Sequence[Node], requirements: Sequence[Requirement]) -> None:
        simulation = Simulation(self, nodes, requirements, self.plan.factored.updates, self.size)
        is_watched = not self.base and any(isinstance(n.op, ops.Mean | ops.Fold) for n in nodes)
        self._note(simulation.run(is_watched=is_watched))
        self._stop_on_violations()
        for node in nodes:
            self.values[node.id], self._simulations[node.id] = simulation.value(node), simulation

    def sums_by_lot(self, node: Node) -> Array:
        """Of a mean of individuals, with the lots along one more axis."""
        self.value(node)
        return self._simulations[node.id].tallies.by_lot(node, self.program.rank)

    def _check(self, frame: Frame, requirements: Sequence[Requirement], place: Place) -> None:
        for requirement in (r for r in requirements if not frame.is_finite(r.value)):
            self._note(violations(frame, requirement, place))

    def _note(self, failures: Iterable[Violation]) -> None:
        for found in failures:
            key = found.diagnostic.code, found.diagnostic.span
            self._violations.setdefault(key, found).draws.update(found.draws)

    def _stop_on_violations(self) -> None:
        if self._violations:
            raise RequirementsFailed(self._violations.values())

    def _stop_on_doubts(self) -> None:
        found, loops = self._violations.values(), self.plan.loops
        # A fault that a batch's parameters cause is the same in all of a pool's slots. Others may
        # differ from slot to slot, and a single run can afford to name the very one.
        is_vague = (not self.base or one.node.id not in self.plan.own for one in found)
        if any(loop.pools for loop in loops) and any(is_vague):
            raise NeedsStepping(found, self.given)
        if convolved := [loop for loop in loops if loop.is_convolved]:
            sums = [node for node in self.plan.nodes if isinstance(node.op, SumOfTerms)]
            sums += [node for loop in convolved for node in loop.folds]
            if found or not all(np.isfinite(self.value(node)).all() for node in sums):
                raise NeedsStepping(found, self.given)

    def sweep(self, plan: Plan, loop: CycleLoop) -> Sweep:
        """The sweep that batches of `plan` share, if this is their base and they keep its horizon."""
        known = self._sweeps[plan]
        if loop.cycles.id not in known:
            with np.errstate(all="ignore"):
                known[loop.cycles.id] = Sweep(loop, *self._lengths(loop), plan.own, self)
        return known[loop.cycles.id]

    def _lengths(self, loop: CycleLoop) -> tuple[int, int]:
        """The number of cycles, and of steps in the longest table that changes with them."""
        tables = (node for node in loop.changing if STEP in node.axes)
        fixed = (source for table in tables for source in table.inputs if not source.by_cycle)
        steps = max((self.value(node).shape[STEP.position] for node in fixed), default=1)
        return int(self.value(loop.cycles.inputs[0]).max()), steps

    def _run_loop(self, loop: CycleLoop) -> None:
        if self.base and loop.cycles.id not in self.plan.own:
            sweep = self.base.sweep(self.plan, loop)
        else:
            sweep = Sweep(loop, *self._lengths(loop), self.plan.own, None)
        folded: dict[int, list[Array]] = defaultdict(list)
        # What does not change with the cycles need be found finite only once.
        to_check = [r for r in loop.requirements if r.value.by_cycle or not self.is_finite(r.value)]
        to_check = [r for r in to_check if r.value.id not in sweep.common.finite]
        for window in sweep.run(self, self.size, folded):
            self._check(window, to_check, Place(window.done, loop.pools))
        for node in loop.folds:
            lengths = shape(node.axes, self.program.rank)
            lengths[SLOT.position] = sweep.slots if SLOT in node.axes else 1
            parts = folded[node.id] or [np.zeros(lengths)]
            if isinstance(node.op, ops.RunningTotal):
                parts = [running_total(folded[node.id], lengths)]
            self.values[node.id] = parts[0] if len(parts) == 1 else np.concatenate(parts)


def arranged(node: Node, array: Array) -> Array:
    """From all the Program's axes to the node's dimensions, in their order, and then the draws."""
    kept = [*(axis.position for axis in node.dimensions), array.ndim - 1]
    moved = np.moveaxis(array, kept, range(len(kept)))
    lengths = [len(axis.labels) for axis in node.dimensions]
    return np.broadcast_to(moved.reshape(moved.shape[: len(kept)]), (*lengths, array.shape[-1]))
