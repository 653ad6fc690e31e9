"""Cadzow's rank reduction with the samples put back, which seismic processing calls (M)SSA.

Each iteration cuts the signal's Hankel matrix to the rank `order`, averages its anti-diagonals, and restores
the samples. It starts with zeros in the gaps.

J. A. Cadzow, "Signal enhancement: a composite property mapping algorithm", IEEE Trans. ASSP 36(1), 1988.
V. Oropeza and M. Sacchi, "Simultaneous seismic data denoising and reconstruction via multichannel singular
spectrum analysis", Geophysics 76(3), 2011.
"""

import math

import numpy as np
from scipy import linalg

from linespec import lines
from linespec.contract import Count, Estimate, at_unit_power
from linespec.numerics import hankel

DISPLAY = "Cadzow"
ORIGIN = "published"
REFERENCES = ("cadzow1988", "oropeza2011")
EVIDENCE = "description"
SEARCH = {"max_iter": [10, 30, 100], "growing_rank": [False, True]}
MAX_LENGTH = 2048


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    max_iter: Count = 30,
    growing_rank: bool = False,
) -> Estimate:
    """With `growing_rank`, the rank rises to `order` over the first half of the iterations."""
    signal = hankel.zero_filled(values, indices, length)
    is_real = not values.imag.any()  # real arithmetic gives the same result sooner
    for iteration in range(1, max_iter + 1):
        rank = min(order, math.ceil(2 * order * iteration / max_iter)) if growing_rank else order
        signal = hankel.average(_low_rank(hankel.lift(signal.real if is_real else signal), rank))
        signal[indices] = values
    return lines.from_signal(signal, order, iterations=max_iter)


def _low_rank(matrix: np.ndarray, rank: int) -> np.ndarray:
    """The nearest matrix of this rank, by projection onto the leading left singular vectors."""
    basis = linalg.eigh(matrix @ matrix.conj().T, driver="evd", check_finite=False)[1][:, ::-1][:, :rank]
    return basis @ (basis.conj().T @ matrix)
