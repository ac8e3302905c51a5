"""Draws and intervals of a parameter's distribution.

Each parameter has a stream of its own for each block of draws, keyed by the seed and its name. A
stream gives all the elements of one draw before the next, in the order of their labels' spelling.
So a draw depends on nothing else: not the workers, the batches, nor the order of anything.
"""

import hashlib
from collections.abc import Sequence

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.frame import Frame
from modelspec.functions.covariance import covariance_root
from modelspec.functions.families import Pair
from modelspec.program import Distribution

BLOCK = 16_384  # changing this changes every seed's numbers
_CHUNK = 1_024


def streams(seed: int, name: str, whole: Distribution, block: int) -> list[np.random.Generator]:
    """A stream for each part of a parameter's distribution.

    A resampled part's is keyed by its dimension, so all that name one draw the same labels. In the
    same way, all the calibrated parameters draw the same row of their posterior.
    """

    def key(number: int, part: Distribution) -> str:
        if part.is_posterior:
            return "the posterior"
        if part.over and part.is_resampled:
            return f"over {part.over.name}"
        return f"{name} {number}" if number else name

    return [stream(seed, key(*numbered), block) for numbered in enumerate(whole.parts)]


def stream(seed: int, name: str, block: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(seed_sequence(seed, name, block)))


def seed_sequence(seed: int, name: str, block: int) -> np.random.SeedSequence:
    key = np.frombuffer(hashlib.sha256(name.encode()).digest()[:16], "<u4").tolist()
    return np.random.SeedSequence(seed, spawn_key=(*key, block))


def draw(
    whole: Distribution, frame: Frame, rngs: Sequence[np.random.Generator], size: int
) -> Array:
    """`size` values of a parameter, along the last axis."""
    found = frame.value(whole.base)
    for part, rng in zip(whole.parts, rngs, strict=True):
        if not part.is_dropped:
            is_listed = part.is_resampled or part.is_posterior
            values, spread = (_resampled if is_listed else _drawn)(part, frame, rng, size)
            found = _laid_over(found, values, spread & applies(part, frame))
    return np.ascontiguousarray(found)


def quantile(whole: Distribution, frame: Frame, share: float | Array) -> Array:
    """The quantile of each element by itself. At 0 or 1 it may be infinite. Several shares lie
    along the last axis."""
    found = frame.value(whole.base)
    with np.errstate(all="ignore"):
        for part in (part for part in whole.parts if not part.is_dropped):
            values = _quantile(part, frame, share)
            found = _laid_over(found, values, ~np.isnan(values) & applies(part, frame))
    return found


def applies(part: Distribution, frame: Frame) -> Array:
    """True at the elements that are drawn from this part of a parameter's distribution."""
    found = np.full(frame.value(part.base).shape, not part.is_dropped)
    if part.chosen:
        found = found & (frame.value(part.chosen) != 0)
    if part.fixed:
        found = found & (frame.value(part.fixed) == 0)
    # Where there is no such distribution, the run's requirement says so.
    return found & np.isfinite(frame.value(part.valid)) if part.valid else found


def _laid_over(base: Array, values: Array, where: Array) -> Array:
    if where.all() and np.broadcast_shapes(values.shape, base.shape) == values.shape:
        return values
    return np.where(where, values, base)


def standard_parameters(part: Distribution, frame: Frame) -> tuple[Array, ...]:
    """The family's own parameters."""
    base, arguments = frame.value(part.base), map(frame.value, part.arguments)
    if part.covariance is not None:
        return np.zeros_like(base), np.ones_like(base)
    if part.shares:
        return next(arguments), np.ones_like(base)
    return part.form.standard(base, *arguments)


def _drawn(part: Distribution, frame: Frame, rng: np.random.Generator, size: int) -> Pair:
    """The draws, and where the distribution has a spread. Elsewhere they mean nothing."""
    base, axes = frame.value(part.base), sorted(part.base.axes, key=lambda a: a.position)
    standard = standard_parameters(part, frame)
    spread = np.isfinite(sum(standard))
    if part.valid:
        spread = spread & np.isfinite(frame.value(part.valid))
    if part.chosen:  # elsewhere its arguments are not checked
        spread = spread & (frame.value(part.chosen) != 0)
    orders = {axis.position: np.argsort(axis.labels) for axis in axes}

    def in_stream_order(x: Array) -> Array | float:
        x = np.where(spread, x, 1.0)
        for position, order in orders.items():
            x = x.take(order, position) if x.shape[position] > 1 else x
        return x.item() if x.size == 1 else np.moveaxis(x, -1, 0)

    shape = (size, *base.shape[:-1])
    values = np.moveaxis(part.family.draw(rng, *map(in_stream_order, standard), shape), 0, -1)
    for position, order in orders.items():
        values = values.take(np.argsort(order), position)
    if (over := part.over) and part.covariance is not None:
        lines, root = np.moveaxis(values, over.position, -1), covariance_root(part.covariance)
        # A few draws at a time, since each needs a whole square of products.
        chunks = (lines[..., i : i + _CHUNK, None, :] for i in range(0, size, _CHUNK))
        mixed = np.concatenate([(chunk * root).sum(-1) for chunk in chunks], -2)
        values = base + np.moveaxis(mixed, -1, over.position)
    elif over:
        values = values / values.sum(over.position, keepdims=True)
    return values, spread


def _resampled(part: Distribution, frame: Frame, rng: np.random.Generator, size: int) -> Pair:
    if part.draws is not None:
        return part.draws[..., part.family.draw(rng, part.draws.shape[-1], size)], np.array(True)
    assert part.over
    table, labels = frame.value(part.arguments[0]), part.over.labels
    index = np.argsort(labels)[part.family.draw(rng, len(labels), size)]
    index = index.reshape(*[1] * (table.ndim - 1), size)
    return np.take_along_axis(table, index, part.over.position), np.array(True)


def _quantile(part: Distribution, frame: Frame, share: float | Array) -> Array:
    """NaN where there is no spread."""
    if part.draws is not None:
        found = np.quantile(part.draws, np.ravel(share), -1, method="inverted_cdf")
        return np.moveaxis(found, 0, -1)
    if not (over := part.over):
        return part.family.quantile(share, *standard_parameters(part, frame))
    if part.covariance is not None:
        base = frame.value(part.base)
        shape = [-1 if position == over.position else 1 for position in range(base.ndim)]
        return part.family.quantile(share, base, np.sqrt(part.covariance.diagonal()).reshape(shape))
    given = frame.value(part.arguments[0])
    if part.is_resampled:
        return part.family.quantile(share, given, over.position)
    others = given.sum(over.position, keepdims=True) - given
    is_certain = given * others == 0
    return np.where(
        is_certain, given / (given + others), part.family.quantile(share, given, others)
    )
