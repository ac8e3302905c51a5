"""Some of a Program's values as a function of some of its parameters, for many values at once.

This is the one way in which sensitivity analyses, searches and draws run a model again.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.factoring import FactoredProgram
from modelspec.backends.engine.individuals.simulation import Simulation
from modelspec.backends.engine.limits import TooMuchWork
from modelspec.backends.engine.plan import Plan
from modelspec.backends.engine.run import (
    NeedsStepping,
    RequirementsFailed,
    Run,
    run_base_case,
    run_factored,
)
from modelspec.backends.engine.sizes import cells
from modelspec.diagnostics import Code, Diagnostic, error, phrase
from modelspec.program import Node, Requirement
from modelspec.program.axes import STEP

_MOST_IN_BATCH = 16_384
_BATCH_CELLS = 8_000_000
# Tables get more room, since a batch of a weekly model would else be too small to repay its set-up.
_TABLE_CELLS, _TABLES_IN_PASSING = 32_000_000, 6


class BatchFunction:
    """Computes only what depends on the `parameters`, and takes the rest from the `base` run.

    It checks the Program's own requirements, unless others are given. `are_draws` says that the
    parameters' values are random draws, which `base_case(...)` does not follow.
    """

    def __init__(
        self,
        base: Run,
        parameters: Collection[str],
        outputs: Iterable[Node],
        requirements: Iterable[Requirement] | None = None,
        *,
        are_draws: bool = False,
    ) -> None:
        self.outputs, program = list(outputs), base.program
        required = list(program.requirements if requirements is None else requirements)
        self._required, self._are_draws = required, are_draws
        plan = Plan(base.plan.factored, self.outputs, required, parameters, are_draws=are_draws)
        if plan.own & plan.factored.tunnels.relied_on:  # such as the time at which a hazard changes
            base = run_base_case(program, (), plan.supplied)
            plan = Plan(base.plan.factored, self.outputs, required, parameters, are_draws=are_draws)
        self.base, self.plan = base, plan
        for node in (node for node in plan.nodes if node.id in plan.supplied):
            if (name := plan.supplied[node.id]) not in program.variables:
                message = phrase(
                    "`{name}` reads a clock or the discounting, so it cannot be varied", name=name
                )
                hint = phrase("make it a `let`, and vary the parameters in its formula")
                raise error(Code.NOT_VARIABLE, node.span, message, hint)
        sweeps = [base.sweep(plan, loop) for loop in plan.loops]
        fixed = [node for node in plan.nodes if not node.by_cycle]
        held = sum(cells(node, 1) for node in fixed if STEP not in node.axes)
        tables = {node.id: base.value(node).size for node in fixed if STEP in node.axes}
        in_tables = sum(size for key, size in tables.items() if key not in plan.passing)
        in_tables += _TABLES_IN_PASSING * max(tables.values(), default=0)
        fits = min(
            *(sweep.most_in_batch for sweep in sweeps),
            _BATCH_CELLS // max(held, 1),
            _TABLE_CELLS // max(in_tables, 1),
        )
        if plan.gathering or plan.of_individuals:
            simulation = Simulation(
                base, plan.gathering, plan.of_individuals, plan.factored.updates
            )
            fits = min(fits, simulation.most_in_batch())
        # How many values a batch should have: a power of two that follows from the model alone.
        self.size = 1 << min(max(fits, 1), _MOST_IN_BATCH).bit_length() - 1

    def varies(self, node: Node) -> bool:
        """Whether one of the outputs depends on the parameters."""
        return self.plan.factored.node(node).id in self.plan.own

    @property
    def varies_horizon(self) -> bool:
        return any(loop.cycles.id in self.plan.own for loop in self.plan.loops)

    def run(self, supply: Callable[[str, Run], Array], size: int) -> Run:
        """One batch. `supply` gives a parameter's `size` values, along the last axis."""
        try:
            return Run(self.plan, self.base, supply, size)
        except NeedsStepping as doubt:
            try:
                # Stepping is slow, so the draws that seem to fail are tried first.
                if suspects := sorted({draw for found in doubt.violations for draw in found.draws}):
                    self._stepped(doubt.given, suspects)
                return self._stepped(doubt.given, range(size))
            except TooMuchWork as refusal:
                raise doubt.if_too_long(refusal) from None

    @property
    def is_slow_to_fail(self) -> bool:
        """Whether every draw that fails in the cycles must be run again by the plain stepper."""
        return any(loop.is_convolved for loop in self.plan.loops)

    @cached_property
    def _plain(self) -> "BatchFunction":
        base = run_factored(FactoredProgram(self.base.program, plain=True), ())
        names = set(self.plan.supplied.values())
        return BatchFunction(base, names, self.outputs, self._required, are_draws=self._are_draws)

    def _stepped(self, given: Mapping[str, Array], draws: Sequence[int]) -> Run:
        """Some of a batch's draws, by the plain stepper. A failure keeps their numbers."""

        def supply(name: str, _: Run) -> Array:
            return given[name] if given[name].shape[-1] == 1 else given[name][..., draws]

        try:
            return self._plain.run(supply, len(draws))
        except RequirementsFailed as failure:
            raise RequirementsFailed(
                replace(found, example=draws[found.example], draws={draws[i] for i in found.draws})
                for found in failure.violations
            ) from None

    def __call__(
        self, given: Mapping[str, Array], only: Mapping[str, Array] | None = None
    ) -> tuple[list[Array], dict[int, Diagnostic]]:
        """The outputs at each of some points, which lie along the last axis of what is `given`.

        A parameter in `only` takes those values at the elements that it marks, and elsewhere
        follows its formula. Points at which the model fails are NaN, and each has its error.
        """
        count, errors = max(a.shape[-1] for a in given.values()), dict[int, Diagnostic]()
        found = [np.full((*map(len, n.labels.values()), count), np.nan) for n in self.outputs]
        for first in range(0, count, self.size):
            left = np.arange(first, min(first + self.size, count))
            while len(left):
                try:
                    run = self.run(partial(_at_points, given, only or {}, left), len(left))
                except RequirementsFailed as failure:
                    failed = {i: v.diagnostic for v in failure.violations for i in v.draws}
                    errors |= {int(left[i]): failed[i] for i in failed}
                    left = np.delete(left, list(failed))
                else:
                    for values, output in zip(found, self.outputs, strict=True):
                        values[..., left] = run.by_draw(output)
                    break
        return found, errors


def _at_points(
    given: Mapping[str, Array], only: Mapping[str, Array], points: Array, name: str, run: Run
) -> Array:
    values = given[name][..., points]
    if name not in only:
        return values
    return np.where(only[name], values, run.value(run.program.variables[name].inputs[0]))
