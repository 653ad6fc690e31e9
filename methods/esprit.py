"""ESPRIT: the poles are the eigenvalues of the shift that maps the signal subspace onto itself.

With U the K leading left singular vectors of the samples' Hankel matrix, solve U[:-1] S = U[1:] in the total
least-squares sense. The eigenvalues of S are the poles exp(-damping - 1j omega). The Hankel matrices of
several channels lie side by side.

R. Roy and T. Kailath, "ESPRIT - estimation of signal parameters via rotational invariance techniques",
IEEE Trans. Acoust., Speech, Signal Process. 37(7), 1989.
"""

import numpy as np

from linespec.contract import Count, Estimate, at_unit_power
from linespec.numerics import subspace

DISPLAY = "ESPRIT"
ORIGIN = "published"
REFERENCES = ("roy1989",)
EVIDENCE = "third-party"
SEARCH = {"window_share": (0.25, 0.8, "log"), "damped": [False, True]}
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
    damped: bool = False,
    window: Count | None = None,
    window_share: subspace.Share = subspace.WINDOW_SHARE,
) -> Estimate:
    """Find `order` lines.

    `window` is the number of rows of the Hankel matrix. By default it is `window_share` of the samples.
    With `damped`, the lines may decay, and there is no forward-backward averaging.
    """
    basis = subspace.signal_basis(subspace.snapshots(values, order, window, damped, window_share), order)
    # Total least squares: cut [U[:-1], U[1:]] to rank K. A shift then relates its two halves exactly.
    pair = np.linalg.svd(np.hstack([basis[:-1], basis[1:]]), full_matrices=False)[2][:order]
    shift = np.linalg.lstsq(pair[:, :order], pair[:, order:], rcond=None)[0]
    return subspace.from_poles(values, indices, length, np.linalg.eigvals(shift), damped)
