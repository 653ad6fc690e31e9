"""Harmonic-mean iteratively reweighted least squares (HM-IRLS) on the Hankel matrix.

It lowers the sum of (s^2 + eps^2)^(p / 2) over the singular values s, which for a small p is close to the
rank, by a series of least-squares problems. With Hankel(x) = U diag(s) V^H from the round before:

    eps <- max(min(eps, s_(K+1)), 1e-9),    g = (s^2 + eps^2)^(1 - p / 2)
    x <- argmin sum_ij |u_i^H Hankel(x) v_j|^2 2 / (g_i + g_j)   subject to   x = y on the samples

The weights and constants are those of C. Kuemmerle and J. Sigl, "Harmonic mean iteratively reweighted least
squares for low-rank matrix recovery", 2018. C. Kuemmerle and C. Mayrink Verdun took the method to Hankel
matrices in "Denoising and completion of structured low-rank matrices via iteratively reweighted least
squares", 2018.
"""

import numpy as np
from scipy import linalg

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.numerics import hankel, lowrank

from . import kernels

DISPLAY = "HM-IRLS (tuned)"
ORIGIN = "tuned"
REFERENCES = ("kuemmerle2018hankel", "kuemmerle2018harmonic")
EVIDENCE = "authors"
SEARCH = {"max_iter": [4, 8, 16, 2000]}
MAX_LENGTH = 512
POWER = 0.01  # p: 1 would give the nuclear norm, and 0 the log-determinant
LEAST_EPS = 1e-9  # keeps the weights finite at an exact rank of K


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    max_iter: Count = 2_000,
    tol: Positive = 1e-7,
) -> Estimate:
    """Fill the gaps, until a round changes the Hankel matrix by less than `tol` of its norm."""
    missing = np.setdiff1d(np.arange(length), indices)
    signal = hankel.zero_filled(values, indices, length)  # the first round, whose weights are equal
    limit = lowrank.iteration_limit(max_iter, order, len(values))
    eps, converged, rounds = np.inf, len(missing) == 0, 1
    while not converged and rounds < limit:
        last = hankel.lift(signal)
        left, singular, right = np.linalg.svd(last)  # `right` is V^H
        eps = max(min(eps, singular[order:].max(initial=0)), LEAST_EPS)
        signal[missing] -= step(left, singular, right, eps, missing)

        matrix = hankel.lift(signal)
        converged, rounds = bool(np.linalg.norm(matrix - last) < tol * np.linalg.norm(matrix)), rounds + 1
    return lines.from_signal(signal, order, converged=converged, iterations=rounds)


def step(
    left: np.ndarray, singular: np.ndarray, right: np.ndarray, eps: float, missing: np.ndarray
) -> np.ndarray:
    """What the weighted least-squares problem takes off the missing samples."""
    rows, columns = len(left), len(right)
    g = (np.pad(singular, (0, columns - rows)) ** 2 + eps**2) ** (1 - POWER / 2)
    normal = kernels.normal_matrix(left, right, 2 / np.add.outer(g[:rows], g), missing)

    # At the current signal, u_i^H H v_j is s_i on the diagonal and zero off it.
    weighted = left * (singular / g[:rows]) @ right[:rows]
    gradient = (hankel.average(weighted) * hankel.copies(rows, columns))[missing]
    try:
        return linalg.cho_solve(linalg.cho_factor(normal, lower=True), gradient)
    except np.linalg.LinAlgError:  # singular to rounding, where many signals of rank K fit the samples
        return linalg.pinvh(normal, lower=True) @ gradient
