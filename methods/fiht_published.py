"""Fast iterative hard thresholding of the Hankel matrix, as published.

With p = M / N, start from the rank-K part of Hankel(y / p), with zeros in the gaps, and repeat

    x <- the means of the antidiagonals of T_K P Hankel(x + (y - x) / p on the samples),

where P projects onto the tangent space at the last rank-K matrix, and T_K cuts to rank K. The settings are
those of the program `FIHT_1D`. Like it, this gives up once it diverges, and returns the diverged signal.

J.-F. Cai, T. Wang and K. Wei, "Fast and provable algorithms for spectrally sparse signal reconstruction via
low-rank Hankel matrix completion", Appl. Comput. Harmon. Anal. 46(1), 2019.
"""

import numpy as np

from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.methods.fiht import spectral_start
from linespec.numerics import lowrank

DISPLAY = "FIHT"
ORIGIN = "published"
REFERENCES = ("cai2019",)
EVIDENCE = "authors"
MAX_LENGTH = 100_000

DIVERGED = 1.0  # it gives up when a step changes the signal by more than this share of its norm


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    max_iter: Count = 500,
    tol: Positive = 1e-5,
) -> Estimate:
    """Iterate until a step changes the signal by less than `tol` of its norm, or by more than all of it."""
    step = length / len(indices)
    point = spectral_start(values, indices, length, order, exact=True)

    converged, diverged, iterations = False, False, 0
    while not (converged or diverged) and iterations < max_iter:
        last, target = point.signal, point.signal.copy()
        target[indices] += step * (values - target[indices])
        point = point.towards(target)
        change = float(np.linalg.norm(point.signal - last) / np.linalg.norm(last))
        converged, diverged = change < tol, change > DIVERGED
        iterations += 1
    return lowrank.from_factor(point.signal, point.left, converged=converged, iterations=iterations)
