"""Harmonic-mean iteratively reweighted least squares (HM-IRLS) on the Hankel matrix.

It lowers the sum of (s^2 + eps^2)^(p / 2) over the singular values s, which for a small p is close to the
rank, by a series of least-squares problems. With Hankel(x) = U diag(s) V^H from the round before:

    eps <- max(min(eps, s_(K+1)), 1e-9),    g = (s^2 + eps^2)^(1 - p / 2)
    x <- argmin sum_ij |u_i^H Hankel(x) v_j|^2 2 / (g_i + g_j)   subject to   x = y on the samples

The weights and constants are those of C. Kuemmerle and J. Sigl, "Harmonic mean iteratively reweighted least
squares for low-rank matrix recovery", 2018. C. Kuemmerle and C. Mayrink Verdun took the method to Hankel
matrices in "Denoising and completion of structured low-rank matrices via iteratively reweighted least
squares", 2018. The stopping rule `stall` and the limits on the rounds are this project's, not theirs.
"""

from typing import Annotated

import numpy as np
from annotated_types import Le
from scipy import fft

from linespec import lines
from linespec.contract import Count, Estimate, NonNegative, Positive, at_unit_power
from linespec.numerics import cholesky, hankel, lowrank

DISPLAY = "HM-IRLS (tuned)"
ORIGIN = "tuned"
REFERENCES = ("kuemmerle2018hankel", "kuemmerle2018harmonic")
EVIDENCE = "authors"
SEARCH = {"power": (0.01, 1, "log"), "stall": (0.003, 1, "log"), "denoise": [False, True]}
MAX_LENGTH = 1_024
LEAST_EPS = 1e-9  # keeps the weights finite at an exact rank of K


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    power: Annotated[Positive, Le(1)] = 0.01,
    max_iter: Count = 200,
    tol: Positive = 1e-7,
    stall: NonNegative = 0.04,
    weight_error: Annotated[Positive, Le(0.5)] = 0.03,
    denoise: bool = False,
) -> Estimate:
    """Fill the gaps, until a round changes the Hankel matrix by less than `tol` of its norm.

    It also stops when that change is below `stall` of the matrix's distance from rank K. That distance is
    the noise, or what the model misses. `stall=0, max_iter=2000` is the authors' rule.

    A round's normal matrix has weights that are right to `weight_error`. Its gradient is exact, so this
    changes the path but not the fixed points.

    `power` is p: 1 gives the nuclear norm, and 0 would give the log-determinant. The samples keep their
    noise, unless `denoise` cuts the last Hankel matrix to rank K.
    """
    missing = np.setdiff1d(np.arange(length), indices)
    signal = hankel.zero_filled(values, indices, length)  # the first round, whose weights are equal
    matrix = hankel.lift(signal)
    limit = lowrank.iteration_limit(max_iter, order, len(values))
    eps, converged, rounds = np.inf, len(missing) == 0, 1
    while not converged and rounds < limit:
        left, singular, right = np.linalg.svd(matrix)  # `right` is V^H
        eps = max(min(eps, singular[order:].max(initial=0)), LEAST_EPS)
        g = (np.pad(singular, (0, len(right) - len(left))) ** 2 + eps**2) ** (1 - power / 2)
        signal[missing] -= step(left, singular, right, g, missing, weight_error)

        last, matrix = matrix, hankel.lift(signal)
        enough = max(tol * np.linalg.norm(matrix), stall * np.linalg.norm(singular[order:]))
        converged, rounds = bool(np.linalg.norm(matrix - last) < enough), rounds + 1
    if denoise:
        left, singular, right = np.linalg.svd(matrix, full_matrices=False)
        signal = hankel.average(left[:, :order] * singular[:order] @ right[:order])
    return lines.from_signal(signal, order, converged=converged, iterations=rounds)


def step(
    left: np.ndarray,
    singular: np.ndarray,
    right: np.ndarray,
    g: np.ndarray,
    missing: np.ndarray,
    weight_error: float,
) -> np.ndarray:
    """What the weighted least-squares problem takes off the missing samples, from U, s and V^H."""
    rows, columns = len(left), len(right)
    normal = normal_matrix(left, right, weight_factors(g, weight_error), missing)

    # At the current signal, u_i^H H v_j is s_i on the diagonal and zero off it.
    weighted = left * (singular / g[:rows]) @ right[:rows]
    gradient = (hankel.average(weighted) * hankel.copies(rows, columns))[missing]
    return cholesky.solve(cholesky.factorise(normal), gradient)


def weight_factors(g: np.ndarray, error: float) -> np.ndarray:
    """A few complex rows l for which 2 / (g_i + g_j) is the real part of the sum of l_i conj(l_j).

    That holds for every entry to the relative `error`. The weights form a Cauchy matrix, whose pivoted
    Cholesky factors are known in closed form. After the pivots p, entry (i, j) has the relative error
    r_i r_j, where r is the product of (g - p) / (g + p).
    Two real factors make one complex row, which halves the work of `normal_matrix`.
    """
    factors: list[np.ndarray] = []
    remainder, pivot = np.ones(len(g)), g.min()
    while len(factors) % 2 or abs(remainder).max() ** 2 > error:
        factors.append(2 * np.sqrt(pivot) * remainder / (g + pivot))
        remainder = remainder * (g - pivot) / (g + pivot)
        pivot = g[abs(remainder).argmax()]
    return np.array(factors[::2]) + 1j * np.array(factors[1::2])


def normal_matrix(
    left: np.ndarray, right: np.ndarray, factors: np.ndarray, missing: np.ndarray
) -> np.ndarray:
    """The matrix of the weighted sum of squares, on the missing samples, from U and V^H.

    For one row l of `factors`, the weights act as H -> P H Q^H, with P = U diag(l) U^H and Q = V diag(l) V^H.
    On the signal, that is the two-dimensional convolution of P with conj(Q), which the FFT gives.
    """
    rows, columns = len(left), len(right)
    size = fft.next_fast_len(rows + columns - 1)
    total, reflected = np.zeros((size, size), complex), -np.arange(size)
    left_adjoint, right_transposed, right_conjugate = left.conj().T, right.T, right.conj()
    for factor in factors:
        product = spectrum(left * factor[:rows] @ left_adjoint, size)
        if rows == columns:  # a square Hankel matrix is symmetric, so conj(Q) = P^H
            product *= product[reflected].T[reflected].conj()
        else:
            product *= spectrum(right_transposed * factor.conj() @ right_conjugate, size)
        total += product
    normal = fft.ifft(fft.ifft(total, overwrite_x=True)[:, missing], axis=0, overwrite_x=True)[missing]
    return (normal + normal.conj().T) / 2  # this takes the real part of the weights


def spectrum(matrix: np.ndarray, size: int) -> np.ndarray:
    """The two-dimensional FFT of a matrix that is padded with zeros to (size, size)."""
    return fft.fft(fft.fft(matrix, size, axis=0), size, axis=1)
