"""What the subspace methods share: the matrix of a run of consecutive samples, and lines from poles."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Gt, Le

from linespec import lines
from linespec.contract import Estimate, wrap
from linespec.numerics import hankel

Share = Annotated[float, Gt(0), Le(1)]

WINDOW_SHARE = 0.6  # the default window, as a share of the samples
LONGEST_DEFAULT = 512  # the longest default window, since the cost grows with its cube
BLOCK = 5_000  # the data matrix is compressed after this many samples, counting all channels
LARGEST_EXPONENT = 200.0  # no line grows by more than e to this power, so every number stays finite


def snapshots(
    values: np.ndarray, order: int, window: int | None, damped: bool, share: float = WINDOW_SHARE
) -> np.ndarray:
    """The data matrix of a subspace method: one column for each run of `window` consecutive samples.

    Parameters
    ----------
    values : ndarray, shape (M,) or (M, channels)
        Consecutive samples. The matrices of several channels lie side by side.
    order : int
        The number of lines, K.
    window : int or None
        The number of rows. None takes `share` of M, limited to 512 and to what K lines need.
    damped : bool
        If false, the reversed and conjugated samples add as many columns again (forward-backward averaging).
    share : float
        See `window`.

    Returns
    -------
    ndarray, shape (window, columns)
        On a large input, the earlier columns are compressed by QR. That keeps the left singular vectors and
        the singular values.
    """
    channels = values.reshape(len(values), -1)
    stretches = math.ceil(order / channels.shape[1])  # the fewest that give a column for each line
    shortest, longest = order + 1, len(values) - stretches + 1
    if shortest > longest:
        raise ValueError(
            f"order {order} needs at least {order + stretches} consecutive samples, not {len(values)}"
        )
    if window is None:
        window = min(round(share * len(values)), LONGEST_DEFAULT)
        window = min(max(window, shortest), longest)
    if not shortest <= window <= longest:
        raise ValueError(
            f"window {window} does not suit order {order} and {len(values)} samples: "
            f"it must be from {shortest} to {longest}"
        )

    matrix, step = np.zeros((window, 0)), max(1, BLOCK // len(values))
    for first in range(0, channels.shape[1], step):
        forward = hankel.lift(channels[:, first : first + step], window).reshape(window, -1)
        earlier = np.transpose(np.linalg.qr(matrix.T, mode="r")) if first else matrix
        matrix = np.hstack([earlier, forward] if damped else [earlier, forward, forward[::-1, ::-1].conj()])
    return matrix


def signal_basis(matrix: np.ndarray, order: int) -> np.ndarray:
    """The leading left singular vectors, (rows, order)."""
    return np.linalg.svd(matrix, full_matrices=False)[0][:, :order]


def from_poles(
    values: np.ndarray, indices: np.ndarray, length: int, poles: np.ndarray, damped: bool
) -> Estimate:
    """The estimate whose lines have the given poles, with amplitudes fitted to the samples.

    Parameters
    ----------
    values, indices : ndarray, shape (M,)
        The samples and their places, counted from 0.
    length : int
        Of the signal to return.
    poles : ndarray, shape (K,)
        exp(-damping - 1j omega) for each line.
    damped : bool
        If false, the poles are moved onto the unit circle.
    """
    omegas = wrap(-np.angle(poles))
    if not damped:
        return lines.from_omegas(values, indices, length, omegas)
    dampings = -np.log(np.maximum(abs(poles), np.finfo(float).eps))
    # A decaying line grows on the way back from the first sample to n = 0.
    dampings = np.clip(dampings, -LARGEST_EXPONENT / length, LARGEST_EXPONENT / max(indices[0], 1))
    amplitudes = lines.fit_amplitudes(values, indices, omegas, dampings)
    signal = lines.atoms(np.arange(length), omegas, dampings) @ amplitudes
    return Estimate(signal, omegas, amplitudes, dampings)
