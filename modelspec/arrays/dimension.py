"""Dimensions, and how a label or a number is looked up in one."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelspec.arrays.bands import Band, BandError, read_bands
from modelspec.arrays.labels import indexed
from modelspec.arrays.numeric import RELATIVE_TOLERANCE, Array, close
from modelspec.arrays.text import label_number, unaccented


@dataclass(frozen=True)
class Dimension:
    """A named list of labels, such as sexes or age bands, along which an array varies."""

    name: str
    labels: tuple[str, ...]
    bands: tuple[Band, ...] | None = None  # each label's interval, if the labels are bands
    hold: bool = False  # `beyond: hold`: numbers above the last band use that band
    open_end: float | None = None  # where an open last band, such as `80+`, is taken to end

    def __post_init__(self) -> None:
        object.__setattr__(self, "labels", indexed(self.labels))

    @cached_property
    def numbers(self) -> tuple[float, ...] | None:
        """The labels as numbers, or None if they are bands or any of them is not a number."""
        found = [n for label in self.labels if (n := label_number(label)) is not None]
        return tuple(found) if not self.bands and len(found) == len(self.labels) else None

    @cached_property
    def _positions(self) -> dict[object, int]:
        """Each label's position, by its text and by its number, interval or unaccented text."""
        keys: list[tuple[object, int]] = [(n, i) for i, n in enumerate(self.numbers or ())]
        loose = Counter(map(unaccented, self.labels))
        keys += [(x, i) for i, x in enumerate(map(unaccented, self.labels)) if loose[x] == 1]
        keys += [(band.interval, i) for i, band in enumerate(self.bands or ())]
        return dict(keys + [(label, i) for i, label in enumerate(self.labels)])

    def find(self, label: str) -> int | None:
        """The position of a label, or None if the dimension lacks it.

        Other spellings match too: `10 to 14` finds `10-14`, `2012.0` finds `2012`, and `PERU` finds
        `Perú`.
        """
        if label in self._positions:
            return self._positions[label]
        if not self.bands:
            number = label_number(label)
            return self._positions.get(unaccented(label) if number is None else number)
        try:
            same = label_number(label) is None
            return self._positions.get(read_bands([label])[0].interval) if same else None
        except BandError:
            return None

    def holder(self, lower: float, upper: float) -> int | None:
        """The position of the band that contains the whole interval, or None if no band does."""
        at = self.locate(np.array(lower))
        if np.isnan(at) or not self.bands:
            return None
        held = self.hold and at == len(self.bands) - 1
        return int(at) if held or upper <= self.bands[int(at)].end + 1e-9 else None

    def locate(self, keys: Array) -> Array:
        """The positions of numbers among the bands or the labels, and NaN where they have none."""
        nudged = keys + np.abs(keys) * RELATIVE_TOLERANCE
        if self.bands:
            lower, upper = np.array([band.interval for band in self.bands]).T
            if self.hold:
                upper[-1] = np.inf
            at = np.searchsorted(lower, nudged, side="right") - 1
            return np.where((at >= 0) & (nudged < upper[at]), at, np.nan)
        numbers = np.array([label_number(label) for label in self.labels], dtype=float)
        order = np.argsort(numbers)
        at = order[np.searchsorted(numbers[order], nudged, side="right") - 1]
        return np.where(close(numbers[at], keys), at, np.nan)
