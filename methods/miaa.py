"""The iterative adaptive approach for missing data: a spectrum by weighted least squares, then the gaps.

With a[g] the grid's atoms at the samples and p their powers, repeat

    R = sum of p[g] a[g] a[g]^H,    p[g] = |a[g]^H R^-1 y / (a[g]^H R^-1 a[g])|^2.

The signal is the best linear prediction from the samples under that spectrum, so it passes through them.

P. Stoica, J. Li and J. Ling, "Missing data recovery via a nonparametric iterative adaptive approach", IEEE
Signal Processing Letters 16(4), 2009.
"""

import numpy as np

from linespec import lines
from linespec.contract import Count, Estimate, NonNegative, at_unit_power
from linespec.numerics.dictionary import Dictionary, hermitian_inverse, peaks, significant

DISPLAY = "MIAA"
ORIGIN = "published"
REFERENCES = ("stoica2009",)
EVIDENCE = "third-party"
SEARCH = {"oversampling": [2, 4, 10, 20], "max_iter": (2, 30, "log")}
MAX_LENGTH = 4096

LOADING = 1e-10  # relative diagonal loading of R, which noiseless lines on the grid make singular


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    oversampling: Count = 10,
    max_iter: Count = 15,
    tol: NonNegative = 1e-3,
) -> Estimate:
    """The grid has `oversampling` N atoms. It stops early when the powers change by less than `tol`."""
    grid = Dictionary(indices, length, oversampling, exact=True)
    powers = abs(grid.correlate(values) / len(values)) ** 2
    converged, iterations = False, 0
    while not converged and iterations < max_iter:
        inverse, before = precision(grid, powers), powers
        powers = abs(grid.correlate(inverse @ values) / grid.quadratic_forms(inverse)) ** 2
        converged = bool(np.linalg.norm(powers - before) < tol * np.linalg.norm(before))
        iterations += 1

    signal = grid.signal(powers * grid.correlate(precision(grid, powers) @ values))
    omegas = significant(values, indices, grid.spacing * peaks(powers))
    amplitudes = lines.fit_amplitudes(values, indices, omegas)
    return Estimate(signal, omegas, amplitudes, converged=converged, iterations=iterations)


def precision(grid: Dictionary, powers: np.ndarray) -> np.ndarray:
    """The inverse of R, (M, M)."""
    covariance = grid.gram(powers)
    covariance[np.diag_indices_from(covariance)] *= 1 + LOADING
    return hermitian_inverse(covariance)
