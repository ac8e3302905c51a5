"""Simulates a study's data in every draw, and sums them up without losing information."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from modelspec.arrays import Array, LabelledArray
from modelspec.backends.engine import sampling
from modelspec.functions.likelihoods import LIKELIHOODS

_LEAST_CHANCE = 1e-100


@dataclass(frozen=True)
class DatumDraws:
    """How one of a study's data arises in every draw."""

    family: str
    arguments: Sequence[LabelledArray]  # with the same labels, and a last axis for the draws


@dataclass(frozen=True)
class Samples:
    """One simulated result of the study for each draw. The arrays are by statistic and draw.

    All three families are exponential, so the log-likelihood of draw i for the result of draw j is
    `statistics[:, j] @ natural[:, i] - normaliser[i]`, apart from a term in j alone.
    """

    statistics: Array  # the data, and their squares where the standard deviation is drawn
    natural: Array  # the natural parameters
    normaliser: Array
    noise: Array  # each statistic's typical standard deviation, given the parameters
    is_exact: bool  # not so if a binomial's `n` is drawn

    def summaries(self) -> Array:
        """Combinations of the statistics that hold all their information, the richest first.

        The likelihood reads the statistics only along the directions in which the natural parameters
        vary. So a hundred counts that share one rate come down to their sum.
        """
        if not self.is_exact:
            return self.statistics
        scaled = (self.natural - self.natural.mean(-1, keepdims=True)) * self.noise[:, None]
        information, directions = np.linalg.eigh(scaled @ scaled.T / scaled.shape[-1])
        # Less information than this, against the noise, is beyond the draws to detect.
        least = min(information[-1], 1) / max(scaled.shape[-1], 10_000)
        if information[-1] > 1e9:  # rounding would hide the weaker directions
            return self.statistics
        kept = directions[:, information >= least][:, ::-1]
        return (kept.T / self.noise) @ self.statistics


def simulated(data: Mapping[str, DatumDraws], seed: int, key: str, count: int) -> Samples:
    """Each datum has its own stream, keyed by the seed, `key` and its name."""
    parts, normaliser, is_exact = list[tuple[Array, Array, Array]](), np.zeros(count), True
    for name, datum in sorted(data.items()):
        arguments = [_rows(argument) for argument in datum.arguments]
        by_draw = (np.broadcast_to(rows, (len(rows), count)).T for rows in arguments)
        random = sampling.stream(seed, f"{key} {name}", 0)
        values = LIKELIHOODS[datum.family].draw(random, *by_draw).T.astype(float, order="C")
        own, terms = _FORMS[datum.family](values, *arguments)
        parts += own
        normaliser += terms.sum(0)
        is_exact &= not (datum.family == "binomial" and np.ptp(arguments[0], axis=-1).any())
    statistics, natural = (
        np.concatenate([np.broadcast_to(part[i], part[0].shape) for part in parts]) for i in (0, 1)
    )
    noise = np.sqrt(np.concatenate([variance.mean(-1) for _, _, variance in parts]))
    return Samples(statistics, natural, normaliser, np.where(noise > 0, noise, 1), is_exact)


def _rows(argument: LabelledArray) -> Array:
    """A row for each element, in an order that does not depend on how the labels were declared."""
    values = argument.values
    for axis, labels in enumerate(argument.labels.values()):
        values = values.take(np.argsort(labels), axis)
    return values.reshape(-1, values.shape[-1])


# Each statistic with its natural parameter and its variance, and then the terms of the normaliser.
_Form = tuple[list[tuple[Array, Array, Array]], Array]


def _binomial(y: Array, n: Array, p: Array) -> _Form:
    yes, no = (np.log(np.maximum(chance, _LEAST_CHANCE)) for chance in (p, 1 - p))
    return [(y, yes - no, n * p * (1 - p))], -n * no


def _poisson(y: Array, mean: Array) -> _Form:
    return [(y, np.log(np.maximum(mean, _LEAST_CHANCE)), mean)], mean


def _normal(y: Array, mean: Array, sd: Array) -> _Form:
    centre, variance = mean.mean(-1, keepdims=True), sd**2
    y, mean = y - centre, mean - centre
    parts = [(y, mean / variance, variance)]
    if np.ptp(sd, axis=-1).any():
        parts.append((y**2, -0.5 / variance, 2 * variance**2 + 4 * variance * mean**2))
    return parts, mean**2 / variance / 2 + np.log(sd)


_FORMS: dict[str, Callable[..., _Form]] = {
    "binomial": _binomial,
    "poisson": _poisson,
    "normal": _normal,
}
