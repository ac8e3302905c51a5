"""Built-ins that discount, or that read the model's results. `lower/calls` builds their values."""

import numpy as np

from modelspec.arrays import Array
from modelspec.functions.registry import DISCOUNTS, declare

declare(
    "Time",
    "annuity(n, [rate:], [after:])",
    "The value at time 0 of 1 paid at the start of each of n years, at the model's discount rate "
    "unless `rate:` is given. `after: 1 year` moves the payments to the years' ends.",
    supplies=DISCOUNTS,
)
declare(
    "Time",
    "present_value(x, after:, [rate:])",
    "The value at time 0 of x paid after a delay, at the model's discount rate unless `rate:` is "
    "given.",
    supplies=DISCOUNTS,
)
declare("Results", "incremental(x)", "x minus the comparator's x.")
declare("Results", "averted(x)", "The comparator's x minus x.")
declare(
    "Results",
    "undiscounted(x)",
    "x with the model's and the outcomes' discount rates at 0.",
    supplies={"x": "discounting"},
)
declare(
    "Results",
    "occupancy(model, state, at:)",
    "The share of a strategy's people who are in a state of a Markov model or a partition, a whole "
    "number of cycles after that model began. With `people:`, their number.",
    supplies={"at": "cycle_length"},
)
declare(
    "Results",
    "headcount(state)",
    "Inside a Markov model, the people in one or more states, or `alive`, at the start of this "
    "cycle, with its arrivals. Without `people:`, their share.",
    repeatable=("state",),
)
declare(
    "Results",
    "accrued(x, [from:], [to:], [state:])",
    "The part of an outcome or a category that falls from `from:` up to, but not at, `to:` on the "
    "clock `elapsed`, or that is earned in the states of one name. It is discounted as x is.",
)


def stream_value(length: Array, period: Array, force: Array) -> Array:
    """The value at its start of 1 paid each period for `length` years, at force ln(1 + rate)."""
    discounted = np.expm1(-force * length) / np.expm1(-force * period)
    return np.where(force == 0, length / period, discounted)


def sum_before(x: Array, axis: int) -> Array:
    """For each element, the sum of those before it."""
    return np.delete(np.insert(np.cumsum(x, axis), 0, 0.0, axis), -1, axis)
