"""Matrix pencil: the poles are the values of z at which Y1 - z Y0 loses rank.

Y0 and Y1 are the samples' Hankel matrix without its last row and without its first. With Y0 = U S V^H cut to
rank K, the poles exp(-damping - 1j omega) are the eigenvalues of S^-1 U^H Y1 V.

Y. Hua and T. K. Sarkar, "Matrix pencil method for estimating parameters of exponentially damped/undamped
sinusoids in noise", IEEE Trans. Acoust., Speech, Signal Process. 38(5), 1990.
"""

import numpy as np

from linespec.contract import Count, Estimate, at_unit_power
from linespec.numerics import subspace

DISPLAY = "Matrix pencil"
ORIGIN = "published"
REFERENCES = ("hua1990",)
EVIDENCE = "third-party"
SEARCH = {"window_share": (0.25, 0.8, "log"), "damped": [False, True]}
COMPLETE = True
MAX_LENGTH = 5_000


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    damped: bool = False,
    window: Count | None = None,
    window_share: subspace.Share = subspace.WINDOW_SHARE,
) -> Estimate:
    """Find up to `order` lines.

    `window` is the number of rows of the Hankel matrix, which is the pencil parameter plus 1. By default it
    is `window_share` of the samples. With `damped`, the lines may decay, and there is no forward-backward
    averaging.
    """
    matrix = subspace.snapshots(values, order, window, damped, window_share)
    left, singular, right = np.linalg.svd(matrix[:-1], full_matrices=False)
    rank = min(order, int(np.sum(singular > 1e-13 * singular[0])))  # exact data may hold fewer lines
    shift = left[:, :rank].conj().T @ matrix[1:] @ right[:rank].conj().T / singular[:rank, None]
    return subspace.from_poles(values, indices, length, np.linalg.eigvals(shift), damped)
