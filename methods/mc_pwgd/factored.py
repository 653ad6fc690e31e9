"""The loop of MC-PWGD for a long signal: L is held as two factors, and products with G are by FFT.

It needs double precision. A transform's rounding is the same at every sample, so it is large beside the first
and the last antidiagonal, which hold one entry each. Arrays are kept in Fortran order, as `zgemm` returns
them, so that each transform reads adjacent numbers.
"""

import math

import numpy as np
from scipy.linalg import qr
from scipy.linalg.blas import zgemm

from linespec.numerics import lowrank

ADJOINT = 2  # BLAS's code for a conjugate transpose


def descend(
    signal: np.ndarray,
    gaps: np.ndarray,
    order: int,
    spares: int,
    step: float,
    momentum: bool,
    tol: float,
    max_iter: int,
) -> tuple[np.ndarray, np.ndarray, int, bool]:
    """Fill the `gaps` (a mask) of `signal`. As `plain.descend`, but returns L's left factor too."""
    products = lowrank.Products(len(signal))
    left, singular, right = products.truncated_svd(signal, order + spares, exact=True)
    right = right * singular  # L = left right^H, in the first `order` columns
    spectra = products.spectrum(left), products.spectrum(right.conj())

    ahead, t = signal, 1.0  # t is FISTA's sequence
    for iteration in range(max_iter):
        if iteration:
            left, right, spectra = project(products, ahead, left, right, spectra[1], order, step)
        mean = products.average(spectra[0][:, :order], spectra[1][:, :order])

        previous, signal = signal, np.where(gaps, ahead + step * (mean - ahead), signal)
        next_t = (1 + math.sqrt(1 + 4 * t**2)) / 2 if momentum else 1.0
        ahead = signal + (t - 1) / next_t * (signal - previous)
        t = next_t
        if np.linalg.norm(signal - previous) < tol * np.linalg.norm(signal):
            return signal, left[:, :order], iteration + 1, True
    return signal, left[:, :order], max_iter, False


def project(
    products: lowrank.Products,
    ahead: np.ndarray,
    left: np.ndarray,
    right: np.ndarray,
    right_spectrum: np.ndarray,
    order: int,
    step: float,
) -> tuple[np.ndarray, np.ndarray, tuple[np.ndarray, np.ndarray]]:
    """One step of subspace iteration on Z = (1 - step) L + step Hankel(ahead).

    Returns the new basis, strongest first, Z^H times it, and their spectra as `products` takes them.
    """
    spectrum, U, V = products.spectrum(step * ahead), left[:, :order], right[:, :order]
    images = zgemm(1 - step, U, zgemm(1, V, right, trans_a=ADJOINT))
    images += products.times(spectrum, right_spectrum)
    basis = qr(images, mode="economic", overwrite_a=True, check_finite=False)[0]

    basis_spectrum = products.spectrum(basis)
    right = zgemm(1 - step, V, zgemm(1, U, basis, trans_a=ADJOINT))
    right += products.adjoint_times(spectrum, basis_spectrum)

    turn = np.linalg.eigh(zgemm(1, right, right, trans_a=ADJOINT))[1][:, ::-1]
    basis, right, basis_spectrum = (zgemm(1, array, turn) for array in (basis, right, basis_spectrum))
    return basis, right, (basis_spectrum, products.spectrum(right.conj()))
