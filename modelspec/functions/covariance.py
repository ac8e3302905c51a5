"""Checks and factors a covariance matrix."""

import numpy as np

from modelspec.arrays import Array


def is_covariance(matrix: Array) -> bool:
    """Whether it is symmetric and positive semi-definite, as far as printed digits allow."""
    if not np.isfinite(matrix).all() or (matrix.diagonal() < 0).any():
        return False
    scaled, _ = _correlation(matrix)
    return bool(np.abs(scaled - scaled.T).max() < 1e-9 and np.linalg.eigvalsh(scaled)[0] > -1e-9)


def _correlation(matrix: Array) -> tuple[Array, Array]:
    scale = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1.0))
    return matrix / np.outer(scale, scale), scale


def covariance_root(matrix: Array) -> Array:
    """R with R R' = matrix. Unlike Cholesky's, the symmetric root exists for a singular one too."""
    scaled, scale = _correlation(matrix)
    values, vectors = np.linalg.eigh(scaled)
    return scale[:, None] * (vectors * np.sqrt(values.clip(0))) @ vectors.T
