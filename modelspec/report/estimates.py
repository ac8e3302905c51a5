"""Tables of means, with their intervals and Monte Carlo errors."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from modelspec.arrays import LabelledArray, element, places
from modelspec.report import ratios
from modelspec.report.labeller import Labeller
from modelspec.report.layout import row_tables, without_zero_comparator
from modelspec.report.noise import rounded, with_error
from modelspec.report.rounding import digits_among
from modelspec.report.tables import Table
from modelspec.results.psa.estimates import Estimate
from modelspec.results.ratios import Ratios, sliced


def estimate_headings(labeller: Labeller) -> list[str]:
    return [labeller.words(f"psa.{key}") for key in ("mean", "interval", "error")]


def estimate_cells(estimates: Sequence[Mapping[str, Any]], labeller: Labeller) -> list[list[str]]:
    """The cells under those headings, for some estimates of one quantity. A mean in words has no
    error."""
    words, cells = labeller.words, []
    triples = [[e[key] for key in ("mean", "lower", "upper")] for e in estimates]
    compared = [[e["mean"] for e in estimates], *(triples if labeller.labelled else ())]
    digits = max(digits_among(values, labeller) for values in compared)
    written = words.numbers([value for triple in triples for value in triple], digits)
    errors = words.numbers([_error(estimate, labeller) for estimate in estimates], 2)
    for i, error in enumerate(errors):
        mean, low, high = written[3 * i : 3 * i + 3]
        if labeller.spec.individuals and not isinstance(own := _error(estimates[i], labeller), str):
            mean, low, high, error = (rounded(x, own, words, digits) for x in (*triples[i], own))
        cells.append([mean, low and words("value.range", low=low, high=high), error])
    return cells


def _error(estimate: Mapping[str, Any], labeller: Labeller) -> Any:
    """Readers are spared the rounding error of a result that is the same in every draw."""
    if isinstance(estimate["mean"], str):
        return ""
    is_noise = labeller.labelled and estimate["mc_se"] < 1e-14 * abs(estimate["mean"])
    return 0 if is_noise else estimate["mc_se"]


def estimate_at(estimate: Estimate | None, at: Mapping[str, str]) -> tuple[float, float]:
    """One element's mean and error, or NaN if there is no estimate."""
    if not estimate:
        return math.nan, math.nan
    return float(element(estimate["mean"], at)), float(element(estimate["mc_se"], at))


def amounts(means: Sequence[tuple[float, float]], labeller: Labeller, digits: int = 5) -> list[str]:
    """A column of means, each with its error if individuals are simulated."""
    if labeller.spec.individuals:
        return [with_error(mean, error, labeller.words, digits) for mean, error in means]
    return labeller.words.numbers([mean for mean, _ in means], digits)


def chances(means: Sequence[tuple[float, float]], labeller: Labeller) -> list[str]:
    """The same for chances."""
    words = labeller.words
    if not labeller.spec.individuals:
        return [words.chance(mean) for mean, _ in means]

    def written(mean: float, error: float) -> str:
        is_rough = error >= 0.1 and 0.01 <= mean <= 0.99
        chance = words.percent(round(mean, 2)) if is_rough else words.chance(mean)
        return words("psa.chance_with_error", chance=chance, error=words.percent(error, 2))

    return [written(mean, error) for mean, error in means]


def each_element(estimate: Estimate, labeller: Labeller) -> list[dict[str, Any]]:
    """The columns of each element of an estimate, in order."""
    columns = [ratios.elements(array, labeller.words) for array in estimate.values()]
    return [dict(zip(estimate, cells, strict=True)) for cells in zip(*columns, strict=True)]


def estimate_tables(
    title: str, estimates: Mapping[str, Estimate], labeller: Labeller
) -> list[Table]:
    rows = []
    for name, estimate in estimates.items():
        cells = estimate_cells(each_element(estimate, labeller), labeller)
        for i, (at, _) in places(estimate["mean"].labels, {}).items():
            rows.append((labeller.heading(name), at, cells[i]))
    return row_tables(title, rows, estimate_headings(labeller), labeller)


def without_zero_estimate(estimate: Estimate, comparator: str) -> Estimate:
    """Drop the comparator from an estimate if its mean and SD are zero or undefined."""
    size = np.abs(estimate["mean"].values) + np.nan_to_num(estimate["sd"].values)
    kept = without_zero_comparator(LabelledArray(size, estimate["mean"].labels), comparator)
    return {column: sliced(array, kept.labels) for column, array in estimate.items()}


def averaging_notes(estimates: Mapping[str, Estimate], labeller: Labeller) -> list[str]:
    """Say how these indicators and other values were averaged."""
    words = labeller.words
    of_means = [name for name, e in estimates.items() if isinstance(e["mean"], Ratios)]
    notes = (
        [words("psa.means")]
        if labeller.spec.indicators.keys() & estimates.keys() - {*of_means}
        else []
    )
    if of_means:
        notes.append(
            words("psa.ratio_of_means", names=words.listed_labels(map(labeller.name, of_means)))
        )
    return notes
