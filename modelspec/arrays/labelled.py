"""Arrays with named dimensions and labels, in which results are returned."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from modelspec.arrays.labels import indexed
from modelspec.arrays.numeric import Array
from modelspec.arrays.text import as_label, label_number
from modelspec.diagnostics import nearest

if TYPE_CHECKING:
    import pandas
    import xarray


@dataclass(frozen=True, eq=False)
class LabelledArray:
    """Values with one axis for each dimension in `labels`. An undefined number is NaN."""

    values: Array
    labels: Mapping[str, tuple[str, ...]]

    def __post_init__(self) -> None:
        object.__setattr__(self, "labels", {d: indexed(known) for d, known in self.labels.items()})

    @property
    def dims(self) -> tuple[str, ...]:
        return tuple(self.labels)

    def sel(self, /, **chosen: str | float) -> "LabelledArray":
        """The part at these labels, without their dimensions."""
        index: dict[str, slice | int] = dict.fromkeys(self.labels, slice(None))
        for name, value in chosen.items():
            if name not in self.labels:
                raise KeyError(f"no dimension {name}: {nearest(name, self.labels)}")
            label, known = as_label(value), indexed(self.labels[name])
            if label not in known:
                raise KeyError(f"no {name} {label}: {nearest(label, known)}")
            index[name] = known.positions[label]
        left = {name: labels for name, labels in self.labels.items() if name not in chosen}
        return LabelledArray(np.asarray(self.values[tuple(index.values())]), left)

    def items(self) -> Iterator[tuple[tuple[str, ...], Any]]:
        """Each element with its labels, in the order of `dims`."""
        return zip(product(*self.labels.values()), self.values.ravel().tolist(), strict=True)

    def to_pandas(self) -> "pandas.Series":
        import pandas

        series = pandas.Series(self.values.ravel())
        if self.labels:
            index = pandas.MultiIndex.from_product(list(self.labels.values()), names=self.dims)
            series.index = index if len(self.dims) > 1 else index.get_level_values(0)
        return series

    def to_xarray(self) -> "xarray.DataArray":
        """A dimension whose labels are all plain numbers, such as years, has numbers as coordinates."""
        import xarray

        coordinates = {dim: _coordinates(labels) for dim, labels in self.labels.items()}
        return xarray.DataArray(self.values.copy(), coordinates, self.dims)

    def __float__(self) -> float:
        if self.values.size != 1:
            raise TypeError(f"this value varies by {', '.join(self.dims)}; choose with .sel()")
        return float(self.values.item())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)


def _coordinates(labels: tuple[str, ...]) -> list[Any]:
    """A code such as `01` is not a plain number."""
    numbers = [n for x in labels if (n := label_number(x)) is not None and as_label(n) == x]
    if len(numbers) < len(labels):
        return list(labels)
    return list(map(int, numbers)) if all(n.is_integer() for n in numbers) else numbers


def _selected(labels: tuple[str, ...], wanted: Collection[str]) -> list[int]:
    """The positions of those labels that are wanted, in order."""
    chosen = set(wanted)
    return [i for i, label in enumerate(labels) if label in chosen]


def narrowed(array: LabelledArray, where: Mapping[str, Collection[str]]) -> LabelledArray:
    """Keep only the labels listed in `where`. Dimensions that it does not name are kept whole."""
    values, labels = array.values, dict(array.labels)
    for axis, name in enumerate(array.dims):
        if name in where:
            kept = _selected(labels[name], where[name])
            values = values.take(np.array(kept, dtype=int), axis)
            labels[name] = tuple(labels[name][i] for i in kept)
    return LabelledArray(values, labels)


def aligned(array: LabelledArray, labels: Mapping[str, tuple[str, ...]]) -> Array:
    """Broadcast the array's values to the dimensions in `labels`, in that order.

    Any trailing axes that have no labels, such as one for draws, stay at the end.
    """
    order = [array.dims.index(dim) for dim in labels if dim in array.labels]
    moved = np.moveaxis(array.values, order, range(len(order)))
    spread = moved[(*(slice(None) if dim in array.labels else None for dim in labels), ...)]
    return np.broadcast_to(spread, (*map(len, labels.values()), *moved.shape[len(order) :]))


def reordered(array: LabelledArray, dims: Iterable[str]) -> LabelledArray:
    """Put the array's dimensions in the order that they have in `dims`."""
    labels = {dim: array.labels[dim] for dim in dims if dim in array.labels}
    return LabelledArray(aligned(array, labels), labels)


def places(
    labels: Mapping[str, tuple[str, ...]], where: Mapping[str, Collection[str]]
) -> dict[int, tuple[dict[str, str], tuple[int, ...]]]:
    """List the elements of an array with these `labels` that `where` selects.

    The result maps each element's flat position to its labels and its index.
    """
    found: dict[int, tuple[dict[str, str], tuple[int, ...]]] = {0: ({}, ())}
    for dim, known in labels.items():
        kept = _selected(known, where.get(dim, known))
        found = {
            position * len(known) + i: ({**at, dim: known[i]}, (*index, i))
            for position, (at, index) in found.items()
            for i in kept
        }
    return found


def last_numeric(labels: Mapping[str, tuple[str, ...]]) -> str | None:
    """The last dimension whose labels are all numbers, such as one of inequality aversions."""
    numeric = [dim for dim, known in labels.items() if None not in map(label_number, known)]
    return numeric[-1] if numeric else None


def part(array: LabelledArray, at: Mapping[str, str]) -> LabelledArray:
    """Select the labels in `at` from the array, ignoring dimensions that the array lacks."""
    return array.sel(**{dim: at[dim] for dim in array.dims if dim in at})


def element(array: LabelledArray, at: Mapping[str, str]) -> Any:
    """The one value of the array's `part` at these labels."""
    index = [
        indexed(known).positions[at[dim]] if dim in at else slice(None)
        for dim, known in array.labels.items()
    ]
    return array.values[*index, ...].item()


def gathered(array: LabelledArray, rows: Sequence[Mapping[str, str]]) -> Array:
    """The values of the array's `part` at each of these sets of labels, along a new first axis.

    The sets must all have the same dimensions.
    """
    dims = [dim for dim in array.dims if rows and dim in rows[0]]
    moved = np.moveaxis(array.values, [*map(array.dims.index, dims)], range(len(dims)))
    positions = {dim: indexed(array.labels[dim]).positions for dim in dims}
    index = (np.array([positions[dim][at[dim]] for at in rows]) for dim in dims)
    return moved[np.newaxis][np.zeros(len(rows), int), *index]
