"""The Hankel matrix H[i, j] = x[i + j] of a signal, whose rank is the number of lines."""

import numpy as np


def shape(length: int) -> tuple[int, int]:
    """The rows and columns of the squarest Hankel matrix of `length` samples. Rows never exceed columns."""
    return (length + 1) // 2, length // 2 + 1


def positions(rows: int, columns: int) -> np.ndarray:
    """The index i + j of the sample that each entry holds, (rows, columns)."""
    return np.add.outer(np.arange(rows), np.arange(columns))


def lift(signal: np.ndarray, rows: int | None = None) -> np.ndarray:
    """The Hankel matrix of a signal.

    Parameters
    ----------
    signal : ndarray, shape (N, ...)
        Further axes, such as channels, are kept.
    rows : int, optional
        The default gives the squarest matrix.

    Returns
    -------
    ndarray, shape (rows, N + 1 - rows, ...)
        Entry [i, j] is signal[i + j].
    """
    rows = rows or shape(len(signal))[0]
    return signal[positions(rows, len(signal) + 1 - rows)]


def copies(rows: int, columns: int) -> np.ndarray:
    """How many entries hold each sample, (rows + columns - 1,)."""
    return np.convolve(np.ones(rows), np.ones(columns))


def average(array: np.ndarray, places: np.ndarray | None = None) -> np.ndarray:
    """The mean of each sample's copies in an array. It is the least-squares inverse of `lift`.

    Parameters
    ----------
    array : ndarray
        A matrix, or a tensor if `places` is given.
    places : ndarray of int, optional
        The index of the sample that each entry holds. The default is that of a Hankel matrix.

    Returns
    -------
    ndarray, shape (N,)
        The signal.
    """
    flat = (positions(*array.shape) if places is None else places).ravel()
    sums = np.bincount(flat, array.real.ravel()) + 1j * np.bincount(flat, array.imag.ravel())
    return sums / np.bincount(flat)


def zero_filled(values: np.ndarray, indices: np.ndarray, length: int) -> np.ndarray:
    """The samples `values` (M,) at their `indices` (M,), with zeros in the gaps, (length,)."""
    signal = np.zeros(length, complex)
    signal[indices] = values
    return signal
