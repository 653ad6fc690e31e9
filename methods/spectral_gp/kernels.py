"""The two passes over all pairs of samples, compiled, so that they need no (M, M) temporary arrays.

Both describe a covariance C[m, n] = sum_j envelopes[m, j] envelopes[n, j] correlations[m - n, j], where a
negative lag takes the conjugate. The envelopes (N, J) are real, the correlations (N, J) real or complex.
"""

import numba
import numpy as np


@numba.njit(cache=True, fastmath=True)
def covariance(
    rows: np.ndarray, columns: np.ndarray, envelopes: np.ndarray, correlations: np.ndarray, lower: bool
) -> np.ndarray:
    """C[rows, columns] in Fortran order. With `lower`, the entries above the diagonal stay zero."""
    matrix = np.zeros((len(columns), len(rows)), correlations.dtype).T
    for b, n in enumerate(columns):
        for a in range(b if lower else 0, len(rows)):
            m = rows[a]
            total = matrix[a, b]
            for j in range(envelopes.shape[1]):
                total += envelopes[m, j] * envelopes[n, j] * correlations[abs(m - n), j]
            matrix[a, b] = total if m >= n else np.conj(total)
    return matrix


@numba.njit(cache=True, fastmath=True)
def lag_sums(matrix: np.ndarray, indices: np.ndarray, envelopes: np.ndarray) -> np.ndarray:
    """For each lag and envelope, the weighted sum of the lower triangle's entries at that lag, (N, J)."""
    sums = np.zeros(envelopes.shape, matrix.dtype)
    for b, n in enumerate(indices):
        for a in range(b, len(indices)):
            m = indices[a]
            for j in range(envelopes.shape[1]):
                sums[m - n, j] += envelopes[m, j] * envelopes[n, j] * matrix[a, b]
    return sums
