"""The cost-effectiveness frontier, along one axis of arrays in which more effect is better."""

import numpy as np

from modelspec.arrays import Array, close
from modelspec.functions.registry import declare

STATUSES = ("frontier", "dominated", "extendedly_dominated", "tied")
POOLED = "pooled"  # the label of all a decision's subgroups together
ICER_OF = "icer_of()"  # the name of its node in a Program, which no value of a spec can have

declare(
    "Results",
    "icer_of(cost, gain)",
    "The ratio of an extra cost to a gain, such as `icer_of(incremental(cost), averted(deaths))`. "
    "Reports put it in words where a ratio would mislead, and `psa` gives the ratio of the means.",
)


def difference(a: Array, b: Array) -> Array:
    """a - b, without what is only rounding."""
    return np.where(close(a, b), 0.0, a - b)


def _analyse(cost: Array, effect: Array, axis: int) -> tuple[Array, Array]:
    cost, effect = (np.moveaxis(x, axis, 0) for x in np.broadcast_arrays(cost, effect))
    # At [i, j], what strategy i has over strategy j.
    extra, gain = difference(cost[:, None], cost), difference(effect[:, None], effect)
    same = (extra == 0) & (gain == 0)
    dominated = ((extra >= 0) & (gain <= 0) & ~same).any(axis=1)
    slope = extra / np.where(gain == 0, 1.0, gain)
    # A point is on the hull if no line into it is steeper than a line out of it.
    steepest_in = np.where((gain > 0) & ~dominated, slope, -np.inf).max(axis=1)
    flattest_out = np.where((gain < 0) & ~dominated, slope, np.inf).min(axis=1)
    extended = steepest_in > flattest_out * (1 + 1e-9)
    tied = (np.arange(len(cost)) > same.argmax(axis=1).T).T
    status = np.select([dominated, extended, tied], [1.0, 2.0, 3.0], 0.0)
    faulty = ~np.isfinite(cost + effect).all(axis=0)
    ratio = np.where((status == 0) & np.isfinite(steepest_in) & ~faulty, steepest_in, np.nan)
    return np.moveaxis(np.where(faulty, np.nan, status), 0, axis), np.moveaxis(ratio, 0, axis)


def status(cost: Array, effect: Array, axis: int) -> Array:
    """Each strategy's index in STATUSES."""
    return _analyse(cost, effect, axis)[0]


def icer(cost: Array, effect: Array, axis: int) -> Array:
    """The ratio against the previous strategy on the frontier, and NaN where there is none."""
    return _analyse(cost, effect, axis)[1]
