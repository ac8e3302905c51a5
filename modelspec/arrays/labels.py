"""The labels of one dimension, among which any is found at once."""

from functools import cached_property


class IndexedLabels(tuple[str, ...]):
    """A tuple of labels that knows their positions. Arrays that share the tuple share that index."""

    @cached_property
    def positions(self) -> dict[str, int]:
        """As with `index`, a label that is repeated has its first position."""
        return {label: i for i, label in reversed([*enumerate(self)])}

    def __contains__(self, label: object) -> bool:
        return label in self.positions


def indexed(labels: tuple[str, ...]) -> IndexedLabels:
    return labels if isinstance(labels, IndexedLabels) else IndexedLabels(labels)
