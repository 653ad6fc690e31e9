"""SPICE, the sparse iterative covariance-based estimator, as its authors' code for weighted SPICE runs it.

The dictionary holds the atoms of a frequency grid, and M unit vectors that stand for the noise of each
sample. With p the powers of all these columns a, start from the periodogram and repeat

    R = sum of p_i a_i a_i^H,    p_i <- p_i |a_i^H R^-1 y| / sqrt(w_i).

SPICE has the weights w_i = |a_i|^2. Its relatives are LIKES, with w_i = a_i^H R^-1 a_i, and SLIM, with
w_i = 1 / p_i. The signal is the sum of the grid's atoms, with the amplitudes p_i a_i^H R^-1 y.

P. Stoica, D. Zachariah and J. Li, "Weighted SPICE: a unifying approach for hyperparameter-free sparse
estimation", Digital Signal Processing 33, 2014.
"""

from typing import Literal

import numpy as np

from linespec import lines
from linespec.contract import Count, Estimate, NonNegative, at_unit_power
from linespec.numerics import cholesky
from linespec.numerics.dictionary import Dictionary, peaks, significant

DISPLAY = "SPICE"
ORIGIN = "published"
REFERENCES = ("stoica2014",)
EVIDENCE = "authors"
SEARCH = {"weights": ["spice", "likes", "slim"], "oversampling": [2, 4, 8, 16, 32]}
MAX_LENGTH = 2_048  # a round costs M^3

# The authors' code runs two rounds more than its limits of 1,000 and 5. SLIM's is its only regulariser.
ROUNDS = {"spice": 1_002, "likes": 1_002, "slim": 7}
RENEWAL = 30  # LIKES holds its weights for this many rounds
LEAST_POWER = 1e-100  # arithmetic on subnormal numbers is slow


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    weights: Literal["spice", "likes", "slim"] = "spice",
    oversampling: Count = 4,
    max_iter: Count | None = None,
    tol: NonNegative = 1e-3,
) -> Estimate:
    """Update the powers until they change by less than `tol` of their norm. LIKES starts from SPICE's.

    The grid has `oversampling` points for each Fourier bin. `max_iter` is by default the authors' limit.
    """
    grid = Dictionary(indices, length, oversampling, exact=True)
    powers = abs(np.append(grid.correlate(values) / len(values), values)) ** 2
    if weights == "likes":
        powers = iterate(grid, values, powers, "spice", ROUNDS["spice"], tol)[0]
    powers, converged, rounds = iterate(grid, values, powers, weights, max_iter or ROUNDS[weights], tol)

    spectrum = powers[: grid.size]
    signal = grid.signal(spectrum * grid.correlate(cholesky.solve(factorise(grid, powers), values)))
    omegas = significant(values, indices, grid.spacing * peaks(spectrum))
    amplitudes = lines.fit_amplitudes(values, indices, omegas)
    return Estimate(signal, omegas, amplitudes, converged=converged, iterations=rounds)


def iterate(
    grid: Dictionary, values: np.ndarray, powers: np.ndarray, kind: str, max_iter: int, tol: float
) -> tuple[np.ndarray, bool, int]:
    """Return the last powers (G + M,), whether they settled, and the number of rounds."""
    samples = len(values)
    weights = np.append(np.full(grid.size, samples), np.ones(samples))
    for done in range(max_iter):
        powers = np.maximum(powers, LEAST_POWER)
        factor = factorise(grid, powers)
        if kind == "slim":
            weights = 1 / powers
        elif kind == "likes" and done % RENEWAL == 0:
            inverse = cholesky.solve(factor, np.eye(samples))
            weights = np.append(grid.quadratic_forms(inverse), inverse.diagonal().real)
            weights = np.maximum(weights, np.finfo(float).eps * weights.max())

        whitened = cholesky.solve(factor, values)
        before, powers = (
            powers,
            powers * abs(np.append(grid.correlate(whitened), whitened)) / np.sqrt(weights),
        )
        if np.linalg.norm(powers - before) < tol * np.linalg.norm(before):
            return powers, True, done + 1
    return powers, False, max_iter


def factorise(grid: Dictionary, powers: np.ndarray) -> np.ndarray:
    """The Cholesky factor of R, (M, M)."""
    return cholesky.factorise(grid.gram(powers[: grid.size]), powers[grid.size :])
