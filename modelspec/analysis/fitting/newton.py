"""Finds the maximum of a log-likelihood, and the covariance of the estimates there.

This is Newton's method with differences taken along axes that are one standard error long, which
each step estimates anew. The differences are then as accurate for a spline's nearly collinear
coefficients as for any others, which those of a general optimiser are not.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

import numpy as np

from modelspec.arrays import Array
from modelspec.results.fitting import Failure

# From a row of coefficients for each point, to each point's value, which is -inf if it has none.
LogLikelihood: TypeAlias = Callable[[Array], Array]

_MOST_STEPS = 80
_FIRST_AXES = 0.02
_DIFFERENCE, _CLOSE_ENOUGH = 0.005, 1e-4  # in standard errors
_LEAST_CURVATURE = 0.01  # so that an axis grows at most tenfold in a step
_STEP_LENGTHS = 0.5 ** np.arange(24)
# One standard error from a true maximum, the log-likelihood is about 0.5 lower.
_LEAST_FALL = 0.05


@dataclass(frozen=True)
class Maximum:
    loglik: float
    point: Array
    covariance: Array
    failure: Failure | None


def maximise(
    loglik: LogLikelihood, start: Array, axes: Array | None = None, most_steps: int = _MOST_STEPS
) -> Maximum:
    """`axes` is a first guess at the standard errors, with a direction in each column."""
    point, axes = start, _FIRST_AXES * np.eye(len(start)) if axes is None else axes
    value = float(loglik(point[None])[0])
    for _ in range(most_steps):
        # 1. Take the derivatives, closer in if some point around this one has no likelihood.
        gradient, hessian = _derivatives(loglik, point, value, axes)
        if not np.isfinite(hessian).all():
            axes = axes / 10
            continue

        # 2. Turn and stretch the axes to the curvature. Where that has the wrong sign, still climb.
        curvature, turn = np.linalg.eigh(-hessian)
        turn = turn / np.sqrt(np.maximum(np.abs(curvature), _LEAST_CURVATURE))
        axes, gradient = axes @ turn, gradient @ turn
        step = axes @ gradient

        # 3. Stop if the step is tiny, and the derivatives were taken along axes of the right length.
        if np.linalg.norm(gradient) < _CLOSE_ENOUGH and (np.abs(curvature - 1) < 0.5).all():
            point = point + step
            value, *around = loglik(point + np.vstack([0 * step, axes.T, -axes.T])).tolist()
            is_flat = max(around) > value - _LEAST_FALL
            return Maximum(value, point, axes @ axes.T, "flat" if is_flat else None)

        # 4. Go as far along the step as is best.
        points = point + _STEP_LENGTHS[:, None] * step
        for some in np.split(points, [2]):  # the longest nearly always do
            if (values := loglik(some)).max() > value:
                point, value = some[values.argmax()], float(values.max())
                break
    return Maximum(value, point, axes @ axes.T, "not_converged")


def _derivatives(
    loglik: LogLikelihood, point: Array, value: float, axes: Array
) -> tuple[Array, Array]:
    """The gradient and the Hessian along the columns of `axes`, by central differences."""
    size, own = len(point), _DIFFERENCE * axes.T
    pairs = list(combinations(range(size), 2))
    moves = np.array([*own, *(own[i] + own[j] for i, j in pairs)])
    up, down = loglik(point + np.vstack([moves, -moves])).reshape(2, -1)
    second = (up + down - 2 * value) / _DIFFERENCE**2
    hessian = np.diag(second[:size])
    for (i, j), both in zip(pairs, second[size:], strict=True):
        hessian[i, j] = hessian[j, i] = (both - second[i] - second[j]) / 2
    return (up - down)[:size] / (2 * _DIFFERENCE), hessian
