"""Reads a run at the first of the labels that a card shows."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.program import Axis, Node
from modelspec.program.reach import downstream
from modelspec.results.node_values import Between, Label, Shown, Withheld
from modelspec.results.request import Where


def secret_ids(nodes: Sequence[Node], is_secret: Callable[[Node], bool]) -> set[int]:
    """Of the nodes that are secret, or read one that is. Each must come after its inputs."""
    return downstream(nodes, [node.id for node in nodes if is_secret(node)])


def chosen_index(axis: Axis, where: Where) -> int:
    wanted = where.get(axis.name, axis.labels)
    return next((i for i, label in enumerate(axis.labels) if label in wanted), 0)


def rounded(value: float) -> float:
    """Without the last digits, in which two ways to the same number may differ."""
    return float(f"{value:.13g}") + 0.0


def as_shown(value: float) -> Shown:
    return Between(rounded(value), rounded(value)) if np.isfinite(value) else None


@dataclass(frozen=True)
class Reader:
    """It never reads a secret value, so nothing that is made with it can depend on one."""

    run: Run
    where: Where
    secrets: Collection[int]  # the ids of those nodes
    _indices: dict[Axis, int] = field(default_factory=dict)  # along each axis that it has met

    def fresh(self) -> Self:
        """A reader that keeps its own record of the labels that it reads."""
        return type(self)(self.run, self.where, self.secrets)

    def is_secret(self, node: Node) -> bool:
        return node.id in self.secrets

    def note_axes(self, node: Node) -> None:
        for axis in node.dimensions:
            if axis.name != "strategy" and axis not in self._indices:
                self._indices[axis] = chosen_index(axis, self.where)

    def labels(self) -> list[Label]:
        """Those at which values have been read."""
        found = []
        for axis in sorted(self._indices, key=lambda axis: axis.order):
            wanted = self.where.get(axis.name, axis.labels)
            count = sum(label in wanted for label in axis.labels)
            found.append(Label(axis.name, axis.labels[self._indices[axis]], count > 1))
        return list(dict.fromkeys(found))

    def by_cycle(self, node: Node, strategy: str) -> Array:
        assert not self.is_secret(node)
        self.note_axes(node)
        array = self.run.value(node)
        index = [0] * array.ndim
        for axis in (axis for axis in node.dimensions if array.shape[axis.position] > 1):
            is_strategy = axis.name == "strategy"
            index[axis.position] = (
                axis.labels.index(strategy) if is_strategy else self._indices[axis]
            )
        return array.T[tuple(reversed(index[1:]))]

    def number(self, node: Node, strategy: str) -> float:
        return float(self.by_cycle(node, strategy)[0])

    def shown(self, node: Node, strategy: str) -> Shown:
        if node.individual:
            return Withheld.INDIVIDUAL
        return Withheld.SECRET if self.is_secret(node) else as_shown(self.number(node, strategy))
