"""Solve small positive semidefinite systems, without SciPy's checks, which would cost more than the work."""

import numpy as np
from scipy.linalg import lapack

JITTER = 1e-15  # relative to a diagonal, enough to factorise the Gram matrix of coinciding lines


def factorise(matrix: np.ndarray, ridge: float | np.ndarray = 0.0) -> np.ndarray:
    """The Cholesky factor of matrix + diag(ridge). The ridge grows if rounding makes that fail.

    Parameters
    ----------
    matrix : ndarray, shape (n, n)
        Hermitian and positive semidefinite. Only its upper triangle is read.
    ridge : float or ndarray of shape (n,)
        Added to the diagonal.

    Returns
    -------
    ndarray, shape (n, n)
        The upper triangular R for which R^H R is that sum.
    """
    cholesky, extra = lapack.zpotrf if matrix.dtype.kind == "c" else lapack.dpotrf, 1e-100
    while extra < np.inf:
        shifted = matrix.copy()
        shifted.ravel()[:: len(matrix) + 1] += ridge + extra
        factor, failed = cholesky(shifted)
        if not failed:
            return factor
        extra = 100 * extra + JITTER * abs(matrix.diagonal()).max()
    raise ValueError("the samples, the times and the lines must be finite")


def solve(factor: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve R^H R x = right, for a `factor` R from `factorise`. `right` is (n,) or (n, k), as is x."""
    is_complex = "c" in (factor.dtype.kind, right.dtype.kind)
    return (lapack.zpotrs if is_complex else lapack.dpotrs)(factor, right)[0]
