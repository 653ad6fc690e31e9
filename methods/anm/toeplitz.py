"""A Hermitian Toeplitz matrix and its inverse, seen through 2N - 1 equispaced atoms, in O(N^2) operations.

Every such matrix is T = sum_j powers[j] a_j a_j^H, with real powers of either sign, where
a_j[n] = exp(-i omega_j n) and omega_j = 2 pi j / (2N - 1). The first column of T^-1 determines all of T^-1
(Gohberg and Semencul), and Levinson's recursion finds that column.
"""

import numba
import numpy as np
from scipy import fft

compiled = numba.njit(cache=True, fastmath={"reassoc", "contract"})  # reordered sums can be vectorised


def first_column(powers: np.ndarray) -> np.ndarray:
    """The first column of T, (N,), from its powers, (2N - 1,)."""
    return fft.rfft(powers)


def correlations(vectors: np.ndarray) -> np.ndarray:
    """a_j^H v for every atom and every vector v along the last axis: (..., N) to (..., 2N - 1)."""
    return fft.ifft(vectors, 2 * vectors.shape[-1] - 1, norm="forward")


@compiled
def sampled_atoms(indices: np.ndarray, size: int) -> np.ndarray:
    """Each of the `size` atoms at these places, (size, M). It makes no temporary array, as NumPy would."""
    roots, atoms = np.empty(size, np.complex128), np.empty((size, len(indices)), np.complex128)
    for j in range(size):
        roots[j] = np.exp(-2j * np.pi * j / size)
    for j in range(size):
        for m in range(len(indices)):
            atoms[j, m] = roots[j * indices[m] % size]
    return atoms


class Inverse:
    """T^-1, from the first column of T. A matrix that is not positive definite raises a LinAlgError.

    Attributes
    ----------
    forms : (2N - 1,) float
        a_j^H T^-1 a_j for every atom.
    """

    def __init__(self, column: np.ndarray) -> None:
        length = len(column)
        predictor, variance = levinson(column.real.copy(), column.imag.copy())
        if not variance > 0:
            raise np.linalg.LinAlgError("the matrix is not positive definite")
        predictor = (predictor[0] + 1j * predictor[1]) / np.sqrt(variance)
        self._spectrum, weighted = correlations(predictor * [np.ones(length), length - 2 * np.arange(length)])
        self.forms = (self._spectrum.conj() * weighted).real

    def add_squared_gram(self, weight: float, out: np.ndarray) -> None:
        """Add weight |a_j^H T^-1 a_k|^2 to the lower triangle of `out`, (2N - 1, 2N - 1) in Fortran order.

        With Y the predictor's spectrum, and time counted from N / 2, the Christoffel-Darboux formula gives
        |a_j^H T^-1 a_k| = |Im(Y_j conj(Y_k)) / sin((omega_j - omega_k) / 2)| for j != k.
        """
        size = len(self.forms)
        atoms, length = np.arange(size), (size + 1) // 2
        Y = self._spectrum * np.exp(-1j * np.pi * (atoms * length % (2 * size)) / size)
        weights = weight / np.sin(np.pi * atoms[1:] / size) ** 2
        _add_below_diagonal(Y.real.copy(), Y.imag.copy(), weights, out.T)
        out[atoms, atoms] += weight * self.forms**2


@compiled
def _add_below_diagonal(
    real: np.ndarray, imag: np.ndarray, weights: np.ndarray, transposed: np.ndarray
) -> None:
    for j in range(len(real)):
        for lag in range(len(real) - j - 1):
            k = np.uint64(j + 1 + lag)  # unsigned, so that no test for a negative index is compiled
            transposed[j, k] += weights[lag] * (imag[j] * real[k] - real[j] * imag[k]) ** 2


@compiled
def levinson(real: np.ndarray, imag: np.ndarray) -> tuple[np.ndarray, float]:
    """Solve T p = variance e_0 with p[0] = 1, given the two parts of T's first column.

    Returns the two parts of p, (2, N), and the variance, which is positive only if T is positive definite.
    """
    length = len(real)
    # The backward predictor is p reversed and conjugated. It is stored so that it ends at the last place.
    forward, backward = np.zeros((2, length)), np.zeros((2, length))
    forward[0, 0] = backward[0, length - 1] = 1.0
    variance = real[0]
    for order in range(1, length):
        if not variance > 0:
            break
        first = length - 1 - order
        along = across = 0.0
        for n in range(1, order + 1):
            m, lag = np.uint64(first + n), np.uint64(n)
            along += real[lag] * backward[0, m] + imag[lag] * backward[1, m]
            across += imag[lag] * backward[0, m] - real[lag] * backward[1, m]
        along, across = -along / variance, -across / variance  # the reflection coefficient
        for n in range(order + 1):
            m = np.uint64(first + n)
            a, b, c, d = forward[0, n], forward[1, n], backward[0, m], backward[1, m]
            forward[0, n], forward[1, n] = a + along * c - across * d, b + along * d + across * c
            backward[0, m], backward[1, m] = c + along * a + across * b, d + along * b - across * a
        variance *= 1 - along * along - across * across
    return forward, variance
