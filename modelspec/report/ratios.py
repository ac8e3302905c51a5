"""Cost-effectiveness ratios, in words wherever the number alone would mislead."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from modelspec.arrays import LabelledArray
from modelspec.report import noise
from modelspec.report.records import free_column
from modelspec.report.wording import Wording
from modelspec.results.noise import Simulated, errors_of
from modelspec.results.ratios import CHEAPER_WORSE, DEARER_BETTER, Ratios, SimulatedRatios

UNSURE = "unsure"  # in place of a quadrant that chance could change


def quadrants_of(array: LabelledArray) -> list[str]:
    """The quadrant of each element, or "" for each if they are no ratios."""
    if isinstance(array, SimulatedRatios):
        return list(np.where(array.unsure, UNSURE, array.quadrants).flat)
    if isinstance(array, Ratios):
        return list(array.quadrants.flat)
    return [""] * array.values.size


def needs_words(quadrant: str) -> bool:
    return quadrant not in ("", DEARER_BETTER)


def quadrant_words(quadrant: str, words: Wording) -> str:
    if quadrant in (DEARER_BETTER, CHEAPER_WORSE, UNSURE):
        return words(f"ratio.{quadrant}")
    verdict = words(f"decision.{quadrant.removesuffix('_no_gain')}")
    return words("ratio.no_gain", verdict=verdict) if quadrant.endswith("_no_gain") else verdict


def worded(value: Any, quadrant: str, words: Wording, error: float = 0) -> Any:
    """Words for a ratio that needs them, and otherwise the value as it is."""
    if not needs_words(quadrant):
        return value
    if quadrant == CHEAPER_WORSE and math.isfinite(value):
        return words("ratio.saves", ratio=noise.number(value, error, words, 4))
    return quadrant_words(quadrant, words)


def elements(array: LabelledArray, words: Wording) -> list[Any]:
    """The array's elements in order, with words in place of the ratios that need them."""
    values, errors = array.values.ravel().tolist(), errors_of(array).values.ravel().tolist()
    each = zip(values, quadrants_of(array), errors, strict=True)
    return [worded(value, quadrant, words, error) for value, quadrant, error in each]


def cells(array: LabelledArray, words: Wording) -> list[Any]:
    """The same, with each simulated number written out beside its error."""
    found = elements(array, words)
    if not isinstance(array, Simulated):
        return found
    errors = array.errors.ravel().tolist()
    return [noise.cell(value, error, words) for value, error in zip(found, errors, strict=True)]


def status_rows(
    results: Mapping[str, LabelledArray], taken: Sequence[str] = ()
) -> dict[str, LabelledArray]:
    """A row such as `status(cost_per_life)` for each ratio, which gives its quadrant."""
    return {
        free_column(f"status({name})", [*results, *taken]): array.status
        for name, array in results.items()
        if isinstance(array, Ratios)
    }
