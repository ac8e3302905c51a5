"""Means, spreads and Monte Carlo errors."""

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeAlias, TypeVar

import numpy as np

from modelspec.arrays import Array, LabelledArray, close
from modelspec.results.ratios import Ratios

_Item = TypeVar("_Item")
_Done = TypeVar("_Done")

COLUMNS = ("mean", "sd", "lower", "upper", "mc_se")
_AT_ONCE = 1_000_000

Estimate: TypeAlias = dict[str, LabelledArray]  # by column; those that do not apply are left out


def in_threads(work: Callable[[_Item], _Done], items: Sequence[_Item], jobs: int) -> list[_Done]:
    """Maps over the items. Threads help, since numpy releases the interpreter as it sorts and sums."""
    if jobs == 1:
        return list(map(work, items))
    with ThreadPoolExecutor(jobs) as pool:
        return list(pool.map(work, items))


def mean(draws: Array) -> Array:
    """The mean over the last axis. Draws that are all equal give exactly their value."""
    first, found = draws[..., 0], draws.mean(-1)
    return np.where(close(first, found), first, found)


def standard_error(draws: Array) -> Array:
    count = draws.shape[-1]
    return draws.std(-1, ddof=1) / math.sqrt(count) if count > 1 else np.zeros(draws.shape[:-1])


def ratio_error(numerator: Array, gain: Array, ratio: Array) -> Array:
    """The Monte Carlo error of a ratio of means, by the delta method."""
    return standard_error(numerator - ratio[..., None] * gain) / np.abs(gain.mean(-1))


def of_ratio(extra_cost: LabelledArray, gain: Array, numerator: Array) -> Estimate:
    """The ratio of the means. It has no spread, since the draws' ratios may lie in any quadrant."""
    top, bottom = mean(numerator), mean(gain)
    ratio = np.asarray(top / np.where(bottom == 0, np.nan, bottom))
    blank, error = np.full(ratio.shape, np.nan), ratio_error(numerator, gain, ratio)
    found = labelled(extra_cost.labels, mean=ratio, sd=blank, lower=blank, upper=blank, mc_se=error)
    return found | {"mean": Ratios.of(found["mean"], mean(extra_cost.values), bottom)}


def _quantile(ordered: Array, share: float) -> Array:
    below, part = divmod(share * (ordered.shape[-1] - 1), 1)
    low, high = ordered[:, int(below)], ordered[:, min(int(below) + 1, ordered.shape[-1] - 1)]
    return low + part * (high - low)


@np.errstate(all="ignore")
def _columns(rows: Array) -> list[Array]:
    ordered = np.sort(rows)  # quicker than numpy's own search for several quantiles
    count, centre = rows.shape[-1], mean(rows)
    ends = [_quantile(ordered, share) for share in (0.025, 0.975)]
    ordered -= centre[:, None]
    sd = np.sqrt(np.einsum("ij,ij->i", ordered, ordered) / max(count - 1, 1))
    columns = [centre, sd, *ends, sd / math.sqrt(count)]
    return [np.where(np.isfinite(centre), column + 0.0, np.nan) for column in columns]


def summarised(draws: LabelledArray, jobs: int) -> Estimate:
    """All the columns of an estimate. They are NaN for an element that is undefined in any draw."""
    *shape, count = draws.values.shape
    rows, step = draws.values.reshape(-1, count), max(1, _AT_ONCE // count)
    parts = in_threads(_columns, [rows[i : i + step] for i in range(0, len(rows), step)], jobs)
    columns = (np.concatenate(column).reshape(shape) for column in zip(*parts, strict=True))
    return labelled(draws.labels, **dict(zip(COLUMNS, columns, strict=True)))


def labelled(labels: Mapping[str, tuple[str, ...]], **columns: Array) -> Estimate:
    return {name: LabelledArray(np.asarray(values), labels) for name, values in columns.items()}
