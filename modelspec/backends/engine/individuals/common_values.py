"""The values that change with the cycles but are the same for everyone, such as a discount factor."""

from collections.abc import Sequence

from modelspec.arrays import Array
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.window import Common, Window
from modelspec.program import Node

_MOST_CELLS = 20_000_000


class CommonValues:
    """If all `count` cycles fit in memory, they are computed once, and serve every group."""

    def __init__(self, outer: Frame, nodes: Sequence[Node], count: int) -> None:
        self._outer, self._nodes, self._count = outer, nodes, count
        in_first = self._window(range(1), nodes if count else ()).values.values()
        self._length = max(_MOST_CELLS // max(sum(array.size for array in in_first), 1), 1)
        self._cycles, self._by_cycle = range(0), list[dict[int, Array]]()
        self.finite: set[int] = set()  # the ids of those that are, in all the cycles now held

    def _window(self, cycles: range, nodes: Sequence[Node]) -> Window:
        window = Window(Common({}, 0, None), self._outer, cycles, {})
        for node in nodes:
            window.value(node)
        return window

    def after(self, done: int) -> dict[int, Array]:
        """By id, their values in the cycle that follows so many."""
        if done not in self._cycles:
            self._cycles = range(done, min(done + self._length, self._count))
            window = self._window(self._cycles, self._nodes)
            self.finite = {node.id for node in self._nodes if window.is_finite(node)}
            arrays = {node.id: window.value(node)[..., None] for node in self._nodes}
            self._by_cycle = [
                {key: array[k : k + 1] for key, array in arrays.items()}
                for k in range(len(self._cycles))
            ]
        return self._by_cycle[done - self._cycles.start]

    def other(self, done: int, node: Node) -> Array:
        """The value of any other such node, which only the tracing of a fault needs."""
        return self._window(range(done, done + 1), [node]).value(node)[..., None]
