"""Root-MUSIC: the lines are the atoms that are orthogonal to the noise subspace.

With U the K leading left singular vectors of the samples' Hankel matrix and a(z) = (1, z, z^2, ...), the null
spectrum a(1/z)^T (I - U U^H) a(z) vanishes at each pole z = exp(-1j omega). Its K pairs of roots nearest to
the unit circle give the frequencies, with no grid. The Hankel matrices of several channels lie side by side.

R. O. Schmidt, "Multiple emitter location and signal parameter estimation", IEEE Trans. Antennas Propag.
34(3), 1986; the roots are due to A. J. Barabell, ICASSP 1983.
"""

import numpy as np

from linespec.contract import Count, Estimate, at_unit_power
from linespec.numerics import hankel, subspace

DISPLAY = "Root-MUSIC"
ORIGIN = "published"
REFERENCES = ("schmidt1986", "barabell1983")
EVIDENCE = "third-party"
SEARCH = {"window_share": (0.25, 0.8, "log")}
COMPLETE = True
CHANNELS = True
MAX_LENGTH = 5_000
MAX_ENTRIES = 65_536


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    window: Count | None = None,
    window_share: subspace.Share = subspace.WINDOW_SHARE,
) -> Estimate:
    """Find `order` undamped lines.

    `window` is the number of rows of the Hankel matrix. By default it is `window_share` of the samples.
    """
    matrix = subspace.snapshots(values, order, window, damped=False, share=window_share)
    roots = np.roots(null_spectrum(subspace.signal_basis(matrix, order)))
    return subspace.from_poles(values, indices, length, nearest_pairs(roots, order), damped=False)


def null_spectrum(basis: np.ndarray) -> np.ndarray:
    """The null spectrum's coefficients, highest power first: the diagonal sums of the noise projector."""
    rows = len(basis)
    projector = np.eye(rows) - basis @ basis.conj().T
    sums = hankel.average(projector[:, ::-1]) * hankel.copies(rows, rows)
    return np.where(abs(sums) > 1e-13, sums, 0)  # a leading rounding error would spoil every root


def nearest_pairs(roots: np.ndarray, count: int) -> np.ndarray:
    """One pole for each of the `count` pairs (z, 1 / conj z) that are nearest to the unit circle.

    Without noise a pair is a double root, which rounding splits in any direction, even along the circle.
    So "the roots inside" may hold a line twice or not at all, while the mean of a pair stays accurate.
    """
    inside = roots / np.maximum(abs(roots), 1) ** 2
    remaining = list(inside[np.argsort(-abs(inside))])
    poles: list[complex] = []
    while len(poles) < count and len(remaining) > 1:
        root = remaining.pop(0)
        twin = remaining.pop(int(np.argmin(abs(np.array(remaining) - root))))
        poles.append((root + twin) / 2)
    return np.array(poles, complex)
