"""Positive definite matrices, and steps that keep them so."""

import functools

import numpy as np
from scipy.linalg import lapack

from . import kernels

FRACTION = 0.97  # a step goes this share of the way to the boundary of the cone
ROUGH, FINE = 6, 14  # Lanczos iterations to find the boundary: for the predictor, and for the step taken


class Point:
    """A real positive definite matrix with its Cholesky factor. Any other matrix raises a LinAlgError."""

    def __init__(self, matrix: np.ndarray) -> None:
        self.matrix, self.factor = matrix, cholesky(matrix.T)  # the transpose is in LAPACK's order

    @functools.cached_property
    def whitener(self) -> np.ndarray:
        """The inverse of the Cholesky factor."""
        return inverse(self.factor)

    def reach(self, direction: np.ndarray, effort: int) -> float:
        """A step of at most 1 that ends near the boundary, from `effort` Lanczos steps. It may overshoot."""
        diagonal, beside = kernels.lanczos(self.whitener.T, direction, effort)
        lowest = lapack.dsterf(diagonal, beside[:-1])[0][0]
        return FRACTION / max(-lowest, FRACTION)

    def advance(self, direction: np.ndarray) -> tuple["Point", float]:
        """The point after a step that is sure to stay inside, and that step."""
        step = self.reach(direction, FINE)
        for _ in range(10):
            try:
                return Point(self.matrix + step * direction), step
            except np.linalg.LinAlgError:
                step *= 0.8
        raise np.linalg.LinAlgError("no step stays positive definite")


def cholesky(matrix: np.ndarray, overwrite: bool = False) -> np.ndarray:
    """The lower factor, from the lower triangle."""
    routine = lapack.zpotrf if np.iscomplexobj(matrix) else lapack.dpotrf
    factor, failed = routine(matrix, lower=1, overwrite_a=overwrite)
    if failed or not np.isfinite(factor[-1, -1]):
        raise np.linalg.LinAlgError("the matrix is not positive definite")
    return factor


def inverse(factor: np.ndarray) -> np.ndarray:
    """The inverse of a lower triangular matrix."""
    return (lapack.ztrtri if np.iscomplexobj(factor) else lapack.dtrtri)(factor, lower=1)[0]
