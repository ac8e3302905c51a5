"""Gathers the results of every draw, or says how many draws fail and why."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modelspec.analysis.pace import Pace
from modelspec.analysis.psa.sampler import Sampler
from modelspec.analysis.psa.workers import evaluated
from modelspec.arrays import Array
from modelspec.backends.engine.sampling import BLOCK
from modelspec.diagnostics import Code, Diagnostic, ModelError, error, grouped, phrase
from modelspec.program import ops

MAX_DRAWS = 100_000_000
MAX_KEPT = 500_000_000
_STRETCHES = 128  # enough to show progress, and that no worker waits long for the last
# A stretch of a simulated model has about a second's work, but enough lives to fill numpy's arrays.
_CYCLES_IN_STRETCH, _FEWEST_LIVES = 2**24, 2**14


class Draws(NamedTuple):
    """Each is by the id of a node that the sampler keeps."""

    values: dict[int, Array]
    halves: dict[int, Array]  # of any individuals, in the first draws


def simulate(
    sampler: Sampler, count: int, jobs: int, scheduler: str | None, progress: Callable[[int], None]
) -> dict[int, Array]:
    """The value in every draw of each node that the sampler keeps, by its id."""
    return with_halves(sampler, count, jobs, scheduler, progress).values


def with_halves(
    sampler: Sampler, count: int, jobs: int, scheduler: str | None, progress: Callable[[int], None]
) -> Draws:
    shapes = {key: [*map(len, node.labels.values()), count] for key, node in sampler.kept.items()}
    if (size := sum(map(math.prod, shapes.values()))) > MAX_KEPT or count > MAX_DRAWS:
        message = phrase(
            "{count} draws give {size} numbers; the limits are {most_draws} and {most_numbers}",
            count=grouped(count),
            size=grouped(size),
            most_draws=grouped(MAX_DRAWS),
            most_numbers=grouped(MAX_KEPT),
        )
        hint = phrase("use fewer draws, or make large indicators a `let`")
        raise error(Code.LIMIT, None, message, hint)
    values = {key: np.empty(shape) for key, shape in shapes.items()}
    step, halves, pace = _step(sampler, count), list[list[Array]](), None
    if individuals := sampler.program.individuals:
        remedy = phrase("to be quicker, lower `--draws` or `--individuals`, or raise `--jobs`")
        pace = Pace(count, individuals.count, remedy)
    stretches = [(first, min(first + step, count)) for first in range(0, count, step)]
    examples, failed = dict[object, Diagnostic](), Counter[object]()
    with closing(evaluated(sampler, stretches, jobs, scheduler)) as results:
        for (first, last), stretch in zip(stretches, results, strict=True):
            for key, array in stretch.values.items():
                values[key][..., first:last] = array
            halves += stretch.halves
            for diagnostic, draws in stretch.failures:
                examples.setdefault(place := (diagnostic.code, diagnostic.span), diagnostic)
                failed[place] += draws
            is_end = last == count or last % BLOCK == 0 or sampler.has_failed_enough(failed.total())
            if failed and individuals:
                # A simulation stops at its first failure, so the failing draws are not counted.
                raise ModelError(map(_of_individuals, examples.values()))
            if failed and is_end:
                raise ModelError(
                    _with_share(examples[p], n, stretch.end, count) for p, n in failed.items()
                )
            progress(last - first)
            if pace:
                pace.advance(last - first)
    joined = (np.concatenate(batches, -2) for batches in zip(*halves, strict=True))
    return Draws(values, dict(zip(values, joined, strict=False)))


def _step(sampler: Sampler, count: int) -> int:
    """The draws in a stretch: a power of two, so that batches fall alike however they are shared."""
    step = min(max(sampler.function.size, 1 << (count // _STRETCHES).bit_length()), BLOCK)
    if not (individuals := sampler.program.individuals):
        return step
    timelines = (node for node in sampler.program.nodes if isinstance(node.op, ops.Cycles))
    cycles = 1 + sum(int(sampler.base.value(node.inputs[0]).max()) for node in timelines)
    lives = max(_CYCLES_IN_STRETCH // cycles, _FEWEST_LIVES)
    return min(step, 1 << (lives // individuals.count // 2).bit_length())


def _of_individuals(example: Diagnostic) -> Diagnostic:
    return _with_hint(
        replace(example, message=phrase("a draw fails here: {why}", why=example.message))
    )


def _with_share(example: Diagnostic, failed: int, tried: int, count: int) -> Diagnostic:
    share = f"{failed / tried:.0%}" if failed > tried / 20 else f"{100 * failed / tried:.2g}%"
    some, whole, why = grouped(failed), grouped(tried), example.message
    if tried == count:
        message = phrase(
            "{failed} of {tried} draws ({share}) fail here; in one, {why}",
            failed=some,
            tried=whole,
            share=share,
            why=why,
        )
    else:
        message = phrase(
            "{failed} of the first {tried} draws ({share}) fail here; in one, {why}",
            failed=some,
            tried=whole,
            share=share,
            why=why,
        )
    return _with_hint(replace(example, message=message))


def _with_hint(example: Diagnostic) -> Diagnostic:
    hint = phrase("no draw is dropped or repaired, so give distributions that stay within bounds")
    if example.code == Code.CHANCE_SUM.value:
        hint = phrase(
            "draw these chances together with `dirichlet`, or nest them as conditional chances"
        )
    elif example.code == Code.CROSSING.value:
        hint = example.hint
    return replace(example, hint=hint)
