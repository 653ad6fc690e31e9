"""From lines to a signal, and from a signal or its subspace back to lines.

Shapes are given for one channel and one dimension. `Estimate` says which axes the others add.
"""

import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from linespec.contract import Estimate, Length, shape_of, wrap

MAX_ROWS = 256  # Limits the Hankel matrix in `from_signal`, so that long signals stay affordable.


def places(length: Length) -> np.ndarray:
    """The indices of all samples: (N,), or for a tuple (N, dimensions) in row-major order."""
    return np.indices(length).reshape(len(length), -1).T if isinstance(length, tuple) else np.arange(length)


def atoms(times: np.ndarray, omegas: np.ndarray, dampings: np.ndarray | float = 0.0) -> np.ndarray:
    """The matrix with one column exp(-(damping + 1j omega) t) for each line.

    Parameters
    ----------
    times : (M,) or (M, dimensions)
        In samples.
    omegas : (K,) or (K, dimensions)
        In radians per sample.
    dampings : float, or array shaped like `omegas`
        Decay rates per sample.

    Returns
    -------
    complex array (M, K)
    """
    if np.ndim(times) == np.ndim(omegas) == 2:
        return np.exp(-(times @ (dampings + 1j * np.asarray(omegas)).T))
    return np.exp(-np.outer(times, dampings + 1j * np.asarray(omegas)))


def evaluate(
    length: Length, omegas: np.ndarray, amplitudes: np.ndarray, dampings: np.ndarray | float = 0.0
) -> np.ndarray:
    """The sum of the lines at all samples of a signal.

    Parameters
    ----------
    length : int or tuple of int
    omegas, dampings
        As in `atoms`.
    amplitudes : (K,) or (K, channels)
        Complex, at sample 0.

    Returns
    -------
    complex array (N,)
    """
    samples = atoms(places(length), omegas, dampings) @ amplitudes
    return samples.reshape(shape_of(length) + samples.shape[1:])


def fit_amplitudes(
    values: np.ndarray, times: np.ndarray, omegas: np.ndarray, dampings: np.ndarray | float = 0.0
) -> np.ndarray:
    """The least-squares amplitudes of the given lines.

    Parameters
    ----------
    values : (M,) or (M, channels)
        The samples.
    times, omegas, dampings
        As in `atoms`.

    Returns
    -------
    complex array (K,) or (K, channels)
        At time 0.
    """
    columns = atoms(times, omegas, dampings)
    peaks = np.maximum(abs(columns).max(axis=0), 1e-100)  # Scaled, a growing line cannot mask others.
    return (np.linalg.lstsq(columns / peaks, values, rcond=1e-10)[0].T / peaks).T


def signal_amplitudes(
    signal: np.ndarray, omegas: np.ndarray, dampings: np.ndarray | float = 0.0
) -> np.ndarray:
    """`fit_amplitudes` for a complete signal. The shape of `omegas` gives its number of dimensions."""
    length = signal.shape[: omegas.shape[1]] if omegas.ndim == 2 else len(signal)
    values = signal.reshape(-1, *signal.shape[len(shape_of(length)) :])
    return fit_amplitudes(values, places(length), omegas, dampings)


def from_omegas(
    values: np.ndarray, indices: np.ndarray, length: Length, omegas: np.ndarray, **details: Any
) -> Estimate:
    """The estimate made of undamped lines, with their amplitudes fitted to the samples.

    Parameters
    ----------
    values, indices, length
        As a method receives them.
    omegas : (K,)
        In radians per sample.
    **details
        Further fields of the `Estimate`, such as `converged`.
    """
    omegas = omegas if len(omegas) else np.zeros((0, *np.shape(length)))
    amplitudes = fit_amplitudes(values, indices, omegas)
    return Estimate(evaluate(length, omegas, amplitudes), omegas, amplitudes, **details)


def from_signal(
    signal: np.ndarray, order: int | None = None, *, dimensions: int = 1, **details: Any
) -> Estimate:
    """The estimate made of a completed signal, with undamped lines read from its Hankel matrix.

    This is ESPRIT. Each column of the matrix is one channel seen through a sliding window.

    Parameters
    ----------
    signal : (N,)
        It has an axis for each dimension, and may have a last one for channels.
    order : int, optional
        The number of lines. By default, that of the singular values above 1e-5 of the largest.
    dimensions : int
    **details
        Further fields of the `Estimate`, such as `converged`.
    """
    window = _window(signal.shape[:dimensions], math.prod(signal.shape[dimensions:]), order or 0)
    rows = math.prod(window)
    matrix = sliding_window_view(signal, window, tuple(range(dimensions))).reshape(-1, rows).T
    left, singular, _ = np.linalg.svd(matrix, full_matrices=False)

    rank = int(np.sum(singular > 1e-5 * singular[0])) if order is None else order
    basis = left[:, : min(rank, rows - rows // min(window))]  # A shift leaves fewer rows to fit.
    omegas = shift_omegas(basis.reshape(*window, basis.shape[1]))
    return Estimate(signal, omegas, signal_amplitudes(signal, omegas), **details)


def _window(shape: tuple[int, ...], channels: int, order: int) -> tuple[int, ...]:
    """The window that makes the Hankel matrix most nearly square, shrunk to about MAX_ROWS entries."""
    ratio = channels ** (1 / len(shape))
    window = np.minimum(np.ceil(np.add(shape, 1) * ratio / (ratio + 1)), shape).astype(int)
    most = max(MAX_ROWS, 2 * order)
    window = np.minimum(window, most)
    while math.prod(window.tolist()) > most and window.max() > 2:
        window[window.argmax()] -= 1
    return tuple(window.tolist())


def shift_poles(basis: np.ndarray) -> np.ndarray:
    """The poles exp(-damping - 1j omega) of the lines that span `basis` (rows, K), by shift invariance.

    Dropping the first row of an atom is the same as dropping its last and multiplying by its pole. In several
    dimensions `basis` has an axis for each, and then one of size K.
    """
    shifts = [_shift(np.moveaxis(basis, axis, 0)) for axis in range(basis.ndim - 1)]
    if len(shifts) == 1:
        return np.linalg.eigvals(shifts[0])

    # The shifts share their eigenvectors. Unequal weights separate lines that agree on one axis.
    blend = sum((0.8 * np.exp(1j)) ** axis * shift for axis, shift in enumerate(shifts))
    vectors = np.linalg.eig(blend)[1]
    inverse = np.linalg.pinv(vectors)
    return np.column_stack([np.diagonal(inverse @ shift @ vectors) for shift in shifts])


def _shift(basis: np.ndarray) -> np.ndarray:
    """The matrix that moves the basis one step along its first axis, (K, K)."""
    before, after = (
        part.reshape(math.prod(part.shape[:-1]), basis.shape[-1]) for part in (basis[:-1], basis[1:])
    )
    return np.linalg.lstsq(before, after, rcond=None)[0]


def shift_omegas(basis: np.ndarray) -> np.ndarray:
    """The frequencies of `shift_poles`, in [0, 2 pi)."""
    return wrap(-np.angle(shift_poles(basis)))


def distance(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Wrap-around distance in radians between every pair of frequencies, (len(first), len(second)).

    In several dimensions it is the largest along any axis.
    """
    if np.ndim(first) == 2:
        return np.max([distance(*pair) for pair in zip(first.T, second.T, strict=True)], axis=0)
    return abs((np.subtract.outer(first, second) + np.pi) % (2 * np.pi) - np.pi)
