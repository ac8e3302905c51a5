"""Evaluates any stretch of a probabilistic analysis's draws, in any process."""

import math
import pickle
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.arrays import Array
from modelspec.backends.engine import (
    BatchFunction,
    RequirementsFailed,
    Run,
    run_base_case,
    sampling,
)
from modelspec.backends.engine.halves import HALVES, Halves
from modelspec.backends.engine.run import arranged
from modelspec.backends.engine.violations import Violation
from modelspec.diagnostics import Diagnostic, figure, grouped, joined, listed, phrase
from modelspec.program import Node, Program, Requirement
from modelspec.program.reach import upstream

_KEPT_OF_DECISION = ("cost", "effect", "threshold")
_MOST_QUOTED = 6
_ENOUGH_FAILURES = 10  # to say roughly what share of the draws fail
# The first draws of a simulated model also give their results in each half of the individuals.
_FEWEST_HALVED, _MOST_HALVED, _HALVED_CELLS = 16, 2_048, 8_000_000
_Streams = dict[str, list[np.random.Generator]]  # by parameter


@dataclass
class Stretch:
    """The results of some consecutive draws."""

    values: dict[int, Array] = field(default_factory=dict)  # by the id of their node
    halves: list[list[Array]] = field(default_factory=list)  # by batch, and then by kept node
    failures: list[tuple[Diagnostic, int]] = field(default_factory=list)  # with how many draws fail
    end: int = 0  # of the draws that were tried, which is short of its own if too many failed


class Sampler:
    """Draws a Program's parameters from a seed, and runs it on them."""

    def __init__(self, program: Program, seed: int, base: Run | None = None) -> None:
        self.program, self.seed, self.drawn = program, seed, program.drawn
        self.base = base or run_base_case(program, ())
        # The outputs that have a mean. The decision's rows follow from the mean cost and effect.
        self.results = {
            name: node
            for name, node in program.outputs.items()
            if not node.kind.is_text and not (program.decision and name in ir.DECISION_ROWS)
        }
        self.decision = {n: program.decision[n] for n in _KEPT_OF_DECISION if n in program.decision}
        outputs = [*self.results.values(), *self.decision.values()]
        required = [*program.requirements, *program.distribution_requirements]
        self.function = self._function(outputs, required)
        self.kept = {node.id: node for node in outputs if self.function.varies(node)}
        width = HALVES * sum(math.prod(map(len, node.labels.values())) for node in outputs)
        halved = min(max(_HALVED_CELLS // max(width, 1), _FEWEST_HALVED), _MOST_HALVED)
        self.halved = halved if program.individuals else 0
        # Where the latest stretch ended, by its function and block.
        self._paused: dict[tuple[BatchFunction, int], tuple[int, _Streams]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets the Program and the seed, and none of the arrays."""
        return _received, (self._pickled, self.seed)

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(self.program)

    @cached_property
    def base_halves(self) -> Halves:
        return Halves(self.function.base, [*self.results.values(), *self.decision.values()])

    def _function(
        self, nodes: Iterable[Node], required: Iterable[Requirement] = ()
    ) -> BatchFunction:
        # One distribution's arguments may depend on another's draw, so they are computed too.
        outputs = [*nodes, *(node for found in self.drawn.values() for node in found.nodes)]
        return BatchFunction(self.base, self.drawn, outputs, required, are_draws=True)

    @cached_property
    def _parameters(self) -> BatchFunction:
        return self._function(self.program.inputs[name] for name in self.drawn)

    def _runs(
        self, function: BatchFunction, first: int, last: int
    ) -> Iterator[tuple[int, Run | RequirementsFailed, dict[str, Array]]]:
        """Each batch from `first` to `last`, in one block: its first draw, its run, and its inputs."""
        block, given = first // sampling.BLOCK, dict[str, Array]()
        done, streams = self._streams_before(function, first)

        def supply(name: str, run: Run) -> Array:
            given[name] = sampling.draw(self.drawn[name], run, streams[name], run.size)
            return given[name]

        # A stream cannot jump, so the block's earlier inputs are drawn and dropped.
        if done < first:
            for start in range(done, first, self._parameters.size):
                self._parameters.run(supply, min(self._parameters.size, first - start))
        for start in range(first, last, function.size):
            try:
                yield start, function.run(supply, min(function.size, last - start)), given
            except RequirementsFailed as failure:
                yield start, failure, given
        self._paused = {(function, block): (last, streams)}

    def _streams_before(self, function: BatchFunction, draw: int) -> tuple[int, _Streams]:
        """The number of the draw from which to go on to this one, and the streams at that point.

        It is where the latest stretch ended, if that is on the way, and else the block's first draw.
        """
        block = draw // sampling.BLOCK
        # They are taken out, so that no other thread has them too.
        paused = self._paused.pop((function, block), None)
        if paused and paused[0] <= draw:
            return paused
        fresh = {n: sampling.streams(self.seed, n, one, block) for n, one in self.drawn.items()}
        return block * sampling.BLOCK, fresh

    def stretch(self, first: int, last: int) -> Stretch:
        found, parts = Stretch(end=last), list[list[Array]]()
        for start, run, given in self._runs(self.function, first, last):
            if isinstance(run, RequirementsFailed):
                found.failures += [
                    (self._with_draw(violation, start, given), len(violation.draws))
                    for violation in run.violations
                ]
                if self.has_failed_enough(sum(count for _, count in found.failures)):
                    found.end = min(start + self.function.size, last)
                    break
            else:
                parts.append(list(map(run.each_draw, self.kept.values())))
                if start < self.halved:
                    halves = Halves(run, [*self.kept.values()], self.base_halves).by_draw()
                    found.halves.append([x[..., : self.halved - start, :] for x in halves])
        if not found.failures:
            whole = (
                p[0] if len(p) == 1 else np.concatenate(p, -1) for p in zip(*parts, strict=True)
            )
            found.values = dict(zip(self.kept, whole, strict=True))
        return found

    def has_failed_enough(self, failures: int) -> bool:
        """Whether to give up before the end of a block, since each failure takes long to word, or each
        draw to simulate."""
        if self.program.individuals:
            return failures > 0
        return self.function.is_slow_to_fail and failures >= _ENOUGH_FAILURES

    def _with_draw(self, violation: Violation, start: int, given: dict[str, Array]) -> Diagnostic:
        """The error, with the number of a draw that fails and the inputs that it had."""
        supplied, values, diagnostic = self.function.plan.supplied, [], violation.diagnostic
        behind = (node for node in upstream([violation.node]) if node.id in supplied)
        for node in sorted(behind, key=lambda node: node.id):
            drawn = arranged(node, given[supplied[node.id]])[..., violation.example].ravel()
            if drawn.size <= _MOST_QUOTED:
                values.append(f"`{supplied[node.id]}` = {', '.join(map(figure, drawn))}")
        draw = phrase("draw {number}", number=grouped(start + violation.example + 1))
        draw += phrase(", with {values}", values=listed(values)) if values else ""
        return replace(diagnostic, where=joined("; ", filter(None, [diagnostic.where, draw])))

    def inputs(self, nodes: Sequence[Node], draws: int) -> Iterator[tuple[range, list[Array]]]:
        """The draws of some inputs, a batch at a time. They are drawn again, and never kept."""
        function = self._function(nodes)
        for first in range(0, draws, sampling.BLOCK):
            for start, run, _ in self._runs(function, first, min(first + sampling.BLOCK, draws)):
                assert isinstance(run, Run)
                yield range(start, start + run.size), list(map(run.each_draw, nodes))

    def gathered(self, nodes: Sequence[Node], draws: int) -> list[Array]:
        """All the draws of some inputs."""
        parts = (arrays for _, arrays in self.inputs(nodes, draws))
        return [np.concatenate(batches, -1) for batches in zip(*parts, strict=True)]


@lru_cache(maxsize=1)  # a Dask worker is sent the sampler with every task
def _received(program: bytes, seed: int) -> Sampler:
    return Sampler(pickle.loads(program), seed)
