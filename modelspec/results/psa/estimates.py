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
_IN_CACHE = 65_536  # numbers

Estimate: TypeAlias = dict[str, LabelledArray]  # by column; those that do not apply are left out


def in_threads(work: Callable[[_Item], _Done], items: Sequence[_Item], jobs: int) -> list[_Done]:
    """Maps over the items. Threads help, since numpy releases the interpreter as it sorts and sums."""
    if min(jobs, len(items)) <= 1:
        return list(map(work, items))
    with ThreadPoolExecutor(jobs) as pool:
        return list(pool.map(work, items))


def pieces(count: int, width: int) -> list[slice]:
    """Consecutive parts of `count` draws of `width` numbers, each small enough to stay in the cache."""
    step = max(1, _IN_CACHE // width)
    return [slice(first, first + step) for first in range(0, count, step)]


def mean(draws: Array) -> Array:
    """The mean over the last axis. Draws that are all equal give exactly their value."""
    first, found = draws[..., 0], draws.mean(-1)
    return np.where(close(first, found), first, found)


def ratio_error(numerator: Array, gain: Array, ratio: Array) -> Array:
    """The Monte Carlo error of a ratio of means, by the delta method."""
    residuals = numerator - ratio[..., None] * gain
    if (count := residuals.shape[-1]) == 1:
        return np.zeros(residuals.shape[:-1]) / np.abs(gain.mean(-1))
    residuals -= residuals.mean(-1, keepdims=True)
    variance = np.square(residuals, out=residuals).sum(-1) / (count - 1)
    return np.sqrt(variance) / math.sqrt(count) / np.abs(gain.mean(-1))


def of_ratio(extra_cost: LabelledArray, gain: Array, numerator: Array) -> Estimate:
    """The ratio of the means. It has no spread, since the draws' ratios may lie in any quadrant."""
    top, bottom = mean(numerator), mean(gain)
    ratio = np.asarray(top / np.where(bottom == 0, np.nan, bottom))
    blank, error = np.full(ratio.shape, np.nan), ratio_error(numerator, gain, ratio)
    found = labelled(extra_cost.labels, mean=ratio, sd=blank, lower=blank, upper=blank, mc_se=error)
    return found | {"mean": Ratios.of(found["mean"], mean(extra_cost.values), bottom)}


def _quantile(rows: Array, share: float) -> Array:
    """Reorders each row in place.

    numpy selects one rank several times faster than it sorts, or selects two. So the rank's
    neighbour is found as an extreme of the shorter side.
    """
    if (count := rows.shape[-1]) == 1:
        return rows[:, 0].copy()
    below, part = divmod(share * (count - 1), 1)
    above = int(below) + 1
    if share < 0.5:
        rows.partition(above)
        low, high = rows[:, :above].max(-1), rows[:, above]
    else:
        rows.partition(above - 1)
        low, high = rows[:, above - 1], rows[:, above:].min(-1)
    return low + part * (high - low)


@np.errstate(all="ignore")
def _columns(rows: Array) -> list[Array]:
    count, centre = rows.shape[-1], mean(rows)
    scratch = rows - centre[:, None]
    sd = np.sqrt(np.einsum("ij,ij->i", scratch, scratch) / max(count - 1, 1))
    scratch[:] = rows
    ends = [_quantile(scratch, share) for share in (0.025, 0.975)]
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
