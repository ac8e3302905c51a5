"""Containers that cannot be changed."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

import numpy as np

from modelspec.arrays import Array

_Value = TypeVar("_Value")


class FrozenMap(Mapping[str, _Value]):
    """A read-only dict. Unlike the standard library's, it can be pickled."""

    def __init__(self, items: Mapping[str, _Value] | Iterable[tuple[str, _Value]] = ()) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> _Value:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


def read_only(values: Array) -> Array:
    """Always in the same order in memory, since that decides the last digit of a sum."""
    view = np.ascontiguousarray(values, dtype=float).view()
    view.flags.writeable = False
    return view
