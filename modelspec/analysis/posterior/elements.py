"""Some elements of some parameters, as the coordinates of a point."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from modelspec import ir
from modelspec.arrays import Array
from modelspec.program import Program
from modelspec.program.builder import shape

Given = Mapping[str, Array]  # whole parameters, each with all the Program's axes and points last


@dataclass(frozen=True)
class Elements:
    """Points are arrays by element and then by point."""

    program: Program
    marked: Given  # true at the elements

    @classmethod
    def in_posterior(cls, program: Program, posterior: ir.Posterior) -> tuple[Self, Array]:
        """Those that the Program takes from a posterior, and all its rows as points."""
        columns = {(c.name, *sorted(c.keys.items())): c.values for c in posterior.columns}
        marked, points = {}, []
        for name in (name for name in program.variables if name in posterior.parameters):
            if name in program.priors or name in program.drawn:
                every = np.ones(shape(program.variables[name].axes, program.rank), bool)
                keys = [(name, *sorted(own.items())) for _, own in cls(program, {name: every})]
                marked[name] = np.reshape([key in columns for key in keys], every.shape)
                points += [columns[key] for key in keys if key in columns]
        return cls(program, {n: own for n, own in marked.items() if own.any()}), np.array(points)

    def __len__(self) -> int:
        return sum(int(own.sum()) for own in self.marked.values())

    def __iter__(self) -> Iterator[tuple[str, dict[str, str]]]:
        """The name of each, and its label by dimension."""
        for name, own in self.marked.items():
            axes = self.program.variables[name].dimensions
            for at in np.argwhere(own):
                yield name, {axis.name: axis.labels[at[axis.position]] for axis in axes}

    def scattered(self, points: Array) -> dict[str, Array]:
        """The whole parameters, with 0 at their other elements."""
        found, first = {}, 0
        for name, own in self.marked.items():
            found[name] = np.zeros((*own.shape[:-1], points.shape[-1]))
            found[name][own[..., 0]] = points[first : (first := first + own.sum())]
        return found

    def gathered(self, given: Given) -> Array:
        return np.concatenate([given[name][own[..., 0]] for name, own in self.marked.items()])
