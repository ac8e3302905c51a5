"""The joint prior of the parameters that a model's targets may depend on."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from modelspec.analysis.posterior.elements import Elements, Given
from modelspec.arrays import Array
from modelspec.backends.engine import BatchFunction, Run, priors, sampling
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, error, phrase
from modelspec.program import Node, Program
from modelspec.program.reach import parameters_behind

# Stands for an infinite log density, which no file could hold. A vague gamma has one, at the draws
# that round to 0.
UNBOUNDED = 1e30


def drawn_behind(program: Program, nodes: Iterable[Node]) -> list[str]:
    """The drawn parameters that these nodes read, and those that their priors read in turn."""
    known = {**program.drawn, **program.priors}

    def read(name: str) -> set[str]:
        return parameters_behind(*known[name].nodes) & known.keys() - {name}

    found = set(inputs_first(parameters_behind(*nodes) & known.keys(), read, str))
    return [name for name in program.distributions if name in found]


def behind_targets(program: Program) -> list[str]:
    """The targets depend on no other drawn parameters, but they may not depend on all of these."""
    nodes = (node for one in program.targets.values() for node in one.likelihood.arguments)
    return drawn_behind(program, nodes)


class Priors:
    """Of some parameters. One's distribution may depend on another's value."""

    def __init__(self, base: Run, names: Iterable[str]) -> None:
        self.program = program = base.program
        self.distributions = {n: program.priors.get(n) or program.drawn[n] for n in names}
        in_use = (program.distributions[name] for name in self.distributions)
        nodes = [node for one in (*self.distributions.values(), *in_use) for node in one.nodes]
        for name in self.distributions.keys() - program.variables.keys():
            message = phrase(
                "`{name}` reads a clock or the discounting, so it cannot be varied", name=name
            )
            hint = phrase("make it a `let`, and vary the parameters in its formula")
            raise error(Code.NOT_VARIABLE, self.distributions[name].span, message, hint)
        nodes += [program.variables[name] for name in self.distributions]
        self._function = BatchFunction(base, self.distributions, nodes, (), are_draws=True)

    def _runs(
        self, supply: Callable[[slice, str, Run], Array], count: int
    ) -> Iterator[tuple[slice, Run]]:
        for first in range(0, count, self._function.size):
            some = slice(first, min(first + self._function.size, count))
            yield some, self._function.run(partial(supply, some), some.stop - first)

    def _values(self, supply: Callable[[slice, str, Run], Array], count: int) -> dict[str, Array]:
        batches = [
            [
                np.broadcast_to(x := run.given[n], (*x.shape[:-1], run.size))
                for n in self.distributions
            ]
            for _, run in self._runs(supply, count)
        ]
        joined = (np.concatenate(parts, -1) for parts in zip(*batches, strict=True))
        return dict(zip(self.distributions, joined, strict=True))

    def _undrawn(self, name: str, run: Run) -> Array:
        return run.value(self.program.variables[name].inputs[0])

    def drawn(self, seed: int, count: int) -> dict[str, Array]:
        """Random draws of all the parameters."""
        streams = {n: sampling.streams(seed, n, one, 0) for n, one in self.distributions.items()}

        def supply(_: slice, name: str, run: Run) -> Array:
            return sampling.draw(self.distributions[name], run, streams[name], run.size)

        return self._values(supply, count)

    def drawn_around(self, elements: Elements, points: Array, seed: int) -> dict[str, Array]:
        """These points, with all the other elements drawn as `psa` would draw them."""
        given, drawn = elements.scattered(points), self.program.drawn
        streams = {name: sampling.streams(seed, name, one, 0) for name, one in drawn.items()}

        def supply(some: slice, name: str, run: Run) -> Array:
            values = self._undrawn(name, run)
            if name in drawn:
                values = sampling.draw(drawn[name], run, streams[name], run.size)
            if name not in given:
                return values
            return np.where(elements.marked[name], given[name][..., some], values)

        return self._values(supply, points.shape[-1])

    def at_scores(self, elements: Elements, scores: Array) -> dict[str, Array]:
        """The parameters, if the elements have these normal scores and the others are not drawn."""
        scattered = elements.scattered(scores)

        def supply(some: slice, name: str, run: Run) -> Array:
            values = priors.at_scores(self.distributions[name], run, scattered[name][..., some])
            return np.where(elements.marked[name], values, self._undrawn(name, run))

        return self._values(supply, scores.shape[-1])

    def log_density(self, elements: Elements, given: Given) -> Array:
        """Of the elements, on the parameters' own scales."""
        found = np.zeros(max(values.shape[-1] for values in given.values()))
        for some, run in self._runs(lambda some, name, _: given[name][..., some], len(found)):
            for name, marked in elements.marked.items():
                own = self.distributions[name]
                found[some] += priors.log_density(own, run, given[name][..., some], marked)
        return np.nan_to_num(found, nan=-UNBOUNDED).clip(-UNBOUNDED, UNBOUNDED)
