"""Hermitian Toeplitz matrices as real symmetric ones, and the lines that they hold.

Reversing the rows and columns of a Hermitian Toeplitz T conjugates it. So U^H T U is real for any unitary U
whose columns are conjugated by reversal.
"""

import functools

import numpy as np
from scipy import linalg, sparse

from linespec.contract import wrap

from . import kernels


@functools.lru_cache(maxsize=2)
def unitary(length: int) -> sparse.csr_array:
    """U = ((1 + i) I + (1 - i) J) / 2, where J reverses, (N, N)."""
    identity = sparse.eye_array(length, format="csr")
    return ((1 + 1j) * identity + (1 - 1j) * identity[::-1]) / 2


@functools.lru_cache(maxsize=2)
def lifting(length: int) -> sparse.csr_array:
    """The map from the moments [Re u_0 .. Re u_(N-1), Im u_1 .. Im u_(N-1)] to U^H T U, flattened.

    With u the first column of T, entry (i, j) is Re u_(i-j) + Im u_(i+j-N+1): Toeplitz plus Hankel.
    """
    i, j = np.divmod(np.arange(length**2), length)
    lag = i + j - length + 1
    weights = np.r_[np.ones(length**2), np.sign(lag)]
    places = np.tile(np.arange(length**2), 2), np.r_[abs(i - j), length - 1 + abs(lag)]
    matrix = sparse.csr_array((weights, places), shape=(length**2, 2 * length - 1))
    matrix.eliminate_zeros()
    return matrix


def first_column(moments: np.ndarray) -> np.ndarray:
    """The complex u of the real moments, (N,)."""
    length = (len(moments) + 1) // 2
    column = moments[:length].astype(complex)
    column.imag[1:] = moments[length:]
    return column


def omegas(moments: np.ndarray, floor: float) -> np.ndarray:
    """The frequencies in T = sum_k c_k a(omega_k) a(omega_k)^H, taking eigenvalues below `floor` for zero."""
    length = (len(moments) + 1) // 2
    levels, vectors = np.linalg.eigh(kernels.lift(moments))
    if levels[0] > floor:  # at full rank the sum is not unique, and the Fourier frequencies span any signal
        return 2 * np.pi * np.arange(length) / length
    if levels[-1] <= floor:
        return np.zeros(0)
    # Shift invariance in real arithmetic (unitary ESPRIT) gives tan(omega / 2 + turn). The turn moves the
    # pole of the tangent off omega = pi, where real data often has a line.
    basis, turn = unitary(length) @ vectors[:, levels > floor], 1.0
    early, late = basis[:-1] * np.exp(1j * turn), basis[1:] * np.exp(-1j * turn)
    cosines, sines = early + late, (early - late) / 1j
    shift = linalg.lstsq(cosines.real + cosines.imag, sines.real + sines.imag, lapack_driver="gelsy")[0]
    return wrap(2 * (np.arctan(np.linalg.eigvals(shift).real) - turn))
