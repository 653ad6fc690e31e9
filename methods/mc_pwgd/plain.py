"""MC-PWGD in plain NumPy, with a full SVD at every step: `solver="plain"`. Read this one first."""

import numpy as np

from linespec.numerics import hankel


def descend(
    signal: np.ndarray, gaps: np.ndarray, order: int, step: float, momentum: bool, tol: float, max_iter: int
) -> tuple[np.ndarray, int, bool]:
    """Fill the gaps of a signal, so that its Hankel matrix has the rank `order`.

    Parameters
    ----------
    signal : (N,) complex
        The samples, with zeros in the gaps.
    gaps : (N,) bool
        Where the signal is unknown.
    order : int
        The number of lines, K.
    step : float
        The step size of both updates, at most 1.
    momentum : bool
        Whether to extrapolate H as FISTA does.
    tol : float
        Stop when an iteration changes the signal by less than this share of its norm.
    max_iter : int
        The most iterations.

    Returns
    -------
    The completed signal (N,), the number of iterations, and whether it converged.
    """
    ahead, low_rank = signal, hankel.lift(signal)
    t = 1.0  # FISTA's sequence
    for iteration in range(1, max_iter + 1):
        # A gradient step on L, and its projection on the matrices of rank K.
        moved = (1 - step) * low_rank + step * hankel.lift(ahead)
        left, singular, right = np.linalg.svd(moved, full_matrices=False)
        low_rank = left[:, :order] * singular[:order] @ right[:order]

        # A gradient step on H, and its projection on the Hankel matrices that hold the samples.
        previous = signal
        signal = np.where(gaps, (1 - step) * ahead + step * hankel.average(low_rank), signal)

        next_t = (1 + np.sqrt(1 + 4 * t**2)) / 2 if momentum else 1.0
        ahead = signal + (t - 1) / next_t * (signal - previous)
        t = next_t
        if np.linalg.norm(signal - previous) < tol * np.linalg.norm(signal):
            return signal, iteration, True
    return signal, max_iter, False
