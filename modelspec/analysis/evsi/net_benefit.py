"""The net benefit of sampling: a study's value to the whole population, less its cost."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.analysis.evsi.estimate import Value
from modelspec.arrays import Array, LabelledArray
from modelspec.functions.frontier import POOLED
from modelspec.results.evsi import BestSize


def cost_at(cost: LabelledArray, at: Mapping[str, str]) -> Array:
    """In each draw. The pooled decision bears the costs of all the subgroups."""
    values = cost.values
    for dim, labels in cost.labels.items():
        values = values[labels.index(at[dim])] if at[dim] in labels else values.sum(0)
    return values


def population_at(
    population: LabelledArray, at: Mapping[str, str], decision: ir.Decision
) -> Array | None:
    """In each draw, or None where the spec does not say it.

    Subgroups with `weights` have amounts per person, so one population is that of all of them, and
    several add up. Without `weights` they have totals, which one number multiplies alike.
    """
    for dim in decision.subgroups:
        is_pooled, is_own = at[dim] == POOLED, dim in population.labels
        if (is_pooled and is_own) if decision.weights is None else not (is_pooled or is_own):
            return None
    return cost_at(population, at)


def product(value: Value, times: Value) -> Value:
    """Of two independent means."""
    return Value(
        value.mean * times.mean,
        float(np.hypot(value.sampling_error * times.mean, times.sampling_error * value.mean)),
        value.other_error * times.mean,
        value.batches * times.mean + times.batches * value.mean,
        value.doubt,
    )


def less(value: Value, cost: Value) -> Value:
    """A cost that is drawn may rise and fall with the value, or against it."""
    sizes = np.linalg.norm(value.batches) * np.linalg.norm(cost.batches)
    correlation = value.batches @ cost.batches / sizes if sizes else 0
    first, second = value.sampling_error, cost.sampling_error
    variance = max(first**2 + second**2 - 2 * correlation * first * second, 0)
    return replace(
        value,
        mean=value.mean - cost.mean,
        sampling_error=float(np.sqrt(variance)),
        batches=value.batches - cost.batches,
    )


def best_size(sizes: Sequence[float], net: Sequence[Value]) -> BestSize:
    """The sizes share the parameters' draws, so a difference has less error than its two sides."""
    at = int(np.argmax([value.mean for value in net]))
    best = net[at]

    def is_close(other: Value) -> bool:
        errors = np.linalg.norm(best.batches - other.batches), best.other_error, other.other_error
        return bool(best.mean - other.mean < 2 * math.hypot(*errors))

    close = [
        size for size, one in zip(sizes, net, strict=True) if one is not best and is_close(one)
    ]
    return BestSize(sizes[at], tuple(close), is_worth_doing=best.mean > 0)
