"""Reads a base run's values together with their Monte Carlo errors."""

from functools import cached_property

import numpy as np

from modelspec.arrays import Array, LabelledArray
from modelspec.backends.engine import Jackknife, Run
from modelspec.program import Node, Program
from modelspec.program.individuals import reads_individuals
from modelspec.results.noise import Sample, Simulated, error_from

LOT = "lot left out"  # a dimension that no spec can name
FEWEST = 10  # individuals, on whom an error must rest to be trusted


def sample_of(program: Program) -> Sample | None:
    individuals = program.individuals
    return Sample(individuals.count, individuals.seed) if individuals else None


class Sampling:
    """To find the error of a formula of several results, work it out on their `replicates`, and then
    take the `estimate`. For a cohort, both leave the values as they are."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._jackknife = Jackknife(run) if run.program.individuals else None

    @cached_property
    def lots(self) -> dict[str, tuple[str, ...]]:
        """The dimension that replicates have last. Its first label leaves nobody out."""
        jackknife = self._jackknife
        return {LOT: tuple(map(str, range(len(jackknife.sizes) + 1)))} if jackknife else {}

    def replicates(self, node: Node) -> LabelledArray:
        found = self.run.labelled(node)
        if not self._jackknife:
            return found
        values = found.values[..., None]
        if reads_individuals(node):
            values = np.concatenate([values, self._jackknife.left_out(node)], -1)
        shape = (*found.values.shape, len(self.lots[LOT]))
        return LabelledArray(np.broadcast_to(values, shape), {**found.labels, **self.lots})

    def deviations(self, replicates: Array) -> Array:
        """What each lot adds to the error, which is the root of the sum of their squares."""
        assert self._jackknife
        with np.errstate(all="ignore"):
            return np.asarray((replicates[..., 1:] - replicates[..., :1]) * self._jackknife.weights)

    def estimate(self, replicates: LabelledArray) -> LabelledArray:
        if not self._jackknife:
            return replicates
        values = replicates.values[..., 0].copy()
        labels = {dim: own for dim, own in replicates.labels.items() if dim != LOT}
        return Simulated(values, labels, error_from(self.deviations(replicates.values), values))

    def labelled(self, node: Node) -> LabelledArray:
        """The same as `Run.labelled`, with the errors of simulated numbers."""
        found = self.run.labelled(node)
        if not self._jackknife or node.kind.is_text or not reads_individuals(node):
            return found
        return self.estimate(self.replicates(node))


def rests_on_few(deviations: Array, errors: Array) -> Array:
    """Whether nearly all of each error comes from a handful of lots, and so of individuals."""
    with np.errstate(all="ignore"):
        shares = (deviations / errors[..., None]) ** 2
        return np.asarray((errors > 0) & (1 / (shares**2).sum(-1) < FEWEST))
