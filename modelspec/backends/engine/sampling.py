"""Draws and intervals of a parameter's distribution.

Each parameter has a stream of its own for each block of draws, keyed by the seed and its name. A
stream gives all the elements of one draw before the next, in the order of their labels' spelling.
So a draw depends on nothing else: not the workers, the batches, nor the order of anything.
"""

import hashlib

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.frame import Frame
from modelspec.functions.distributions import Pair, covariance_root
from modelspec.program import Distribution

BLOCK = 16_384  # changing this changes every seed's numbers


def stream(seed: int, name: str, block: int) -> np.random.Generator:
    key = np.frombuffer(hashlib.sha256(name.encode()).digest()[:16], "<u4").tolist()
    return np.random.Generator(
        np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(*key, block)))
    )


def _standard(distribution: Distribution, frame: Frame) -> Pair:
    """The family's own two parameters."""
    base, arguments = frame.value(distribution.base), map(frame.value, distribution.arguments)
    if distribution.covariance is not None:
        return np.zeros_like(base), np.ones_like(base)
    if distribution.over:
        return next(arguments), np.ones_like(base)
    return distribution.form.standard(base, *arguments)


def _or_base(distribution: Distribution, frame: Frame, values: Array, spread: Array) -> Array:
    """The base value stands where there is no spread, and where a change has fixed it."""
    if distribution.fixed:
        spread = spread & (frame.value(distribution.fixed) == 0)
    return values if spread.all() else np.where(spread, values, frame.value(distribution.base))


def draw(distribution: Distribution, frame: Frame, rng: np.random.Generator, size: int) -> Array:
    """`size` values of a parameter, along the last axis."""
    base, axes = (
        frame.value(distribution.base),
        sorted(distribution.base.axes, key=lambda a: a.position),
    )
    a, b = _standard(distribution, frame)
    spread = np.isfinite(a + b)
    if distribution.valid:  # where there is no such distribution, the run's requirement says so
        spread = spread & np.isfinite(frame.value(distribution.valid))
    orders = {axis.position: np.argsort(axis.labels) for axis in axes}

    def in_stream_order(x: Array) -> Array | float:
        x = np.where(spread, x, 1.0)
        for position, order in orders.items():
            x = x.take(order, position) if x.shape[position] > 1 else x
        return x.item() if x.size == 1 else np.moveaxis(x, -1, 0)

    shape = (size, *base.shape[:-1])
    values = np.moveaxis(distribution.family.draw(rng, *map(in_stream_order, (a, b)), shape), 0, -1)
    for position, order in orders.items():
        values = values.take(np.argsort(order), position)
    if (over := distribution.over) and distribution.covariance is not None:
        lines, root = (
            np.moveaxis(values, over.position, -1),
            covariance_root(distribution.covariance),
        )
        values = base + np.moveaxis((lines[..., None, :] * root).sum(-1), -1, over.position)
    elif over:
        values = values / values.sum(over.position, keepdims=True)
    return np.ascontiguousarray(_or_base(distribution, frame, values, spread))


def quantile(distribution: Distribution, frame: Frame, share: float) -> Array:
    """The quantile of each element by itself. At 0 or 1 it may be infinite."""
    with np.errstate(all="ignore"):
        (a, b), over = _standard(distribution, frame), distribution.over
        if over and distribution.covariance is not None:
            shape = [-1 if position == over.position else 1 for position in range(a.ndim)]
            a = frame.value(distribution.base)
            b = np.sqrt(distribution.covariance.diagonal()).reshape(shape)
        elif over:
            b = a.sum(over.position, keepdims=True) - a
            a = np.where(a * b == 0, np.nan, a)
        values = distribution.family.quantile(share, a, b)
    return _or_base(distribution, frame, values, ~np.isnan(values))
